"""Jobs with an empty cache of compiled code, and then with what they need compiled."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench, Row, beside, duration, python, timed


def measure(bench: Bench) -> Iterator[Row]:
    homework = Path(__file__).parents[2] / "fixtures/darcy-weisbach.inp"
    model = bench.models()[-1]
    jobs = {
        "`inpnet demo`": ["demo"],
        "`darcy-weisbach.inp` by Hardy Cross": [
            "run",
            homework,
            "--method",
            "hardy-cross",
        ],
        model.stem: ["run", model],
    }
    for name, arguments in list(jobs.items())[: 1 if bench.quick else None]:
        with TemporaryDirectory(dir=bench.folder) as cache:
            usual = os.environ | {"NUMBA_CACHE_DIR": cache, "INPNET_COMPILE": ""}
            job = timed(python, "-m", "inpnet", *arguments, env=usual)
            first = job()
            python("-m", "inpnet", *arguments, env=usual | {"INPNET_COMPILE": "always"})
            later = job()
        yield {"Job": name, "Compiled": duration(later), "First run": beside(first, later)}
