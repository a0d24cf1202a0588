"""Reviewing which links are open, shut or regulating. Every method shares this logic."""

from math import isnan

from inpnet.hydraulics.conditions import is_constant_power, shutoff_head
from inpnet.hydraulics.connectivity import float_cut_off_heads, head_below, is_empty, update_supply
from inpnet.hydraulics.control_valves import (
    adrift,
    find_anchors,
    flow_valve_state,
    open_overrun_valves,
    open_powerless_valves,
    pass_set_flows,
    pressure_valve_state,
    raise_dry_zones,
)
from inpnet.hydraulics.controls import apply_pressure_controls, same_setting
from inpnet.hydraulics.laws import STALL_FLOW, STALL_HEAD, STILL
from inpnet.hydraulics.residuals import is_balanced
from inpnet.hydraulics.system import (
    ACTIVE,
    CHECK_VALVE,
    CLOSED,
    FCV,
    HEAD_EXCEEDED,
    OPEN,
    PRV,
    PSV,
    PUMP,
    TANK_LIMIT,
    System,
)
from inpnet.hydraulics.tanks import mark_tanks_nearly_at_limits, refuses
from inpnet.jit.decorators import kernel, signed

# How much a review covers. Each includes those before it.
PRESSURE_VALVES, ALL_LINKS, LINKS_AND_CONTROLS = range(3)


@kernel
def review_states(system: System, scope: int, turn: int) -> bool:
    """Set links' states from the present heads and flows, and say if any changed.

    With `turn` ≥ 0 only one link changes, and `turn` picks which. That breaks the cycles in
    which several links keep undoing each other.
    """
    branches, graph = system.branches, system.graph
    if scope == LINKS_AND_CONTROLS and raise_dry_zones(system):
        return True
    float_cut_off_heads(system)
    remember_states(system)
    if scope == PRESSURE_VALVES:
        for k in branches.control_valves:
            if PRV <= branches.kind[k] <= PSV:
                branches.state[k] = pressure_valve_state(system, k)
    if scope == LINKS_AND_CONTROLS:
        mark_tanks_nearly_at_limits(system)
    if scope >= ALL_LINKS:
        for place in range(graph.switchable_count):
            k = signed(graph.switchable[place])
            branches.state[k] = _state_of(system, k, turn >= 0)
    if scope == LINKS_AND_CONTROLS:
        apply_pressure_controls(system)
    if turn >= 0:
        open_overrun_valves(system)
    if count_changes(system) == 0:
        return False
    follow_states(system)
    changes = count_changes(system)
    if changes == 0:  # but a link that was shut and reopened on the way has lost its flow
        return scope == LINKS_AND_CONTROLS and not is_balanced(system)
    if turn >= 0:
        _undo_all_changes_but(system, turn % changes)
        follow_states(system)
    return True


@kernel
def follow_states(system: System) -> None:
    """Make the equations fit the links' states."""
    update_supply(system)
    if _open_reserves(system):
        update_supply(system)
    open_powerless_valves(system)
    pass_set_flows(system)


@kernel
def _open_reserves(system: System) -> bool:
    """Let other links make up what a PSV or FCV has begun to hold back, and say if any opened.

    If nothing anchors the zone below that valve, its heads would sink until one of them did.
    """
    branches, graph, head = system.branches, system.graph, system.nodes.head
    anchors_found = opened = False
    for valve in branches.control_valves:
        began = branches.state[valve] == ACTIVE and graph.state_before[valve] == OPEN
        if not (began and PSV <= branches.kind[valve] <= FCV):
            continue
        anchors_found = anchors_found or find_anchors(system)
        sinking = adrift(system, valve, False)
        for place in range(graph.switchable_count if sinking >= 0 else 0):
            k = signed(graph.switchable[place])
            start, end = branches.start[k], branches.end[k]
            start_sinks = graph.representative[graph.component[start]] == sinking
            end_sinks = graph.representative[graph.component[end]] == sinking
            if branches.state[k] <= CLOSED and start_sinks != end_sinks:
                node = start if start_sinks else end
                solved, head[node] = head[node], -STALL_HEAD
                branches.state[k] = _state_of(system, k, False)
                head[node] = solved
                opened |= branches.state[k] > CLOSED
    return opened


