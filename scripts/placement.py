"""Calibrate hidden roughness factors from chosen and from random loggers, and compare the errors.

python scripts/placement.py MODEL... [--loggers 5] [--trials 20]
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import inpnet
from inpnet.calibration import calibrate, place_sensors

GROUPS, SPREAD, NOISE, DAY = 10, 0.15, 0.1, 86400


def compare(network: inpnet.Network, loggers: int, trials: int) -> pd.DataFrame:
    """Return each trial's RMS error in the factors' logarithms, with pipes grouped by diameter."""
    network.times.duration = min(network.times.duration, DAY)
    random, errors = np.random.default_rng(0), []
    groups = pd.qcut(network.pipes["diameter"].rank(method="first"), GROUPS, labels=False)
    chosen = place_sensors(network, loggers, roughness=groups, sigma=NOISE).index
    for _ in range(trials):
        truth = network.copy()
        truth.pipes["roughness"] *= np.exp(random.normal(0, SPREAD, GROUPS))[groups]
        heads = inpnet.simulate(truth, quality=False).head
        heads = heads[heads.index % 3600 == 0].rename_axis(index="time", columns="element")
        heads += random.normal(0, NOISE, heads.shape)
        row = {}
        anywhere = random.choice(network.junctions.index, loggers, replace=False)
        for name, sites in ("chosen", chosen), ("random", anywhere):
            observed = heads[sites].melt(ignore_index=False).dropna().reset_index()
            observed = observed.assign(quantity="head", sigma=NOISE)
            fitted = calibrate(network, observed, roughness=groups).network
            misses = np.log(fitted.pipes["roughness"] / truth.pipes["roughness"])
            row[name] = np.sqrt(np.mean(misses**2))
        errors.append(row)
    return pd.DataFrame(errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, metavar="MODEL")
    parser.add_argument("--loggers", type=int, default=5)
    parser.add_argument("--trials", type=int, default=20)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for model in arguments.models:
        errors = compare(inpnet.read(model), arguments.loggers, arguments.trials)
        chosen, random = errors.mean()
        wins = (errors["chosen"] < errors["random"]).sum()
        print(f"{model.stem}: chosen {chosen:.1%}, random {random:.1%}, better in {wins} trials")


if __name__ == "__main__":
    main()
