"""Checks leaks, and the pressure limits of single junctions."""

import numpy as np

from inpnet.model.later_parts import pressure_limit
from inpnet.model.validation.context import CheckContext
from inpnet.units import Quantity


def check_outlets(context: CheckContext) -> None:
    if context.columns.count("leaks"):
        _check_leaks(context)
    # The limits fall back on the options, so those must be sound.
    if not context.findings and context.network.options.demand_model == "PDA":
        _check_pressure_limits(context)


def _check_leaks(context: CheckContext) -> None:
    columns = context.columns
    reservoir = columns.positions("leaks", "node") - columns.count("junctions")
    for row in context.rows((reservoir >= 0) & (reservoir < columns.count("reservoirs"))):
        fix = "Move it to a junction or a tank."
        context.report_row("leaks", row, "node", "is at a reservoir, which cannot leak.", fix)
    start, end = columns("leaks", "start_time"), columns("leaks", "end_time")
    for row in context.rows(end <= start):
        starts, ends = (context.show(times[row], Quantity.HOURS) for times in (start, end))
        predicate = f"ends at {ends}, which is not after its start at {starts}."
        fix = "Both times count from the start of the run."
        context.report_row("leaks", row, "end_time", predicate, fix)


def _check_pressure_limits(context: CheckContext) -> None:
    columns = context.columns
    least, required = (pressure_limit(columns, f"{it}_pressure") for it in ("minimum", "required"))
    for row in context.rows(required <= least):
        low, high = (context.show(limit[row], Quantity.PRESSURE) for limit in (least, required))
        inherits = np.isnan(columns("junctions", "required_pressure")[row])
        context.report_row(
            "junctions",
            row,
            "minimum_pressure" if inherits else "required_pressure",
            f"has a required pressure of {high}, which is not above its minimum pressure, {low}.",
            "Give it both limits: one that it lacks is taken from the options.",
        )
