"""The hydraulic grade line along a path, over the ground."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from inpnet.errors import InpnetError
from inpnet.model.arguments import find_ids
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.plot import style
from inpnet.plot.layout import Floats
from inpnet.plot.quantities import checked, heading, history, moment, when
from inpnet.units import Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

_NO_LENGTH = 1e-9  # m, for a pump or valve, since a sparse graph takes 0 for no link
_MOST_NAMES = 40  # that fit along the top


def grade_line(
    network: Network,
    results: Results | Solution,
    path: Sequence[str],
    *,
    time: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the hydraulic grade line along a path, over the ground.

    Call it again with the same `ax` to add another time or another run.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution
        What `simulate` or `solve` returned.
    path : sequence of str
        The IDs of two or more nodes. The line takes the shortest way from each to the next.
    time : float, optional
        The report time to show [s]. By default, the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If the model has faults, a node is unknown, no links join two of the nodes, `time` is not a
        report time, or matplotlib is not installed.
    """
    columns, units = checked(network), network.units
    route, lengths = _route(columns, path)
    factor, unit = units.factor(Quantity.LENGTH), units.label(Quantity.LENGTH)
    distance, along = np.append(0, np.nan_to_num(lengths).cumsum()) / factor, "distance"
    if np.isnan(lengths).any():  # pipes given by K and n need have no length
        distance, along = np.arange(len(route), dtype=float), ""
    heads = moment(history(results, "head", units)[0], time)
    head = heads.to_numpy()[find_ids(heads.index, columns.nodes[route], "result for node")]
    no_ground = np.full(len(network.reservoirs), np.nan)
    levels = columns("junctions", "elevation"), no_ground, columns("tanks", "elevation")
    ground = np.concatenate(levels)[route] / factor

    ax = style.axes(ax)
    drawn = [line.get_gid() for line in ax.lines]
    look = style.line_style(drawn.count("head"))
    ax.plot(distance, head, marker=".", label=f"Grade line {when(heads)}", gid="head", **look)
    if "ground" not in drawn:
        known = ~np.isnan(ground)
        ax.plot(distance[known], ground[known], color="#7A5C3A", label="Ground", gid="ground")
        floor = ax.get_ylim()[0]
        fill = ax.fill_between(distance[known], ground[known], floor, color="#E8DFD0")
        fill.sticky_edges.y.append(floor)
        _name_nodes(ax, distance, list(columns.nodes[route]))
    xlabel = heading(along, unit) if along else "Links along the path"
    return style.finish(ax, xlabel, heading("head and elevation", unit))


def _route(columns: Columns, path: Sequence[str]) -> tuple[list[int], Floats]:
    """Return every node on the way, and the length of each link between them."""
    stops = find_ids(columns.nodes, path, "node").tolist()
    if len(set(stops)) < 2:
        raise InpnetError("A path needs a list of at least two different nodes.")
    starts, ends = columns.link_ends("start").tolist(), columns.link_ends("end").tolist()
    length = np.zeros(len(starts))
    length[: len(columns.network.pipes)] = columns("pipes", "length")
    shortest: dict[tuple[int, int], float] = {}
    for k in length.argsort()[::-1]:  # so that the shortest of parallel links is the last
        shortest[starts[k], ends[k]] = shortest[ends[k], starts[k]] = length[k]
    weights = np.nan_to_num(list(shortest.values()), nan=1.0) + _NO_LENGTH
    pairs = tuple(np.array(list(shortest), np.int32).T)
    graph = csr_array((weights, pairs), shape=(len(columns.nodes),) * 2)
    route = stops[:1]
    for here, there in pairwise(stops):
        if (here, there) in shortest:
            route.append(there)
            continue
        toward = dijkstra(graph, indices=there, return_predecessors=True)[1]
        while route[-1] != there:
            if toward[route[-1]] < 0:
                names = columns.nodes[here], columns.nodes[there]
                raise InpnetError(f'No links lead from "{names[0]}" to "{names[1]}".')
            route.append(int(toward[route[-1]]))
    return route, np.array([shortest[pair] for pair in pairwise(route)])


def _name_nodes(ax: Axes, distance: Floats, names: list[str]) -> None:
    """Name both ends along the top, and as many nodes between as have room."""
    room, shown = distance[-1] / _MOST_NAMES, [0]
    for i in range(1, len(names) - 1):
        if distance[shown[-1]] + room < distance[i] < distance[-1] - room:
            shown.append(i)
    shown.append(len(names) - 1)
    labels = [style.plain(names[i]) for i in shown]
    ax.secondary_xaxis("top").set_xticks(distance[shown], labels, rotation=90, fontsize="small")
