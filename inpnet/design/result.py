"""A finished design, and the hydraulic solve that every one must pass."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from inpnet.design.catalogue import Catalogue
from inpnet.design.requirements import Requirements
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.formats import write
from inpnet.model.network import Network
from inpnet.simulation.run import simulate_quietly
from inpnet.units import Quantity, clock

TOLERANCE = 1e-4  # m of pressure, and m/s
_FAILURES_SHOWN = 20
_NOTABLE_FALL = 0.1  # of a tank's range


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A network that a hydraulic solve has shown to meet its limits.

    Attributes
    ----------
    network : Network
        The designed model.
    cost : float
        Total cost, in the currency of the prices given.
    pipes : DataFrame
        A row for each pipe that was sized, by ID: ``start``, ``end``, ``length`` [m],
        ``diameter`` [m] and ``cost``. Some design functions add columns.
    margins : DataFrame
        A row for each junction: its lowest ``pressure`` [m], the ``time`` [s] of that, the
        ``required`` pressure [m], and the ``margin`` [m] to the nearer limit. The last two are
        NaN where there is no such limit.
    evaluations : int or None
        How many designs `size_pipes` evaluated.
    seconds : float or None
        How long the search took [s], if there was one.
    interrupted : bool
        Whether Ctrl-C ended the search early.
    """

    network: Network
    cost: float
    pipes: pd.DataFrame
    margins: pd.DataFrame
    evaluations: int | None = None
    seconds: float | None = None
    interrupted: bool = False

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the designed network, as `inpnet.write` does.

        Parameters
        ----------
        path : str or path
            The file to write. Its extension chooses the format.

        Raises
        ------
        InpnetError
            If the file cannot be written.
        """
        write(self.network, path)

    def __repr__(self) -> str:
        return f"<Design of {len(self.pipes)} pipes costing {self.cost:,.0f}>"


def from_sizes(
    network: Network,
    catalogue: Catalogue,
    requirements: Requirements,
    sizes: ArrayLike,
    **details: Any,
) -> Design:
    """Verify a copy of the network in which each sized pipe takes its row of the catalogue."""
    rows, designed = np.asarray(sizes, np.intp), network.copy()
    pipes, ids = designed.pipes, designed.pipes.index[requirements.pipes]
    diameter, roughness = catalogue.diameter[rows], catalogue.roughness[rows]
    built = diameter > 0
    # EPANET refuses a diameter of 0, so a pipe that is not built is closed at the smallest size.
    smallest = catalogue.diameter[catalogue.diameter > 0][0]
    pipes.loc[ids, "diameter"] = np.where(built, diameter, smallest)
    if catalogue.diameter[0] == 0:  # the search, not the file, then says which pipes are there
        pipes.loc[ids[pipes.loc[ids, "status"] == "CLOSED"], "status"] = "OPEN"
    pipes.loc[ids[~built], "status"] = "CLOSED"
    given = built & ~np.isnan(roughness)
    pipes.loc[ids[given], "roughness"] = roughness[given]
    table = pipes.loc[ids, ["start", "end", "length"]].assign(diameter=diameter)
    table["cost"] = catalogue.cost[rows] * table["length"]
    return verified(designed, requirements, table, float(table["cost"].sum()), **details)


def verified(
    network: Network,
    requirements: Requirements,
    pipes_table: pd.DataFrame,
    cost: float,
    **details: Any,
) -> Design:
    """Simulate a designed network, and return it as a Design or say where it fails."""
    times = requirements.times
    results = simulate_quietly(network, int(times[-1]), keep=["pressure", "velocity"])
    if not results.periods["converged"].all():
        raise InpnetError("The design cannot be verified, because its solve did not converge.")
    pressure = results.pressure.loc[times, network.junctions.index]
    velocity = results.velocity.loc[times, network.pipes.index]
    # A junction that is cut off has no pressure, which is less than any minimum.
    pressure = pressure.fillna(-np.inf)
    failures = [
        *_failures(network, pressure, requirements.min_pressure, -1, Quantity.PRESSURE),
        *_failures(network, pressure, requirements.max_pressure, 1, Quantity.PRESSURE),
        *_failures(network, velocity.fillna(0), requirements.max_velocity, 1, Quantity.VELOCITY),
    ]
    if failures:
        raise refusal("No design was found that meets the limits. In the closest:", failures)
    _warn_of_drained_tanks(network, results.pressure[network.tanks.index])
    return Design(network, float(cost), pipes_table, _margins(pressure, requirements), **details)


def refusal(heading: str, failures: list[str]) -> InpnetError:
    """Return an error that lists the first failures under a heading, and counts the rest."""
    more = len(failures) - _FAILURES_SHOWN
    lines = failures[:_FAILURES_SHOWN] + [f"... and {more} more"] * (more > 0)
    return InpnetError("\n  ".join([heading, *lines]))


def _warn_of_drained_tanks(network: Network, levels: pd.DataFrame) -> None:
    """Small pipes can meet a day's limits by borrowing water that the next day will lack."""
    tanks = network.tanks
    fall = tanks["initial_level"] - levels.iloc[-1]
    drained = tanks.index[fall > _NOTABLE_FALL * (tanks["max_level"] - tanks["min_level"])]
    if len(drained):
        warnings.warn(
            f"In this design, tank {name_some(drained)} ends well below its first level. Lengthen "
            "the model's duration and size it again, so that the design must also refill it.",
            InpnetWarning,
            stacklevel=2,
        )


def _excess(values: pd.DataFrame, limits: NDArray[np.float64], side: int) -> NDArray[np.float64]:
    """Return how far values are above (side 1) or below (side -1) their limits."""
    limited = np.isfinite(limits)
    return np.where(limited, side * (values.to_numpy() - np.where(limited, limits, 0)), -np.inf)


def _failures(
    network: Network,
    values: pd.DataFrame,
    limits: NDArray[np.float64],
    side: int,
    quantity: Quantity,
) -> list[str]:
    """Describe each element that passes its limit, worst first."""
    excess = _excess(values, limits, side)
    worst, show = excess.max(axis=0), network.units.show
    noun = "junction" if quantity is Quantity.PRESSURE else "pipe"
    lines = []
    for at in sorted(np.flatnonzero(worst > TOLERANCE).tolist(), key=lambda at: -worst[at]):
        bound = "above its maximum" if side > 0 else "below its minimum"
        fault = f"{show(worst[at], quantity)} {bound} of {show(limits[at], quantity)}"
        time = values.index[int(excess[:, at].argmax())]
        when = f" at {clock(time)}" if network.times.duration else ""
        fault = fault if np.isfinite(worst[at]) else "cut off"
        lines.append(f'{noun} "{values.columns[at]}" is {fault}{when}')
    return lines


def _margins(pressure: pd.DataFrame, requirements: Requirements) -> pd.DataFrame:
    least, most = requirements.min_pressure, requirements.max_pressure
    excess = np.maximum(_excess(pressure, least, -1), _excess(pressure, most, 1))
    columns = {
        "pressure": pressure.min(),
        "time": pressure.index[pressure.to_numpy().argmin(axis=0)],
        "required": least,
        "margin": -excess.max(axis=0),
    }
    return pd.DataFrame(columns, pressure.columns).replace([-np.inf, np.inf], np.nan)
