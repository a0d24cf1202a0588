"""Each device's law with its bounds, as a condition that every method must meet to converge.

A link's flow Q lies between two bounds, and its slack head F is 0 wherever Q is at neither:

    least ≤ Q ≤ most        F ≥ 0 unless Q = most        F ≤ 0 unless Q = least

    link                    least   most      F
    pipe, other valves      −∞      ∞         h(Q) − ΔH
    check valve, pump       0       ∞         h(Q) − ΔH
    FCV                     −∞      setting   h(Q) − ΔH
    PRV                     0       ∞         max(h(Q) − ΔH, H_end − target)
    PSV                     0       ∞         max(h(Q) − ΔH, target − H_start)

A full or empty tank at either end sets a further bound of 0. These tests read heads and flows, and
not the states by which a solver reached them.
"""

from math import inf, isnan

from inpnet.hydraulics.connectivity import head_below, is_empty
from inpnet.hydraulics.control_valves import overshoot
from inpnet.hydraulics.laws import STALL_HEAD
from inpnet.hydraulics.losses import branch_loss, is_held
from inpnet.hydraulics.system import (
    CHECK_VALVE,
    CLOSED,
    CONSTANT_POWER,
    FCV,
    OPEN,
    PRV,
    PSV,
    PUMP,
    System,
)
from inpnet.hydraulics.tanks import refuses
from inpnet.jit.decorators import formula, kernel, signed, unsigned


@kernel
def meets_conditions(system: System) -> bool:
    """Note the worst breaches of the conditions, and say if they are within HTOL and QTOL."""
    branches, graph, tolerances = system.branches, system.graph, system.tolerances
    worst_head, worst_flow = _worst_held_outlet(system), 0.0
    head_margin = tolerances.state_head + tolerances.head
    for place in range(graph.switchable_count):
        k = signed(graph.switchable[place])
        if is_ordered_shut(system, k):
            continue
        head, flow = link_breach(system, k)
        is_breached = head > head_margin or flow > tolerances.state_flow
        if is_breached and PRV <= branches.kind[k] <= FCV and is_forced_open(system, k):
            graph.overrun[k] = True
            head, flow = link_breach(system, k)
            graph.overrun[k] = False
        worst_head, worst_flow = max(worst_head, head), max(worst_flow, flow)
    system.outcome.head_breach, system.outcome.flow_breach = worst_head, worst_flow
    return worst_head <= head_margin and worst_flow <= tolerances.state_flow


@formula
def regulates(system: System, k: int) -> bool:
    """Is this a PRV, PSV or FCV that is held to its setting?"""
    branches = system.branches
    is_set = PRV <= branches.kind[k] <= FCV and not isnan(branches.setting[k])
    return is_set and not system.graph.overrun[k]


@formula
def is_ordered_shut(system: System, k: int) -> bool:
    """Is this link shut whatever the heads? A check valve so shut counts as a PIPE."""
    return system.branches.state[k] == CLOSED and not shuts_itself(system, k)


@formula
def shuts_itself(system: System, k: int) -> bool:
    """Is this a valve that closes against reverse flow: a check valve, or a set PRV or PSV?"""
    kind = system.branches.kind[k]
    return kind == CHECK_VALVE or (PRV <= kind <= PSV and not isnan(system.branches.setting[k]))


@kernel
def flow_bounds(system: System, k: int) -> tuple[float, float]:
    """Return the least and the most that a link may carry, unless it is ordered shut."""
    branches = system.branches
    start, end, kind = branches.start[k], branches.end[k], branches.kind[k]
    least, most = -inf, inf
    if kind == FCV and regulates(system, k):
        most = branches.setting[k]
    if refuses(system, start, False) or refuses(system, end, True):
        most = 0.0
    is_one_way = kind == PUMP or shuts_itself(system, k)
    if is_one_way or refuses(system, start, True) or refuses(system, end, False):
        least = 0.0
    return least, most


@kernel
def link_breach(system: System, k: int) -> tuple[float, float]:
    """Return how far a link is from its condition, in head and in flow."""
    flow, margin = system.branches.flow[k], system.tolerances.state_flow
    least, most = flow_bounds(system, k)
    slack = _slack_head(system, k)
    too_much = slack if flow > least + margin else 0.0
    too_little = -slack if flow < most - margin else 0.0
    return max(max(too_much, too_little), 0.0), max(max(least - flow, flow - most), 0.0)


