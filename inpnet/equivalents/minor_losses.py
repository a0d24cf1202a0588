"""Minor losses as added length."""

from collections.abc import Mapping
from math import isnan, nan
from typing import Any, Literal

import numpy as np
import pandas as pd

from inpnet.equivalents.pipes import Law, Pipe, known_ids, pipes_of
from inpnet.errors import InpnetError
from inpnet.hydraulics.laws import minor_resistance
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate
from inpnet.simulation.run import solve_quietly

_ROUGH_FLOW = 1e30  # m³/s, at which viscosity has no part in any friction factor


def minor_losses_to_length(
    network: Network,
    *,
    flows: "Literal['solved', 'rough'] | Mapping[str, float] | pd.Series[float]" = "solved",
) -> Network:
    """Replace each pipe's minor loss by the added length that loses as much.

        ΔL = L · (K V²/2g) / friction, which for Darcy-Weisbach is K D / f

    Valves keep their minor losses, and pipes their total leakage.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    flows : {"solved", "rough"} or mapping of str to float, default "solved"
        The flow at which the two agree: that solved at time 0, wholly rough flow, or flows
        [m³/s] by pipe ID. A pipe slower than 1 mm/s is matched at 1 m/s, and so is a "rough"
        pipe whose law has no f.

    Returns
    -------
    Network
        A copy with longer pipes and no minor losses in them.

    Raises
    ------
    InpnetError
        If `flows` names an unknown link, or leaves out a pipe that has a minor loss.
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
    >>> network.pipes["minor_loss"] = 10.0
    >>> round(minor_losses_to_length(network).pipes.loc["P", "length"], -1).item()
    1090.0
    """
    validate(require_network(network), solvable=False)
    fitted = {name: pipe for name, pipe in pipes_of(network).items() if pipe.minor_loss > 0}
    law = Law(network.options)
    matched = _matching_flows(network, law, fitted, flows)
    stretches = {name: _stretch(law, pipe, matched[name]) for name, pipe in fitted.items()}
    factors = np.array([stretches.get(name, 1.0) for name in network.pipes.index])

    converted = network.copy()
    pipes = converted.pipes
    pipes["minor_loss"] = 0.0
    for column in ("length", "resistance"):
        pipes[column] *= factors
    for column in ("leak_area", "leak_expansion"):  # rates per length, whose totals must stay
        pipes[column] /= factors
    return converted


def _stretch(law: Law, pipe: Pipe, flow: float) -> float:
    return 1 + minor_resistance(pipe.minor_loss, pipe.diameter) * flow**2 / law.friction(pipe, flow)


def _matching_flows(
    network: Network, law: Law, pipes: dict[str, Pipe], flows: Any
) -> dict[str, float]:
    if isinstance(flows, Mapping | pd.Series):
        given = _checked(network, pipes, {str(name): flow for name, flow in flows.items()})
    elif isinstance(flows, str) and flows == "rough":
        given = {name: _ROUGH_FLOW if isnan(law.exponent(p)) else nan for name, p in pipes.items()}
    elif isinstance(flows, str) and flows == "solved":
        given = dict(solve_quietly(network).links["flow"].items()) if pipes else {}  # type: ignore[arg-type]
    else:
        raise InpnetError(f'flows must be "solved", "rough" or flows by pipe ID, not {flows!r}.')
    return {name: pipe.working_flow(given[name]) for name, pipe in pipes.items()}


def _checked(network: Network, pipes: dict[str, Pipe], flows: dict[str, Any]) -> dict[str, float]:
    known_ids(flows, {*network.pipes.index, *network.pumps.index, *network.valves.index}, "link")
    for name in pipes:
        if name not in flows:
            raise InpnetError(f'Pipe "{name}" has a minor loss, so flows must include it.')
    return {
        name: require_number(flows[name], f'The flow in pipe "{name}"', "m³/s", from_text=True)
        for name in pipes
    }
