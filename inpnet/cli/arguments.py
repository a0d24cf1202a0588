"""Arguments and options that commands share."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from inpnet.cli.terminal import printable

_SHORT_UNITS = {"S": "SECONDS", "M": "MINUTES", "H": "HOURS", "D": "DAYS"}


def bad_usage(message: str, option: str) -> typer.BadParameter:
    return typer.BadParameter(printable(message), param_hint=f"'{option}'")


def parse_time(text: str) -> int:
    """Read a span of time as seconds. A plain number is hours, as in a model's file.

    >>> [parse_time(text) for text in ("1.5", "1:30", "90min", "2 days")]
    [5400, 5400, 5400, 172800]
    """
    from inpnet.model.numerals import BadWordError, parse_hours

    match = re.fullmatch(r"([\d.:]+) *([A-Z]*)", text.strip().upper())
    # Times count from the start of the run, so a time of day would mislead.
    if match and match[2] not in ("AM", "PM"):
        try:
            return round(3600 * parse_hours([match[1], _SHORT_UNITS.get(match[2], match[2])]))
        except BadWordError:
            pass
    raise typer.BadParameter(
        f'"{printable(text)}" is not a time since the start. Write it like 6, 6:30, 90min or 2d.'
    )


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


def refuse_to_overwrite(model: Path, targets: Iterable[Path], option: str) -> None:
    """Stop if any file about to be written is the model, under whatever name."""
    for target in targets:
        if model.exists() and target.exists() and target.samefile(model):
            raise bad_usage(f"that would overwrite the model, {model}.", option)


Model = Annotated[
    Path, typer.Argument(metavar="MODEL", help="The model's .inp file.", readable=False)
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        parser=_known_encoding,
        help="The file's text encoding, such as cp1250. Detected if not given.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON for another program to read.")]
