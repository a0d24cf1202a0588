"""The network as a map, coloured by any input or result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.plot import colouring, style
from inpnet.plot.classes import classes_for
from inpnet.plot.colouring import Colouring
from inpnet.plot.layout import Floats, link_paths, node_positions
from inpnet.plot.quantities import Shown, by_element, checked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

_SYMBOLS = {"reservoirs": "v", "tanks": "s", "pumps": "o", "valves": "D"}
_SCALES = {"node": style.SCALE_OF_NODES, "link": style.SCALE_OF_LINKS}
_FEW_SYMBOLS = 30  # more of one kind share the ink of this many
_LEAST_OUTLINED = 8  # pt²: an outline would fill a smaller symbol


def network(
    network: Network,
    results: Results | Solution | None = None,
    *,
    nodes: str | pd.Series[Any] | Mapping[str, Any] | None = None,
    links: str | pd.Series[Any] | Mapping[str, Any] | None = None,
    time: float | None = None,
    min_pressure: float | None = None,
    node_breaks: Iterable[float] | None = None,
    link_breaks: Iterable[float] | None = None,
    node_range: tuple[float, float] | None = None,
    link_range: tuple[float, float] | None = None,
    diverging: bool = False,
    labels: bool | Iterable[str] = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network as a map, coloured by any input or result.

    Numbers are coloured in classes with round breaks. Negative and low pressures, and high
    velocities and unit head losses, are red and orange, and are drawn large and on top.
    On a map of pressure, a junction that is cut off is black.
    Nodes without coordinates are placed among their neighbours. An element with no value is grey.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution, optional
        What `simulate` or `solve` returned. Needed to colour by a result.
    nodes : str, pandas.Series or mapping, optional
        What colours the nodes: a column such as "elevation", a result such as "pressure", or
        values by ID. Values are drawn as they are, under the Series' name. "lowest pressure",
        "highest pressure" and "pressure range" cover the whole run, and likewise for any other
        result. By default, nothing.
    links : str, pandas.Series or mapping, optional
        Likewise for links, such as "diameter", "velocity" or "highest velocity".
    time : float, optional
        The report time to show [s]. By default, the first.
    min_pressure : float, optional
        The pressure [m] below which a junction is orange. By default, 20 psi, 15 m, 50 ft,
        150 kPa or 1.5 bar, whichever is in the file's unit.
    node_breaks : iterable of float, optional
        Where the nodes' classes meet, rising, in the units shown.
    link_breaks : iterable of float, optional
        Likewise for links.
    node_range : tuple of float, optional
        The low and high ends of a continuous colour scale for the nodes, in the units shown, to
        use in place of classes.
    link_range : tuple of float, optional
        Likewise for links.
    diverging : bool, default False
        True to draw changes: red below zero and blue above, on a scale that is centred on zero.
    labels : bool or iterable of str, default False
        True to name every node, or the IDs of the nodes to name.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If the model has faults, a name or ID is unknown, `time` is not a report time, there are
        more than 20 different texts to colour, breaks do not rise or come with a continuous
        scale, or matplotlib is not installed.
    """
    columns = checked(network)
    of_nodes, of_links = (
        None if wanted is None else by_element(columns, among, wanted, results, time)
        for among, wanted in (("nodes", nodes), ("links", links))
    )
    if isinstance(labels, bool | np.bool_):
        labels = columns.nodes if labels else []
    named = find_ids(columns.nodes, labels, "node")
    positions = node_positions(network)
    paths = link_paths(network, positions)

    ax = style.axes(ax, (8, 6.5))
    link_look = _colour(ax, network, "link", of_links, link_breaks, link_range, diverging)
    node_look = _colour(
        ax, network, "node", of_nodes, node_breaks, node_range, diverging, min_pressure
    )
    link_look = link_look or colouring.uncoloured(len(paths))
    node_look = node_look or colouring.uncoloured(len(positions))
    scale = float(np.clip(20 / np.sqrt(len(positions)), 0.2, 2.0))  # finer as the map fills
    junctions, pipes = len(network.junctions), len(network.pipes)
    _draw_links(ax, paths, link_look, scale + 0.5 * (links is not None))
    size = (16 if nodes is not None else 3 if links is None else 1) * scale**1.3
    _draw_junctions(ax, positions[:junctions], node_look, size)
    places = np.vstack([positions[junctions:], *map(_halfway, paths[pipes:])])
    fills = np.vstack([node_look.colours[junctions:], link_look.colours[pipes:]])
    _draw_symbols(ax, network, places, fills, 20 + 25 * scale)
    for node in named:
        name, at = style.plain(columns.nodes[node]), tuple(positions[node])
        ax.annotate(name, at, (5, 5), textcoords="offset points", fontsize="small", zorder=5)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def _colour(
    ax: Axes,
    network: Network,
    of: str,
    shown: Shown | None,
    breaks: Iterable[float] | None,
    limits: tuple[float, float] | None,
    diverging: bool,
    min_pressure: float | None = None,
) -> Colouring | None:
    """Choose how to colour each "node" or "link", and draw the key."""
    if shown is None:
        return None
    values = shown.values.infer_objects()
    if values.dtype.kind not in "fiu" and not values.isna().all():
        return colouring.by_category(ax, values, shown.title, _SCALES[of])
    numbers = values.to_numpy(float, na_value=np.nan, copy=True)
    if diverging or limits is not None:
        if breaks is not None:
            raise InpnetError(f"`{of}_breaks` cannot go with `{of}_range` or `diverging`.")
        return colouring.by_scale(ax, numbers, shown.title, _SCALES[of], limits, diverging)
    if shown.quantity == "pressure":
        numbers[len(network.junctions) :] = np.nan  # a tank's depth is no low pressure
    if shown.quantity == "flow" and breaks is None:
        numbers = np.abs(numbers)  # the sign tells only which way the link was drawn
    classes = classes_for(
        shown.quantity, numbers, network.units, of, breaks=breaks, min_pressure=min_pressure
    )
    return colouring.by_class(ax, numbers, shown.title, classes, values.index.isin(shown.cut_off))


