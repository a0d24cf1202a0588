"""A design, shown in the units of its model's file."""

from typing import Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.listing import fixed, for_json, show_columns, show_facts, show_heading, unit_labels
from inpnet.design.result import Design
from inpnet.units import Quantity, Units, clock

_MARGINS_SHOWN = 10
_QUANTITIES = {
    "length": Quantity.LENGTH,
    "diameter": Quantity.PIPE_DIAMETER,
    "pressure": Quantity.PRESSURE,
    "required": Quantity.PRESSURE,
    "margin": Quantity.PRESSURE,
}


def design_document(design: Design) -> dict[str, Any]:
    units = design.network.units

    def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
        rows = _in_file_units(table, units).to_dict("records")
        return [{name: for_json(value) for name, value in row.items()} for row in rows]

    return {
        "units": unit_labels(units, *_QUANTITIES.values()),
        "cost": for_json(design.cost),
        "evaluations": design.evaluations,
        "seconds": for_json(design.seconds),
        "interrupted": design.interrupted,
        "pipes": records(design.pipes),
        "margins": records(design.margins),
    }


def show_design(design: Design) -> None:
    units = design.network.units
    _show("Pipes", design.pipes, units)
    tightest = design.margins.dropna(subset="margin").nsmallest(_MARGINS_SHOWN, "margin")
    if not design.network.times.duration:
        tightest = tightest.drop(columns="time")
    _show("Smallest pressure margins", tightest, units)
    facts = {"cost": f"{design.cost:,.2f}"}
    if design.evaluations is not None:
        facts["searched"] = terminal.counted(design.evaluations, "design")
    if design.seconds is not None:
        facts["took"] = f"{design.seconds:.1f} s"
    show_facts("Best design so far" if design.interrupted else "Design", facts)


def _in_file_units(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    scaled = {n: table[n] / units.factor(q) for n, q in _QUANTITIES.items() if n in table}
    return table.assign(**scaled).rename_axis("id").reset_index()


def _show(title: str, table: pd.DataFrame, units: Units) -> None:
    table = _in_file_units(table, units)
    columns = []
    for name in map(str, table):
        unit = f" [{units.label(_QUANTITIES[name])}]" if name in _QUANTITIES else ""
        columns.append([name + unit, *_spelt(name, table[name].tolist())])
    show_heading(title)
    show_columns(columns, [name in (*_QUANTITIES, "cost", "time") for name in table])


def _spelt(name: str, values: list[Any]) -> list[str]:
    if name == "diameter":
        return [f"{value:.6g}" if value else "not built" for value in values]
    if name in (*_QUANTITIES, "cost"):
        return fixed([round(value, 3) for value in values])
    return list(map(clock if name == "time" else str, values))
