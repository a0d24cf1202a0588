"""Printing how the solution methods compare."""

from math import isnan
from typing import Any

from inpnet.analysis.comparison.methods import Attempt
from inpnet.cli import terminal
from inpnet.cli.listing import for_json, show_columns, show_heading, unit_labels
from inpnet.units import Quantity, Units

_VERDICTS = {True: "agrees", False: "DISAGREES", None: "converged"}


def show_attempts(attempts: list[Attempt], units: Units, model: str, as_json: bool) -> None:
    if as_json:
        terminal.say_json({"model": model, **_document(attempts, units)})
    else:
        terminal.say(f"{model} at 0:00", style="bold")
        _show(attempts, units)


def _in_units(attempt: Attempt, units: Units) -> Attempt:
    return attempt._replace(
        head_difference=attempt.head_difference / units.factor(Quantity.LENGTH),
        flow_difference=attempt.flow_difference / units.factor(Quantity.FLOW),
    )


def _document(attempts: list[Attempt], units: Units) -> dict[str, Any]:
    rows = [_in_units(attempt, units)._asdict() for attempt in attempts]
    return {
        "units": unit_labels(units, Quantity.LENGTH, Quantity.FLOW),
        "methods": [{name: for_json(value) for name, value in row.items()} for row in rows],
    }


def _show(attempts: list[Attempt], units: Units) -> None:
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
