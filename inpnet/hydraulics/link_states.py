"""Reviewing which links are open, shut or regulating. Every method shares this logic."""

from math import isnan

import numpy as np

from inpnet.hydraulics.compiling import kernel
from inpnet.hydraulics.controls import apply_pressure_controls, same_setting
from inpnet.hydraulics.laws import STALL_HEAD, TINY_FLOW
from inpnet.hydraulics.regulators import (
    flow_valve_state,
    open_powerless_regulators,
    pressure_valve_state,
)
from inpnet.hydraulics.supply import float_cut_off_heads, update_supply
from inpnet.hydraulics.system import (
    ACTIVE,
    CHECK_VALVE,
    CLOSED,
    CONSTANT_POWER,
    FCV,
    HEAD_EXCEEDED,
    OPEN,
    PRV,
    PSV,
    PUMP,
    TANK_LIMIT,
    System,
)
from inpnet.hydraulics.tanks import mark_tanks_nearly_at_limits

# How much a review covers. Each includes those before it.
PRESSURE_VALVES, ALL_LINKS, LINKS_AND_CONTROLS = range(3)

_STILL = 1e-9  # m³/s or m: too little to say which way water moves


@kernel
def review_states(system: System, scope: int, turn: int) -> bool:
    """Set links' states from the present heads and flows, and say if any changed.

    With `turn` ≥ 0 only one link changes, and `turn` picks which. That breaks the cycles in
    which several links keep undoing each other.
    """
    branches, supply = system.branches, system.supply
    float_cut_off_heads(system)
    remember_states(system)
    for k in range(branches.first_valve, branches.first_outlet):
        if PRV <= branches.kind[k] <= PSV:
            branches.state[k] = pressure_valve_state(system, k)
    if scope == LINKS_AND_CONTROLS:
        mark_tanks_nearly_at_limits(system)
    if scope >= ALL_LINKS:
        for gate in range(supply.gate_count):
            k = np.int64(supply.gates[gate])
            branches.state[k] = _state_of(system, k, turn >= 0)
    if scope == LINKS_AND_CONTROLS:
        apply_pressure_controls(system)
    if _count_changes(system) == 0:
        return False
    if turn >= 0:
        open_powerless_regulators(system)
        _undo_all_changes_but(system, turn % max(_count_changes(system), 1))
    follow_states(system)
    return _count_changes(system) > 0


@kernel
def follow_states(system: System) -> None:
    """Make the equations fit the links' states."""
    update_supply(system)
    open_powerless_regulators(system)


@kernel
def remember_states(system: System) -> None:
    branches, supply = system.branches, system.supply
    for gate in range(supply.gate_count):
        k = supply.gates[gate]
        supply.state_before[k], supply.setting_before[k] = branches.state[k], branches.setting[k]


@kernel
def _has_changed(system: System, k: int) -> bool:
    branches, supply = system.branches, system.supply
    return branches.state[k] != supply.state_before[k] or not same_setting(
        branches.setting[k], supply.setting_before[k]
    )


@kernel
def _count_changes(system: System) -> int:
    count = 0
    for gate in range(system.supply.gate_count):
        count += _has_changed(system, system.supply.gates[gate])
    return count


@kernel
def _undo_all_changes_but(system: System, kept: int) -> None:
    branches, supply = system.branches, system.supply
    for gate in range(supply.gate_count):
        k = supply.gates[gate]
        if _has_changed(system, k):
            supply.switches[k] += 1
            if kept != 0:
                branches.state[k] = supply.state_before[k]
                branches.setting[k] = supply.setting_before[k]
            kept -= 1


@kernel
def _state_of(system: System, k: int, lenient: bool) -> int:
    """Lift any temporary closure from a link, and impose it again if its cause remains."""
    branches, head, tolerances = system.branches, system.nodes.head, system.tolerances
    kind, state = branches.kind[k], np.int64(branches.state[k])
    drop = head[branches.start[k]] - head[branches.end[k]]
    if state < CLOSED:
        state = OPEN if kind == PUMP or isnan(branches.setting[k]) else ACTIVE
    if kind == CHECK_VALVE:
        if drop < -tolerances.state_head or branches.flow[k] < -tolerances.state_flow:
            state = CLOSED
        elif drop > tolerances.state_head:
            state = OPEN
    elif kind == PUMP and state == OPEN and _lacks_head(system, k, -drop, lenient):
        state = HEAD_EXCEEDED
    elif kind == FCV:
        state = flow_valve_state(system, k)
    forward = 1.0 if kind == PUMP else branches.flow[k] if branches.live[k] else drop
    if state > CLOSED and (
        _tank_refuses(system, branches.start[k], -forward)
        or _tank_refuses(system, branches.end[k], forward)
    ):
        state = TANK_LIMIT
    return state


@kernel
def _lacks_head(system: System, k: int, lift: float, lenient: bool) -> bool:
    """Is a pump asked for more head than it has?

    A curve that starts above zero flow has no answer between its first head and its true shut-off
    head. A lenient review lets such a pump run on.
    """
    branches, cut_off = system.branches, system.nodes.cut_off
    pump, speed = k - branches.first_pump, branches.setting[k]
    if lenient and branches.live[k] and branches.flow[k] > 0:
        return False
    if system.pumps.law[pump] != CONSTANT_POWER:
        return lift > speed * speed * system.pumps.shutoff[pump] + system.tolerances.state_head
    if branches.live[k]:
        return branches.flow[k] < TINY_FLOW
    dead_end = cut_off[branches.start[k]] or cut_off[branches.end[k]]
    return dead_end and lift > STALL_HEAD / 100


@kernel
def _tank_refuses(system: System, node: int, inflow: float) -> bool:
    tanks, tank = system.tanks, node - system.nodes.first_tank
    if tank < 0:
        return False
    if inflow > _STILL:
        return tanks.full[tank] and not tanks.overflows[tank]
    return inflow < -_STILL and tanks.empty[tank]
