"""Solving one period by every method, to see whether they agree."""

from collections.abc import Iterable
from math import inf, nan
from time import perf_counter
from typing import NamedTuple

import numpy as np

from inpnet.errors import ConvergenceError
from inpnet.jit.structs import Floats
from inpnet.methods import METHODS
from inpnet.model.network import Network
from inpnet.results.solution import Solution
from inpnet.simulation.engine import Engine

# Solutions that pass the residual test can still differ a little, above all in a wide, idle pipe.
_HEAD_TOLERANCE = 0.01  # m, plus a share of the largest head, since that can be absurd
_HEAD_SHARE = 1e-6
_FLOW_TOLERANCE = 1e-4  # m³/s, plus a share of the largest flow
_FLOW_SHARE = 1e-3


class Attempt(NamedTuple):
    """How one method did, in SI units. Differences are the largest from newton's solution."""

    method: str
    iterations: int | None = None
    seconds: float = nan
    head_difference: float = nan
    flow_difference: float = nan
    agrees: bool | None = None  # None if either this method or newton failed
    failure: str | None = None


def compare_methods(network: Network, others: Iterable[str] = METHODS[1:]) -> list[Attempt]:
    """Solve time 0 by newton and then by each of the others."""
    attempts, reference = [], None
    for method in ("newton", *others):
        try:
            _timed_solve(network, method)  # compiles and loads whatever the method needs
        except ConvergenceError as error:
            attempts.append(Attempt(method, failure=" ".join(str(error).splitlines()[:2])))
            continue
        solution, seconds = _timed_solve(network, method)
        if method == "newton":
            reference = solution
        verdict = _agreement(solution, reference) if reference else (nan, nan, None)
        attempts.append(Attempt(method, solution.iterations, seconds, *verdict))
    return attempts


def _timed_solve(network: Network, method: str) -> tuple[Solution, float]:
    engine = Engine(network, method=method, strict=True, relative=True)
    start = perf_counter()
    engine.solve()
    seconds = perf_counter() - start
    return engine.solution(), seconds


def _agreement(solution: Solution, reference: Solution) -> tuple[float, float, bool]:
    head = _largest_difference(solution.head, reference.head)
    flow = _largest_difference(solution.flow, reference.flow)
    allowed_head = _HEAD_TOLERANCE + _HEAD_SHARE * np.nanmax(np.abs(reference.head)).item()
    allowed_flow = _FLOW_TOLERANCE + _FLOW_SHARE * float(np.abs(reference.flow).max(initial=0.0))
    return head, flow, head <= allowed_head and flow <= allowed_flow


def _largest_difference(values: Floats, reference: Floats) -> float:
    """A node that is cut off in only one of the solutions differs without limit."""
    if (np.isnan(values) != np.isnan(reference)).any():
        return inf
    return float(np.nanmax(np.abs(values - reference), initial=0.0))
