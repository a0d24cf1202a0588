"""Readings of a network's sensors, checked against the model."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.model.arguments import hint_for
from inpnet.model.network import Network, require_network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES
from inpnet.units import Quantity, clock

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Observed: TypeAlias = "Source | Sequence[Source]"

COLUMNS = ["element", "quantity", "time", "value", "sigma"]
MEASURES = {
    "head": Quantity.LENGTH,
    "pressure": Quantity.PRESSURE,
    "level": Quantity.LENGTH,
    "flow": Quantity.FLOW,
    "demand": Quantity.FLOW,
    "quality": Quantity.NONE,
}


def load_measurements(
    observed: Observed, network: Network, *, need_values: bool = True
) -> pd.DataFrame:
    """Return checked readings in SI, with `COLUMNS`. A sigma that is not given is NaN.

    Gaps and times outside the run are left out with a warning. Without `need_values` every row of
    a DataFrame is kept, so such a time is an error.
    """
    require_network(network)
    if not isinstance(observed, pd.DataFrame):
        raise InpnetError(f"Expected a table of measurements, not {type(observed).__name__}.")
    return checked(observed, network, "The measurements", need_values=need_values)


def checked(
    table: pd.DataFrame, network: Network, name: str, *, need_values: bool = True
) -> pd.DataFrame:
    """Check a long table in SI units. Messages call it `name`, and its rows by their index."""
    needed = COLUMNS[: 4 if need_values else 3]
    if missing := [column for column in needed if column not in table]:
        raise InpnetError(f"{name}: there is no column {missing[0]}. Give {', '.join(needed)}.")
    if table.columns.has_duplicates:
        raise InpnetError(f"{name}: two columns have the same name.")
    table = table.reindex(columns=COLUMNS).astype({"element": str, "quantity": str})
    for column in "time", "value", "sigma":
        table[column] = _numbers(table[column], name)
    _refuse(table["time"], table["time"].isna(), name, "is missing")
    _refuse(table["sigma"], table["sigma"] <= 0, name, "must be above 0")
    for quantity, sensors in table.groupby("quantity", sort=False, dropna=False)["element"]:
        _check_sensors(sensors, str(quantity), network, name)
    if need_values and (gaps := table["value"].isna()).any():
        where = name_some(table.loc[gaps, "element"].unique())
        _warn(f"{name}: {gaps.sum():,} of {len(table):,} readings are empty, at {where}.")
        table = table[~gaps]
    if table.empty:
        raise InpnetError(f"{name}: there are no readings.")
    return _within_run(table, network, name, may_drop=need_values).reset_index(drop=True)


def ids_for(quantity: str, network: Network) -> tuple[set[str], str]:
    """Return the IDs of the elements that have a quantity, and what they are called."""
    if quantity == "level":
        return set(network.tanks.index), "tank"
    tables, noun = (LINK_TABLES, "link") if quantity == "flow" else (NODE_TABLES, "node")
    return {name for table in tables for name in getattr(network, table.name).index}, noun


def _numbers(column: pd.Series, name: str) -> pd.Series:
    if column.dtype.kind == "m":
        return column.dt.total_seconds()
    if column.dtype.kind == "M":
        raise InpnetError(f"{name}: timestamps need a start. Give one to read_measurements.")
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    _refuse(column, column.notna() & ~np.isfinite(numbers), name, "is not a finite number")
    return numbers


def _refuse(column: pd.Series, wrong: pd.Series, name: str, fault: str) -> None:
    if wrong.any():
        row, cell = next(iter(column[wrong].items()))
        shown = "" if pd.isna(cell) else f' "{cell}"'
        raise InpnetError(f"{name}, row {row}: the {column.name}{shown} {fault}.")


def _check_sensors(sensors: pd.Series, quantity: str, network: Network, name: str) -> None:
    if quantity not in MEASURES:
        raise InpnetError(
            f'{name}, row {sensors.index[0]}: "{quantity}" is not a quantity.'
            f"{hint_for([quantity], MEASURES)} Give one of {', '.join(MEASURES)}."
        )
    ids, noun = ids_for(quantity, network)
    if len(unknown := sensors[~sensors.isin(ids)]):
        names = list(map(str, unknown.unique()))
        raise InpnetError(
            f"{name}, row {unknown.index[0]}: the model has no {noun} {name_some(names)} to have "
            f"a {quantity}.{hint_for(names[:1], ids)}"
        )


def _within_run(
    table: pd.DataFrame, network: Network, name: str, *, may_drop: bool
) -> pd.DataFrame:
    duration = int(network.times.duration)
    inside = table["time"].between(0, duration)
    if inside.all():
        return table
    first = table.loc[~inside, "time"].iloc[:1]
    when = "-" * int(first.iloc[0] < 0) + clock(abs(first.iloc[0]))
    message = (
        f"{name}: {(~inside).sum():,} of {len(table):,} readings lie outside the run, from 0:00 "
        f"to {clock(duration)}. The first is in row {first.index[0]}, at {when}."
    )
    if not (may_drop and inside.any()):
        raise InpnetError(f"{message} Check the times, or lengthen the run.")
    _warn(f"{message} They are left out.")
    return table[inside]


def _warn(message: str) -> None:
    warnings.warn(message, InpnetWarning, stacklevel=4)
