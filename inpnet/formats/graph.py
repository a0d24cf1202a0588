"""A network as a NetworkX graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import isnan
from typing import Any

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Table
from inpnet.model.validation import validate


def to_networkx(network: Network) -> Any:
    """Return a `networkx.MultiDiGraph` with an edge from each link's start to its end.

    Edges are keyed by link ID. Nodes and edges have a `type`, such as "tank", and the columns
    of their table in SI units, but for absent numbers. A node with coordinates has a `pos`,
    and a link has its `vertices`.
    """
    if not isinstance(network, Network):
        raise InpnetError(f"to_networkx needs a Network, not {type(network).__name__}.")
    graph = require("networkx", "graph").MultiDiGraph(title=network.title)
    validate(network, solvable=False)
    columns = Columns(network)
    for id, node in _elements(columns, NODE_TABLES):
        if "x" in node and "y" in node:
            node["pos"] = node["x"], node["y"]
        graph.add_nodes_from([(id, node)])
    vertices = defaultdict(list)
    for id, x, y in zip(
        *(columns("vertices", n).tolist() for n in ("link", "x", "y")), strict=True
    ):
        vertices[id].append((x, y))
    graph.add_edges_from(
        (link.pop("start"), link.pop("end"), id, link | {"vertices": vertices[id]})
        for id, link in _elements(columns, LINK_TABLES)
    )
    return graph


def _elements(columns: Columns, tables: tuple[Table, ...]) -> Iterator[tuple[str, dict[str, Any]]]:
    for table in tables:
        frame = getattr(columns.network, table.name)
        values = {name: frame[name].tolist() for name in frame}  # with the user's own columns
        values |= {name: columns(table.name, name).tolist() for name in table.columns}
        for id, *row in zip(frame.index.tolist(), *values.values(), strict=True):
            cells = zip(values, row, strict=True)
            given = {name: x for name, x in cells if not (isinstance(x, float) and isnan(x))}
            yield id, given | {"type": table.noun}
