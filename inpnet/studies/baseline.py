"""One solved period, on which a study tries change after change."""

from typing import Literal

import numpy as np

from inpnet.errors import InpnetError
from inpnet.hydraulics.recorder import Recorder, Reports, new_recorder
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Flags, Floats, Indices, Struct
from inpnet.model.arguments import require_number
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine
from inpnet.studies.execution import split
from inpnet.units import clock

StudyTime = float | Literal["peak"]
NO_SOLUTION = "No balanced solution was found."
_MOST_PEAK_STEPS = 1_000_000  # nearly two years of one-minute patterns
_BRANCH_SOLVES_PER_CHUNK = 20_000


class Period(Struct):
    system: System
    intact: System  # as solved, before any change
    recorder: Recorder
    is_customer: Flags  # by junction: it has a positive base demand
    min_head: Floats


def solved_period(network: Network, time: StudyTime, min_pressure: float) -> tuple[Period, Engine]:
    """Run the model to its first solve at or after `time`."""
    min_pressure = require_number(min_pressure, "min_pressure", "m")
    engine = Engine(network, strict=True)
    system, timing = engine.system, engine.system.clock
    if isinstance(time, str) and time == "peak":
        time = _peak_time(system)
    if not 0 <= require_number(time, "time", "s") <= timing.duration:
        raise InpnetError(
            f"The time must be a number of seconds within the model's duration of "
            f"{clock(timing.duration)}, not {time}."
        )
    engine.solve()
    while timing.time < time:
        engine.advance()
        engine.solve()
    junctions, demands = system.nodes.junction_count, system.demands
    period = Period(
        system=system,
        intact=system.copy(),
        recorder=new_recorder(system, Reports()),
        is_customer=np.bincount(demands.node, demands.base > 0, junctions) > 0,
        min_head=system.nodes.elevation[:junctions] + min_pressure,
    )
    return period, engine


def _peak_time(system: System) -> int:
    """Return when customers first ask for the most. Inflows, as negative demands, do not count."""
    demands, patterns, timing = system.demands, system.patterns, system.clock
    step, start = timing.pattern_step, timing.pattern_start
    first = start // step
    steps = np.arange(first, min((start + timing.duration) // step + 1, first + _MOST_PEAK_STEPS))
    total = np.zeros(len(steps))
    for pattern, base in enumerate(np.bincount(demands.pattern, np.maximum(demands.base, 0))):
        if base:
            multipliers = patterns.multipliers[
                patterns.first[pattern] : patterns.first[pattern + 1]
            ]
            total += base * np.maximum(multipliers[steps % len(multipliers)], 0)
    return max(int(steps[total.argmax()]) * step - start, 0)


def chunks_of(period: Period, cases: Indices) -> list[Indices]:
    """Make each chunk at least a millisecond's work, or handing it over would cost more."""
    shortest = -(-_BRANCH_SOLVES_PER_CHUNK // period.system.branches.count)
    return [cases[chunk] for chunk in split(len(cases), shortest)]