def _draw_links(ax: Axes, paths: list[Floats], look: Colouring, width: float) -> None:
    lines = require("matplotlib.collections", "plot").LineCollection
    ax.add_collection(lines(paths, colors=look.colours, linewidths=width, gid="links"))
    if len(urgent := _urgent(look.urgency)):
        bold = {"linewidths": width + 1.2, "capstyle": "round", "zorder": 4.2, "gid": "link alarms"}
        ax.add_collection(lines([paths[i] for i in urgent], colors=look.colours[urgent], **bold))


def _draw_junctions(ax: Axes, places: Floats, look: Colouring, size: float) -> None:
    x, y = places.T
    ax.scatter(x, y, size, look.colours[: len(x)], linewidths=0, zorder=3, gid="junctions")
    if len(urgent := _urgent(look.urgency[: len(x)])):
        bold: dict[str, Any] = {"linewidths": 0, "zorder": 4.4, "gid": "junction alarms"}
        ax.scatter(x[urgent], y[urgent], 1.5 * size + 8, look.colours[urgent], **bold)


def _urgent(urgency: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return the elements to draw again on top, the most urgent last."""
    order = np.argsort(urgency, kind="stable")
    return order[urgency[order] > 0]


def _halfway(path: Floats) -> Floats:
    along = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())
    return np.array([np.interp(along[-1] / 2, along, axis) for axis in path.T])


def _draw_symbols(ax: Axes, network: Network, places: Floats, fills: Floats, size: float) -> None:
    """Mark the reservoirs, tanks, pumps and valves, which `places` lists in that order."""
    first, keys = 0, []
    for table, marker in _SYMBOLS.items():
        if count := len(getattr(network, table)):
            rows, first = slice(first, first + count), first + count
            look: dict[str, Any] = {"marker": marker, "edgecolors": "black", "linewidths": 0.8}
            x, y = places[rows].T
            area = size * min(1, _FEW_SYMBOLS / count) * (0.6 if table == "valves" else 1)
            outline = 0.8 * np.sqrt(area / size) if area >= _LEAST_OUTLINED else 0
            layer: dict[str, Any] = {
                "linewidths": outline,
                "zorder": 4 if outline else 2.5,
                "gid": table,
            }
            ax.scatter(x, y, max(area, 1), fills[rows], **look | layer)
            keys.append(ax.scatter([], [], 40, "white", label=table[:-1].capitalize(), **look))
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
