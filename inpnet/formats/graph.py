"""A network as a NetworkX graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import isnan
from typing import Any

from inpnet.extras import require
from inpnet.model.arrays import Columns
from inpnet.model.network import Network, require_network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, VERTICES, Table
from inpnet.model.validation import validate


def to_networkx(network: Network) -> Any:
    """Convert a network to a NetworkX graph. This needs the ``graph`` extra.

    Parameters
    ----------
    network : Network
        The model, which is left unchanged.

    Returns
    -------
    networkx.MultiDiGraph
        An edge runs from each link's start to its end, keyed by the link's ID. Nodes and edges
        have a ``type``, such as "tank", and the columns of their table in SI units, but for
        absent numbers. A node with coordinates has a ``pos``, and a link has its ``vertices``.

    Raises
    ------
    ModelError
        If the network has faults.
    InpnetError
        If NetworkX is not installed.

    Examples
    --------
    >>> network = Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town")
    >>> network.add_pipe("Main", "Lake", "Town", length=800, diameter=0.2, roughness=120)
    >>> to_networkx(network).edges["Lake", "Town", "Main"]["length"]
    800.0
    """
    require_network(network)
    graph = require("networkx", "graph").MultiDiGraph(title=network.title)
    columns = validate(network, solvable=False)
    for id, node in _elements(columns, NODE_TABLES):
        if "x" in node and "y" in node:
            node["pos"] = node["x"], node["y"]
        graph.add_nodes_from([(id, node)])
    vertices = defaultdict(list)
    for _, vertex in _elements(columns, (VERTICES,)):
        vertices[vertex["link"]].append((vertex["x"], vertex["y"]))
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
