"""DataFrames that follow the schema: object-dtype text, float numbers, columns in order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.model.schema import Number, NumberByKind, Table
from inpnet.units import Units

Values = Sequence[Any] | NDArray[Any]

try:
    from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]
except ImportError:  # pandas 2, whose constructor leaves object arrays alone
    create_dataframe_from_blocks = None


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
