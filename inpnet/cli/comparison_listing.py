"""Printing a comparison, in the units of the first model's file."""

from collections import Counter
from math import isnan
from typing import Any

from inpnet.analysis.comparison.compare import Comparison
from inpnet.cli import terminal
from inpnet.cli.listing import for_json, show_columns, show_heading, unit_labels
from inpnet.model.differences import Difference
from inpnet.model.network import Network
from inpnet.model.series import Curve, Pattern
from inpnet.units import Quantity, Units, clock

_QUANTITIES = {"head": Quantity.LENGTH, "pressure": Quantity.PRESSURE, "flow": Quantity.FLOW}
_CHANGES_SHOWN = 12  # of each table


def show_comparison(
    comparison: Comparison, network: Network, as_json: bool, of_models: bool
) -> None:
    units = network.units
    rows = _rows(comparison, units)
    changes = [_change(change, units) for change in comparison.changes]
    if as_json:
        document = {name: getattr(comparison, name) for name in ("first", "second", "passed")}
        document |= {
            "units": unit_labels(units, *_QUANTITIES.values()),
            "tolerances": _tolerances(comparison, units),
            "differences": [{key: for_json(value) for key, value in row.items()} for row in rows],
            "notes": comparison.notes,
        }
        terminal.say_json(document | ({"changes": changes} if of_models else {}))
        return
    terminal.say(f"{comparison.first} against {comparison.second}", style="bold")
    if of_models:
        _show_changes(changes)
    if rows:
        _show_differences(
            rows, units, ("first", "second") if of_models else ("inpnet", "reference")
        )
    if comparison.notes:
        show_heading("Notes")
    for note in comparison.notes:
        terminal.say(f"  - {note}")
    limits, flow = _tolerances(comparison, units), units.label(Quantity.FLOW)
    terminal.say()
    terminal.say(
        f"{'PASS' if comparison.passed else 'FAIL'}: the tolerances are {limits['head']:.3g} "
        f"{units.label(Quantity.LENGTH)} of head, and {limits['flow']:.3g} {flow} plus "
        f"{100 * limits['relative_flow']:g} % of flow.",
        style="bold",
    )


def _tolerances(comparison: Comparison, units: Units) -> dict[str, float]:
    tolerances = comparison.tolerances
    return {
        "head": for_json(tolerances.head / units.factor(Quantity.LENGTH)),
        "flow": for_json(tolerances.flow / units.factor(Quantity.FLOW)),
        "relative_flow": tolerances.relative_flow,
    }


def _rows(comparison: Comparison, units: Units) -> list[dict[str, Any]]:
    rows: list[Any] = comparison.differences.reset_index().to_dict("records")
    for row in rows:
        for key in "first", "second", "difference":
            row[key] /= units.factor(_QUANTITIES[row["quantity"]])
    return rows


def _show_differences(rows: list[dict[str, Any]], units: Units, sides: tuple[str, str]) -> None:
    show_heading("Largest differences in the results")
    headings = ["quantity", "element", "time", *sides, "difference", "beyond tolerance"]
    cells = [
        [
            f"{row['quantity']} [{units.label(_QUANTITIES[row['quantity']])}]",
            row["element"],
            clock(row["time"]),
            f"{row['first']:.6g}",
            f"{row['second']:.6g}",
            f"{row['difference']:.3g}",
            f"{row['beyond']:,} of {row['compared']:,}",
        ]
        for row in rows
    ]
    show_columns(list(zip(headings, *cells, strict=True)), [False, False, *[True] * 5])


def _show_changes(changes: list[dict[str, Any]]) -> None:
    show_heading("Differences in the models" if changes else "The models are the same.")
    seen: Counter[str] = Counter()
    headings, rows = ["table", "id", "column", "first", "second"], []
    for change in changes:
        group = "comments, tags and map data" if change["cosmetic"] else change["table"]
        seen[group] += 1
        if seen[group] <= _CHANGES_SHOWN:
            rows.append([change[heading][:60] for heading in headings])
    if rows:
        show_columns(list(zip(headings, *rows, strict=True)), [False] * 5)
    for group, count in seen.items():
        if count > _CHANGES_SHOWN:
            terminal.say(f"  ... and {count - _CHANGES_SHOWN:,} more in {group}. --json lists all.")


def _change(change: Difference, units: Units) -> dict[str, Any]:
    first, second = (_spell(side, change.quantity, units) for side in (change.first, change.second))
    if first == second:  # whole patterns, controls and the like, too long to show
        second += " (changed)"
    where = {"table": change.table, "id": str(change.id), "column": change.column}
    return where | {"first": first, "second": second, "cosmetic": change.cosmetic}


def _spell(value: Any, quantity: Quantity, units: Units) -> str:
    if value is None or value == "" or (isinstance(value, float) and isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value / units.factor(quantity):.10g} {units.label(quantity)}".strip()
    if isinstance(value, Pattern | Curve | list):
        items: Any = getattr(value, "multipliers", getattr(value, "x", value))
        return terminal.counted(len(items), "item")
    return str(value) if isinstance(value, str | int) else type(value).__name__.lower()
