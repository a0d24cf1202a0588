"""Simple controls: when they fire, and when they next will."""

from math import isnan

from inpnet.hydraulics.system import (
    ABOVE,
    AT_CLOCKTIME,
    AT_TIME,
    CLOSED,
    FIRST_CONTROL,
    OPEN,
    System,
)
from inpnet.hydraulics.tanks import seconds_to_volume, volume_at
from inpnet.jit.decorators import formula, kernel
from inpnet.units import DAY


@formula
def same_setting(one: float, other: float) -> bool:
    return one == other or (isnan(one) and isnan(other))


@formula
def ordered_state(system: System, k: int) -> int:
    """Return a link's state as controls see it: for a held link, the one that awaits it."""
    branches = system.branches
    return branches.deferred_state[k] if branches.held[k] else branches.state[k]


@formula
def ordered_setting(system: System, k: int) -> float:
    branches = system.branches
    return branches.deferred_setting[k] if branches.held[k] else branches.setting[k]


@formula
def give_order(system: System, k: int, state: int, setting: float, cause: int) -> None:
    """Change a link, or defer the change if the link is held."""
    branches = system.branches
    if branches.held[k]:
        branches.deferred_state[k], branches.deferred_setting[k] = state, setting
    else:
        branches.state[k], branches.setting[k], branches.cause[k] = state, setting, cause


@kernel
def apply_timed_and_level_controls(system: System) -> None:
    """Fire, in order, the controls that do not depend on the solution."""
    controls = system.controls
    for control in range(len(controls.link)):
        if not _watches_junction(system, control) and _is_due(system, control):
            k = controls.link[control]
            standing = CLOSED if ordered_state(system, k) <= CLOSED else OPEN
            if _differs(system, control, standing):
                _fire(system, control)


@kernel
def apply_pressure_controls(system: System) -> None:
    """Fire, in order, the controls on junction pressures."""
    controls = system.controls
    for control in range(len(controls.link)):
        if _watches_junction(system, control) and _is_due(system, control):
            k = controls.link[control]
            # Whatever the hydraulics have made of an order, repeating it changes nothing.
            standing = CLOSED if ordered_state(system, k) == CLOSED else OPEN
            if not isnan(controls.setting[control]):
                standing = controls.state[control]
            if _differs(system, control, standing):
                _fire(system, control)


@kernel
def seconds_to_next_control(system: System, step: int) -> int:
    """Shorten a step to end when a timed or tank-level control will next change its link."""
    controls, clock, nodes = system.controls, system.clock, system.nodes
    for control in range(len(controls.link)):
        k, trigger, node = controls.link[control], controls.trigger[control], controls.node[control]
        if not _differs(system, control, int(ordered_state(system, k))):
            continue
        if system.branches.held[k] and trigger >= ABOVE:  # only a time would be missed
            continue
        value, wait = controls.value[control], 0
        if trigger == AT_TIME:
            wait = int(value) - clock.time
        elif trigger == AT_CLOCKTIME:
            wait = (int(value) - clock.time - clock.start_clocktime) % DAY
        elif node >= nodes.first_tank and (nodes.inflow[node] > 0) == (trigger == ABOVE):
            tank = node - nodes.first_tank
            wait = seconds_to_volume(system, tank, volume_at(system, tank, value))
        if 0 < wait < step:
            step = wait
    return step


@formula
def _watches_junction(system: System, control: int) -> bool:
    controls = system.controls
    is_level = controls.trigger[control] >= ABOVE
    return is_level and controls.node[control] < system.nodes.junction_count


@kernel
def _is_due(system: System, control: int) -> bool:
    controls, clock, nodes = system.controls, system.clock, system.nodes
    trigger, value = controls.trigger[control], controls.value[control]
    if trigger == AT_TIME:
        return clock.time == value
    if trigger == AT_CLOCKTIME:
        return (clock.time + clock.start_clocktime) % DAY == value
    node = controls.node[control]
    over, margin = nodes.head[node] - value, system.tolerances.state_head
    if node >= nodes.first_tank:  # within a second's flow, since steps are whole seconds
        tank = node - nodes.first_tank
        over = system.tanks.volume[tank] - volume_at(system, tank, value)
        margin = abs(nodes.inflow[node]) + 1e-12 * system.tanks.max_volume[tank]
    return over >= -margin if trigger == ABOVE else over <= margin


@kernel
def _differs(system: System, control: int, state: int) -> bool:
    controls = system.controls
    setting = ordered_setting(system, controls.link[control])
    return state != controls.state[control] or not same_setting(setting, controls.setting[control])


@kernel
def _fire(system: System, control: int) -> None:
    controls = system.controls
    state, setting = controls.state[control], controls.setting[control]
    give_order(system, controls.link[control], state, setting, FIRST_CONTROL + control)
