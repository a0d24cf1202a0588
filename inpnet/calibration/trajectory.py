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

# What ends a step, unless it is the number of a tank that reaches a limit or a control's level.
FIXED_TIME, FIXED_LENGTH = -1, -2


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


def record_run(engine: Engine) -> list[Period]:
    """Run an engine to its end."""
    system, periods = engine.system, list[Period]()
    tanks, timing, marks = system.tanks, system.clock, _Marks(system)
    while not timing.finished:
        if 2 * len(periods) * system.branches.count > MAX_RESULT_VALUES:
            raise InpnetError(
                f"By {clock(timing.time)} the run to differentiate passes the limit "
                f"of {MAX_RESULT_VALUES:,} values. Use the measurements of a shorter time."
            )
        engine.solve()
        periods.append(period := _copy_period(system))
        before = tanks.volume.copy()
        engine.advance()
        if not timing.finished:
            period.step = timing.time - period.time
            period.at_limit = (tanks.volume >= tanks.max_volume) | (
                tanks.volume <= tanks.min_volume
            )
            period.ended_by = _what_ended(system, period, marks.reached(before, period))
    return periods


def _copy_period(system: System) -> Period:
    nodes, branches, tanks, leaks = system.nodes, system.branches, system.tanks, system.leaks
    at_tanks = slice(nodes.first_tank, nodes.count)
    level = nodes.head[at_tanks] - nodes.elevation[at_tanks]
    area, inflow, leak_slope = tanks.area.copy(), nodes.inflow[at_tanks].copy(), 0 * level
    for tank in np.flatnonzero(tanks.curve >= 0):
        area[tank] = segment(system.curves, tanks.curve[tank], level[tank])[1]
    for leak in np.flatnonzero(leaks.node >= nodes.first_tank):
        tank = leaks.node[leak] - nodes.first_tank
        if leaks.start[leak] <= system.clock.time < leaks.end[leak] and level[tank] > 0:
            flow = leaks.coefficient[leak] * np.sqrt(level[tank])
            inflow[tank] -= flow
            leak_slope[tank] += flow / (2 * level[tank])
    return Period(
        system.clock.time,
        np.where(nodes.cut_off, np.nan, nodes.head),
        nodes.requested.copy(),
        system.patterns.now.copy(),
        branches.flow.copy(),
        branches.conductance.copy(),
        branches.state.copy(),
        branches.setting.copy(),
        branches.live.copy(),
        area,
        leak_slope,
        inflow,
        np.zeros(len(area), bool),
    )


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

    def reached(self, before: Floats, period: Period) -> int | None:
        """Return the tank that came to a mark as the step ended, to the nearest second."""
        inflow = period.inflow[self._tank]
        seconds = (self._volume - before[self._tank]) / np.where(inflow, inflow, np.inf)
        miss = np.where(np.abs(inflow) > TINY_FLOW, np.abs(seconds - period.step), np.inf)
        return int(self._tank[miss.argmin()]) if miss.min(initial=1) <= 0.5 else None


def _what_ended(system: System, period: Period, tank: int | None) -> int:
    timing = system.clock
    patterns_passed = (period.time + timing.pattern_start) // timing.pattern_step + 1
    if (
        timing.time % timing.report_step == 0
        or timing.time == patterns_passed * timing.pattern_step
    ):
        return FIXED_TIME
    if period.step == timing.hydraulic_step:
        return FIXED_LENGTH
    return FIXED_TIME if tank is None else tank
