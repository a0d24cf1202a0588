"""Running a model through an outage, beside the same hours without it."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, nan
from typing import Any, NamedTuple, Self

import numpy as np

from inpnet.errors import InpnetError
from inpnet.hydraulics.system import DEMAND
from inpnet.jit.structs import Flags, Floats, Indices, Ints
from inpnet.model.network import Network
from inpnet.model.options import least_pressure_range
from inpnet.simulation.engine import Engine, check_length
from inpnet.studies.baseline import Period
from inpnet.studies.closures import Closures, hold_closed

_NOTICEABLE = 0.01  # of a customer's demand
_ROUNDING = 1e-6  # of all demand


class Service(NamedTuple):
    """How the junctions fare in one period. Only those that are short of something are listed."""

    time: int
    seconds: int
    all_asked: float
    junctions: Ints
    asked: Floats
    unserved: Floats
    is_cut_off: Flags
    is_low: Flags  # or cut off


class Harm(NamedTuple):
    """What an outage adds to the base case."""

    unserved_volume: float = nan
    unserved_share: float = nan
    time_to_impact: float = nan
    unserved: float = nan
    cut_off: tuple[str, ...] = ()
    below_pressure: tuple[str, ...] = ()
    error: str = ""


def pressure_driven(network: Network, min_pressure: float) -> Network:
    """Return the model if it is pressure-driven, or else a copy that needs `min_pressure`."""
    if network.options.demand_model == "PDA":
        return network
    network = network.copy()
    options = network.options
    options.demand_model, options.minimum_pressure = "PDA", 0.0
    options.required_pressure = max(min_pressure, least_pressure_range(network.units))
    return network


@dataclass(frozen=True)
class BaseCase:
    engine: Engine  # as the outage starts
    is_customer: Flags
    min_head: Floats
    periods: list[Service]
    # By junction, the volume that it must go without for an outage to count as affecting it.
    # Any closure shifts the times at which pumps run, and so moves the shortages that are there.
    threshold: Floats

    @classmethod
    def of(cls, period: Period, engine: Engine, duration: int) -> Self:
        timing, count = engine.system.clock, len(period.min_head)
        timing.duration, timing.finished = timing.time + duration, False
        check_length(engine.system)
        periods = list(_run(engine.copy(), period.min_head))
        threshold, is_short = np.zeros(count), np.zeros(count, bool)
        for each in periods:
            threshold[each.junctions] += (each.unserved + _NOTICEABLE * each.asked) * each.seconds
            is_short[each.junctions] = True
        threshold[~is_short] = -inf
        return cls(engine, period.is_customer, period.min_head, periods, threshold)


def try_outages(base: BaseCase, closures: Closures) -> list[Harm]:
    harms = []
    for links in closures.each():
        try:
            harms.append(_try_outage(base, links))
        except InpnetError as error:
            harms.append(Harm(error=str(error)))
    return harms


def _try_outage(base: BaseCase, links: Indices) -> Harm:
    engine, times = base.engine.copy(), [period.time for period in base.periods]
    for k in links.tolist():
        hold_closed(engine.system, k)
    count = len(base.min_head)
    cut_off, low = np.zeros((2, count), bool)
    volumes, first, peak = np.zeros(count), np.full(count, inf), 0.0
    for now in _run(engine, base.min_head):
        if not len(listed := now.junctions):
            continue
        usual = base.periods[bisect_right(times, now.time) - 1]
        unserved, was_cut_off, was_low = _as_usual(usual, listed, count)
        volumes[listed] += now.unserved * now.seconds
        peak = max(peak, now.unserved.sum() - usual.unserved.sum())
        falls = now.is_low & ~was_low & base.is_customer[listed]
        cut_off[listed] |= now.is_cut_off & ~was_cut_off
        low[listed] |= falls
        worse = listed[falls | (now.unserved > unserved + _NOTICEABLE * now.asked)]
        first[worse] = np.minimum(first[worse], now.time - times[0])
    counts = volumes > base.threshold
    volume = volumes.sum() - sum(it.unserved.sum() * it.seconds for it in base.periods)
    asked = sum(it.all_asked * it.seconds for it in base.periods)
    volume = volume if volume > _ROUNDING * asked else 0.0
    soonest, ids = first[counts].min(initial=inf), engine.elements.node_ids[:count]
    return Harm(
        unserved_volume=volume,
        unserved_share=volume / asked if asked else 0.0,
        time_to_impact=soonest if soonest < inf else nan,
        unserved=peak if volume else 0.0,
        cut_off=tuple(ids[counts & cut_off]),
        below_pressure=tuple(ids[counts & low & ~cut_off]),
    )


def _as_usual(usual: Service, junctions: Ints, count: int) -> Iterator[Any]:
    """Yield what the base case has at these junctions: the flow unserved, and the two flags."""
    for listed in usual.unserved, usual.is_cut_off, usual.is_low:
        by_junction = np.zeros(count, listed.dtype)
        by_junction[usual.junctions] = listed
        yield by_junction[junctions]


def _run(engine: Engine, min_head: Floats) -> Iterator[Service]:
    """Solve each period up to the end. Reports would miss those in which a tank runs dry."""
    system, count = engine.system, len(min_head)
    nodes, timing = system.nodes, system.clock
    first = system.branches.first_outlet + int(np.argmax(system.outlets.purpose == DEMAND))
    delivered = system.branches.flow[first : first + count]  # one outlet for each junction
    while timing.time < timing.duration:
        engine.solve()
        time, asked = timing.time, np.maximum(nodes.requested[:count], 0.0)
        short, is_cut_off = asked - delivered, nodes.cut_off[:count]
        is_low = is_cut_off | (nodes.head[:count] < min_head)
        listed = np.flatnonzero(is_low | (short > _ROUNDING * asked))
        state: tuple[Any, ...]
        state = asked.sum(), listed, *(it[listed] for it in (asked, short, is_cut_off, is_low))
        engine.advance()
        yield Service(time, min(timing.time, timing.duration) - time, *state)
