"""A network's tables as plain arrays, shared by validation and by whatever follows it.

Hashing IDs is the larger part of checking a network, and the edits between two solves seldom touch
them. Tables are edited in place, so nothing announces a change. So each cached result keeps a copy
of the arrays that it came from, and is given again only if they match address for address. The
copy keeps its strings alive and strings are immutable, so the same address means the same text.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import count, repeat
from math import isnan, nan
from numbers import Real
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from inpnet.model.arguments import saturated
from inpnet.model.frames import FrozenTable
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Column, Reference, Text

# For each type of column: the numpy kinds and the pandas inference that show a whole array to be
# of that type, the types that a single cell may have, and what stands for an empty cell.
_TYPES: dict[type, tuple[str, str, tuple[type, ...], Any]] = {
    float: ("fiu", "floating", (Real,), nan),
    bool: ("b", "boolean", (bool, np.bool_), False),
    object: ("", "string", (str,), ""),
}
_Value = TypeVar("_Value")
_FEW_ROWS = 200  # up to here, copying a whole table is quicker than asking pandas for each column
_ID_TABLES = {"nodes": NODE_TABLES, "links": LINK_TABLES, "junctions": (TABLES["junctions"],)}
# Kept beside the networks, so that copying or pickling one does not take its memo along.
_MEMOS: WeakKeyDictionary[Network, Memo] = WeakKeyDictionary()


class Columns:
    """Reads each column once, and resolves each reference once. Do not write to the arrays.

    Nodes are numbered junctions, reservoirs, tanks; links are numbered pipes, pumps, valves.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.memo = _MEMOS.setdefault(network, Memo())
        self._ids: dict[str, list[NDArray[Any]]] = {}
        self._small_tables: dict[str, dict[str, NDArray[Any]]] = {}
        self._numbers: dict[str, dict[str, int]] = {}
        self._values: dict[tuple[str, str], NDArray[Any]] = {}
        self._mistyped: dict[tuple[str, str], list[int]] = {}
        self._positions: dict[tuple[str, str], NDArray[np.intp]] = {}

    def __call__(self, table: str, column: str) -> NDArray[Any]:
        """Return a column in its declared type, with its default wherever a cell is empty."""
        key = table, column
        if key not in self._values:
            if isinstance(source := self.network._peek(table), FrozenTable):
                self._values[key] = source[column]
                return self._values[key]
            cells = self._cells(table, column)
            if self._is_long_text(table, column, cells):
                self._values[key], self._mistyped[key] = cells, []
            else:
                self._values[key], self._mistyped[key] = _convert(cells, TABLES[table][column])
        return self._values[key]

    def mistyped(self, table: str, column: str) -> list[int]:
        """Return the rows whose cell is of the wrong type, and so was read as empty."""
        self(table, column)
        return self._mistyped.get((table, column), [])

    def count(self, table: str) -> int:
        """Return the number of rows in a table."""
        return len(self.network._peek(table))

    def ids(self, table: str) -> NDArray[Any]:
        source = self.network._peek(table)
        return source.ids if isinstance(source, FrozenTable) else source.index.to_numpy(object)

    def equals(self, table: str, column: str, word: str) -> NDArray[np.bool_]:
        """Return whether each cell of a column of text is this word."""
        return _map_cells(self(table, column), lambda cells: cells == word)

    def words(self, table: str, column: str) -> set[str]:
        """Return the distinct cells of a column of text."""
        cells = self(table, column)
        return {*cells[:1], *cells[_unlike_first(cells)].tolist()}

    def positions(self, table: str, column: str) -> NDArray[np.intp]:
        """Return the number of what each row refers to, or -1 for nothing."""
        if (table, column) not in self._positions:
            reference = TABLES[table][column]
            assert isinstance(reference, Reference)
            among, ids = reference.to, self(table, column)
            if not len(ids):
                return np.empty(0, np.intp)
            inputs = ids, *self.id_arrays(among)
            found = self.memo.recall(
                ("positions", table, column), inputs, lambda: self.find(among, ids)
            )
            self._positions[table, column] = found.copy()
        return self._positions[table, column]

    def find(self, among: str, ids: NDArray[Any]) -> NDArray[np.intp]:
        """Return the number of each ID among the "nodes", "links", "curves"..., or -1."""

        def look_up(names: NDArray[Any]) -> NDArray[np.intp]:
            found = map(self.numbers(among).get, names.tolist(), repeat(-1))
            return np.fromiter(found, np.intp, len(names))

        return _map_cells(ids, look_up)

    def numbers(self, among: str) -> dict[str, int]:
        """Return the number of each of the "nodes", "links"... A repeated ID has its first."""
        if among not in self._numbers:
            ids = self.id_arrays(among)
            self._numbers[among] = self.memo.recall(("numbers", among), ids, lambda: _number(ids))
        return self._numbers[among]

    def adopt_numbers(self, among: str, numbers: dict[str, int]) -> None:
        """Take what `numbers` would return from a reader that has already worked it out."""
        self.memo.recall(("numbers", among), self.id_arrays(among), lambda: numbers)

    def id_arrays(self, among: str) -> list[NDArray[Any]]:
        """Return the IDs of the "nodes", "links"..., in one array for each table."""
        if among not in self._ids:
            if among in _ID_TABLES:
                self._ids[among] = [self.ids(table.name) for table in _ID_TABLES[among]]
            else:
                self._ids[among] = [np.fromiter(getattr(self.network, among), object)]
        return self._ids[among]

    def link_ends(self, side: str) -> NDArray[np.intp]:
        """Return the node number at the "start" or "end" of every link."""
        return np.concatenate([self.positions(table.name, side) for table in LINK_TABLES])

    @cached_property
    def nodes(self) -> pd.Index[Any]:
        return self._index("nodes")

    @cached_property
    def links(self) -> pd.Index[Any]:
        return self._index("links")

    @cached_property
    def junctions(self) -> pd.Index[Any]:
        return self._index("junctions")

    @cached_property
    def patterns(self) -> pd.Index[Any]:
        return pd.Index(list(self.network.patterns), dtype=object)

    @cached_property
    def curves(self) -> pd.Index[Any]:
        return pd.Index(list(self.network.curves), dtype=object)

    def _cells(self, table: str, column: str) -> NDArray[Any]:
        if table not in self._small_tables:
            frame = getattr(self.network, table)
            if len(frame) > _FEW_ROWS:
                return np.asarray(frame[column].array)
            cells = np.ascontiguousarray(frame.to_numpy(object).T)
            self._small_tables[table] = dict(zip(frame.columns.tolist(), cells, strict=True))
        return self._small_tables[table][column]

    def _is_long_text(self, table: str, column: str, cells: NDArray[Any]) -> bool:
        """Tell whether a long column is declared to be text, and holds nothing else."""
        if (
            len(cells) <= _FEW_ROWS
            or cells.dtype != object
            or TABLES[table][column].dtype is not object
        ):
            return False
        key = "is text", table, column
        return self.memo.recall(key, [cells], lambda: infer_dtype(cells, skipna=False) == "string")

    def _index(self, among: str) -> pd.Index[Any]:
        return pd.Index(np.concatenate(self.id_arrays(among)), dtype=object, name="id", copy=False)


