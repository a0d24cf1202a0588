"""The network as a map, coloured by any input or result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.plot import style
from inpnet.plot.layout import Floats, link_paths, node_positions
from inpnet.plot.quantities import by_element, checked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

_SYMBOLS = {"reservoirs": "v", "tanks": "s", "pumps": "o", "valves": "D"}
_STATUSES = ["OPEN", "CLOSED", "ACTIVE"]
_MOST_CATEGORIES = 20


def network(
    network: Network,
    results: Results | Solution | None = None,
    *,
    nodes: str | pd.Series[Any] | Mapping[str, Any] | None = None,
    links: str | pd.Series[Any] | Mapping[str, Any] | None = None,
    time: float | None = None,
    node_range: tuple[float, float] | None = None,
    link_range: tuple[float, float] | None = None,
    diverging: bool = False,
    labels: bool | Iterable[str] = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network as a map, coloured by any input or result.

    Nodes without coordinates are placed among their neighbours. An element with no value is grey.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution, optional
        What `simulate` or `solve` returned. Needed to colour by a result.
    nodes : str, pandas.Series or mapping, optional
        What colours the nodes: a column such as "elevation", a result such as "pressure", or
        values by ID. Values are drawn as they are, under the Series' name. By default, nothing.
    links : str, pandas.Series or mapping, optional
        Likewise for links, such as "diameter" or "velocity".
    time : float, optional
        The report time to show [s]. By default, the first.
    node_range : tuple of float, optional
        The low and high ends of the nodes' colour scale, in the units shown. By default, the
        least and greatest values.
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
        more than 20 different texts to colour, or matplotlib is not installed.
    """
    columns = checked(network)
    node_values, link_values = (
        None if wanted is None else by_element(columns, among, wanted, results, time)
        for among, wanted in (("nodes", nodes), ("links", links))
    )
    if isinstance(labels, bool | np.bool_):
        labels = columns.nodes if labels else []
    named = find_ids(columns.nodes, labels, "node")
    positions = node_positions(network)
    paths = link_paths(network, positions)

    ax = style.axes(ax, (8, 6.5))
    link_colours = _colours(
        ax, len(paths), link_values, style.SCALE_OF_LINKS, link_range, diverging
    )
    node_colours = _colours(
        ax, len(positions), node_values, style.SCALE_OF_NODES, node_range, diverging
    )
    scale = float(np.clip(20 / np.sqrt(len(positions)), 0.2, 2.0))  # finer as the map fills
    lines = require("matplotlib.collections", "plot").LineCollection(
        paths, colors=link_colours, linewidths=scale + 0.5 * (links is not None), gid="links"
    )
    ax.add_collection(lines)
    junctions, pipes = len(network.junctions), len(network.pipes)
    size = (16 if nodes is not None else 3) * scale**1.3
    x, y = positions[:junctions].T
    ax.scatter(x, y, size, node_colours[:junctions], linewidths=0, zorder=3, gid="junctions")
    places = np.vstack([positions[junctions:], *map(_halfway, paths[pipes:])])
    fills = np.vstack([node_colours[junctions:], link_colours[pipes:]])
    _draw_symbols(ax, network, places, fills, 20 + 25 * scale)
    for node in named:
        name, at = style.plain(columns.nodes[node]), tuple(positions[node])
        ax.annotate(name, at, (5, 5), textcoords="offset points", fontsize="small", zorder=5)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def _colours(
    ax: Axes,
    count: int,
    shown: tuple[pd.Series[Any], str] | None,
    scale: str,
    limits: tuple[float, float] | None,
    diverging: bool = False,
) -> Floats:
    """Return each element's colour, grey if it has no value, and draw the key."""
    mpl, cm = require("matplotlib", "plot"), require("matplotlib.cm", "plot")
    if shown is None:
        return np.tile(mpl.colors.to_rgba(style.GREY), (count, 1))
    values, title = shown[0].infer_objects(), shown[1]
    names: list[str] = []
    if values.dtype.kind in "fiu" or values.isna().all():
        numbers = np.ma.masked_invalid(values.to_numpy(float, na_value=np.nan))
        # The palest end of each scale is left out, since it cannot be seen on white.
        colours, norm = mpl.colormaps[scale](np.linspace(0, 0.92, 256)), _norm(mpl, limits)
        if diverging:
            colours = mpl.colormaps[style.DIVERGING_SCALE](np.linspace(0, 1, 255))
            norm = _centred_norm(mpl, limits, numbers)
    else:
        names, numbers = _categories(values, title)
        colours = style.COLOURS[: len(names)]
        if len(names) > len(colours):
            colours = mpl.colormaps[scale](np.linspace(0, 1, len(names)))
        norm = mpl.colors.Normalize(-0.5, len(names) - 0.5)
    if not numbers.count():
        return _colours(ax, count, None, scale, None)
    key = cm.ScalarMappable(norm, mpl.colors.ListedColormap(colours).with_extremes(bad=style.GREY))
    key.set_array(numbers)
    bar = ax.figure.colorbar(key, ax=ax, label=style.plain(title), shrink=0.7, pad=0.02, aspect=28)
    if names:
        bar.set_ticks(range(len(names)), labels=names)
    return key.to_rgba(numbers)


def _categories(values: pd.Series[Any], title: str) -> tuple[list[str], Any]:
    """Return the different texts, and each element's number among them, masked if it has none."""
    texts = values.map(str, na_action="ignore")
    kinds = sorted(set(texts.dropna()) - {""})
    if set(kinds) <= set(_STATUSES):  # which keep their colours from one time to the next
        kinds = _STATUSES
    if len(kinds) > _MOST_CATEGORIES:
        raise InpnetError(
            f"{title or 'The Series'} has {len(kinds)} different texts, and colours can tell "
            f"{_MOST_CATEGORIES} apart at most."
        )
    codes = pd.Index(kinds).get_indexer(pd.Index(texts))
    return [style.plain(kind) for kind in kinds], np.ma.masked_less(codes, 0)


def _norm(mpl: Any, limits: tuple[float, float] | None) -> Any:
    if limits is None:
        return mpl.colors.Normalize()
    if np.shape(limits) != (2,) or not limits[0] < limits[1]:
        raise InpnetError(f"A range must be (low, high), not {limits!r}.")
    return mpl.colors.Normalize(*limits)


def _centred_norm(mpl: Any, limits: tuple[float, float] | None, numbers: Any) -> Any:
    reach = np.abs(numbers.filled(0)).max(initial=0) or 1.0
    low, high = (-reach, reach) if limits is None else limits
    if not low < 0 < high:
        raise InpnetError(f"A diverging range must have zero inside it, unlike {limits!r}.")
    return mpl.colors.TwoSlopeNorm(0, low, high)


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
            ax.scatter(x, y, size, fills[rows], zorder=4, gid=table, **look)
            keys.append(ax.scatter([], [], 40, "white", label=table[:-1].capitalize(), **look))
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
