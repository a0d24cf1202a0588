"""PRVs, PSVs and FCVs: when they regulate, and what they then pass.

An active PRV, PSV or FCV passes a flow that does not depend on the head across it. So each of its
sides needs an anchor: a fixed or regulated head, or an outlet. Without one, demands alone decide
the flow, and the valve has to stand open.
"""

from math import inf, isnan

from inpnet.hydraulics.connectivity import head_below, join, root_of
from inpnet.hydraulics.laws import STALL_HEAD, STILL
from inpnet.hydraulics.losses import is_held
from inpnet.hydraulics.system import ACTIVE, CLOSED, FCV, OPEN, PRV, PSV, System
from inpnet.jit.decorators import formula, kernel, signed


@formula
def holds_head(system: System, k: int) -> bool:
    """Is this a PRV or PSV that is fixing a node's head now?"""
    branches = system.branches
    return branches.state[k] == ACTIVE and branches.live[k] and PRV <= branches.kind[k] <= PSV


@formula
def regulated_node(system: System, k: int) -> int:
    branches = system.branches
    return branches.end[k] if branches.kind[k] == PRV else branches.start[k]


@formula
def target_head(system: System, k: int) -> float:
    return system.nodes.elevation[regulated_node(system, k)] + system.branches.setting[k]


@formula
def overshoot(system: System, k: int, upstream: float, downstream: float) -> float:
    """Return how far a PRV's outlet is above its target, or a PSV's inlet below it."""
    target = target_head(system, k)
    return downstream - target if system.branches.kind[k] == PRV else target - upstream


@kernel
def pass_regulated_flows(system: System, extrapolate: bool) -> None:
    """Give each active PRV and PSV the flow that balances the node it regulates.

    That changes the heads on its other side. Where pipes bypass the valve they change its flow in
    turn, which converges slowly, and a secant through the last two iterations hurries it.
    """
    nodes, branches = system.nodes, system.branches
    for k in branches.control_valves:
        if holds_head(system, k):
            node = regulated_node(system, k)
            surplus = -nodes.demand[node]
            for place in range(nodes.first_incident[node], nodes.first_incident[node + 1]):
                other = nodes.incident[place]
                surplus += branches.flow[other] * (1 if branches.end[other] == node else -1)
            valve, flow = k - branches.first_valve, branches.flow[k]
            correction = -surplus if branches.kind[k] == PRV else surplus
            gain = (flow - branches.tried_flow[valve]) / (
                branches.tried_correction[valve] - correction
            )
            branches.tried_flow[valve], branches.tried_correction[valve] = flow, correction
            if extrapolate and gain > 1.2:  # but no great leap unless it is small beside the flow
                correction *= min(gain, max(30.0, abs(flow / correction) / 2), 1e5)
            branches.flow[k] += correction


@kernel
def pressure_valve_state(system: System, k: int) -> int:
    """Return the state that a PRV or PSV should take at the present heads and flow."""
    branches, head = system.branches, system.nodes.head
    state, flow, margin = branches.state[k], branches.flow[k], system.tolerances.state_head
    if isnan(branches.setting[k]):
        return state
    if state != CLOSED and flow < -system.tolerances.state_flow:
        return CLOSED
    # A PSV is a PRV seen in a mirror, so measure from the target towards the throttled side.
    upstream, downstream = head[branches.start[k]], head_below(system, k)
    past = overshoot(system, k, upstream, downstream)
    in_hand = past + upstream - downstream
    if state == ACTIVE:
        return OPEN if in_hand - branches.minor[k] * flow * flow < -margin else ACTIVE
    if state == OPEN:
        is_idle = branches.kind[k] == PRV and branches.live[k] and abs(flow) <= STILL
        return OPEN if past < margin else CLOSED if is_idle else ACTIVE
    if upstream - downstream <= margin or past >= -margin:
        return CLOSED
    return OPEN if in_hand < -margin else ACTIVE


@kernel
def flow_valve_state(system: System, k: int) -> int:
    """An FCV that lacks the head to pass its setting stands open."""
    branches, head, tolerances = system.branches, system.nodes.head, system.tolerances
    state, flow = branches.state[k], branches.flow[k]
    if isnan(branches.setting[k]) or not branches.live[k]:
        return state
    drop = head[branches.start[k]] - head[branches.end[k]]
    if drop < -tolerances.state_head or flow < -tolerances.state_flow:
        return OPEN
    if state == ACTIVE:
        return OPEN if drop < branches.minor[k] * flow * flow - tolerances.state_head else ACTIVE
    return ACTIVE if flow > branches.setting[k] + tolerances.continuity else OPEN


@kernel
def pass_set_flows(system: System) -> None:
    branches = system.branches
    for k in branches.control_valves:
        if branches.kind[k] == FCV and branches.state[k] == ACTIVE and branches.live[k]:
            branches.flow[k] = branches.setting[k]


