"""A run's full results as CSV files, a workbook, JSON or Parquet, in the units of the model's file.

A series has a row for each report time and a column for each element, headed like `007 [psi]`.
The unit also keeps a spreadsheet from taking the ID for a number or a date.
"""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError, InpnetWarning
from inpnet.extras import require
from inpnet.formats.file_sets import marker_in, replacing_together
from inpnet.formats.files import replacing
from inpnet.formats.out_writer import write_out
from inpnet.formats.tables.csv import NUMBER, csv_line, write_csv_folder
from inpnet.formats.tables.headers import with_unit
from inpnet.hydraulics.system import FCV, PBV, PRV, PSV
from inpnet.json_text import to_json
from inpnet.model.result_schema import RESULTS, in_file_units, result_names, table_in_file_units
from inpnet.model.schema import VALVE_SETTING
from inpnet.results.to_out import is_partial
from inpnet.units import GALLON, Units

FORMAT_VERSION = 1
_ROW_GROUP = 1_000_000  # Parquet rows held in memory at once
# pyarrow opens no file with more than 100 MB under one key, and stores ours again in base 64.
_METADATA_BYTES = 74_000_000
_ROWS_MEASURED = 50_000  # at once
_VALVES_WITH_UNITS = {PRV: "PRV", PSV: "PSV", PBV: "PBV", FCV: "FCV"}
_TABLES = (
    "periods",
    "events",
    "warnings",
    "water_balance",
    "energy",
    "demand_charge",
    "mass_balance",
)
FILE_NAMES = tuple(f"{n}.csv" for n in (*RESULTS, *_TABLES))


@dataclass(frozen=True)
class Run:
    """What there is to save. Series are in SI; tables are in file units."""

    series: Mapping[str, pd.DataFrame]
    tables: Mapping[str, pd.DataFrame]
    units: Units
    quality_name: str
    quality_unit: str

    def label(self, name: str) -> str:
        return in_file_units(name, 0.0, self.units, self.quality_unit)[1] or name

    def converted(self, name: str, values: NDArray[Any]) -> NDArray[Any]:
        values = in_file_units(name, values, self.units)[0]
        return values if RESULTS[name].categories else values + 0.0  # never -0

    def headers(self, name: str) -> list[str]:
        label = self.label(name)
        return ["time [s]", *(f"{element} [{label}]" for element in self.series[name].columns)]

    def rows(self, name: str) -> Iterator[tuple[Any, ...]]:
        series = self.series[name]
        for time, row in zip(series.index.tolist(), series.to_numpy(), strict=True):
            yield time, *self.converted(name, row).tolist()


def write_results(results: Any, path: Path) -> None:
    """Write all that `Results` hold, by the path's suffix."""
    if suffix_of(path) == ".out":
        _write_binary(results, path)
        return
    units = results.units
    series = {name: getattr(results, name) for name in results._selection.quantities}
    series = {name: table for name, table in series.items() if table is not None}
    tables = {"warnings": results.warnings} if results._source else _solver_tables(results)
    tables |= {
        "energy": energy_in_file_units(results.energy, units),
        "demand_charge": pd.DataFrame({"cost": [results.demand_charge]}),
    }
    if results.mass_balance is not None:
        heading = f"{results.quality_name} [{mass_unit(results.quality_unit)}]"
        tables["mass_balance"] = results.mass_balance.rename_axis("term").reset_index(name=heading)
    check_destination(path, {name: frame.shape for name, frame in series.items()})
    tables = {name: _labelled(table, units) for name, table in tables.items()}
    run = Run(series, tables, units, results.quality_name, results.quality_unit)
    _WRITERS[suffix_of(path)](run, path)


def _solver_tables(results: Any) -> dict[str, pd.DataFrame]:
    return {
        "periods": results.periods.rename_axis("time").reset_index(),
        "events": events_in_file_units(results),
        "warnings": results.warnings,
        "water_balance": results.water_balance.rename_axis("term").reset_index(name="volume"),
    }


def _write_binary(results: Any, path: Path) -> None:
    losses = write_out(results._as_out(), path)
    if results._elements.has_leaks:
        losses.append(f"{path} has no place for the flow of leaks, which its demands leave out.")
    if is_partial(results):
        losses.append(f"{path} has NaN for the quantities, nodes and links that were not kept.")
    for message in losses:
        warnings.warn(message, InpnetWarning, stacklevel=4)  # the caller of Results.save


def suffix_of(path: Path) -> str:
    """Return the suffix that chooses the format, or "" for a folder of CSV files."""
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix in (*_WRITERS, ".out"):
        return suffix
    if suffix[1:].isalpha():
        raise InpnetError(
            f"Results cannot be saved as {path}. End the name in .xlsx, .json, .parquet or .out, "
            "or name a folder for CSV files."
        )
    return ""  # a folder such as run-1.5


def files_of_results(path: Path) -> list[Path]:
    """List every file that saving results under this name may write."""
    suffix = suffix_of(path)
    if suffix == ".parquet":
        return [path, *(_table_path(path, name) for name in _TABLES)]
    return [path] if suffix else [path / name for name in FILE_NAMES]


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
    write_csv_folder(path, files, "results")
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
        file.write(to_json({**_summary(run), "time": times}).removesuffix("}"))
        for name, series in run.series.items():
            file.write(f',\n"{name}": {{')
            for at, (element, values) in enumerate(zip(series, series.to_numpy().T, strict=True)):
                numbers = to_json(run.converted(name, values).tolist())
                file.write(f"{',' * bool(at)}\n{to_json(element)}: {numbers}")
            file.write("}")
        file.write("}\n")


