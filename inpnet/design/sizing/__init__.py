"""One catalogue size for each pipe, at least cost."""

from collections.abc import Callable, Iterable

from inpnet.design.catalogue import CatalogueSource, load_catalogue
from inpnet.design.requirements import Limit, Progress, Requirements
from inpnet.design.result import Design, from_sizes
from inpnet.design.sizing.evaluator import Evaluator
from inpnet.design.sizing.search import evolve, warm_up
from inpnet.design.sizing.stopping import StoppingRule
from inpnet.errors import InpnetError
from inpnet.model.arguments import require_integer
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns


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
    seed = require_integer(seed, "seed", at_least=0)
    requirements = Requirements.of(
        network,
        min_pressure=min_pressure,
        max_pressure=max_pressure,
        max_velocity=max_velocity,
        pipes=pipes,
        times=times,
    )
    warn_of_misspelt_columns(network)
    sizes = load_catalogue(catalogue, network.units)
    evaluator = Evaluator(network, sizes, requirements)
    warm_up(evaluator)  # on the largest sizes, the likeliest to be feasible
    stopping = StoppingRule(evaluator, time_limit, evaluations, progress)
    with stopping.ending_at_ctrl_c():
        if evaluator.size_count > 1:
            search(evaluator, stopping, seed)
    return from_sizes(
        network,
        sizes,
        requirements,
        evaluator.problem.best,
        evaluations=evaluator.evaluations,
        seconds=stopping.elapsed,
        interrupted=stopping.interrupted,
    )


def _search(method: str) -> Callable[[Evaluator, StoppingRule, int], object]:
    if method == "annealing":
        return evolve
    if method not in ("genetic", "swarm"):
        raise InpnetError(f'There is no method "{method}". Choose annealing, genetic or swarm.')
    from inpnet.design.sizing import pymoo_search

    return pymoo_search.genetic if method == "genetic" else pymoo_search.swarm
