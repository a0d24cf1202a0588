"""Changing a system between solves, and putting it back."""

from collections.abc import Callable
from functools import cache
from math import inf

from numba import float64

from inpnet.hydraulics.build.logic import order_for
from inpnet.hydraulics.system import BY_USER, CHECK_VALVE, CLOSED, PIPE, System
from inpnet.jit.decorators import entry, machine_code
from inpnet.jit.structs import Floats


class Checkpoint:
    """All that a run changes as it goes: time, tanks, link states, flows and heads."""

    def __init__(self, system: System) -> None:
        nodes, branches, outlets = system.nodes, system.branches, system.outlets
        changing = (
            *(nodes.head, nodes.inflow, nodes.outflow, nodes.cut_off, system.tanks.volume),
            *(branches.kind, branches.state, branches.setting, branches.cause, branches.live),
            *(branches.flow, outlets.most, outlets.coefficient, system.supply.cut_off),
            *(system.supply.state_before, system.supply.setting_before),
        )
        self._system = system
        self._arrays = [(array, array.copy()) for array in changing]
        self._is_cold = system.outcome.is_cold
        self._cut_off_count = system.supply.cut_off_count
        self._time = system.clock.time, system.clock.next_report, system.clock.finished

    def restore(self) -> None:
        clock, supply = self._system.clock, self._system.supply
        for array, saved in self._arrays:
            array[:] = saved
        clock.time, clock.next_report, clock.finished = self._time
        supply.cut_off_count = self._cut_off_count
        supply.edited, self._system.pipes.are_current = True, False
        self._system.outcome.is_cold = self._is_cold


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
    branches, supply = system.branches, system.supply
    branches.state[k], branches.setting[k] = order_for(branches.kind[k], value)
    branches.cause[k] = BY_USER
    if branches.is_check_valve[k]:  # or forward flow would reopen it
        branches.kind[k] = PIPE if branches.state[k] == CLOSED else CHECK_VALVE
    if not supply.is_switchable[k]:
        supply.is_switchable[k] = branches.kind[k] != PIPE  # a pipe is a gate only while it is shut
        supply.edited = True


@cache
def quick_copier() -> Callable[[Floats, Floats, float], int]:
    return machine_code(_copy_if_above, float64[:], float64[::1], float64)


@entry
def _copy_if_above(source: Floats, target: Floats, bound: float) -> int:
    """Copy values that are all finite and above the bound. Or else return the first that is not."""
    for i in range(len(source)):
        if not bound < source[i] < inf:
            return i
    for i in range(len(source)):
        target[i] = source[i]
    return -1
