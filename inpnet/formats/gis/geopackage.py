"""GeoPackage: a layer for each kind of element, and a plain table for each other part."""

from pathlib import Path

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats.files import read_bytes, replacing
from inpnet.formats.gis.layer import VERSION, Dataset, Layer, check_version
from inpnet.formats.gis.ogr import blaming, read_layer, write_layer
from inpnet.formats.gis.projection import add_layer

_ABOUT = "inpnet"
_SIGNATURE = b"SQLite format 3\0"


def write_geopackage(dataset: Dataset, name: str) -> None:
    about = Layer(_ABOUT, None, {"version": [str(VERSION)]})
    with replacing(name) as scratch, blaming(f"{name} cannot be written"):
        for layer in (*dataset.layers, about):
            # Older GIS programs warn of any later version of the format.
            write_layer(
                layer, scratch, dataset.crs, driver="GPKG", dataset_options={"VERSION": "1.2"}
            )


def read_geopackage(name: str) -> Dataset:
    if not read_bytes(name).startswith(_SIGNATURE):
        raise InpnetError(f"{name} is not a GeoPackage.")
    dataset, path = Dataset([]), Path(name).absolute()
    with blaming(f"{name} cannot be read"):
        for title, _ in require("pyogrio", "gis").list_layers(str(path)):
            place = f'{name}, layer "{title}"'
            layer, crs = read_layer(path, title, place, layer=title)
            if layer is not None and title == _ABOUT:
                check_version(next(iter(layer.fields.get("version", ())), None), name)
            elif title != "layer_styles":  # where QGIS saves colours
                add_layer(dataset, layer, crs, place)
    return dataset
