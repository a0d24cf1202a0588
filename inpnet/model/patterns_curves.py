"""Patterns and curves."""

from dataclasses import dataclass

from inpnet.units import Quantity

# What x and y measure in each kind of curve. Efficiency and valve opening stay in percent.
CURVE_AXES = {
    "PUMP": (Quantity.FLOW, Quantity.LENGTH),
    "EFFICIENCY": (Quantity.FLOW, Quantity.NONE),
    "VOLUME": (Quantity.LENGTH, Quantity.VOLUME),
    "HEADLOSS": (Quantity.FLOW, Quantity.LENGTH),
    "VALVE": (Quantity.NONE, Quantity.NONE),
    "GENERIC": (Quantity.NONE, Quantity.NONE),
}


@dataclass
class Pattern:
    """One multiplier per pattern step, repeated when they run out."""

    multipliers: list[float]
    comment: str = ""


@dataclass
class Curve:
    """Points in SI units. A GENERIC curve has no known use, so its numbers are as typed."""

    kind: str
    x: list[float]
    y: list[float]
    comment: str = ""
