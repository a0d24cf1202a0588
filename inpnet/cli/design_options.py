"""The options that state a sizing problem, in the units of the model's file."""

from __future__ import annotations

from collections.abc import Iterable
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli.arguments import bad_usage, parse_time, split_items
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.model.network import Network


def _limit(flag: str, letter: str, what: str, noun: str) -> Any:
    text = f"{what}: {letter} for every {noun}, or ID={letter} for one. May be repeated."
    return typer.Option(flag, metavar=f"{letter}|ID={letter},...", help=text)


CatalogueFile = Annotated[
    Path,
    typer.Option(
        "--catalogue",
        metavar="FILE",
        help='A CSV file of sizes and prices, headed like "Diameter (mm),Cost ($/m)".',
        readable=False,
    ),
]
MinPressure = Annotated[list[str], _limit("--min-pressure", "P", "Least pressure", "junction")]
MaxPressure = Annotated[
    list[str] | None, _limit("--max-pressure", "P", "Greatest pressure", "junction")
]
MaxVelocity = Annotated[
    list[str] | None, _limit("--max-velocity", "V", "Greatest velocity", "pipe")
]
Pipes = Annotated[
    list[str] | None,
    typer.Option("--pipe", metavar="ID,...", help="Size only these pipes. May be repeated."),
]
Times = Annotated[
    list[int] | None,
    typer.Option(
        "--time",
        metavar="TIME",
        parser=parse_time,
        help="Hold the limits only at this report time. May be repeated.",
    ),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed the random choices.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Save the design as this .inp file."),
]


def requirements(
    network: Network,
    min_pressure: list[str],
    max_pressure: list[str] | None,
    max_velocity: list[str] | None,
    pipes: list[str] | None,
    times: list[int] | None,
) -> dict[str, Any]:
    """Return the arguments that the sizing functions share, in SI units."""
    junctions, pressure = network.junctions.index, network.units.factor(Quantity.PRESSURE)
    velocity = network.units.factor(Quantity.VELOCITY)
    return {
        "min_pressure": by_id(min_pressure, junctions, pressure, "--min-pressure"),
        "max_pressure": by_id(max_pressure, junctions, pressure, "--max-pressure"),
        "max_velocity": by_id(max_velocity, network.pipes.index, velocity, "--max-velocity"),
        "pipes": split_items("\n".join(pipes)) if pipes else None,
        "times": times or None,
    }


def by_id(
    texts: list[str] | None, ids: Iterable[str] | None, factor: float, option: str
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
        name, _, text = (part.strip() for part in item.rpartition("="))
        try:
            value = float(text)
        except ValueError:
            value = nan
        if not isfinite(value):
            raise bad_usage(f'"{item}" is not a number, or an ID=number.', option)
        if not name and ids is None:
            raise bad_usage(f'"{item}" needs an ID, as in ID={text}.', option)
        if name and name in values:
            raise bad_usage(f'"{name}" is given twice.', option)
        if name in values or (not name and values and len(texts) == 1):
            advice = "Use a decimal point, and put the number for all first."
            raise bad_usage(f'"{item}" is one value too many. {advice}', option)
        values[name] = value * factor
    overall = dict.fromkeys(ids, values.pop("")) if ids is not None and "" in values else {}
    return overall | values
