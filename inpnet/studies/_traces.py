"""Where a node's water comes from, and where it goes."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from inpnet.jit.structs import Floats
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.studies.flow_field import FlowField, SolvedNetwork

_TRACE = 1e-9  # a smaller share is rounding


@dataclass(frozen=True, eq=False)
class Trace:
    """The nodes and links that a trace reaches, each with a share from 0 to 1, largest first.

    Attributes
    ----------
    time : int
        The report time [s].
    nodes, links : pandas.Series
        The shares by ID. Pass them to `inpnet.plot.network` to see them on a map.
    """

    time: int
    nodes: "pd.Series[float]"
    links: "pd.Series[float]"


def trace_upstream(
    network: Network, results: Results | Solution, node: str, *, time: float | None = None
) -> Trace:
    """Follow a node's water back to the tanks, reservoirs and inflows that it comes from.

    The trace follows the flows of one time, which mix fully at junctions.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution
        What `simulate` or `solve` returned for it.
    node : str
        The ID of the node to start from.
    time : float, optional
        The report time [s]. By default, the first.

    Returns
    -------
    Trace
        The share of the node's water that comes through each node and link.

    Raises
    ------
    InpnetError
        If the node is unknown, `time` is not a report time, or the results lack an element.
    """
    field = FlowField.at(SolvedNetwork(network, results), time)
    return _trace(field, *field.upstream(node_number(field.solved, node))[:2])


def trace_downstream(
    network: Network, results: Results | Solution, node: str, *, time: float | None = None
) -> Trace:
    """Follow the water that leaves a node, as far as the customers, tanks and reservoirs.

    The trace follows the flows of one time, which mix fully at junctions.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution
        What `simulate` or `solve` returned for it.
    node : str
        The ID of the node to start from.
    time : float, optional
        The report time [s]. By default, the first.

    Returns
    -------
    Trace
        The share of the water at each node, and in each link, that has come through the node.

    Raises
    ------
    InpnetError
        If the node is unknown, `time` is not a report time, or the results lack an element.
    """
    field = FlowField.at(SolvedNetwork(network, results), time)
    return _trace(field, *field.downstream(node_number(field.solved, node)))


def node_number(solved: SolvedNetwork, node: str) -> int:
    return int(find_ids(solved.nodes, [node], "node")[0])


def shares(values: Floats, ids: "pd.Index[Any]") -> "pd.Series[float]":
    """Return the shares that are more than rounding, largest first."""
    series = pd.Series(values.round(10), ids, name="share")
    return series[series > _TRACE].sort_values(ascending=False, kind="stable")


def _trace(field: FlowField, nodes: Floats, links: Floats) -> Trace:
    return Trace(field.time, shares(nodes, field.solved.nodes), shares(links, field.solved.links))
