"""Adding, changing and removing the emitters of a system that is already built."""

from math import inf

import numpy as np

from inpnet.hydraulics.build.links import first_outlet_flows
from inpnet.hydraulics.build.nodes import index_branches
from inpnet.hydraulics.ordering import prepare_factor
from inpnet.hydraulics.system import EMITTER, OPEN, OUTLET, System
from inpnet.jit.structs import Floats, Ints, Struct


def emitter_coefficients(system: System) -> Floats:
    """Return each junction's coefficient, which is 0 if it has no emitter."""
    coefficients, junctions = np.zeros(system.nodes.junction_count), _emitter_junctions(system)
    coefficients[junctions] = system.outlets.coefficient[: len(junctions)]
    return coefficients


def set_emitters(system: System, coefficients: Floats, exponent: float, backflow: bool) -> None:
    """Give each junction this coefficient. The outlets end up as a fresh build would have them."""
    junctions, branches = np.flatnonzero(coefficients), system.branches
    if not np.array_equal(junctions, _emitter_junctions(system)):
        _move_emitters(system, junctions, exponent, backflow)
    emitters = slice(branches.first_outlet, branches.first_outlet + len(junctions))
    is_changed = system.outlets.coefficient[: len(junctions)] != coefficients[junctions]
    system.outlets.coefficient[: len(junctions)] = coefficients[junctions]
    branches.first_flow[branches.first_outlet :] = first_outlet_flows(system.outlets)
    branches.live[emitters] &= ~is_changed  # so that these start from their first flows


def _emitter_junctions(system: System) -> Ints:
    starts = system.branches.start[system.branches.first_outlet :]
    return starts[system.outlets.purpose == EMITTER].astype(np.int64)


def _move_emitters(system: System, junctions: Ints, exponent: float, backflow: bool) -> None:
    """Replace the emitters, which come first among the outlets, by idle ones at these junctions."""
    nodes, branches, outlets = system.nodes, system.branches, system.outlets
    old, new = len(_emitter_junctions(system)), len(junctions)
    of_outlets = {
        "purpose": EMITTER,
        "coefficient": 0.0,
        "exponent": exponent,
        "threshold": nodes.elevation[junctions],
        "least": -inf if backflow else 0.0,
        "most": inf,
        "pressure_range": 0.0,
    }
    of_branches = {
        "kind": OUTLET,
        "start": junctions,
        "end": nodes.count,
        "state": OPEN,
        **dict.fromkeys(("is_check_valve", "live", "first_flow", "flow", "minor"), 0),
        **dict.fromkeys(("loss", "conductance", "excess", "rounding"), 0),
    }
    _splice(outlets, 0, old, new, of_outlets)
    _splice(branches, branches.first_outlet, old, new, of_branches)
    branches.count += new - old
    system.leaks.outlet[system.leaks.outlet >= 0] += new - old
    index_branches(nodes, branches)
    system.factor = prepare_factor(nodes, branches)
    system.pipes.are_current = False


def _splice(struct: Struct, first: int, old: int, new: int, values: dict[str, object]) -> None:
    """In each named array, replace `old` entries from `first` on by `new` ones of its value."""
    for name, value in values.items():
        array = getattr(struct, name)
        entries = np.full(new, value, array.dtype)
        setattr(struct, name, np.concatenate([array[:first], entries, array[first + old :]]))
