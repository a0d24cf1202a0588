"""Giving drawn features what a network needs: IDs, and a node at each end of each line."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from inpnet.errors import name_some
from inpnet.formats.gis.layer import POINT, Layer, Point
from inpnet.formats.tables.aliases import MEANINGS
from inpnet.formats.tables.headers import plain, split_header
from inpnet.formats.tables.sheet import cell_text, is_blank

_REACH = 1e-5  # how far a line's end may miss its node, as a share of the map's size


def field_for(layer: Layer, column: str) -> str:
    """Return the field that holds a column, under whatever name, or else the column's name."""
    words = {field: split_header(field)[0] for field in layer.fields}
    exact = (field for field, word in words.items() if word == plain(column))
    meant = (field for field, word in words.items() if MEANINGS[layer.name].get(word) == column)
    return next(exact, None) or next(meant, column)


def fill(layer: Layer, column: str) -> list[Any]:
    """Return a column's cells, to be filled in. It is added if the layer lacks it."""
    return layer.fields.setdefault(field_for(layer, column), [None] * len(layer))


def give_ids(layers: list[Layer], prefix: str) -> Iterator[str]:
    fresh, given = _unused_ids(layers, prefix), []
    for ids in [fill(layer, "id") for layer in layers]:
        for row in [row for row, id in enumerate(ids) if is_blank(id)]:
            ids[row] = next(fresh)
            given.append(ids[row])
    if given:
        yield f"features with no ID were named {name_some(given)}."


def connect(nodes: list[Layer], links: list[Layer]) -> tuple[Layer, list[str]]:
    """Fill in the ends that links do not name. Return the junctions that this takes, and warnings.

    An end that is named stands, since moving a point in a GIS leaves its lines behind.
    """
    places = {
        cell_text(id): shape[0]
        for layer in nodes
        for id, shape in zip(fill(layer, "id"), layer.shapes, strict=True)
        if shape
    }
    occupied = set(places.values())
    unnamed: list[tuple[list[Any], int, Point]] = []
    astray: dict[str, None] = {}
    for layer in links:
        ids, starts, ends = (fill(layer, column) for column in ("id", "start", "end"))
        for row, line in enumerate(layer.shapes):
            start, end = places.get(cell_text(starts[row])), places.get(cell_text(ends[row]))
            if not line or (line[0], line[-1]) == (start, end):
                continue
            if line[0] == end or line[-1] == start:
                line.reverse()
            for cells, point, place in ((starts, line[0], start), (ends, line[-1], end)):
                if is_blank(cells[row]):
                    unnamed.append((cells, row, point))
                elif point != place and point in occupied:
                    astray[cell_text(ids[row])] = None

    found = _nearest(places, [point for *_, point in unnamed])
    fresh = _unused_ids(nodes, "N")
    added = {point: next(fresh) for point, id in found.items() if id is None}
    for cells, row, point in unnamed:
        cells[row] = found[point] or added[point]
    warnings = []
    if added:
        warnings.append(
            f"added junctions where lines end at no point: {name_some(added.values())}."
        )
    if astray:
        warnings.append(
            f"lines are drawn to other nodes than their start and end: {name_some(astray)}. "
            "Empty those fields to go by the drawing."
        )
    return Layer("junctions", POINT, {"id": list(added.values())}, [[p] for p in added]), warnings


def _nearest(places: dict[str, Point], points: list[Point]) -> dict[Point, str | None]:
    if not places or not points:
        return dict.fromkeys(points)
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    ids, positions = [*places, None], list(places.values())
    reach = _REACH * np.ptp(positions + points, axis=0).max()
    _, rows = KDTree(positions).query(points, distance_upper_bound=reach or np.inf)
    return {point: ids[row] for point, row in zip(points, rows, strict=True)}


def _unused_ids(layers: list[Layer], prefix: str) -> Iterator[str]:
    taken = {id for layer in layers for id in fill(layer, "id")}
    return (id for number in count(1) if (id := f"{prefix}{number}") not in taken)
