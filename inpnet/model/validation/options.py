"""Checks the options and times."""

from numbers import Real
from typing import Any

import numpy as np

from inpnet.model.arguments import saturated
from inpnet.model.options import Options, Times, option_columns
from inpnet.model.schema import Column, Flag, Keyword, Number
from inpnet.model.validation.context import CheckContext, not_a_choice, requirement, unknown, within
from inpnet.units import Quantity

_GROUPS = {"options": option_columns(Options), "times": option_columns(Times)}
_NUMBERS = float, int, Real  # the abstract type alone is slow to test for


def check_options(context: CheckContext) -> None:
    found_before = len(context.findings)
    for group, columns in _GROUPS.items():
        values = getattr(context.network, group)
        for name, column in columns.items():
            if flaw := _flaw(context, getattr(values, name), column):
                context.report(group, name, "", f"{group}.{name} is {flaw[0]}.", flaw[1])
    if len(context.findings) == found_before:
        _check_together(context, context.network.options)


def _flaw(context: CheckContext, value: Any, column: Column) -> tuple[str, str] | None:
    """Return a description of a faulty value, and its fix."""
    if isinstance(column, Number):
        if not isinstance(value, _NUMBERS):
            return f"{value!r}, which is not a number", "Give it in SI units; times are in seconds."
        if not within(saturated(value), column):
            return requirement(context, saturated(value), column), ""
    elif isinstance(column, Keyword):
        if not isinstance(value, str) or value not in column.choices:
            return f'"{value}", which is unknown', not_a_choice(value, column)
    elif isinstance(column, Flag):
        if not isinstance(value, bool | np.bool_):
            return f"{value!r}, which is not True or False", ""
    elif not isinstance(value, str):
        return f"{value!r}, which is not text", 'Put it in quotes, or use "" for none.'
    return None


def _check_together(context: CheckContext, options: Options) -> None:
    def report(name: str, cause: str, fix: str) -> None:
        context.report("options", name, "", cause, fix)

    if options.demand_model == "PDA" and options.required_pressure <= options.minimum_pressure:
        required = context.show(options.required_pressure, Quantity.PRESSURE)
        minimum = context.show(options.minimum_pressure, Quantity.PRESSURE)
        report(
            "required_pressure",
            f"the required pressure, {required}, is not above the minimum pressure, {minimum}.",
            "Raise it to the pressure at which demands are met in full.",
        )
    if options.wall_order not in (0, 1):
        report("wall_order", f"the wall reaction's order is {options.wall_order:g}.", "Use 0 or 1.")
    if options.quality == "TRACE" and not options.trace_node:
        report("quality", "a source trace has no node to trace.", "Set options.trace_node.")
    elif options.quality == "TRACE" and options.trace_node not in context.columns.numbers("nodes"):
        what, fix = unknown(context, options.trace_node, "nodes")
        report("trace_node", f"the trace starts at {what}.", fix)
    if options.price_pattern and options.price_pattern not in context.network.patterns:
        what, fix = unknown(context, options.price_pattern, "patterns")
        report("price_pattern", f"the energy price follows {what}.", fix)
