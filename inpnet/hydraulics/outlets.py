"""Keeping emitters, leaks and pressure-driven demands within their bounds."""

from math import inf

from inpnet.hydraulics.laws import outlet_flow
from inpnet.hydraulics.powers import power
from inpnet.hydraulics.system import ACTIVE, CLOSED, DEMAND, OPEN, System
from inpnet.jit.decorators import kernel

_AT_BOUND = 1e-9  # m³/s


@kernel
def size_demand_outlets(system: System) -> None:
    """Fit each pressure-driven demand to what its junction asks for now."""
    outlets, branches = system.outlets, system.branches
    for outlet in range(len(outlets.most)):
        if outlets.purpose[outlet] == DEMAND:
            k = branches.first_outlet + outlet
            asked = max(system.nodes.requested[branches.start[k]], 0.0)
            if outlets.most[outlet] > 0:
                branches.flow[k] *= asked / outlets.most[outlet]
            outlets.most[outlet] = asked
            outlets.coefficient[outlet] = asked / power(
                outlets.pressure_range[outlet], outlets.exponent[outlet]
            )


@kernel
def bound_outlets(system: System) -> None:
    """Hold or release each outlet as its flow and pressure require.

    An outlet is held dry (CLOSED) or full (ACTIVE) only while both point beyond the bound.
    """
    outlets, branches = system.outlets, system.branches
    for outlet in range(len(outlets.most)):
        k = branches.first_outlet + outlet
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
