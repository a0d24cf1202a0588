"""The order in which to visit nodes, so that water can cross many short links in one step."""

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import formula, kernel, signed
from inpnet.quality.segments import turn_round
from inpnet.quality.water import Route, Water
from inpnet.units import GALLON

STAGNANT = 0.005 * GALLON / 60  # m³/s


@kernel
def follow_flows(system: System, water: Water) -> None:
    """Take up a new hydraulic solution."""
    nodes, branches, route = system.nodes, system.branches, water.route
    for k in range(branches.first_outlet):
        flow = branches.flow[k]
        direction = 0 if abs(flow) < STAGNANT else 1 if flow > 0 else -1
        # As in EPANET, a reversal by way of a stagnant period does not turn the queue.
        if direction * route.direction[k] < 0:
            turn_round(water.segments, k)
        route.is_ordered &= direction == route.direction[k]
        route.direction[k], route.rate[k] = direction, flow * direction
    if not route.is_ordered:
        _put_in_order(system, water)
        route.is_ordered = True
    for visit in range(nodes.count):
        node = route.order[visit]
        leaving = max(nodes.outflow[node], 0.0) if node < nodes.junction_count else 0.0
        leaving += nodes.leak[node]
        for place in range(route.first[2 * visit + 1], route.first[2 * visit + 2]):
            leaving += route.rate[route.links[place]]
        route.leaving[visit] = leaving


@formula
def downstream_node(system: System, route: Route, k: int) -> int:
    return signed(system.branches.start[k] if route.direction[k] < 0 else system.branches.end[k])


@formula
def _upstream_node(system: System, route: Route, k: int) -> int:
    return signed(system.branches.end[k] if route.direction[k] < 0 else system.branches.start[k])


@kernel
def _put_in_order(system: System, water: Water) -> None:
    """Kahn's topological sort. `order` is also the queue of nodes whose inflows are visited."""
    nodes, route, count = system.nodes, water.route, system.nodes.count
    for node in range(count):
        route.waiting[node], route.trail[node] = 0, -1
    for k in range(len(route.direction)):
        route.is_pending[k] = route.direction[k] != 0
        route.waiting[downstream_node(system, route, k)] += route.is_pending[k]
    queued = listed = unqueued = 0
    for node in range(count):
        if route.waiting[node] == 0:
            route.order[queued] = node
            queued += 1
    for visit in range(count):
        while visit == queued:  # only loops round pumps are left, and what lies below them
            while route.waiting[unqueued] == 0:
                unqueued += 1
            queued = _release(system, route, _weakest_link_of_loop(system, water, unqueued), queued)
        node = signed(route.order[visit])
        for fills in range(2):
            route.first[2 * visit + fills] = listed
            for place in range(nodes.first_incident[node], nodes.first_incident[node + 1]):
                k = signed(nodes.incident[place])
                moves = k < len(route.direction) and route.direction[k] != 0
                if moves and (downstream_node(system, route, k) != node) == fills:
                    route.links[listed] = k
                    listed += 1
                    if route.is_pending[k]:
                        queued = _release(system, route, k, queued)
    route.first[2 * count] = listed


@kernel
def _release(system: System, route: Route, k: int, queued: int) -> int:
    node = downstream_node(system, route, k)
    route.is_pending[k] = False
    route.waiting[node] -= 1
    if route.waiting[node] > 0:
        return queued
    route.order[queued] = node
    return queued + 1


@kernel
def _weakest_link_of_loop(system: System, water: Water, node: int) -> int:
    """Walk upstream into a loop, and return its link that can best be drained before it fills.

    That is the one that water takes longest to cross.
    """
    route, capacity, start = water.route, water.segments.capacity, node
    while route.trail[node] < 0:
        for place in range(
            system.nodes.first_incident[node], system.nodes.first_incident[node + 1]
        ):
            k = signed(system.nodes.incident[place])
            is_pending = k < len(route.direction) and route.is_pending[k]
            if is_pending and downstream_node(system, route, k) == node:
                route.trail[node] = k
        node = _upstream_node(system, route, route.trail[node])
    best = route.trail[node]
    here = _upstream_node(system, route, best)
    while here != node:
        k = route.trail[here]
        if capacity[k] * route.rate[best] > capacity[best] * route.rate[k]:
            best = k
        here = _upstream_node(system, route, k)
    while route.trail[start] >= 0:
        k, route.trail[start] = route.trail[start], -1
        start = _upstream_node(system, route, k)
    return best
