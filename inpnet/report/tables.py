"""The page's sortable tables, in the file's units. Their extremes cover every report time."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from inpnet.model.network import Network
from inpnet.model.result_schema import in_file_units
from inpnet.model.schema import LINK_TABLES, NODE_TABLES
from inpnet.plot.classes import classes_for
from inpnet.report.payload import listed
from inpnet.results.export import energy_in_file_units, events_in_file_units, quality_is_all_zero
from inpnet.results.results import Results
from inpnet.results.summary import Summary
from inpnet.units import Quantity, Units

Column = dict[str, Any]
Table = dict[str, Column]

_TANK_HEADINGS = {
    "start": "Start",
    "lowest": "Lowest",
    "highest": "Highest",
    "end": "End",
    "min_level": "Empty at",
    "max_level": "Full at",
}
_ENERGY_HEADINGS = {
    "usage": ("In use", "%"),
    "efficiency": ("Efficiency", "%"),
    "kwh": ("Energy", "kWh"),
    "kwh_per_m3": ("Per volume", "kWh/m³"),
    "kwh_per_mgal": ("Per volume", "kWh/Mgal"),
    "mean_kw": ("Mean power", "kW"),
    "peak_kw": ("Peak power", "kW"),
    "cost": ("Cost", ""),
}


def all_tables(network: Network, results: Results, summary: Summary) -> dict[str, Table]:
    tables = {
        "nodes": _nodes(network, results),
        "links": _links(network, results),
        "tanks": _tanks(summary.tanks, results.units),
        "pumps": _pumps(results),
        "warnings": _warnings(results.warnings),
    }
    if results._source:
        return tables | {"warnings": {key: tables["warnings"][key] for key in ("kind", "message")}}
    return tables | {"events": _events(results)}


def column(heading: str, kind: str, values: Any, unit: str = "") -> Column:
    """`kind` is "text", "number", "count" or "time", or "node" or "link" for an ID.

    A value of the kind "nodes" or "links" is a list: how many there are, then the first few IDs.
    """
    return {"heading": heading, "kind": kind, "unit": unit, "values": listed(pd.Series(values))}


def measure(heading: str, values: Any, quantity: Quantity, units: Units) -> Column:
    values, unit = in_file_units(heading, values.astype(float), units, "", {heading: quantity})
    return column(heading, "number", values, unit)


def _mapped(of: str, heading: str, values: Any, quantity: Quantity, units: Units) -> Column:
    """Return the column of an input, with the classes that colour it on the map."""
    column = measure(heading, values, quantity, units)
    return column | {"classes": asdict(classes_for(heading.lower(), column["values"], units, of))}


def _stacked(network: Network, tables: Any, ids: Any, names: list[str]) -> pd.DataFrame:
    """Return these columns of several kinds of element, and their `noun`, in the order of `ids`."""
    frames = {table.noun: getattr(network, table.name) for table in tables}
    parts = [
        frame.reindex(columns=names).astype(object).assign(noun=noun)
        for noun, frame in frames.items()
    ]
    return pd.concat(parts).loc[ids]


def _notes(elements: pd.DataFrame) -> Table:
    notes = {name: elements[name].fillna("") for name in ("tag", "comment")}
    return {name: column(name.title(), "text", text) for name, text in notes.items() if any(text)}


def _nodes(network: Network, results: Results) -> Table:
    units, pressure = results.units, results.pressure
    nodes = _stacked(network, NODE_TABLES, pressure.columns, ["elevation", "tag", "comment"])
    table = {
        "id": column("Node", "node", nodes.index),
        "kind": column("Kind", "text", nodes["noun"]),
        "elevation": _mapped("node", "Elevation", nodes["elevation"], Quantity.LENGTH, units),
        "lowest": measure("Lowest pressure", pressure.min(), Quantity.PRESSURE, units),
        "highest": measure("Highest pressure", pressure.max(), Quantity.PRESSURE, units),
        "demand": measure("Peak demand", results.demand.max(), Quantity.FLOW, units),
    }
    if results.quality is not None and not quality_is_all_zero(results):
        heading, last = f"{results.quality_name} at the end", results.quality.iloc[-1]
        table["quality"] = column(heading, "number", last, results.quality_unit)
    return table | _notes(nodes)


def _links(network: Network, results: Results) -> Table:
    units, flow = results.units, results.flow
    names = ["start", "end", "length", "diameter", "roughness", "tag", "comment"]
    links = _stacked(network, LINK_TABLES, flow.columns, names)
    return {
        "id": column("Link", "link", links.index),
        "kind": column("Kind", "text", links["noun"]),
        "start": column("From", "node", links["start"]),
        "end": column("To", "node", links["end"]),
        "length": _mapped("link", "Length", links["length"], Quantity.LENGTH, units),
        "diameter": _mapped("link", "Diameter", links["diameter"], Quantity.PIPE_DIAMETER, units),
        "roughness": _mapped("link", "Roughness", links["roughness"], Quantity.ROUGHNESS, units),
        "peak_flow": measure("Peak flow", flow.abs().max(), Quantity.FLOW, units),
        "peak_speed": measure("Peak velocity", results.velocity.max(), Quantity.VELOCITY, units),
    } | _notes(links)


def _tanks(levels: pd.DataFrame, units: Units) -> Table:
    return {"id": column("Tank", "node", levels.index)} | {
        name: measure(heading, levels[name], Quantity.LENGTH, units)
        for name, heading in _TANK_HEADINGS.items()
    }


def _pumps(results: Results) -> Table:
    energy = energy_in_file_units(results.energy, results.units)
    if not energy["cost"].any():
        energy = energy.drop(columns="cost")
    return {"id": column("Pump", "link", energy["pump"])} | {
        name: column(heading, "number", energy[name], unit)
        for name, (heading, unit) in _ENERGY_HEADINGS.items()
        if name in energy
    }


def _events(results: Results) -> Table:
    events = events_in_file_units(results)
    return {
        "time": column("Time", "time", events["time"]),
        "link": column("Link", "link", events["link"]),
        "status": column("Status", "text", events["status"]),
        "setting": column("Setting", "number", events["setting"]),
        "cause": column("Cause", "text", events["cause"]),
    }


def _warnings(warnings: pd.DataFrame) -> Table:
    return {
        "time": column("First at", "time", warnings["time"]),
        "kind": column("Kind", "text", warnings["kind"]),
        "periods": column("Periods", "count", warnings["periods"]),
        "message": column("Message", "text", warnings["message"]),
    }