def _unlike_first(cells: NDArray[Any]) -> NDArray[np.intp]:
    """Return the rows of an object array that do not hold the very object that the first does."""
    addresses = np.frombuffer(cells.tobytes(), np.intp)
    return (addresses != addresses[:1]).nonzero()[0]


def _map_cells(cells: NDArray[Any], apply: Callable[[NDArray[Any]], NDArray[Any]]) -> NDArray[Any]:
    """Apply a function of each cell. Most of a column is often one object, such as "OPEN"."""
    if len(cells) <= _FEW_ROWS or cells.dtype != object:
        return apply(cells)
    if 2 * len(others := _unlike_first(cells)) > len(cells):
        return apply(cells)
    values = apply(cells[:1]).repeat(len(cells))
    values[others] = apply(cells[others])
    return values


def _number(arrays: list[NDArray[Any]]) -> dict[str, int]:
    ids = np.concatenate(arrays).tolist()
    numbers = dict(zip(ids, count()))
    if len(numbers) < len(ids):
        numbers.update(zip(reversed(ids), reversed(range(len(ids))), strict=True))
    return numbers


def _convert(cells: NDArray[Any], column: Column) -> tuple[NDArray[Any], list[int]]:
    """Return the cells in the column's type, and the rows that do not fit it."""
    kinds, inferred, cell_types, blank = _TYPES[column.dtype]
    empty = blank if column.default is None else column.default
    if not len(cells):
        return np.empty(0, column.dtype), []
    if cells.dtype.kind in kinds or infer_dtype(cells, skipna=False) == inferred:
        values: NDArray[Any] = cells.astype(column.dtype, copy=False)
        if column.dtype is float and not isnan(empty) and isnan(values.min()):
            values = np.where(np.isnan(values), empty, values)
        return values, []
    cells = cells.astype(object)
    missing = pd.isna(cells)
    if isinstance(column, Text):  # a note may be anything, such as a year
        return np.where(missing, empty, np.array([str(cell) for cell in cells], object)), []
    fits = np.array([isinstance(cell, cell_types) for cell in cells])
    if column.dtype is bool:  # enlarging a table can turn its flags into numbers
        fits |= [isinstance(cell, Real) and cell in (0, 1) for cell in cells]
    cells = np.where(fits & ~missing, cells, empty)
    if column.dtype is float:  # an integer may be too large for one
        cells = np.array([saturated(cell) for cell in cells])
    values = cells.astype(column.dtype)
    return values, np.flatnonzero(~fits & ~missing).tolist()


def _unchanging(array: NDArray[Any]) -> NDArray[Any]:
    return array if array.flags.owndata and not array.flags.writeable else array.copy()


class _Entry(NamedTuple):
    addresses: list[bytes]
    kept_alive: list[NDArray[Any]]
    value: Any


class Memo:
    """Holds the latest value worked out under each key."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, _Entry] = {}

    def recall(
        self, key: Hashable, inputs: Sequence[NDArray[Any]], work_out: Callable[[], _Value]
    ) -> _Value:
        """Return `work_out()`, which must depend on nothing but the object arrays `inputs`."""
        addresses = [array.tobytes() for array in inputs]
        entry = self._entries.get(key)
        if entry is None or entry.addresses != addresses:
            entry = _Entry(addresses, list(map(_unchanging, inputs)), work_out())
            self._entries[key] = entry
        value: _Value = entry.value
        return value
