"""The closures whose harm is known without a solve.

With fixed demands, and laws whose loss rises with flow, two things hold.

Closing a bridge cuts off the junctions beyond it. The rest only lose a demand, so no head falls.

Closing any other link sends its flow Q round by other ways. No flow changes by more than Q. The
head rises most at the link's upper end, and falls most at its lower end. So a node falls by no more
than the extra loss along any one path to it from that upper end or a fixed head, were each pipe of
the path to take all of Q. If no customer can fall by as much as it has to spare, nobody is harmed.
"""

from math import inf

import numpy as np

from inpnet.hydraulics.conditions import is_ordered_shut, regulates
from inpnet.hydraulics.connectivity import join, root_of
from inpnet.hydraulics.control_valves import overshoot, regulated_node
from inpnet.hydraulics.laws import STILL
from inpnet.hydraulics.losses import branch_loss
from inpnet.hydraulics.system import ABOVE, ACTIVE, FCV, OPEN, PIPE, PRV, System
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Flags, Floats, Indices, Struct, later
from inpnet.studies.baseline import Period
from inpnet.studies.bridges import Bridges, find_bridges
from inpnet.studies.closures import Closures

_HEAD_DOUBT = 1e-3  # m, well above the error of a solve
_NEAR_LIMIT = 0.01  # m of a tank's level
_WORTH_REVISITING = 0.7  # of the loss by which a node was reached before
_WEAKEST = 8  # nodes whose falls are worth bounding one by one


class Screen(Struct):
    system: System
    bridges: Bridges
    is_plain: Flags  # by link: an open pipe that nothing can shut
    spare_fall: Floats  # by node
    weakest: Indices = later()  # the nodes with least of that, in order
    spare_rise: float  # at any node
    spare_flow: float  # in any link
    # Plain pipes join the nodes into districts, each named by one of its nodes.
    district: Indices
    demand: Floats  # by district; infinite with a fixed head
    feed: Floats  # the greatest flow in or out
    gates: Indices  # how many other links could let water in or out
    # Scratch, for the search for a path
    extra_loss: Floats
    reached: Indices


def screen_closures(period: Period, closures: Closures) -> tuple[Flags, dict[int, Indices]]:
    """Return which cases need no solve, and the junctions that any of those cut off."""
    system, is_known = period.intact, np.zeros(len(closures.first) - 1, bool)
    nodes, controls = system.nodes, system.controls
    watches_junction = (controls.trigger >= ABOVE) & (controls.node < nodes.junction_count)
    if len(system.outlets.most) or watches_junction.any():
        return is_known, {}
    cases = np.flatnonzero(np.diff(closures.first) == 1)
    links, screen = closures.links[closures.first[cases]], _new_screen(period)
    passes = np.zeros(len(links), bool)
    _screen_each(screen, links, passes)
    is_known[cases] = passes
    order, first, stop = screen.bridges.order, screen.bridges.first, screen.bridges.stop
    cuts = passes & (stop > first)[links]
    spans = zip(*(it[cuts].tolist() for it in (cases, first[links], stop[links])), strict=True)
    beyond = {case: np.sort(order[a:b]) for case, a, b in spans}
    if system.graph.cut_off_count:
        beyond = {case: each[~nodes.cut_off[each]] for case, each in beyond.items()}
    return is_known, beyond


