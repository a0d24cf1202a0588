"""The figures of a run that an engineer looks for first, in SI units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from inpnet.model.validation.context import CheckContext
from inpnet.units import DAY

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.results.results import Results

_WATER_LABELS = {
    "from_reservoirs": "in from reservoirs",
    "from_junctions": "in at junctions",
    "demand": "out to demands",
    "emitters": "out through emitters",
    "leakage": "out through leaks",
    "to_reservoirs": "out to reservoirs",
    "spilled": "spilled from tanks",
    "stored": "gained by tanks",
    "imbalance": "imbalance",
    "unserved": "demand not served",
}
_MASS_LABELS = {
    "initial": "held at the start",
    "inflow": "in",
    "outflow": "out",
    "reacted": "lost by reaction",
    "final": "held at the end",
    "imbalance": "imbalance",
}


@dataclass(frozen=True)
class Convergence:
    """How the solver fared over all periods. The residuals are the largest of any period."""

    periods: int
    unconverged: int
    iterations: int
    most_iterations: int
    continuity_residual: float  # m³/s
    headloss_residual: float  # m


@dataclass(frozen=True)
class Summary:
    """Extremes and tank levels are those of the report times. Each table is indexed by ID."""

    lowest_pressures: pd.DataFrame  # pressure, time
    highest_pressures: pd.DataFrame  # pressure, time
    highest_velocities: pd.DataFrame  # velocity, time
    tanks: pd.DataFrame  # levels: start, lowest, highest, end, min_level, max_level
    lowest_quality: pd.DataFrame  # quality, time; empty if the run did not follow quality
    highest_quality: pd.DataFrame


def summarise(network: Network, results: Results, *, count: int = 5) -> Summary:
    """Sum up a run, with the `count` most extreme junctions and pipes.

    Pressures and quality are those of junctions with a demand, if there are any: a pump's suction
    or the foot of a tank would otherwise always head the list. Quality is of the last 24 hours.
    """
    junctions, has_demand = network.junctions.index, CheckContext(network).has_demand
    served = junctions[has_demand] if has_demand.any() else junctions
    pressure = results.pressure[served]
    quality = pressure.iloc[:, :0] if results.quality is None else results.quality[served]
    # The water that the pipes began with would otherwise always be the youngest or the weakest.
    quality = quality.loc[quality.index > quality.index[-1] - DAY]
    velocity = results.velocity[network.pipes.index].abs()
    return Summary(
        lowest_pressures=_extremes(pressure, "pressure", count, highest=False),
        highest_pressures=_extremes(pressure, "pressure", count, highest=True),
        highest_velocities=_extremes(velocity, "velocity", count, highest=True),
        tanks=_tank_levels(network.tanks, results.head),
        lowest_quality=_extremes(quality, "quality", count, highest=False),
        highest_quality=_extremes(quality, "quality", count, highest=True),
    )


def water_balance_rows(balance: pd.Series[float]) -> list[tuple[str, str, float]]:
    """Return the term, label and volume of each row worth showing."""
    noise = 1e-9 * balance.abs().max()
    return [
        (term, label, balance[term])
        for term, label in _WATER_LABELS.items()
        if abs(balance[term]) > noise or term in ("demand", "imbalance")
    ]


def mass_balance_rows(balance: pd.Series[float], unit: str) -> list[tuple[str, str, float]]:
    """Return the term, label and mass of each row. A negative loss by reaction reads as a gain."""
    rows = {term: (term, label, balance[term]) for term, label in _MASS_LABELS.items()}
    if balance["reacted"] < 0:
        gain = "gained by ageing" if unit == "h" else "gained by reaction"
        rows["reacted"] = "reacted", gain, -balance["reacted"]
    return list(rows.values())


def convergence_of(periods: pd.DataFrame) -> Convergence:
    return Convergence(
        periods=len(periods),
        unconverged=int((~periods["converged"]).sum()),
        iterations=int(periods["iterations"].sum()),
        most_iterations=int(periods["iterations"].max()),
        continuity_residual=float(periods["continuity_residual"].max()),
        headloss_residual=float(periods["headloss_residual"].max()),
    )


def _extremes(series: pd.DataFrame, name: str, count: int, *, highest: bool) -> pd.DataFrame:
    """Return the elements whose own extreme is most extreme, and when each reached it."""
    values = series.to_numpy()
    extreme = (np.fmax if highest else np.fmin).reduce(values, axis=0)
    ranked = np.argsort(-extreme if highest else extreme, kind="stable")[:count]
    ranked = ranked[~np.isnan(extreme[ranked])]  # a node that is always cut off has no pressure
    when = (values[:, ranked] == extreme[ranked]).argmax(axis=0)
    table = {name: extreme[ranked], "time": series.index.to_numpy()[when]}
    return pd.DataFrame(table, index=series.columns[ranked])


def _tank_levels(tanks: pd.DataFrame, head: pd.DataFrame) -> pd.DataFrame:
    level = head[tanks.index].to_numpy() - tanks["elevation"].to_numpy(float)
    table = {
        "start": level[0],
        "lowest": level.min(axis=0),
        "highest": level.max(axis=0),
        "end": level[-1],
        "min_level": tanks["min_level"].to_numpy(float),
        "max_level": tanks["max_level"].to_numpy(float),
    }
    return pd.DataFrame(table, index=tanks.index)
