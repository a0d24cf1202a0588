"""Criticality of every pipe at one instant, on one thread, as the town grows."""

from collections.abc import Iterator

import inpnet
from benchmarks.bench import Bench, Row, beside, timed
from benchmarks.studies import MIN_PRESSURE
from inpnet import studies


def measure(bench: Bench) -> Iterator[Row]:
    towns = [inpnet.read(bench.town(bench.scaled(pipes))) for pipes in (3000, 30_000)]
    trials = [timed(studies.criticality, it, min_pressure=MIN_PRESSURE, workers=1) for it in towns]
    trials[0]()  # loads the compiled code
    seconds = bench.best(*trials)
    for town, taken in zip(towns, seconds, strict=True):
        yield {"Pipes": f"{len(town.pipes):,}", "Time": beside(taken, seconds[0])}
