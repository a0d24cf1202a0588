"""Which of the parts that EPANET and the first version of our formats lack a model uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.model.arrays import Columns
from inpnet.model.schema import PRESSURE_LIMITS, TABLES, Column, Table


def is_needed(columns: Columns, table: Table, column: Column | None = None) -> bool:
    """Must a file of this model have this table, or this column? Later ones only if in use."""
    if column is None:
        return table.since == 1 or len(getattr(columns.network, table.name)) > 0
    return column.since == 1 or not np.isnan(columns(table.name, column.name)).all()


def format_version(columns: Columns) -> int:
    """Return the earliest version of our formats that holds the whole model."""
    tables = [table for table in TABLES.values() if is_needed(columns, table)]
    return max(max(t.since, c.since) for t in tables for c in t if is_needed(columns, t, c))


def junctions_with_own_limits(columns: Columns) -> list[str]:
    given = ~np.isnan([columns("junctions", column.name) for column in PRESSURE_LIMITS])
    return columns.junctions[np.flatnonzero(given.any(axis=0))].tolist()


def pressure_limit(columns: Columns, name: str) -> NDArray[Any]:
    """Return one of `PRESSURE_LIMITS` for each junction: its own, or else the model's."""
    own = columns("junctions", name)
    return np.where(np.isnan(own), getattr(columns.network.options, name), own)
