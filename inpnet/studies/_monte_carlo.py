"""Many runs with random demands and roughness."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, log1p, sqrt
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats
from inpnet.limits import MAX_PERIODS, MAX_RESULT_VALUES
from inpnet.model.arguments import require_integer, require_number
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.simulation.engine import Engine, Progress
from inpnet.studies.execution import run_chunks, split
from inpnet.studies.statistics import Baseline, check_statistics, is_percentile, statistic


def monte_carlo(
    network: Network,
    runs: int,
    *,
    demand_cv: float = 0.0,
    roughness_cv: float = 0.0,
    seed: int = 0,
    quantities: Iterable[str] = ("pressure",),
    over_time: str = "min",
    statistics: Iterable[str] = ("mean", "std", "min", "max"),
    nodes: Iterable[str] | None = None,
    links: Iterable[str] | None = None,
    duration: float | None = None,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Simulate with random demands and roughness, and give statistics over the runs.

    In each run, each junction's demands and each pipe's roughness are multiplied by their own
    lognormal factor, whose mean is 1.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    runs : int
        Number of simulations.
    demand_cv : float, default 0
        Coefficient of variation of demand, from 0 to 2. Write 10% as 0.1.
    roughness_cv : float, default 0
        Coefficient of variation of roughness, likewise. At least one must be above 0.
    seed : int, default 0
        Seed of the random numbers.
    quantities : iterable of str, default ("pressure",)
        Any of "head" [m], "pressure" [m] and "demand" [m³/s] at nodes, and "flow" [m³/s],
        "velocity" [m/s] and "headloss" [m] in links.
    over_time : str, default "min"
        The statistic that reduces a run to one value for each element: "min", "mean", "max",
        "std", or a percentile such as "p5".
    statistics : iterable of str, default ("mean", "std", "min", "max")
        The statistics of those values over the runs, from the same choices.
    nodes : iterable of str, optional
        IDs of the nodes to report. By default, all.
    links : iterable of str, optional
        IDs of the links to report. By default, all.
    duration : float, optional
        Length of each run [s]. By default, the model's.
    executor : Executor, distributed.Client or str, optional
        Where to run: a ``concurrent.futures`` executor, a Dask client, or the address of a Dask
        scheduler. By default, local threads. The results are the same on any.
    workers : int, optional
        Number of local threads, if there is no `executor`. By default, one for each core.
    progress : callable, optional
        Called with the number of chunks of work done, and their total.

    Returns
    -------
    DataFrame
        A row for each ``quantity`` and ``element``, with a column for each statistic, in the
        quantity's unit, and the count of solved ``runs``. Each run that fails adds a row, with
        the reason under ``error``.

    Raises
    ------
    InpnetError
        If an argument is wrong, an ID is unknown, or percentiles would need too many values.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> table = monte_carlo(network, 100, demand_cv=0.1, quantities=["flow"])
    >>> table["mean"].round(2).tolist()
    [0.05]
    """
    runs = require_integer(runs, "runs", at_least=1, at_most=MAX_PERIODS)
    seed = require_integer(seed, "seed", at_least=0)
    demand_cv, roughness_cv = _variation(demand_cv, "demand"), _variation(roughness_cv, "roughness")
    if not demand_cv and not roughness_cv:
        raise InpnetError("Nothing varies. Give a coefficient of variation of demand or roughness.")
    statistics = check_statistics(statistics)
    check_statistics([over_time])
    baseline = Baseline.of(network, duration, quantities, nodes, links)
    warn_of_misspelt_columns(network)
    table, keeps_values = baseline.labels(), any(map(is_percentile, statistics))
    if keeps_values and runs * len(table) > MAX_RESULT_VALUES:
        raise InpnetError(
            f"Percentiles of these runs need {runs * len(table):,} values, past the limit of "
            f"{MAX_RESULT_VALUES:,}. Ask for fewer elements, or for no percentile."
        )
    plan = _Plan(baseline, seed, demand_cv, roughness_cv, over_time, keeps_values)
    tally, *others = run_chunks(
        plan, _run_samples, split(runs), executor=executor, workers=workers, progress=progress
    )
    for other in others:  # always in this order, so that rounding is the same on any executor
        tally.absorb(other)
    table = table.assign(**tally.statistics(statistics), runs=tally.count, error="")
    if not tally.failures:
        return table
    failed = pd.DataFrame({"quantity": "", "element": "", "runs": 0, "error": tally.failures})
    return pd.concat([table, failed], ignore_index=True)


@dataclass(frozen=True)
class _Plan:
    baseline: Baseline
    seed: int
    demand_cv: float
    roughness_cv: float
    over_time: str
    keeps_values: bool

    def draw(self, run: int) -> Engine:
        """Return the model of one run, which depends only on the seed and the run's number."""
        random = np.random.default_rng([self.seed, run])
        engine = self.baseline.fresh_engine()
        system, pipes = engine.system, engine.system.branches.first_pump
        by_junction = _factors(random, self.demand_cv, system.nodes.junction_count)
        system.demands.base[:] *= by_junction[system.demands.node]
        system.pipes.roughness[:pipes] *= _factors(random, self.roughness_cv, pipes)
        system.pipes.edited = True
        return engine


@dataclass
class _Tally:
    """Running statistics of some runs, by element. Single values are kept only for percentiles."""

    count: int = 0
    mean: Floats | float = 0.0
    squares: Floats | float = 0.0  # the sum of squared deviations from the mean
    least: Floats | float = inf
    most: Floats | float = -inf
    values: list[Floats] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def absorb(self, other: "_Tally") -> None:
        """Add other runs, by the pairwise update of Chan, Golub and LeVeque."""
        self.failures += other.failures
        if not other.count:
            return
        gap, share = other.mean - self.mean, other.count / (self.count + other.count)
        self.squares = self.squares + other.squares + gap**2 * self.count * share
        self.mean = self.mean + gap * share
        self.least = np.minimum(self.least, other.least)
        self.most = np.maximum(self.most, other.most)
        self.count += other.count
        self.values += other.values

    def statistics(self, names: Iterable[str]) -> dict[str, Floats | float]:
        if not self.count:
            return dict.fromkeys(names, np.nan)
        std = np.sqrt(self.squares / self.count)
        plain = {"min": self.least, "mean": self.mean, "max": self.most, "std": std}
        values = np.array(self.values)
        return {name: plain[name] if name in plain else statistic(name, values) for name in names}


def _run_samples(plan: _Plan, runs: range) -> _Tally:
    tally = _Tally()
    for run in runs:
        try:
            value = statistic(plan.over_time, plan.baseline.series(plan.draw(run)))
        except InpnetError as error:
            tally.failures.append(f"Run {run}: {error}")
        else:
            tally.absorb(_Tally(1, value, 0.0, value, value, [value] * plan.keeps_values))
    return tally


def _factors(random: np.random.Generator, cv: float, count: int) -> Floats:
    """Draw lognormal factors with mean 1 and standard deviation `cv`."""
    variance = log1p(cv * cv)
    return random.lognormal(-variance / 2, sqrt(variance), count)


def _variation(cv: float, of: str) -> float:
    name = f"The coefficient of variation of {of}"
    if not 0 <= (cv := require_number(cv, name)) <= 2:
        raise InpnetError(f"{name} must be from 0 to 2, not {cv:g}. Write 10% as 0.1.")
    return cv
