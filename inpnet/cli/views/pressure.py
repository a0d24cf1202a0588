"""What `inpnet run` prints of low pressures, head accounts, traces and zones."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.terminal import counted
from inpnet.cli.views.table import (
    fixed,
    for_json,
    heading_of,
    json_row,
    records,
    show_columns,
    show_heading,
)
from inpnet.errors import name_some
from inpnet.model.arrays import Columns
from inpnet.model.result_schema import QUANTITIES, table_in_file_units
from inpnet.studies.flow_field import customers_of
from inpnet.units import Quantity, Units, clock

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.studies import HeadAccount, PressureZones, Trace

_QUANTITIES = QUANTITIES | {
    "diameter": Quantity.PIPE_DIAMETER,
    "length": Quantity.LENGTH,
    "roughness": Quantity.ROUGHNESS,
    "loss": Quantity.LENGTH,
    "slope": Quantity.SLOPE,
    "lowest_head": Quantity.LENGTH,
    "highest_head": Quantity.LENGTH,
    "lowest_pressure": Quantity.PRESSURE,
    "highest_pressure": Quantity.PRESSURE,
}
_FEW, _MANY = 5, 20  # rows of a table that --json gives in full
_TIMES = {"time": "worst at", "first": "first", "last": "last", "duration": "time below"}


def rows_of(table: pd.DataFrame, units: Units) -> list[dict[str, Any]]:
    return records(table.reset_index(names="id"), units, _QUANTITIES)


def show_low(table: pd.DataFrame, min_pressure: float, units: Units, *, timed: bool) -> None:
    """List every customer, but only a few of the others, which are mostly at tanks and pumps."""
    limit = units.show(min_pressure, Quantity.PRESSURE)
    customers, others = table[table["customer"]], table[~table["customer"]]
    if customers.empty:
        show_heading(f"No junction{' with a demand' * bool(len(others))} is below {limit}.")
    for rows, which, most in (customers, "a", len(customers)), (others, "no", _FEW):
        if len(rows):
            show_heading(f"Below {limit}: {counted(len(rows), 'junction')} with {which} demand")
            _show_low_rows(rows.iloc[:most], units, timed)
            _show_more(len(rows) - most)
    if len(table):
        worst = (customers if len(customers) else others).index[0]
        terminal.say(f'\nTo see why "{worst}" is low, name it with --why.')


def _show_low_rows(rows: pd.DataFrame, units: Units, timed: bool) -> None:
    lowest = fixed((rows["pressure"] / units.factor(Quantity.PRESSURE)).tolist())
    heading = f"lowest [{units.label(Quantity.PRESSURE)}]"
    columns = [
        ["junction", *rows.index],
        [heading, *("cut off" if p == "-" else p for p in lowest)],
    ]
    columns += [[title, *map(clock, rows[name])] for name, title in _TIMES.items() if timed]
    show_columns(columns, [False, *[True] * (len(columns) - 1)])


def account_document(account: HeadAccount, units: Units) -> dict[str, Any]:
    return {
        "junction": account.junction,
        "time": account.time,
        "pressure": for_json(account.pressure / units.factor(Quantity.PRESSURE)),
        "terms": json_row(account.terms / units.factor(Quantity.LENGTH)),
        "sources": json_row(account.sources),
        "path": account.path,
        "links": rows_of(account.links, units),
        "findings": account.findings.to_dict("records"),
    }


def show_account(account: HeadAccount, units: Units, needed: float | None = None) -> None:
    pressure = account.pressure / units.factor(Quantity.PRESSURE)
    has = f"has {pressure:z,.2f} {units.label(Quantity.PRESSURE)}"
    state = "is cut off" if isnan(pressure) else has
    show_heading(f'Junction "{account.junction}" {state} at {clock(account.time)}')
    if needed is not None and account.pressure < needed:
        short = (needed - account.pressure) / units.factor(Quantity.LENGTH)
        lack = f"{short:,.2f} {units.label(Quantity.LENGTH)}"
        terminal.say(
            f"  It needs {lack} more head to reach {units.show(needed, Quantity.PRESSURE)}."
        )
    for kind, rows in account.findings.groupby("kind", sort=False):
        for message in rows["message"].iloc[:_FEW]:
            terminal.say(f"  {message}")
        _show_more(len(rows) - _FEW, f" ({kind})")
    if not account.path:
        return
    _show_shares("Its water comes from", "source", account.sources)
    _show_terms(account, units)
    losing = account.links[account.links["headloss"] > 0]
    if len(largest := losing.nlargest(_FEW, "headloss")):
        show_heading(f"Largest losses, of {counted(len(account.links), 'link')} on the path")
        largest = largest.rename(columns={"headloss": "loss", "unit_headloss": "slope"})
        names = ["kind", "loss", "slope", "velocity", "diameter", "length", "roughness"]
        names += ["minor_loss"] if largest["minor_loss"].any() else []
        _show_rows(largest[names].dropna(axis=1, how="all").reset_index(), units)


def _show_terms(account: HeadAccount, units: Units) -> None:
    labels = {
        "source": f'water level of "{account.path[0]}"',
        "pumps": "lift of pumps",
        "pipes": "loss in pipes",
        "valves": "loss in valves",
        "ground": "ground level",
    }
    heads = account.terms / units.factor(Quantity.LENGTH)
    shown, total = heads.round(2), round(heads.sum(), 2)
    rows = {
        labels[t]: f"{shown[t]:+z,.2f}" for t in labels if heads[t] or t in ("source", "ground")
    }
    if rounding := round(total - shown.sum(), 2):  # so that the printed column adds up too
        rows["rounding"] = f"{rounding:+.2f}"
    rows["pressure head"] = f"= {total:z,.2f}"
    show_heading(f"Head account [{units.label(Quantity.LENGTH)}]")
    show_columns([list(rows), list(rows.values())], [False, True])


def trace_document(node: str, trace: Trace) -> dict[str, Any]:
    shares = {"nodes": json_row(trace.nodes), "links": json_row(trace.links)}
    return {"node": node, "time": trace.time, **shares}


def show_trace(direction: str, node: str, trace: Trace, network: Network) -> None:
    nodes, links = trace.nodes.drop(node), trace.links
    size = f"{counted(len(nodes), 'node')} and {counted(len(links), 'link')}"
    show_heading(f'{direction.title()} of "{node}" at {clock(trace.time)}: {size}')
    if len(links):
        whose = f'the water at "{node}"', f'each one\'s water that came by "{node}"'
        terminal.say(f"  Shares are of {whose[direction == 'downstream']}.")
    stores = [*network.reservoirs.index, *network.tanks.index]
    devices = [*network.pumps.index, *network.valves.index]
    _show_shares("Reservoirs and tanks", "node", nodes[nodes.index.isin(stores)])
    _show_shares("Pumps and valves", "link", links[links.index.isin(devices)])
    if direction == "upstream":
        _show_shares("Pipes", "pipe", links[links.index.isin(network.pipes.index)])
    else:
        customers = network.junctions.index[customers_of(Columns(network))]
        _show_shares("Junctions with a demand", "junction", nodes[nodes.index.isin(customers)])


def zones_document(zones: PressureZones, units: Units) -> list[dict[str, Any]]:
    members = zones.nodes.groupby(zones.nodes).groups
    return [row | {"nodes": list(members[row["id"]])} for row in rows_of(zones.zones, units)]


def show_zones(zones: PressureZones, units: Units) -> None:
    table, labels = table_in_file_units(zones.zones, units, quantities=_QUANTITIES)
    columns: list[Sequence[str]] = [["zone", *map(str, table.index)]]
    columns.append(["junctions", *(f"{count:,}" for count in table["junctions"])])
    columns.append([heading_of("demand", labels), *fixed(table["demand"].tolist())])
    for name in "head", "pressure":
        ranges = zip(table[f"lowest_{name}"], table[f"highest_{name}"], strict=True)
        cells = ("-" if isnan(low) else f"{low:z,.1f} to {high:z,.1f}" for low, high in ranges)
        columns.append([f"{name} [{labels[f'lowest_{name}']}]", *cells])
    feeds = table["sources"] + table["inlets"]
    columns.append(["fed by", *(name_some(ids, 4).replace('"', "") for ids in feeds)])
    show_heading(f"{counted(len(table), 'pressure zone')}, with the pressures at customers")
    show_columns(columns, [*[True] * 5, False])


def _show_shares(title: str, noun: str, shares: pd.Series[float]) -> None:
    if len(shares):
        show_heading(title)
        shown = shares.iloc[:_MANY]
        percents = (f"{100 * share:.1f}" if share >= 5e-4 else "<0.1" for share in shown)
        show_columns([[noun, *shown.index], ["share [%]", *percents]], [False, True])
        _show_more(len(shares) - _MANY)


def _show_rows(table: pd.DataFrame, units: Units) -> None:
    table, labels = table_in_file_units(table, units, quantities=_QUANTITIES)
    numbers = table.select_dtypes(float).columns
    columns = [
        [heading_of(name, labels), *(fixed(cells) if name in numbers else cells)]
        for name, cells in table.to_dict("list").items()
    ]
    show_columns(columns, [name in numbers for name in table])


def _show_more(count: int, of: str = "") -> None:
    if count > 0:
        terminal.say(f"  ... and {count:,} more{of}; --json lists them all.")
