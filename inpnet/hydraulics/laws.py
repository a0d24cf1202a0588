"""The head-loss laws, each written once for every method.

A law takes a flow Q [m³/s] and returns the loss h [m], which has the sign of the flow, and its
slope dh/dQ [s/m²]. The constants are EPANET's (Rossman 2000, EPANET 2 Users Manual, table 3.1)
converted to SI.
"""

from math import isnan, log, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from inpnet.hydraulics.powers import fixed_power, log2, power
from inpnet.jit.decorators import entry, formula, kernel
from inpnet.jit.entries import FloatRows
from inpnet.jit.patience import expect_work
from inpnet.jit.structs import Floats
from inpnet.units import CUBIC_FOOT, FOOT, GRAVITY, WATER_WEIGHT

HAZEN_WILLIAMS_EXPONENT = 1.852
_HAZEN_WILLIAMS = 4.727 * FOOT**4.871 / CUBIC_FOOT**HAZEN_WILLIAMS_EXPONENT  # 10.667
_MANNING = (4 / (1.49 * pi)) ** 2 * 4**1.333 * FOOT**5.333 / CUBIC_FOOT**2  # 10.24
_MINOR_LOSS = 0.02517 / FOOT  # 8/(gπ²)
_LAMINAR, _TURBULENT = 2000.0, 4000.0
_hazen_williams_power = fixed_power(HAZEN_WILLIAMS_EXPONENT - 1)
_swamee_jain_power = fixed_power(-0.9)
_LN2, _LN10 = log(2), log(10)

TINY_FLOW = 1e-6 * CUBIC_FOOT
STALL_FLOW = 10 * TINY_FLOW  # a constant-power pump stops below this, which is well clear of noise
STILL = 1e-9  # m³/s, or m of drop: too little to say which way water moves
OPEN_VALVE_SLOPE = 1e-6 * FOOT / CUBIC_FOOT
STALL_HEAD = 1e4  # m: a constant-power pump that lifts this high has nowhere to send water
LEAST_LIFT = 1e-3  # m


@formula
def hazen_williams_resistance(length: float, diameter: float, roughness: float) -> float:
    """Return r in h = r Q |Q|^0.852, which is 10.667 L / (C^1.852 D^4.871).

    >>> float(round(hazen_williams_resistance(1000.0, 0.3, 130.0) * 0.1**1.852, 2))
    6.43
    """
    return (
        _HAZEN_WILLIAMS
        * length
        * power(roughness, -HAZEN_WILLIAMS_EXPONENT)
        * power(diameter, -4.871)
    )


@formula
def manning_resistance(length: float, diameter: float, roughness: float) -> float:
    """Return r in h = r Q |Q|, which is 10.24 n² L / D^5.333."""
    return _MANNING * roughness * roughness * length * power(diameter, -5.333)


@formula
def darcy_resistance(length: float, diameter: float) -> float:
    """Return r in h = f r Q |Q|, which is 8 L / (g π² D⁵)."""
    squared = diameter * diameter
    return 8 / (GRAVITY * pi**2) * length / (squared * squared * diameter)


@formula
def minor_resistance(coefficient: float, diameter: float) -> float:
    """Return m in h = m Q |Q|, which is K V²/2g for the loss coefficient K."""
    squared = diameter * diameter
    return _MINOR_LOSS * coefficient / (squared * squared)


@formula
def exponential_loss(
    flow: float, resistance: float, exponent: float, minor: float, least_slope: float
) -> tuple[float, float]:
    """h = r Q |Q|^(n−1) + m Q |Q|.

    The slope would vanish at Q = 0, so friction turns linear where it falls to `least_slope`.
    """
    size = max(abs(flow), 1e-30)
    if exponent == HAZEN_WILLIAMS_EXPONENT:
        per_flow = resistance * _hazen_williams_power(size)
    else:
        per_flow = resistance * (size if exponent == 2 else power(size, exponent - 1))
    slope = exponent * per_flow
    if slope < least_slope:
        per_flow = slope = least_slope / exponent
    return (per_flow + minor * size) * flow, slope + 2 * minor * size


