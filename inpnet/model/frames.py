"""DataFrames that follow the schema: object-dtype text, float numbers, columns in order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.model.schema import TABLES, Number, NumberByKind, Table
from inpnet.units import Units

Values = Sequence[Any] | NDArray[Any]

try:
    from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]
except ImportError:  # pandas 2, whose constructor leaves object arrays alone
    create_dataframe_from_blocks = None


class FrozenTable:
    """A table as it was read: arrays that cannot change, each of its column's declared type.

    It stands in for the DataFrame until someone asks for that, which a plain run never does. It
    takes over the arrays that it is given.
    """

    def __init__(self, name: str, columns: Mapping[str, Values], ids: Values = ()) -> None:
        self.name = name
        self.given = {key: _frozen(columns[key], TABLES[name][key].dtype) for key in columns}
        self.ids = _frozen(ids, object)
        self._size = len(next(iter(self.given.values()), ids))
        self._columns = dict(self.given)

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            column = TABLES[self.name][name]
            values = self._columns[name] = np.empty(self._size, column.dtype)
            values.fill(column.default)
            values.setflags(write=False)
        return self._columns[name]

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenTable, (self.name, self.given, self.ids)

    @cached_property
    def index(self) -> pd.Index[Any]:
        return pd.Index(self.ids, dtype=object, copy=False)

    def thaw(self) -> pd.DataFrame:
        table = TABLES[self.name]
        return build_frame(table, self.given, self.ids if table.index else None)


def _frozen(values: Values, dtype: type) -> NDArray[Any]:
    if isinstance(values, np.ndarray):
        array: NDArray[Any] = values.astype(dtype, copy=not values.flags.owndata)
    else:
        array = np.fromiter(values, dtype, len(values))
    array.setflags(write=False)
    return array


def build_frame(
    table: Table, columns: Mapping[str, Values], ids: Values | None = None
) -> pd.DataFrame:
    """Make a table from its columns' values, giving the others their defaults."""
    size = len(next(iter(columns.values()), ()) if ids is None else ids)
    index: pd.Index[Any] = pd.RangeIndex(size)
    if table.index:
        labels = np.array([] if ids is None else ids, dtype=object)
        index = pd.Index(labels, dtype=object, name=table.index, copy=False)

    schema = list(table)
    blocks: list[tuple[NDArray[Any], NDArray[np.intp]]] = []
    for dtype in dict.fromkeys(column.dtype for column in schema):
        places = [place for place, column in enumerate(schema) if column.dtype is dtype]
        block: NDArray[Any] = np.empty((len(places), size), dtype)
        for row, place in zip(block, places, strict=True):
            row[:] = columns.get(schema[place].name, schema[place].default)
        blocks.append((block, np.array(places, np.intp)))

    names = pd.Index(list(table.columns), dtype=object)
    if create_dataframe_from_blocks is not None:
        # Ten times quicker than the constructor, which would also turn text into the str dtype.
        return create_dataframe_from_blocks(blocks, index=index, columns=names)
    arrays = {names[p]: row for rows, places in blocks for row, p in zip(rows, places, strict=True)}
    return pd.DataFrame(arrays, index=index, columns=names)


def unit_factors(
    column: Number, kinds: NDArray[Any] | None, units: Units
) -> Iterator[tuple[slice | NDArray[np.bool_], float]]:
    """Yield the rows of a column that share a file unit, and that unit's factor to SI."""
    if isinstance(column, NumberByKind) and kinds is not None:
        for kind in set(kinds):
            yield kinds == kind, units.factor(column.quantity_for(kind))
    else:
        yield slice(None), units.factor(column.quantity)
