"""Ten times the duration, controls or rules, on 3,000 pipes, keeping one node's heads."""

from collections.abc import Iterator

from benchmarks.bench import Bench, Row, beside, duration
from benchmarks.footprint import footprint

COUNTS = {"hours": 240, "controls": 1000, "rules": 1000}


def measure(bench: Bench) -> Iterator[Row]:
    pipes, rounds = bench.scaled(3000), 1 if bench.quick else 3
    for name, count in COUNTS.items():
        options = ({"hours": 24, "tanks": True, name: n} for n in (count, 10 * count))
        few, many = (
            footprint(bench.town(pipes, **chosen), one_node=True, rounds=rounds)
            for chosen in options
        )
        yield {
            "Change": f"{count:,} to {10 * count:,} {name}",
            "Read before": duration(few.read),
            "Read after": beside(many.read, few.read),
            "Run before": duration(few.simulate),
            "Run after": beside(many.simulate, few.simulate),
            "Peak memory": f"{few.peak:,.0f} to {many.peak:,.0f} MB",
        }