@formula
def swamee_jain(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return f = 0.25 / log₁₀(e/3.7D + 5.74/Re^0.9)², and Re·df/dRe."""
    viscous = 5.74 * _swamee_jain_power(reynolds)
    total = relative_roughness * (1 / 3.7) + viscous
    shared = 1 / (_LN2 * log2(total) * total)  # one division serves for two
    inverse_log = shared * total
    friction = 0.25 * _LN10**2 * inverse_log * inverse_log
    return friction, 1.8 * friction * shared * viscous


@kernel
def colebrook_white(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return the f for which 1/√f = −2 log₁₀(e/3.7D + 2.51/(Re √f)), and Re·df/dRe.

    Three Newton steps on x = 1/√f take Swamee-Jain's estimate to full precision.

    >>> float(round(colebrook_white(1e5, 1e-4)[0], 5))
    0.01851
    """
    x = 1 / sqrt(swamee_jain(reynolds, relative_roughness)[0])
    viscous, steepness = 2.51 / reynolds, 0.0
    for _ in range(3):
        total = relative_roughness * (1 / 3.7) + viscous * x
        steepness = 2 / _LN10 * viscous / total
        x -= (x + 2 * _LN2 / _LN10 * log2(total)) / (1 + steepness)
    friction = 1 / (x * x)
    return friction, -2 * friction * steepness / (1 + steepness)


@formula
def darcy_weisbach(
    flow: float,
    resistance: float,
    relative_roughness: float,
    unit_reynolds: float,
    minor: float,
    colebrook: bool = False,
) -> tuple[float, float]:
    """h = f r Q |Q| + m Q |Q|, where Re = `unit_reynolds` · |Q|.

    Below Re = 2000, f = 64/Re. Above 4000 it is Swamee-Jain's or Colebrook-White's. Between them
    it is the cubic that meets both in value and slope.
    """
    size = max(abs(flow), 1e-30)
    reynolds = unit_reynolds * size
    if colebrook:
        friction, trend = colebrook_white(max(reynolds, _TURBULENT), relative_roughness)
    else:
        friction, trend = swamee_jain(max(reynolds, _TURBULENT), relative_roughness)
    if reynolds <= _LAMINAR:
        friction = 64 / reynolds
        trend = -friction
    elif reynolds < _TURBULENT:
        t = reynolds * (1 / _LAMINAR) - 1
        first, first_slope, last_slope = 64 / _LAMINAR, -64 / _LAMINAR, trend / 2
        square = 3 * (friction - first) - 2 * first_slope - last_slope
        cube = 2 * (first - friction) + first_slope + last_slope
        friction = first + t * (first_slope + t * (square + t * cube))
        trend = (t + 1) * (first_slope + t * (2 * square + 3 * t * cube))
    per_flow = (friction * resistance + minor) * size
    return per_flow * flow, 2 * per_flow + trend * resistance * size


def pipe_losses(
    flows: Floats, pipes: ArrayLike, headloss: str, viscosity: float, colebrook: bool
) -> tuple[Floats, Floats]:
    """Return h and dh/dQ at each flow, for friction by "H-W", "D-W" or "C-M" plus minor loss.

    A row of `pipes` is length, diameter, roughness, minor loss, K and n. A pipe whose K is not NaN
    follows h = K Qⁿ instead. The rows are repeated until every flow has one.

    >>> pipe = 1000, 0.3, 130, 0, np.nan, np.nan
    >>> pipe_losses(np.array([0.1, -0.1]), [pipe], "H-W", 1e-6, False)[0].round(2).tolist()
    [6.43, -6.43]
    """
    flows, rows = np.array(flows, float), np.array(pipes, float, order="C")
    expect_work(flows.size / 50)  # a period evaluates each law several times, and does much else
    return _pipe_losses(
        flows, rows, headloss == "H-W", headloss == "D-W", float(viscosity), colebrook
    )


@entry
def _pipe_losses(
    flows: Floats, pipes: FloatRows, hazen: bool, darcy: bool, viscosity: float, colebrook: bool
) -> tuple[Floats, Floats]:
    losses, slopes = np.empty_like(flows), np.empty_like(flows)
    for k in range(len(flows)):
        length, diameter, roughness, minor_loss, resistance, exponent = pipes[k % len(pipes)]
        minor = minor_resistance(minor_loss, diameter) if minor_loss else 0.0
        if not isnan(resistance):
            loss = exponential_loss(flows[k], resistance, exponent, minor, 0.0)
        elif darcy:
            resistance, relative = darcy_resistance(length, diameter), roughness / diameter
            unit_reynolds = 4 / (pi * diameter * viscosity)
            loss = darcy_weisbach(flows[k], resistance, relative, unit_reynolds, minor, colebrook)
        elif hazen:
            resistance = hazen_williams_resistance(length, diameter, roughness)
            loss = exponential_loss(flows[k], resistance, HAZEN_WILLIAMS_EXPONENT, minor, 0.0)
        else:
            resistance = manning_resistance(length, diameter, roughness)
            loss = exponential_loss(flows[k], resistance, 2.0, minor, 0.0)
        losses[k], slopes[k] = loss
    return losses, slopes


@kernel
def open_valve(flow: float, minor: float, least_slope: float) -> tuple[float, float]:
    """h = m Q |Q|, linear near Q = 0, and a token linear loss if m = 0."""
    if minor <= 0:
        return OPEN_VALVE_SLOPE * flow, OPEN_VALVE_SLOPE
    per_flow = minor * abs(flow)
    if 2 * per_flow < least_slope:
        return least_slope / 2 * flow, least_slope / 2
    return per_flow * flow, 2 * per_flow


@kernel
def power_curve_pump(
    flow: float, speed: float, shutoff: float, droop: float, exponent: float, least_slope: float
) -> tuple[float, float]:
    """−h = ω² h₀ − B ω^(2−c) Q |Q|^(c−1), for relative speed ω."""
    size = max(abs(flow), TINY_FLOW)
    per_flow = droop * speed * power(size / speed, exponent - 1)
    slope = exponent * per_flow if size > TINY_FLOW else per_flow  # it is linear about Q = 0
    if slope < least_slope:
        per_flow = slope = least_slope
    return per_flow * flow - speed * speed * shutoff, slope


@kernel
def constant_power_pump(flow: float, speed: float, watts: float) -> tuple[float, float]:
    """−h = ω³ P / (ρ g Q), continued along its tangent at absurdly high or low lifts."""
    lift_times_flow = watts * speed * speed * speed / WATER_WEIGHT
    touching = min(max(flow, lift_times_flow / STALL_HEAD), lift_times_flow / LEAST_LIFT)
    slope = lift_times_flow / (touching * touching)
    return slope * (flow - 2 * touching), slope


@formula
def outlet_pressure(
    flow: float, coefficient: float, exponent: float, least_slope: float
) -> tuple[float, float]:
    """The pressure p at which an emitter, leak or pressure-driven demand gives Q = C p^γ."""
    size = max(abs(flow), 1e-30)
    if exponent == 0.5:
        per_flow = size / (coefficient * coefficient)
        slope = 2 * per_flow
    else:
        per_flow = power(size / coefficient, 1 / exponent) / size
        slope = per_flow / exponent
    if slope < least_slope:
        per_flow = slope = least_slope
    return per_flow * flow, slope


@formula
def outlet_flow(pressure: float, coefficient: float, exponent: float) -> float:
    """Q = C p^γ, with the sign of p."""
    size = max(abs(pressure), 1e-30)
    flow = coefficient * (sqrt(size) if exponent == 0.5 else power(size, exponent))
    return flow if pressure > 0 else -flow if pressure < 0 else pressure