def _write_parquet(run: Run, path: Path) -> None:
    """Put the small tables in the file's metadata, and any that do not fit in files beside it."""
    arrow, parquet = require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    apart = {name: _table_path(path, name) for name in _too_long_for_metadata(run.tables)}
    summary = _summary(replace(run, tables={n: t for n, t in run.tables.items() if n not in apart}))
    # pyarrow is handed open files, since it would take some paths for URLs.
    if not apart:
        with replacing(path) as scratch, scratch.open("wb") as file:
            _write_long_table(run, summary, file)
        return
    summary["files"] = {name: beside.name for name, beside in apart.items()}
    with replacing_together(path, marker_in(path.parent, path.name)) as together:
        with together.draft(path).open("wb") as file:
            _write_long_table(run, summary, file)
        for name, beside in apart.items():
            with together.draft(beside).open("wb") as file:
                table = arrow.Table.from_pandas(run.tables[name], preserve_index=False)
                parquet.write_table(table, file)


def _table_path(path: Path, name: str) -> Path:
    return path.with_name(f"{path.stem}.{name}{path.suffix}")


def _too_long_for_metadata(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    room = _METADATA_BYTES
    for name, table in sorted(tables.items(), key=lambda item: len(item[1])):
        size = 0
        for first in range(0, len(table), _ROWS_MEASURED):
            size += len(to_json(_plain_columns(table.iloc[first : first + _ROWS_MEASURED])))
            if size > room:
                yield name
                break
        else:
            room -= size


def _write_long_table(run: Run, summary: dict[str, Any], file: BinaryIO) -> None:
    """Write a row for each element and time."""
    arrow, parquet = require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    types = {"time": arrow.int64(), "element": arrow.string(), "id": arrow.string()}
    types |= {n: arrow.string() if RESULTS[n].categories else arrow.float64() for n in run.series}
    schema = arrow.schema(types, metadata={"inpnet": to_json(summary)})
    with parquet.ParquetWriter(file, schema) as writer:
        for block in _long_blocks(run):
            arrays = [
                arrow.array(block[name], kind, from_pandas=True)
                if name in block
                else arrow.nulls(len(block["id"]), kind)
                for name, kind in types.items()
            ]
            writer.write_table(arrow.table(arrays, schema=schema))


def _long_blocks(run: Run) -> Iterator[dict[str, NDArray[Any]]]:
    for element in "node", "link":
        if kept := {name: run.series[name] for name in result_names(element) if name in run.series}:
            index, ids = next(iter(kept.values())).axes
            step = max(_ROW_GROUP // max(len(ids), 1), 1)
            for span in (slice(first, first + step) for first in range(0, len(index), step)):
                times = index.to_numpy()[span]
                yield {
                    "time": times.repeat(len(ids)),
                    "element": np.full(len(times) * len(ids), element, object),
                    "id": np.tile(ids.to_numpy(object), len(times)),
                    **{n: run.converted(n, s.to_numpy()[span].ravel()) for n, s in kept.items()},
                }


_WRITERS = {
    "": _write_folder,
    ".xlsx": _write_workbook,
    ".json": _write_json,
    ".parquet": _write_parquet,
}


def _summary(run: Run) -> dict[str, Any]:
    units = {"time": "s"} | {
        name: run.label(name) for name in run.series if not RESULTS[name].categories
    }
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
    """Say whether the simulated quality was 0 everywhere, at all times."""
    balance = results.mass_balance
    if not results.quality_name or (balance is not None and balance.any()):
        return False
    return not results.quality.to_numpy().any()


def energy_in_file_units(energy: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Return a row for each pump, with energy per million gallons if the file's units are US."""
    if units.is_us:
        energy = energy.assign(kwh_per_m3=energy["kwh_per_m3"] * 1e6 * GALLON)
        energy = energy.rename(columns={"kwh_per_m3": "kwh_per_mgal"})
    return energy.rename_axis("pump").reset_index()


def events_in_file_units(results: Any) -> pd.DataFrame:
    """Return the events with each setting in file units, and a column that names that unit."""
    events, elements, units = results.events, results._elements, results.units
    kinds = elements.kind[elements.link_ids.get_indexer(events["link"])].tolist()
    quantities = [VALVE_SETTING.quantity_for(_VALVES_WITH_UNITS.get(kind, "")) for kind in kinds]
    events = events.assign(
        setting=events["setting"] / [units.factor(quantity) for quantity in quantities],
        unit=[units.label(quantity) for quantity in quantities],
    )
    events["unit"] = events["unit"].where(events["setting"].notna(), "")
    return events[["time", "link", "status", "setting", "unit", "cause"]]


def _series_lines(run: Run, name: str) -> Iterator[str]:
    yield csv_line(run.headers(name))
    # One format for a whole row is several times quicker than pandas' own writer.
    pattern = "%d" + f",{'%s' if RESULTS[name].categories else NUMBER}" * run.series[name].shape[1]
    for row in run.rows(name):
        yield (pattern % row).replace("nan", "") + "\r\n"


def _labelled(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    table, labels = table_in_file_units(table, units)
    return table.rename(columns={n: with_unit(n, u) for n, u in (labels | {"time": "s"}).items()})


def table_lines(table: pd.DataFrame, units: Units) -> Iterator[str]:
    """Format a table of SI values as CSV, in the file's units."""
    return _lines(_labelled(table, units))


def _lines(table: pd.DataFrame) -> Iterator[str]:
    yield csv_line(table.columns)
    yield from map(csv_line, table.itertuples(index=False, name=None))
