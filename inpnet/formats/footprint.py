"""Which files a model's name stands for, since a folder or a shapefile is several."""

import os
from collections.abc import Iterable
from pathlib import Path

from inpnet.formats import format_to_read, format_to_write
from inpnet.formats.gis.paths import SHAPEFILE_PARTS, database_logs
from inpnet.formats.gis.titles import split_title
from inpnet.formats.tables.aliases import COLUMNS, MIXED_SHEETS, sheet_name
from inpnet.model.schema import LINK_TABLES, NODE_TABLES

_SIDECAR = ".inpnet.json"


def files_of_model(path: Path) -> list[Path]:
    """List every file that writing a model under this name may replace or remove."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        layers = (table.name for table in (*NODE_TABLES, *LINK_TABLES) if table.name != "pipes")
        stems = path.stem, *(f"{path.stem}_{layer}" for layer in layers)
        endings = *SHAPEFILE_PARTS, *map(str.upper, SHAPEFILE_PARTS), path.suffix
        parts = (path.with_name(stem + ending) for stem in stems for ending in endings)
        return [*parts, path.with_suffix(_SIDECAR)]
    if suffix == ".gpkg":
        return [path, *database_logs(_real(path))]
    if format_to_write(str(path)).writer == "tables" and suffix != ".xlsx":
        return [path / f"{name}.csv" for name in COLUMNS if name not in MIXED_SHEETS]
    return [path]


def find_part_of_model(files: Iterable[Path], model: Path) -> Path | None:
    """Return the first of these that is a file of the model, or would be read as one."""
    folder = model if model.is_dir() else model.parent
    parts = [model, *(file for file in _listing(folder) if _is_named_as_part(file.name, model))]
    if model.suffix.lower() == ".gpkg":
        parts += database_logs(_real(model))
    for file in files:
        if any(is_same_file(file, part) for part in parts):
            return file
        for place in file, _real(file):
            if is_same_file(place.parent, folder) and _is_named_as_part(place.name, model):
                return file
    return None


def is_same_file(one: Path, other: Path) -> bool:
    """See through symbolic links, hard links, and a file system that ignores case."""
    try:
        return _real(one).samefile(other)
    except (OSError, ValueError):
        return False


def _is_named_as_part(name: str, model: Path) -> bool:
    file = Path(name)
    suffix = file.suffix.lower()
    if model.suffix.lower() == ".shp":
        if name.lower().endswith(_SIDECAR):
            return bool(_set_names(name[: -len(_SIDECAR)]) & _set_names(model.stem))
        return suffix in SHAPEFILE_PARTS and bool(_set_names(file.stem) & _set_names(model.stem))
    if format_to_read(str(model)).reader == "tables" and model.suffix.lower() != ".xlsx":
        return suffix in (".csv", ".tsv") and sheet_name(file.stem) is not None
    return False


def _set_names(stem: str) -> set[str]:
    """Name the sets that a shapefile may be in: town_tanks is a layer of town, or a set."""
    names = {stem.casefold(), split_title(stem)[1]}
    prefix, _, layer = stem.casefold().rpartition("_")
    return names | {prefix} if sheet_name(layer) else names


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _listing(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:  # which the reader will explain
        return []