def _new_screen(period: Period) -> Screen:
    system = period.intact
    nodes, branches, tanks = system.nodes, system.branches, system.tanks
    level = nodes.head[nodes.first_tank : nodes.count]
    may_refuse = np.zeros(nodes.count, bool)
    room = np.minimum(level - tanks.min_head, tanks.max_head - level)
    may_refuse[nodes.first_tank :] = room < _NEAR_LIMIT
    is_pipe = (branches.kind == PIPE) & branches.live
    is_usable = np.zeros(branches.count, bool)
    _mark_usable(system, is_usable)
    spare, count = np.full(nodes.count, inf), nodes.junction_count
    above = nodes.head[:count] - period.min_head
    spare[:count] = np.where(period.is_customer & ~nodes.cut_off[:count] & (above >= 0), above, inf)
    screen = Screen(
        system=system,
        bridges=find_bridges(system, is_usable),
        is_plain=is_pipe & ~may_refuse[branches.start] & ~may_refuse[branches.end],
        spare_fall=spare,
        spare_rise=inf,
        spare_flow=inf,
        district=np.arange(nodes.count, dtype=np.uint32),
        demand=np.zeros(nodes.count),
        feed=np.zeros(nodes.count),
        gates=np.zeros(nodes.count, np.uint32),
        extra_loss=np.full(nodes.count, inf),
        reached=np.zeros(100 + nodes.count // 4, np.uint32),  # a solve is as quick as more
    )
    _find_limits(screen)
    screen.weakest = np.argsort(screen.spare_fall, kind="stable")[:_WEAKEST].astype(np.uint32)
    return screen


@entry
def _mark_usable(system: System, is_usable: Flags) -> None:
    for k in range(len(is_usable)):
        is_usable[k] = not is_ordered_shut(system, k)


@entry
def _find_limits(screen: Screen) -> None:
    _keep_districts_fed(screen)
    _keep_valve_states(screen)


@entry
def _screen_each(screen: Screen, links: Indices, passes: Flags) -> None:
    system, bridges, branches = screen.system, screen.bridges, screen.system.branches
    for place in range(len(links)):
        k = signed(links[place])
        flow, start, end = branches.flow[k], signed(branches.start[k]), signed(branches.end[k])
        if not screen.is_plain[k] or abs(flow) >= screen.spare_flow:
            passes[place] = is_ordered_shut(system, k)
        elif bridges.stop[k] > bridges.first[k]:
            outward = flow if bridges.order[bridges.first[k]] == end else -flow
            left = screen.demand[root_of(screen.district, start)] - outward
            passes[place] = outward > -STILL and left > system.tolerances.state_flow
        else:
            upper, lower = (start, end) if flow > 0 else (end, start)
            passes[place] = _is_harmless(screen, k, upper, lower)


@kernel
def _keep_districts_fed(screen: Screen) -> None:
    """A district with no demand is cut off if its links all shut, so one must keep some flow."""
    system, district = screen.system, screen.district
    nodes, branches = system.nodes, system.branches
    for k in range(branches.count):
        if screen.is_plain[k]:
            join(district, branches.start[k], branches.end[k])
    for i in range(nodes.count):
        screen.demand[root_of(district, i)] += nodes.demand[i] if i < nodes.junction_count else inf
    for k in range(branches.count):
        if not (screen.is_plain[k] or is_ordered_shut(system, k)):
            for node in (branches.start[k], branches.end[k]):
                root = root_of(district, node)
                screen.feed[root] = max(screen.feed[root], abs(branches.flow[k]))
                screen.gates[root] += 1
    for i in range(nodes.junction_count):
        is_idle = screen.demand[i] <= system.tolerances.state_flow and not nodes.cut_off[i]
        if is_idle and screen.gates[i] > 1:
            screen.spare_flow = min(screen.spare_flow, screen.feed[i] / 2)


@kernel
def _keep_valve_states(screen: Screen) -> None:
    """The bound on heads fails if a PRV or PSV regulates a flow that can change."""
    system, branches, head = screen.system, screen.system.branches, screen.system.nodes.head
    for k in branches.control_valves:
        is_bridge = screen.bridges.stop[k] > screen.bridges.first[k]
        if branches.kind[k] == FCV or is_bridge or not regulates(system, k):
            continue
        upstream, downstream = head[branches.start[k]], head[branches.end[k]]
        past = overshoot(system, k, upstream, downstream)
        is_open, node = branches.state[k] == OPEN, regulated_node(system, k)
        fall, rise = (abs(past), inf) if is_open != (branches.kind[k] == PRV) else (inf, abs(past))
        if branches.state[k] == ACTIVE or (is_open and past > 0):
            rise = 0.0
        elif not is_open and past < 0:  # shut only by the head against it
            node, fall = branches.end[k], (downstream - upstream) / 2
            rise = fall
        screen.spare_fall[node] = min(screen.spare_fall[node], fall)
        screen.spare_rise = min(screen.spare_rise, rise)


@kernel
def _is_harmless(screen: Screen, closed: int, upper: int, lower: int) -> bool:
    diverted, spare = abs(screen.system.branches.flow[closed]), screen.spare_fall
    fall = _most_change(screen, closed, lower, upper, -diverted, spare[screen.weakest[-1]])
    if fall == inf:
        return False
    # This also shows that the upper end is not left hanging on a link that can shut.
    if _most_change(screen, closed, upper, lower, diverted, screen.spare_rise) == inf:
        return False
    for node in screen.weakest:
        if fall < spare[node] - _HEAD_DOUBT:
            break
        if _most_change(screen, closed, signed(node), upper, -diverted, spare[node]) == inf:
            return _most_change(screen, closed, lower, upper, -diverted, spare[node]) < inf
    return True


@kernel
def _most_change(
    screen: Screen, closed: int, origin: int, goal: int, diverted: float, spare: float
) -> float:
    """Return the extra loss in sending a flow from `origin` to `goal` or to a fixed head.

    The search is breadth first, and gives infinity if it finds no path within the `spare` head.
    """
    system, extra_loss, reached = screen.system, screen.extra_loss, screen.reached
    nodes, branches = system.nodes, system.branches
    reached[0], extra_loss[origin], count, found = origin, 0.0, 1, inf
    for at in range(len(reached) if spare > _HEAD_DOUBT else 0):
        if at == count:
            break
        node = signed(reached[at])
        if node == goal or node >= nodes.junction_count:
            found = extra_loss[node]
            break
        for place in range(nodes.first_incident[node], nodes.first_incident[node + 1]):
            k = signed(nodes.incident[place])
            other = signed(branches.start[k]) + signed(branches.end[k]) - node
            is_beaten = extra_loss[other] <= extra_loss[node] or count == len(reached)
            if k == closed or is_beaten or not screen.is_plain[k]:
                continue
            flow = branches.flow[k] + (diverted if branches.start[k] == node else -diverted)
            total = extra_loss[node] + abs(branch_loss(system, k, flow)[0] - branches.loss[k])
            if total < min(spare - _HEAD_DOUBT, _WORTH_REVISITING * extra_loss[other]):
                reached[count], extra_loss[other] = other, total
                count += 1
    for at in range(count):
        extra_loss[reached[at]] = inf
    return found
