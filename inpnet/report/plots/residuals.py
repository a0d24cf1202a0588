"""Following any method's residual from one iteration to the next."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from inpnet.analysis.engine import Engine
from inpnet.classical.choices import Choices
from inpnet.classical.problem import Problem
from inpnet.classical.rounds import CLASSICAL_METHODS, balance
from inpnet.classical.working import Step
from inpnet.errors import ConvergenceError
from inpnet.hydraulics.system import System
from inpnet.model.network import Network


def residual_history(network: Network, method: str) -> tuple[list[float], bool]:
    """Return the flow residual [m³/s] after each iteration at time 0, and if it converged."""
    engine = Engine(network, method=method)
    with np.errstate(all="ignore"):  # a method that diverges is drawn as far as it got
        return _of_default(engine) if method == "newton" else _of_classical(engine)


def _flow_residual(system: System) -> float:
    """Return the largest imbalance at a junction, or change of flow that a link's law calls for.

    Some methods always keep continuity and others always keep the laws, so either measure alone
    would show half of them as exact from the start.
    """
    nodes, branches, size = system.nodes, system.branches, len(system.nodes.head)
    start, end, flow = branches.start, branches.end, branches.flow
    inflow = np.bincount(end, flow, size) - np.bincount(start, flow, size)
    imbalance = (inflow - nodes.demand)[: nodes.junction_count]
    change = (nodes.head[start] - nodes.head[end] - branches.loss) * branches.conductance
    return float(np.abs(np.append(imbalance, change[branches.live])).max(initial=0))


def _of_default(engine: Engine) -> tuple[list[float], bool]:
    """The compiled loop cannot be watched, so it is run afresh with one more trial each time."""
    residuals: list[float] = []
    engine.system.tolerances.stop_if_unbalanced = False
    for trials in range(1, engine.system.tolerances.trials + 1):
        attempt = engine.copy()
        attempt.system.tolerances.trials = trials
        try:
            attempt.solve()
        except ConvergenceError:
            break
        residuals.append(_flow_residual(attempt.system))
        if attempt.system.outcome.converged:
            return residuals, True
    return residuals, False


def _of_classical(engine: Engine) -> tuple[list[float], bool]:
    method, system = CLASSICAL_METHODS[engine.method], engine.system
    residuals: list[float] = []

    def watched(problem: Problem, choices: Choices) -> Iterator[Step]:
        for step in method.iterate(problem, choices):
            twin = copy(problem)  # so that measuring cannot change the method's course
            twin.system = problem.system.copy()
            if not method.works_on_heads:
                twin.carry_heads()
            twin.losses()
            residuals.append(_flow_residual(twin.system))
            yield step

    engine.set_up()
    balance(system, method._replace(iterate=watched), Choices())
    if system.outcome.converged:  # the regulators' flows settle after the last iteration
        residuals[-1:] = [_flow_residual(system)]
    return residuals, bool(system.outcome.converged)
