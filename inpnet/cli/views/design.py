"""A design's figures and tables, in the units of its model's file."""

from typing import Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.table import (
    fixed,
    for_json,
    show_columns,
    show_facts,
    show_heading,
    unit_labels,
)
from inpnet.design.result import TOLERANCE, Design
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


def with_ids(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(names="id")


def document(
    facts: dict[str, Any], tables: dict[str, pd.DataFrame], units: Units
) -> dict[str, Any]:
    def converted(row: dict[Any, Any]) -> dict[str, Any]:
        return {name: for_json(_convert(name, value, units)) for name, value in row.items()}

    names = set(facts).union(*(table.columns for table in tables.values()))
    used = [quantity for name, quantity in _QUANTITIES.items() if name in names]
    rows = {name: list(map(converted, table.to_dict("records"))) for name, table in tables.items()}
    return {"units": unit_labels(units, *used), **converted(facts), **rows}


def show(facts: dict[str, float], tables: dict[str, pd.DataFrame], units: Units) -> None:
    spelt = {_heading(name, units): _spell(name, [facts[name]], units)[0] for name in facts}
    show_facts("Design", spelt)
    for name, table in tables.items():
        _show_table(name.replace("_", " ").capitalize(), table, units)


def _show_table(title: str, table: pd.DataFrame, units: Units) -> None:
    numeric = [table[name].dtype.kind in "if" for name in table.columns]
    columns = [
        [_heading(name, units), *(_spell(name, cells, units) if is_number else cells)]
        for (name, cells), is_number in zip(table.to_dict("list").items(), numeric, strict=True)
    ]
    show_heading(title)
    show_columns(columns, numeric)


def _convert(name: Any, value: Any, units: Units) -> Any:
    return value / units.factor(_QUANTITIES[name]) if name in _QUANTITIES else value


def _heading(name: Any, units: Units) -> str:
    unit = f" [{units.label(_QUANTITIES[name])}]" if name in _QUANTITIES else ""
    return str(name).replace("_", " ") + unit


def _spell(name: Any, values: list[Any], units: Units) -> list[str]:
    if name == "time":
        return list(map(clock, values))
    if _QUANTITIES.get(name) in (Quantity.LENGTH, Quantity.PRESSURE):
        values = [0.0 if abs(value) < TOLERANCE else value for value in values]
    values = [_convert(name, value, units) for value in values]
    if name == "diameter":
        return [
            cell if value else "not built"
            for cell, value in zip(fixed(values), values, strict=True)
        ]
    return fixed(values)
