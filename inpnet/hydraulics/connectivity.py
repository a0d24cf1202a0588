"""Which nodes water can reach, and what stands in for the heads of those that it cannot.

A shut link carries exactly nothing, and a zone with no source leaves the equations. It still needs
a head, so that the links around it can tell whether to reopen.
"""

from math import inf, sqrt

from inpnet.hydraulics.laws import STALL_HEAD
from inpnet.hydraulics.losses import branch_loss
from inpnet.hydraulics.system import (
    CLOSED,
    CONSTANT_POWER,
    DEMAND,
    HEAD_EXCEEDED,
    OPEN,
    PIPE,
    PUMP,
    System,
)
from inpnet.jit.decorators import formula, kernel, signed, unsigned
from inpnet.jit.structs import Indices

_OPENING_SHARE = 0.25


@formula
def root_of(parent: Indices, member: int) -> int:
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member


@kernel
def join(parent: Indices, one: int, other: int) -> None:
    one, other = root_of(parent, one), root_of(parent, other)
    parent[max(one, other)] = min(one, other)


@kernel
def find_components(system: System) -> None:
    """List the switchable links, and number the components that all other links make."""
    nodes, branches, graph = system.nodes, system.branches, system.graph
    component = graph.component
    for i in range(nodes.count):
        component[i] = i
    graph.switchable_count = 0
    for k in range(branches.first_outlet):
        if graph.is_switchable[k] or branches.state[k] <= CLOSED or not branches.live[k]:
            graph.switchable[graph.switchable_count] = k
            graph.switchable_count += 1
        else:
            join(component, branches.start[k], branches.end[k])
    count = 0
    for i in range(nodes.count):  # a parent comes before its children, so it is renumbered first
        if component[i] == i:
            graph.has_fixed_head[count], graph.dry[count] = False, nodes.cut_off[i]
            component[i] = count
            count += 1
        else:
            component[i] = component[component[i]]
        if i >= nodes.junction_count:
            graph.has_fixed_head[component[i]] = True
    graph.component_count = count


@kernel
def find_floors(system: System) -> None:
    """Note the lowest head at which water can leave each component through an outlet."""
    graph, outlets, branches = system.graph, system.outlets, system.branches
    for component in range(graph.component_count):
        graph.floor[component] = inf
    for outlet in range(len(outlets.most)):
        if outlets.most[outlet] > 0:
            component = graph.component[branches.start[branches.first_outlet + outlet]]
            graph.floor[component] = min(graph.floor[component], outlets.threshold[outlet])


@kernel
def update_supply(system: System) -> None:
    """Follow the links' states: which nodes are cut off, and which branches carry water."""
    nodes, branches, graph = system.nodes, system.branches, system.graph
    if _find_dry_components(system):
        graph.cut_off_count = 0
        for i in range(nodes.junction_count):
            nodes.cut_off[i] = graph.dry[graph.component[i]]
            if nodes.cut_off[i]:
                graph.cut_off[graph.cut_off_count] = i
                graph.cut_off_count += 1
        for k in range(branches.first_outlet):
            _update_link(system, k)
        fix_demands(system)
    else:
        for place in range(graph.switchable_count):
            _update_link(system, signed(graph.switchable[place]))


@kernel
def fix_demands(system: System) -> None:
    """Decide how each junction's request is met: in full, through its outlet, or not at all."""
    nodes, branches, outlets = system.nodes, system.branches, system.outlets
    for i in range(unsigned(nodes.junction_count)):
        nodes.demand[i] = 0.0 if nodes.cut_off[i] else nodes.requested[i]
    for outlet in range(unsigned(len(outlets.most))):
        k = unsigned(branches.first_outlet) + outlet
        junction = branches.start[k]
        live = outlets.most[outlet] > 0 and not nodes.cut_off[junction]
        if not live:
            branches.flow[k] = 0.0
        elif not branches.live[k]:
            branches.state[k] = OPEN
            branches.flow[k] = min(branches.first_flow[k], outlets.most[outlet])
        branches.live[k] = live
        if live and outlets.purpose[outlet] == DEMAND:
            nodes.demand[junction] = 0.0


@formula
def _update_link(system: System, k: int) -> None:
    branches = system.branches
    live = branches.state[k] > CLOSED and not system.nodes.cut_off[branches.start[k]]
    if live != branches.live[k]:
        system.pipes.are_current = False
    if not live:
        branches.flow[k] = 0.0
    elif not branches.live[k]:
        branches.flow[k] = _opening_flow(system, signed(k))
    branches.live[k] = live


@kernel
def _opening_flow(system: System, k: int) -> float:
    """Guess the flow in a link that has just opened, since Newton's method starts badly from 0.

    Too great a guess disturbs the links around, and sets check valves switching each other. So a
    pipe starts at a share of what the head across it would drive, for that head is about to fall.
    """
    branches, head = system.branches, system.nodes.head
    flow, drop = branches.first_flow[k], head[branches.start[k]] - head[branches.end[k]]
    if branches.kind[k] == PUMP:
        return flow * branches.setting[k]
    is_guide = abs(drop) > system.tolerances.state_head and not system.outcome.is_cold
    if k < branches.first_pump and is_guide:
        flow *= min(_OPENING_SHARE * sqrt(abs(drop / branch_loss(system, k, flow)[0])), 1.0)
    return -flow if branches.kind[k] == PIPE and drop < 0 else flow


