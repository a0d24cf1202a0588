"""Readings of a network's sensors, checked against the model."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from inpnet.calibration.sensor_tables import Layout, read_file
from inpnet.calibration.sensors import MEASURES, ids_for
from inpnet.calibration.timestamps import ORDERS, read_timestamps
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.model.arguments import hint_for
from inpnet.model.network import Network, require_network
from inpnet.units import clock

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Observed: TypeAlias = "Source | Sequence[Source]"

COLUMNS = ["element", "quantity", "time", "value", "sigma"]


def load_measurements(
    observed: Observed, network: Network, *, need_values: bool = True
) -> pd.DataFrame:
    """Return checked readings in SI, with `COLUMNS`. A sigma that is not given is NaN.

    Gaps and times outside the run are left out with a warning. Without `need_values` every row of
    a DataFrame is kept, so such a time is an error.
    """
    require_network(network)
    if isinstance(observed, pd.DataFrame):
        return checked(observed, network, "The measurements", need_values=need_values)
    if isinstance(observed, list | tuple) and observed:
        tables = [load_measurements(each, network, need_values=need_values) for each in observed]
        return pd.concat(tables, ignore_index=True)
    if not isinstance(observed, str | os.PathLike):
        raise InpnetError(f"Expected a path or a DataFrame, not {type(observed).__name__}.")
    return read_measurements(observed, network)


def read_measurements(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    network: Network,
    *,
    quantity: str | None = None,
    element: str | None = None,
    start: str | datetime | None = None,
    dates: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read an EPANET calibration file, a long table, or a table with a column for each sensor.

    Values without a unit are in the units of the model's file. Gaps, and times outside the run,
    are left out with a warning. A single-period model ignores the times, with a warning.

    Parameters
    ----------
    path : path or list of paths
        Text files or .xlsx workbooks.
    network : Network
        The model that was measured.
    quantity : str, optional
        "head", "pressure", "level", "flow", "demand" or "quality", where the file does not say.
    element : str, optional
        The ID of the node or link, where the file does not say.
    start : str or datetime, optional
        When the run starts, such as "2024-03-31 00:00". A file with dates needs it.
    dates : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, if the dates do not show it.
    columns : dict, optional
        What headers mean, as in ``{"PT7": "pressure:J1 [bar]", "When": "time"}``. None skips one.
    encoding : str, optional
        The text's encoding. By default, it is detected.

    Returns
    -------
    DataFrame
        A row for each reading: `element`, `quantity`, `time` [s], and `value` and its standard
        deviation `sigma` in SI units. A sigma that is not given is NaN.

    Raises
    ------
    InpnetError
        If an ID or a unit is unknown, a date is ambiguous, or a cell cannot be read.
    """
    require_network(network)
    for name, word, choices in ("quantity", quantity, [*MEASURES]), ("dates", dates, [*ORDERS]):
        if word is not None and word not in choices:
            raise InpnetError(f'The {name} must be one of {", ".join(choices)}, not "{word}".')
    if start is not None and not isinstance(start, datetime):
        (start,) = read_timestamps([str(start).strip()], dates, lambda _: "The start")
    layout, tables = Layout(quantity, element, start, dates, columns or {}, encoding), []
    for each in path if isinstance(path, list | tuple) and path else [path]:
        if not isinstance(each, str | os.PathLike):
            raise InpnetError(f"Expected the path of a file, not {type(each).__name__}.")
        tables.append(checked(read_file(Path(each), network, layout), network, str(each)))
    return pd.concat(tables, ignore_index=True)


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


def _numbers(column: pd.Series, name: str) -> pd.Series:
    if column.dtype.kind == "m":
        return column.dt.total_seconds()
    if column.dtype.kind == "M":
        raise InpnetError(f"{name}: times count from the start of the run. Subtract that start.")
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
    if len(unknown := sensors[[it not in ids for it in sensors.tolist()]]):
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
    if may_drop and not duration:
        _warn(
            f"{name}: the model has a single period, so the readings' times are ignored. "
            "Give the run a duration to use them."
        )
        return table.assign(time=0.0)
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
