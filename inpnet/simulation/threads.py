"""Sharing a run among threads, where no period depends on the one before."""

from concurrent.futures import ThreadPoolExecutor, wait
from copy import copy
from itertools import pairwise
from threading import Event

from inpnet.hydraulics.recorder import Reports
from inpnet.hydraulics.system import NEVER, has_memory
from inpnet.model.arguments import require_integer
from inpnet.results.results import Results
from inpnet.results.selection import Selection
from inpnet.simulation.buffers import Recording
from inpnet.simulation.engine import Engine, Progress


def run_shared(
    engine: Engine, selection: Selection, workers: int, progress: Progress | None
) -> Results:
    """Give each thread a stretch of the run. A model with any memory gets only one."""
    workers = require_integer(workers, "workers", at_least=1)
    system, timing = engine.system, engine.system.clock
    steps = timing.duration // timing.report_step  # there is always a solve at each of these
    workers = min(workers, steps // 2)
    if workers < 2 or has_memory(system) or engine.quality:
        return engine.run(selection, progress)

    times, reports = engine.make_room(selection)
    starts = [steps * worker // workers * timing.report_step for worker in range(workers)]
    stretches = list(pairwise([*starts, NEVER]))
    engines, stop = [engine.copy() for _ in starts], Event()
    with ThreadPoolExecutor(workers) as pool:
        futures = [
            pool.submit(_run_stretch, own, *stretch, times, reports, stop)
            for own, stretch in zip(engines, stretches, strict=True)
        ]
        try:
            for future in futures:
                while not wait([future], timeout=0.1).done and progress:
                    clocks = (own.system.clock.time for own in engines)
                    done = sum(
                        max(now - start, 0) for now, start in zip(clocks, starts, strict=True)
                    )
                    progress(min(done, timing.duration), timing.duration)
                future.result()
        finally:
            stop.set()
    if progress:
        progress(timing.duration, timing.duration)
    return engine.results(selection, times, [future.result() for future in futures], None)


def _run_stretch(
    engine: Engine, start: int, end: int, times: range, reports: Reports, stop: Event
) -> Recording:
    timing = engine.system.clock
    if start:  # lead in, to learn which links were open and which report is due
        timing.time = start - timing.report_step
        timing.next_report = (
            times.start + len(range(times.start, timing.time + 1, times.step)) * times.step
        )
        while timing.time < start:
            engine.solve()
            engine.advance()
    own_rows = copy(reports)  # the same arrays, with a count of its own
    own_rows.count = (timing.next_report - times.start) // times.step
    timing.pause = end
    recording = engine.new_recording(own_rows)
    for _ in engine.batches(recording):
        if stop.is_set():
            break
    return recording
