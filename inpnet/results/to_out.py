"""A simulation's results in the terms of EPANET's binary file."""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.formats import out_layout as codes
from inpnet.formats.out import OutFile
from inpnet.hydraulics import system
from inpnet.jit.structs import Floats
from inpnet.model.result_schema import OUT_RESULTS, RESULTS
from inpnet.units import CUBIC_FOOT, GRAVITY

if TYPE_CHECKING:
    from inpnet.results.results import Results

KINDS = {"CV": system.CHECK_VALVE} | {name: getattr(system, name) for name in codes.LINK_CODES[1:]}
_STATUSES = {
    system.NOTHING_TO_PASS: codes.CLOSED,
    system.HEAD_EXCEEDED: codes.HEAD_EXCEEDED,
    system.TANK_LIMIT: codes.TEMPORARILY_CLOSED,
    system.CLOSED: codes.CLOSED,
    system.OPEN: codes.OPEN,
    system.ACTIVE: codes.ACTIVE,
}
# The file has room for one warning, so it gets the first of these that applies.
_WARNING_CODES = {
    "unbalanced": 1,
    "cut off": 3,
    "negative pressure": 6,
    "pump cannot deliver head": 4,
    "pump beyond its curve": 4,
    "valve cannot deliver": 5,
    "valve cannot regulate": 5,
}
_LEAST_FLOW = 1e-6 * CUBIC_FOOT  # for which EPANET gives a friction factor


def out_file_of(results: Results) -> OutFile:
    """Describe the whole network. Whatever the run did not keep is NaN."""
    elements, setup = results._elements, results._setup
    if not len(results._times):
        raise InpnetError("These results hold no report time. Simulate from the start.")
    names = {code: name for name, code in KINDS.items()}
    is_pump = elements.kind == system.PUMP
    length = np.append(setup.length, np.zeros(len(is_pump) - len(setup.length)))
    series: dict[str, Any] = {
        name: _spread(results, name) for name in OUT_RESULTS if name != "status"
    }
    setting = _settings(results)
    quality = _quality(results)
    is_chemical = quality["quality_kind"] == "CHEMICAL"
    kinds = {warning.kind for warning in results._warnings}
    return OutFile(
        title=setup.title,
        units=results.units,
        statistic="NONE",
        times=results._times.to_numpy(),
        report_step=setup.report_step,
        duration=setup.duration,
        warning=next((code for kind, code in _WARNING_CODES.items() if kind in kinds), 0),
        node_ids=elements.node_ids.tolist(),
        elevation=elements.elevation,
        tank_nodes=np.arange(setup.junction_count, len(elements.node_ids)),
        tank_area=setup.tank_area,
        link_ids=elements.link_ids.tolist(),
        start=elements.start.astype(np.int64),
        end=elements.end.astype(np.int64),
        kind=[names[kind] for kind in elements.kind.tolist()],
        length=length,
        diameter=np.where(is_pump, 0.0, elements.diameter),
        pump_links=np.flatnonzero(is_pump),
        energy={name: results.energy[name].to_numpy() for name in codes.ENERGY},
        demand_charge=results.demand_charge,
        mass_rates=np.full(4, nan if results.quality_name else 0.0),
        status=_statuses(results, setting),
        setting=np.nan_to_num(setting, copy=False),
        reaction_rate=np.broadcast_to(nan if is_chemical else 0.0, setting.shape),
        friction_factor=_friction_factors(series, length, elements.diameter),
        **series,
        **quality,
    )


def is_partial(results: Results) -> bool:
    selection, elements = results._selection, results._elements
    wanted = {name for name, r in OUT_RESULTS.items() if results.quality_name or not r.is_quality}
    return (
        not wanted <= set(selection.quantities)
        or len(set(selection.nodes.tolist())) < len(elements.node_ids)
        or len(set(selection.links.tolist())) < len(elements.link_ids)
    )


def _spread(results: Results, name: str) -> Floats:
    """Return a quantity with a column for every node or link."""
    selection, elements = results._selection, results._elements
    of_nodes = RESULTS[name].of == "node"
    shape = len(results._times), len(elements.node_ids if of_nodes else elements.link_ids)
    if RESULTS[name].is_quality and not results.quality_name:
        return np.broadcast_to(0.0, shape)
    values = np.full(shape, nan)
    if name in selection.quantities:
        values[:, selection.nodes if of_nodes else selection.links] = results._values(name)
    return values


def _settings(results: Results) -> Floats:
    """Replay the events. A valve that is fixed open or closed has NaN."""
    setup, solved = results._setup, results.periods.index.to_numpy()
    # A report time takes the first solve at or after it.
    times = solved[np.minimum(np.searchsorted(solved, results._times), len(solved) - 1)]
    settings = np.tile(setup.last_setting, (len(times), 1))
    settings[:, : len(setup.roughness)] = setup.roughness
    for link, events in results.events.groupby("link"):
        place = results._elements.link_ids.get_loc(link)
        if isinstance(place, int) and place >= len(setup.roughness):
            in_turn = np.append(setup.first_setting[place], events["setting"])
            settings[:, place] = in_turn[np.searchsorted(events["time"], times, "right")]
    return settings


def _statuses(results: Results, setting: Floats) -> NDArray[np.int8]:
    status = np.full(setting.shape, codes.UNKNOWN, np.int8)
    if "status" in results._selection.quantities:
        table = np.array([_STATUSES[state] for state in sorted(_STATUSES)], np.int8)
        status[:, results._selection.links] = table[results._state.state - min(_STATUSES)]
    is_regulating = (results._elements.kind == system.FCV) & ~np.isnan(setting)
    status[is_regulating & (status == codes.OPEN)] = codes.FLOW_UNMET
    return status


def _friction_factors(series: dict[str, Floats], length: Floats, diameter: Floats) -> Floats:
    """Return the Darcy-Weisbach factor that would give each pipe's whole loss."""
    with np.errstate(all="ignore"):
        factor = 2 * GRAVITY * series["headloss"] * diameter / (length * series["velocity"] ** 2)
    return np.where((length == 0) | (np.abs(series["flow"]) <= _LEAST_FLOW), 0.0, factor)


def _quality(results: Results) -> dict[str, Any]:
    name, unit = results.quality_name, results.quality_unit
    kind = {"": "NONE", "h": "AGE", "%": "TRACE"}.get(unit if name else "", "CHEMICAL")
    traced = name.removeprefix("Trace of ") if kind == "TRACE" else ""
    name, unit = {"AGE": ("AGE", "hrs"), "TRACE": ("TRACE", "% from")}.get(kind, (name, unit))
    return {"quality_kind": kind, "quality_name": name, "quality_unit": unit, "trace_node": traced}
