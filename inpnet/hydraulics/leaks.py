"""Holes at junctions and in tanks, which open and are repaired at set times."""

from math import inf, sqrt

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import formula, kernel, signed


@formula
def _is_open(system: System, leak: int) -> bool:
    return system.leaks.start[leak] <= system.clock.time < system.leaks.end[leak]


@kernel
def switch_leaks(system: System) -> None:
    """Let each junction's leak flow, or not, as the time requires."""
    leaks = system.leaks
    for leak in range(len(leaks.node)):
        if leaks.outlet[leak] >= 0:
            system.outlets.most[leaks.outlet[leak]] = inf if _is_open(system, leak) else 0.0


@kernel
def take_leaks(system: System) -> None:
    """Total each node's leaks, and take a tank's from its inflow, which must be freshly summed.

    A tank's level cannot go below its minimum, so there it loses no more than comes in.
    """
    nodes, leaks = system.nodes, system.leaks
    for leak in range(len(leaks.node)):
        nodes.leak[leaks.node[leak]] = 0.0
    for leak in range(len(leaks.node)):
        i = signed(leaks.node[leak])
        if leaks.outlet[leak] >= 0:
            nodes.leak[i] += system.branches.flow[system.branches.first_outlet + leaks.outlet[leak]]
        elif _is_open(system, leak):
            flow = leaks.coefficient[leak] * sqrt(max(nodes.head[i] - nodes.elevation[i], 0.0))
            if system.tanks.empty[i - nodes.first_tank]:
                flow = min(flow, max(nodes.inflow[i], 0.0))
            nodes.leak[i] += flow
            nodes.inflow[i] -= flow


@kernel
def seconds_to_next_leak(system: System, step: int) -> int:
    """Cut a step at the first start or end of a leak within it."""
    leaks, now = system.leaks, system.clock.time
    for leak in range(len(leaks.node)):
        wait = (leaks.start[leak] if now < leaks.start[leak] else leaks.end[leak]) - now
        if 0 < wait < step:
            step = wait
    return step
