"""A whole process that imports, reads and runs the hydraulics, with compiled code cached."""

from collections.abc import Iterator

from benchmarks.bench import Bench, Row, beside, duration, python, timed

WNTR_SCRIPT = """
import sys, wntr
network = wntr.network.WaterNetworkModel(sys.argv[1])
network.options.quality.parameter = "NONE"
wntr.sim.EpanetSimulator(network).run_sim()
"""


def measure(bench: Bench) -> Iterator[Row]:
    python("-m", "inpnet", "demo")  # fills the cache
    for model in bench.models():
        run = timed(python, "-m", "inpnet", "run", model, "--quality", "none")
        try:
            ours, theirs = bench.best(run, timed(python, "-c", WNTR_SCRIPT, model), rounds=3)
            in_wntr = beside(theirs, ours)
        except RuntimeError:  # a failure of ours is raised again here
            ours, in_wntr = run(), "fails"
        yield {"Model": model.stem, "`inpnet run`": duration(ours), "wntr script": in_wntr}
