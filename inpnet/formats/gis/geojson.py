"""GeoJSON: one collection of features, each naming its layer, and the plain tables beside them."""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import isfinite
from typing import Any

from inpnet.errors import InpnetError
from inpnet.formats.files import decode, read_bytes, write_bytes
from inpnet.formats.gis.layer import (
    LINE,
    POINT,
    VERSION,
    Dataset,
    Layer,
    Point,
    check_version,
    plain_tables,
)
from inpnet.formats.gis.projection import WGS84, could_be_degrees, heights_in_metres, seems_degrees
from inpnet.json_text import to_json

_Feature = tuple[dict[str, Any], list[list[Point]]]  # its properties and its parts


def write_geojson(dataset: Dataset, name: str) -> None:
    """Write a feature to a line, so that an edit to the model is a small edit to the file."""
    rest = {
        "version": VERSION,
        "crs": dataset.model_crs,
        "tables": {layer.name: layer.fields for layer in dataset.layers if not layer.geometry},
        "originals": [[*new, *old] for new, old in dataset.originals.items()],
    }
    encode = partial(to_json, ensure_ascii=False)
    features = ",\n".join(encode(f) for layer in dataset.layers for f in _features(layer))
    members = f'"features": [\n{features}\n],\n"inpnet": {encode(rest)}'
    text = f'{{"type": "FeatureCollection",\n{members}}}\n'
    write_bytes(name, text.encode(errors="backslashreplace"))


def _features(layer: Layer) -> Iterator[dict[str, Any]]:
    for row, shape in enumerate(layer.shapes):
        properties = {field: cells[row] for field, cells in layer.fields.items()}
        geometry = None
        if shape:
            coordinates = shape[0] if layer.geometry == POINT else shape
            geometry = {"type": layer.geometry, "coordinates": coordinates}
        properties = {"layer": layer.name} | properties
        yield {"type": "Feature", "properties": properties, "geometry": geometry}


def read_geojson(name: str, encoding: str | None) -> Dataset:
    decoded = decode(read_bytes(name), name, encoding)
    document, dataset = _load(decoded.text, name), Dataset([])
    if decoded.guessed:
        guess = f"{name} is not UTF-8, and was read as {decoded.encoding}."
        dataset.warnings.append(f"{guess} If its text looks wrong, give its encoding.")
    found: list[tuple[str, str | None, _Feature]] = []
    ignored = 0
    for number, feature in enumerate(document["features"], 1):
        place = f"{name}, feature {number}"
        try:
            geometry, shape = _shape(feature.get("geometry"))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise InpnetError(f"{place} is not a GeoJSON feature with valid coordinates.") from None
        if not isinstance(properties := feature.get("properties") or {}, dict):
            raise InpnetError(f'{place}: its "properties" must be like {{"id": "P1"}}.')
        if geometry == POINT and len({part[0][:2] for part in shape}) > 1:
            raise InpnetError(f"{place} has separate parts. Split it into single parts.")
        if geometry not in (POINT, LINE, None):
            ignored += 1
            continue
        if "id" in feature and "id" not in map(str.lower, properties):
            properties["id"] = feature["id"]
        found.append((str(properties.pop("layer", None) or ""), geometry, (properties, shape)))
    dataset.layers = _layers(found, name)
    if ignored:
        dataset.warnings.append(f"{name}: {ignored} features are not points or lines. Left out.")
    try:
        _read_members(document, dataset, name)
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise InpnetError(f'{name}: its "inpnet" or "crs" member is damaged.') from None
    if dataset.crs:
        dataset.layers = [heights_in_metres(layer, dataset.crs) for layer in dataset.layers]
    return dataset


def _load(text: str, name: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InpnetError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InpnetError(f"{name} is nested too deeply, or has too long a number.") from None
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        raise InpnetError(f'{name} is not a GeoJSON FeatureCollection: it lists no "features".')
    return document


def _shape(geometry: Any) -> tuple[str | None, list[list[Point]]]:
    if not geometry or geometry.get("coordinates") == []:
        return None, []
    kind = geometry["type"].removeprefix("Multi")
    if kind not in (POINT, LINE):
        return kind, []
    parts = geometry["coordinates"] if kind != geometry["type"] else [geometry["coordinates"]]
    lines = [[part] if kind == POINT else part for part in parts]
    return kind, [[_point(position) for position in line] for line in lines]


def _point(position: Any) -> Point:
    x, y, *rest = position
    if not (isfinite(x) and isfinite(y)) or isinstance(x, bool) or isinstance(y, bool):
        raise ValueError
    heights = (float(z) for z in rest[:1] if isinstance(z, int | float) and isfinite(z))
    return float(x), float(y), *heights


def _layers(found: list[tuple[str, str | None, _Feature]], path: str) -> list[Layer]:
    """A feature with no shape keeps its place among the others of its layer."""
    usual = {name: geometry for name, geometry, _ in found if name and geometry}
    groups = defaultdict(list)
    for name, geometry, feature in found:
        groups[name, geometry or usual.get(name)].append(feature)
    return [_layer(*key, features, path) for key, features in groups.items()]


def _layer(name: str, geometry: str | None, features: list[_Feature], path: str) -> Layer:
    names = dict.fromkeys(field for properties, _ in features for field in properties)
    fields = {field: [properties.get(field) for properties, _ in features] for field in names}
    layer = Layer(name, geometry, fields)
    layer.set_parts([parts for _, parts in features], path)
    return layer


def _read_members(document: dict[str, Any], dataset: Dataset, name: str) -> None:
    rest = document.get("inpnet")
    if rest is not None:
        check_version(rest["version"], name)
        dataset.layers += plain_tables(rest["tables"])
        dataset.model_crs = str(rest["crs"]) if rest.get("crs") else None
        dataset.originals = {_point(p[:2]): _point(p[2:4]) for p in rest.get("originals", ())}
    if document.get("crs"):  # dropped from the standard in 2016, but GIS programs still write it
        dataset.crs = str(document["crs"]["properties"]["name"])
    elif dataset.model_crs or (rest is None and seems_degrees(dataset.layers)):
        dataset.crs = WGS84
    elif rest is None and could_be_degrees(dataset.layers):
        dataset.warnings.append(
            f"{name} is taken to be on a local grid, since in degrees most of its lines would be "
            f'over 20 km long. If it is in longitude and latitude, give the crs "{WGS84}".'
        )
