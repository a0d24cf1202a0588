"""The units of a model's file, and their factors to SI."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

FOOT = 0.3048
INCH = 0.0254
CUBIC_FOOT = FOOT**3
GALLON = 3.785411784e-3
HOUR = 3600
DAY = 86400

# EPANET's physical constants, kept as they are so that results agree to a millimetre.
GRAVITY = 32.2 * FOOT
HORSEPOWER = 745.7
WATER_WEIGHT = HORSEPOWER / (8.814 * FOOT * CUBIC_FOOT)  # N/m³
WATER_VISCOSITY = 1.1e-5 * FOOT**2
CHLORINE_DIFFUSIVITY = 1.3e-8 * FOOT**2
_PSI_PER_FOOT = 0.4333

# Keyword: (m³/s, label)
_US_FLOW_UNITS = {
    "CFS": (CUBIC_FOOT, "cfs"),
    "GPM": (GALLON / 60, "gpm"),
    "MGD": (1e6 * GALLON / DAY, "MGD"),
    "IMGD": (4546.09 / DAY, "IMGD"),
    "AFD": (43560 * CUBIC_FOOT / DAY, "ac-ft/d"),
}
FLOW_UNITS = _US_FLOW_UNITS | {
    "LPS": (1e-3, "L/s"),
    "LPM": (1e-3 / 60, "L/min"),
    "MLD": (1e3 / DAY, "ML/d"),
    "CMH": (1 / HOUR, "m³/h"),
    "CMD": (1 / DAY, "m³/d"),
    "CMS": (1.0, "m³/s"),
}

# Keyword: (m of water, label)
PRESSURE_UNITS = {
    "PSI": (FOOT / _PSI_PER_FOOT, "psi"),
    "KPA": (FOOT / (6.895 * _PSI_PER_FOOT), "kPa"),
    "METERS": (1.0, "m"),
    "BAR": (FOOT / (0.068948 * _PSI_PER_FOOT), "bar"),
    "FEET": (FOOT, "ft"),
}


class Quantity(Enum):
    """What a number measures, and so how it converts."""

    NONE = auto()
    LENGTH = auto()  # also elevation, head, level and tank diameter
    PIPE_DIAMETER = auto()
    ROUGHNESS = auto()
    FLOW = auto()
    PRESSURE = auto()
    VELOCITY = auto()
    SLOPE = auto()  # head lost per length of pipe
    AREA = auto()  # of a hole
    VOLUME = auto()
    POWER = auto()
    EMITTER = auto()
    LEAK_AREA = auto()
    LEAK_EXPANSION = auto()
    BULK_RATE = auto()
    WALL_RATE = auto()
    MASS_RATE = auto()
    HOURS = auto()


@dataclass(frozen=True)
class Units:
    """A file's units, with the options on which some of their factors depend.

    >>> units = Units("GPM")
    >>> round(12 * units.factor(Quantity.PIPE_DIAMETER), 4), units.label(Quantity.PRESSURE)
    (0.3048, 'psi')
    """

    flow: str = "LPS"
    pressure: str = ""  # empty: psi with US flow units, metres with metric ones
    headloss: str = "H-W"
    specific_gravity: float = 1.0
    emitter_exponent: float = 0.5
    wall_order: float = 1.0

    @property
    def is_us(self) -> bool:
        return self.flow in _US_FLOW_UNITS

    @property
    def usual_pressure(self) -> str:
        return "PSI" if self.is_us else "METERS"

    def factor(self, quantity: Quantity) -> float:
        """Return the SI value of one file unit."""
        return self._scales[quantity][0]

    def label(self, quantity: Quantity) -> str:
        return self._scales[quantity][1]

    def show(self, value: float, quantity: Quantity) -> str:
        """Format an SI value in these units, for a message."""
        return f"{value / self.factor(quantity):.6g} {self.label(quantity)}".rstrip()

    def _pressure_scale(self, keyword: str) -> tuple[float, str]:
        metres, label = PRESSURE_UNITS[keyword]
        is_head = keyword in ("METERS", "FEET")
        return metres if is_head else metres / self.specific_gravity, label

    @cached_property
    def _scales(self) -> dict[Quantity, tuple[float, str]]:
        us = self.is_us
        flow, flow_label = FLOW_UNITS[self.flow]
        length, length_label = (FOOT, "ft") if us else (1.0, "m")
        # Emitters are rated per psi or per metre, whatever the pressure unit.
        rated, rated_label = self._pressure_scale(self.usual_pressure)
        leak_area = 1e-6 / (100 * length)
        return {
            Quantity.NONE: (1.0, ""),
            Quantity.LENGTH: (length, length_label),
            Quantity.PIPE_DIAMETER: (INCH, "in") if us else (1e-3, "mm"),
            Quantity.ROUGHNESS: (
                (1e-3 * length, "0.001 ft" if us else "mm") if self.headloss == "D-W" else (1.0, "")
            ),
            Quantity.FLOW: (flow, flow_label),
            Quantity.PRESSURE: self._pressure_scale(self.pressure or self.usual_pressure),
            Quantity.VELOCITY: (length, f"{length_label}/s"),
            Quantity.SLOPE: (1e-3, "ft/1000 ft" if us else "m/km"),
            Quantity.AREA: (INCH**2, "in²") if us else (1e-6, "mm²"),
            Quantity.VOLUME: (length**3, f"{length_label}³"),
            Quantity.POWER: (HORSEPOWER, "hp") if us else (1e3, "kW"),
            Quantity.EMITTER: (
                flow / rated**self.emitter_exponent,
                f"{flow_label}/{rated_label}^{self.emitter_exponent:g}",
            ),
            Quantity.LEAK_AREA: (leak_area, f"mm²/100 {length_label}"),
            Quantity.LEAK_EXPANSION: (leak_area, f"mm²/m/100 {length_label}"),
            Quantity.BULK_RATE: (1 / DAY, "1/d"),
            Quantity.WALL_RATE: (
                (length / DAY, f"{length_label}/d")
                if self.wall_order
                else (1 / (length**2 * DAY), f"mass/{length_label}²/d")
            ),
            Quantity.MASS_RATE: (1 / 60, "mass/min"),
            Quantity.HOURS: (float(HOUR), "h"),
        }


def clock(seconds: int) -> str:
    """Format a time as h:mm, or h:mm:ss if it has odd seconds.

    >>> clock(5400), clock(90061)
    ('1:30', '25:01:01')
    """
    minutes, second = divmod(int(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}" + (f":{second:02}" if second else "")
