"""The roughness with which another head-loss formula loses the same head."""

from dataclasses import dataclass, field
from math import exp, isnan, log, nan, pi

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from inpnet.equivalents.pipes import Law, Pipe, pipes_of
from inpnet.equivalents.reduction import head_error
from inpnet.errors import InpnetError
from inpnet.model.change_units import state_wall_coefficients
from inpnet.model.network import Network, require_network
from inpnet.simulation.run import solve_quietly

_FORMULAS = "H-W", "D-W", "C-M"
_TURBULENT = 4000.0
_SMOOTHEST, _ROUGHEST = 1e-6, 1.0  # Darcy-Weisbach roughness over diameter


@dataclass(frozen=True)
class HeadlossConversion:
    """A converted `network`, and the IDs of the pipes that no roughness could match."""

    network: Network
    unmatched: list[str]
    _original: Network = field(repr=False)

    def head_error(self, *, duration: float | None = None) -> pd.DataFrame:
        """Run both models, and return converted minus original head [m] by report time and node."""
        return head_error(self._original, self.network, duration)


def convert_headloss(network: Network, formula: str) -> HeadlossConversion:
    """Change to "H-W", "D-W" or "C-M", so that each pipe loses the same at its flow of time 0.

    A pipe whose flow is not turbulent is matched at 1 m/s, since it would otherwise get a
    roughness that suits no other flow. A pipe that loses less than a smooth one can under
    Darcy-Weisbach is made smooth, and listed as unmatched.
    """
    formula = str(formula).upper()
    if formula not in _FORMULAS:
        raise InpnetError(f'"{formula}" is not a head-loss formula. Use {", ".join(_FORMULAS)}.')
    converted = require_network(network).copy()
    if formula == network.options.headloss:
        return HeadlossConversion(converted, [], network.copy())
    flows = solve_quietly(network).links["flow"].to_dict()

    options = converted.options
    if options.roughness_correlation:  # it means something else under each formula
        state_wall_coefficients(converted, network.units)
        options.roughness_correlation = 0.0
    options.headloss, options.friction = formula, "SWAMEE-JAIN"
    old, new = Law(network.options), Law(options)
    roughnesses, unmatched = [], []
    for name, given in pipes_of(network).items():
        # K and n stay; this is about the roughness beside them.
        pipe = given._replace(resistance=nan)
        if isnan(pipe.length + pipe.diameter + pipe.roughness):
            roughnesses.append(nan)
            continue
        is_turbulent = 4 * abs(flows[name]) / (pi * pipe.diameter * options.viscosity) > _TURBULENT
        flow = pipe.working_flow(flows[name] if is_turbulent else nan)
        loss = old.friction(pipe, flow)
        roughnesses.append(_roughness(formula, new, pipe, flow, loss))
        reached = new.friction(pipe._replace(roughness=roughnesses[-1]), flow)
        if isnan(given.resistance) and abs(reached / loss - 1) > 1e-6:
            unmatched.append(name)
    converted.pipes["roughness"] = np.array(roughnesses, float)
    return HeadlossConversion(converted, unmatched, network.copy())


def _roughness(formula: str, law: Law, pipe: Pipe, flow: float, loss: float) -> float:
    """Return the roughness that comes nearest to a friction `loss` [m] at `flow` [m³/s]."""

    def excess(log_roughness: float) -> float:
        return log(law.friction(pipe._replace(roughness=exp(log_roughness)), flow) / loss)

    if formula != "D-W":  # the loss goes as C^−1.852, or as n²
        return exp(excess(0.0) / law.exponent(pipe) * (1 if formula == "H-W" else -1))
    smooth, rough = log(_SMOOTHEST * pipe.diameter), log(_ROUGHEST * pipe.diameter)
    if excess(smooth) >= 0:
        return exp(smooth)
    return exp(rough if excess(rough) <= 0 else brentq(excess, smooth, rough, xtol=1e-9))
