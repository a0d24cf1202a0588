"""Measure the default search of `size_pipes` on the classic least-cost benchmarks.

    python scripts/sizing.py MODELS CATALOGUES

The two folders hold NAME.inp and NAME.csv for each benchmark. Needs the epanet extra.
"""

import argparse
import sys
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd
from benchmarks.toolkit import opened
from epanet import toolkit as en

import inpnet
from inpnet.design import Design, size_pipes
from inpnet.units import FOOT, Quantity

ALLOWED_SHORTFALL = 1e-3  # m


@dataclass(frozen=True)
class Benchmark:
    seconds: float
    best_known: float
    min_pressure: float  # m
    exceptions: dict[str, float] = field(default_factory=dict)
    pipes: list[str] | None = None


BENCHMARKS = {
    "TLN": Benchmark(10, 419_000, 30),
    "HAN": Benchmark(60, 6_081_151, 30),
    "NYT": Benchmark(
        60,
        38_643_816,
        255 * FOOT,
        exceptions={"16": 260 * FOOT, "17": 272.8 * FOOT},
        pipes=[str(number) for number in range(101, 122)],
    ),
    "Balerma": Benchmark(300, 1_923_426, 20),
}


def margin_in_epanet(design: Design, required: "pd.Series[float]") -> float:
    """Return the least pressure margin [m] that EPANET finds in the written design."""
    network = design.network
    with TemporaryDirectory() as folder, chdir(folder):
        design.write("design.inp")
        with opened(Path("design.inp"), accuracy=1e-7) as project:
            en.solveH(project)
            nodes = (en.getnodeindex(project, name) for name in required.index)
            heads = [en.getnodevalue(project, node, en.HEAD) for node in nodes]
    head = pd.Series(heads, required.index) * network.units.factor(Quantity.LENGTH)
    return (head - network.junctions["elevation"] - required).min()


def measure(name: str, arguments: argparse.Namespace) -> str:
    """Return one row of the table."""
    benchmark = BENCHMARKS[name]
    network = inpnet.read(arguments.models / f"{name}.inp")
    # Some files hold the best known design, which must give the search no hint.
    network.pipes.loc[benchmark.pipes or network.pipes.index, "diameter"] = 1.0
    required = pd.Series(float(benchmark.min_pressure), network.junctions.index)
    required.update(pd.Series(benchmark.exceptions, dtype=float))
    seconds, costs = benchmark.seconds * arguments.time_scale, []
    for seed in range(arguments.seeds):
        design = size_pipes(
            network,
            arguments.catalogues / f"{name}.csv",
            min_pressure=required,
            pipes=benchmark.pipes,
            time_limit=seconds,
            seed=seed,
        )
        margin = margin_in_epanet(design, required)
        found = f"{design.cost:,.0f} after {design.evaluations:,} designs"
        print(f"{name}, seed {seed}: {found}; margin in EPANET {margin:.4f} m", file=sys.stderr)
        if not margin >= -ALLOWED_SHORTFALL:
            sys.exit("That design is not feasible in EPANET.")
        costs.append(design.cost)
    figures = [f"{x:,.0f}" for x in (median(costs), min(costs), max(costs), benchmark.best_known)]
    return f"| {name} | {len(design.pipes)} | {seconds:g} s | {' | '.join(figures)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("models", type=Path, help="the folder of .inp files")
    parser.add_argument("catalogues", type=Path, help="the folder of .csv files")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    parser.add_argument("--seeds", type=int, default=5, help="searches of each model")
    parser.add_argument("--time-scale", type=float, default=1, help="multiplies each time limit")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    try:
        rows = [measure(name, arguments) for name in arguments.only]
    except inpnet.InpnetError as error:
        sys.exit(str(error))
    print("| Model | Pipes | Time | Median | Best | Worst | Best known |")
    print("|---|--:|--:|--:|--:|--:|--:|", *rows, sep="\n")


if __name__ == "__main__":
    main()