@kernel
def _slack_head(system: System, k: int) -> float:
    """Return F. A zone that is cut off is taken to be empty, so that any feed to it is noticed."""
    branches, nodes = system.branches, system.nodes
    start, end = branches.start[k], branches.end[k]
    upstream, downstream = nodes.head[start], nodes.head[end]
    if branches.live[k] and not is_held(system, k):
        loss = branches.loss[k]
    elif branches.kind[k] == PUMP:
        loss = -shutoff_head(system, k)
    elif branches.kind[k] > PUMP:
        loss = branch_loss(system, k, branches.flow[k])[0]
    else:
        loss = 0.0
    if not branches.live[k]:
        if nodes.cut_off[start] and nodes.cut_off[end]:
            return 0.0
        if is_empty(system, start):
            upstream = min(downstream, 0.0) - STALL_HEAD
        elif not is_constant_power(system, k):
            downstream = head_below(system, k)
    slack = loss - (upstream - downstream)
    if branches.kind[k] <= PSV and regulates(system, k):
        return max(slack, overshoot(system, k, upstream, downstream))
    return slack


@formula
def is_constant_power(system: System, k: int) -> bool:
    branches = system.branches
    return branches.kind[k] == PUMP and system.pumps.law[k - branches.first_pump] == CONSTANT_POWER


@kernel
def shutoff_head(system: System, k: int) -> float:
    """Return the lift above which a pump that is shut stays shut.

    As in EPANET that is its curve's first head, even if the curve starts above zero flow. At
    constant power there is none, but such a pump stalls against a dead end.
    """
    branches, cut_off = system.branches, system.nodes.cut_off
    if is_constant_power(system, k):
        return STALL_HEAD / 100 if cut_off[branches.start[k]] or cut_off[branches.end[k]] else inf
    return branches.setting[k] * branches.setting[k] * system.pumps.shutoff[k - branches.first_pump]


@kernel
def _worst_held_outlet(system: System) -> float:
    branches, outlets, worst = system.branches, system.outlets, 0.0
    for outlet in range(unsigned(len(outlets.most))):
        k = unsigned(branches.first_outlet) + outlet
        if branches.live[k] and branches.state[k] != OPEN:
            pressure = system.nodes.head[branches.start[k]] - outlets.threshold[outlet]
            is_dry = branches.state[k] == CLOSED
            worst = max(worst, pressure if is_dry else outlets.pressure_range[outlet] - pressure)
    return worst


@kernel
def is_forced_open(system: System, k: int) -> bool:
    """Do fixed demands or inflows on one side of an open valve leave it no way to throttle?"""
    is_open = system.branches.state[k] == OPEN and system.branches.live[k]
    return is_open and (_has_no_relief(system, k, True) or _has_no_relief(system, k, False))


@kernel
def _has_no_relief(system: System, valve: int, below: bool) -> bool:
    """Search one side of a valve for anything that could make up for a smaller flow through it."""
    branches, graph, outlets = system.branches, system.graph, system.outlets
    side, near, far = graph.anchored, branches.end[valve], branches.start[valve]
    near, far = (near, far) if below else (far, near)
    for component in range(graph.component_count):
        side[component] = component == graph.component[near]
    has_grown = True
    while has_grown:
        has_grown = False
        for place in range(graph.switchable_count):
            k = signed(graph.switchable[place])
            start, end = graph.component[branches.start[k]], graph.component[branches.end[k]]
            if k != valve and side[start] != side[end] and _yields(system, k, side[end], below):
                side[start] = side[end] = has_grown = True
    for component in range(graph.component_count):
        if side[component] and graph.has_fixed_head[component]:
            return False
    for outlet in range(len(outlets.most)):
        k = branches.first_outlet + outlet
        bound = outlets.least[outlet] if below else outlets.most[outlet]
        if side[graph.component[branches.start[k]]] and branches.flow[k] != bound:
            return False
    return not side[graph.component[far]]


@kernel
def _yields(system: System, k: int, at_end: bool, sinking: bool) -> bool:
    """Would a link's flow change if the head at one of its ends sank, or rose, without limit?"""
    branches, head, tolerances = system.branches, system.nodes.head, system.tolerances
    if is_ordered_shut(system, k):
        return False
    least, most = flow_bounds(system, k)
    if at_end != sinking:
        return branches.flow[k] > least + tolerances.state_flow
    if branches.kind[k] == (PSV if sinking else PRV) and regulates(system, k):
        past = overshoot(system, k, head[branches.start[k]], head[branches.end[k]])
        if past >= -tolerances.state_head:
            return False
    return branches.flow[k] < most - tolerances.state_flow
