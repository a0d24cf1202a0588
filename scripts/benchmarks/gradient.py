"""One junction's head, differentiated by every pipe's roughness, beside the run itself."""

from collections.abc import Iterator

import pandas as pd

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed


def measure(bench: Bench) -> Iterator[Row]:
    for model in bench.models():
        network = inpnet.read(model)
        row = {"Model": model.stem, "Pipes": f"{len(network.pipes):,}"}
        for name, seconds in ("Steady", 0), ("Day", 86400):
            network.times.duration = seconds
            junction = network.junctions.index[-1]
            wanted = pd.DataFrame({"element": [junction], "quantity": "head", "time": seconds})
            run = timed(inpnet.simulate, network, quality=False)
            run = run if seconds else timed(inpnet.solve, network)
            gradient = timed(inpnet.calibration.sensitivities, network, wanted, "roughness")
            run(), gradient()  # so that both start warm
            plain, differentiated = bench.best(run, gradient, rounds=9)
            row |= {f"{name} run": duration(plain)}
            row |= {f"{name} gradient": beside(differentiated, plain)}
        yield row
