"""Reading a large town and solving one period. Ratios are to the first row."""

from collections.abc import Iterator

from benchmarks.bench import Bench, Row, beside
from benchmarks.footprint import footprint


def measure(bench: Bench) -> Iterator[Row]:
    sizes = bench.scaled(100_000), bench.scaled(1_000_000)
    costs = [footprint(bench.town(pipes)) for pipes in sizes]
    base = costs[0]
    for pipes, cost in zip(sizes, costs, strict=True):
        yield {
            "Pipes": f"{pipes:,}",
            "Read": beside(cost.read, base.read),
            "Solve": beside(cost.simulate, base.simulate),
            "Both": beside(cost.read + cost.simulate, base.read + base.simulate),
            "Peak memory": f"{cost.peak:,.0f} MB ({cost.peak / base.peak:.1f}×)",
        }
