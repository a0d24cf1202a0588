"""The exponential formula h = K Qⁿ that stands for a Darcy-Weisbach pipe near one flow."""

from math import log, pi

from inpnet.errors import InpnetError
from inpnet.hydraulics.laws import darcy_resistance, darcy_weisbach
from inpnet.model.arguments import require_number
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
    """Fit h = K Qⁿ to a Darcy-Weisbach pipe's loss at 0.9 and 1.1 times a flow.

    Parameters
    ----------
    flow : float
        The flow [m³/s] near which the fit holds.
    length : float
        Length [m].
    diameter : float
        Diameter [m].
    roughness : float
        Roughness height [m].
    viscosity : float, default 1.022e-6
        Kinematic viscosity [m²/s].
    friction : {"COLEBROOK", "SWAMEE-JAIN"}, default "COLEBROOK"
        The formula for the friction factor: Colebrook-White as in textbooks, or Swamee-Jain as
        in EPANET.

    Returns
    -------
    resistance : float
        K, for h in m and Q in m³/s.
    exponent : float
        n, which is 1 in laminar flow and nears 2 in wholly rough flow.

    Raises
    ------
    InpnetError
        If a number is out of range, or `friction` is unknown.

    Examples
    --------
    >>> resistance, exponent = fit_exponential(0.06, length=1000, diameter=0.15, roughness=3e-5)
    >>> round(resistance * 0.06**exponent, 1), round(exponent, 2)
    (60.5, 1.91)
    """
    flow = require_number(flow, "flow", "m³/s", above=0)
    length = require_number(length, "length", "m", above=0)
    diameter = require_number(diameter, "diameter", "m", above=0)
    viscosity = require_number(viscosity, "viscosity", "m²/s", above=0)
    roughness = require_number(roughness, "roughness", "m", at_least=0)
    if roughness >= diameter:
        raise InpnetError(
            f"The roughness must be a height in m within the bore, not {roughness:g}."
        )
    if friction not in ("COLEBROOK", "SWAMEE-JAIN"):
        raise InpnetError(f'The friction must be "COLEBROOK" or "SWAMEE-JAIN", not {friction!r}.')

    resistance, unit_reynolds = darcy_resistance(length, diameter), 4 / (pi * diameter * viscosity)
    pipe = resistance, roughness / diameter, unit_reynolds, 0.0, friction == "COLEBROOK"
    low, high = (darcy_weisbach(share * flow, *pipe)[0] for share in (0.9, 1.1))
    exponent = max(log(high / low) / log(1.1 / 0.9), 1.0)  # laminar flow may round to just below 1
    return float(high / (1.1 * flow) ** exponent), exponent
