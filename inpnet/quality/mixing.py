"""The four ways that a tank can mix.

Each takes one step's inflow as a volume and an amount, and the volume wanted out. It returns the
value of what leaves. What does not fit is spilled.
"""

from inpnet.jit.decorators import kernel, signed
from inpnet.quality.segments import blend, draw, pour
from inpnet.quality.water import BACK, FIFO, FRONT, LIFO, NONE, Water


@kernel
def mix(
    water: Water, tank: int, vessel: int, inflow: float, amount: float, outflow: float, old: float
) -> float:
    """The outflow must be no more than the tank holds. An empty tank keeps its `old` value."""
    volume = water.tank_volume[tank] + inflow - outflow
    spill = max(volume - water.segments.capacity[vessel], 0.0)
    water.tank_volume[tank] = volume - spill
    if water.mixing[tank] == FIFO:
        return _first_in_first_out(water, vessel, inflow, amount, outflow, spill, old)
    if water.mixing[tank] == LIFO:
        return _last_in_first_out(water, vessel, inflow, amount, outflow, spill, old)
    return _compartments(water, vessel, water.mixing_zone[tank], inflow, amount, outflow, spill)


@kernel
def _compartments(
    water: Water,
    vessel: int,
    zone: float,
    inflow: float,
    amount: float,
    outflow: float,
    spill: float,
) -> float:
    """All flow passes through a mixing zone, which overflows into a still zone and draws on it.

    A fully mixed tank is one whose mixing zone has no limit.
    """
    segments = water.segments
    mixing, still = segments.end[2 * vessel + FRONT], segments.end[2 * vessel + BACK]
    returned = min(segments.volume[still], max(outflow - inflow, 0.0))
    segments.volume[still] -= returned
    blend(segments, mixing, inflow + returned, amount + returned * segments.value[still])
    value, left = segments.value[mixing], max(segments.volume[mixing] - outflow, 0.0)
    passed = max(left - zone, 0.0)
    segments.volume[mixing] = left - passed
    blend(segments, still, passed, passed * value)
    spilling = still if passed > 0 else mixing
    spill = min(spill, segments.volume[spilling])
    segments.volume[spilling] -= spill
    water.balance.outflow += spill * segments.value[spilling]
    return value


@kernel
def _first_in_first_out(
    water: Water,
    vessel: int,
    inflow: float,
    amount: float,
    outflow: float,
    spill: float,
    old: float,
) -> float:
    if inflow > 0:
        pour(water.segments, vessel, inflow, amount / inflow)
    volume, drawn = _draw(water, vessel, signed(FRONT), outflow + spill)
    value = drawn / volume if volume > 0 else _value_at(water, vessel, signed(FRONT), old)
    water.balance.outflow += spill * value
    return value


@kernel
def _last_in_first_out(
    water: Water,
    vessel: int,
    inflow: float,
    amount: float,
    outflow: float,
    spill: float,
    old: float,
) -> float:
    """Water that only passes through never joins the stack."""
    if inflow < outflow:
        volume, drawn = _draw(water, vessel, signed(BACK), outflow - inflow)
        return (drawn + amount) / (volume + inflow) if volume + inflow > 0 else old
    if inflow > outflow:
        pour(water.segments, vessel, inflow - outflow, amount / inflow)
    water.balance.outflow += _draw(water, vessel, signed(FRONT), spill)[1]
    return amount / inflow if outflow > 0 else _value_at(water, vessel, signed(BACK), old)


@kernel
def _draw(water: Water, vessel: int, side: int, volume: float) -> tuple[float, float]:
    return draw(water.segments, vessel, side, volume)


@kernel
def _value_at(water: Water, vessel: int, side: int, otherwise: float) -> float:
    segment = water.segments.end[2 * vessel + side]
    return otherwise if segment == NONE else water.segments.value[segment]