@kernel
def _find_dry_components(system: System) -> bool:
    """Join components into zones, mark those with no source, and say if the marks have changed."""
    branches, graph = system.branches, system.graph
    zone, fed, count = graph.zone, graph.anchored, graph.component_count
    for component in range(count):
        zone[component], fed[component] = component, False
    for place in range(graph.switchable_count):
        k = graph.switchable[place]
        if branches.state[k] > CLOSED:
            join(zone, graph.component[branches.start[k]], graph.component[branches.end[k]])
    for component in range(count):
        zone[component] = zone[zone[component]]
        fed[zone[component]] |= graph.has_fixed_head[component]
    for place in range(graph.switchable_count if len(system.outlets.most) else 0):
        k = graph.switchable[place]
        if graph.backfed[k]:
            fed[zone[graph.component[branches.start[k]]]] = True
            fed[zone[graph.component[branches.end[k]]]] = True
    _total_unfed_zones(system)
    changed = False
    for component in range(count):
        root = zone[component]
        # Water that is forced in at junctions feeds a zone too, if it has a way out.
        dry = not (fed[root] or (graph.zone_demand[root] < 0 and graph.zone_floor[root] < inf))
        changed |= dry != graph.dry[component]
        graph.dry[component] = dry
    return changed


@kernel
def _total_unfed_zones(system: System) -> None:
    nodes, graph = system.nodes, system.graph
    all_fed, all_known = True, True
    for component in range(graph.component_count):
        graph.zone_demand[component], graph.zone_floor[component] = 0.0, inf
        root = graph.zone[component]
        graph.zone_floor[root] = min(graph.zone_floor[root], graph.floor[component])
        all_fed &= graph.anchored[root]
        all_known &= graph.anchored[root] or graph.dry[component]
    if all_fed:
        return
    for place in range(graph.cut_off_count if all_known else nodes.junction_count):
        i = signed(graph.cut_off[place]) if all_known else place
        if not (system.outlets.drives_demand and nodes.requested[i] > 0):
            graph.zone_demand[graph.zone[graph.component[i]]] += nodes.requested[i]


@kernel
def float_cut_off_heads(system: System) -> None:
    """Give each cut-off zone the head that it would drift to if shut links leaked a little.

    A zone with demand or outlets sinks far down, and one with inflow rises far up. Emitters that
    draw water in hold theirs at the lowest, and any other settles at the mean head around it.
    """
    nodes, graph = system.nodes, system.graph
    for _ in range(3 if graph.cut_off_count else 0):  # cut-off zones may border each other
        _sum_surrounding_heads(system)
        for place in range(graph.cut_off_count):
            i = graph.cut_off[place]
            zone = graph.zone[graph.component[i]]
            if graph.zone_demand[zone] != 0:
                nodes.head[i] = -STALL_HEAD if graph.zone_demand[zone] > 0 else STALL_HEAD
            elif graph.zone_floor[zone] < inf:
                nodes.head[i] = (
                    graph.zone_floor[zone] if _may_draw_in(system, zone) else -STALL_HEAD
                )
            elif graph.zone_ties[zone] > 0:
                nodes.head[i] = graph.zone_head[zone] / graph.zone_ties[zone]


@kernel
def is_empty(system: System, node: int) -> bool:
    """Is this node in a zone that is cut off, and that nothing within it could fill?"""
    nodes, graph = system.nodes, system.graph
    if not nodes.cut_off[node] or nodes.head[node] >= STALL_HEAD / 4:
        return False
    return not _may_draw_in(system, graph.zone[graph.component[node]])


@kernel
def head_below(system: System, k: int) -> float:
    """Return the head that a one-way link sees at its outlet.

    An idle zone that is cut off looks empty, so the link opens and gives it a head.
    """
    nodes, end = system.nodes, system.branches.end[k]
    if is_empty(system, end) and not nodes.cut_off[system.branches.start[k]]:
        return -STALL_HEAD
    return nodes.head[end]


@kernel
def _may_draw_in(system: System, zone: int) -> bool:
    return system.graph.zone_floor[zone] < inf and system.outlets.least[0] < 0


@kernel
def _sum_surrounding_heads(system: System) -> None:
    branches, graph, head = system.branches, system.graph, system.nodes.head
    for zone in range(graph.component_count):
        graph.zone_head[zone] = graph.zone_ties[zone] = 0.0
    for place in range(graph.switchable_count):
        k = graph.switchable[place]
        start, end = branches.start[k], branches.end[k]
        upper, lower = graph.zone[graph.component[start]], graph.zone[graph.component[end]]
        if upper != lower:
            stalled = (
                branches.state[k] == HEAD_EXCEEDED
                and system.pumps.law[k - branches.first_pump] == CONSTANT_POWER
            )
            push = STALL_HEAD if stalled else 0.0
            graph.zone_head[upper] += head[end] - push
            graph.zone_head[lower] += head[start] + push
            graph.zone_ties[upper] += 1
            graph.zone_ties[lower] += 1
