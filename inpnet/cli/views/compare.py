"""How far runs differ: what `compare` prints, and the head error of `convert` and `reduce`."""

from __future__ import annotations

from collections import Counter
from math import floor, inf, isnan, log10
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.table import for_json, json_row, show_columns, show_heading, unit_labels
from inpnet.comparison.effects_summary import figure
from inpnet.extras import require
from inpnet.model.differences import Difference
from inpnet.model.patterns_curves import Curve, Pattern
from inpnet.model.result_schema import QUANTITIES, in_file_units
from inpnet.units import Quantity, Units, clock

if TYPE_CHECKING:
    from inpnet.comparison.compare import Comparison
    from inpnet.comparison.effects import Effects
    from inpnet.comparison.methods import Attempt

_CHANGES_SHOWN = 12  # of each table
_VERDICTS = {True: "agrees", False: "DISAGREES", None: "converged"}


def show_comparison(comparison: Comparison, as_json: bool) -> None:
    if as_json:
        terminal.say_json(comparison_document(comparison))
    elif comparison.effects is None:
        _show_cross_check(comparison)
    else:
        _show_change(comparison, comparison.effects)


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    units = comparison.units
    names = "first", "second", "passed", "verdict", "summary", "culprits"
    document = {name: getattr(comparison, name) for name in names} | {
        "units": unit_labels(units, Quantity.LENGTH, Quantity.PRESSURE, Quantity.FLOW),
        "tolerances": _tolerances(comparison, units),
        "differences": [json_row(row) for row in _rows(comparison, units)],
        "notes": comparison.notes,
    }
    if comparison.effects is not None:
        from inpnet.comparison.effects_export import effects_document

        document["changes"] = [_change(change, units) for change in comparison.changes]
        document["effects"] = effects_document(comparison.effects)
    return document


def save_plot(comparison: Comparison, path: Path) -> None:
    from inpnet.formats.files import replacing
    from inpnet.plot import differences, style

    picture = require("matplotlib.figure", "plot").Figure((8, 6.5), layout="constrained")
    heads, flows = picture.subplots(2, sharex=True)
    title = style.plain(terminal.printable(f"{comparison.first} against {comparison.second}"))
    differences(comparison, "head", ax=heads).set(xlabel="", title=title)
    differences(comparison, "flow", ax=flows)
    with replacing(path) as scratch:
        picture.savefig(scratch, format=path.suffix[1:].lower(), dpi=150)


def _show_cross_check(comparison: Comparison) -> None:
    terminal.say(f"{comparison.verdict}: {comparison.summary}", style="bold")
    if rows := _rows(comparison, comparison.units):
        show_heading(f"Largest differences, {comparison.first} against {comparison.second}")
        _show_differences(rows, comparison.units)
    _show_notes(comparison.notes)
    terminal.say()
    outcome = "PASS" if comparison.passed else "FAIL"
    if comparison.verdict == "drift" and comparison.passed:
        outcome += ", since drift is accepted"
    terminal.say(f"{outcome}: the tolerances are {_limits(comparison)}.", style="bold")
    if comparison.verdict == "drift" and not comparison.passed:
        terminal.say("To let drift pass, add --accept-drift.")


def _show_change(comparison: Comparison, effects: Effects) -> None:
    from inpnet.cli.views.effects import show_effects

    units = comparison.units
    terminal.say(f"From {comparison.first} to {comparison.second}", style="bold")
    for sentence in comparison.summary.splitlines():
        terminal.say(f"  {sentence}")
    show_effects(effects, units, comparison.tolerances)
    _show_changes([_change(change, units) for change in comparison.changes])
    _show_notes(comparison.notes)
    terminal.say()
    if comparison.passed:
        terminal.say(f"The tolerances are {_limits(comparison)}.")
    else:
        terminal.say("--output and --json give every row.")


def _show_notes(notes: list[str]) -> None:
    if notes:
        show_heading("Notes")
    for note in notes:
        terminal.say(f"  - {note}")


def _limits(comparison: Comparison) -> str:
    units = comparison.units
    limits = _tolerances(comparison, units)
    head = f"{figure(limits['head'])} {units.label(Quantity.LENGTH)} of head"
    if share := limits["relative_head"]:
        head += f" or {100 * share:g} % of pressure"
    flow = f"{figure(limits['flow'])} {units.label(Quantity.FLOW)}"
    return f"{head}, and {flow} plus {100 * limits['relative_flow']:g} % of flow"


def _tolerances(comparison: Comparison, units: Units) -> dict[str, float]:
    tolerances = comparison.tolerances
    return {
        "head": for_json(tolerances.head / units.factor(Quantity.LENGTH)),
        "relative_head": tolerances.relative_head,
        "flow": for_json(tolerances.flow / units.factor(Quantity.FLOW)),
        "relative_flow": tolerances.relative_flow,
    }


def _rows(comparison: Comparison, units: Units) -> list[dict[str, Any]]:
    rows: list[Any] = comparison.differences.reset_index().to_dict("records")
    for row in rows:
        for key in "first", "second", "difference":
            row[key], _ = in_file_units(row["quantity"], row[key], units)
    return rows