@kernel
def remember_states(system: System) -> None:
    branches, graph = system.branches, system.graph
    for place in range(graph.switchable_count):
        k = graph.switchable[place]
        graph.state_before[k], graph.setting_before[k] = branches.state[k], branches.setting[k]


@kernel
def _has_changed(system: System, k: int) -> bool:
    branches, graph = system.branches, system.graph
    return branches.state[k] != graph.state_before[k] or not same_setting(
        branches.setting[k], graph.setting_before[k]
    )


@kernel
def count_changes(system: System) -> int:
    count = 0
    for place in range(system.graph.switchable_count):
        count += _has_changed(system, system.graph.switchable[place])
    return count


@kernel
def _undo_all_changes_but(system: System, kept: int) -> None:
    branches, graph = system.branches, system.graph
    for place in range(graph.switchable_count):
        k = graph.switchable[place]
        if _has_changed(system, k):
            graph.switches[k] += 1
            if kept != 0:
                branches.state[k] = graph.state_before[k]
                branches.setting[k] = graph.setting_before[k]
            kept -= 1


@kernel
def _state_of(system: System, k: int, lenient: bool) -> int:
    """Lift any temporary closure from a link, and impose it again if its cause remains."""
    branches, head, tolerances = system.branches, system.nodes.head, system.tolerances
    kind, state = branches.kind[k], signed(branches.state[k])
    drop = head[branches.start[k]] - head[branches.end[k]]
    if state < CLOSED:
        state = OPEN if kind == PUMP or isnan(branches.setting[k]) else ACTIVE
    if kind == CHECK_VALVE:
        drop = head[branches.start[k]] - head_below(system, k)
        if drop < -tolerances.state_head or branches.flow[k] < -tolerances.state_flow:
            state = CLOSED
        elif drop > tolerances.state_head:
            state = OPEN
    elif kind == PUMP and state == OPEN and _lacks_head(system, k, lenient):
        state = HEAD_EXCEEDED
    elif PRV <= kind <= PSV:
        state = pressure_valve_state(system, k)
    elif kind == FCV:
        state = flow_valve_state(system, k)
    forward = 1.0 if kind == PUMP else branches.flow[k] if branches.live[k] else drop
    if branches.state[k] == TANK_LIMIT and kind != PUMP:
        forward = _tank_could_fill(system, k) or forward
    if (
        state > CLOSED
        and abs(forward) > STILL
        and (
            refuses(system, branches.start[k], forward < 0)
            or refuses(system, branches.end[k], forward > 0)
        )
    ):
        state = TANK_LIMIT
    elif state > CLOSED and branches.state[k] == TANK_LIMIT and abs(drop) <= tolerances.head:
        cut_off = system.nodes.cut_off  # level heads are no reason to reopen, unless one is a guess
        state = state if cut_off[branches.start[k]] or cut_off[branches.end[k]] else TANK_LIMIT
    return state


@kernel
def _tank_could_fill(system: System, k: int) -> float:
    """Return ±1 for the way in which a link's tank could fill an empty zone, or else 0."""
    start, end = system.branches.start[k], system.branches.end[k]
    if is_empty(system, end) and not refuses(system, start, False):
        return 1.0
    return -1.0 if is_empty(system, start) and not refuses(system, end, False) else 0.0


@kernel
def _lacks_head(system: System, k: int, lenient: bool) -> bool:
    """Is a pump asked for more head than it has?

    A curve that starts above zero flow has no solution between its first head and its true shut-off
    head. Such a pump runs on against a dead end, and in a lenient review.
    """
    branches, head, tolerances = system.branches, system.nodes.head, system.tolerances
    flow, is_powered = branches.flow[k], is_constant_power(system, k)
    if branches.live[k]:
        if is_powered:
            return flow < STALL_FLOW
        if flow < -tolerances.state_flow:
            return True
        if abs(flow) <= STILL or (lenient and flow > 0):
            return False
    if is_powered and is_empty(system, branches.start[k]):
        return True
    downstream = head[branches.end[k]] if is_powered else head_below(system, k)
    return downstream - head[branches.start[k]] > shutoff_head(system, k) + tolerances.state_head
