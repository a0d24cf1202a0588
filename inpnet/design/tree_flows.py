"""The flows of a branched network, which follow from continuity alone."""

from collections.abc import Mapping
from math import isfinite
from numbers import Real

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from inpnet.errors import InpnetError, name_some
from inpnet.hydraulics.structs import Floats, Ints
from inpnet.model.connectivity import components
from inpnet.model.network import Network


def refuse_unless_plain_pipes(network: Network) -> None:
    """Refuse whatever makes a flow depend on the diameters, or a head on more than friction."""
    pipes, junctions = network.pipes, network.junctions
    obstacles = {
        "pumps": network.pumps.index,
        "valves": network.valves.index,
        "emitters": junctions.index[junctions["emitter"] > 0],
        "leaks": pipes.index[(pipes["leak_area"] > 0) | (pipes["leak_expansion"] > 0)],
    }
    found = [f"{kind} ({name_some(ids)})" for kind, ids in obstacles.items() if len(ids)]
    found += ["pressure-driven demands"] * (network.options.demand_model == "PDA")
    if found:
        raise InpnetError(
            f"A least-cost tree has only pipes and fixed demands, but this has {', '.join(found)}. "
            "Size it from a catalogue instead."
        )
    if (unmeasured := pipes["length"].isna()).any():
        raise InpnetError(f"Give a length to {name_some(pipes.index[unmeasured])}.")


def tree_flows(
    nodes: list[str],
    ends: tuple[Ints, Ints],
    demand: Floats,
    deliveries: Mapping[str, float],
) -> Floats:
    """Return each pipe's flow from start to end. `demand` is NaN at reservoirs and tanks."""
    start, end = ends
    part = components(len(nodes), start, end)
    if loops := len(start) - len(nodes) + len(np.unique(part)):
        raise InpnetError(
            f"The network is not a tree: its open pipes form {loops} loop{'s' * (loops > 1)}. "
            "Close a pipe in each, or size it from a catalogue instead."
        )
    drawn = _with_deliveries(nodes, demand, deliveries)
    sources = np.flatnonzero(np.isnan(drawn))
    source_count = np.bincount(part[sources], minlength=len(nodes))[part]
    if len(rivals := sources[source_count[sources] > 1]):
        names = name_some(nodes[at] for at in rivals)
        raise InpnetError(f"Give the flow delivered to all but one of {names}, or none is known.")
    if len(unfed := np.flatnonzero(source_count == 0)):
        raise InpnetError(
            f"Nothing supplies {name_some(nodes[at] for at in unfed)}. Each part of the network "
            "needs one reservoir or tank whose delivery is not given."
        )

    root = len(nodes)  # stands above every source, so that one walk covers all parts
    links = np.append(start, sources), np.append(end, np.full(len(sources), root))
    graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(root + 1, root + 1))
    order, parent = breadth_first_order(graph.tocsr(), root, directed=False)
    beyond = np.append(np.nan_to_num(drawn), 0.0)
    for node in order[:0:-1]:
        beyond[parent[node]] += beyond[node]
    flow = np.where(parent[end] == start, beyond[end], -beyond[start])
    return np.where(np.abs(flow) > 1e-12 * np.nansum(np.abs(drawn)), flow, 0.0)


def _with_deliveries(nodes: list[str], demand: Floats, deliveries: Mapping[str, float]) -> Floats:
    drawn = demand.copy()
    stores = {nodes[at]: at for at in np.flatnonzero(np.isnan(demand))}
    for node, flow in deliveries.items():
        if node not in stores:
            raise InpnetError(
                f'"{node}" is not a reservoir or tank. Deliveries go to {name_some(stores)}.'
            )
        if not isinstance(flow, Real) or not isfinite(flow):
            raise InpnetError(f'The delivery to "{node}" must be a number, not {flow!r}.')
        drawn[stores[node]] = flow
    return drawn
