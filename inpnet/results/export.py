"""A run's full results as CSV files, a workbook, JSON or Parquet, in the units of the model's file.

A series has a row for each report time and a column for each element, headed like `007 [psi]`.
The unit also keeps a spreadsheet from taking the ID for a number or a date.
"""

import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError, InpnetWarning
from inpnet.extras import require
from inpnet.formats.files import replacing
from inpnet.formats.tables.csv import NUMBER, csv_line, write_csv_folder
from inpnet.model.network import Network
from inpnet.model.result_schema import LINK_SERIES, NODE_SERIES, QUALITY_SERIES, QUANTITIES
from inpnet.model.schema import VALVE_SETTING
from inpnet.units import GALLON, Units

FORMAT_VERSION = 1
_ROW_GROUP = 1_000_000  # Parquet rows held in memory at once
_TABLES = (
    "periods",
    "events",
    "warnings",
    "water_balance",
    "energy",
    "demand_charge",
    "mass_balance",
)
FILE_NAMES = tuple(f"{n}.csv" for n in (*NODE_SERIES, *LINK_SERIES, *QUALITY_SERIES, *_TABLES))


@dataclass(frozen=True)
class Run:
    """What there is to save. Series are in SI; tables are as `in_file_units` returns them."""

    series: Mapping[str, pd.DataFrame]
    tables: Mapping[str, pd.DataFrame]
    units: Units
    quality_name: str
    quality_unit: str

    def label(self, name: str) -> str:
        if name in QUALITY_SERIES:
            return self.quality_unit
        return self.units.label(QUANTITIES[name]) if name in QUANTITIES else name

    def typed(self, name: str, values: NDArray[Any]) -> NDArray[Any]:
        return values / self.units.factor(QUANTITIES[name]) + 0.0 if name in QUANTITIES else values

    def headers(self, name: str) -> list[str]:
        label = self.label(name)
        return ["time [s]", *(f"{element} [{label}]" for element in self.series[name].columns)]

    def rows(self, name: str) -> Iterator[tuple[Any, ...]]:
        series = self.series[name]
        for time, row in zip(series.index.tolist(), series.to_numpy(), strict=True):
            yield time, *self.typed(name, row).tolist()


def write_results(
    results: Any, series: Mapping[str, pd.DataFrame], valve_kinds: Mapping[str, str], path: Path
) -> None:
    """Write a simulation's `Results`, of which `series` were kept, by the path's suffix."""
    units = results.units
    tables = {
        "periods": results.periods.rename_axis("time").reset_index(),
        "events": _typed_events(results.events, valve_kinds, units),
        "warnings": results.warnings,
        "water_balance": results.water_balance.rename_axis("term").reset_index(name="volume"),
        "energy": typed_energy(results.energy, units),
        "demand_charge": pd.DataFrame({"cost": [results.demand_charge]}),
    }
    if results.mass_balance is not None:
        heading = f"{results.quality_name} [{mass_unit(results.quality_unit)}]"
        tables["mass_balance"] = results.mass_balance.rename_axis("term").reset_index(name=heading)
    check_destination(path, {name: frame.shape for name, frame in series.items()})
    tables = {name: in_file_units(table, units) for name, table in tables.items()}
    run = Run(series, tables, units, results.quality_name, results.quality_unit)
    _WRITERS[suffix_of(path)](run, path)


def suffix_of(path: Path) -> str:
    """Return the suffix that chooses the format, or "" for a folder of CSV files."""
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix in _WRITERS:
        return suffix
    if suffix[1:].isalpha():
        raise InpnetError(
            f"Results cannot be saved as {path}. End the name in .xlsx, .json or .parquet, "
            "or name a folder for CSV files."
        )
    return ""  # a folder such as run-1.5


def check_destination(path: Path, shapes: Mapping[str, tuple[int, int]]) -> None:
    """Refuse a format that cannot take series of these (times, elements), or is not installed."""
    suffix = suffix_of(path)
    if suffix == ".xlsx":
        from inpnet.formats.tables.xlsx import check_size

        check_size(str(path), {name: (n + 1, m + 1) for name, (n, m) in shapes.items()})
    elif suffix == ".parquet":
        require("pyarrow", "parquet")


def _write_folder(run: Run, path: Path) -> None:
    files = {f"{name}.csv": _series_lines(run, name) for name in run.series}
    files |= {f"{name}.csv": _lines(table) for name, table in run.tables.items()}
    write_csv_folder(path, files)
    if stale := [name for name in FILE_NAMES if name not in files and (path / name).exists()]:
        warnings.warn(
            f"{path} also holds files that are not from this run: {', '.join(stale)}. "
            "Delete them, or save in another folder.",
            InpnetWarning,
            stacklevel=4,  # the caller of Results.save
        )


def _write_workbook(run: Run, path: Path) -> None:
    from inpnet.formats.tables.xlsx import Grid, check_size, write_workbook

    check_size(str(path), {name: (len(t) + 1, t.shape[1]) for name, t in run.tables.items()})
    grids: dict[str, Grid] = {name: (run.headers(name), run.rows(name)) for name in run.series}
    for name, table in run.tables.items():
        grids[name] = list(table.columns), zip(*_plain_columns(table).values(), strict=True)
    write_workbook(str(path), grids)


