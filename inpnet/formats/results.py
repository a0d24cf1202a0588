"""A run's full results as CSV files, in the units of the model's file.

A series has a row for each report time and a column for each element, headed like `007 [psi]`.
The unit also keeps a spreadsheet from taking the ID for a number or a date.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.formats.atomic import replacing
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
_FORMULA_OPENERS = "=", "+", "-", "@", "\t", "\r", "'"
_NUMBER = "%.9g"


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
        _write(directory / f"{name}.csv", _series_lines(getattr(results, name), name, units))
    for name, table in tables.items():
        _write(directory / f"{name}.csv", _table_lines(table, units))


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
    yield _line(["time [s]", *(f"{element} [{label}]" for element in series.columns)])
    # One format for a whole row is several times quicker than pandas' own writer.
    pattern = "%d" + f",{_NUMBER if quantity else '%s'}" * series.shape[1] + "\r\n"
    for time, row in zip(series.index, series.to_numpy(), strict=True):
        values = row / units.factor(quantity) + 0.0 if quantity else row
        yield (pattern % (time, *values.tolist())).replace("nan", "")


def _table_lines(table: pd.DataFrame, units: Units) -> Iterator[str]:
    headings, columns = [], []
    for name in map(str, table):
        if quantity := QUANTITIES.get(name):
            headings.append(f"{name} [{units.label(quantity)}]")
            columns.append(table[name] / units.factor(quantity))
        else:
            headings.append("time [s]" if name == "time" else name)
            columns.append(table[name])
    yield _line(headings)
    for row in zip(*columns, strict=True):
        yield _line(row)


def _line(cells: Iterable[Any]) -> str:
    return ",".join(map(_cell, cells)) + "\r\n"


def _cell(value: Any) -> str:
    """Spell a cell. Text is always quoted, so that an ID such as 007 is marked as text."""
    if isinstance(value, str):
        return '"' + _inert(value).replace('"', '""') + '"'
    if pd.isna(value):
        return ""
    return _NUMBER % value if isinstance(value, float) else str(value)


def _inert(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. Removing one leading ' undoes this."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_OPENERS) else text


def _write(path: Path, lines: Iterable[str]) -> None:
    # Excel reads m³ and accented IDs rightly only after a byte-order mark.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        file.writelines(lines)
