"""Carrying water through the network (after Rossman and Boulos, 1996).

In each step everything reacts. Then each node, from upstream to downstream, drains the links that
feed it, mixes what it gets, and fills the links that it feeds. A node passes on exactly the volume
that it received, so amounts are conserved even round a loop, or where flows are too small to route.
"""

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, formula, kernel, signed, unsigned
from inpnet.jit.structs import Floats, Indices
from inpnet.quality.mixing import mix
from inpnet.quality.reactions import react, update_rates
from inpnet.quality.routing import STAGNANT, downstream_node, follow_flows
from inpnet.quality.segments import draw, pour, room
from inpnet.quality.water import (
    BACK,
    CHEMICAL,
    CONCEN,
    FRONT,
    LITRES,
    MASS,
    MOST_GROWN,
    NO_SOURCE,
    NONE,
    SETPOINT,
    Water,
)

_VISITS_PER_CALL = 2_000_000  # so that Ctrl-C is prompt


@entry
def carry(system: System, water: Water) -> bool:
    """Bring the water up to the clock, on the last solution's flows.

    Return False if it stopped short, to let Python have a turn, enlarge the pool of segments or
    report an overflow.
    """
    links = system.branches.first_outlet
    follow_flows(system, water)
    if water.kind == CHEMICAL and water.reactions.are_present:
        update_rates(system, water.reactions)
    for _ in range(_VISITS_PER_CALL // system.nodes.count + 1):
        seconds = min(water.step, system.clock.time - water.time)
        if seconds <= 0:
            return True
        if room(water.segments) < len(water.segments.capacity):
            break
        if water.reactions.are_present:
            react(water, links, seconds)
            if not -water.balance.reacted < MOST_GROWN:
                break  # before the water moves, so that the culprit can be found
        _move(system, water, seconds)
        water.time += seconds
    return False


@kernel
def _move(system: System, water: Water, seconds: int) -> None:
    nodes, route, segments = system.nodes, water.route, water.segments
    drawn_off = 0.0
    for visit in range(unsigned(nodes.count)):
        node, bounds = route.order[visit], unsigned(2) * visit
        first_out = route.first[bounds + unsigned(1)]
        volume = amount = 0.0
        for place in range(route.first[bounds], first_out):
            k = route.links[place]
            more_volume, more_amount = draw(segments, signed(k), FRONT, route.rate[k] * seconds)
            volume, amount = volume + more_volume, amount + more_amount

        leaving = route.leaving[visit]
        if node < nodes.junction_count:
            volume += max(-nodes.outflow[node], 0.0) * seconds
            value = amount / volume if volume > 0 else _still_value(system, water, node)
            water.value[node] = value
        else:
            volume, value = _pass_store(system, water, node, volume, amount, leaving * seconds)
        if water.sources.kind[node] != NO_SOURCE or node == water.trace_node:
            value = _dose(system, water, node, value, volume, leaving)

        per_rate = volume / leaving if volume > 0 and leaving > 0 else 0.0
        for place in range(first_out, route.first[bounds + unsigned(2)] if per_rate else first_out):
            k = route.links[place]
            pour(segments, signed(k), route.rate[k] * per_rate, value)
            volume -= route.rate[k] * per_rate
        drawn_off += volume * value
    water.balance.outflow += drawn_off


@kernel
def _pass_store(
    system: System, water: Water, node: int, volume: float, amount: float, wanted: float
) -> tuple[float, float]:
    """Take water into a tank or reservoir, and return the volume and value that it sends out."""
    tank = node - system.nodes.first_tank
    if tank < 0:
        water.balance.outflow += amount
        water.balance.inflow += wanted * water.initial[node]
        if wanted > 0:
            water.value[node] = water.initial[node]
        return wanted, water.initial[node]
    vessel = system.branches.first_outlet + tank
    sent = min(wanted, water.tank_volume[tank] + volume)
    water.value[node] = mix(water, tank, vessel, volume, amount, sent, water.value[node])
    return sent, water.value[node]


@kernel
def _still_value(system: System, water: Water, node: int) -> float:
    """A junction with no inflow takes the value of the water beside it.

    As in EPANET, that is the water in the open links that end at it. Failing those, it is all the
    water beside it if that reacts, and otherwise the junction keeps its value.
    """
    nodes, segments = system.nodes, water.segments
    for any_link in range(2 if water.reactions.are_present else 1):
        total, count = 0.0, 0
        for place in range(nodes.first_incident[node], nodes.first_incident[node + 1]):
            k = signed(nodes.incident[place])
            if k < system.branches.first_outlet:
                ends_here = downstream_node(system, water.route, k) == node
                segment = segments.end[2 * k + (FRONT if ends_here else BACK)]
                if segment != NONE and (any_link or (ends_here and system.branches.live[k])):
                    total += segments.value[segment]
                    count += 1
        if count:
            return total / count
    return 0.0 if water.reactions.are_present else water.value[node]


@kernel
def _dose(
    system: System, water: Water, node: int, value: float, volume: float, leaving: float
) -> float:
    """Return the value of what leaves a source. A tank's own contents are not dosed."""
    nodes, dosed = system.nodes, 100.0
    if node != water.trace_node:
        if leaving <= STAGNANT:
            return value
        dosed = _with_source(system, water, node, value, leaving)
    water.balance.inflow += (dosed - value) * volume
    if node < nodes.first_tank or node == water.trace_node:
        water.value[node] = dosed
    return dosed


@formula
def _with_source(system: System, water: Water, node: int, value: float, leaving: float) -> float:
    nodes, sources = system.nodes, water.sources
    kind = sources.kind[node]
    strength = max(sources.base[node] * system.patterns.now[sources.pattern[node]], 0.0)
    if kind == SETPOINT:
        return max(strength, value)
    if kind == MASS:
        strength /= LITRES * leaving
    elif kind == CONCEN and node < nodes.junction_count:
        strength *= max(-nodes.outflow[node], 0.0) / leaving
    is_reservoir = nodes.junction_count <= node < nodes.first_tank
    return strength if is_reservoir and strength > 0 else value + strength


@entry
def link_values(system: System, water: Water, links: Indices, values: Floats) -> None:
    """Set the mean value in each of these links. One with no volume takes that of its nodes."""
    segments, branches = water.segments, system.branches
    for place in range(len(links)):
        k, volume, amount = signed(links[place]), 0.0, 0.0
        segment = segments.end[2 * k + FRONT] if segments.capacity[k] > 0 else NONE
        while segment != NONE:
            volume += segments.volume[segment]
            amount += segments.volume[segment] * segments.value[segment]
            segment = segments.neighbour[2 * segment + BACK]
        ends = water.value[branches.start[k]] + water.value[branches.end[k]]
        values[place] = amount / volume if volume > 0 else ends / 2
