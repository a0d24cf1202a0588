"""`inpnet compare`."""

from __future__ import annotations

from math import isnan
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.arguments import Encoding, Json, Model, bad_usage
from inpnet.cli.progress import watching
from inpnet.units import Quantity, Units

if TYPE_CHECKING:
    from inpnet.analysis.comparison import Attempt

Methods = Annotated[
    bool, typer.Option("--methods", help="Solve time 0 by all seven methods. Required.")
]
_VERDICTS = {True: "agrees", False: "DISAGREES", None: "converged"}


def compare(
    model: Model, methods: Methods = False, encoding: Encoding = None, as_json: Json = False
) -> None:
    """Compare the answers of the solution methods.

    The exit status is 1 if a method disagrees with newton, or if newton fails.
    """
    if not methods:
        raise bad_usage("say what to compare, by adding --methods.", "--methods")
    from inpnet.formats import read

    network = read(model, encoding=encoding)
    with watching("Comparing"):
        from inpnet.analysis.comparison import compare_methods

        attempts = compare_methods(network)
    if as_json:
        terminal.say_json({"model": str(model), **_document(attempts, network.units)})
    else:
        terminal.say(f"{model} at 0:00", style="bold")
        _show(attempts, network.units)
    if attempts[0].failure or any(attempt.agrees is False for attempt in attempts):
        raise typer.Exit(1)


def _in_units(attempt: Attempt, units: Units) -> Attempt:
    return attempt._replace(
        head_difference=attempt.head_difference / units.factor(Quantity.LENGTH),
        flow_difference=attempt.flow_difference / units.factor(Quantity.FLOW),
    )


def _document(attempts: list[Attempt], units: Units) -> dict[str, Any]:
    from inpnet.cli.listing import for_json, unit_labels

    rows = [_in_units(attempt, units)._asdict() for attempt in attempts]
    return {
        "units": unit_labels(units, Quantity.LENGTH, Quantity.FLOW),
        "methods": [{name: for_json(value) for name, value in row.items()} for row in rows],
    }


def _show(attempts: list[Attempt], units: Units) -> None:
    from inpnet.cli.listing import show_columns, show_heading

    headings = [
        "method",
        "iterations",
        "time [ms]",
        f"head difference [{units.label(Quantity.LENGTH)}]",
        f"flow difference [{units.label(Quantity.FLOW)}]",
        "outcome",
    ]
    rows = [_cells(_in_units(attempt, units)) for attempt in attempts]
    show_heading("Methods, and their largest differences from newton")
    show_columns(list(zip(headings, *rows, strict=True)), [False, True, True, True, True, False])


def _cells(attempt: Attempt) -> list[str]:
    if attempt.failure:
        return [attempt.method, "-", "-", "-", "-", f"failed: {attempt.failure}"]
    differences = attempt.head_difference, attempt.flow_difference
    is_reference = attempt.method == "newton"
    return [
        attempt.method,
        f"{attempt.iterations:,}",
        f"{1e3 * attempt.seconds:,.2f}",
        *("-" if is_reference or isnan(value) else f"{value:.1e}" for value in differences),
        "reference" if is_reference else _VERDICTS[attempt.agrees],
    ]
