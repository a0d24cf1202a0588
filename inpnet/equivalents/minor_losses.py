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
    """Return a copy in which each pipe's minor loss has become the length that loses as much.

        ΔL = L · (K V²/2g) / friction, which for Darcy-Weisbach is K D / f

    The two agree at one flow: the one "solved" at time 0, or one given by pipe ID [m³/s]. "rough"
    takes f for wholly rough flow. A pipe slower than 1 mm/s is matched at 1 m/s, and so is a
    "rough" pipe whose law has no f. Valves keep their minor losses.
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
        name: require_number(flows[name], f'The flow in pipe "{name}"', "m³/s") for name in pipes
    }
