"""When to stop interpreting and compile.

Compiling the solver takes as long as interpreting some hundreds of small solves. A process
interprets until it meets a large job, or until it has spent a tenth of that time. From then on it
compiles whatever it calls, and later processes find the machine code in the cache.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import thread_time

_PATIENCE = 2.0  # s of processor time, over all threads
# In branches × periods, each of which takes about 60 µs to interpret.
_MEDIUM_JOB, _LARGE_JOB = 2000, 15_000

_lock = threading.Lock()
_seconds_left = _PATIENCE


class _Stopwatch(threading.local):
    started: float | None = None


_stopwatch = _Stopwatch()


def expect_work(branch_periods: float) -> None:
    """Tell of a job before it starts. A large one is compiled, and so is a second medium one."""
    if branch_periods > _MEDIUM_JOB:
        _spend(_PATIENCE if branch_periods > _LARGE_JOB else _PATIENCE / 2)


def should_compile() -> bool:
    """Say whether to compile an entry that has no machine code, rather than interpret it."""
    started = _stopwatch.started
    running = 0.0 if started is None else thread_time() - started
    return running >= _seconds_left or os.environ.get("INPNET_COMPILE") == "always"


@contextmanager
def interpreting() -> Iterator[None]:
    """Count the time spent inside. An entry that another calls is counted with its caller."""
    if _stopwatch.started is not None:
        yield
        return
    _stopwatch.started = started = thread_time()
    try:
        yield
    finally:
        _stopwatch.started = None
        _spend(thread_time() - started)


def _spend(seconds: float) -> None:
    global _seconds_left
    with _lock:
        _seconds_left -= seconds
