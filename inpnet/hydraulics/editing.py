"""Changing a system between solves."""

from collections.abc import Callable, Mapping
from functools import cache
from math import inf, isnan
from typing import Annotated

import numpy as np
from numba import float64

from inpnet.hydraulics.build.logic import order_for
from inpnet.hydraulics.build.patterns_curves import starts
from inpnet.hydraulics.system import (
    ABOVE,
    ACTIVE,
    BY_USER,
    CHECK_VALVE,
    CLOSED,
    OPEN,
    PIPE,
    PUMP,
    System,
)
from inpnet.hydraulics.tanks import volume_at
from inpnet.jit.decorators import entry, machine_code, signed
from inpnet.jit.structs import Floats


@entry
def start_cold(system: System) -> None:
    """Forget the flows and heads of a failed solve, which would spoil the next."""
    nodes, branches = system.nodes, system.branches
    for k in range(branches.count):
        branches.live[k] &= k < branches.first_outlet
        branches.flow[k] = branches.first_flow[k] if branches.live[k] else 0.0
    for i in range(nodes.count):
        nodes.inflow[i] = 0.0
        if i < nodes.junction_count:
            nodes.head[i] = nodes.head[nodes.junction_count]
    system.outcome.is_cold, system.pipes.are_current = True, False


def order_link(system: System, k: int, value: str | float) -> None:
    """Open, close or set a link as a control would. A check valve can be closed too."""
    set_link(system, k, *order_for(system.branches.kind[k], value))


@entry
def set_link(system: System, k: int, state: int, setting: float) -> None:
    """Give a link a state and setting, even if it is held."""
    branches, graph = system.branches, system.graph
    branches.state[k], branches.setting[k], branches.cause[k] = state, setting, BY_USER
    if branches.is_check_valve[k]:  # or forward flow would reopen it
        branches.kind[k] = PIPE if branches.state[k] == CLOSED else CHECK_VALVE
    if not graph.is_switchable[k]:
        # A pipe is switchable only while it is shut.
        graph.is_switchable[k], graph.edited = branches.kind[k] != PIPE, True


@entry
def hold_link(system: System, k: int) -> None:
    """Keep controls, rules and patterns off a link, and note the order that it is under."""
    branches = system.branches
    if branches.held[k]:
        return
    state = OPEN  # whatever the hydraulics have made of that
    if branches.kind[k] > PUMP and not isnan(branches.setting[k]):
        state = ACTIVE
    elif branches.state[k] == CLOSED and branches.kind[k] != CHECK_VALVE:
        state = CLOSED
    branches.deferred_state[k], branches.deferred_setting[k] = state, branches.setting[k]
    branches.held[k] = True


@entry
def release_link(system: System, k: int) -> None:
    """Give a held link the latest order that was deferred, or else the one from before the hold."""
    branches = system.branches
    if branches.held[k]:
        branches.held[k] = False
        set_link(system, k, signed(branches.deferred_state[k]), branches.deferred_setting[k])


@entry
def set_tank_head(system: System, tank: int, head: float) -> None:
    tanks, volume = system.tanks, volume_at(system, tank, head)
    if head >= tanks.max_head[tank]:
        head, volume = tanks.max_head[tank], tanks.max_volume[tank]
    elif head <= tanks.min_head[tank]:
        head, volume = tanks.min_head[tank], tanks.min_volume[tank]
    system.nodes.head[system.nodes.first_tank + tank], tanks.volume[tank] = head, volume


def set_reservoir_heads(system: System, heads: Floats) -> None:
    nodes, controls = system.nodes, system.controls
    elevation = nodes.elevation.copy()  # earlier solutions share the old array
    elevation[nodes.junction_count : nodes.first_tank] = heads
    # A control's level is kept as a head. One on a time names node 0, which may be a reservoir.
    controls.value += (elevation - nodes.elevation)[controls.node] * (controls.trigger >= ABOVE)
    nodes.elevation = elevation


def set_multipliers(system: System, by_row: Mapping[int, Floats]) -> None:
    """Replace some patterns, which are numbered as in the network, without the constant one."""
    patterns = system.patterns
    series = np.split(patterns.multipliers, patterns.first[1:-1])
    for row, multipliers in by_row.items():
        series[row + 1] = multipliers
    patterns.first, patterns.multipliers = starts(series), np.concatenate(series)


@cache
def quick_copier() -> Callable[[Floats, Floats, float], int]:
    return machine_code(_copy_if_above)


@entry
def _copy_if_above(source: Annotated[Floats, float64[:]], target: Floats, bound: float) -> int:
    """Copy values that are all finite and above the bound. Or else return the first that is not."""
    for i in range(len(source)):
        if not bound < source[i] < inf:
            return i
    for i in range(len(source)):
        target[i] = source[i]
    return -1
