"""Tank geometry, and filling and draining over a step."""

from inpnet.hydraulics.curves import x_at, y_at
from inpnet.hydraulics.laws import TINY_FLOW
from inpnet.hydraulics.system import PUMP, System
from inpnet.jit.decorators import formula, kernel, signed


@kernel
def volume_at(system: System, tank: int, head: float) -> float:
    tanks = system.tanks
    if tanks.curve[tank] < 0:
        return tanks.min_volume[tank] + tanks.area[tank] * (head - tanks.min_head[tank])
    level = head - system.nodes.elevation[system.nodes.first_tank + tank]
    return y_at(system.curves, tanks.curve[tank], level)


@kernel
def _head_at(system: System, tank: int, volume: float) -> float:
    tanks = system.tanks
    if tanks.curve[tank] < 0:
        return tanks.min_head[tank] + (volume - tanks.min_volume[tank]) / tanks.area[tank]
    level = x_at(system.curves, tanks.curve[tank], volume)
    return system.nodes.elevation[system.nodes.first_tank + tank] + level


@kernel
def seconds_to_volume(system: System, tank: int, volume: float) -> int:
    """Return the time until a tank holds this volume, to the nearest second, or -1 for never."""
    inflow = system.nodes.inflow[system.nodes.first_tank + tank]
    if abs(inflow) <= TINY_FLOW:
        return -1
    seconds = (volume - system.tanks.volume[tank]) / inflow
    return int(seconds + 0.5) if 0 <= seconds < 1e15 else -1


@kernel
def seconds_to_limit(system: System, tank: int) -> int:
    tanks, filling = system.tanks, system.nodes.inflow[system.nodes.first_tank + tank] > 0
    return seconds_to_volume(
        system, tank, tanks.max_volume[tank] if filling else tanks.min_volume[tank]
    )


@kernel
def mark_tanks_at_limits(system: System) -> None:
    tanks = system.tanks
    for tank in range(len(tanks.volume)):
        tanks.full[tank] = tanks.volume[tank] >= tanks.max_volume[tank]
        tanks.empty[tank] = tanks.volume[tank] <= tanks.min_volume[tank]


@kernel
def mark_tanks_nearly_at_limits(system: System) -> None:
    """Count a tank as full or empty if it will be in less time than a step can take.

    Not so at time 0, since a steady state must not depend on a tank's volume.
    """
    tanks = system.tanks
    for tank in range(len(tanks.volume) if system.clock.time > 0 else 0):
        if seconds_to_limit(system, tank) == 0:
            if system.nodes.inflow[system.nodes.first_tank + tank] > 0:
                tanks.full[tank] = True
            else:
                tanks.empty[tank] = True


@formula
def refuses(system: System, node: int, inflow: bool) -> bool:
    """Is this node a tank too full to take an inflow, or too empty to give an outflow?"""
    tanks, tank = system.tanks, signed(node) - system.nodes.first_tank
    if tank < 0:
        return False
    return tanks.full[tank] and not tanks.overflows[tank] if inflow else tanks.empty[tank]


@kernel
def limiting_tank(system: System, k: int) -> tuple[int, bool]:
    """Return the node of the tank that holds a link shut, and whether it is full or else empty."""
    branches, head = system.branches, system.nodes.head
    source, sink = signed(branches.start[k]), signed(branches.end[k])
    if branches.kind[k] != PUMP and head[source] < head[sink]:
        source, sink = sink, source
    if refuses(system, source, False) or refuses(system, sink, True):
        return (source, False) if refuses(system, source, False) else (sink, True)
    return (source, True) if refuses(system, source, True) else (sink, False)  # the heads are level


@kernel
def advance_tanks(system: System, seconds: int) -> None:
    """Take an explicit Euler step. Steps are whole seconds, so one second from a limit is at it."""
    nodes, tanks = system.nodes, system.tanks
    for tank in range(len(tanks.volume)):
        node = nodes.first_tank + tank
        inflow = nodes.inflow[node]
        if abs(inflow) <= TINY_FLOW:
            continue
        before = tanks.volume[tank]
        volume = before + inflow * seconds
        if inflow > 0 and volume + inflow >= tanks.max_volume[tank]:
            if tanks.overflows[tank]:
                tanks.spilled += max(volume - tanks.max_volume[tank], 0.0)
            tanks.volume[tank], nodes.head[node] = tanks.max_volume[tank], tanks.max_head[tank]
        elif inflow < 0 and volume + inflow <= tanks.min_volume[tank]:
            tanks.volume[tank], nodes.head[node] = tanks.min_volume[tank], tanks.min_head[tank]
        else:
            tanks.volume[tank], nodes.head[node] = volume, _head_at(system, tank, volume)
        tanks.stored += tanks.volume[tank] - before
