"""Building arrays of pipes, pumps and valves."""

from math import inf, log, nan, pi
from typing import NamedTuple

import numpy as np

from inpnet.hydraulics import system
from inpnet.hydraulics.build.patterns_curves import pattern_numbers
from inpnet.hydraulics.laws import HAZEN_WILLIAMS_EXPONENT, LEAST_LIFT
from inpnet.hydraulics.system import ACTIVE, CLOSED, OPEN, Branches, Outlets, Pipes, Pumps
from inpnet.jit.structs import Codes, Floats, Ints
from inpnet.model.arrays import Columns
from inpnet.model.patterns_curves import Curve
from inpnet.units import FOOT, WATER_WEIGHT

STATES = {"OPEN": OPEN, "CLOSED": CLOSED, "ACTIVE": ACTIVE}
_FORMULAS = {
    "H-W": system.HAZEN_WILLIAMS,
    "D-W": system.DARCY_WEISBACH,
    "C-M": system.CHEZY_MANNING,
}
_FIRST_VELOCITY = FOOT  # per second
_WIDEST_BORE = 1.0  # m. Modellers make a link far wider only to give it no loss.
_TYPICAL_HEAD = 40.0  # m, for the first flow of outlets and constant-power pumps
_TYPICAL_LOSS = 1.0  # m, for the first flow of pipes given by K and n


def build_pipes(columns: Columns) -> Pipes:
    options, length = columns.network.options, columns("pipes", "length").copy()
    resistance, relative_roughness, unit_reynolds = np.zeros((3, len(length)))
    given_resistance = columns("pipes", "resistance").copy()
    is_given = ~np.isnan(given_resistance)
    usual_exponent = HAZEN_WILLIAMS_EXPONENT if options.headloss == "H-W" else 2.0
    return Pipes(
        formula=_FORMULAS[options.headloss],
        colebrook=options.friction == "COLEBROOK",
        edited=True,
        viscosity=options.viscosity,
        length=length,
        roughness=columns("pipes", "roughness").copy(),
        resistance=resistance,
        exponent=np.where(is_given, columns("pipes", "exponent"), usual_exponent),
        relative_roughness=relative_roughness,
        unit_reynolds=unit_reynolds,
        given_resistance=given_resistance,
        given=np.flatnonzero(is_given).astype(np.uint32),
    )


class PumpLaw(NamedTuple):
    law: int
    design_flow: float
    shutoff: float = inf
    runout: float = inf
    droop: float = 0.0
    exponent: float = 0.0


def fit_pump_curve(curve: Curve) -> PumpLaw:
    """One point, or three from zero flow, give h₀ − B Q^c. Any other curve is its segments."""
    flows, heads = list(curve.x), list(curve.y)
    if len(flows) == 1:
        flows, heads = [0.0, flows[0], 2 * flows[0]], [1.33334 * heads[0], heads[0], 0.0]
    if len(flows) != 3 or flows[0] != 0:
        return PumpLaw(system.SEGMENTS, (flows[0] + flows[-1]) / 2, heads[0], flows[-1])
    exponent = log((heads[0] - heads[2]) / (heads[0] - heads[1])) / log(flows[2] / flows[1])
    droop = (heads[0] - heads[1]) / flows[1] ** exponent
    runout = float(np.exp(min(log(heads[0] / droop) / exponent, 100.0)))
    return PumpLaw(system.POWER_CURVE, flows[1], heads[0], runout, droop, exponent)


def build_pumps(columns: Columns) -> tuple[Pumps, Floats]:
    """Return the pumps, and the design flow of each."""
    watts = columns("pumps", "power").copy()
    fits = [
        fit_pump_curve(columns.network.curves[curve])
        if curve
        else PumpLaw(
            system.CONSTANT_POWER,
            power / (WATER_WEIGHT * _TYPICAL_HEAD),
            runout=power / (WATER_WEIGHT * LEAST_LIFT),
        )
        for curve, power in zip(columns("pumps", "curve"), watts, strict=True)
    ]
    law, design_flow, shutoff, runout, droop, exponent = np.reshape(fits, (-1, 6)).T
    options, price = columns.network.options, columns("pumps", "price")
    pumps = Pumps(
        law=law,
        curve=columns.positions("pumps", "curve"),
        shutoff=shutoff,
        droop=droop,
        exponent=exponent,
        watts=watts,
        runout=runout,
        pattern=pattern_numbers(columns, "pumps", "pattern"),
        specific_gravity=options.specific_gravity,
        usual_efficiency=options.pump_efficiency,
        efficiency_curve=columns.positions("pumps", "efficiency_curve"),
        price=np.where(price > 0, price, options.energy_price),
        price_pattern=pattern_numbers(columns, "pumps", "price_pattern", options.price_pattern),
        efficiency=np.zeros(len(watts)),
        kw=np.zeros(len(watts)),
    )
    return pumps, design_flow


