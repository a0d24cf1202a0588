"""A design's figures and tables, in the units of its model's file."""

from typing import Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.table import (
    fixed,
    heading_of,
    records,
    show_columns,
    show_facts,
    show_heading,
    unit_labels,
    with_ids,
)
from inpnet.design.result import TOLERANCE, Design
from inpnet.model.result_schema import table_in_file_units
from inpnet.units import Quantity, Units, clock

_MARGINS_SHOWN = 10
_NAMES = {
    Quantity.LENGTH: "length distance head headloss surplus_head",
    Quantity.PIPE_DIAMETER: "diameter theoretical_diameter",
    Quantity.FLOW: "flow",
    Quantity.PRESSURE: "pressure required margin",
    Quantity.POWER: "hydraulic_power electrical_power",
}
_QUANTITIES = {name: quantity for quantity, names in _NAMES.items() for name in names.split()}


def design_document(design: Design) -> dict[str, Any]:
    facts = {
        "cost": design.cost,
        "evaluations": design.evaluations,
        "seconds": design.seconds,
        "interrupted": design.interrupted,
    }
    tables = {"pipes": with_ids(design.pipes), "margins": with_ids(design.margins)}
    return document(facts, tables, design.network.units)


def show_design(design: Design) -> None:
    units = design.network.units
    _show_table("Pipes", with_ids(design.pipes), units)
    tightest = design.margins.dropna(subset="margin").nsmallest(_MARGINS_SHOWN, "margin")
    if not design.network.times.duration:
        tightest = tightest.drop(columns="time")
    _show_table("Smallest pressure margins", with_ids(tightest), units)
    facts = {"cost": f"{design.cost:,.2f}"}
    if design.evaluations is not None:
        facts["searched"] = terminal.counted(design.evaluations, "design")
    if design.seconds is not None:
        facts["took"] = f"{design.seconds:.1f} s"
    show_facts("Best design so far" if design.interrupted else "Design", facts)


def document(
    facts: dict[str, Any], tables: dict[str, pd.DataFrame], units: Units
) -> dict[str, Any]:
    names = set(facts).union(*(table.columns for table in tables.values()))
    used = [quantity for name, quantity in _QUANTITIES.items() if name in names]
    rows = {name: records(table, units, _QUANTITIES) for name, table in tables.items()}
    figures = records(pd.DataFrame([facts]), units, _QUANTITIES)[0]
    return {"units": unit_labels(units, *used), **figures, **rows}


def show(facts: dict[str, float], tables: dict[str, pd.DataFrame], units: Units) -> None:
    show_facts(
        "Design", {column[0]: column[1] for column in _columns(pd.DataFrame([facts]), units)}
    )
    for name, table in tables.items():
        _show_table(name.replace("_", " ").capitalize(), table, units)


def _show_table(title: str, table: pd.DataFrame, units: Units) -> None:
    show_heading(title)
    show_columns(_columns(table, units), [kind.kind in "if" for kind in table.dtypes])


def _columns(table: pd.DataFrame, units: Units) -> list[list[str]]:
    """Format each column under its heading. A head within the design's tolerance shows as 0."""
    heads = [n for n in table.columns if _QUANTITIES.get(n) in (Quantity.LENGTH, Quantity.PRESSURE)]
    table = table.assign(**{n: table[n].mask(table[n].abs() < TOLERANCE, 0.0) for n in heads})
    table, labels = table_in_file_units(table, units, quantities=_QUANTITIES)
    return [[heading_of(name, labels), *_cells(table[name])] for name in table]


def _cells(column: "pd.Series[Any]") -> list[str]:
    values = column.tolist()
    if column.dtype.kind not in "if":
        return values
    cells = list(map(clock, values)) if column.name == "time" else fixed(values)
    if column.name == "diameter":
        return [cell if value else "not built" for cell, value in zip(cells, values, strict=True)]
    return cells
