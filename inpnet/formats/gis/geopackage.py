"""GeoPackage: a layer for each kind of element, and a plain table for each other part."""

import shutil
from pathlib import Path

from inpnet.errors import InpnetError, name_some
from inpnet.extras import require
from inpnet.formats.files import read_bytes, replacing
from inpnet.formats.gis.database import (
    SIGNATURE,
    absorb_logs,
    drop_layers,
    is_database,
    opened,
    table_names,
)
from inpnet.formats.gis.layer import VERSION, Dataset, Layer, check_version
from inpnet.formats.gis.ogr import blaming, read_layer, write_layer
from inpnet.formats.gis.paths import database_logs, reachable, scratch_folder
from inpnet.formats.gis.projection import add_layer
from inpnet.formats.tables.aliases import COLUMNS, sheet_name

_ABOUT = "inpnet"


def write_geopackage(dataset: Dataset, name: str) -> None:
    """Replace the model in a copy of the file, which then takes its place."""
    about = Layer(_ABOUT, None, {"version": [str(VERSION)]})
    with replacing(name) as scratch, scratch_folder() as folder:
        target, draft = Path(name).resolve(), folder / "draft.gpkg"
        kept = _copy_without_model(target, draft, name) if is_database(target) else set()
        with blaming(f"{name} cannot be written"):
            for layer in (*dataset.layers, about):
                # Older GIS programs warn of any later version of the format.
                options = {"VERSION": "1.2"}
                write_layer(layer, draft, dataset.crs, driver="GPKG", dataset_options=options)
        with opened(draft, name) as database:
            if kept - table_names(database):  # pyogrio starts afresh if it cannot open a file
                raise InpnetError(f"{name} cannot be written: GDAL cannot add layers to it.")
        shutil.copyfile(draft, scratch)
        for log in database_logs(target):  # SQLite would apply it to the new file
            log.unlink(missing_ok=True)


def _copy_without_model(target: Path, draft: Path, name: str) -> set[str]:
    """Copy all that is the user's own, and return the names of its tables."""
    with opened(target, name) as original, opened(draft, name) as copy:
        absorb_logs(original)
        tables = table_names(original)
        if "gpkg_contents" not in tables:
            raise InpnetError(f"{name} is a database, but not a GeoPackage. Choose another name.")
        ours = tables & {*COLUMNS, _ABOUT} - {"nodes", "links"} if _ABOUT in tables else set()
        if rivals := sorted(filter(sheet_name, tables - ours)):
            raise InpnetError(
                f"{name} already has layers that inpnet did not write, which would be replaced or "
                f"read as part of this model: {name_some(rivals)}. Choose another name."
            )
        original.backup(copy)
        drop_layers(copy, ours)
        return table_names(copy)


def read_geopackage(name: str) -> Dataset:
    if not read_bytes(name).startswith(SIGNATURE):
        raise InpnetError(f"{name} is not a GeoPackage.")
    dataset = Dataset([])
    with reachable(Path(name)) as path, blaming(f"{name} cannot be read"):
        titles = [title for title, _ in require("pyogrio", "gis").list_layers(str(path))]
        for title in titles:
            if _ABOUT in titles and title not in (_ABOUT, "layer_styles") and not sheet_name(title):
                # The user's own layer, whose shapes and coordinate system are no concern of ours.
                dataset.warnings.append(f"{name}: ignored the layer {name_some([title])}.")
                continue
            place = f'{name}, layer "{title}"'
            layer, crs = read_layer(path, title, place, layer=title)
            if layer is not None and title == _ABOUT:
                check_version(next(iter(layer.fields.get("version", ())), None), name)
            elif title != "layer_styles":  # where QGIS saves colours
                add_layer(dataset, layer, crs, place)
    return dataset
