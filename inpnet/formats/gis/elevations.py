"""Elevations of nodes that have none in their fields."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from inpnet.errors import name_some
from inpnet.formats.gis.fields import texts
from inpnet.formats.gis.layer import Layer
from inpnet.formats.tables.aliases import MEANINGS
from inpnet.formats.tables.headers import split_header, unit_factor
from inpnet.model.network import Network
from inpnet.model.schema import NODE_TABLES
from inpnet.units import Quantity, Units

_SHORTEST = 0.01  # m, also taken for the length of a pump or valve


def device_elevations(layer: Layer, units: Units) -> dict[str, float]:
    """Take a layer of pumps' or valves' elevations [m] out of it, by the nodes at their ends."""
    found: dict[str, float] = {}
    for field in list(layer.fields):
        word, unit = split_header(field)
        factor = unit_factor(unit, Quantity.LENGTH, units)
        if MEANINGS["junctions"].get(word) == "elevation" and factor:
            # A field that cannot be read stays, and is reported as ignored.
            with suppress(ValueError, FloatingPointError), np.errstate(over="raise"):
                levels = (factor * np.array(layer.fields[field], float)).tolist()
                for end in "start", "end":
                    pairs = zip(texts(layer, end), levels, strict=True)
                    found |= {node: level for node, level in pairs if np.isfinite(level)}
                del layer.fields[field]
    return found


def set_elevations(network: Network, heights: dict[str, float]) -> Iterator[str]:
    for table in NODE_TABLES:
        frame = getattr(network, table.name)
        if ids := [id for id in frame.index.tolist() if id in heights]:
            column = "head" if table.name == "reservoirs" else "elevation"
            frame.loc[ids, column] = [heights[id] for id in ids]
            yield f"took the {column} of {table.name} from the drawing: {name_some(ids)}."


def interpolate_elevations(
    network: Network, added: list[str], known: Collection[str]
) -> Iterator[str]:
    """Give each added junction the mean level of its neighbours, weighted by their nearness.

    Along one pipe this is linear interpolation. A junction that reaches no known level gets 0.
    """
    from scipy.sparse import coo_array, csgraph, diags_array
    from scipy.sparse.linalg import spsolve

    levels = pd.concat([network.junctions["elevation"], network.tanks["elevation"]])
    levels = levels[levels.index.isin([*added, *known]) & ~levels.index.duplicated()]
    links = pd.concat(
        [network.pipes, network.pumps[["start", "end"]], network.valves[["start", "end"]]]
    )
    starts, ends = (levels.index.get_indexer(pd.Index(links[end])) for end in ("start", "end"))
    nearness = 1 / np.fmax(links["length"].to_numpy(float), _SHORTEST)
    used = (starts >= 0) & (ends >= 0)
    graph = coo_array((nearness[used], (starts[used], ends[used])), (len(levels),) * 2).tocsr()
    graph = graph + graph.T
    parts = csgraph.connected_components(graph, directed=False)[1]
    is_added = levels.index.isin(added)
    free = is_added & np.isin(parts, parts[~is_added])
    values = np.where(is_added, 0.0, levels.to_numpy())
    if free.any():
        laplacian = (diags_array(graph.sum(axis=1)) - graph).tocsr()
        values[free] = spsolve(laplacian[free][:, free].tocsc(), (graph @ values)[free])
        ids = levels.index[free]
        yield f"interpolated the elevation of added junctions along the pipes: {name_some(ids)}."
    if len(ids := levels.index[is_added & ~free]):
        yield f"added junctions with no elevation to go by are at 0: {name_some(ids)}."
    network.junctions.loc[levels.index[is_added], "elevation"] = values[is_added]
