"""Two cores against one, on a town of 10,000 pipes with ten days of independent periods."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed


def rerun(simulation: inpnet.Simulation) -> None:
    simulation.reset()
    simulation.run(keep=["head"])


def rerun_all(simulations: list[inpnet.Simulation], threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(rerun, simulations))


def measure(bench: Bench) -> Iterator[Row]:
    network = inpnet.read(bench.town(bench.scaled(10_000), hours=240))
    simulations = [inpnet.Simulation(network) for _ in range(2)]
    rerun_all(simulations, 1)  # loads the compiled code
    ways = {
        "Two `Simulation`s on threads": [timed(rerun_all, simulations, n) for n in (1, 2)],
        "`simulate` with `workers`": [timed(inpnet.simulate, network, workers=n) for n in (1, 2)],
    }
    for name, trials in ways.items():
        one, two = bench.best(*trials)
        yield {"Work": name, "Two cores": duration(two), "One core": beside(one, two)}
