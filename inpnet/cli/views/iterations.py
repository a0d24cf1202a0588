"""A classical method's iterations and its solution, as aligned text or as JSON."""

from typing import Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.table import (
    json_row,
    records,
    show_columns,
    show_heading,
    show_table,
    unit_labels,
    with_ids,
)
from inpnet.results.iterations import Steps, scale, worksheet
from inpnet.results.solution import Solution
from inpnet.units import Quantity, Units

_FIRST_SHOWN = 5  # iterations, beside the last
_MOST_ROWS = 40  # of one table
_RULES = {
    "hardy-cross": "ΔQ = -(Σh - fixed head) / Σslope, or less if that overshoots. Slope is n|h/Q|.",
    "nodal": "ΔH = imbalance / ΣQ/(nh), or less if that overshoots.",
    "linear-theory": "Each loss is made linear at Q. After the first, next Q averages the answers.",
    "newton-flows": "Slope is dh/dQ. All flows are solved for together.",
    "newton-heads": "The imbalance is inflow less outflow and demand. All ΔH are found together.",
    "newton-loops": "Slope is dh/dQ. All ΔQ are found together.",
}


def show(solution: Solution, steps: Steps, units: Units) -> None:
    terminal.say(_RULES[steps.method])
    if steps.method == "hardy-cross" and len(steps) and steps[0]["loop"].max() > 1:
        terminal.say("Unless --simultaneous is given, each loop's Q includes the ΔQ above it.")
    count = len(steps)
    skipped = range(_FIRST_SHOWN, count - 1) if count > _FIRST_SHOWN + 2 else range(0)
    for index in range(count):
        if index not in skipped:
            _show_iteration(index + 1, steps[index], units, steps.method)
        elif index == skipped.start:
            terminal.say()
            terminal.say(f"Iterations {index + 1} to {count - 1} are left out; see --save-steps.")
    head = _roughly(solution.headloss_residual, Quantity.LENGTH, units)
    flow = _roughly(solution.continuity_residual, Quantity.FLOW, units)
    show_heading(f"Converged in {terminal.counted(solution.iterations, 'iteration')}")
    terminal.say(f"  The largest errors are {head} in head loss and {flow} in continuity.")
    for noun, table in (("link", solution.links), ("node", solution.nodes)):
        show_table(f"{noun.title()}s", with_ids(table.head(_MOST_ROWS), noun), units)
        _say_left_out(len(table) - _MOST_ROWS, noun, "--json")


def document(solution: Solution, steps: Steps, units: Units) -> dict[str, Any]:
    table = steps.table.copy()
    for name in table.select_dtypes(float):
        table[name] /= scale(str(name), units)[0]
    quantities = Quantity.LENGTH, Quantity.FLOW, Quantity.PRESSURE, Quantity.VELOCITY
    return {
        "units": unit_labels(units, *quantities),
        "method": steps.method,
        "iterations": solution.iterations,
        "steps": [json_row(row) for row in table.to_dict("records")],
        "nodes": records(with_ids(solution.nodes, "node"), units),
        "links": records(with_ids(solution.links, "link"), units),
    }


def _show_iteration(number: int, table: pd.DataFrame, units: Units, method: str) -> None:
    show_heading(f"Iteration {number}")
    if table.empty:
        terminal.say("  There is nothing to correct.")
        return
    shown = table.head(_MOST_ROWS)
    if "loop" in table:  # a loop cut short would not add up to its sums
        shown = table[table["loop"] <= shown["loop"].max()]
    columns = worksheet(shown, units, method)
    show_columns([[c.heading, *c.cells] for c in columns], [c.numeric for c in columns])
    _say_left_out(len(table) - len(shown), "row", "--save-steps")


def _say_left_out(count: int, noun: str, option: str) -> None:
    if count > 0:
        terminal.say(f"  ... and {terminal.counted(count, f'more {noun}')}; see {option}.")


def _roughly(value: float, quantity: Quantity, units: Units) -> str:
    return f"{value / units.factor(quantity):.2g} {units.label(quantity)}"
