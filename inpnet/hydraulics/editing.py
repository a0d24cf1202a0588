"""Changing a system between solves."""

from collections.abc import Callable
from functools import cache
from math import inf

from numba import float64

from inpnet.hydraulics.build.logic import order_for
from inpnet.hydraulics.system import BY_USER, CHECK_VALVE, CLOSED, PIPE, System
from inpnet.jit.decorators import entry, machine_code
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
    branches, graph = system.branches, system.graph
    branches.state[k], branches.setting[k] = order_for(branches.kind[k], value)
    branches.cause[k] = BY_USER
    if branches.is_check_valve[k]:  # or forward flow would reopen it
        branches.kind[k] = PIPE if branches.state[k] == CLOSED else CHECK_VALVE
    if not graph.is_switchable[k]:
        graph.is_switchable[k] = (
            branches.kind[k] != PIPE
        )  # a pipe is switchable only while it is shut
        graph.edited = True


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