def build_branches(
    columns: Columns, design_flows: Floats, outlets: Outlets, outlet_junctions: Ints
) -> Branches:
    first_pump = len(columns("pipes", "length"))
    first_valve, first_outlet = first_pump + len(design_flows), len(columns.links)
    count = first_outlet + len(outlet_junctions)

    def by_link(column: str, for_pumps: float) -> Floats:
        pumps = np.full(len(design_flows), for_pumps)
        return np.concatenate([columns("pipes", column), pumps, columns("valves", column)])

    diameter = by_link("diameter", inf)
    kind, state, setting = _initial_states(columns, len(outlet_junctions))
    bore = np.fmin(diameter, _WIDEST_BORE)
    first_flow = np.append(pi / 4 * bore**2 * _FIRST_VELOCITY, first_outlet_flows(outlets))
    if len(given := np.flatnonzero(~np.isnan(resistance := columns("pipes", "resistance")))):
        typical = (_TYPICAL_LOSS / resistance[given]) ** (1 / columns("pipes", "exponent")[given])
        first_flow[given] = np.minimum(first_flow[given], typical)
    first_flow[first_pump:first_valve] = design_flows
    is_control_valve = (kind >= system.PRV) & (kind <= system.FCV)
    first_flow[is_control_valve] = 0.0
    live = state > CLOSED
    live[first_outlet:] = False
    flow = np.where(live, first_flow, 0.0)
    flow[first_pump:first_valve] *= setting[first_pump:first_valve]
    minor, loss, conductance, excess, rounding = np.zeros((5, count))
    return Branches(
        first_pump=first_pump,
        first_valve=first_valve,
        first_outlet=first_outlet,
        count=count,
        control_valves=np.flatnonzero(is_control_valve),
        kind=kind,
        is_check_valve=kind == system.CHECK_VALVE,
        start=np.append(columns.link_ends("start"), outlet_junctions),
        end=np.append(columns.link_ends("end"), np.full(len(outlet_junctions), len(columns.nodes))),
        diameter=diameter,
        minor_loss=by_link("minor_loss", 0.0),
        minor=minor,
        first_flow=first_flow,
        state=state,
        setting=setting,
        cause=np.zeros(first_outlet, np.int64),
        held=np.zeros(first_outlet, bool),
        deferred_state=np.zeros(first_outlet, np.int8),
        deferred_setting=np.zeros(first_outlet),
        live=live,
        flow=flow,
        loss=loss,
        conductance=conductance,
        excess=excess,
        rounding=rounding,
        warning=np.zeros(first_outlet, np.int8),
        tried_flow=np.zeros(first_outlet - first_valve),
        tried_correction=np.zeros(first_outlet - first_valve),
    )


def first_outlet_flows(outlets: Outlets) -> Floats:
    flows = outlets.coefficient * _TYPICAL_HEAD**outlets.exponent
    flows[outlets.purpose == system.DEMAND] = inf  # these start at all that is asked for
    return flows


def _initial_states(columns: Columns, outlet_count: int) -> tuple[Codes, Codes, Floats]:
    """Return each branch's kind, state and setting."""
    is_check_valve, is_closed = (columns.equals("pipes", "status", it) for it in ("CV", "CLOSED"))
    speed = np.where(columns("pumps", "status") == "CLOSED", 0.0, columns("pumps", "speed"))
    valve_kind = np.array([getattr(system, kind) for kind in columns("valves", "kind")], int)
    valve_state = np.array([STATES[status] for status in columns("valves", "status")], int)
    valve_state[(valve_kind == system.GPV) & (valve_state == ACTIVE)] = OPEN
    kind = (
        np.where(is_check_valve, system.CHECK_VALVE, system.PIPE),
        np.full(len(speed), system.PUMP),
        valve_kind,
        np.full(outlet_count, system.OUTLET),
    )
    state = (
        np.where(is_closed, CLOSED, OPEN),
        np.where(speed > 0, OPEN, CLOSED),
        valve_state,
        np.full(outlet_count, OPEN),
    )
    setting = (
        np.full(len(is_closed), nan),
        speed,
        np.where(valve_state == ACTIVE, columns("valves", "setting"), nan),
    )
    return (
        np.concatenate(kind).astype(np.int8),
        np.concatenate(state).astype(np.int8),
        np.concatenate(setting),
    )
