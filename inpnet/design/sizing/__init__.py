"""One catalogue size for each pipe, at least cost."""

from collections.abc import Callable, Iterable

import numpy as np

from inpnet.design.catalogue import CatalogueSource, load_catalogue
from inpnet.design.requirements import Limit, Progress, Requirements
from inpnet.design.result import Design, from_sizes
from inpnet.design.sizing.evaluator import Evaluator
from inpnet.design.sizing.search import evolve, warm_up
from inpnet.design.sizing.stopping import Budget
from inpnet.errors import InpnetError
from inpnet.model.network import Network


def size_pipes(
    network: Network,
    catalogue: CatalogueSource,
    *,
    min_pressure: Limit,
    max_pressure: "Limit | None" = None,
    max_velocity: "Limit | None" = None,
    pipes: Iterable[str] | None = None,
    times: Iterable[float] | None = None,
    method: str = "annealing",
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Design:
    """Search for the cheapest sizes that meet the limits, whatever diameters the network has.

    A limit is one number in SI units, or some numbers by ID. It holds at each of `times` [s], by
    default every report time. The search ends after `time_limit` seconds or `evaluations` designs
    (30 s if neither is given), or at Ctrl-C. Only a limit on evaluations makes it repeatable.
    `progress(share, best_cost)` is called now and then.
    """
    search = _search(method)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InpnetError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    requirements = Requirements.of(
        network,
        min_pressure=min_pressure,
        max_pressure=max_pressure,
        max_velocity=max_velocity,
        pipes=pipes,
        times=times,
    )
    sizes = load_catalogue(catalogue, network.units)
    judge = Evaluator(network, sizes, requirements)
    warm_up(judge)  # on the largest sizes, the likeliest to be feasible
    budget = Budget(judge, time_limit, evaluations, progress)
    with budget.ending_at_ctrl_c():
        if judge.size_count > 1:
            search(judge, budget, int(seed))
    return from_sizes(
        network,
        sizes,
        requirements,
        judge.trial.best,
        evaluations=judge.evaluations,
        seconds=budget.elapsed,
        interrupted=budget.interrupted,
    )


def _search(method: str) -> Callable[[Evaluator, Budget, int], object]:
    if method == "annealing":
        return evolve
    if method not in ("genetic", "swarm"):
        raise InpnetError(f'There is no method "{method}". Choose annealing, genetic or swarm.')
    from inpnet.design.sizing import pymoo_search

    return pymoo_search.genetic if method == "genetic" else pymoo_search.swarm
