"""Solve time 0 of some models by every method, and tabulate the outcome by size, in Markdown.

python scripts/methods.py --max-nodes 1000 --max-nodes nodal=150 MODEL...
"""

import argparse
import sys
import warnings
from math import inf, nan
from pathlib import Path

import pandas as pd

import inpnet
from inpnet.comparison.methods import compare_methods
from inpnet.methods import METHODS

SIZES = {"up to 150": 150, "151 to 1,000": 1000, "over 1,000": inf}
ABSURD_HEAD = 1e6  # m. Placeholder diameters give heads whose rounding would swamp the table.
HEADINGS = "Nodes", "Method", "Converged", "Iterations", "Time [ms]", "Head [m]", "Flow [L/s]"


def limit(text: str) -> dict[str, int]:
    """Read `N` as a limit for every method, or `METHOD=N` as a limit for one."""
    method, _, nodes = text.rpartition("=")
    if method and method not in METHODS[1:]:
        raise argparse.ArgumentTypeError(f"{method} is not one of {', '.join(METHODS[1:])}")
    return dict.fromkeys([method] if method else METHODS, int(nodes))


def measure(path: Path, limits: dict[str, int]) -> list[dict[str, object]]:
    try:
        network = inpnet.read(path)
        nodes = len(network.junctions) + len(network.reservoirs) + len(network.tanks)
        others = [method for method in METHODS[1:] if nodes <= limits.get(method, inf)]
        attempts = compare_methods(network, others) if others else []
    except inpnet.InpnetError as error:
        print(f"{path.name} is left out: {str(error).splitlines()[0]}", file=sys.stderr)
        return []
    for attempt in attempts:
        if attempt.failure or attempt.agrees is False:
            outcome = attempt.failure or "disagrees with newton"
            print(f"{path.name}, {attempt.method}: {outcome}", file=sys.stderr)
    if attempts and not attempts[0].failure and has_absurd_heads(network):
        print(f"{path.name} has absurd heads, whose differences are left out.", file=sys.stderr)
        attempts = [attempt._replace(head_difference=nan) for attempt in attempts]
    size = next(name for name, most in SIZES.items() if nodes <= most)
    return [{"size": size, **attempt._asdict()} for attempt in attempts]


def has_absurd_heads(network: inpnet.Network) -> bool:
    return bool((abs(inpnet.solve(network).head) > ABSURD_HEAD).any())


def summarise(attempts: pd.DataFrame) -> list[str]:
    """Give medians of iterations and time, and the largest differences, of those that converged."""
    solved = attempts[attempts["failure"].isna()]
    return [
        f"{len(solved)} of {len(attempts)}",
        f"{solved['iterations'].median():.0f}",
        f"{1e3 * solved['seconds'].median():.2f}",
        f"{solved['head_difference'].max():.1g}",
        f"{1e3 * solved['flow_difference'].max():.1g}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, metavar="MODEL")
    parser.add_argument(
        "--max-nodes", type=limit, action="append", default=[], metavar="[METHOD=]N"
    )
    arguments = parser.parse_args()
    limits = {method: most for given in arguments.max_nodes for method, most in given.items()}
    table = pd.DataFrame([row for path in arguments.models for row in measure(path, limits)])
    if table.empty:
        sys.exit("No model was solved.")
    groups = dict(list(table.groupby(["size", "method"])))
    keys = [(size, method) for size in SIZES for method in METHODS if (size, method) in groups]
    print(f"| {' | '.join(HEADINGS)} |\n|---|---|{'--:|' * 5}")
    for key in keys:
        print(f"| {' | '.join([*key, *summarise(groups[key])])} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", inpnet.InpnetWarning)
    main()
