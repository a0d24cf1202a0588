"""The one pipe that loses as much as several in series or in parallel."""

from collections.abc import Iterable
from math import isnan, nan

import pandas as pd

from inpnet.equivalents.pipes import Law, Pipe, known_ids, pipes_of
from inpnet.errors import InpnetError
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate

_TOLERANCE = 1e-12  # of a ratio of losses
_MOST_ITERATIONS = 200  # each one at least halves the error, or nearly


def series(
    network: Network,
    pipes: Iterable[str],
    *,
    diameter: float | None = None,
    flow: float | None = None,
) -> "pd.Series[float]":
    """Find the one pipe that loses as much as several laid end to end: K = ΣKᵢ.

    It has the first pipe's roughness, and its length is what is found.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    pipes : iterable of str
        IDs of the pipes. How they are joined in the network plays no part.
    diameter : float, optional
        Diameter of the equivalent [m]. By default, the first pipe's.
    flow : float, optional
        The flow [m³/s] at which the losses agree. Needed only if the equivalent depends on it,
        as it does for unlike Darcy-Weisbach pipes.

    Returns
    -------
    Series
        The equivalent pipe: ``length`` [m], ``diameter`` [m], ``roughness``, ``minor_loss``,
        ``resistance`` and ``exponent``. The last two are NaN unless the first pipe is given as
        h = K Qⁿ.

    Raises
    ------
    InpnetError
        If a pipe is unknown, a number is not above 0, or `flow` is needed and not given.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("A", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> network.add_pipe("B", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> round(series(network, ["A", "B"])["length"])
    2000
    """
    law, members = _members(network, pipes)
    like = members[0]
    if diameter is not None:
        like = like._replace(
            diameter=require_number(diameter, "diameter", "m", above=0, from_text=True)
        )
    at = _matching_flow(like, flow, all(exact_in_series(law, like, pipe) for pipe in members))
    return pd.Series(in_series(law, members, like, at)._asdict(), dtype=float)


def parallel(
    network: Network,
    pipes: Iterable[str],
    *,
    length: float | None = None,
    flow: float | None = None,
) -> "pd.Series[float]":
    """Find the one pipe that carries as much as several side by side: K^(−1/n) = ΣKᵢ^(−1/n).

    It has the first pipe's roughness and no minor loss, and its diameter is what is found.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    pipes : iterable of str
        IDs of the pipes. How they are joined in the network plays no part.
    length : float, optional
        Length of the equivalent [m]. By default, the first pipe's.
    flow : float, optional
        The total flow [m³/s] at which the losses agree. Needed only if the equivalent depends
        on it, as it does for Darcy-Weisbach, or Hazen-Williams with minor losses.

    Returns
    -------
    Series
        The equivalent pipe: ``length`` [m], ``diameter`` [m], ``roughness``, ``minor_loss``,
        ``resistance`` and ``exponent``. The last two are NaN unless the first pipe is given as
        h = K Qⁿ.

    Raises
    ------
    InpnetError
        If a pipe is unknown, a number is not above 0, or `flow` is needed and not given.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("A", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> network.add_pipe("B", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> float(parallel(network, ["A", "B"])["diameter"].round(2))
    0.26
    """
    law, members = _members(network, pipes)
    like = members[0]
    if length is not None:
        like = like._replace(length=require_number(length, "length", "m", above=0, from_text=True))
    at = _matching_flow(like, flow, all(exact_in_parallel(law, like, pipe) for pipe in members))
    return pd.Series(in_parallel(law, members, like, at)[0]._asdict(), dtype=float)


def exact_in_series(law: Law, first: Pipe, second: Pipe) -> bool:
    """Is the friction of the two in one ratio at every flow? Minor losses always add exactly."""
    if isnan(law.exponent(first)) and isnan(law.exponent(second)):
        return (first.diameter, first.roughness) == (second.diameter, second.roughness)
    return law.exponent(first) == law.exponent(second)


def exact_in_parallel(law: Law, first: Pipe, second: Pipe) -> bool:
    """Do the whole losses of the two follow one power of the flow?"""
    exponent = law.exponent(first)
    return exponent == law.exponent(second) and (
        exponent == 2 or first.minor_loss == second.minor_loss == 0
    )


def in_series(law: Law, pipes: list[Pipe], like: Pipe, flow: float) -> Pipe:
    """Stretch `like` to the friction of all `pipes` at `flow`, and give it their minor losses."""
    friction = sum(law.friction(pipe, flow) for pipe in pipes)
    fitted = [pipe for pipe in pipes if pipe.minor_loss]
    if fitted and isnan(like.diameter):
        like = like._replace(diameter=fitted[0].diameter)
    minor_loss = sum((p.minor_loss * (like.diameter / p.diameter) ** 4 for p in fitted), 0.0)
    return like.stretched(friction / law.friction(like, flow))._replace(minor_loss=minor_loss)


def in_parallel(law: Law, pipes: list[Pipe], like: Pipe, flow: float) -> tuple[Pipe, list[float]]:
    """Widen `like` to carry `flow` with the loss of `pipes`. Also return each one's share of it."""
    shares = _shares(law, pipes, flow)
    loss, pipe = law.loss(pipes[0], shares[0] * flow), like._replace(minor_loss=0.0)
    if not isnan(pipe.resistance):
        return pipe._replace(resistance=pipe.resistance * loss / law.loss(pipe, flow)), shares
    for _ in range(_MOST_ITERATIONS):
        excess = law.loss(pipe, flow) / loss
        if abs(excess - 1) < _TOLERANCE:
            break
        pipe = pipe._replace(diameter=pipe.diameter * excess ** (1 / 5))  # h ∝ D⁻⁵, or nearly
    return pipe, shares


def _shares(law: Law, pipes: list[Pipe], flow: float) -> list[float]:
    """Divide a flow so that all losses are equal, by taking each as K Q² and refitting K."""
    shares = [1 / len(pipes)] * len(pipes)
    for _ in range(_MOST_ITERATIONS):
        losses = [law.loss(pipe, share * flow) for pipe, share in zip(pipes, shares, strict=True)]
        if max(losses) / min(losses) - 1 < _TOLERANCE:
            break
        capacities = [share / loss**0.5 for share, loss in zip(shares, losses, strict=True)]
        shares = [capacity / sum(capacities) for capacity in capacities]
    return shares


def _members(network: Network, names: Iterable[str]) -> tuple[Law, list[Pipe]]:
    validate(require_network(network), solvable=False)
    pipes = pipes_of(network)
    if not (ids := known_ids(names, pipes, "pipe")):
        raise InpnetError("Name at least one pipe.")
    return Law(network.options), [pipes[name] for name in ids]


def _matching_flow(like: Pipe, flow: float | None, exact: bool) -> float:
    if flow is not None:
        return require_number(flow, "flow", "m³/s", above=0, from_text=True)
    if not exact:
        raise InpnetError("These pipes have an equivalent at one flow only. Give it as flow=.")
    return like.working_flow(nan)
