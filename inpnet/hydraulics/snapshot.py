"""A solved period packed into one array, so that keeping it costs Python a single copy."""

from math import nan

import numpy as np

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import kernel, unsigned
from inpnet.jit.structs import Floats

# These come first. Then come a block for each of NODE_BLOCKS, and one for each of LINK_BLOCKS.
# Last comes each node's leak, if the model has any.
TIME, ITERATIONS, CONVERGED, CONTINUITY_RESIDUAL, HEADLOSS_RESIDUAL, SCALARS = range(6)
NODE_BLOCKS = "head", "demand", "node_warning"
LINK_BLOCKS = "flow", "diameter", "state", "link_warning"


def new_snapshot(system: System) -> Floats:
    nodes = system.nodes.count
    leaks = blocks(nodes, system.branches.first_outlet)["leak"]
    return np.zeros(leaks.stop if len(system.leaks.node) else leaks.start)


def blocks(nodes: int, links: int) -> dict[str, slice]:
    """Say where each block lies."""
    sizes = dict.fromkeys(NODE_BLOCKS, nodes) | dict.fromkeys(LINK_BLOCKS, links) | {"leak": nodes}
    stops = SCALARS + np.cumsum(list(sizes.values()))
    return {
        name: slice(stop - sizes[name], stop)
        for name, stop in zip(sizes, stops.tolist(), strict=True)
    }


@kernel
def take_snapshot(system: System, snapshot: Floats) -> None:
    nodes, branches, outcome = system.nodes, system.branches, system.outcome
    snapshot[TIME], snapshot[ITERATIONS] = system.clock.time, outcome.iterations
    snapshot[CONVERGED] = outcome.converged
    snapshot[CONTINUITY_RESIDUAL] = outcome.continuity_residual
    snapshot[HEADLOSS_RESIDUAL] = outcome.headloss_residual
    first, count = unsigned(SCALARS), unsigned(nodes.count)
    for i in range(count):
        snapshot[first + i] = nan if nodes.cut_off[i] else nodes.head[i]
        snapshot[first + count + i] = nodes.outflow[i]
        snapshot[first + count + count + i] = nodes.warning[i]
    first, count = first + count + count + count, unsigned(branches.first_outlet)
    for k in range(count):
        snapshot[first + k] = branches.flow[k]
        snapshot[first + count + k] = branches.diameter[k]
        snapshot[first + count + count + k] = branches.state[k]
        snapshot[first + count + count + count + k] = branches.warning[k]
    for i in system.leaks.node:
        snapshot[first + count + count + count + count + i] = nodes.leak[i]
