"""Building arrays of junctions with their demands and outlets, reservoirs and tanks."""

from math import inf, pi

import numpy as np

from inpnet.hydraulics.build.patterns_curves import pattern_numbers
from inpnet.hydraulics.system import DEMAND, EMITTER, LEAK, Branches, Demands, Nodes, Outlets, Tanks
from inpnet.jit.decorators import entry
from inpnet.jit.structs import Floats, Ints
from inpnet.model.arrays import Columns
from inpnet.units import FOOT

_ORIFICE = 4.8149766 * FOOT**0.5  # EPANET's 0.6 √(2g), in √m/s
_LEAST_EXPONENT = 0.01  # stands in for a pressure exponent of 0, which is a step


def build_nodes(columns: Columns, branches: Branches) -> Nodes:
    junctions, reservoirs = columns("junctions", "elevation"), columns("reservoirs", "head")
    elevation = np.concatenate([junctions, reservoirs, columns("tanks", "elevation"), [0.0]])
    first_tank, size = len(junctions) + len(reservoirs), len(elevation)
    head = elevation.copy()
    head[first_tank:-1] += columns("tanks", "initial_level")
    head[: len(junctions)] = head[len(junctions) : -1].max(initial=0.0)
    requested, demand, inflow, outflow = np.zeros((4, size))
    degree = np.bincount(branches.start, minlength=size) + np.bincount(branches.end, minlength=size)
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
        cut_off=np.zeros(size, bool),
        warning=np.zeros(size, np.int8),
        first_incident=np.append(degree.cumsum(), 2 * branches.count),
        incident=np.empty(2 * branches.count, np.uint32),
    )
    _list_incident_branches(nodes, branches)
    return nodes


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


def build_outlets(columns: Columns) -> tuple[Outlets, Ints]:
    """Return the outlets, and the junction of each."""
    options, elevation = columns.network.options, columns("junctions", "elevation")
    pressure_driven = options.demand_model == "PDA"
    area, expansion = _leaks_by_junction(columns)
    emitter_least = -inf if options.emitter_backflow else 0.0
    pressure_exponent = max(options.pressure_exponent, _LEAST_EXPONENT)
    groups = (  # purpose, coefficient by junction, exponent, pressure at no flow, least flow
        (EMITTER, columns("junctions", "emitter"), options.emitter_exponent, 0.0, emitter_least),
        (LEAK, _ORIFICE * area, 0.5, 0.0, 0.0),
        (LEAK, _ORIFICE * expansion, 1.5, 0.0, 0.0),
        (
            DEMAND,
            np.full(len(elevation), float(pressure_driven)),
            pressure_exponent,
            options.minimum_pressure,
            0.0,
        ),
    )
    purpose, by_junction, exponent, pressure, least = map(np.array, zip(*groups, strict=True))
    group, junctions = np.nonzero(by_junction)
    pressure_range = max(options.required_pressure - options.minimum_pressure, 1e-3)
    outlets = Outlets(
        purpose=purpose[group],
        coefficient=by_junction[group, junctions],
        exponent=exponent[group],
        threshold=elevation[junctions] + pressure[group],
        least=least[group],
        most=np.where(purpose[group] == DEMAND, 0.0, inf),
        pressure_range=pressure_range if pressure_driven else 0.0,
    )
    return outlets, junctions


def _leaks_by_junction(columns: Columns) -> tuple[Floats, Floats]:
    """Share each pipe's leak area, and its growth with pressure, between its end junctions."""
    count = len(columns("junctions", "elevation"))
    area, expansion = columns("pipes", "leak_area"), columns("pipes", "leak_expansion")
    totals = np.zeros((2, count))
    if area.any() or expansion.any():
        ends = np.array([columns.positions("pipes", side) for side in ("start", "end")])
        at_junction = ends < count
        length = columns("pipes", "length") / np.maximum(at_junction.sum(axis=0), 1)
        for total, per_metre in zip(totals, (area, expansion), strict=True):
            np.add.at(total, ends[at_junction], (at_junction * length * per_metre)[at_junction])
    return totals[0], totals[1]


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
