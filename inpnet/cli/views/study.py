"""A study's table in the file's units: on the terminal, as CSV or as JSON."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.table import fixed, heading_of, json_row, show_columns, show_heading
from inpnet.formats.tables.csv import csv_line, write_csv
from inpnet.formats.tables.headers import with_unit
from inpnet.model.result_schema import QUANTITIES
from inpnet.units import Units

_ROWS_SHOWN = 40
_IDS_SHOWN = 3
_FAILURES_SHOWN = 5


@dataclass(frozen=True)
class StudyTable:
    title: str
    table: pd.DataFrame
    units: dict[str, str]  # by column, or by quantity where a row has its own unit
    worst_first: "pd.Index[Any]"  # the order of rows on the terminal

    def deliver(self, model: Path, output: Path | None, as_json: bool) -> None:
        if output:
            rows = ([_for_csv(cell) for cell in row] for row in self.table.itertuples(index=False))
            headings = [with_unit(name, self.units.get(name, "")) for name in self.table.columns]
            write_csv(output, map(csv_line, [headings, *rows]))
            terminal.notify(f"Saved {output}.")
        if as_json:
            records = [json_row(row) for row in self.table.to_dict("records")]
            about = {"model": str(model), "units": self.units, **self._more_json()}
            terminal.say_json(about | {"rows": records})
        else:
            self._show()
        if "error" in self.table:
            self._warn_of_failures()

    def _more_json(self) -> dict[str, Any]:
        return {}

    def _show(self) -> None:
        solved = self.table.loc[self.worst_first]
        if "error" in solved:
            solved = solved.query("error == ''").drop(columns="error")
        if solved.empty:
            return
        shown = solved.head(_ROWS_SHOWN)
        columns = [[heading_of(name, self.units), *_cells(shown[name])] for name in shown]
        show_heading(self.title)
        show_columns(columns, [pd.api.types.is_numeric_dtype(kind) for kind in shown.dtypes])
        if hidden := len(solved) - len(shown):
            terminal.say(f"  ... and {hidden:,} more. --output and --json give every row.")

    def _warn_of_failures(self) -> None:
        failed = self.table[self.table["error"] != ""]
        noun = self.table.columns[0]
        for name, error in failed[[noun, "error"]].head(_FAILURES_SHOWN).itertuples(index=False):
            terminal.warn(f'{noun} "{name}" failed: {error}' if name else error)
        if len(failed) > _FAILURES_SHOWN:
            terminal.warn(f"{len(failed):,} failed in all. --output and --json give every reason.")


def statistics_table(title: str, table: pd.DataFrame, units: Units) -> StudyTable:
    names = [name for name in table["quantity"].unique() if name]
    labels = {name: units.label(QUANTITIES[name]) for name in names}
    factors = table["quantity"].map({name: units.factor(QUANTITIES[name]) for name in names})
    statistics = map(str, table.select_dtypes(float))
    table = table.assign(**{name: table[name] / factors for name in statistics})
    after_element = list(table).index("element") + 1
    table.insert(after_element, "unit", [labels.get(name, "") for name in table["quantity"]])
    return StudyTable(title, table, labels, table.index)


def _for_csv(cell: Any) -> Any:
    return ";".join(cell) if isinstance(cell, tuple) else cell  # no ID in a model has a semicolon


def _cells(column: "pd.Series[Any]") -> list[str]:
    if pd.api.types.is_float_dtype(column):
        return fixed(column.tolist())
    return [_some(cell) if isinstance(cell, tuple) else str(cell) for cell in column]


def _some(ids: tuple[str, ...]) -> str:
    return ", ".join(ids[:_IDS_SHOWN]) + ", ..." * (len(ids) > _IDS_SHOWN)
