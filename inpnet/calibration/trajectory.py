"""A run, with all that is needed to differentiate it afterwards."""

from dataclasses import dataclass

import numpy as np

from inpnet.errors import InpnetError
from inpnet.hydraulics.curves import segment
from inpnet.hydraulics.laws import TINY_FLOW
from inpnet.hydraulics.system import ABOVE, System
from inpnet.hydraulics.tanks import volume_at
from inpnet.jit.structs import Codes, Flags, Floats, Ints
from inpnet.limits import MAX_RESULT_VALUES
from inpnet.simulation.engine import Engine
from inpnet.units import clock

# What ends a step. A mark is a tank's limit, or the level at which a control acts.
FIXED_TIME, FIXED_LENGTH, MARK = range(3)


@dataclass(slots=True)
class Period:
    """One solved period, and the step that follows it."""

    time: int
    head: Floats  # NaN where cut off
    requested: Floats
    multipliers: Floats  # by pattern
    flow: Floats
    conductance: Floats
    state: Codes
    setting: Floats
    live: Flags
    area: Floats  # dV/dH of each tank
    leak_slope: Floats  # dQ/dH of each tank's own leaks
    inflow: Floats  # into each tank's store
    at_limit: Flags  # when the step ends
    step: int = 0
    ended_by: int = FIXED_TIME
    delay: Floats | None = None  # at a mark: seconds added to the step by a m³ more in each tank


def record_run(engine: Engine) -> list[Period]:
    """Run an engine to its end."""
    system, periods = engine.system, list[Period]()
    tanks, timing, marks, copy = system.tanks, system.clock, _Marks(system), _Copier(system)
    volume, least, most = tanks.volume, tanks.min_volume, tanks.max_volume
    room = MAX_RESULT_VALUES // (2 * max(system.branches.count, 1))
    while not timing.finished:
        if len(periods) > room:
            raise InpnetError(
                f"By {clock(timing.time)} the run to differentiate passes the limit "
                f"of {MAX_RESULT_VALUES:,} values. Use the measurements of a shorter time."
            )
        engine.solve()
        periods.append(period := copy(timing.time))
        before = volume.copy()
        engine.advance()
        if not timing.finished:
            period.step = timing.time - period.time
            period.at_limit = (volume >= most) | (volume <= least)
            period.ended_by = _what_ended(system, period)
            if period.ended_by == MARK:
                period.delay = marks.delay(before, period)
    return periods


class _Copier:
    """Copies a solved period. What few tanks have, a curve or a leak, is looked for only once."""

    def __init__(self, system: System) -> None:
        self._system, nodes = system, system.nodes
        self._tanks = slice(nodes.first_tank, nodes.count)
        self._curved = np.flatnonzero(system.tanks.curve >= 0).tolist()
        self._leaks = np.flatnonzero(system.leaks.node >= nodes.first_tank).tolist()

    def __call__(self, time: int) -> Period:
        system = self._system
        nodes, branches, tanks = system.nodes, system.branches, system.tanks
        head, count = nodes.head.copy(), len(tanks.area)
        head[nodes.cut_off] = np.nan
        period = Period(
            time,
            head,
            nodes.requested.copy(),
            system.patterns.now.copy(),
            branches.flow.copy(),
            branches.conductance.copy(),
            branches.state.copy(),
            branches.setting.copy(),
            branches.live.copy(),
            tanks.area.copy(),
            np.zeros(count),
            nodes.inflow[self._tanks].copy(),
            np.zeros(count, bool),
        )
        if self._curved or self._leaks:
            self._follow_levels(period, (nodes.head - nodes.elevation)[self._tanks])
        return period

    def _follow_levels(self, period: Period, level: Floats) -> None:
        system, leaks = self._system, self._system.leaks
        for tank in self._curved:
            period.area[tank] = segment(system.curves, system.tanks.curve[tank], level[tank])[1]
        for leak in self._leaks:
            tank = leaks.node[leak] - system.nodes.first_tank
            if leaks.start[leak] <= period.time < leaks.end[leak] and level[tank] > 0:
                flow = leaks.coefficient[leak] * np.sqrt(level[tank])
                period.inflow[tank] -= flow
                period.leak_slope[tank] += flow / (2 * level[tank])


class _Marks:
    """The volumes at which a tank can end a step: its limits, and its controls' levels."""

    def __init__(self, system: System) -> None:
        controls, tanks, first = system.controls, system.tanks, system.nodes.first_tank
        watching = (controls.trigger >= ABOVE) & (controls.node >= first)
        watched = controls.node[watching].astype(int) - first
        heads = zip(watched.tolist(), controls.value[watching].tolist(), strict=True)
        every = np.arange(len(tanks.volume))
        self._tank: Ints = np.concatenate([every, every, watched])
        self._volume = np.concatenate(
            [tanks.min_volume, tanks.max_volume, [volume_at(system, *pair) for pair in heads]]
        )

    def delay(self, before: Floats, period: Period) -> Floats | None:
        """Follow the tanks that came to a mark as the step ended, to the nearest second.

        Twin tanks fill in the same second. Whichever a change favours then ends the step, so the
        derivative has two sides, and this is their mean.
        """
        inflow = period.inflow[self._tank]
        seconds = (self._volume - before[self._tank]) / np.where(inflow, inflow, np.inf)
        miss = np.where(np.abs(inflow) > TINY_FLOW, np.abs(seconds - period.step), np.inf)
        tanks = np.unique(self._tank[miss <= 0.5])
        delay = np.zeros(len(before))
        delay[tanks] = -1 / (len(tanks) * period.inflow[tanks])
        return delay if len(tanks) else None


def _what_ended(system: System, period: Period) -> int:
    """Say what the clock alone shows. Any other step may have ended at a mark."""
    timing = system.clock
    patterns_passed = (period.time + timing.pattern_start) // timing.pattern_step + 1
    if (
        timing.time % timing.report_step == 0
        or timing.time == patterns_passed * timing.pattern_step
    ):
        return FIXED_TIME
    return FIXED_LENGTH if period.step == timing.hydraulic_step else MARK
