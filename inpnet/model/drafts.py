"""A table while it is being edited.

Any change to a DataFrame's rows copies it, so a run of edits would take quadratic time. A draft
takes them in constant time each, and becomes a DataFrame when the table is next used.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import pandas as pd

from inpnet.model.frames import build_frame
from inpnet.model.schema import TABLES, Table

KEY = "(index)"  # stands for the index, wherever a column is named


class Draft:
    """Rows are known by their numbers, which no edit changes."""

    def __init__(self, table: Table, frame: pd.DataFrame) -> None:
        self._name = table.name  # not the table, which a pickle would duplicate
        self.size = len(frame)  # removed rows too
        self._frame = frame
        self._columns: dict[Any, list[Any]] = {}  # the frame's, each read when first needed
        self._changed: set[str] = set()
        self._added: list[dict[Any, Any]] = []
        self._removed: set[int] = set()
        self._lookups: dict[str, dict[Any, set[int]]] = {}

    @property
    def table(self) -> Table:
        return TABLES[self._name]

    def find(self, column: str, value: str) -> list[int]:
        """Return the rows that have this value, in order."""
        if column not in self._lookups:
            lookup = self._lookups[column] = defaultdict(set)
            for row, cell in enumerate(self._column(column) + [it[column] for it in self._added]):
                lookup[cell].add(row)
        return sorted(r for r in self._lookups[column].get(value, ()) if r not in self._removed)

    def get(self, row: int, column: str) -> Any:
        added = row - len(self._frame)
        return self._column(column)[row] if added < 0 else self._added[added].get(column)

    def row(self, row: int) -> dict[Any, Any]:
        """Return a row's cells, with those in any columns that the user added."""
        return {name: self.get(row, name) for name in (*self.table.columns, *self._own_columns())}

    def set(self, row: int, column: str, value: Any) -> None:
        if column in self._lookups:
            self._lookups[column][self.get(row, column)].remove(row)
            self._lookups[column][value].add(row)
        if row < len(self._frame):
            self._column(column)[row] = value
            self._changed.add(column)
        else:
            self._added[row - len(self._frame)][column] = value

    def append(self, id: str | None, cells: dict[Any, Any]) -> None:
        row = {column.name: column.default for column in self.table} | cells | {KEY: id}
        self._added.append(row)
        for column, lookup in self._lookups.items():
            lookup[row[column]].add(self.size)
        self.size += 1

    def remove(self, row: int) -> None:
        self._removed.add(row)

    def finish(self) -> pd.DataFrame:
        """Return the edited table. The DataFrame that the draft began with is left as it was."""
        if not (self._changed or self._added or self._removed):
            return self._frame
        frame = self._frame.copy()
        for name in self._changed - {KEY}:
            is_number = self.table[name].dtype is float
            frame[name] = pd.Series(self._columns[name], frame.index, None if is_number else object)
        if self._added:
            frame = pd.concat([frame, self._new_rows()]) if len(frame) else self._new_rows()
        if self.table.index:
            ids = self._column(KEY) + [row[KEY] for row in self._added]
            frame.index = pd.Index(ids, dtype=object, name=self.table.index)
        if self._removed:
            frame = frame.take([row for row in range(self.size) if row not in self._removed])
        return frame if self.table.index else frame.reset_index(drop=True)

    def _new_rows(self) -> pd.DataFrame:
        columns = {name: [row[name] for row in self._added] for name in self.table.columns}
        frame = build_frame(self.table, columns, [row[KEY] for row in self._added])
        for name in dict.fromkeys(name for row in self._added for name in row):
            if name != KEY and name not in columns:
                frame[name] = [row.get(name) for row in self._added]
        return frame

    def _own_columns(self) -> list[Any]:
        return [name for name in self._frame.columns.tolist() if name not in self.table.columns]

    def _column(self, name: str) -> list[Any]:
        if name not in self._columns:
            if name == KEY or name in self._frame:
                cells = (self._frame.index if name == KEY else self._frame[name]).tolist()
            else:
                cells = [self.table[name].default] * len(self._frame)
            self._columns[name] = cells
        return self._columns[name]
