"""How much of the demand is met, and how many people are poorly served."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.hydraulics.build import build_system
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats
from inpnet.metrics.supply import Supply, multipliers, ratio
from inpnet.model.arguments import find_ids, require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate
from inpnet.results.results import Results

_PER_PERSON = 8.76157e-6  # m³/s: wntr's figure for 200 US gallons a day


def service_availability(
    network: Network, results: Results, *, by: Literal["time", "junction"] = "time"
) -> "pd.Series[float]":
    """Find the demand that was delivered, as a share of what was requested.

    Parameters
    ----------
    network : Network
        The model.
    results : Results
        A simulation of that model.
    by : {"time", "junction"}, default "time"
        Whether to total the junctions at each report time, or the report times at each junction.

    Returns
    -------
    Series
        The share, by report time [s] or junction. It is 1 where nothing was requested.

    Raises
    ------
    InpnetError
        If an argument is wrong, or the results lack something that is needed.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> results = inpnet.simulate(network)
    >>> service_availability(network, results).round(2).to_dict()
    {0: 1.0}
    """
    if by not in ("time", "junction"):
        raise InpnetError(f'by must be "time" or "junction", not {by!r}.')
    supply, axis = Supply(network, results), int(by == "time")
    requested = np.maximum(supply.requested, 0.0)
    delivered = np.maximum(supply.delivered, 0.0)
    share = np.nan_to_num(ratio(delivered.sum(axis), requested.sum(axis)), nan=1.0)
    index = supply.times if by == "time" else supply.junction_ids
    return pd.Series(share, index, name="service_availability")


def population(network: Network, *, per_person: float = _PER_PERSON) -> "pd.Series[float]":
    """Estimate the people at each junction from its mean demand over its patterns' whole cycles.

    Parameters
    ----------
    network : Network
        The model.
    per_person : float, optional
        The demand of one person [m³/s]. By default, about 200 US gallons (757 L) a day.

    Returns
    -------
    Series
        Whole numbers of people, by junction. An inflow counts as no one.

    Raises
    ------
    InpnetError
        If `per_person` is not above 0.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> population(network).round(2).to_dict()
    {'Town': 11413.0}
    """
    per_person = require_number(per_person, "per_person", "m³/s", above=0)
    columns = validate(require_network(network))
    people = _estimate(build_system(columns), per_person)
    return pd.Series(people, columns.nodes[: len(people)], name="population")


def population_affected(
    network: Network,
    results: Results,
    *,
    min_pressure: float | None = None,
    min_quality: float | None = None,
    max_quality: float | None = None,
    people: "Mapping[str, float] | pd.Series[float] | None" = None,
) -> "pd.Series[float]":
    """Count the people whose junction is cut off, or is outside any of the limits given.

    Parameters
    ----------
    network : Network
        The model.
    results : Results
        A simulation of that model.
    min_pressure : float, optional
        The lowest acceptable pressure [m].
    min_quality, max_quality : float, optional
        The acceptable range of water quality, in ``results.quality_unit``.
    people : dict or Series, optional
        The people at each junction that has any. By default, the estimate of `population`.

    Returns
    -------
    Series
        People, by report time [s].

    Raises
    ------
    InpnetError
        If an argument is wrong, or the results lack something that is needed.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> results = inpnet.simulate(network)
    >>> population_affected(network, results, min_pressure=35).round(2).to_dict()
    {0: 11413.0}
    """
    supply = Supply(network, results)
    affected = np.isnan(supply.head)
    if min_pressure is not None:
        affected |= supply.head - supply.elevation < require_number(
            min_pressure, "min_pressure", "m"
        )
    if min_quality is not None:
        affected |= _quality(supply) < require_number(min_quality, "min_quality")
    if max_quality is not None:
        affected |= _quality(supply) > require_number(max_quality, "max_quality")
    counts = _estimate(supply.system, _PER_PERSON) if people is None else _census(supply, people)
    return supply.series(affected @ counts, "population_affected")


def _estimate(system: System, per_person: float) -> Floats:
    demands, means = system.demands, np.array([each.mean() for each in multipliers(system)])
    mean_demand = np.maximum(demands.base * means[demands.pattern] * demands.multiplier, 0.0)
    by_junction = np.bincount(demands.node, mean_demand, system.nodes.junction_count)
    return np.round(by_junction / per_person)


def _census(supply: Supply, people: "Mapping[str, float] | pd.Series[float]") -> Floats:
    if not isinstance(people, Mapping | pd.Series):
        raise InpnetError("people must be a dict or Series by the junction's ID.")
    counts = np.zeros(len(supply.junction_ids))
    rows = find_ids(supply.junction_ids, people.keys(), "junction")
    given = [require_number(n, f'The people at "{id}"', at_least=0) for id, n in people.items()]
    np.add.at(counts, rows, given)
    return counts


def _quality(supply: Supply) -> Floats:
    if supply.results.quality is None:
        raise InpnetError(
            'These results have no water quality. Simulate one, such as quality="age".'
        )
    return supply.values("quality", supply.junction_ids)
