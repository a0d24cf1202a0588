"""Regulators that cannot regulate.

An active PRV, PSV or FCV passes a flow that does not depend on the head across it. So each of its
sides needs an anchor: a fixed or regulated head, or an outlet. Without one, demands alone decide
the flow, and the valve has to stand open.
"""

from math import inf

from inpnet.hydraulics.compiling import kernel, signed
from inpnet.hydraulics.laws import STALL_HEAD
from inpnet.hydraulics.losses import is_held
from inpnet.hydraulics.regulators import holds_head, regulated_node
from inpnet.hydraulics.supply import join, root_of
from inpnet.hydraulics.system import ACTIVE, FCV, OPEN, PSV, System

_MOST_SWITCHES = 16


@kernel
def open_powerless_regulators(system: System) -> None:
    """Open active valves until all the rest are anchored.

    Of two in series, the one that has just become active goes on regulating if it can, because its
    limit is the one that was passed.
    """
    branches, supply = system.branches, system.supply
    valves = branches.regulators
    for k in valves:
        supply.gave_way[k] = False
    while find_anchors(system):
        chosen = -1
        for k in valves:
            if adrift(system, k, True) >= 0 or adrift(system, k, False) >= 0:
                chosen = k
                if supply.state_before[k] != ACTIVE:
                    chosen = _rival_of(system, k)
                    supply.gave_way[chosen] = chosen != k
                    break
        if chosen < 0:
            return
        branches.state[chosen] = OPEN
        if supply.state_before[chosen] != ACTIVE:  # so its rivals gave way for nothing
            for k in valves:
                if supply.gave_way[k]:
                    branches.state[k], supply.gave_way[k] = ACTIVE, False


@kernel
def open_overrun_regulators(system: System) -> None:
    """Give up on a PSV or FCV that starves a fixed demand whenever it regulates.

    Either the heads below it sink without limit, or what else fed that demand keeps running dry.
    """
    branches, switches = system.branches, system.supply.switches
    for k in branches.regulators:
        if PSV <= branches.kind[k] <= FCV and branches.state[k] == ACTIVE and branches.live[k]:
            if system.nodes.head[branches.end[k]] < -STALL_HEAD:
                switches[k] += _MOST_SWITCHES // 2
            if switches[k] >= _MOST_SWITCHES:
                branches.state[k] = OPEN


@kernel
def find_anchors(system: System) -> bool:
    """Group the districts that no active valve parts, and mark the groups with a fixed head.

    Return False if no valve is active.
    """
    branches, supply = system.branches, system.supply
    group, any_active = supply.representative, False
    for k in branches.regulators:
        any_active |= branches.live[k] and is_held(system, k)
    if not any_active:
        return False
    for district in range(supply.district_count):
        group[district], supply.anchored[district] = district, False
    for gate in range(supply.gate_count):
        k = signed(supply.gates[gate])
        if branches.live[k] and not is_held(system, k):
            join(group, supply.district[branches.start[k]], supply.district[branches.end[k]])
    for district in range(supply.district_count):
        group[district] = root_of(group, group[district])
        supply.anchored[group[district]] |= (
            supply.has_store[district] or supply.floor[district] < inf
        )
    for k in branches.regulators:
        if holds_head(system, k):
            supply.anchored[group[supply.district[regulated_node(system, k)]]] = True
    return True


@kernel
def adrift(system: System, k: int, upstream: bool) -> int:
    """Return the unanchored group on one side of an active valve, or -1."""
    branches, supply = system.branches, system.supply
    if not (branches.live[k] and is_held(system, k)):
        return -1
    group = supply.representative[
        supply.district[branches.start[k] if upstream else branches.end[k]]
    ]
    return -1 if supply.anchored[group] else group


@kernel
def _rival_of(system: System, newcomer: int) -> int:
    """Return a valve already active in series with a newly active one, or else the newcomer."""
    above, below = adrift(system, newcomer, True), adrift(system, newcomer, False)
    for k in system.branches.regulators:
        if system.supply.state_before[k] == ACTIVE and (
            (above >= 0 and adrift(system, k, False) == above)
            or (below >= 0 and adrift(system, k, True) == below)
        ):
            return k
    return newcomer
