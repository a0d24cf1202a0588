"""Checks that water can reach every demand."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import name_some
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES
from inpnet.model.validation.context import CheckContext, components
from inpnet.units import Quantity

NO_FIXED_HEAD = "the model has no reservoir or tank, so nothing fixes its heads."
_ADD_ONE = "Add one to [RESERVOIRS] or [TANKS], and link it to the network."
_ROUNDING = 1e-6  # of the total inflow


def has_fixed_head(network: Network) -> bool:
    return bool(len(network._peek("reservoirs")) or len(network._peek("tanks")))


def nodal_flows(columns: Columns) -> NDArray[np.float64]:
    """Return each junction's base demand in all categories. An inflow is negative."""
    flows = columns("junctions", "demand").astype(float)
    owners = columns.positions("extra_demands", "junction")
    np.add.at(flows, owners[owners >= 0], columns("extra_demands", "demand")[owners >= 0])
    return flows


def check_supply(context: CheckContext) -> None:
    if not has_fixed_head(context.network):
        _check_balanced(context)
    elif not context.columns.numbers("links"):
        context.report_model("the model has no links.", "Add a pipe, pump or valve.")
    elif islands := context.islands():
        # No link can name the second bearer of an ID, which is reported as a duplicate.
        drawing = context.has_demand & ~context.columns.junctions.duplicated()
        dry = [island[drawing[island]] for island in islands]
        for number in context.rows(np.array([len(junctions) > 0 for junctions in dry])):
            _report_dry(context, dry[number])


def _check_balanced(context: CheckContext) -> None:
    """With no fixed head, the nodal flows must balance and must alone decide the solution."""
    flows = nodal_flows(context.columns)
    inflow, outflow = -flows[flows < 0].sum(), flows[flows > 0].sum()
    origin = context.network.origin
    add_one = _ADD_ONE if origin is None or origin.has_sections else "Give a node a fixed head."
    if not inflow:
        context.report_model(NO_FIXED_HEAD, f"{add_one} Or give inflows that balance the demands.")
    elif abs(inflow - outflow) > _ROUNDING * inflow:
        enters, leaves, gap = (
            context.show(flow, Quantity.FLOW) for flow in (inflow, outflow, abs(inflow - outflow))
        )
        context.report_model(
            f"the model has no reservoir or tank, and its nodal flows do not balance: {enters} "
            f"enters and {leaves} leaves, an imbalance of {gap}.",
            "Correct the inflows or the demands, or give a node a fixed head.",
        )
    elif need := next(_needs_of_a_fixed_head(context.columns), ""):
        context.report_model(f"the model has no reservoir or tank, which {need}.", add_one)
    elif not context.findings and len(apart := _apart_from(context.columns, int(flows.argmin()))):
        context.report_model(
            f"the model has no reservoir or tank, and no open path joins {name_some(apart)} to "
            f'the inflow at "{context.columns.junctions[int(flows.argmin())]}".',
            "Add the link that is missing.",
        )


def _needs_of_a_fixed_head(columns: Columns) -> Iterator[str]:
    network = columns.network
    if network.options.demand_model == "PDA":
        yield "pressure-driven demands need"
    if columns("junctions", "emitter").any():
        yield "its emitters need"
    leaks = ("pipes", "leak_area"), ("pipes", "leak_expansion")
    if len(network.leaks) or any(columns(*leak).any() for leak in leaks):
        yield "its leaks need"
    if np.isin(columns("valves", "kind"), ("PRV", "PSV", "FCV")).any():
        yield "its regulating valves need"
    if network.controls or network.rules:
        yield "its controls need"
    default = network.options.default_pattern
    patterns = {
        pattern or (default if default in network.patterns else "")
        for table in ("junctions", "extra_demands")
        for pattern in columns(table, "pattern")[columns(table, "demand") != 0]
    }
    if len(patterns) > 1:
        yield "demands that follow different patterns need"


def _apart_from(columns: Columns, junction: int) -> list[str]:
    is_open = np.concatenate([columns(table.name, "status") != "CLOSED" for table in LINK_TABLES])
    start, end = (columns.link_ends(side)[is_open] for side in ("start", "end"))
    parts = components(len(columns.junctions), start, end)
    return columns.junctions[parts != parts[junction]].tolist()


def _report_dry(context: CheckContext, junctions: np.ndarray) -> None:
    names = context.columns.nodes[junctions]
    subject = "junction {} has a demand" if len(names) == 1 else "junctions {} have demands"
    place: tuple[str, object] = "junctions", names[0]
    if context.columns("junctions", "demand")[junctions[0]] == 0:  # it is in a later category
        is_own = context.columns("extra_demands", "junction") == names[0]
        row = np.argmax(is_own & (context.columns("extra_demands", "demand") != 0))
        place = "extra_demands", context.network.extra_demands.index[int(row)]
    context.report(
        *place,
        "demand",
        f"{subject.format(name_some(names))} but no path to a reservoir or tank.",
        "Add the link that is missing, or set the demand to 0.",
    )
