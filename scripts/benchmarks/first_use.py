"""`inpnet demo` with an empty cache of compiled code, and then again."""

import os
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench, Row, duration, python, timed


def measure(bench: Bench) -> Iterator[Row]:
    with TemporaryDirectory(dir=bench.folder) as cache:
        demo = timed(python, "-m", "inpnet", "demo", env=os.environ | {"NUMBA_CACHE_DIR": cache})
        yield {"First run": duration(demo()), "Second run": duration(demo())}
