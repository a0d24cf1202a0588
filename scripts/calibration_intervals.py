"""Count how often calibration's 90 % intervals hold the truth, in trials where it is known.

Usage: python scripts/calibration_intervals.py [--trials N] [--guess-sigma] MODEL...

Each trial hides a factor on the roughness of four groups of pipes (0.7 to 1.1) and on the demand of
three groups of junctions (0.85 to 1.15). Ten junctions and the tanks are read at each report time
of the first day, with 5 cm of noise. The exit status is 1 unless 80 to 97 % of the intervals of the
determined parameters hold the truth.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import inpnet
from inpnet.calibration import calibrate
from inpnet.units import DAY

NOISE, SENSORS = 0.05, 10


def trial(network: inpnet.Network, random: np.random.Generator, state_sigma: bool) -> pd.DataFrame:
    """Return the fitted parameters, with a column that says whether each interval holds."""
    pipes = pd.qcut(network.pipes["diameter"].rank(method="first"), 4, labels=False)
    junctions = pd.qcut(network.junctions["elevation"].rank(method="first"), 3, labels=False)
    roughness, demand = random.uniform(0.7, 1.1, 4), random.uniform(0.85, 1.15, 3)
    truth = network.copy()
    truth.pipes["roughness"] *= roughness[pipes]
    truth.junctions["demand"] *= demand[junctions]
    truth.extra_demands["demand"] *= demand[junctions[truth.extra_demands["junction"]]]
    sensors = [*random.permutation(network.junctions.index)[:SENSORS], *network.tanks.index]
    heads = inpnet.simulate(truth, quality=False).head[sensors].rename_axis(index="time")
    observed = heads.reset_index().melt("time", var_name="element").dropna()
    observed["value"] += random.normal(0, NOISE, len(observed))
    observed = observed.assign(quantity="head", **({"sigma": NOISE} if state_sigma else {}))
    found = calibrate(network, observed, roughness=pipes, demand=junctions).parameters
    hidden = np.append(roughness, demand)
    return found.assign(holds=(found["low"] <= hidden) & (hidden <= found["high"]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--guess-sigma", action="store_true", help="do not state the noise")
    options = parser.parse_args()
    warnings.simplefilter("ignore", inpnet.InpnetWarning)
    shares = []
    for path in options.models:
        network, random = inpnet.read(path), np.random.default_rng(0)
        network.times.duration = min(network.times.duration, DAY)
        found = pd.concat(
            trial(network, random, not options.guess_sigma) for _ in range(options.trials)
        )
        determined = found["holds"][found["determined"] == "yes"]
        shares.append(determined.mean())
        print(
            f"{path.stem}: {found['holds'].mean():.1%} of all {len(found):,} intervals hold, "
            f"and {shares[-1]:.1%} of the {len(determined):,} of determined parameters"
        )
    return int(not all(0.8 <= share <= 0.97 for share in shares))


if __name__ == "__main__":
    sys.exit(main())
