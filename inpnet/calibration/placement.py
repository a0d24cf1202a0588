"""Where to put pressure loggers, so that calibration can best determine its factors."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from inpnet.calibration.groups import Grouping, find_groups
from inpnet.calibration.parameters import Parameters
from inpnet.calibration.probes import HEAD, Probes
from inpnet.calibration.sensitivity import differentiate
from inpnet.calibration.unknowns import Factors
from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats, Ints
from inpnet.model.arguments import find_ids, require_integer, require_number
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine
from inpnet.units import DAY

SIGMA = 0.1  # m
_MOST_READINGS = 25  # by each logger: a day, hour by hour
_MOST_SLOPES = 50_000_000  # three arrays of this size are held


def place_sensors(
    network: Network,
    count: int,
    *,
    roughness: Grouping | None = None,
    demand: Grouping | None = None,
    candidates: Iterable[str] | None = None,
    existing: Iterable[str] = (),
    sigma: float = SIGMA,
) -> pd.DataFrame:
    """Choose the junctions whose pressures best determine factors on roughness and demand.

    Each junction in turn is the one that most reduces the factors' summed variance, given those
    before it. Loggers are read at up to 25 report times, spread over the first day.

    Parameters
    ----------
    network : Network
        The model, which is not changed.
    count : int
        How many junctions to choose.
    roughness, demand : str, Series or path, optional
        The groups, as for `calibrate`. With neither, roughness is grouped by diameter.
    candidates : list of str, optional
        The junctions that can take a logger. By default all can.
    existing : list of str, optional
        The junctions and tanks that are measured already.
    sigma : float, optional
        The standard deviation of a reading's error [m].

    Returns
    -------
    DataFrame
        By junction, the best first. ``uncertainty`` is the factors' root-mean-square deviation
        with the loggers so far, as a share of that with no measurements. ``determined`` counts the
        factors whose deviation is at least halved, and ``undetermined`` the rest. ``informs``
        names the factor that gains most from this logger.
    """
    engine, sigma = Engine(network), require_number(sigma, "sigma", "m", at_least=1e-4)
    junctions = network.junctions.index
    held = np.unique(find_ids(engine.elements.node_ids, existing, "node"))
    free = find_ids(junctions, junctions if candidates is None else candidates, "junction")
    free = np.setdiff1d(free, held)
    if (count := require_integer(count, "count", at_least=1)) > len(free):
        raise InpnetError(f"Of the junctions, only {len(free)} can take a logger, not {count}.")
    if roughness is None and demand is None:
        roughness = "diameter"
    names, parameters = _factors(network, engine, {"roughness": roughness, "demand": demand})
    nodes = np.append(held, free).astype(int)
    belief = _Belief(_slopes(engine, nodes, parameters) / sigma)
    for site in range(len(held)):
        belief.measure(site)
    rows = {}
    for _ in range(count):
        site = int(belief.gains().argmax())
        gain = belief.measure(site)
        determined = int((belief.variance <= 0.25).sum())
        rows[junctions[nodes[site]]] = {
            "uncertainty": np.sqrt(belief.variance.mean()),
            "determined": determined,
            "undetermined": len(names) - determined,
            "informs": names[gain.argmax()] if gain.max() > 1e-9 else "",
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("junction")


def _factors(
    network: Network, engine: Engine, groupings: dict[str, Grouping | None]
) -> tuple[list[str], list[Parameters]]:
    """Return the factors' names, and columns whose unit is a deviation of calibration's prior."""
    names, parameters = list[str](), []
    for parameter, grouping in groupings.items():
        if grouping is None:
            continue
        groups = find_groups(network, parameter, grouping)
        deviation = Factors.of(network, parameter, groups, None).deviation
        kind, scale = "demand_factor", np.full(len(groups.elements), deviation)
        if parameter == "roughness":
            kind, scale = parameter, scale * engine.system.pipes.roughness[groups.elements]
        columns = len(names) + groups.numbers
        parameters.append(Parameters(kind, groups.elements, columns, np.nan_to_num(scale)))
        names += [f"{parameter}: {name}" for name in groups.names]
    return names, parameters


def _slopes(engine: Engine, nodes: Ints, parameters: list[Parameters]) -> Floats:
    """Return the heads' derivatives, by node, time and factor."""
    timing, width = engine.system.clock, sum(each.width for each in parameters)
    reports = np.arange(0.0, min(timing.duration, DAY) + 1, timing.report_step)
    times = reports[:: -(-len(reports) // _MOST_READINGS)]
    if (size := len(nodes) * len(times) * max(width, len(times))) > _MOST_SLOPES:
        raise InpnetError(
            f"{len(nodes):,} sites and {width:,} factors make {size:,} sensitivities, past the "
            f"limit of {_MOST_SLOPES:,}. Use fewer groups, or list the candidates."
        )
    sites, when = nodes.repeat(len(times)), np.tile(times, len(nodes))
    probes = Probes(engine.system, np.full(len(sites), HEAD), sites, when)
    _, slopes = differentiate(engine, probes, parameters)
    return np.nan_to_num(slopes).reshape(len(nodes), len(times), width)


class _Belief:
    """The factors' covariance C, which starts as the identity, as sites are measured.

    A site with slopes S takes Wᵀ (I + W Sᵀ)⁻¹ W from C, where W = S C. So only W is kept.
    """

    def __init__(self, slopes: Floats) -> None:
        self._slopes, self._weighted = slopes, slopes.copy()
        self._taken = np.zeros(len(slopes), bool)
        self.variance = np.ones(slopes.shape[2])

    def gains(self) -> Floats:
        """Return how much of the summed variance each site would remove."""
        gains = np.einsum("stf,stf->s", self._weighted, self._update(slice(None)))
        return np.where(self._taken, -np.inf, gains)

    def measure(self, site: int) -> Floats:
        """Take a site's readings, and return the fall in each factor's variance."""
        weighted, update = self._weighted[site].copy(), self._update(site)
        self._weighted -= self._slopes @ weighted.T @ update
        fall: Floats = (weighted * update).sum(axis=0)
        self.variance, self._taken[site] = np.fmax(self.variance - fall, 0), True
        return fall

    def _update(self, sites: int | slice) -> Floats:
        weighted, slopes = self._weighted[sites], self._slopes[sites]
        spread = np.eye(slopes.shape[-2]) + weighted @ slopes.swapaxes(-1, -2)
        return np.asarray(np.linalg.solve(spread, weighted), float)
