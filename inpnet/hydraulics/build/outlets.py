"""Building arrays of emitters, leakage along pipes, pressure-driven demands and leaks."""

from math import inf

import numpy as np

from inpnet.hydraulics.system import DEMAND, EMITTER, LEAK, LEAKAGE, NEVER, Leaks, Outlets
from inpnet.jit.structs import Floats, Ints
from inpnet.model.arrays import Columns
from inpnet.model.later_parts import pressure_limit
from inpnet.units import FOOT

_ORIFICE = 4.8149766 * FOOT**0.5  # EPANET's 0.6 √(2g), in √m/s
_ROOT_2G = (2 * 9.81) ** 0.5  # with wntr's g
_LEAST_EXPONENT = 0.01  # stands in for a pressure exponent of 0, which is a step
_LEAST_RANGE = 1e-3  # m


def build_outlets(columns: Columns) -> tuple[Outlets, Ints, Leaks]:
    """Return the outlets, the junction of each, and the leaks, whose outlets come last."""
    options, elevation = columns.network.options, columns("junctions", "elevation")
    pressure_driven = options.demand_model == "PDA"
    area, expansion = _leakage_by_junction(columns)
    emitter_least = -inf if options.emitter_backflow else 0.0
    groups = (  # purpose, coefficient by junction, exponent, least flow
        (EMITTER, columns("junctions", "emitter"), options.emitter_exponent, emitter_least),
        (LEAKAGE, _ORIFICE * area, 0.5, 0.0),
        (LEAKAGE, _ORIFICE * expansion, 1.5, 0.0),
        (DEMAND, np.full(len(elevation), float(pressure_driven)), 0.5, 0.0),
        (LEAK, np.zeros(len(elevation)), 0.5, 0.0),  # added below, as a junction may have several
    )
    purpose, by_junction, exponent, least = map(np.array, zip(*groups, strict=True))
    group, junctions = np.divmod(np.flatnonzero(by_junction != 0), max(len(elevation), 1))
    coefficient = by_junction[group, junctions]
    leaks = _build_leaks(columns, len(group))
    if (holes := leaks.outlet >= 0).any():
        group = np.append(group, np.full(holes.sum(), len(groups) - 1))
        junctions = np.append(junctions, leaks.node[holes])
        coefficient = np.append(coefficient, leaks.coefficient[holes])
    outlets = Outlets(
        purpose=purpose[group],
        coefficient=coefficient,
        exponent=exponent[group],
        threshold=elevation[junctions],
        least=least[group],
        most=np.where(purpose[group] >= DEMAND, 0.0, inf),  # each period sets these
        pressure_range=np.zeros(len(group)),
        drives_demand=pressure_driven,
    )
    if pressure_driven:
        _set_pressure_limits(columns, outlets)
    return outlets, junctions, leaks


def _set_pressure_limits(columns: Columns, outlets: Outlets) -> None:
    demands = outlets.purpose == DEMAND  # one for each junction, in order
    least, required = (pressure_limit(columns, f"{it}_pressure") for it in ("minimum", "required"))
    exponent = pressure_limit(columns, "pressure_exponent")
    outlets.threshold[demands] += least
    outlets.pressure_range[demands] = np.maximum(required - least, _LEAST_RANGE)
    outlets.exponent[demands] = np.maximum(exponent, _LEAST_EXPONENT)


def _build_leaks(columns: Columns, first_outlet: int) -> Leaks:
    if not columns.count("leaks"):
        none = np.empty(0, np.int64)
        return Leaks(
            node=none.astype(np.uint32), outlet=none, coefficient=np.empty(0), start=none, end=none
        )
    node = columns.positions("leaks", "node")
    coefficient = _ROOT_2G * columns("leaks", "area") * columns("leaks", "discharge_coefficient")
    start, end = (np.fmin(columns("leaks", f"{it}_time"), NEVER).round() for it in ("start", "end"))
    has_outlet = (node < len(columns.junctions)) & (coefficient > 0)
    return Leaks(
        node=node.astype(np.uint32),
        outlet=np.where(has_outlet, first_outlet + has_outlet.cumsum() - 1, -1),
        coefficient=coefficient,
        start=np.where(coefficient > 0, start, NEVER).astype(np.int64),
        end=end.astype(np.int64),
    )


def _leakage_by_junction(columns: Columns) -> tuple[Floats, Floats]:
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
