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
    """A time pattern, as in ``network.patterns``.

    Attributes
    ----------
    multipliers : list of float
        One for each ``times.pattern_step``. They repeat when they run out.
    comment : str, default ""
        A description.
    """

    multipliers: list[float]
    comment: str = ""


@dataclass
class Curve:
    """A curve, as in ``network.curves``.

    Attributes
    ----------
    kind : str
        PUMP, EFFICIENCY, VOLUME, HEADLOSS, VALVE or GENERIC.
    x : list of float
        Flow [m³/s]; level [m] for VOLUME; percent open for VALVE.
    y : list of float
        Head [m]; volume [m³] for VOLUME; percent for EFFICIENCY and VALVE. A GENERIC curve has
        no known use, so its x and y are the file's own numbers.
    comment : str, default ""
        A description.
    """

    kind: str
    x: list[float]
    y: list[float]
    comment: str = ""
