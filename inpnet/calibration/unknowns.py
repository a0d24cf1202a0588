"""What calibration adjusts, as numbers that count standard deviations from the model's values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from inpnet.calibration.groups import Groups
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.units import DAY

# The factor that is one standard deviation of the prior, and the least and greatest factors.
_RANGES = {
    "demand": (1.25, 0.1, 10.0),
    "H-W": (1.3, 0.2, 2.0),
    "C-M": (1.3, 0.5, 5.0),
    "D-W": (3.0, 0.01, 100.0),
}
_SLOW_RATE = 0.1 / DAY  # [1/s or m/s]. Faster rates are sought on a logarithmic scale
_SLOW_FLUX = 20.0 / DAY  # the same for a wall reaction of order 0 [mass/m²/s]
_RATE_DEVIATION, _FASTEST = 2.0, 1000.0  # in e-folds, and in slow rates


@dataclass(frozen=True)
class Factors:
    """A factor on the roughness, or on the demands, of each group."""

    parameter: str
    groups: Groups
    deviation: float  # of the factor's logarithm
    least: float
    greatest: float

    @classmethod
    def of(
        cls, network: Network, parameter: str, groups: Groups, bounds: tuple[float, float] | None
    ) -> "Factors":
        spread, *usual = _RANGES["demand" if parameter == "demand" else network.options.headloss]
        return cls(parameter, groups, np.log(spread), *(bounds or usual))

    def bounds(self) -> Floats:
        ends = np.log([[self.least], [self.greatest]]) / self.deviation
        return np.asarray(ends.repeat(len(self.groups.names), axis=1))

    def values(self, point: Floats) -> Floats:
        return np.exp(self.deviation * point)

    def by_element(self, point: Floats, count: int) -> Floats:
        factors = np.ones(count)
        factors[self.groups.elements] = self.values(point)[self.groups.numbers]
        return factors

    def apply(self, network: Network, point: Floats) -> None:
        if self.parameter == "roughness":
            network.pipes["roughness"] *= self.by_element(point, len(network.pipes))
            return
        junctions, extra = network.junctions, network.extra_demands
        factors = self.by_element(point, len(junctions))
        junctions["demand"] *= factors
        if len(extra):
            extra["demand"] *= factors[junctions.index.get_indexer(pd.Index(extra["junction"]))]


@dataclass(frozen=True)
class Rates:
    """One bulk or wall coefficient for each group. It starts from the group's mean, maybe 0."""

    parameter: str
    groups: Groups
    slow: float  # negative for decay. The sign never changes
    start: Floats

    @classmethod
    def of(cls, network: Network, parameter: str, groups: Groups) -> "Rates":
        options, column = network.options, f"{parameter}_coefficient"
        own = network.pipes[column].fillna(getattr(options, column)).to_numpy()[groups.elements]
        means = np.bincount(groups.numbers, own) / np.bincount(groups.numbers)
        slow = _SLOW_FLUX if parameter == "wall" and options.wall_order == 0 else _SLOW_RATE
        slow *= 1 if means.sum() > 0 else -1
        return cls(parameter, groups, slow, np.arcsinh(np.fmax(means / slow, 0)))

    def bounds(self) -> Floats:
        fastest = np.fmax(np.arcsinh(_FASTEST), self.start + _RATE_DEVIATION)
        return np.array([-self.start, fastest - self.start]) / _RATE_DEVIATION

    def values(self, point: Floats) -> Floats:
        return self.slow * np.sinh(self.start + _RATE_DEVIATION * point) + 0.0

    def apply(self, network: Network, point: Floats) -> None:
        """One group of all the pipes sets the model's global value, which tanks use too."""
        column, values, pipes = f"{self.parameter}_coefficient", self.values(point), network.pipes
        own: Any = pipes[column].to_numpy(copy=True)
        is_derived = self.parameter == "wall" and network.options.roughness_correlation != 0
        if len(values) == 1 and len(self.groups.elements) == len(own) and not is_derived:
            setattr(network.options, column, float(values[0]))
            own[~np.isnan(own)] = values[0]
        else:
            own[self.groups.elements] = values[self.groups.numbers]
        pipes[column] = own


Unknowns = Sequence[Factors | Rates]


def shares_of(point: Floats, unknowns: Unknowns) -> list[Floats]:
    """Split a point into the part that belongs to each set of unknowns."""
    return np.split(point, np.cumsum([len(each.groups.names) for each in unknowns])[:-1])
