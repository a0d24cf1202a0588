"""Resilience indices: the power that reaches customers beyond what they need."""

import numpy as np
import pandas as pd

from inpnet.jit.structs import Floats
from inpnet.metrics.supply import Supply, ratio
from inpnet.model.arguments import require_number
from inpnet.model.network import Network
from inpnet.results.results import Results


def todini_index(
    network: Network, results: Results, *, required_pressure: float, tanks: bool = True
) -> "pd.Series[float]":
    """Find the share of the power to spare at the sources that is still to spare at customers.

    Parameters
    ----------
    network : Network
        The model.
    results : Results
        A simulation of that model.
    required_pressure : float
        The pressure [m] that customers need.
    tanks : bool, default True
        Whether a draining tank adds to the power supplied, and a filling one takes from it.

    Returns
    -------
    Series
        The index by report time [s]. 1 is a network that loses no power.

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
    >>> todini_index(network, results, required_pressure=20).round(2).to_dict()
    {0: 0.68}
    """
    supply = Supply(network, results)
    surplus, needed = _customers_power(supply, required_pressure)
    index = ratio(surplus.sum(axis=1), _power_supplied(supply, tanks) - needed)
    return supply.series(index, "todini_index")


def network_resilience_index(
    network: Network, results: Results, *, required_pressure: float, tanks: bool = True
) -> "pd.Series[float]":
    """Find Todini's index with each junction weighted by how alike its pipes' diameters are.

    Parameters
    ----------
    network : Network
        The model.
    results : Results
        A simulation of that model.
    required_pressure : float
        The pressure [m] that customers need.
    tanks : bool, default True
        Whether a draining tank adds to the power supplied, and a filling one takes from it.

    Returns
    -------
    Series
        The index by report time [s].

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
    >>> network_resilience_index(network, results, required_pressure=20).round(2).to_dict()
    {0: 0.68}
    """
    supply = Supply(network, results)
    surplus, needed = _customers_power(supply, required_pressure)
    index = ratio(surplus @ _uniformity(supply), _power_supplied(supply, tanks) - needed)
    return supply.series(index, "network_resilience_index")


def modified_resilience_index(
    network: Network, results: Results, *, required_pressure: float, from_ground: bool = False
) -> "pd.Series[float]":
    """Find the customers' surplus power, as a share of the power that they need.

    Parameters
    ----------
    network : Network
        The model.
    results : Results
        A simulation of that model.
    required_pressure : float
        The pressure [m] that customers need.
    from_ground : bool, default False
        Whether to measure the head that is needed from each junction's own elevation. The
        published index measures it from the model's datum, and so changes with that datum.

    Returns
    -------
    Series
        The index by report time [s].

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
    >>> modified_resilience_index(network, results, required_pressure=20).round(2).to_dict()
    {0: 0.45}
    """
    supply = Supply(network, results)
    surplus, needed = _customers_power(supply, required_pressure)
    if from_ground:
        needed = np.maximum(supply.delivered, 0.0).sum(axis=1) * float(required_pressure)
    return supply.series(ratio(surplus.sum(axis=1), needed), "modified_resilience_index")


# Powers are flow times head [m⁴/s], since the weight of water cancels in every index.


def _customers_power(supply: Supply, required_pressure: float) -> tuple[Floats, Floats]:
    """Return the surplus at each junction, and the total that is needed."""
    required = supply.elevation + require_number(required_pressure, "required_pressure", "m")
    drawn = np.maximum(supply.delivered, 0.0)
    return drawn * np.nan_to_num(supply.head - required), drawn @ required


def _power_supplied(supply: Supply, tanks: bool) -> Floats:
    """Total the reservoirs, the tanks if they count, the inflows at junctions, and the pumps."""
    nodes, branches, ids = supply.system.nodes, supply.system.branches, supply.columns.nodes
    stores = ids[nodes.junction_count : nodes.count if tanks else nodes.first_tank]
    pumps = slice(branches.first_pump, branches.first_valve)
    inlets, outlets = (
        supply.values("head", ids[at[pumps]]) for at in (branches.start, branches.end)
    )
    powers = (
        -supply.values("demand", stores) * supply.values("head", stores),
        np.maximum(-supply.delivered, 0.0) * supply.head,
        supply.values("flow", supply.columns.links[pumps]) * (outlets - inlets),
    )
    total: Floats = np.nansum(np.hstack(powers), axis=1)
    return total


def _uniformity(supply: Supply) -> Floats:
    """Return the mean diameter of each junction's pipes over the largest, or 1 if it has none."""
    branches = supply.system.branches
    pipes = slice(branches.first_pump)
    ends = np.append(branches.start[pipes], branches.end[pipes])
    diameters = pd.Series(np.tile(branches.diameter[pipes], 2)).groupby(ends)
    uniformity = (diameters.mean() / diameters.max()).reindex(range(len(supply.junction_ids)))
    return np.asarray(uniformity.fillna(1.0), np.float64)