def _show_differences(rows: list[dict[str, Any]], units: Units) -> None:
    headings = [
        "quantity",
        "element",
        "time",
        "inpnet",
        "reference",
        "difference",
        "beyond tolerance",
    ]
    cells = [
        [
            f"{row['quantity']} [{units.label(QUANTITIES[row['quantity']])}]",
            row["element"],
            clock(row["time"]),
            *_rounded(row["first"], row["second"], row["difference"]),
            f"{row['beyond']:,} of {row['compared']:,}",
        ]
        for row in rows
    ]
    show_columns(list(zip(headings, *cells, strict=True)), [False, False, *[True] * 5])


def _rounded(first: float, second: float, difference: float) -> list[str]:
    """Keep the decimals that show two figures of the difference, but no more than five.

    >>> _rounded(71.234567, 38.1, 33.134567), _rounded(1200.51234, 1200.5, 0.01234)
    (['71.2', '38.1', '33.1'], ['1,200.512', '1,200.500', '0.012'])
    """
    decimals = min(max(1 - floor(log10(difference)), 1), 5) if 0 < difference < inf else 2
    values = first, second, difference
    return [f"{value:z,.{decimals}f}" if abs(value) < 1e9 else f"{value:.3g}" for value in values]


def _show_changes(changes: list[dict[str, Any]]) -> None:
    show_heading("Changes to the model" if changes else "The models are the same.")
    seen: Counter[str] = Counter()
    headings, rows = ["table", "id", "column", "first", "second"], []
    for change in changes:
        group = "comments, tags and map data" if change["cosmetic"] else change["table"]
        seen[group] += 1
        if seen[group] <= _CHANGES_SHOWN:
            rows.append([change[heading][:60] for heading in headings])
    if rows:
        show_columns(list(zip([*headings[:3], "before", "after"], *rows, strict=True)), [False] * 5)
    for group, count in seen.items():
        if count > _CHANGES_SHOWN:
            terminal.say(f"  ... and {count - _CHANGES_SHOWN:,} more in {group}. --json lists all.")


def _change(change: Difference, units: Units) -> dict[str, Any]:
    for digits in 6, 10:
        first, second = (
            _format(side, change.quantity, units, digits) for side in (change.first, change.second)
        )
        if first != second:
            break
    else:  # whole patterns, controls and the like, too long to show
        second += " (changed)"
    where = {"table": change.table, "id": str(change.id), "column": change.column}
    return where | {"first": first, "second": second, "cosmetic": change.cosmetic}


def _format(value: Any, quantity: Quantity, units: Units, digits: int) -> str:
    if value is None or value == "" or (isinstance(value, float) and isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value / units.factor(quantity):.{digits}g} {units.label(quantity)}".strip()
    if isinstance(value, Pattern | Curve | list):
        items: Any = getattr(value, "multipliers", getattr(value, "x", value))
        return terminal.counted(len(items), "item")
    return str(value) if isinstance(value, str | int) else type(value).__name__.lower()


def show_attempts(attempts: list[Attempt], units: Units, model: str, as_json: bool) -> None:
    if as_json:
        terminal.say_json({"model": model, **_attempts_document(attempts, units)})
    else:
        terminal.say(f"{model} at 0:00", style="bold")
        _show_attempts(attempts, units)


def _in_units(attempt: Attempt, units: Units) -> Attempt:
    return attempt._replace(
        head_difference=attempt.head_difference / units.factor(Quantity.LENGTH),
        flow_difference=attempt.flow_difference / units.factor(Quantity.FLOW),
    )


def _attempts_document(attempts: list[Attempt], units: Units) -> dict[str, Any]:
    rows = [_in_units(attempt, units)._asdict() for attempt in attempts]
    return {
        "units": unit_labels(units, Quantity.LENGTH, Quantity.FLOW),
        "methods": [json_row(row) for row in rows],
    }


def _show_attempts(attempts: list[Attempt], units: Units) -> None:
    headings = [
        "method",
        "iterations",
        "time [ms]",
        f"head difference [{units.label(Quantity.LENGTH)}]",
        f"flow difference [{units.label(Quantity.FLOW)}]",
        "outcome",
    ]
    rows = [_attempt_cells(_in_units(attempt, units)) for attempt in attempts]
    show_heading("Methods, and their largest differences from newton")
    show_columns(list(zip(headings, *rows, strict=True)), [False, True, True, True, True, False])


def _attempt_cells(attempt: Attempt) -> list[str]:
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


def head_error_document(sizes: pd.DataFrame, **figures: float) -> dict[str, Any]:
    """Return the largest of the errors by time and node, beside the command's own figures."""
    node = sizes.max().idxmax()
    return {
        "largest": for_json(float(sizes[node].max())),
        "node": node,
        "time": int(sizes.index[int(sizes[node].argmax())]),
        **{name: for_json(float(figure)) for name, figure in figures.items()},
        "report_times": len(sizes),
    }


def format_head_error(size: float | None, unit: str) -> str:
    return "cut off in one model only" if size is None else f"{size:.4f} {unit}"


def format_largest_error(error: dict[str, Any], unit: str) -> str:
    """Say where and when, unless it rounds to nothing."""
    size = format_head_error(error["largest"], unit)
    if size == format_head_error(0, unit):
        return size
    return f"{size}, at {error['node']} at {clock(error['time'])}"
