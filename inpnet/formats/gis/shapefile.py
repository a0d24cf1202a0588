"""Shapefiles: town.shp for pipes, town_tanks.shp and so on, and a sidecar for all else."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from inpnet.errors import InpnetError, name_some
from inpnet.formats.file_sets import FileSet, marker_in, replacing_together, require_finished
from inpnet.formats.files import decode, read_bytes, writable_target
from inpnet.formats.gis.layer import VERSION, Dataset, Layer, check_version, plain_tables
from inpnet.formats.gis.ogr import blaming, read_layer, write_layer
from inpnet.formats.gis.paths import scratch_folder, shapefile_parts
from inpnet.formats.gis.projection import add_layer
from inpnet.formats.gis.titles import companions, shapefiles_beside
from inpnet.formats.tables.aliases import sheet_name
from inpnet.json_text import to_json
from inpnet.model.schema import LINK_TABLES, NODE_TABLES

_LAYERS = (*(table.name for table in (*NODE_TABLES, *LINK_TABLES)), "nodes")
_SIGNATURE = b"\0\0\x27\x0a"
_LONGEST_NAME = 10
_FULL_NAMES = {
    name[:_LONGEST_NAME]: name for table in (*NODE_TABLES, *LINK_TABLES) for name in table.columns
}
_LONGEST_TEXT = 254  # bytes
_DECIMALS = 15
_LARGEST_NUMBER = 1e22


def write_shapefiles(dataset: Dataset, name: str) -> None:
    """Write every file aside, and only then put them all in place."""
    path = Path(name)
    sidecar: dict[str, Any] = {"version": VERSION, "fields": {}, "cells": {}, "tables": {}}
    with replacing_together(name, _marker(path)) as files, blaming(f"{name} cannot be written"):
        for layer in dataset.layers:
            if layer.geometry:
                fitted, sidecar["fields"][layer.name], sidecar["cells"][layer.name] = _fit(layer)
                _draft_shapefile(fitted, dataset.crs, _layer_path(path, layer.name), files)
            else:
                sidecar["tables"][layer.name] = layer.fields
        files.draft(_sidecar_path(path)).write_text(to_json(sidecar, indent=1), "ascii")


def _draft_shapefile(layer: Layer, crs: str | None, path: Path, files: FileSet) -> None:
    writable_target(path)
    with scratch_folder() as folder:
        write_layer(layer, folder / f"{layer.name}.shp", crs, driver="ESRI Shapefile")
        parts = {path.with_suffix(f.suffix): f for f in folder.iterdir() if f.suffix != ".shp"}
        parts[path] = folder / f"{layer.name}.shp"
        for target, part in parts.items():
            shutil.copyfile(part, files.draft(target))
    # A projection or an index left from an earlier export would be taken for this one's.
    for old in shapefile_parts(path):
        if not any(new.exists() and old.exists() and old.samefile(new) for new in parts):
            files.remove(old)


def _marker(path: Path) -> Path:
    return marker_in(path.parent, path.stem + ".shp")


def _require_finished(path: Path) -> None:
    """The sidecar may be missing, so go by the name alone."""
    stem, _, layer = path.stem.rpartition("_")
    for main in [path, path.with_stem(stem)] if stem and layer in _LAYERS else [path]:
        require_finished(main, _marker(main))


def _layer_path(path: Path, layer: str) -> Path:
    return path if layer == "pipes" else path.with_stem(f"{path.stem}_{layer}")


def _sidecar_path(path: Path) -> Path:
    return path.with_suffix(".inpnet.json")


def _fit(layer: Layer) -> tuple[Layer, dict[str, str], list[list[Any]]]:
    """Return what a .dbf file can hold, each field's full name, and the cells that were cut."""
    names: dict[str, str] = {}
    fields, cut = {}, []
    ids = next(iter(layer.fields.values()))
    for field, cells in layer.fields.items():
        short = stem = field.partition(" [")[0].replace("result_", "r_")[:_LONGEST_NAME]
        while short in names:
            short = f"{stem[: _LONGEST_NAME - 2]}{len(names)}"
        names[short], fields[short] = field, [_as_stored(cell) for cell in cells]
        rows = zip(ids, fields[short], cells, strict=True)
        cut += [[id, field, stored, cell] for id, stored, cell in rows if stored != cell]
    return replace(layer, fields=fields), names, cut


