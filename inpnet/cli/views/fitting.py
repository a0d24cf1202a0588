"""What a calibration found, as text and JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from inpnet.calibration.sensors import MEASURES, quality_unit
from inpnet.cli import terminal
from inpnet.cli.views.table import fixed, json_row, show_columns, show_heading
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.calibration.outcome import Calibration

_RATES = {"bulk": Quantity.BULK_RATE, "wall": Quantity.WALL_RATE}
_ERRORS = "rms_before", "rms_after", "bias_before", "bias_after"
_MOST_ROWS = 40

Rows = list[dict[str, Any]]


def fit_document(fit: Calibration) -> dict[str, Any]:
    """Return the tables in the file's units, each row with its own."""
    units = fit.network.units

    def converted(row: Any, quantity: Quantity, names: tuple[str, ...]) -> dict[str, Any]:
        numbers = {name: row[name] / units.factor(quantity) for name in names}
        return json_row(row | numbers) | {"unit": units.label(quantity)}

    def with_errors(row: Any) -> dict[str, Any]:
        if row["quantity"] == "quality":
            return json_row(row) | {"unit": quality_unit(fit.network)}
        return converted(row, MEASURES[row["quantity"]], _ERRORS)

    return {
        "parameters": [
            converted(row, _RATES.get(row["parameter"], Quantity.NONE), ("value", "low", "high"))
            for row in fit.parameters.to_dict("records")
        ],
        "errors": [with_errors(row) for row in fit.errors.to_dict("records")],
        "sensors": [with_errors(row) for row in fit.sensors.to_dict("records")],
        "converged": fit.converged,
        "interrupted": fit.interrupted,
    }


def show_fit(fit: Calibration) -> None:
    document = fit_document(fit)
    _show_parameters(document["parameters"])
    errors = document["errors"]
    names = ["held out" if row["held_out"] else "fitted" for row in errors]
    _show_errors("Errors before and after", ["readings", *names], errors)
    if suspects := [row for row in document["sensors"] if row["suspect"]]:
        title = "Sensors that the fit cannot match along with the others"
        _show_errors(title, ["sensor", *(row["element"] for row in suspects)], suspects)
        terminal.say("  Check each one's ID, datum and unit, and the model's valves near it.")
        terminal.say("  Then correct it or give it to --hold-out, and calibrate again.")
    if dry := sum(row["dry_after"] for row in errors):
        terminal.warn(f"The errors leave out {terminal.counted(dry, 'reading')} at cut-off nodes.")
    show_heading("The calibrated model at each sensor")


def _show_parameters(every: Rows) -> None:
    rows = every
    if len(every) > _MOST_ROWS:  # the best determined first
        order = {"yes": 0, "in combination": 1, "no": 2}
        rows = sorted(every, key=lambda row: order[row["determined"]])[:_MOST_ROWS]
    columns = {
        "parameter": [f"{row['parameter']} [{row['unit'] or 'factor'}]" for row in rows],
        "group": [row["group"] for row in rows],
        "elements": [f"{row['elements']:,}" for row in rows],
        "value": [_number(row, "value") for row in rows],
        "90 % interval": [f"{_number(row, 'low')} to {_number(row, 'high')}" for row in rows],
        "determined": [_verdict(row) for row in rows],
    }
    show_heading("Fitted values")
    numeric = [False, False, True, True, True, False]
    show_columns([[name, *cells] for name, cells in columns.items()], numeric)
    if len(rows) < len(every):
        terminal.say(f"  and {len(every) - len(rows):,} more, which --json lists")


def _number(row: dict[str, Any], name: str) -> str:
    return f"{row[name]:z.3f}"


def _verdict(row: dict[str, Any]) -> str:
    verdict = f"only with {row['trades_with']}" if row["trades_with"] else row["determined"]
    return str(verdict + ", at a bound" * row["at_bound"])


def _show_errors(title: str, labels: list[str], rows: Rows) -> None:
    def cells(row: dict[str, Any]) -> list[str]:
        errors = fixed([float("nan") if row[name] is None else row[name] for name in _ERRORS])
        return [f"{row['quantity']} [{row['unit']}]", f"{row['count']:,}", *errors]

    headings = ["quantity", "count", "RMS before", "RMS after", "bias before", "bias after"]
    show_heading(title)
    show_columns([labels, *zip(headings, *map(cells, rows), strict=True)], [False] * 2 + [True] * 5)
