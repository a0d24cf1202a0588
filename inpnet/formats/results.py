"""A run's full results as CSV files, in the units of the model's file.

A series has a row for each report time and a column for each element, headed like `007 [psi]`.
The unit also keeps a spreadsheet from taking the ID for a number or a date.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.formats.csv_text import NUMBER, csv_line, write_csv
from inpnet.model.network import Network
from inpnet.model.schema import VALVE_SETTING
from inpnet.units import Quantity, Units

NODE_SERIES = "head", "pressure", "demand"
LINK_SERIES = "flow", "velocity", "headloss", "status"
FILE_NAMES = tuple(
    f"{name}.csv"
    for name in (*NODE_SERIES, *LINK_SERIES, "periods", "events", "warnings", "water_balance")
)
# What each series, and each column of the other tables, measures.
QUANTITIES = {
    "head": Quantity.LENGTH,
    "pressure": Quantity.PRESSURE,
    "demand": Quantity.FLOW,
    "flow": Quantity.FLOW,
    "velocity": Quantity.VELOCITY,
    "headloss": Quantity.LENGTH,
    "continuity_residual": Quantity.FLOW,
    "headloss_residual": Quantity.LENGTH,
    "volume": Quantity.VOLUME,
}


def write_results(results: Any, network: Network, directory: Path) -> None:
    """Write a simulation's `Results`, a file to each table. Each file is replaced whole."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InpnetError(f"cannot make the folder {directory}: {error.strerror}.") from None
    units = network.units
    tables = {
        "periods": results.periods.rename_axis("time").reset_index(),
        "events": typed_events(results.events, network),
        "warnings": results.warnings,
        "water_balance": results.water_balance.rename_axis("term").reset_index(name="volume"),
    }
    for name in (*NODE_SERIES, *LINK_SERIES):
        write_csv(directory / f"{name}.csv", _series_lines(getattr(results, name), name, units))
    for name, table in tables.items():
        write_csv(directory / f"{name}.csv", table_lines(table, units))


def typed_events(events: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Return events with each setting in the file's units, and a column that names that unit."""
    units, kinds = network.units, network.valves["kind"].to_dict()
    quantities = [VALVE_SETTING.quantity_for(kinds.get(link, "")) for link in events["link"]]
    typed = events.assign(
        setting=events["setting"] / [units.factor(quantity) for quantity in quantities],
        unit=[units.label(quantity) for quantity in quantities],
    )
    typed["unit"] = typed["unit"].where(typed["setting"].notna(), "")
    return typed[["time", "link", "status", "setting", "unit", "cause"]]


def _series_lines(series: pd.DataFrame, name: str, units: Units) -> Iterator[str]:
    quantity = QUANTITIES.get(name)
    label = units.label(quantity) if quantity else name
    yield csv_line(["time [s]", *(f"{element} [{label}]" for element in series.columns)])
    # One format for a whole row is several times quicker than pandas' own writer.
    pattern = "%d" + f",{NUMBER if quantity else '%s'}" * series.shape[1] + "\r\n"
    for time, row in zip(series.index, series.to_numpy(), strict=True):
        values = row / units.factor(quantity) + 0.0 if quantity else row
        yield (pattern % (time, *values.tolist())).replace("nan", "")


def table_lines(table: pd.DataFrame, units: Units) -> Iterator[str]:
    """Spell a table as CSV, converting the columns named in `QUANTITIES` from SI."""
    headings, columns = [], []
    for name in map(str, table):
        if quantity := QUANTITIES.get(name):
            headings.append(f"{name} [{units.label(quantity)}]")
            columns.append(table[name] / units.factor(quantity))
        else:
            headings.append("time [s]" if name == "time" else name)
            columns.append(table[name])
    yield csv_line(headings)
    for row in zip(*columns, strict=True):
        yield csv_line(row)
