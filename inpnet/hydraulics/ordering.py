"""Preparing the sparse LDLᵀ, once per topology: an elimination order, its fill, and its updates."""

import numpy as np

from inpnet.errors import InpnetError
from inpnet.hydraulics.ldl import LONG_COLUMN
from inpnet.hydraulics.system import Branches, Factor, Nodes
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Indices, Ints, Struct, later

_LARGEST_POOL = 2**29


class _Graph(Struct):
    """The junctions not yet eliminated. An eliminated one keeps its last neighbours: its column."""

    first: Ints  # junction i's neighbours are pool[first[i]:first[i] + degree[i]]
    degree: Ints
    room: Ints
    pool: Indices
    used: int = later()
    mark: Ints
    stamp: int = later()
    level: Ints  # height in the elimination tree
    # A ring of junctions for each degree d, through the extra element size + d
    after: Ints
    before: Ints


def prepare_factor(nodes: Nodes, branches: Branches) -> Factor:
    """Order the junctions by minimum degree, and lay out the factor that this order gives."""
    size = nodes.junction_count
    graph = _eliminated_graph(nodes, branches)
    # Columns of one level do not depend on each other, so the processor can overlap them, and
    # runs of equal length let it predict their loops.
    key = graph.level * (LONG_COLUMN + 1) + np.minimum(graph.degree, LONG_COLUMN)
    order = np.argsort(key.astype(np.min_scalar_type(key.max(initial=0))), kind="stable")
    position = np.full(nodes.count + 1, size, np.uint32)
    position[order] = np.arange(size)
    lengths = graph.degree[order]
    short = lengths[lengths < LONG_COLUMN]
    entries = int(lengths.sum())
    factor = Factor(
        size=size,
        position=position,
        first=np.append(0, lengths.cumsum()),
        length=lengths.astype(np.uint32),
        row=np.empty(entries, np.uint32),
        column=np.repeat(np.arange(size, dtype=np.uint32), lengths),
        targets=np.empty((short * (short - 1) // 2).sum(), np.uint32),
        slot=np.empty(branches.count, np.uint32),
        start_row=position[branches.start],
        end_row=position[branches.end],
        weights=np.empty(entries + size + 1),
        inverse_pivots=np.empty(size),
        rhs=np.empty(size + 1),
        conductance=np.empty(branches.count),
        second_rhs=np.empty(size + 1),
    )
    _lay_out(factor, graph)
    return factor


def _eliminated_graph(nodes: Nodes, branches: Branches) -> _Graph:
    size, room = nodes.junction_count, 6 * branches.count + 64
    while room <= _LARGEST_POOL:
        first, degree, spare, mark, level = np.zeros((5, size), np.int64)
        graph = _Graph(
            first=first,
            degree=degree,
            room=spare,
            pool=np.empty(room, np.uint32),
            mark=mark,
            level=level,
            after=np.arange(2 * size + 1),
            before=np.arange(2 * size + 1),
        )
        if _eliminate(graph, nodes, branches):
            return graph
        room *= 3
    raise InpnetError(
        "The network is too densely looped to factorise: it is far from any layout of streets."
    )


@entry
def _eliminate(graph: _Graph, nodes: Nodes, branches: Branches) -> bool:
    """Remove the junction of least degree, joining its neighbours, until none is left.

    Return False if the pool proves too small.
    """
    size = nodes.junction_count
    for i in range(size):
        graph.first[i] = graph.used
        graph.stamp += 1
        for place in range(nodes.first_incident[i], nodes.first_incident[i + 1]):
            k = nodes.incident[place]
            other = branches.end[k] if branches.start[k] == i else branches.start[k]
            if other < size and graph.mark[other] != graph.stamp:
                graph.mark[other] = graph.stamp
                graph.pool[graph.used] = other
                graph.used += 1
        graph.room[i] = graph.degree[i] = graph.used - graph.first[i]
        _enqueue(graph, i)
    least = 0
    for _ in range(size):
        while graph.after[size + least] == size + least:
            least += 1
        pivot = graph.after[size + least]
        _dequeue(graph, pivot)
        for place in range(graph.first[pivot], graph.first[pivot] + graph.degree[pivot]):
            neighbour = signed(graph.pool[place])
            if not _inherit_neighbours(graph, neighbour, pivot):
                return False
            graph.level[neighbour] = max(graph.level[neighbour], graph.level[pivot] + 1)
            _dequeue(graph, neighbour)
            _enqueue(graph, neighbour)
            least = min(least, graph.degree[neighbour])
    return True


@kernel
def _inherit_neighbours(graph: _Graph, heir: int, pivot: int) -> bool:
    pool, mark = graph.pool, graph.mark
    old_first = first = graph.first[heir]
    most = graph.degree[heir] + graph.degree[pivot] - 2
    if most > graph.room[heir]:
        first = graph.first[heir] = graph.used
        graph.room[heir] = most + most // 2
        graph.used += graph.room[heir]
        if graph.used > len(pool):
            return False
    graph.stamp += 1
    mark[heir] = stamp = graph.stamp
    stop = first
    for place in range(old_first, old_first + graph.degree[heir]):
        other = pool[place]
        if other != pivot:
            mark[other] = stamp
            pool[stop] = other
            stop += 1
    for place in range(graph.first[pivot], graph.first[pivot] + graph.degree[pivot]):
        if mark[pool[place]] != stamp:
            pool[stop] = pool[place]
            stop += 1
    graph.degree[heir] = stop - first
    return True


@kernel
def _enqueue(graph: _Graph, i: int) -> None:
    ring = len(graph.degree) + graph.degree[i]
    last = graph.before[ring]
    graph.before[i], graph.after[i] = last, ring
    graph.after[last] = graph.before[ring] = i


@kernel
def _dequeue(graph: _Graph, i: int) -> None:
    graph.after[graph.before[i]] = graph.after[i]
    graph.before[graph.after[i]] = graph.before[i]


@entry
def _lay_out(factor: Factor, graph: _Graph) -> None:
    """Fill in each column's rows, the entries that it updates, and each branch's slot."""
    first, row = factor.first, factor.row
    for i in range(factor.size):
        top = signed(first[factor.position[i]])
        for filled in range(graph.degree[i]):  # an insertion sort: most columns have two rows
            new_row = factor.position[graph.pool[graph.first[i] + filled]]
            place = top + filled
            while place > top and row[place - 1] > new_row:
                row[place] = row[place - 1]
                place -= 1
            row[place] = new_row
    count = 0
    for j in range(factor.size):
        stop = signed(first[j + 1])
        if stop - first[j] < LONG_COLUMN:
            for upper in range(first[j], stop):
                for lower in range(upper + 1, stop):
                    factor.targets[count] = _entry_at(factor, row[lower], row[upper])
                    count += 1
    for k in range(len(factor.slot)):
        j = min(factor.start_row[k], factor.end_row[k])
        i = max(factor.start_row[k], factor.end_row[k])
        factor.slot[k] = len(row) + j if i == factor.size else _entry_at(factor, i, j)


@kernel
def _entry_at(factor: Factor, row: int, column: int) -> int:
    place = signed(factor.first[column])
    while factor.row[place] != row:
        place += 1
    return place
