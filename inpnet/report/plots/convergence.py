"""The methods' convergence, side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from inpnet.methods import METHODS
from inpnet.model.network import Network
from inpnet.report.plots import style
from inpnet.report.plots.quantities import heading
from inpnet.report.plots.residuals import residual_history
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
    """Solve the period at time 0 by each method, and draw its residual after every iteration."""
    names = [methods] if isinstance(methods, str) else methods
    histories = {method: residual_history(network, method) for method in names}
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
