"""Coordinate systems, by way of pyproj."""

from dataclasses import replace
from math import dist
from typing import Any

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats.gis.layer import Dataset, Layer, Point, all_points

WGS84 = "EPSG:4326"
_WGS84_NAMES = WGS84, "OGC:CRS84", "URN:OGC:DEF:CRS:OGC:1.3:CRS84", "URN:OGC:DEF:CRS:EPSG::4326"


def _is_wgs84(crs: str) -> bool:
    return crs.upper() in _WGS84_NAMES


def parse_crs(crs: str) -> Any:
    pyproj = require("pyproj", "gis")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InpnetError(
            f'"{crs}" is not a known coordinate system. Give one such as "EPSG:27700".'
        ) from None


def could_be_degrees(layers: list[Layer]) -> bool:
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in all_points(layers))


def to_wgs84(layers: list[Layer], crs: str, name: str) -> Dataset:
    moves = projection(all_points(layers), crs, WGS84, name)
    shifted = moved(layers, moves)
    if not could_be_degrees(shifted):
        raise InpnetError(f"{name}: the coordinates are off the map. Are they really in {crs}?")
    originals = {new: old for old, new in moves.items() if new != old}
    return Dataset(shifted, WGS84, crs, originals)


def in_model_crs(dataset: Dataset, crs: str | None, name: str) -> list[Layer]:
    """Return the layers in the `crs` given, or else in that of the model that they came from."""
    target = crs or dataset.model_crs
    if not target or not dataset.crs:
        return dataset.layers
    known = dataset.originals if target == dataset.model_crs else {}
    others = [point for point in all_points(dataset.layers) if point not in known]
    return moved(dataset.layers, known | projection(others, dataset.crs, target, name))


def projection(points: list[Point], source: str, target: str, name: str) -> dict[Point, Point]:
    """Return where each point lies in the target system."""
    if not points or source == target or (_is_wgs84(source) and _is_wgs84(target)):
        return {point: point for point in points}
    pyproj = require("pyproj", "gis")
    try:
        move = pyproj.Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
        x, y = move.transform(*map(list, zip(*points, strict=True)), errcheck=True)
    except pyproj.exceptions.ProjError as error:
        raise InpnetError(
            f"{name}: the coordinates cannot be projected from {source} to {target} ({error}). "
            f"Are they really in {source}?"
        ) from None
    return dict(zip(points, zip(x, y, strict=True), strict=True))


def moved(layers: list[Layer], moves: dict[Point, Point]) -> list[Layer]:
    return [
        replace(layer, shapes=[[moves[point] for point in shape] for shape in layer.shapes])
        for layer in layers
    ]


def add_layer(dataset: Dataset, layer: Layer | None, crs: str | None, place: str) -> None:
    """Add a layer that was read, in the coordinate system of the first that has one."""
    if layer is None:
        dataset.warnings.append(f"{place} is not points or lines. Left out.")
        return
    if crs and "Undefined" not in crs:  # GeoPackage's name for having none
        dataset.crs = dataset.crs or crs
        [layer] = moved([layer], projection(all_points([layer]), crs, dataset.crs, place))
    dataset.layers.append(layer)


def length_on_ground(lines: list[list[Point]], crs: str | None, name: str) -> list[float]:
    """Return lengths in m, or in the map's own unit if it has no coordinate system."""
    if not crs:
        return [sum(map(dist, line, line[1:])) for line in lines]
    degrees = projection([point for line in lines for point in line], crs, WGS84, name)
    earth = require("pyproj", "gis").Geod(ellps="WGS84")
    return [earth.line_length(*zip(*map(degrees.get, line), strict=True)) for line in lines]
