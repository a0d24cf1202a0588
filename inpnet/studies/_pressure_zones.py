"""The parts of a network that pumps, regulating valves and closed links keep apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from inpnet.jit.structs import Flags
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.studies.flow_field import REGULATORS, Numbers, SolvedNetwork


@dataclass(frozen=True, eq=False)
class PressureZones:
    """A network's pressure zones, numbered from 1 by how many junctions they have, most first.

    Attributes
    ----------
    nodes : pandas.Series
        Each node's zone, by ID.
    zones : pandas.DataFrame
        A row for each zone.

        - `junctions`, `customers`: how many it has, and how many of those have a demand.
        - `demand`: its junctions' mean total demand [m³/s].
        - `lowest_head`, `highest_head`: at any of its nodes, over the run [m].
        - `lowest_pressure`, `highest_pressure`: at its customers [m]. NaN if it has none.
        - `sources`: the IDs of its reservoirs and tanks.
        - `inlets`: the IDs of the links that bring water from other zones, and of the pumps and
          valves that are there to do so.
    """

    nodes: "pd.Series[int]"
    zones: pd.DataFrame


def pressure_zones(network: Network, results: Results | Solution) -> PressureZones:
    """Divide a network into pressure zones.

    Zones end at pumps, at PRVs, PSVs, PBVs and FCVs that are not fixed open, and at links that are
    closed throughout the run. A link that is closed only at times ends a zone if it bypasses a pump
    or such a valve.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution
        What `simulate` or `solve` returned for it.

    Returns
    -------
    PressureZones
        Each node's zone, and a table of the zones.

    Raises
    ------
    InpnetError
        If the results lack a node or link.
    """
    solved = SolvedNetwork(network, results)
    status = solved.history("status").to_numpy()
    fixed_open = (status == "OPEN").all(axis=0)
    fixed_open[solved.is_valve] &= solved.columns("valves", "status") == "OPEN"
    is_step = (solved.link_kind == "pump") | (np.isin(solved.link_kind, REGULATORS) & ~fixed_open)
    part = _parts(solved, is_step, status == "CLOSED")
    size = np.bincount(part, ~solved.is_store)
    zone = np.argsort(np.argsort(-size, kind="stable"))[part] + 1
    return PressureZones(pd.Series(zone, solved.nodes, name="zone"), _table(solved, zone, is_step))


def _parts(solved: SolvedNetwork, is_step: Flags, closed: Flags) -> Numbers:
    part = solved.parts(~is_step & ~closed.any(axis=0))
    ends = np.column_stack([part[solved.start], part[solved.end]])
    joined, steps = DisjointSet(range(part.max() + 1)), np.unique(ends[is_step], axis=0).tolist()
    for a, b in ends[~is_step & closed.any(axis=0) & ~closed.all(axis=0)].tolist():
        sides = {joined[a], joined[b]}
        if len(sides) > 1 and not any({joined[c], joined[d]} == sides for c, d in steps):
            joined.merge(a, b)
    return np.unique([joined[p] for p in part.tolist()], return_inverse=True)[1]


def _table(solved: SolvedNetwork, zone: Numbers, is_step: Flags) -> pd.DataFrame:
    head, pressure = solved.history("head"), solved.history("pressure")
    nodes = pd.DataFrame(
        {
            "junctions": ~solved.is_store,
            "customers": solved.is_customer,
            "demand": solved.history("demand").mean().where(~solved.is_store),
            "lowest_head": head.min(),
            "highest_head": head.max(),
            "lowest_pressure": pressure.min().where(solved.is_customer),
            "highest_pressure": pressure.max().where(solved.is_customer),
        }
    )
    how = dict(zip(nodes, ("sum", "sum", "sum", "min", "max", "min", "max"), strict=True))
    table = nodes.groupby(zone).agg(how).rename_axis("zone")
    flow = solved.history("flow")
    before, after = zone[solved.start], zone[solved.end]
    # A link feeds the zone that it points to, unless its water mostly goes the other way.
    fed = np.where(flow.mean() < 0, before, after)
    is_inlet = (before != after) & (is_step | flow.any().to_numpy())
    table["sources"] = [list(solved.nodes[solved.is_store & (zone == z)]) for z in table.index]
    table["inlets"] = [list(solved.links[is_inlet & (fed == z)]) for z in table.index]
    return table
