"""Checks that the cells of a link or tank make sense together."""

import numpy as np

from inpnet.model.schema import LINK_TABLES
from inpnet.model.validation.context import CheckContext
from inpnet.units import Quantity


def check_elements(context: CheckContext) -> None:
    _check_ends(context)
    _check_exponential_pipes(context)
    columns = context.columns
    if columns.count("tanks"):
        _check_tanks(context)
    if columns.count("pumps"):
        _check_pumps(context)
    if columns.count("valves"):
        _check_valves(context)
        _check_regulated_nodes(context)


def _check_ends(context: CheckContext) -> None:
    columns = context.columns
    start, end = columns.link_ends("start"), columns.link_ends("end")
    for link in context.rows((start == end) & (start >= 0)):
        context.report_row(
            *context.locate(link, LINK_TABLES),
            "end",
            f'starts and ends at "{columns.nodes[start[link]]}".',
            "Join it to two different nodes, or remove it.",
        )


def _check_exponential_pipes(context: CheckContext) -> None:
    columns = context.columns
    no_resistance, no_exponent = (np.isnan(columns("pipes", c)) for c in ("resistance", "exponent"))
    if no_resistance.all() and no_exponent.all():
        return
    for row in context.rows(no_resistance != no_exponent):
        missing = "resistance" if no_resistance[row] else "exponent"
        fix = "h = K Qⁿ needs both the resistance K and the exponent n."
        context.report_row("pipes", row, missing, f"has no {missing}.", fix)
    needs = {"minor_loss": "diameter", "leak_area": "length", "leak_expansion": "length"}
    for column, size in needs.items():
        lacking = ~no_resistance & (columns("pipes", column) > 0) & np.isnan(columns("pipes", size))
        for row in context.rows(lacking):
            predicate = f"has a {column.replace('_', ' ')}, which needs a {size}."
            context.report_row("pipes", row, column, predicate, f"Give its {size} too.")


def _check_tanks(context: CheckContext) -> None:
    columns = context.columns
    levels = [columns("tanks", f"{which}_level") for which in ("min", "initial", "max")]
    low, initial, high = levels
    for row in context.rows((initial < low) | (initial > high) | (low > high)):
        least, first, most = (context.show(level[row], Quantity.LENGTH) for level in levels)
        if low[row] > high[row]:
            column, predicate = "min_level", f"has minimum level {least}, above its maximum {most}."
        else:
            column = "initial_level"
            predicate = f"starts at level {first}, outside its range of {least} to {most}."
        fix = "Levels are heights above the tank's bottom: minimum <= initial <= maximum."
        context.report_row("tanks", row, column, predicate, fix)
    shapeless = (columns("tanks", "diameter") == 0) & (columns("tanks", "volume_curve") == "")
    for row in context.rows(shapeless):
        context.report_row(
            "tanks",
            row,
            "diameter",
            "has neither a diameter nor a volume curve.",
            "Give it one, or make it a reservoir.",
        )


def _check_pumps(context: CheckContext) -> None:
    columns = context.columns
    unrated = (columns("pumps", "curve") == "") & np.isnan(columns("pumps", "power"))
    for row in context.rows(unrated):
        context.report_row(
            "pumps",
            row,
            "",
            "has neither a head curve nor a power.",
            "Give it one: in a file, HEAD and a curve's ID, or POWER and a number.",
        )


def _check_valves(context: CheckContext) -> None:
    columns = context.columns
    kind = columns("valves", "kind")
    for row in context.rows((kind == "GPV") & (columns("valves", "curve") == "")):
        fix = "Give it a curve of head loss against flow."
        context.report_row("valves", row, "curve", "is a GPV with no curve.", fix)
    regulates = (kind == "PRV") | (kind == "PSV") | (kind == "FCV")
    for side in ("start", "end"):
        at_source = columns.positions("valves", side) >= context.columns.count("junctions")
        for row in context.rows(regulates & at_source):
            node = columns("valves", side)[row]
            context.report_row(
                "valves",
                row,
                side,
                f'({kind[row]}) is joined directly to the tank or reservoir "{node}".',
                "Put a short pipe and a junction between them.",
            )


def _check_regulated_nodes(context: CheckContext) -> None:
    """Two valves cannot both set one node's pressure: their flows would be undetermined."""
    columns = context.columns
    kind = columns("valves", "kind")
    held = np.where(kind == "PRV", columns.positions("valves", "end"), -1)
    held = np.where(kind == "PSV", columns.positions("valves", "start"), held)
    holders: dict[int, int] = {}
    for row in np.flatnonzero(held >= 0).tolist():
        if (first := holders.setdefault(held[row], row)) != row:
            context.report_row(
                "valves",
                row,
                "end" if kind[row] == "PRV" else "start",
                f'sets the pressure at "{columns.nodes[held[row]]}", '
                f"as {context.name('valves', first)} does.",
                "Put a short pipe and a junction between that node and one of the valves.",
            )
