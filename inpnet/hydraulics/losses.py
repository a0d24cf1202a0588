"""Each branch's law, applied to the branch as it now stands."""

from math import isnan, pi

from inpnet.hydraulics import laws
from inpnet.hydraulics.curves import segment, y_at
from inpnet.hydraulics.system import (
    ACTIVE,
    CHEZY_MANNING,
    CONSTANT_POWER,
    DARCY_WEISBACH,
    FCV,
    GPV,
    HAZEN_WILLIAMS,
    OPEN,
    OUTLET,
    PBV,
    PCV,
    POWER_CURVE,
    PRV,
    TCV,
    System,
)
from inpnet.jit.decorators import formula, kernel, signed, unsigned
from inpnet.units import CUBIC_FOOT, FOOT

_BREAKER_SLOPE = 1e-8 * FOOT / CUBIC_FOOT
_SHUT_PCV_RESISTANCE = 1e8 * FOOT / CUBIC_FOOT**2


@kernel
def update_resistances(system: System) -> None:
    """Work out the laws' coefficients from the links' diameters and roughness."""
    branches, pipes = system.branches, system.pipes
    length, diameter, roughness = pipes.length, branches.diameter, pipes.roughness
    count, viscosity = unsigned(branches.first_pump), pipes.viscosity
    if pipes.formula == HAZEN_WILLIAMS:
        for k in range(count):
            pipes.resistance[k] = laws.hazen_williams_resistance(
                length[k], diameter[k], roughness[k]
            )
    elif pipes.formula == DARCY_WEISBACH:
        for k in range(count):
            pipes.resistance[k] = laws.darcy_resistance(length[k], diameter[k])
            pipes.relative_roughness[k] = roughness[k] / diameter[k]
            pipes.unit_reynolds[k] = 4 / (pi * diameter[k] * viscosity)
    else:
        for k in range(count):
            pipes.resistance[k] = laws.manning_resistance(length[k], diameter[k], roughness[k])
    for k in range(unsigned(branches.first_outlet)):
        branches.minor[k] = laws.minor_resistance(branches.minor_loss[k], diameter[k])
    for k in pipes.given:
        pipes.resistance[k] = pipes.given_resistance[k]
        if isnan(diameter[k]):
            branches.minor[k] = 0.0


@formula
def is_held(system: System, k: int) -> bool:
    """Is this branch's flow set by something other than its law?

    That is so for a regulating PRV, PSV or FCV, and for an outlet at one of its bounds.
    """
    kind, state = system.branches.kind[k], system.branches.state[k]
    return state != OPEN if kind == OUTLET else state == ACTIVE and PRV <= kind <= FCV


@kernel
def evaluate_pipes(system: System) -> None:
    """Set every pipe's loss and conductance at its present flow, several pipes at a time."""
    branches, pipes = system.branches, system.pipes
    if pipes.formula == HAZEN_WILLIAMS:
        _evaluate_exponential_pipes(system, laws.HAZEN_WILLIAMS_EXPONENT)
    elif pipes.formula == CHEZY_MANNING:
        _evaluate_exponential_pipes(system, 2.0)
    elif not pipes.colebrook:
        for k in range(unsigned(branches.first_pump)):
            branches.loss[k], slope = _darcy_pipe(system, k, branches.flow[k], False)
            branches.conductance[k] = branches.live[k] / slope
    # Colebrook's formula and pipes given by K and n go one at a time.
    is_colebrook = pipes.formula == DARCY_WEISBACH and pipes.colebrook
    for place in range(branches.first_pump if is_colebrook else len(pipes.given)):
        j = place if is_colebrook else signed(pipes.given[place])
        branches.loss[j], slope = _pipe_loss(system, j, branches.flow[j])
        branches.conductance[j] = branches.live[j] / slope


@formula
def _evaluate_exponential_pipes(system: System, exponent: float) -> None:
    """The exponent must be a constant, so that the compiler picks its own way to the power."""
    branches, resistance = system.branches, system.pipes.resistance
    least_slope = system.tolerances.least_slope
    for k in range(unsigned(branches.first_pump)):
        branches.loss[k], slope = laws.exponential_loss(
            branches.flow[k], resistance[k], exponent, branches.minor[k], least_slope
        )
        branches.conductance[k] = branches.live[k] / slope


@kernel
def evaluate_devices(system: System) -> None:
    """Set the loss and conductance of every pump, valve and outlet at its present flow."""
    branches = system.branches
    for k in range(unsigned(branches.first_pump), unsigned(branches.first_outlet)):
        if not branches.live[k] or is_held(system, k):
            _suspend_law(system, k)
            continue
        if branches.kind[k] == TCV:  # some models have thousands, so these are spared a call
            branches.loss[k], slope = _throttle_loss(system, k, branches.flow[k])
        else:
            branches.loss[k], slope = _device_loss(system, signed(k), branches.flow[k])
        branches.conductance[k] = 1 / slope
    for k in range(unsigned(branches.first_outlet), unsigned(branches.count)):
        if branches.live[k] and branches.state[k] == OPEN:
            branches.loss[k], slope = _outlet_loss(system, k, branches.flow[k])
            branches.conductance[k] = 1 / slope
        else:
            _suspend_law(system, k)


