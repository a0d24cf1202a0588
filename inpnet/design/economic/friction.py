"""A pipe's loss as a function of its diameter, and the diameter that gives a loss."""

from dataclasses import KW_ONLY, dataclass
from math import pi
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from inpnet.errors import InpnetError
from inpnet.hydraulics import laws
from inpnet.jit.structs import Floats
from inpnet.model.arguments import require_number
from inpnet.model.network import Network
from inpnet.units import WATER_VISCOSITY

_FORMULAS = ("H-W", "D-W", "C-M", "BETA")
_NUDGE = 1e-5  # in ln D, for a central difference


@dataclass(frozen=True)
class Friction:
    """A head-loss formula and its coefficient.

    Parameters
    ----------
    formula : {"H-W", "D-W", "C-M", "BETA"}
        Hazen-Williams, Darcy-Weisbach, Chezy-Manning, or h = β Q² L / Dⁿ in m and m³/s.
    coefficient : float
        C for "H-W", the roughness height [m] for "D-W", Manning's n for "C-M", or β.
    exponent : float, default 5.33
        The n of "BETA". The other formulas ignore it.

    Raises
    ------
    InpnetError
        If the formula is unknown, or a number is out of range.

    Examples
    --------
    >>> Friction("D-W", 0.1e-3).coefficient
    0.0001
    """

    formula: str
    coefficient: float
    _: KW_ONLY
    exponent: float = 5.33

    def __post_init__(self) -> None:
        if self.formula not in _FORMULAS:
            known = ", ".join(_FORMULAS)
            raise InpnetError(f"The formula must be one of {known}, not {self.formula!r}.")
        require_number(self.coefficient, "The friction coefficient", above=0)
        require_number(self.exponent, "The exponent of the diameter", above=0, at_most=10)
        if self.formula == "D-W" and self.coefficient > 0.1:
            raise InpnetError(f"A roughness height of {self.coefficient:g} m is too great.")

    def apply(self, network: Network) -> None:
        """Give every pipe this friction at its present diameter.

        No .inp formula is β's, so each pipe gets the Manning's n that has the same loss at every
        flow. EPANET can then solve the file too.

        Parameters
        ----------
        network : Network
            The model to change in place. Its head-loss formula and roughnesses are replaced, and
            any pipe's ``resistance`` and ``exponent`` are cleared.
        """
        pipes = network.pipes
        pipes[["resistance", "exponent"]] = np.nan
        if self.formula == "BETA":
            network.options.headloss = "C-M"
            pipes["roughness"] = [
                (self.coefficient / size**self.exponent / laws.manning_resistance(1.0, size, 1.0))
                ** 0.5
                for size in pipes["diameter"].astype(float)
            ]
        else:
            network.options.headloss = self.formula
            pipes["roughness"] = float(self.coefficient)


def require_friction(value: object) -> None:
    if not isinstance(value, Friction):
        raise InpnetError(f'Give friction like Friction("H-W", 120), not {value!r}.')


@dataclass(frozen=True)
class Reaches:
    """Pipes whose flows [m³/s, above 0] are known and whose diameters are to be chosen."""

    flow: Floats
    length: Floats
    coefficient: Floats
    minor_loss: Floats
    formula: str
    exponent: float = 5.33
    viscosity: float = WATER_VISCOSITY
    colebrook: bool = False

    @classmethod
    def single(cls, flow: float, length: float, friction: Friction) -> Self:
        require_number(flow, "The flow", "m³/s", above=0)
        require_number(length, "The length", "m", above=0)
        require_friction(friction)
        row = np.array([[flow], [length], [friction.coefficient], [0.0]], float)
        return cls(row[0], row[1], row[2], row[3], friction.formula, friction.exponent)

    def loss(self, diameter: ArrayLike) -> Floats:
        """Return each pipe's head loss [m], minor loss included."""
        size, roughness = np.asarray(diameter, float), self.coefficient
        if self.formula == "D-W":  # the formula has a pole at a roughness of 3.7 D
            roughness = np.minimum(roughness, size)
        beta = self.coefficient if self.formula == "BETA" else np.nan
        resistance = beta * self.length / size**self.exponent
        flow, *columns = np.broadcast_arrays(
            self.flow, self.length, size, roughness, self.minor_loss, resistance, 2.0
        )
        pipes = np.column_stack(columns)
        return laws.pipe_losses(flow, pipes, self.formula, self.viscosity, self.colebrook)[0]

    def steepness(self, diameter: Floats) -> Floats:
        """Return the n for which h ∝ D⁻ⁿ near each diameter."""
        narrower, wider = (self.loss(diameter * np.exp(step)) for step in (-_NUDGE, _NUDGE))
        return np.asarray(np.log(narrower / wider) / (2 * _NUDGE))

    def diameter(self, loss: Floats | float) -> Floats:
        """Return the diameters [m] that lose `loss`, by Newton's method on ln h against ln D."""
        diameter = np.sqrt(self.flow * 4 / pi)  # at 1 m/s
        for _ in range(50):
            step = np.log(self.loss(diameter) / loss) / self.steepness(diameter)
            diameter = diameter * np.exp(np.clip(step, -1, 1))
            if np.abs(step).max() < 1e-11:
                break
        return diameter
