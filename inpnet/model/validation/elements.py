"""Checks that the cells of a link or tank make sense together."""

import numpy as np

from inpnet.model.schema import LINK_TABLES
from inpnet.model.validation.context import Inspection
from inpnet.units import Quantity


def check_elements(inspection: Inspection) -> None:
    _check_ends(inspection)
    _check_exponential_pipes(inspection)
    network = inspection.network
    if len(network.tanks):
        _check_tanks(inspection)
    if len(network.pumps):
        _check_pumps(inspection)
    if len(network.valves):
        _check_valves(inspection)
        _check_regulated_nodes(inspection)


def _check_ends(inspection: Inspection) -> None:
    columns = inspection.columns
    start, end = columns.link_ends("start"), columns.link_ends("end")
    for link in inspection.rows((start == end) & (start >= 0)):
        inspection.report_row(
            *inspection.locate(link, LINK_TABLES),
            "end",
            f'starts and ends at "{columns.nodes[start[link]]}".',
            "Join it to two different nodes, or remove it.",
        )


def _check_exponential_pipes(inspection: Inspection) -> None:
    columns = inspection.columns
    no_resistance, no_exponent = (np.isnan(columns("pipes", c)) for c in ("resistance", "exponent"))
    if no_resistance.all() and no_exponent.all():
        return
    for row in inspection.rows(no_resistance != no_exponent):
        missing = "resistance" if no_resistance[row] else "exponent"
        fix = "h = K Qⁿ needs both the resistance K and the exponent n."
        inspection.report_row("pipes", row, missing, f"has no {missing}.", fix)
    needs = {"minor_loss": "diameter", "leak_area": "length", "leak_expansion": "length"}
    for column, size in needs.items():
        lacking = ~no_resistance & (columns("pipes", column) > 0) & np.isnan(columns("pipes", size))
        for row in inspection.rows(lacking):
            predicate = f"has a {column.replace('_', ' ')}, which needs a {size}."
            inspection.report_row("pipes", row, column, predicate, f"Give its {size} too.")


def _check_tanks(inspection: Inspection) -> None:
    columns = inspection.columns
    levels = [columns("tanks", f"{which}_level") for which in ("min", "initial", "max")]
    low, initial, high = levels
    for row in inspection.rows((initial < low) | (initial > high) | (low > high)):
        least, first, most = (inspection.show(level[row], Quantity.LENGTH) for level in levels)
        if low[row] > high[row]:
            column, predicate = "min_level", f"has minimum level {least}, above its maximum {most}."
        else:
            column = "initial_level"
            predicate = f"starts at level {first}, outside its range of {least} to {most}."
        fix = "Levels are heights above the tank's bottom: minimum <= initial <= maximum."
        inspection.report_row("tanks", row, column, predicate, fix)
    shapeless = (columns("tanks", "diameter") == 0) & (columns("tanks", "volume_curve") == "")
    for row in inspection.rows(shapeless):
        inspection.report_row(
            "tanks",
            row,
            "diameter",
            "has neither a diameter nor a volume curve.",
            "Give it one, or make it a reservoir.",
        )


def _check_pumps(inspection: Inspection) -> None:
    columns = inspection.columns
    unrated = (columns("pumps", "curve") == "") & np.isnan(columns("pumps", "power"))
    for row in inspection.rows(unrated):
        inspection.report_row(
            "pumps",
            row,
            "",
            "has neither a head curve nor a power.",
            "Give it one: in a file, HEAD and a curve's ID, or POWER and a number.",
        )


def _check_valves(inspection: Inspection) -> None:
    columns = inspection.columns
    kind = columns("valves", "kind")
    for row in inspection.rows((kind == "GPV") & (columns("valves", "curve") == "")):
        fix = "Give it a curve of head loss against flow."
        inspection.report_row("valves", row, "curve", "is a GPV with no curve.", fix)
    regulates = (kind == "PRV") | (kind == "PSV") | (kind == "FCV")
    for side in ("start", "end"):
        at_source = columns.positions("valves", side) >= len(inspection.network.junctions)
        for row in inspection.rows(regulates & at_source):
            node = columns("valves", side)[row]
            inspection.report_row(
                "valves",
                row,
                side,
                f'({kind[row]}) is joined directly to the tank or reservoir "{node}".',
                "Put a short pipe and a junction between them.",
            )


def _check_regulated_nodes(inspection: Inspection) -> None:
    """Two valves cannot both set one node's pressure: their flows would be undetermined."""
    columns = inspection.columns
    kind = columns("valves", "kind")
    held = np.where(kind == "PRV", columns.positions("valves", "end"), -1)
    held = np.where(kind == "PSV", columns.positions("valves", "start"), held)
    holders: dict[int, int] = {}
    for row in np.flatnonzero(held >= 0).tolist():
        if (first := holders.setdefault(held[row], row)) != row:
            inspection.report_row(
                "valves",
                row,
                "end" if kind[row] == "PRV" else "start",
                f'sets the pressure at "{columns.nodes[held[row]]}", '
                f"as {inspection.name('valves', first)} does.",
                "Put a short pipe and a junction between that node and one of the valves.",
            )
