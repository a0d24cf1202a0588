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
    """Search for the cheapest catalogue size for each pipe that meets the limits.

    The diameters that these pipes have play no part. The search ends at `time_limit` or
    `evaluations`, after 30 s if neither is given, or at Ctrl-C. It is a heuristic, so a cheaper
    design may exist.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    catalogue : path or DataFrame
        The sizes on sale, in the columns ``diameter``, ``cost`` and optionally ``roughness``. A
        CSV file gives units in its header, as in ``Diameter (mm),Cost ($/m)``. In a DataFrame,
        a header with no unit means m, and cost per m. A diameter of 0 lets a pipe be left
        unbuilt.
    min_pressure : float or mapping of str to float
        Least pressure [m], at every junction or by junction ID. Junctions left out are free.
    max_pressure : float or mapping of str to float, optional
        Greatest pressure [m], given likewise. By default there is no limit.
    max_velocity : float or mapping of str to float, optional
        Greatest velocity [m/s], in every pipe or by pipe ID. By default there is no limit.
    pipes : iterable of str, optional
        IDs of the pipes to size. By default, all.
    times : iterable of float, optional
        The report times [s] at which the limits must hold. By default, all.
    method : {"annealing", "genetic", "swarm"}, default "annealing"
        The search method. The last two need pymoo.
    time_limit : float, optional
        Longest time to search [s].
    evaluations : int, optional
        Most designs to evaluate. Only a search that ends this way is repeatable.
    seed : int, default 0
        Seed of the random numbers.
    progress : callable, optional
        Called now and then with the share of the search done, from 0 to 1, and the best cost so
        far, which is infinite until a design meets the limits.

    Returns
    -------
    Design
        The cheapest design found. Its ``pipes`` table has ``start``, ``end``, ``length`` [m],
        ``diameter`` [m] and ``cost``. A pipe that is not built has a diameter of 0 there, and
        is closed in its ``network``.

    Raises
    ------
    InpnetError
        If an argument or the catalogue is wrong, or no design is found that meets the limits.
        The message then says where the closest one fails.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> import pandas as pd
    >>> sizes = pd.DataFrame({"diameter": [0.15, 0.2, 0.25], "cost": [40, 60, 90]})
    >>> size_pipes(network, sizes, min_pressure=30, evaluations=50).pipes["diameter"].tolist()
    [0.2]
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
