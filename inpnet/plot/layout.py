"""Where to draw each node and link, whether or not the model gives coordinates."""

from math import sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, laplacian
from scipy.sparse.linalg import spsolve

from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.schema import NODE_TABLES

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]  # x + iy

_FEWEST_PIVOTS = 24
_MOST_PAIRS = 250_000  # of pivot and node, unless that leaves too few pivots
_MOST_MOVES = 25_000_000  # pairs × sweeps
_MOST_SWEEPS = 200
_HUB = 30  # neighbours, past which there are too many pairs of them to hold apart
_GAP = 2.0  # links, between parts that are not joined
_GOLDEN_ANGLE = np.pi * (3 - sqrt(5))


def node_positions(network: Network) -> Floats:
    """Return x and y for the junctions, reservoirs and tanks, in that order.

    Given coordinates are kept, and other nodes are placed among their neighbours. With none
    given, every link is drawn about one unit long. The same model always gets the same layout.
    """
    columns = Columns(network)
    given = np.column_stack(
        [np.concatenate([columns(table.name, axis) for table in NODE_TABLES]) for axis in "xy"]
    )
    known = np.isfinite(given).all(axis=1)
    if known.all():
        return given
    start, end = columns.link_ends("start"), columns.link_ends("end")
    joins = (start >= 0) & (end >= 0) & (start != end)
    start, end = start[joins], end[joins]
    if known.any():
        points = _fill_in(given.view(complex).ravel(), known, start, end)
    else:
        points = _lay_out(_graph(len(known), start, end))
    return np.column_stack([points.real, points.imag])


def link_paths(network: Network, positions: Floats) -> list[Floats]:
    """Return the points of each pipe, pump and valve, from its start through its vertices."""
    columns = Columns(network)
    start, end = columns.link_ends("start"), columns.link_ends("end")
    owner = columns.positions("vertices", "link")
    bends = np.column_stack([columns("vertices", "x"), columns("vertices", "y")])
    usable = (owner >= 0) & np.isfinite(bends).all(axis=1)
    if not any(np.isfinite(columns(table.name, "x")).any() for table in NODE_TABLES):
        usable[:] = False  # they belong to a map that the nodes are not on
    links = np.arange(len(start))
    owners = np.concatenate([links, owner[usable], links])
    points = np.vstack([positions[start], bends[usable], positions[end]])
    return np.split(points[owners.argsort(kind="stable")], np.bincount(owners).cumsum())[:-1]


def _graph(size: int, start: NDArray[np.intp], end: NDArray[np.intp]) -> csr_array:
    ends = np.append(start, end).astype(np.int32), np.append(end, start).astype(np.int32)
    graph = csr_array((np.ones(2 * len(start)), ends), shape=(size, size))
    graph.data[:] = 1.0  # parallel links count once
    return graph


def _fill_in(
    points: Points, known: NDArray[np.bool_], start: NDArray[np.intp], end: NDArray[np.intp]
) -> Points:
    """Lay out the links with an unplaced end, then stretch that sketch onto the known nodes."""
    placed = known[start] & known[end]
    lengths = np.abs(points[start[placed]] - points[end[placed]])
    extent = max(np.ptp(points[known].real), np.ptp(points[known].imag))
    step = np.median(lengths[lengths > 0]) if lengths.any() else extent / sqrt(len(points)) or 1.0
    beside = complex(points[known].real.max() + _GAP * step, points[known].imag.min())

    graph = _graph(len(points), start[~placed], end[~placed])
    part = connected_components(graph, directed=False)[1]
    adrift = np.flatnonzero(~np.isin(part, part[known]))
    tied = np.flatnonzero(np.isin(part, part[known]) & np.isin(part, part[~known]))
    if len(adrift):
        points[adrift] = beside + step * _lay_out(graph[adrift][:, adrift])
    if len(tied):
        graph, fixed = graph[tied][:, tied], known[tied]
        sketch, springs = step * _lay_out(graph), csr_array(laplacian(graph))[~fixed]
        pull = springs[:, fixed] @ (sketch[fixed] - points[tied[fixed]])
        shift = spsolve(springs[:, ~fixed].tocsc().astype(complex), pull)
        points[tied[~fixed]] = sketch[~fixed] + shift
    return points


