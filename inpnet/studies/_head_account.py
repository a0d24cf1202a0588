"""Why a junction's pressure is what it is: the head gained and lost on the way from its source."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.studies._traces import node_number, shares
from inpnet.studies.flow_field import FlowField, Numbers, SolvedNetwork
from inpnet.studies.supply_findings import findings_of_cut_off, findings_on_path

# What a link adds to a path's cost. One that brings a fraction f of a node's water adds -ln f.
_ANY_LINK, _STILL_WATER, _AGAINST_FLOW, _AGAINST_DEVICE = 1e-6, 1e2, 1e4, 1e8
_TERMS = "source", "pumps", "pipes", "valves", "ground"


@dataclass(frozen=True, eq=False)
class HeadAccount:
    """The head gained and lost between a junction and its main source, at one time.

    For a junction that is cut off, `pressure` is NaN, and only `findings` has anything in it.

    Attributes
    ----------
    junction : str
        Its ID.
    time : int
        The report time [s].
    pressure : float
        Its pressure [m].
    terms : pandas.Series
        Heads [m] that sum to `pressure`: the `source`'s water level, the lift of `pumps`, and, as
        negative numbers, the losses in `pipes` and `valves` and the level of the `ground`.
    sources : pandas.Series
        The share of its water that each tank, reservoir or inflow gives, largest first. Empty if
        no water flows to it.
    path : list of str
        The nodes from the main source to the junction, along the way that brings the most water.
    links : pandas.DataFrame
        A row for each link's ID along `path`: its `kind`, the node it leads `to`, its `flow` that
        way [m³/s], `velocity` [m/s], `diameter` and `length` [m], `roughness`, `minor_loss`,
        `headloss` [m] (negative for a gain), `unit_headloss` [m/m], and the `head` it leaves [m].
    findings : pandas.DataFrame
        What limits the head: a row with the `kind`, `element` and `message` of each. The kinds
        are "source", "available head", "throttling valve", "empty tank", "stopped pump",
        "closed link", "no flow", "cut off" and "unbalanced". Messages are in the file's units.
    """

    junction: str
    time: int
    pressure: float
    terms: "pd.Series[float]" = field(repr=False)
    sources: "pd.Series[float]" = field(repr=False)
    path: list[str] = field(repr=False)
    links: pd.DataFrame = field(repr=False)
    findings: pd.DataFrame = field(repr=False)


def head_account(
    network: Network, results: Results | Solution, junction: str, *, time: float | None = None
) -> HeadAccount:
    """Explain a junction's pressure, by tracing its water back and accounting for the head.

    The account starts at the tank or reservoir that gives the junction the most water. Pass it to
    `inpnet.plot.grade_line` to draw it.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution
        What `simulate` or `solve` returned for it.
    junction : str
        The junction's ID.
    time : float, optional
        The report time [s]. By default, when the junction is first cut off, or else when its
        pressure is lowest.

    Returns
    -------
    HeadAccount
        The sources, the main path, the terms that sum to the pressure, and what limits it.

    Raises
    ------
    InpnetError
        If the junction is unknown, `time` is not a report time, the results lack a node or link,
        or the network has no reservoir or tank.
    """
    solved = SolvedNetwork(network, results)
    node = node_number(solved, junction)
    if solved.is_store[node]:
        raise InpnetError(f'"{junction}" is a {solved.node_kind[node]}. Choose a junction.')
    if not solved.is_store.any():
        raise InpnetError("The network has no reservoir or tank for an account to start from.")
    if time is None:
        heads = solved.history("head")[junction]
        time = heads.index[int(heads.to_numpy().argmin())]  # NaN counts as the least
    flows = FlowField.at(solved, time)
    _, by_link, from_source = flows.upstream(node)
    ground = float(solved.columns("junctions", "elevation")[node])
    path, links = _main_path(flows, node, from_source)
    table = _link_table(flows, path, links)
    if len(path):
        terms = _terms(flows, path[0], links, table["headloss"].to_numpy(), ground)
        findings = findings_on_path(flows, path, links, by_link, ground)
    else:
        terms, findings = pd.Series(dtype=float, name="head"), findings_of_cut_off(flows, node)
    return HeadAccount(
        junction,
        flows.time,
        float(flows.head[node] - ground),
        terms,
        shares(from_source, solved.nodes),
        list(solved.nodes[path]),
        table,
        pd.DataFrame(findings, columns=["kind", "element", "message"]),
    )


def _main_path(flows: FlowField, node: int, from_source: Floats) -> tuple[Numbers, Numbers]:
    """Return the nodes and links from the main source to a node, or none if it is cut off."""
    solved, steps = flows.solved, _steps_back(flows)
    tails, heads = np.array(list(steps), np.intp).reshape(-1, 2).T
    graph = solved.graph(tails, heads, np.array([cost for cost, _ in steps.values()]))
    cost, toward = dijkstra(graph, indices=node, return_predecessors=True)
    stores = np.flatnonzero(solved.is_store & np.isfinite(cost))
    if not len(stores):
        return stores, stores
    path = [int(min(stores, key=lambda store: (-from_source[store], cost[store])))]
    while path[-1] != node:
        path.append(int(toward[path[-1]]))
    return np.array(path), np.array([steps[b, a][1] for a, b in pairwise(path)])


def _steps_back(flows: FlowField) -> dict[tuple[int, int], tuple[float, int]]:
    """Return the cost and link of the best step from each junction to each of its neighbours.

    Still water and contrary flow are allowed, at a price, since they too pass on a source's head.
    """
    solved, moving = flows.solved, flows.flow > 0
    with_flow = -np.log(np.where(moving, flows.link_fraction, 1)) + _STILL_WATER * ~moving
    against = np.where(moving, _AGAINST_FLOW, _STILL_WATER)
    against[flows.is_regulating | (solved.link_kind == "pump")] = _AGAINST_DEVICE
    upper, lower = np.where(moving, (flows.upper, flows.lower), (solved.start, solved.end))
    tails, heads = np.append(lower, upper), np.append(upper, lower)
    costs = np.append(with_flow, against) + _ANY_LINK
    usable = ~flows.is_closed & ~np.isnan(flows.head[upper] + flows.head[lower])
    allowed = np.flatnonzero(np.tile(usable, 2) & ~solved.is_store[tails])
    dearest_first = allowed[np.argsort(-costs[allowed], kind="stable")].tolist()
    return {(tails[k], heads[k]): (costs[k], k % len(usable)) for k in dearest_first}


def _link_table(flows: FlowField, path: Numbers, links: Numbers) -> pd.DataFrame:
    solved = flows.solved

    def given(name: str) -> Floats:
        parts = (
            solved.columns(table.name, name)
            if name in table.columns
            else np.full(len(getattr(solved.network, table.name)), np.nan)
            for table in LINK_TABLES
        )
        return np.concatenate(list(parts))[links]

    headloss = flows.head[path[:-1]] - flows.head[path[1:]]
    table = {
        "kind": solved.link_kind[links],
        "to": solved.nodes[path[1:]],
        "flow": np.where(flows.lower[links] == path[1:], 1, -1) * flows.flow[links],
        "velocity": flows.flow[links] / (np.pi / 4 * given("diameter") ** 2),
        **{name: given(name) for name in ("diameter", "length", "roughness", "minor_loss")},
        "headloss": headloss,
        "unit_headloss": headloss / given("length"),
        "head": flows.head[path[1:]],
    }
    return pd.DataFrame(table, solved.links[links].rename("link"))


def _terms(
    flows: FlowField, source: int, links: Numbers, headloss: Floats, ground: float
) -> "pd.Series[float]":
    is_pump, is_valve = flows.solved.link_kind[links] == "pump", flows.solved.is_valve[links]
    gains = (0 - headloss[which].sum() for which in (is_pump, ~is_pump & ~is_valve, is_valve))
    return pd.Series([flows.head[source], *gains, 0 - ground], list(_TERMS), name="head")
