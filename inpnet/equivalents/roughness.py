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
    """A model under another head-loss formula, as `convert_headloss` returns it.

    Attributes
    ----------
    network : Network
        The converted model.
    unmatched : list of str
        IDs of the pipes whose loss no roughness could match.
    """

    network: Network
    unmatched: list[str]
    _original: Network = field(repr=False)

    def head_error(self, *, duration: float | None = None) -> pd.DataFrame:
        """Simulate both models, and measure how far the conversion moves the heads.

        Parameters
        ----------
        duration : float, optional
            Length of each run [s]. By default, the model's.

        Returns
        -------
        DataFrame
            Converted minus original head [m], by report time [s] and node. It is 0 where both
            models cut a node off, and infinite where only one does.

        Raises
        ------
        ConvergenceError
            If either model cannot be solved.
        """
        return head_error(self._original, self.network, duration)


def convert_headloss(network: Network, formula: str) -> HeadlossConversion:
    """Change the head-loss formula, so that each pipe loses the same at its flow of time 0.

    A pipe whose flow is not turbulent is matched at 1 m/s, since it would otherwise get a
    roughness that suits no other flow. A pipe that loses less than a smooth one can under
    Darcy-Weisbach is made smooth, and listed as unmatched.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    formula : {"H-W", "D-W", "C-M"}
        Hazen-Williams, Darcy-Weisbach or Chezy-Manning.

    Returns
    -------
    HeadlossConversion
        The converted ``network``, and the IDs of the ``unmatched`` pipes.

    Raises
    ------
    InpnetError
        If the formula is unknown.
    ModelError
        If the network is not valid.
    ConvergenceError
        If the network cannot be solved.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> convert_headloss(network, "C-M").network.pipes["roughness"].round(3).tolist()
    [0.01]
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
