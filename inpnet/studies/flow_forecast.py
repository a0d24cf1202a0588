"""A close guess at a hydrant's available flow, for about the cost of one solve.

The fire flow is one more unknown in Newton's method. After each step, the same factor gives the
fall of every head for a unit of fire flow, and the flow moves to where the first limit is reached.
"""

from math import inf, nan

from inpnet.hydraulics import ldl
from inpnet.hydraulics.link_states import ALL_LINKS, review_states
from inpnet.hydraulics.newton import iterate_once
from inpnet.hydraulics.powers import power
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import formula, kernel, signed, unsigned
from inpnet.jit.structs import Floats
from inpnet.studies.baseline import Period

FIRST_FLOW = 0.03  # m³/s
EXPONENT = 1.852  # heads fall about in proportion to this power of the flow
_MOST_STEPS = 15
_MOST_GROWTH = 30.0  # of the flow in one step, up or down
_CLOSE = 1e-3  # of the flow. The error left after such a step is about its square.


@kernel
def forecast_flow(period: Period, hydrant: int, capacity: Floats, max_flow: float) -> float:
    """Return the flow and leave the system near its solution, or else return NaN.

    No control acts meanwhile, and only a full solve at that flow proves anything.
    """
    system, nodes = period.system, period.system.nodes
    flow = min(FIRST_FLOW, max_flow)
    _draw(system, hydrant, flow)
    for step in range(_MOST_STEPS):
        iterate_once(system)
        if nodes.cut_off[hydrant]:
            break
        _find_falls(system, hydrant)
        by_head = 1 + EXPONENT * _room_in_heads(period, hydrant) / flow
        growth = power(min(max(by_head, 1e-30), 1e30), 1 / EXPONENT)
        growth = min(growth, 1 + _room_in_pipes(system, capacity) / flow)
        change = min(flow * min(max(growth, 1 / _MOST_GROWTH), _MOST_GROWTH), max_flow) - flow
        _draw(system, hydrant, change)
        _spread(system, change)
        flow += change
        is_near = step > 0 and abs(change) < 0.1 * flow
        if is_near and review_states(system, signed(ALL_LINKS), signed(-1)):
            continue
        if is_near and abs(change) < _CLOSE * flow:
            return min(flow, max_flow)
    return nan


@kernel
def _draw(system: System, hydrant: int, flow: float) -> None:
    system.nodes.requested[hydrant] += flow
    system.nodes.demand[hydrant] += flow


@kernel
def _find_falls(system: System, hydrant: int) -> None:
    """Leave in the factor's `rhs` how far each head falls for a unit of flow at the hydrant."""
    factor = system.factor
    for row in range(unsigned(len(factor.rhs))):
        factor.rhs[row] = 0.0
    factor.rhs[factor.position[hydrant]] = 1.0
    ldl.substitute(factor, factor.rhs)


@formula
def _flow_gain(system: System, k: int) -> float:
    factor = system.factor
    return factor.conductance[k] * (factor.rhs[factor.end_row[k]] - factor.rhs[factor.start_row[k]])


@kernel
def _room_in_heads(period: Period, hydrant: int) -> float:
    """Return the further flow at which the first head would reach its minimum."""
    head, factor, room = period.system.nodes.head, period.system.factor, 1e30
    least_fall = 1e-6 * factor.rhs[factor.position[hydrant]]
    for i in range(unsigned(len(period.min_head))):
        fall, spare = factor.rhs[factor.position[i]], head[i] - period.min_head[i]
        if spare < room * fall and fall > least_fall and (period.is_customer[i] or i == hydrant):
            room = spare / fall
    return room


@kernel
def _room_in_pipes(system: System, capacity: Floats) -> float:
    room = inf
    for k in range(len(capacity)):
        gain = _flow_gain(system, k)
        if abs(gain) > 1e-6:
            bound = capacity[k] if gain > 0 else -capacity[k]
            room = min(room, (bound - system.branches.flow[k]) / gain)
    return room


@kernel
def _spread(system: System, change: float) -> None:
    """Move the heads and flows along their tangents, for a change in the fire flow."""
    nodes, branches, factor = system.nodes, system.branches, system.factor
    for i in range(unsigned(nodes.junction_count)):
        nodes.head[i] -= change * factor.rhs[factor.position[i]]
    for k in range(unsigned(branches.first_outlet)):
        branches.flow[k] += change * _flow_gain(system, k)
