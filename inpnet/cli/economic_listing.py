"""The figures and tables of a main, a tree or a rising main, in a file's units."""

from typing import Any

import pandas as pd

from inpnet.cli.listing import fixed, for_json, show_columns, show_facts, show_heading, unit_labels
from inpnet.units import Quantity, Units

_NAMES = {
    Quantity.LENGTH: "length distance head headloss surplus_head",
    Quantity.PIPE_DIAMETER: "diameter theoretical_diameter",
    Quantity.FLOW: "flow",
    Quantity.PRESSURE: "pressure required margin",
    Quantity.POWER: "hydraulic_power electrical_power",
}
_QUANTITIES = {name: quantity for quantity, names in _NAMES.items() for name in names.split()}
_NOISE = 1e-4  # m: a head this small is within the verifying solve's tolerance


def document(
    facts: dict[str, float], tables: dict[str, pd.DataFrame], units: Units
) -> dict[str, Any]:
    def converted(row: dict[Any, Any]) -> dict[str, Any]:
        return {name: for_json(_convert(name, value, units)) for name, value in row.items()}

    rows = {name: list(map(converted, table.to_dict("records"))) for name, table in tables.items()}
    return {"units": unit_labels(units, *_NAMES), **converted(facts), **rows}


def show(facts: dict[str, float], tables: dict[str, pd.DataFrame], units: Units) -> None:
    spelt = {_heading(name, units): _spell(name, [facts[name]], units)[0] for name in facts}
    show_facts("Design", spelt)
    for title, table in tables.items():
        numeric = [table[name].dtype.kind == "f" for name in table.columns]
        columns = [
            [_heading(name, units), *(_spell(name, cells, units) if is_number else cells)]
            for (name, cells), is_number in zip(table.to_dict("list").items(), numeric, strict=True)
        ]
        show_heading(title.replace("_", " ").capitalize())
        show_columns(columns, numeric)


def _convert(name: Any, value: Any, units: Units) -> Any:
    return value / units.factor(_QUANTITIES[name]) if name in _QUANTITIES else value


def _heading(name: Any, units: Units) -> str:
    unit = f" [{units.label(_QUANTITIES[name])}]" if name in _QUANTITIES else ""
    return str(name).replace("_", " ") + unit


def _spell(name: Any, values: list[float], units: Units) -> list[str]:
    if _QUANTITIES.get(name) in (Quantity.LENGTH, Quantity.PRESSURE):
        values = [0.0 if abs(value) < _NOISE else value for value in values]
    return fixed([_convert(name, value, units) for value in values])