def _lay_out(graph: csr_array) -> Points:
    """Lay out each connected part, and set the parts in rows from the origin, largest first."""
    part = connected_components(graph, directed=False)[1]
    groups = np.split(part.argsort(kind="stable"), np.bincount(part).cumsum())[:-1]
    groups.sort(key=len, reverse=True)
    shapes = [
        _lay_out_part(graph[nodes][:, nodes]) if len(nodes) > 2 else np.arange(len(nodes)) + 0j
        for nodes in groups
    ]
    boxes = [(shape.real.max() + _GAP, shape.imag.max() + _GAP) for shape in shapes]
    row_width = max(boxes[0][0], sqrt(sum(width * height for width, height in boxes)))
    points = np.empty(len(part), complex)
    x = y = top = 0.0
    for nodes, shape, (width, height) in zip(groups, shapes, boxes, strict=True):
        if x and x + width > row_width:
            x, y = 0.0, top
        points[nodes] = shape + complex(x, y)
        x, top = x + width, max(top, y + height)
    return points


def _lay_out_part(graph: csr_array) -> Points:
    """Make distances on the page match counts of links, as seen from a few pivot nodes."""
    size = graph.shape[0]
    pivots, hops = _far_apart(graph, min(size, max(_FEWEST_PIVOTS, _MOST_PAIRS // size)))
    points = _project(hops)
    points *= hops.sum() / np.abs(points - points[pivots, None]).sum()
    points += 0.1 * np.exp(1j * _GOLDEN_ANGLE * np.arange(size))  # parts twins, such as two leaves
    points = _relax(points, graph, pivots, hops)
    return points - complex(points.real.min(), points.imag.min())


def _far_apart(graph: csr_array, count: int) -> tuple[list[int], Floats]:
    """Return pivots, each as far as can be from those before, and their hops to every node."""
    pivots, hops = [], np.empty((count, graph.shape[0]))
    nearest = np.full(graph.shape[0], np.inf)
    for row in hops:
        pivots.append(int(nearest.argmax()))
        row[:] = dijkstra(graph, indices=pivots[-1])
        np.minimum(nearest, row, out=nearest)
    return pivots, hops


def _project(hops: Floats) -> Points:
    """Return a first guess by classical scaling of the pivots' distances (pivot MDS)."""
    centred = hops[:_FEWEST_PIVOTS] ** 2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, spread, axes = np.linalg.svd(centred, full_matrices=False)
    x, y = (np.sqrt(spread[i]) * axes[i] * np.copysign(1, -axes[i, 0]) for i in (0, 1))
    return x + 1j * y


def _relax(points: Points, graph: csr_array, pivots: list[int], hops: Floats) -> Points:
    """Move each node to the mean of where the pivots and its near neighbours would have it.

    This is stress majorisation with weights 1/d², in which a pivot speaks for the nodes round it.
    """
    size = len(points)
    modest = graph[np.diff(graph.indptr) <= _HUB]
    near = ((modest.T @ modest).astype(bool) + 2 * graph).tocoo()  # 1 at two hops, more at one
    node, other = near.row[near.row != near.col], near.col[near.row != near.col]
    apart = np.where(near.data[near.row != near.col] > 1, 1.0, 2.0)
    near_weight = csr_array((apart**-2, (node, np.arange(len(node)))), shape=(size, len(node)))
    region = np.bincount(hops.argmin(axis=0))[:, None]
    weight = np.minimum(region, hops) / np.maximum(hops, 1) ** 2
    total, reach = weight.sum(axis=0) + near_weight.sum(axis=1), weight * hops
    for _ in range(min(_MOST_SWEEPS, _MOST_MOVES // hops.size, 10 * size)):
        away = points - points[pivots, None]
        away *= reach / (np.abs(away) + 1e-9)
        wanted = away.sum(axis=0) + np.einsum("p,pn->n", points[pivots], weight)
        away = points[node] - points[other]
        wanted += near_weight @ (points[other] + away * (apart / (np.abs(away) + 1e-9)))
        points += 0.9 * (wanted / total - points)  # a full step lets neighbours swap to and fro
    return points
