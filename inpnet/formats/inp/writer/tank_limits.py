"""Choosing the last digits of a tank's numbers so that EPANET sees when it is full or empty.

EPANET 2.3.5 turns a full tank's volume back into a head, and compares that with the highest head
with no tolerance. If rounding leaves it just short, the inlet never closes. So the order of the
arithmetic here matters: it is EPANET's.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import chain, product
from math import floor, inf, log10, pi
from typing import NamedTuple

from inpnet.model.numerals import CONVERSION_TOLERANCE
from inpnet.units import FOOT

Points = tuple[Sequence[float], Sequence[float]]  # levels and volumes
_STEPS = 1, -1, 2, -2, 3, -3, 4, -4, 5, -5


class TankSizes(NamedTuple):
    """In the file's units, and in the order of its line."""

    elevation: float
    initial_level: float
    min_level: float
    max_level: float
    diameter: float
    min_volume: float


def with_visible_limits(
    written: TankSizes, exact: TankSizes, curve: Points | None, is_us: bool
) -> TankSizes:
    """Return the numbers as written or, if EPANET would miss a limit, the nearest that serve."""
    foot = 1.0 if is_us else FOOT
    candidates = chain([written], _variants(written, exact, curve))
    return next((tank for tank in candidates if _limits_are_seen(tank, curve, foot)), written)


def _variants(tank: TankSizes, exact: TankSizes, curve: Points | None) -> Iterator[TankSizes]:
    """Change the levels last, as controls may name them, and never to beyond the curve."""
    diameters = [] if curve else _neighbours(exact.diameter)
    yield from (tank._replace(diameter=diameter) for diameter in diameters)
    yield from (tank._replace(elevation=elevation) for elevation in _neighbours(exact.elevation))
    first, last = (curve[0][0], curve[0][-1]) if curve else (0.0, inf)
    lows = [tank.min_level, *(it for it in _neighbours(exact.min_level) if it >= first)]
    highs = [tank.max_level, *(it for it in _neighbours(exact.max_level) if it <= last)]
    for low, high in product(lows, highs):
        # A tank that starts full or empty must still do so.
        initial = {tank.min_level: low, tank.max_level: high}.get(
            tank.initial_level, tank.initial_level
        )
        if low <= initial <= high:
            yield tank._replace(initial_level=initial, min_level=low, max_level=high)


def _neighbours(number: float) -> list[float]:
    """Return numbers that may stand for this one, shortest first."""
    if not 1e-100 < abs(number) < 1e100:
        return []
    first = floor(log10(abs(number)))
    near = (
        float(f"{number + step * 10.0 ** (first - places):.{places}e}")
        for places in (12, 13, 14, 15)
        for step in _STEPS
    )
    return [it for it in near if abs(it - number) < CONVERSION_TOLERANCE * abs(number)]


def _limits_are_seen(tank: TankSizes, curve: Points | None, foot: float) -> bool:
    cubic_foot, bottom = foot * foot * foot, tank.elevation / foot
    lowest, highest = bottom + tank.min_level / foot, bottom + tank.max_level / foot
    if curve:
        levels, volumes = curve
        held = (_along(levels, volumes, it) / cubic_foot for it in (tank.min_level, tank.max_level))
        empty, full = (bottom + _along(volumes, levels, it * cubic_foot) / foot for it in held)
        return empty <= lowest and full >= highest
    area, across = pi * (tank.diameter * tank.diameter) / 4, tank.diameter / foot
    least = tank.min_volume or area * tank.min_level
    most = least + area * (tank.max_level - tank.min_level)
    square_feet = pi * (across * across) / 4
    usable = most / cubic_foot - least / cubic_foot
    return not square_feet or lowest + usable / square_feet >= highest


def _along(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Interpolate back from the point above, and hold the curve level beyond its ends."""
    above = bisect_left(xs, x)
    if above in (0, len(xs)):
        return ys[min(above, len(xs) - 1)]
    return ys[above] - (xs[above] - x) * (ys[above] - ys[above - 1]) / (xs[above] - xs[above - 1])
