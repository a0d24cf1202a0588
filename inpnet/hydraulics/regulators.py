"""PRVs, PSVs and FCVs: when they regulate, and what they then pass."""

from math import isnan

from inpnet.hydraulics.compiling import formula, kernel
from inpnet.hydraulics.supply import head_below
from inpnet.hydraulics.system import ACTIVE, CLOSED, FCV, OPEN, PRV, PSV, System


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


@kernel
def pass_regulated_flows(system: System, extrapolate: bool) -> None:
    """Give each active PRV and PSV the flow that balances the node it regulates.

    The valve's other side sees that flow only in the next trial. Where pipes bypass the valve this
    converges slowly, and a secant through the last two trials hurries it.
    """
    nodes, branches = system.nodes, system.branches
    for k in branches.regulators:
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
    target = target_head(system, k)
    if branches.kind[k] == PRV:
        in_hand, overshoot = upstream - target, downstream - target
    else:
        in_hand, overshoot = target - downstream, target - upstream
    if state == ACTIVE:
        return OPEN if in_hand - branches.minor[k] * flow * flow < -margin else ACTIVE
    if state == OPEN:
        return ACTIVE if overshoot >= margin else OPEN
    if upstream - downstream <= margin or overshoot >= -margin:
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
    for k in branches.regulators:
        if branches.kind[k] == FCV and branches.state[k] == ACTIVE and branches.live[k]:
            branches.flow[k] = branches.setting[k]
