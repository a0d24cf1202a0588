"""Coordinate systems, by way of pyproj."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from math import cos, dist, radians
from statistics import median
from typing import Any

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats.gis.layer import LINE, Dataset, Layer, Point, all_points

WGS84 = "EPSG:4326"
_WGS84_NAMES = WGS84, "OGC:CRS84", "URN:OGC:DEF:CRS:OGC:1.3:CRS84", "URN:OGC:DEF:CRS:EPSG::4326"
_DEGREE = 111_195.0  # m of latitude
_LONG_LINE = 0.2  # degrees, or 22 km: no network's usual line is longer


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


def seems_degrees(layers: list[Layer]) -> bool:
    """Tell longitude and latitude from a small site grid, by how long the lines would be."""
    lines = [shape for x in layers if x.geometry == LINE for shape in x.shapes if shape]
    spans = [max(dist(line[0][:2], point[:2]) for point in line) for line in lines]
    return could_be_degrees(layers) and median(spans or [0]) < _LONG_LINE


def is_geographic(crs: str) -> bool:
    return _is_wgs84(crs) or bool(parse_crs(crs).is_geographic)


def is_site_grid(crs: str) -> bool:
    """Tell whether a coordinate system has no known place on the earth."""
    return not _is_wgs84(crs) and parse_crs(crs).geodetic_crs is None


def settle_crs(dataset: Dataset, name: str) -> None:
    """Judge by its coordinates a file from elsewhere that names no system, or a wrong one."""
    if not all_points(dataset.layers):
        return
    if dataset.crs and is_geographic(dataset.crs):
        if any(abs(x) > 400 or abs(y) > 100 for x, y in all_points(dataset.layers)):  # or grads
            dataset.crs = None
            dataset.warnings.append(
                f"{name} is marked as longitude and latitude, but its coordinates are too large "
                "for that. The mark is ignored."
            )
    elif not dataset.crs and seems_degrees(dataset.layers):
        dataset.crs = WGS84
        dataset.warnings.append(
            f"{name} names no coordinate system, and is taken to be in longitude and latitude. "
            "If it is not, give its crs."
        )


def metres_per_unit(points: list[Point], crs: str | None, name: str) -> tuple[float, float]:
    """Return the ground covered by one unit of x and of y, in the middle of the map."""
    if not crs or not points:
        return 1.0, 1.0
    x, y = (median(values) for values in zip(*points, strict=True))
    if _is_wgs84(crs):  # which needs no extra
        return _DEGREE * cos(radians(y)), _DEGREE
    step = 1e-5 if is_geographic(crs) else 1.0
    east, north = length_on_ground([[(x, y), (x + step, y)], [(x, y), (x, y + step)]], crs, name)
    return east / step, north / step


def heights_in_metres(layer: Layer, crs: str) -> Layer:
    """Z is in the unit of the system's vertical axis, else in that of its grid, else in m."""
    if _is_wgs84(crs) or not any(len(point) > 2 for shape in layer.shapes for point in shape):
        return layer
    axes = parse_crs(crs).axis_info
    metres = 1.0 if len(axes) < 3 and is_geographic(crs) else axes[-1].unit_conversion_factor
    return _mapped(layer, lambda point: (*point[:2], *(metres * z for z in point[2:])))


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
    return [_mapped(layer, lambda point: moves[point[:2]] + point[2:]) for layer in layers]


def _mapped(layer: Layer, move: Callable[[Point], Point]) -> Layer:
    shapes = [[*map(move, shape)] for shape in layer.shapes]
    more = {row: [[*map(move, p)] for p in parts] for row, parts in layer.more_parts.items()}
    return replace(layer, shapes=shapes, more_parts=more)


def add_layer(dataset: Dataset, layer: Layer | None, crs: str | None, place: str) -> None:
    """Add a layer that was read, in the coordinate system of the first that has one."""
    if layer is None:
        dataset.warnings.append(f"{place} is not points or lines. Left out.")
        return
    if crs and "Undefined" not in crs:  # GeoPackage's name for having none
        dataset.crs = dataset.crs or crs
        layer = heights_in_metres(layer, crs)
        if crs != dataset.crs:
            [layer] = moved([layer], projection(all_points([layer]), crs, dataset.crs, place))
    dataset.layers.append(layer)


def length_on_ground(lines: list[list[Point]], crs: str | None, name: str) -> list[float]:
    """Return lengths in m, or in the map's own unit if it has no coordinate system."""
    if not crs or is_site_grid(crs):
        metres = parse_crs(crs).axis_info[0].unit_conversion_factor if crs else 1.0
        return [metres * sum(dist(a[:2], b[:2]) for a, b in pairwise(line)) for line in lines]
    degrees = projection([point[:2] for line in lines for point in line], crs, WGS84, name)
    earth = require("pyproj", "gis").Geod(ellps="WGS84")
    return [earth.line_length(*zip(*(degrees[p[:2]] for p in line), strict=True)) for line in lines]
