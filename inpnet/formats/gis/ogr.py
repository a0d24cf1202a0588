"""One layer to or from a file, by way of pyogrio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats.gis.layer import LINE, POINT, Layer, Point
from inpnet.formats.gis.paths import reachable
from inpnet.formats.gis.projection import parse_crs
from inpnet.model.schema import TABLES, Number

# By full and by shapefile name. An empty field must be numeric too, for what a GIS adds to it.
_NUMBER_FIELDS = {
    name
    for table in TABLES.values()
    for column in table
    if isinstance(column, Number)
    for name in (column.name, column.name[:10])
}


@contextmanager
def blaming(failure: str) -> Iterator[None]:
    errors = require("pyogrio", "gis").errors
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            warnings.filterwarnings("ignore", "Measured")
            yield
    except (errors.DataSourceError, errors.DataLayerError, errors.CRSError) as error:
        raise InpnetError(f"{failure}: {str(error).split(';')[0].rstrip('.')}.") from None
    except UnicodeError:
        raise InpnetError(f"{failure}: its text is not in the encoding expected.") from None


def write_layer(layer: Layer, path: Path, crs: str | None, **options: Any) -> None:
    require("pyogrio", "gis").raw.write(
        str(path),
        _encode_shapes(layer) if layer.geometry else None,
        [_as_array(field, cells) for field, cells in layer.fields.items()],
        list(layer.fields),
        layer=layer.name,
        geometry_type=layer.geometry,
        crs=parse_crs(crs).to_wkt() if crs and layer.geometry else None,
        encoding="UTF-8",
        **options,
    )


def read_layer(
    path: Path, name: str, place: str, **options: Any
) -> tuple[Layer | None, str | None]:
    """Return a layer and its coordinate system. A layer of polygons is None."""
    with reachable(path) as source:
        pyogrio = require("pyogrio", "gis")
        about, keys, encoded, columns = pyogrio.raw.read(
            str(source), return_fids=True, datetime_as_string=True, **options
        )
        key = pyogrio.read_info(str(source), **options)["fid_column"] if len(keys) else ""
    fields = {
        str(field): [None if cell != cell else cell for cell in cells.tolist()]
        for field, cells in zip(about["fields"], columns, strict=True)
    }
    if key and key != "fid":  # GDAL does not count a primary key among the fields
        fields = {key: keys.tolist()} | fields
    if encoded is None:
        return Layer(name, None, fields), None
    shapely = require("shapely", "gis")
    geometries = shapely.from_wkb(encoded, on_invalid="ignore")
    dimensions = set(shapely.get_dimensions(geometries).tolist()) - {-1}
    if 2 in dimensions:
        return None, None
    if len(dimensions) > 1:
        raise InpnetError(f"{place} mixes points and lines. Put them in separate layers.")
    layer = Layer(name, LINE if 1 in dimensions else POINT, fields)
    layer.set_parts(_decode_shapes(geometries), place)
    return layer, about["crs"]


def _as_array(field: str, cells: list[Any]) -> NDArray[Any]:
    """A field has one type, so numbers that stand among text become text."""
    given = [cell for cell in cells if cell is not None]
    is_declared = field.partition(" [")[0] in _NUMBER_FIELDS
    if (given or is_declared) and all(
        isinstance(cell, Real) and not isinstance(cell, bool) for cell in given
    ):
        return np.array(cells, float)
    if cut := [cell for cell in given if "\0" in str(cell)]:  # where GDAL would end it
        raise InpnetError(f"A GIS file cannot hold the NUL character in {field} {cut[0]!r}.")
    return np.array([None if cell is None else str(cell) for cell in cells], object)


def _encode_shapes(layer: Layer) -> NDArray[Any]:
    shapely = require("shapely", "gis")
    geometries = np.full(len(layer.shapes), None, object)
    if points := [point for shape in layer.shapes for point in shape]:
        owners = np.repeat(np.arange(len(geometries)), list(map(len, layer.shapes)))
        make = shapely.points if layer.geometry == POINT else shapely.linestrings
        make(points, indices=owners, out=geometries)
    return shapely.to_wkb(geometries)


def _decode_shapes(geometries: NDArray[Any]) -> list[list[list[Point]]]:
    """Return the parts of each feature."""
    shapely = require("shapely", "gis")
    parts, owners = shapely.get_parts(geometries, return_index=True)
    points, part_numbers = shapely.get_coordinates(parts, include_z=True, return_index=True)
    lines: list[list[Point]] = [[] for _ in parts]
    for number, x, y, z in zip(part_numbers.tolist(), *points.T.tolist(), strict=True):
        if isfinite(x) and isfinite(y):
            lines[number].append((x, y, z) if isfinite(z) else (x, y))
    features: list[list[list[Point]]] = [[] for _ in geometries]
    for row, line in zip(owners.tolist(), lines, strict=True):
        features[row].append(line)
    return features