_MOST_SWITCHES = 16


@kernel
def open_powerless_valves(system: System) -> None:
    """Open active valves until all the rest are anchored.

    Of two in series, the one that has just become active goes on regulating if it can, because its
    limit is the one that was passed.
    """
    branches, graph = system.branches, system.graph
    valves = branches.control_valves
    for k in valves:
        graph.gave_way[k] = False
    while find_anchors(system):
        chosen = -1
        for k in valves:
            if adrift(system, k, True) >= 0 or adrift(system, k, False) >= 0:
                chosen = k
                if graph.state_before[k] != ACTIVE:
                    chosen = _rival_of(system, k)
                    graph.gave_way[chosen] = chosen != k
                    break
        if chosen < 0:
            return
        branches.state[chosen] = OPEN
        if graph.state_before[chosen] != ACTIVE:  # so its rivals gave way for nothing
            for k in valves:
                if graph.gave_way[k]:
                    branches.state[k], graph.gave_way[k] = ACTIVE, False


@kernel
def open_overrun_valves(system: System) -> None:
    """Give up on a PSV or FCV that starves a fixed demand whenever it regulates.

    Either the heads below it sink without limit, or what else fed that demand keeps running dry.
    """
    branches, switches = system.branches, system.graph.switches
    for k in branches.control_valves:
        if PSV <= branches.kind[k] <= FCV and branches.state[k] == ACTIVE and branches.live[k]:
            if system.nodes.head[branches.end[k]] < -STALL_HEAD:
                switches[k] += _MOST_SWITCHES // 2
            if switches[k] >= _MOST_SWITCHES:
                branches.state[k] = OPEN


@kernel
def find_anchors(system: System) -> bool:
    """Group the components that no active valve parts, and mark the groups with a fixed head.

    Return False if no valve is active.
    """
    branches, graph = system.branches, system.graph
    group, any_active = graph.representative, False
    for k in branches.control_valves:
        any_active |= branches.live[k] and is_held(system, k)
    if not any_active:
        return False
    for component in range(graph.component_count):
        group[component], graph.anchored[component] = component, False
    for place in range(graph.switchable_count):
        k = signed(graph.switchable[place])
        if branches.live[k] and not is_held(system, k):
            join(group, graph.component[branches.start[k]], graph.component[branches.end[k]])
    for component in range(graph.component_count):
        group[component] = root_of(group, group[component])
        graph.anchored[group[component]] |= (
            graph.has_fixed_head[component] or graph.floor[component] < inf
        )
    for k in branches.control_valves:
        if holds_head(system, k):
            graph.anchored[group[graph.component[regulated_node(system, k)]]] = True
    return True


@kernel
def raise_dry_zones(system: System) -> bool:
    """Give a head to each zone that active valves feed with nothing, and say if any has moved.

    Any head at which its outlets are dry would do. EPANET's is the highest.
    """
    nodes, branches, graph = system.nodes, system.branches, system.graph
    if not len(system.outlets.most) or not find_anchors(system):
        return False
    group, rise = graph.representative, graph.zone_head
    for component in range(graph.component_count):
        rise[component] = inf
    for component in range(graph.component_count):
        if graph.has_fixed_head[component]:
            rise[group[component]] = 0.0
    for k in branches.control_valves:
        if holds_head(system, k):
            rise[group[graph.component[regulated_node(system, k)]]] = 0.0
    for k in range(branches.first_outlet, branches.count):
        if branches.live[k]:
            i, threshold = branches.start[k], system.outlets.threshold[k - branches.first_outlet]
            zone = group[graph.component[i]]
            is_dry = branches.state[k] == CLOSED
            rise[zone] = min(rise[zone], threshold - nodes.head[i] if is_dry else 0.0)
    has_moved = False
    for i in range(nodes.junction_count):
        by = rise[group[graph.component[i]]]
        if system.tolerances.state_head < by < inf:
            nodes.head[i] += by
            has_moved = True
    return has_moved


@kernel
def adrift(system: System, k: int, upstream: bool) -> int:
    """Return the unanchored group on one side of an active valve, or -1."""
    branches, graph = system.branches, system.graph
    if not (branches.live[k] and is_held(system, k)):
        return -1
    group = graph.representative[
        graph.component[branches.start[k] if upstream else branches.end[k]]
    ]
    return -1 if graph.anchored[group] else group


@kernel
def _rival_of(system: System, newcomer: int) -> int:
    """Return a valve already active in series with a newly active one, or else the newcomer."""
    above, below = adrift(system, newcomer, True), adrift(system, newcomer, False)
    for k in system.branches.control_valves:
        if system.graph.state_before[k] == ACTIVE and (
            (above >= 0 and adrift(system, k, False) == above)
            or (below >= 0 and adrift(system, k, True) == below)
        ):
            return k
    return newcomer
