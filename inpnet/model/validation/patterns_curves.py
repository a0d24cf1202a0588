"""Checks patterns and curves, and that each curve suits what uses it."""

import reprlib
from collections.abc import Iterator
from itertools import pairwise
from math import isfinite, log
from numbers import Real
from typing import Any

import numpy as np

from inpnet.model.arguments import saturated
from inpnet.model.patterns_curves import CURVE_AXES, Curve
from inpnet.model.schema import TABLES, Reference
from inpnet.model.validation.context import CheckContext, advise
from inpnet.units import Quantity

_VALVE_CURVES = {"GPV": "HEADLOSS", "PCV": "VALVE"}
_CURVE_COLUMNS = [
    (table.name, column)
    for table in TABLES.values()
    for column in table
    if isinstance(column, Reference) and column.to == "curves"
]
_LEVEL_TOLERANCE = 1e-6  # m
_STEEPEST_POWER_LAW = 20  # EPANET's limit on the exponent of a three-point pump curve


def check_series(context: CheckContext) -> None:
    for name, pattern in context.network.patterns.items():
        if flaw := _number_flaw(pattern.multipliers, "multipliers"):
            fix = "Give it a list of one or more finite numbers."
            context.report("patterns", name, "", f'pattern "{name}" {flaw}.', fix)
    curves = context.network.curves
    sound = {name for name, curve in curves.items() if _check_points(context, name, curve)}
    shaped: dict[tuple[str, str], bool] = {}
    for table, row, column, use in _curve_uses(context):
        name = context.columns(table, column)[row]
        if name not in sound:
            continue
        if CURVE_AXES[curves[name].kind] != CURVE_AXES[use]:
            context.report_row(
                table,
                row,
                column,
                f'needs a curve of kind {use}, but "{name}" is of kind {curves[name].kind}.',
                f"Give it a {use} curve of its own.",
            )
            continue
        if (name, use) not in shaped:
            shaped[name, use] = _check_shape(context, name, use, table, row)
        if use == "VOLUME" and shaped[name, use]:
            _check_reach(context, row, name)


def _curve_uses(context: CheckContext) -> Iterator[tuple[str, int, str, str]]:
    """Yield the table, row and column of each use of a curve, and the kind of curve it needs."""
    columns = context.columns
    for table, column in _CURVE_COLUMNS:
        for row, name in enumerate(columns(table, column.name).tolist()):
            if name and (use := column.use or _VALVE_CURVES.get(columns(table, "kind")[row])):
                yield table, row, column.name, use


def _number_flaw(values: Any, noun: str) -> str:
    try:
        if not len(values):
            return f"has no {noun}"
        if isinstance(values, dict | set) or not isfinite(sum(values)):
            return f"has {noun} that are not all finite: {_culprit(values)}"
    except (TypeError, OverflowError):
        return f"has {noun} that are not a list of numbers: {_culprit(values)}"
    return ""


def _culprit(values: Any) -> str:
    """Show the first item that is no finite number, or else the whole."""
    if isinstance(values, list | tuple) or (isinstance(values, np.ndarray) and values.ndim):
        for at, value in enumerate(values):
            if not isinstance(value, Real):
                return f"{reprlib.repr(value)} at index {at}"
            if not isfinite(saturated(value)):
                return f"{saturated(value)} at index {at}"
    return reprlib.repr(values)


def _check_points(context: CheckContext, name: str, curve: Curve) -> bool:
    flaw = _number_flaw(curve.x, "x values") or _number_flaw(curve.y, "y values")
    fix = "Give it one or more points, each a finite x and y."
    if not flaw and len(curve.x) != len(curve.y):
        flaw = f"has {len(curve.x)} x values but {len(curve.y)} y values"
    if not flaw and not (isinstance(curve.kind, str) and curve.kind in CURVE_AXES):
        flaw = f'has the unknown kind "{curve.kind}"'
        fix = advise(curve.kind, CURVE_AXES, f"use one of {', '.join(CURVE_AXES)}.")
    if flaw:
        context.report("curves", name, "", f'curve "{name}" {flaw}.', fix)
    return not flaw


def _check_shape(context: CheckContext, name: str, use: str, table: str, row: int) -> bool:
    curve = context.network.curves[name]
    if flaw := _shape_flaw(context, list(curve.x), list(curve.y), use):
        cause = f'curve "{name}", used by {context.name(table, row)}, {flaw[0]}.'
        context.report("curves", name, "", cause, flaw[1])
    return not flaw


def _shape_flaw(
    context: CheckContext, x: list[float], y: list[float], use: str
) -> tuple[str, str] | None:
    def between(values: list[float], at: int, axis: int) -> str:
        first, second = (context.show(v, CURVE_AXES[use][axis]) for v in values[at : at + 2])
        return f"from {first} to {second}"

    for at, (left, right) in enumerate(pairwise(x)):
        if right <= left:
            return f"has x going {between(x, at, 0)}", "List its points in order of rising x."
    if len(x) < 2 and use in ("VOLUME", "HEADLOSS"):
        return "has only one point", "Give it at least two."
    for at, (left, right) in enumerate(pairwise(y)):
        if use == "PUMP" and right >= left:
            return f"has its head going {between(y, at, 1)}", "Head must fall as flow rises."
        if use == "VOLUME" and (right < left or y[0] == y[-1]):
            fix = "Volume must rise with level. List the whole volume held at each level."
            return f"has its volume going {between(y, at, 1)}", fix
    return _power_law_flaw(x, y) if use == "PUMP" else None


def _power_law_flaw(flow: list[float], head: list[float]) -> tuple[str, str] | None:
    """One point, or three from zero flow, stand for H = H₀ − B Qᶜ, which must exist."""
    if len(flow) == 1 and min(flow[0], head[0]) <= 0:
        return "has no flow or no head at its only point", "Give the pump's design flow and head."
    if head[0] <= 0:
        return "gives no head at any flow", "List the head that the pump adds at each flow."
    if len(flow) == 3 and flow[0] == 0:
        drops = log((head[0] - head[2]) / (head[0] - head[1]))
        if drops > _STEEPEST_POWER_LAW * log(flow[2] / flow[1]):
            fix = "Check its points, or add a fourth to have them joined by straight lines."
            return "falls too abruptly for a smooth curve through its three points", fix
    return None


def _check_reach(context: CheckContext, row: int, name: str) -> None:
    levels = list(context.network.curves[name].x)
    low, high = (context.columns("tanks", level)[row] for level in ("min_level", "max_level"))
    if low < levels[0] - _LEVEL_TOLERANCE or high > levels[-1] + _LEVEL_TOLERANCE:
        shown = [context.show(v, Quantity.LENGTH) for v in (low, high, levels[0], levels[-1])]
        context.report_row(
            "tanks",
            row,
            "volume_curve",
            f"has levels from {shown[0]} to {shown[1]}, "
            f'but its volume curve "{name}" covers only {shown[2]} to {shown[3]}.',
            "Extend the curve, or narrow the tank's levels.",
        )
