"""A network's tables as plain arrays, shared by validation and by whatever follows it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Reference, Table

if TYPE_CHECKING:
    from inpnet.model.network import Network


class Columns:
    """Reads each column once, and resolves each reference once. Do not write to the arrays.

    Nodes are numbered junctions, reservoirs, tanks; links are numbered pipes, pumps, valves.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self._values: dict[tuple[str, str], NDArray[Any]] = {}
        self._positions: dict[tuple[str, str], NDArray[np.intp]] = {}

    def __call__(self, table: str, column: str) -> NDArray[Any]:
        """Return a column in its declared type."""
        if (table, column) not in self._values:
            series = getattr(self.network, table)[column]
            self._values[table, column] = series.to_numpy(TABLES[table][column].dtype)
        return self._values[table, column]

    def positions(self, table: str, column: str) -> NDArray[np.intp]:
        """Return the number of what each row refers to, or -1 for nothing."""
        if (table, column) not in self._positions:
            reference = TABLES[table][column]
            assert isinstance(reference, Reference)
            wanted = pd.Index(self(table, column), dtype=object, copy=False)
            self._positions[table, column] = getattr(self, reference.to).get_indexer(wanted)
        return self._positions[table, column]

    def link_ends(self, side: str) -> NDArray[np.intp]:
        """Return the node number at the "start" or "end" of every link."""
        return np.concatenate([self.positions(table.name, side) for table in LINK_TABLES])

    @cached_property
    def nodes(self) -> pd.Index[Any]:
        return self._ids(*NODE_TABLES)

    @cached_property
    def links(self) -> pd.Index[Any]:
        return self._ids(*LINK_TABLES)

    @cached_property
    def junctions(self) -> pd.Index[Any]:
        return self._ids(TABLES["junctions"])

    @cached_property
    def patterns(self) -> pd.Index[Any]:
        return pd.Index(list(self.network.patterns), dtype=object)

    @cached_property
    def curves(self) -> pd.Index[Any]:
        return pd.Index(list(self.network.curves), dtype=object)

    def _ids(self, *tables: Table) -> pd.Index[Any]:
        ids = [getattr(self.network, table.name).index.to_numpy(object) for table in tables]
        return pd.Index(np.concatenate(ids), dtype=object, name="id", copy=False)
