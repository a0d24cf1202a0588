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
from inpnet.results.iterations import (
    MOST_ROWS,
    Steps,
    first_rows,
    scale,
    skipped_iterations,
    worksheet,
)
from inpnet.results.solution import Solution
from inpnet.units import Quantity, Units


def show_steps(steps: Steps, units: Units) -> None:
    terminal.say("\n".join(steps._notes()))
    if steps.method == "hardy-cross" and len(steps) and steps[0]["loop"].max() > 1:
        terminal.say("Unless --simultaneous is given, each loop's Q includes the ΔQ above it.")
    count = len(steps)
    skipped = skipped_iterations(count)
    for index in range(count):
        if index not in skipped:
            _show_iteration(index + 1, steps[index], units, steps.method)
        elif index == skipped.start:
            terminal.say()
            terminal.say(f"Iterations {index + 1} to {count - 1} are left out; see --save-steps.")


def show_solution(solution: Solution, units: Units) -> None:
    head = _roughly(solution.headloss_residual, Quantity.LENGTH, units)
    flow = _roughly(solution.continuity_residual, Quantity.FLOW, units)
    show_heading(f"Converged in {terminal.counted(solution.iterations, 'iteration')}")
    terminal.say(f"  The largest errors are {head} in head loss and {flow} in continuity.")
    for noun, table in solution._tables_to_show().items():
        show_table(f"{noun.title()}s", with_ids(table.head(MOST_ROWS), noun), units)
        _say_left_out(len(table) - MOST_ROWS, noun, "--json")
    if note := solution._elements.datum_note:
        terminal.say(f"  {note} Choose another with --datum.")


def document(solution: Solution | None, steps: Steps, units: Units) -> dict[str, Any]:
    """A solve that failed has steps, but no solution."""
    table = steps.table.copy()
    for name in table.select_dtypes(float):
        table[name] /= scale(str(name), units)[0]
    quantities = Quantity.LENGTH, Quantity.FLOW, Quantity.PRESSURE, Quantity.VELOCITY
    worked = {
        "units": unit_labels(units, *quantities),
        "method": steps.method,
        "converged": solution is not None,
        "iterations": solution.iterations if solution else len(steps),
        "steps": [json_row(row) for row in table.to_dict("records")],
    }
    if solution is None:
        return worked
    return worked | {
        "datum": solution.datum,
        "nodes": records(with_ids(solution.nodes, "node"), units),
        "links": records(with_ids(solution.links, "link"), units),
    }


def _show_iteration(number: int, table: pd.DataFrame, units: Units, method: str) -> None:
    show_heading(f"Iteration {number}")
    if table.empty:
        terminal.say("  There is nothing to correct.")
        return
    shown = first_rows(table)
    columns = worksheet(shown, units, method)
    show_columns([[c.heading, *c.cells] for c in columns], [c.numeric for c in columns])
    _say_left_out(len(table) - len(shown), "row", "--save-steps")


def _say_left_out(count: int, noun: str, option: str) -> None:
    if count > 0:
        terminal.say(f"  ... and {terminal.counted(count, f'more {noun}')}; see {option}.")


def _roughly(value: float, quantity: Quantity, units: Units) -> str:
    return f"{value / units.factor(quantity):.2g} {units.label(quantity)}"
