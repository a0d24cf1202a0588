"""Ageing, and reactions in the bulk water and at pipe walls. Each takes explicit Euler steps."""

from math import copysign, pi

from inpnet.hydraulics.powers import power
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import kernel, summing_kernel, unsigned
from inpnet.quality.water import AGE, LITRES, Reactions, Water
from inpnet.units import CUBIC_FOOT, HOUR

_UNLIMITED_TRANSFER = 3e9  # m/s
_LEAST_VALUE = 1e-30
_LEAST_DENOMINATOR = 1e-6 / (CUBIC_FOOT * LITRES)


@kernel
def update_rates(system: System, reactions: Reactions) -> None:
    """Work out each wall's rate, which depends on how fast the flow brings water to it."""
    for vessel in range(len(reactions.bulk)):
        reactions.first_order[vessel] = reactions.bulk[vessel] if reactions.are_linear else 0.0
    for k in range(len(reactions.wall)):
        wall = reactions.wall[k]
        if wall == 0:
            continue
        transfer, area_per_volume = (
            _mass_transfer(system, reactions, k),
            4 / system.branches.diameter[k],
        )
        if reactions.wall_order:
            reactions.first_order[k] += area_per_volume * wall * transfer / (transfer + abs(wall))
        else:
            reactions.first_order[k] = area_per_volume * copysign(transfer, wall)
            reactions.wall_ceiling[k] = area_per_volume * abs(wall) / LITRES


@kernel
def _mass_transfer(system: System, reactions: Reactions, k: int) -> float:
    """Return Sh·D/d [m/s]: Graetz's Sherwood number in laminar flow, else Notter-Sleicher's."""
    if reactions.diffusivity == 0:
        return _UNLIMITED_TRANSFER
    diameter, viscosity = system.branches.diameter[k], system.pipes.viscosity
    reynolds = 4 * abs(system.branches.flow[k]) / (pi * diameter * viscosity)
    schmidt, sherwood = viscosity / reactions.diffusivity, 2.0
    if reynolds >= 2300:
        sherwood = 0.0149 * power(reynolds, 0.88) * power(schmidt, 0.333)
    elif reynolds >= 1:
        graetz = diameter / system.pipes.length[k] * reynolds * schmidt
        sherwood = 3.65 + 0.0668 * graetz / (1 + 0.04 * power(graetz, 0.667))
    return sherwood * reactions.diffusivity / diameter


@summing_kernel
def react(water: Water, links: int, seconds: int) -> None:
    """Go through the pool rather than along the queues. Spare segments have no volume to count."""
    segments, reactions = water.segments, water.reactions
    gained, used = 0.0, unsigned(segments.used)
    if water.kind == AGE:
        for segment in range(used):
            segments.value[segment] += seconds / HOUR
            gained += seconds / HOUR * segments.volume[segment]
    elif reactions.are_linear:
        for segment in range(used):
            growth = max(reactions.first_order[segments.vessel[segment]] * seconds, -1.0)
            change = growth * segments.value[segment] * (segments.volume[segment] > 0)
            segments.value[segment] += change
            gained += change * segments.volume[segment]
    else:
        for segment in range(used):
            value, vessel = segments.value[segment], segments.vessel[segment]
            if segments.volume[segment] > 0:
                change = max(_change(reactions, vessel, vessel >= links, value, seconds), -value)
                segments.value[segment] += change
                gained += change * segments.volume[segment]
    water.balance.reacted -= gained


@kernel
def _change(reactions: Reactions, vessel: int, is_tank: bool, value: float, seconds: int) -> float:
    wall = reactions.first_order[vessel] * value
    if reactions.wall_order == 0:
        wall = copysign(min(abs(wall), reactions.wall_ceiling[vessel]), wall)
    order = reactions.tank_order if is_tank else reactions.bulk_order
    bulk = _bulk_rate(reactions.bulk[vessel], order, reactions.limit, value) * seconds
    if order > 0 and reactions.limit != 0:
        bulk = _towards_limit(bulk, order, reactions.limit, value)
    return wall * seconds + bulk


@kernel
def _towards_limit(change: float, order: float, limit: float, value: float) -> float:
    """Correct an Euler step that would leap from a trace of chemical, or pass the limit."""
    if order < 1 and change > value > 0:
        # Cⁿ⁻¹ has no bound near 0, but C²⁻ⁿ grows steadily, so the step is taken in that.
        growth = 1 + (2 - order) * change / max(value, _LEAST_VALUE)
        change = max(value, _LEAST_VALUE) * power(growth, 1 / (2 - order)) - value
    return copysign(min(abs(change), abs(limit - value)), change)


@kernel
def _bulk_rate(coefficient: float, order: float, limit: float, value: float) -> float:
    """k Cⁿ; or k (C_L − C) Cⁿ⁻¹ towards a limit C_L; or Michaelis-Menten's for a negative order."""
    sign = copysign(1.0, coefficient)
    if order == 0 or coefficient == 0:
        return coefficient
    if order < 0:
        denominator = limit + sign * value
        denominator = copysign(max(abs(denominator), _LEAST_DENOMINATOR), denominator)
        return coefficient * max(value / denominator, 0.0)
    driving = value if limit == 0 else max(sign * (limit - value), 0.0)
    if order == 1:
        return coefficient * driving
    return coefficient * driving * power(max(value, _LEAST_VALUE), order - 1) if value > 0 else 0.0
