"""The parts of a network that its isolation valves can shut off."""

from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from inpnet.errors import warn_caller
from inpnet.hydraulics.build import build_system
from inpnet.jit.structs import Ints
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate
from inpnet.studies.isolation_valves import (
    IsolationValves,
    ValveSource,
    link_ends,
    load_valves,
    own_valves,
)


def segments(network: Network, valves: ValveSource | None = None) -> pd.DataFrame:
    """Find the parts that isolation valves can shut off, and who loses supply with each.

    Only the layout counts: every link is taken as open both ways, and every reservoir and tank as
    a source. For the hydraulics, give the table to `criticality`.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    valves : DataFrame or path, optional
        A table, CSV file or workbook with a row for each isolation valve: the ``link`` that it is
        on, the ``node`` that it is beside and, optionally, its ``id``. By default, the model's own
        valves, each beside its start node.

    Returns
    -------
    DataFrame
        A row for each ``segment``, numbered from 1. ``nodes`` and ``links`` are tuples of the IDs
        in it, and ``valves`` one of the valves to shut, named ``link@node`` if they have no ID.
        ``customers`` counts its junctions with a positive base demand, and ``demand`` [m³/s] is
        the sum of those base demands, times the demand multiplier. ``isolated`` is a tuple of the
        junctions elsewhere that lose every path to a source, and ``isolated_customers`` and
        ``isolated_demand`` [m³/s] are theirs.

    Raises
    ------
    InpnetError
        If the table has a fault, or there are no valves.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> import pandas as pd
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> table = segments(network, pd.DataFrame({"link": ["P"], "node": ["J"]}))
    >>> table.loc[2, ["nodes", "links", "valves", "isolated"]].tolist()
    [('R',), ('P',), ('P@J',), ('J',)]
    """
    columns = validate(require_network(network))
    placed, notes = (own_valves(columns), []) if valves is None else load_valves(valves, columns)
    warn_caller(notes)
    ends, junctions = link_ends(columns), len(columns.junctions)
    count, of_node, of_link = _label(len(columns.nodes), ends, placed)
    sides = np.array([of_link[placed.link], of_node[ends[placed.side, placed.link]]])
    divides = sides[0] != sides[1]  # a valve with a way round it shuts nothing off
    sides, names = sides[:, divides], np.array(placed.names, object)[divides]

    demands = build_system(columns, None).demands
    base = np.bincount(demands.node, demands.base.clip(0), junctions)
    customers = np.bincount(of_node[:junctions][base > 0], minlength=count)
    demand = np.bincount(of_node[:junctions], base * demands.multiplier, count)
    place, spans = _dependants(count, sides, of_node[junctions:])
    by_place = np.argsort(place[of_node[:junctions]], kind="stable")
    first = np.searchsorted(place[of_node[by_place]], np.arange(count + 2)).tolist()
    ids, ordered = tuple(columns.nodes[by_place]), base[by_place]
    lost = [[slice(first[a], first[b]) for a, b in each] for each in spans]
    table = {
        "customers": customers,
        "demand": demand,
        "isolated_customers": _sums(ordered > 0, lost),
        "isolated_demand": _sums(ordered * demands.multiplier, lost),
        "valves": _grouped(names.repeat(2), sides.T.ravel(), count),
        "nodes": _grouped(columns.nodes, of_node, count),
        "links": _grouped(columns.links, of_link, count),
        "isolated": [tuple(chain.from_iterable(ids[part] for part in each)) for each in lost],
    }
    return pd.DataFrame(table, pd.RangeIndex(1, count + 1, name="segment"))


def _label(nodes: int, ends: Ints, valves: IsolationValves) -> tuple[int, Ints, Ints]:
    """Join each link to its ends, except across a valve, and number the components."""
    is_joined = np.ones(ends.shape, bool)
    is_joined[valves.side, valves.link] = False
    size, link = nodes + ends.shape[1], is_joined.nonzero()[1]
    graph = coo_array((np.ones(len(link)), (ends[is_joined], nodes + link)), (size, size))
    count, labels = connected_components(graph, directed=False)
    return count, labels[:nodes], labels[nodes:]


def _dependants(count: int, sides: Ints, sources: Ints) -> tuple[Ints, list[list[tuple[int, int]]]]:
    """Return each segment's place in a depth-first search, and the spans that only it feeds.

    The search starts from a root that is joined to every source. A subtree fills a span of places,
    and depends on its parent if nothing in it has a neighbour earlier than that parent.
    """
    root = count
    neighbours: list[list[int]] = [[] for _ in range(count + 1)]
    for a, b in chain(sides.T.tolist(), ((root, source) for source in sources.tolist())):
        neighbours[a].append(b)
        neighbours[b].append(a)
    spans: list[list[tuple[int, int]]] = [[] for _ in neighbours]
    place, earliest = [-1] * count + [0], [0] * (count + 1)
    path, reached = [root], 1
    while len(path) > 1 or neighbours[root]:
        here = path[-1]
        if not neighbours[here]:
            path.pop()
            parent = path[-1]
            earliest[parent] = min(earliest[parent], earliest[here])
            if earliest[here] >= place[parent]:
                spans[parent].append((place[here], reached))
        elif place[there := neighbours[here].pop()] < 0:
            place[there] = earliest[there] = reached
            reached += 1
            path.append(there)
        else:
            earliest[here] = min(earliest[here], place[there])
    return np.array(place), spans[:count]


def _sums(values: Any, parts: list[list[slice]]) -> Any:
    before = np.append(0, values.cumsum())
    sums = [sum(before[part.stop] - before[part.start] for part in each) for each in parts]
    return np.array(sums, before.dtype)


def _grouped(ids: Any, segment: Ints, count: int) -> list[tuple[str, ...]]:
    order = np.argsort(segment, kind="stable")
    first, ordered = np.searchsorted(segment[order], np.arange(count + 1)), tuple(ids[order])
    return [ordered[a:b] for a, b in pairwise(first.tolist())]