@formula
def _suspend_law(system: System, k: int) -> None:
    branches, head = system.branches, system.nodes.head
    branches.loss[k] = head[branches.start[k]] - head[branches.end[k]]
    branches.conductance[k] = 0.0


@kernel
def branch_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    """Return the loss and its slope, at any flow, of a branch that is live and not held."""
    if k >= system.branches.first_pump:
        return _device_loss(system, k, flow)
    return _pipe_loss(system, k, flow)


@kernel
def _pipe_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    pipes = system.pipes
    if pipes.formula == DARCY_WEISBACH and isnan(pipes.given_resistance[k]):
        return _darcy_pipe(system, k, flow, bool(pipes.colebrook))
    minor, least_slope = system.branches.minor[k], system.tolerances.least_slope
    return laws.exponential_loss(flow, pipes.resistance[k], pipes.exponent[k], minor, least_slope)


@formula
def _darcy_pipe(system: System, k: int, flow: float, colebrook: bool) -> tuple[float, float]:
    pipes, minor = system.pipes, system.branches.minor[k]
    roughness, reynolds = pipes.relative_roughness[k], pipes.unit_reynolds[k]
    return laws.darcy_weisbach(flow, pipes.resistance[k], roughness, reynolds, minor, colebrook)


@kernel
def _device_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    if k < system.branches.first_valve:
        return _pump_loss(system, k, flow)
    if k < system.branches.first_outlet:
        return _valve_loss(system, k, flow)
    return _outlet_loss(system, unsigned(k), flow)


@formula
def _outlet_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    outlets, outlet = system.outlets, k - unsigned(system.branches.first_outlet)
    pressure, slope = laws.outlet_pressure(
        flow, outlets.coefficient[outlet], outlets.exponent[outlet], system.tolerances.least_slope
    )
    return outlets.threshold[outlet] + pressure, slope


@kernel
def _pump_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    pumps, pump = system.pumps, k - system.branches.first_pump
    speed = system.branches.setting[k]
    if pumps.law[pump] == CONSTANT_POWER:
        return laws.constant_power_pump(flow, speed, pumps.watts[pump])
    if pumps.law[pump] == POWER_CURVE:
        shutoff, droop, exponent = pumps.shutoff[pump], pumps.droop[pump], pumps.exponent[pump]
        least_slope = system.tolerances.least_slope
        return laws.power_curve_pump(flow, speed, shutoff, droop, exponent, least_slope)
    intercept, slope = segment(system.curves, pumps.curve[pump], flow / speed)
    return -speed * (speed * intercept + slope * flow), -speed * slope


@kernel
def _valve_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    branches = system.branches
    kind, setting, minor = branches.kind[k], branches.setting[k], branches.minor[k]
    curve = system.valve_curve[k - branches.first_valve]
    if kind == GPV:
        return _general_purpose_loss(system, curve, flow)
    if kind == TCV:
        return _throttle_loss(system, unsigned(k), flow)
    if not isnan(setting):
        if kind == PBV and setting > 0 and minor * flow * flow <= setting:
            return setting + _BREAKER_SLOPE * flow, _BREAKER_SLOPE
        if kind == PCV:
            minor = _positional_resistance(system, curve, setting, minor)
    return laws.open_valve(flow, minor, system.tolerances.least_slope)


@formula
def _throttle_loss(system: System, k: int, flow: float) -> tuple[float, float]:
    branches = system.branches
    minor, setting = branches.minor[k], branches.setting[k]
    if not isnan(setting):
        minor = laws.minor_resistance(setting, branches.diameter[k])
    return laws.open_valve(flow, minor, system.tolerances.least_slope)


@kernel
def _general_purpose_loss(system: System, curve: int, flow: float) -> tuple[float, float]:
    size = max(abs(flow), laws.TINY_FLOW)
    intercept, slope = segment(system.curves, curve, size)
    slope = max(slope, laws.OPEN_VALVE_SLOPE)
    per_flow = intercept / size + slope
    # A curve that misses the origin jumps at Q = 0. A steep line bridges the jump.
    if size > abs(flow) and per_flow > slope:
        slope = per_flow
    return per_flow * flow, slope


@kernel
def _positional_resistance(system: System, curve: int, percent: float, minor: float) -> float:
    """A PCV's loss is that of the open valve, over the square of its share of full capacity."""
    if percent >= 100:
        return minor
    if percent <= 0:
        return _SHUT_PCV_RESISTANCE
    capacity = percent
    if curve >= 0:
        curves = system.curves
        first, last = curves.first[curve], curves.first[curve + 1] - 1
        capacity = y_at(curves, curve, percent)
        if percent < curves.x[first]:
            capacity *= percent / curves.x[first]
        elif percent > curves.x[last]:
            capacity += (100 - capacity) * (percent - curves.x[last]) / (100 - curves.x[last])
    share = min(max(capacity / 100, 1e-6), 1.0)
    return min(minor / (share * share), _SHUT_PCV_RESISTANCE)
