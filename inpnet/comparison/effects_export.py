"""The effects of a change as CSV files, a workbook, JSON or GIS layers, in file units."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.comparison.effects import MEASURES, Effects
from inpnet.errors import InpnetError, name_some, warn_caller
from inpnet.formats import write
from inpnet.formats.files import write_bytes
from inpnet.formats.footprint import files_of_model
from inpnet.formats.gis.attributes import Attributes
from inpnet.formats.tables.csv import csv_line, write_csv_folder
from inpnet.formats.tables.headers import with_unit
from inpnet.json_text import to_json
from inpnet.model.result_schema import table_in_file_units

FORMAT_VERSION = 1
GIS_SUFFIXES = ".gpkg", ".geojson", ".shp"
# Not pressure.csv or tanks.csv, which are files of a run's results and of a model.
_FILES = {name: f"{name}_effects.csv" for name in MEASURES}


def files_of_effects(path: Path) -> list[Path]:
    """List every file that saving under this name may write."""
    suffix = _suffix(path)
    if suffix in GIS_SUFFIXES:
        return files_of_model(path)
    return [path] if suffix else [path / name for name in _FILES.values()]


def converted(effects: Effects, name: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return a table in the first model's units, and the unit of each column that has one."""
    table, units = getattr(effects, name), effects._before.units
    table, labels = table_in_file_units(table, units, quantities=MEASURES[name])
    return table, labels | ({"time": "s"} if "time" in table else {})


def effects_document(effects: Effects) -> dict[str, Any]:
    """Return each table's units and rows, for JSON."""
    document = {}
    for name in MEASURES:
        table, labels = converted(effects, name)
        document[name] = {"units": labels, "rows": _plain(table.reset_index()).to_dict("records")}
    return document


def save_effects(effects: Effects, name: str | os.PathLike[str], crs: str | None) -> None:
    if not isinstance(name, str | os.PathLike):
        raise InpnetError(f"Expected the path of a file, not {type(name).__name__}.")
    path = Path(name)
    suffix = _suffix(path)
    if suffix in GIS_SUFFIXES:
        _save_layers(effects, path, crs)
    elif crs is not None:
        raise InpnetError('"crs" has no effect except on a GIS file. Leave it out.')
    elif suffix == ".json":
        document = {"format_version": FORMAT_VERSION, **effects_document(effects)}
        write_bytes(str(path), f"{to_json(document, indent=1)}\n".encode())
    elif suffix == ".xlsx":
        from inpnet.formats.tables.xlsx import check_size, write_workbook

        grids = {name: _grid(effects, name) for name in MEASURES}
        check_size(str(path), {name: (len(g), len(g[0])) for name, g in grids.items()})
        write_workbook(str(path), {name: (grid[0], grid[1:]) for name, grid in grids.items()})
    else:
        files = {file: map(csv_line, _grid(effects, name)) for name, file in _FILES.items()}
        write_csv_folder(path, files, "effects")


def _suffix(path: Path) -> str:
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix in (".xlsx", ".json", *GIS_SUFFIXES):
        return suffix
    if suffix[1:].isalpha():
        raise InpnetError(
            f"The effects cannot be saved as {path}. End the name in .xlsx, .json, "
            f"{', '.join(GIS_SUFFIXES)}, or name a folder for CSV files."
        )
    return ""


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype(object).where(table.notna(), None)


def _headed(effects: Effects, name: str) -> pd.DataFrame:
    table, labels = converted(effects, name)
    return _plain(table).rename(columns={n: with_unit(n, unit) for n, unit in labels.items()})


def _grid(effects: Effects, name: str) -> list[list[Any]]:
    table = _headed(effects, name).reset_index()
    return [list(table.columns), *table.to_numpy().tolist()]


def _save_layers(effects: Effects, path: Path, crs: str | None) -> None:
    tables = {name: _headed(effects, name) for name in MEASURES}
    fields = Attributes(
        junctions=[tables["pressure"]],
        tanks=[tables["tanks"]],
        pipes=[tables["flow"]],
        valves=[tables["flow"]],
        pumps=[tables["flow"], tables["energy"].drop(columns="presence")],
    )
    units = effects._before.units
    pressure = units.pressure or units.usual_pressure
    write(effects._after, path, units=units.flow, pressure_units=pressure, crs=crs, results=fields)
    removed = [id for t in tables.values() for id in t.index[t["presence"] == "removed"]]
    if removed:
        lost = name_some(list(dict.fromkeys(removed)))
        advice = "Save a workbook or CSV files to list them too."
        warn_caller([f"{path}: the layers are the second model's, so they lack {lost}. {advice}"])