def _as_stored(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.encode(errors="replace")[:_LONGEST_TEXT].decode(errors="ignore").strip() or None
    if isinstance(cell, float):
        # A number has 24 characters, so a large one loses decimals that it cannot have anyway.
        return round(cell, _DECIMALS) if abs(cell) < _LARGEST_NUMBER else None
    return cell


def read_shapefiles(name: str, encoding: str | None) -> Dataset:
    _require_finished(Path(name))
    path, dataset = _main_path(Path(name)), Dataset([])
    parts = _layer_files(Path(name), path)
    for part, title in parts.items():
        if not read_bytes(part).startswith(_SIGNATURE):
            raise InpnetError(f"{part} is not a shapefile.")
        if not any(part.with_suffix(suffix).exists() for suffix in (".dbf", ".DBF")):
            raise InpnetError(f"{part} has no .dbf file beside it, and so no attributes.")
        with blaming(f"{part} cannot be read"):
            add_layer(dataset, *read_layer(part, title, str(part), encoding=encoding), str(part))
    if (sidecar := _sidecar_path(path)).exists():
        text = decode(read_bytes(sidecar), str(sidecar)).text
        try:
            _restore(dataset, json.loads(text), path)
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
            raise InpnetError(f"{sidecar} is damaged.") from None
    else:
        for layer in dataset.layers:
            layer.fields = {_FULL_NAMES.get(k.lower(), k): v for k, v in layer.fields.items()}
        if others := [file.name for file in shapefiles_beside(path) if file not in parts]:
            dataset.warnings.append(
                f"{name}: ignored the shapefiles {name_some(others, 20)}. To read one with it, "
                "name them alike, as in town_pipes.shp and town_valves.shp."
            )
    return dataset


def _layer_files(given: Path, main: Path) -> dict[Path, str]:
    """Return the shapefiles that make up the model, each with the name of its layer."""
    files = {_layer_path(main, title): title for title in _LAYERS}
    if not _sidecar_path(main).exists():
        if sheet_name(main.stem):  # like nodes.shp and pipes.shp
            files = {f: f.stem for f in shapefiles_beside(main) if sheet_name(f.stem)}
        files |= {file: file.stem for file in companions(given)}
    found = {file: title for file, title in files.items() if file.exists()}
    is_found = given.exists() and any(map(given.samefile, found))
    return found if is_found else found | {given: given.stem}


def _main_path(path: Path) -> Path:
    """Any one of a model's shapefiles stands for them all."""
    stem, _, layer = path.stem.rpartition("_")
    is_part = stem and layer in _LAYERS and layer != "pipes"
    return path.with_stem(stem) if is_part and not _sidecar_path(path).exists() else path


def _restore(dataset: Dataset, sidecar: dict[str, Any], path: Path) -> None:
    """Give back the full names, and the full values of cells that have not been edited since."""
    check_version(sidecar["version"], str(_sidecar_path(path)))
    layers = {layer.name: layer for layer in dataset.layers}
    dataset.layers = []
    for title, names in sidecar["fields"].items():
        if title not in layers:
            raise InpnetError(f"{_layer_path(path, title)} is part of the model, but is missing.")
        layer = layers[title]
        layer.fields = {names.get(short, short): cells for short, cells in layer.fields.items()}
        rows = {id: row for row, id in enumerate(layer.fields.get("id", ()))}
        for id, field, stored, cell in sidecar["cells"][title]:
            row, cells = rows.get(_as_stored(id)), layer.fields.get(field)
            if row is not None and cells and cells[row] == stored:
                cells[row] = cell
        dataset.layers.append(layer)
    dataset.layers += plain_tables(sidecar["tables"])
