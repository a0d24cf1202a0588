"""Checks that water can reach every demand."""

import numpy as np

from inpnet.errors import name_some
from inpnet.model.validation.context import Inspection


def check_supply(inspection: Inspection) -> None:
    network = inspection.network
    if not len(network.reservoirs) and not len(network.tanks):
        inspection.report_model(
            "the model has no reservoir or tank, so nothing fixes its heads.",
            "Add one to [RESERVOIRS] or [TANKS], and link it to the network.",
        )
    elif not inspection.columns.numbers("links"):
        inspection.report_model("the model has no links.", "Add a pipe, pump or valve.")
    elif islands := inspection.islands():
        # No link can name the second bearer of an ID, which is reported as a duplicate.
        drawing = inspection.has_demand & ~inspection.columns.junctions.duplicated()
        dry = [island[drawing[island]] for island in islands]
        for number in inspection.rows(np.array([len(junctions) > 0 for junctions in dry])):
            _report_dry(inspection, dry[number])


def _report_dry(inspection: Inspection, junctions: np.ndarray) -> None:
    names = inspection.columns.nodes[junctions]
    subject = "junction {} has a demand" if len(names) == 1 else "junctions {} have demands"
    inspection.report(
        "junctions",
        names[0],
        "id",
        f"{subject.format(name_some(names))} but no path to a reservoir or tank.",
        "Add the link that is missing, or set the demand to 0.",
    )
