"""The hydraulic grade line along a path, over the ground."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from inpnet.errors import InpnetError
from inpnet.model.arguments import find_ids, require_number
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.plot import style
from inpnet.plot.layout import Floats
from inpnet.plot.quantities import checked, heading, history, moment, when
from inpnet.units import Quantity, Units

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

_NO_LENGTH = 1e-9  # m, for a pump or valve, since a sparse graph takes 0 for no link
_MOST_NAMES = 40  # that fit along the top
_MOST_LOSSES = 3  # that are named
_LEAST_NAMED = 0.01  # of the chart's height: a smaller loss is not what matters
_MARK = style.COLOURS[1]


@runtime_checkable
class Account(Protocol):
    """What is drawn of a `studies.HeadAccount`."""

    @property
    def time(self) -> int: ...
    @property
    def pressure(self) -> float: ...
    @property
    def path(self) -> list[str]: ...
    @property
    def links(self) -> pd.DataFrame: ...


def grade_line(
    network: Network,
    results: Results | Solution,
    path: Sequence[str] | Account,
    *,
    time: float | None = None,
    min_pressure: float | None = None,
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
    path : sequence of str, or HeadAccount
        The IDs of two or more nodes. The line takes the shortest way from each to the next.
        With what `studies.head_account` returns, it follows that account's path, and marks the
        source, the pumps, the largest losses and the pressure that is left.
    time : float, optional
        The report time to show [s]. By default, the first, or an account's own.
    min_pressure : float, optional
        Also draw the head that gives each junction this pressure [m].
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
    account = path if isinstance(path, Account) else None
    if isinstance(path, Account):
        if not path.path:
            raise InpnetError("A junction that is cut off has no grade line. See its `findings`.")
        route = find_ids(columns.nodes, path.path, "node").tolist()
        is_pipe = path.links.index.isin(network.pipes.index)
        lengths = np.where(is_pipe, path.links["length"], 0.0)
        time = path.time if time is None else time
    else:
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
    if min_pressure is not None:
        needed = ground + require_number(min_pressure, "min_pressure", "m") / factor
        at = np.array(route) < len(network.junctions)
        label = f"Needed for {units.show(min_pressure, Quantity.PRESSURE)}"
        ax.plot(distance[at], needed[at], "_--", color="0.4", linewidth=1, label=label)
    if account is not None and time == account.time:
        _mark_account(ax, account, distance, head, units)
    xlabel = heading(along, unit) if along else "Links along the path"
    return style.finish(ax, xlabel, heading("head and elevation", unit))


def _mark_account(ax: Axes, account: Account, distance: Floats, head: Floats, units: Units) -> None:
    """Number the pumps and the largest losses along the line, and spell them out in the legend."""
    unit, gains = units.label(Quantity.LENGTH), np.diff(head)
    kinds, losses = account.links["kind"].to_numpy(), -gains.clip(max=0)
    largest = np.argsort(-losses)[:_MOST_LOSSES]
    largest = largest[losses[largest] > _LEAST_NAMED * np.ptp(ax.get_ylim())]
    label = style.plain(f"Source {account.path[0]}: {head[0]:,.2f} {unit}")
    ax.plot(distance[0], head[0], "s", color=style.COLOURS[0], label=label)
    for number, k in enumerate(sorted({*largest, *np.flatnonzero(kinds == "pump")}), 1):
        colour = style.COLOURS[2] if gains[k] > 0 else _MARK
        label = style.plain(
            f"{number}. {kinds[k]} {account.links.index[k]}: {gains[k]:+,.2f} {unit}"
        )
        x, y = distance[k : k + 2], head[k : k + 2]
        ax.plot(x, y, color=colour, linewidth=3.5, label=label)
        middle = x.mean(), y.mean()
        ax.annotate(str(number), middle, (5, 5), textcoords="offset points", color=colour)
    pressure = account.pressure / units.factor(Quantity.PRESSURE)
    label = f"Pressure at {account.path[-1]}: {pressure:,.2f} {units.label(Quantity.PRESSURE)}"
    column = head[-1] - account.pressure / units.factor(Quantity.LENGTH), head[-1]
    ax.plot([distance[-1]] * 2, column, "k_-", linewidth=2, label=style.plain(label))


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
