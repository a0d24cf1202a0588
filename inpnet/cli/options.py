"""Arguments and options that commands share."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from enum import StrEnum
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli.progress import watching
from inpnet.cli.terminal import printable
from inpnet.errors import InpnetError

if TYPE_CHECKING:
    from inpnet.model.network import Network


def bad_usage(message: str, flag: str) -> typer.BadParameter:
    return typer.BadParameter(printable(message), param_hint=f"'{flag}'")


def parse_time(text: str) -> int:
    from inpnet.model.numerals import BadWordError, parse_span

    try:
        return parse_span(text)
    except BadWordError as error:
        raise typer.BadParameter(printable(f"{error.cause} {error.fix}")) from None


def split_items(text: str) -> list[str]:
    """Split at commas. An item that holds one goes in double quotes.

    >>> split_items('AB, "B,C",CD')
    ['AB', 'B,C', 'CD']
    """
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [item.strip(" ") for row in rows for item in row if item]


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        message = f'"{printable(name)}" is unknown. Try utf-8, cp1252, cp1250 or gbk.'
        raise typer.BadParameter(message) from None
    return name


def check_quality(quality: str, network: Network) -> None:
    from inpnet.model.validation import validate
    from inpnet.simulation.quality import QualityRun

    columns = validate(network)
    try:
        QualityRun.choose(columns, quality)
    except InpnetError as error:
        raise bad_usage(str(error), "--quality") from error


def by_id(
    texts: list[str] | None, ids: Iterable[str] | None, factor: float, flag: str
) -> dict[str, float] | None:
    """Read a number for all `ids`, and items that give single IDs another.

    With no `ids`, every item must name its own.

    >>> by_id(["B=25", "20"], ["A", "B"], 1.0, "--min-pressure")
    {'A': 20.0, 'B': 25.0}
    """
    if not texts:
        return None
    values: dict[str, float] = {}
    for item in split_items("\n".join(texts)):
        name, _, text = (part.strip(" \t") for part in item.rpartition("="))
        try:
            value = float(text)
        except ValueError:
            value = nan
        if ids is None and not (name and isfinite(value)):
            raise bad_usage(f'"{item}" is not an ID and a number. Write A=60,B=4.5.', flag)
        if not isfinite(value):
            raise bad_usage(f'"{item}" is not a number, or an ID=number.', flag)
        if name and name in values:
            raise bad_usage(f'"{name}" is given twice.', flag)
        if name in values or (not name and values and len(texts) == 1):
            advice = "Use a decimal point, and put the number for all first."
            raise bad_usage(f'"{item}" is one value too many. {advice}', flag)
        values[name] = value * factor
    overall = dict.fromkeys(ids, values.pop("")) if ids is not None and "" in values else {}
    return overall | values


def option(flag: str, metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, **more)


def repeated(flag: str, metavar: str, help: str) -> Any:
    return option(flag, metavar, f"{help} May be repeated.")


def time_option(flag: str, help: str) -> Any:
    return option(flag, "TIME", help, parser=parse_time)


def output_option(metavar: str, help: str) -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help)


Model = Annotated[
    Path, typer.Argument(metavar="MODEL", help="The model's .inp file.", readable=False)
]
Encoding = Annotated[
    str | None,
    option(
        "--encoding",
        "NAME",
        "The file's text encoding, such as cp1250. Detected if not given.",
        parser=_known_encoding,
    ),
]
Seed = Annotated[int, option("--seed", "N", "Seed the random choices.", min=0)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON for another program to read.")]


class Treatment(StrEnum):
    EXACT = "exact"
    EQUIVALENT_LENGTH = "equivalent-length"

    def apply(self, network: Network) -> Network:
        if self is Treatment.EXACT:
            return network
        with watching("Converting minor losses"):
            from inpnet.equivalents import minor_losses_to_length

            return minor_losses_to_length(network)


MinorLosses = Annotated[
    Treatment,
    typer.Option(
        "--minor-losses",
        help="Keep pipes' minor losses, or turn them into length at the flows of time 0.",
    ),
]
Duration = Annotated[
    int | None,
    time_option("--duration", "Run this long, whatever the file says. 0 is a single period."),
]
Quality = Annotated[
    str | None,
    option(
        "--quality",
        "KIND",
        "Follow this water quality, whatever the file says: age, trace:NODE or none.",
    ),
]
