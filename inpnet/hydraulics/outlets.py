"""Keeping emitters, leaks and pressure-driven demands within their bounds."""

from math import inf

from inpnet.hydraulics.laws import outlet_flow
from inpnet.hydraulics.system import ACTIVE, CLOSED, DEMAND, OPEN, System
from inpnet.jit.decorators import kernel, unsigned

_AT_BOUND = 1e-9  # m³/s
_LEAST_CHORD = 1e-6  # m: a shorter one is as good as the tangent, and would suffer from rounding


@kernel
def size_demand_outlets(system: System) -> None:
    """Fit each pressure-driven demand to what its junction asks for now."""
    outlets, branches = system.outlets, system.branches
    for outlet in range(unsigned(len(outlets.most))):
        if outlets.purpose[outlet] == DEMAND:
            k = unsigned(branches.first_outlet) + outlet
            asked = max(system.nodes.requested[branches.start[k]], 0.0)
            if outlets.most[outlet] > 0:
                branches.flow[k] *= asked / outlets.most[outlet]
            outlets.most[outlet] = asked
            outlets.coefficient[outlet] = asked / outlet_flow(
                outlets.pressure_range[outlet], 1.0, outlets.exponent[outlet]
            )


@kernel
def aim_outlets(system: System) -> None:
    """Linearise each outlet along the chord from its flow to the flow that its pressure gives.

    Where the head stays put, one step then lands on the law. The tangent would overshoot, and
    demands that rise over a narrow range of pressure would flip together between none and all.
    """
    branches, outlets, head = system.branches, system.outlets, system.nodes.head
    for outlet in range(unsigned(len(outlets.most))):
        k = unsigned(branches.first_outlet) + outlet
        excess = branches.excess[k]
        if abs(excess) > _LEAST_CHORD:
            pressure = head[branches.start[k]] - outlets.threshold[outlet]
            flow = outlet_flow(pressure, outlets.coefficient[outlet], outlets.exponent[outlet])
            flow = min(max(flow, outlets.least[outlet]), outlets.most[outlet])
            chord = (flow - branches.flow[k]) / excess
            if chord > 0:
                branches.conductance[k] = chord


@kernel
def bound_outlets(system: System) -> None:
    """Hold or release each outlet as its flow and pressure require.

    An outlet is held dry (CLOSED) or full (ACTIVE) only while both point beyond the bound.
    """
    outlets, branches = system.outlets, system.branches
    for outlet in range(unsigned(len(outlets.most))):
        k = unsigned(branches.first_outlet) + outlet
        if not branches.live[k]:
            continue
        least, most, flow = outlets.least[outlet], outlets.most[outlet], branches.flow[k]
        pressure = system.nodes.head[branches.start[k]] - outlets.threshold[outlet]
        exponent, state = outlets.exponent[outlet], OPEN
        # The tangent to p(Q) is a poor guide at Q = 0, and everywhere if that curve is concave.
        if exponent > 1 or (flow <= least and pressure > 0 and most == inf):
            flow = outlet_flow(pressure, outlets.coefficient[outlet], exponent)
        if flow <= least + _AT_BOUND and pressure <= 0:
            state, flow = CLOSED, least
        elif flow >= most - _AT_BOUND and pressure >= outlets.pressure_range[outlet]:
            state, flow = ACTIVE, most
        branches.state[k], branches.flow[k] = state, min(max(flow, least), most)
