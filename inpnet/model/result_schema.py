"""The quantities that a simulation reports, and their conversion to file units.

Selections, solutions, exports, GIS fields, studies, plots, commands and the report all follow
`RESULTS`. Each entry is computed by the attribute of its name in `results.elements.State`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from inpnet.units import Quantity, Units


@dataclass(frozen=True)
class Result:
    """A quantity that has a value for each node, or each link, at each time."""

    name: str
    of: Literal["node", "link"]
    title: str
    needs: tuple[str, ...]  # what a run must record to compute it
    quantity: Quantity = Quantity.NONE
    categories: tuple[str, ...] = ()  # its values, if they are words
    is_quality: bool = False  # only in a run that follows quality, and in that run's unit
    # A result that restates another is there whenever that one is, and is saved only on request.
    restates: str = ""

    @property
    def column(self) -> str:
        """Its name in a table of only nodes or only links."""
        return self.name.removeprefix("link_")


STATUS_NAMES = "CLOSED", "OPEN", "ACTIVE"
RESULTS = {
    result.name: result
    for result in (
        Result("head", "node", "Head", ("head",), Quantity.LENGTH),
        Result("pressure", "node", "Pressure", ("head",), Quantity.PRESSURE),
        Result("demand", "node", "Demand", ("demand",), Quantity.FLOW),
        Result("leak", "node", "Leak", ("leak",), Quantity.FLOW),  # only if the model has leaks
        Result("flow", "link", "Flow", ("flow",), Quantity.FLOW),
        Result("velocity", "link", "Velocity", ("flow",), Quantity.VELOCITY),
        Result("headloss", "link", "Head loss", ("head", "state"), Quantity.LENGTH),
        Result("status", "link", "Status", ("state",), categories=STATUS_NAMES),
        Result("quality", "node", "Quality", ("quality",), is_quality=True),
        Result("link_quality", "link", "Quality", ("link_quality",), is_quality=True),
        Result("tank_level", "node", "Tank level", ("head",), Quantity.LENGTH, restates="head"),
        Result(
            "unit_headloss",
            "link",
            "Unit head loss",
            ("head", "state"),
            Quantity.SLOPE,
            restates="headloss",
        ),
    )
}
# Those that a run keeps, and that tables and files hold, unless others are asked for.
USUAL_RESULTS = {name: result for name, result in RESULTS.items() if not result.restates}
# Those that an .out file has a place for.
OUT_RESULTS = {name: result for name, result in USUAL_RESULTS.items() if name != "leak"}
# What each result, and each column of a run's other tables, measures.
QUANTITIES = {r.name: r.quantity for r in RESULTS.values() if r.quantity is not Quantity.NONE} | {
    "continuity_residual": Quantity.FLOW,
    "headloss_residual": Quantity.LENGTH,
    "volume": Quantity.VOLUME,
}


def result_names(of: str, *, measured: bool = False) -> list[str]:
    """Return the results of a "node" or a "link": all, or only the hydraulic numbers."""
    names = [name for name, result in RESULTS.items() if result.of == of]
    return [name for name in names if name in QUANTITIES or not measured]


def in_file_units(
    name: str,
    values: Any,
    units: Units,
    quality_unit: str = "",
    quantities: Mapping[str, Quantity] = QUANTITIES,
) -> tuple[Any, str]:
    """Convert a named number, array or table from SI, and return it with its unit's label.

    >>> in_file_units("flow", 0.02, Units("LPS")), in_file_units("link", "P1", Units("LPS"))
    ((20.0, 'L/s'), ('P1', ''))
    """
    if name in quantities:
        return values / units.factor(quantities[name]), units.label(quantities[name])
    return values, quality_unit if name in RESULTS and RESULTS[name].is_quality else ""


def table_in_file_units(
    table: pd.DataFrame,
    units: Units,
    quality_unit: str = "",
    quantities: Mapping[str, Quantity] = QUANTITIES,
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Convert each column by its name, and return the labels of those that have a unit."""
    columns, labels = {}, {}
    for name in map(str, table):
        columns[name], label = in_file_units(name, table[name], units, quality_unit, quantities)
        if label:
            labels[name] = label
    return pd.DataFrame(columns, index=table.index), labels