def _write_json(run: Run, path: Path) -> None:
    """Write an element at a time, since a whole run as Python lists might not fit in memory."""
    times = next((series.index.tolist() for series in run.series.values()), [])
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(json.dumps({**_summary(run), "time": times}).removesuffix("}"))
        for name, series in run.series.items():
            file.write(f',\n"{name}": {{')
            for at, (element, values) in enumerate(zip(series, series.to_numpy().T, strict=True)):
                numbers = json.dumps(run.typed(name, values).tolist()).replace("NaN", "null")
                file.write(f"{',' * bool(at)}\n{json.dumps(element)}: {numbers}")
            file.write("}")
        file.write("}\n")


def _write_parquet(run: Run, path: Path) -> None:
    """Write a row for each element and time, with the small tables in the file's metadata."""
    arrow, parquet = require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    types = {"time": arrow.int64(), "element": arrow.string(), "id": arrow.string()}
    types |= {n: arrow.string() if n == "status" else arrow.float64() for n in run.series}
    schema = arrow.schema(types, metadata={"inpnet": json.dumps(_summary(run))})
    with replacing(path) as scratch, parquet.ParquetWriter(scratch, schema) as writer:
        for block in _long_blocks(run):
            arrays = [
                arrow.array(block[name], kind, from_pandas=True)
                if name in block
                else arrow.nulls(len(block["id"]), kind)
                for name, kind in types.items()
            ]
            writer.write_table(arrow.table(arrays, schema=schema))


def _long_blocks(run: Run) -> Iterator[dict[str, NDArray[Any]]]:
    for element, names in (
        ("node", (*NODE_SERIES, "quality")),
        ("link", (*LINK_SERIES, "link_quality")),
    ):
        if kept := {name: run.series[name] for name in names if name in run.series}:
            index, ids = next(iter(kept.values())).axes
            step = max(_ROW_GROUP // max(len(ids), 1), 1)
            for span in (slice(first, first + step) for first in range(0, len(index), step)):
                times = index.to_numpy()[span]
                yield {
                    "time": times.repeat(len(ids)),
                    "element": np.full(len(times) * len(ids), element, object),
                    "id": np.tile(ids.to_numpy(object), len(times)),
                    **{n: run.typed(n, s.to_numpy()[span].ravel()) for n, s in kept.items()},
                }


_WRITERS = {
    "": _write_folder,
    ".xlsx": _write_workbook,
    ".json": _write_json,
    ".parquet": _write_parquet,
}


def _summary(run: Run) -> dict[str, Any]:
    units = {"time": "s"} | {name: run.label(name) for name in run.series if name != "status"}
    tables = {name: _plain_columns(table) for name, table in run.tables.items()}
    quality = {"quality_name": run.quality_name} if run.quality_name else {}
    return {"format_version": FORMAT_VERSION, "units": units, **quality, **tables}


def _plain_columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    cells = table.astype(object).where(table.notna() & ~table.isin([np.inf, -np.inf]), None)
    return {str(name): cells[name].tolist() for name in cells}


def mass_unit(quality_unit: str) -> str:
    """Return the unit of a mass balance, which is the quality's times litres.

    >>> mass_unit("mg/L"), mass_unit("h")
    ('mg', 'h·L')
    """
    return quality_unit[:-2] if quality_unit.upper().endswith("/L") else f"{quality_unit}·L"


def quality_is_all_zero(results: Any) -> bool:
    """Say whether a run followed a quality of which there was none, anywhere or at any time."""
    balance = results.mass_balance
    return balance is not None and not balance.any() and not results.quality.to_numpy().any()


def typed_energy(energy: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Return a row for each pump, with energy per million gallons if the file's units are US."""
    if units.is_us:
        energy = energy.assign(kwh_per_m3=energy["kwh_per_m3"] * 1e6 * GALLON)
        energy = energy.rename(columns={"kwh_per_m3": "kwh_per_mgal"})
    return energy.rename_axis("pump").reset_index()


def typed_events(events: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Return events with each setting in the file's units, and a column that names that unit."""
    kinds = dict(zip(network.valves.index, network.valves["kind"], strict=True))
    return _typed_events(events, kinds, network.units)


def _typed_events(events: pd.DataFrame, kinds: Mapping[str, str], units: Units) -> pd.DataFrame:
    quantities = [VALVE_SETTING.quantity_for(kinds.get(link, "")) for link in events["link"]]
    typed = events.assign(
        setting=events["setting"] / [units.factor(quantity) for quantity in quantities],
        unit=[units.label(quantity) for quantity in quantities],
    )
    typed["unit"] = typed["unit"].where(typed["setting"].notna(), "")
    return typed[["time", "link", "status", "setting", "unit", "cause"]]


def _series_lines(run: Run, name: str) -> Iterator[str]:
    yield csv_line(run.headers(name))
    # One format for a whole row is several times quicker than pandas' own writer.
    pattern = "%d" + f",{'%s' if name == 'status' else NUMBER}" * run.series[name].shape[1]
    for row in run.rows(name):
        yield (pattern % row).replace("nan", "") + "\r\n"


def in_file_units(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Convert the columns named in `QUANTITIES` from SI, and put the units in the headers."""
    columns = {}
    for name in map(str, table):
        if quantity := QUANTITIES.get(name):
            columns[f"{name} [{units.label(quantity)}]"] = table[name] / units.factor(quantity)
        else:
            columns["time [s]" if name == "time" else name] = table[name]
    return pd.DataFrame(columns)


def table_lines(table: pd.DataFrame, units: Units) -> Iterator[str]:
    """Spell a table of SI values as CSV, in the file's units."""
    return _lines(in_file_units(table, units))


def _lines(table: pd.DataFrame) -> Iterator[str]:
    yield csv_line(table.columns)
    yield from map(csv_line, table.itertuples(index=False, name=None))
