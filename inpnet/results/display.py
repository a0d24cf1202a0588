"""How a solution, results and steps look in a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from inpnet.model.display import (
    SI_NOTE,
    frame,
    grid,
    labelled,
    left_out,
    page,
    paragraph,
    paragraphs,
)
from inpnet.model.result_schema import in_file_units, result_names, table_in_file_units
from inpnet.results.iterations import Steps, first_rows, skipped_iterations, worksheet
from inpnet.units import Units

if TYPE_CHECKING:
    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

_DECIMALS = 6  # in file units: what is smaller is the solver's noise


def solution_html(solution: Solution) -> str:
    units = solution._elements.units
    tables = [
        frame(f"{noun.title()}s", _in_file_units(table, units).reset_index(names=noun))
        for noun, table in solution._tables_to_show().items()
    ]
    return page(
        repr(solution)[1:-1],
        paragraph(solution._elements.datum_note),
        paragraphs(solution.warnings["message"].tolist()),
        *tables,
        paragraph(SI_NOTE),
    )


def results_html(results: Results) -> str:
    rows = []
    for name in (*result_names("node", measured=True), *result_names("link", measured=True)):
        if name not in results._selection.quantities:
            continue
        rows.append(_extremes(name, getattr(results, name), results))
    if "quality" in results._selection.quantities and results.quality is not None:
        rows.append(_extremes("quality", results.quality, results))
    return page(
        repr(results)[1:-1],
        paragraph(results._elements.datum_note),
        frame("Extremes over the report times", pd.DataFrame([row for row in rows if row])),
        paragraphs(results.warnings["message"].tolist()),
        paragraph(SI_NOTE),
    )


def steps_html(steps: Steps) -> str:
    parts, skipped = [], skipped_iterations(len(steps))
    for index in (*range(skipped.start), *range(skipped.stop, len(steps))):
        if skipped and index == skipped.stop:
            gap = f"Iterations {skipped.start + 1} to {index} are left out; see to_markdown()."
            parts.append(paragraph(gap))
        shown = first_rows(table := steps[index])
        if shown.empty:
            parts.append(paragraph(f"Iteration {index + 1}: there is nothing to correct."))
            continue
        columns = worksheet(shown, steps._file_units, steps.method)
        parts += [grid(f"Iteration {index + 1}", columns), left_out(len(table) - len(shown))]
    return page(repr(steps)[1:-1], *map(paragraph, steps._notes()), *parts)


def _in_file_units(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    table, labels = table_in_file_units(table, units)
    return table.round(_DECIMALS).rename(columns=lambda name: labelled(name, labels.get(name, "")))


def _extremes(name: str, table: pd.DataFrame, results: Results) -> dict[str, object]:
    lowest, highest = table.min().dropna(), table.max().dropna()
    if lowest.empty:
        return {}
    values, label = in_file_units(
        name, pd.Series([lowest.min(), highest.max()]), results.units, results.quality_unit
    )
    low, high = values.round(_DECIMALS)
    return {
        "result": labelled(name, label),
        "lowest": low,
        "lowest at": lowest.idxmin(),
        "highest": high,
        "highest at": highest.idxmax(),
    }
