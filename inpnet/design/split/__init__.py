"""Least-cost design in which a pipe may be made of lengths of several catalogue sizes."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from time import monotonic

import numpy as np
import pandas as pd

from inpnet.design.catalogue import Catalogue, CatalogueSource, load_catalogue
from inpnet.design.requirements import Limit, Progress, Requirements, numbers_by_id
from inpnet.design.result import Design, verified
from inpnet.design.split.flows import programme_for, search_flows
from inpnet.design.split.lp import Plan, Programme, SizeTable
from inpnet.design.split.segments import cut_pipes
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.jit.structs import Floats
from inpnet.model.arguments import require_integer
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns

_LEAST_SHARE = 1e-7  # less of a pipe than this is the programme's rounding
_SHORTEST = 0.01  # m


def size_split_pipes(
    network: Network,
    catalogue: CatalogueSource,
    *,
    min_pressure: Limit,
    max_pressure: "Limit | None" = None,
    max_velocity: "Limit | None" = None,
    pipes: Iterable[str] | None = None,
    times: Iterable[float] | None = None,
    flows: "Mapping[str, float] | pd.Series[float] | None" = None,
    starts: int = 20,
    seed: int = 0,
    progress: Progress | None = None,
) -> Design:
    """Choose the length of each catalogue size in each pipe, by linear programming.

    The design has the least cost on a tree, or at the `flows` given. Otherwise the flows are
    iterated from several first guesses, and the cheapest design is kept.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    catalogue : path or DataFrame
        The sizes on sale: ``diameter`` [m] and ``cost`` per m, or other units named in the
        headers, as for `size_pipes`.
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
    flows : mapping of str to float, optional
        The flow [m³/s] in every pipe, positive from start to end, for a design at one time. By
        default the flows are searched for.
    starts : int, default 20
        Most first guesses at the flows.
    seed : int, default 0
        Seed of the random numbers.
    progress : callable, optional
        Called now and then with the share of the search done, from 0 to 1, and the best cost so
        far, which is infinite until a design meets the limits.

    Returns
    -------
    Design
        In its ``network``, a pipe of several sizes is cut at new junctions. Its ``pipes`` table
        has a row for each segment: the original ``pipe``, ``start``, ``end``, ``length`` [m],
        ``diameter`` [m] and ``cost``.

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
    >>> size_split_pipes(network, sizes, min_pressure=30).pipes["diameter"].tolist()
    [0.2, 0.15]
    """
    began = monotonic()
    requirements = Requirements.of(
        network,
        min_pressure=min_pressure,
        max_pressure=max_pressure,
        max_velocity=max_velocity,
        pipes=pipes,
        times=times,
    )
    starts = require_integer(starts, "starts", at_least=1)
    seed = require_integer(seed, "seed", at_least=0)
    warn_of_misspelt_columns(network)
    table = SizeTable(network, _built(load_catalogue(catalogue, network.units)), requirements.pipes)
    if flows is None:
        plans: Iterable[Plan] = islice(search_flows(network, table, requirements, seed), starts)
    else:
        programme = programme_for(network, table, requirements)
        plans = [programme.at(_given_flows(network, programme, flows))]
    design = _cheapest(plans, partial(_design, network, table, requirements), starts, progress)
    return replace(design, seconds=monotonic() - began)


def _cheapest(
    plans: Iterable[Plan], build: Callable[[Plan], Design], total: int, progress: Progress | None
) -> Design:
    """Return the cheapest plan that passes verification, or the failure of the closest."""
    best: Design | None = None
    failures = []
    try:
        for done, plan in enumerate(plans, 1):
            try:
                design = build(plan)
                best = design if best is None or design.cost < best.cost else best
            except InpnetError as failure:
                failures.append((plan.merit, failure))
            if progress:
                progress(done / total, best.cost if best else np.inf)
    except KeyboardInterrupt:
        if best is None:
            raise
        return replace(best, interrupted=True)
    if best is None:
        raise min(failures, key=lambda failure: failure[0])[1]
    return best


def _built(catalogue: Catalogue) -> Catalogue:
    built = catalogue.built()
    if len(built) < len(catalogue):
        message = "A split-pipe design builds every pipe, so the catalogue's size 0 is not used."
        warnings.warn(message, InpnetWarning, stacklevel=3)
    return built


def _given_flows(network: Network, programme: Programme, flows: Limit) -> Floats:
    if len(programme.flows) > 1:
        raise InpnetError("Given flows are for one period. Choose it with `times`.")
    ids = network.pipes.index
    given = numbers_by_id("flows", flows, ids, "pipe", np.nan)
    if (missing := ~np.isfinite(given)).any():
        raise InpnetError(
            f"Give a flow for every pipe. None is given for {name_some(ids[missing])}."
        )
    imbalance = programme.continuity @ (given - programme.flows[0])
    if (unbalanced := abs(imbalance) > 1e-6 * abs(programme.flows).max()).any():
        raise InpnetError(
            f"The given flows do not balance at {name_some(programme.balanced[unbalanced])}. "
            "They are in m³/s, and positive from a pipe's start to its end."
        )
    return given[None, :]


def _buildable(shares: Floats, length: float) -> Floats:
    """Round off slivers, always in favour of the larger size."""
    largest, least = np.flatnonzero(shares > _LEAST_SHARE)[-1], _SHORTEST / length
    rounded = np.where(shares >= least, shares, 0)
    rounded[largest] = 0
    if rounded.any():
        rounded *= min(1, (1 - least) / rounded.sum())
    rounded[largest] = 1 - rounded.sum()
    return rounded


def _design(network: Network, table: SizeTable, requirements: Requirements, plan: Plan) -> Design:
    """Lay each pipe's larger sizes upstream, which keeps the pressure along it higher."""
    rows, lengths = [], network.pipes["length"].to_numpy()
    for pipe in requirements.pipes:
        shares = _buildable(plan.shares[pipe], lengths[pipe])
        sizes = np.flatnonzero(shares)
        rows += [
            {
                "pipe": network.pipes.index[pipe],
                "length": shares[size] * lengths[pipe],
                "diameter": table.diameter[pipe, size],
                "roughness": table.roughness[pipe, size],
                "cost": shares[size] * table.cost[pipe, size],
            }
            for size in (sizes[::-1] if plan.flows[:, pipe].sum() >= 0 else sizes)
        ]
    cut, segments = cut_pipes(network, pd.DataFrame(rows))
    joints = (0, len(cut.junctions) - len(network.junctions))
    whole = segments["pipe"].reindex(cut.pipes.index).fillna(cut.pipes.index.to_series())
    limits = Requirements(
        np.pad(requirements.min_pressure, joints, constant_values=-np.inf),
        np.pad(requirements.max_pressure, joints, constant_values=np.inf),
        requirements.max_velocity[network.pipes.index.get_indexer(pd.Index(whole))],
        cut.pipes.index.get_indexer(segments.index),
        requirements.times,
    )
    segments = segments[["pipe", "start", "end", "length", "diameter", "cost"]]
    return verified(cut, limits, segments, segments["cost"].sum())
