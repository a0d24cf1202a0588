"""Checks that water can reach every demand."""

import numpy as np

from inpnet.errors import name_some
from inpnet.model.validation.context import CheckContext


def check_supply(context: CheckContext) -> None:
    network = context.network
    if not len(network.reservoirs) and not len(network.tanks):
        context.report_model(
            "the model has no reservoir or tank, so nothing fixes its heads.",
            "Add one to [RESERVOIRS] or [TANKS], and link it to the network.",
        )
    elif not context.columns.numbers("links"):
        context.report_model("the model has no links.", "Add a pipe, pump or valve.")
    elif islands := context.islands():
        # No link can name the second bearer of an ID, which is reported as a duplicate.
        drawing = context.has_demand & ~context.columns.junctions.duplicated()
        dry = [island[drawing[island]] for island in islands]
        for number in context.rows(np.array([len(junctions) > 0 for junctions in dry])):
            _report_dry(context, dry[number])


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
