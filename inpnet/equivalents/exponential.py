"""The exponential formula h = K Qⁿ that stands for a Darcy-Weisbach pipe near one flow."""

from math import inf, log, pi
from numbers import Real

from inpnet.errors import InpnetError
from inpnet.hydraulics.laws import darcy_resistance, darcy_weisbach
from inpnet.units import WATER_VISCOSITY


def fit_exponential(
    flow: float,
    *,
    length: float,
    diameter: float,
    roughness: float,
    viscosity: float = WATER_VISCOSITY,
    friction: str = "COLEBROOK",
) -> tuple[float, float]:
    """Return the K and n that give a Darcy-Weisbach pipe's loss at 0.9 and 1.1 times `flow`.

    All are in SI units. `friction` is "COLEBROOK", as in textbooks, or "SWAMEE-JAIN".

    >>> resistance, exponent = fit_exponential(0.06, length=1000, diameter=0.15, roughness=3e-5)
    >>> round(resistance * 0.06**exponent, 1), round(exponent, 2)
    (60.5, 1.91)
    """
    positive = {"flow": flow, "length": length, "diameter": diameter, "viscosity": viscosity}
    for name, value in positive.items():
        if not isinstance(value, Real) or not 0 < float(value) < inf:
            raise InpnetError(f"The {name} must be a number above 0, not {value!r}.")
    if not isinstance(roughness, Real) or not 0 <= float(roughness) < diameter:
        raise InpnetError(
            f"The roughness must be a height in m within the bore, not {roughness!r}."
        )
    if friction not in ("COLEBROOK", "SWAMEE-JAIN"):
        raise InpnetError(f'The friction must be "COLEBROOK" or "SWAMEE-JAIN", not {friction!r}.')

    resistance, unit_reynolds = darcy_resistance(length, diameter), 4 / (pi * diameter * viscosity)
    pipe = resistance, roughness / diameter, unit_reynolds, 0.0, friction == "COLEBROOK"
    low, high = (darcy_weisbach(share * flow, *pipe)[0] for share in (0.9, 1.1))
    exponent = max(log(high / low) / log(1.1 / 0.9), 1.0)  # laminar flow may round to just below 1
    return float(high / (1.1 * flow) ** exponent), exponent
