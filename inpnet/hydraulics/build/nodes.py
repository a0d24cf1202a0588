"""Building arrays of junctions with their demands, reservoirs and tanks."""

from math import pi

import numpy as np

from inpnet.hydraulics.build.patterns_curves import pattern_numbers
from inpnet.hydraulics.system import Branches, Demands, Nodes, Tanks
from inpnet.jit.decorators import entry
from inpnet.model.arrays import Columns


def build_nodes(columns: Columns, branches: Branches) -> Nodes:
    junctions, reservoirs = columns("junctions", "elevation"), columns("reservoirs", "head")
    elevation = np.concatenate([junctions, reservoirs, columns("tanks", "elevation"), [0.0]])
    first_tank, size = len(junctions) + len(reservoirs), len(elevation)
    head = elevation.copy()
    head[first_tank:-1] += columns("tanks", "initial_level")
    head[: len(junctions)] = head[len(junctions) : -1].max(initial=0.0)
    requested, demand, inflow, outflow, leak = np.zeros((5, size))
    nodes = Nodes(
        junction_count=len(junctions),
        first_tank=first_tank,
        count=size - 1,
        elevation=elevation,
        head=head,
        requested=requested,
        demand=demand,
        inflow=inflow,
        outflow=outflow,
        leak=leak,
        cut_off=np.zeros(size, bool),
        warning=np.zeros(size, np.int8),
    )
    index_branches(nodes, branches)
    return nodes


def index_branches(nodes: Nodes, branches: Branches) -> None:
    """List the branches at each node."""
    size = nodes.count + 1
    degree = np.bincount(branches.start, minlength=size) + np.bincount(branches.end, minlength=size)
    nodes.first_incident = np.append(degree.cumsum(), 2 * branches.count)
    nodes.incident = np.empty(2 * branches.count, np.uint32)
    _list_incident_branches(nodes, branches)


@entry
def _list_incident_branches(nodes: Nodes, branches: Branches) -> None:
    """Fill each node's list from its end, which leaves `first_incident` at its beginning."""
    for k in range(branches.count - 1, -1, -1):
        for node in branches.start[k], branches.end[k]:
            nodes.first_incident[node] -= 1
            nodes.incident[nodes.first_incident[node]] = k


def build_demands(columns: Columns) -> Demands:
    options, tables = columns.network.options, ("junctions", "extra_demands")
    patterns = [pattern_numbers(columns, t, "pattern", options.default_pattern) for t in tables]
    junctions = np.arange(len(columns("junctions", "demand")))
    return Demands(
        node=np.append(junctions, columns.positions("extra_demands", "junction")),
        base=np.concatenate([columns(table, "demand") for table in tables]),
        pattern=np.concatenate(patterns),
        multiplier=options.demand_multiplier,
    )


def build_tanks(columns: Columns) -> Tanks:
    names = "min_level", "initial_level", "max_level"
    levels = np.array([columns("tanks", name) for name in names])
    area, least = pi / 4 * columns("tanks", "diameter") ** 2, columns("tanks", "min_volume")
    volumes = np.where(least > 0, least, area * levels[0]) + area * (levels - levels[0])
    for tank, name in enumerate(columns("tanks", "volume_curve")):
        if name:
            curve = columns.network.curves[name]
            volumes[:, tank] = np.interp(levels[:, tank], curve.x, curve.y)
    return Tanks(
        area=area,
        curve=columns.positions("tanks", "volume_curve"),
        min_head=columns("tanks", "elevation") + levels[0],
        max_head=columns("tanks", "elevation") + levels[2],
        min_volume=volumes[0],
        volume=volumes[1],
        max_volume=volumes[2],
        overflows=columns("tanks", "overflow").copy(),
        full=np.zeros(len(area), bool),
        empty=np.zeros(len(area), bool),
    )
