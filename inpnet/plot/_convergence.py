"""The methods' convergence, side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from inpnet.classical.choices import Choices
from inpnet.classical.driver import CLASSICAL_METHODS, balance
from inpnet.classical.iterations import Step
from inpnet.classical.problem import Problem
from inpnet.hydraulics.system import System
from inpnet.methods import METHODS
from inpnet.model.network import Network, require_network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.plot import style
from inpnet.plot.quantities import heading
from inpnet.simulation.engine import Engine
from inpnet.units import Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FLOOR = 1e-15  # m³/s, since a logarithmic axis has no zero
_MARKERS = "osD^vPx"
_MOST_MARKED = 40
_LONGEST_LINEAR = 60  # iterations


def convergence(
    network: Network, methods: str | Iterable[str] = METHODS, *, ax: Axes | None = None
) -> Axes:
    """Solve time 0 by each method, and draw its residual after every iteration.

    The residual is the largest imbalance at a junction, or change of flow that a link's head-loss
    law calls for. A method that does not converge is drawn as far as it got, and labelled so.

    Parameters
    ----------
    network : Network
        The model.
    methods : str or iterable of str, optional
        Methods as `solve` names them, such as "newton" and "hardy-cross". By default, all seven.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If the model has faults, a method is unknown, or matplotlib is not installed.
    """
    names = [methods] if isinstance(methods, str) else methods
    histories = {method: residual_history(network, method) for method in names}
    warn_of_misspelt_columns(require_network(network))
    ax, units = style.axes(ax), network.units
    for method, (residuals, converged) in histories.items():
        count, number = len(residuals), METHODS.index(method)
        ax.plot(
            np.arange(count) + 1,
            np.maximum(residuals, _FLOOR) / units.factor(Quantity.FLOW),
            label=f"{method} ({count:,}{'' if converged else ', not converged'})",
            marker=_MARKERS[number],
            markersize=5,
            markevery=1 if count <= _MOST_MARKED else [count - 1],
            color=style.COLOURS[number],
            linestyle=":" if method == "newton-loops" else "-",  # it lies on newton-flows
        )
    ax.set_yscale("log")
    if any(len(residuals) > _LONGEST_LINEAR for residuals, _ in histories.values()):
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", integer=True)
    ylabel = heading("largest flow residual", units.label(Quantity.FLOW))
    return style.finish(ax, "Iteration", ylabel)


def residual_history(network: Network, method: str) -> tuple[list[float], bool]:
    """Return the flow residual [m³/s] after each iteration at time 0, and if it converged."""
    engine = Engine(network, method=method, strict=method != "newton", relative=True)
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
    """The compiled loop cannot be watched, so it is rerun with one more iteration each time."""
    residuals: list[float] = []
    for trials in range(1, engine.system.tolerances.trials + 1):
        attempt = engine.copy()
        attempt.system.tolerances.trials = trials
        if not attempt.iterate():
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
    if system.outcome.converged:  # the control valves' flows settle after the last iteration
        residuals[-1:] = [_flow_residual(system)]
    return residuals, bool(system.outcome.converged)
