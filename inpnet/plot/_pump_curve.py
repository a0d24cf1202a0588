"""A pump's curves, and where on them it runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import make_interp_spline

from inpnet.errors import InpnetError
from inpnet.hydraulics.build.links import fit_pump_curve
from inpnet.hydraulics.system import POWER_CURVE
from inpnet.model.arguments import find_ids, require_number
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.plot import style
from inpnet.plot.layout import Floats
from inpnet.plot.quantities import checked, heading, history
from inpnet.units import WATER_WEIGHT, Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

Lift = Callable[[Floats], Floats]

_POINTS = 101
_MOST_SPEEDS = 6
_TYPICAL_LIFT = 40.0  # m, about which to draw a constant-power pump that has not run
_FASTEST = 100.0


def pump_curve(
    network: Network,
    results: Results | Solution | None = None,
    *,
    pump: str | None = None,
    speeds: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a pump's head against its flow, and the points at which it runs.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution, optional
        Adds an operating point for each report time at which the pump runs.
    pump : str, optional
        The pump's ID. It may be left out if the model has only one.
    speeds : sequence of float, optional
        The relative speeds [-] to draw curves for, by the affinity laws. By default, up to six of
        those at which it ran, or else its own speed.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If the model has faults, the pump is unknown or must be named, a speed is not above 0, or
        matplotlib is not installed.
    """
    columns, units = checked(network), network.units
    ids = network.pumps.index
    if not isinstance(pump, str) and (pump is not None or len(ids) != 1):
        raise InpnetError(f"This network has {len(ids)} pumps. Name one, as in pump=ID.")
    pump = ids[0] if pump is None else pump
    row = int(find_ids(ids, pump, "pump")[0])
    per_flow, per_head = units.factor(Quantity.FLOW), units.factor(Quantity.LENGTH)
    flow, head = np.empty((2, 0))
    if results is not None:
        tables = (history(results, name, units)[0] for name in ("flow", "headloss"))
        flow, loss = (
            t.to_numpy()[:, find_ids(t.columns, pump, "result for pump")[0]] for t in tables
        )
        flow, head = flow[flow > 0] * per_flow, -loss[flow > 0] * per_head
    flows, lift = _full_speed(columns, row, flow)
    if speeds is None:
        speeds = _speeds_run(lift, flow, head) or [columns("pumps", "speed")[row] or 1.0]
    elif isinstance(speeds, str) or not isinstance(speeds, Iterable):
        raise InpnetError(f"speeds must be a list of numbers above 0, not {speeds!r}.")
    speeds = [require_number(speed, "Each of speeds", above=0) for speed in speeds]

    ax = style.axes(ax)
    name, first = style.plain(pump), len(ax.lines)
    for number, speed in enumerate(speeds, first):
        label = name if speeds == [1] else f"{name} at speed {speed:g}"
        x, y = speed * flows / per_flow, speed**2 * lift(flows) / per_head  # the affinity laws
        ax.plot(x, y, label=label, **style.line_style(number))
    if len(flow):
        x, y, label = flow / per_flow, head / per_head, f"Operating points of {name}"
        ax.scatter(x, y, 30, "white", edgecolors="black", zorder=3, label=label)
    ax.update_datalim([(0, 0)])
    ax.autoscale()
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=min(0, head.min(initial=0) * 1.1 / per_head))
    flow_unit, head_unit = units.label(Quantity.FLOW), units.label(Quantity.LENGTH)
    return style.finish(ax, heading("flow", flow_unit), heading("head", head_unit))


def _full_speed(columns: Columns, row: int, running: Floats) -> tuple[Floats, Lift]:
    """Return the flows over which to draw a pump, and its lift as a function of flow."""
    if not (name := columns("pumps", "curve")[row]):
        product = columns("pumps", "power")[row] / WATER_WEIGHT
        seen = running if len(running) else np.array([product / _TYPICAL_LIFT])
        return np.geomspace(seen.min() / 2, seen.max() * 3, _POINTS), lambda flow: product / flow
    curve = columns.network.curves[name]
    fit = fit_pump_curve(curve)
    if fit.law == POWER_CURVE:
        flows = np.linspace(0, min(fit.runout, 3 * max(curve.x)), _POINTS)
        return flows, lambda flow: fit.shutoff - fit.droop * flow**fit.exponent
    return np.array(curve.x), make_interp_spline(curve.x, curve.y, k=1)


def _speeds_run(lift: Lift, flow: Floats, head: Floats) -> list[float]:
    """Return the speeds whose curves pass through the points, or a spread of them if many."""
    low, high = np.zeros(len(flow)), np.full(len(flow), _FASTEST)
    for _ in range(30):
        speed = (low + high) / 2
        too_fast = speed**2 * lift(flow / speed) > head
        low, high = np.where(too_fast, low, speed), np.where(too_fast, speed, high)
    speeds = np.unique(high.round(3))[::-1]
    chosen = np.linspace(0, len(speeds) - 1, min(len(speeds), _MOST_SPEEDS)).round().astype(int)
    return speeds[chosen].tolist()
