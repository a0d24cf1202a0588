"""From a network to layers: its sheets, with coordinates and vertices turned into shapes."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Any

from inpnet.errors import InpnetError, name_some
from inpnet.formats.gis.layer import LINE, POINT, Layer, Point
from inpnet.formats.tables.writer import to_sheets
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES


def to_layers(network: Network) -> list[Layer]:
    """Whatever no shape can hold, such as the vertices of a link with no ends, stays in fields."""
    sheets: dict[str, dict[str, list[Any]]] = {
        name: dict(zip(sheet.headers, sheet.columns, strict=True))
        for name, sheet in to_sheets(network).items()
    }
    for name, fields in sheets.items():
        _refuse_overflow(name, fields)
    layers = [_points(table.name, sheets.pop(table.name)) for table in NODE_TABLES]
    places = {
        id: shape[0]
        for layer in layers
        for id, shape in zip(layer.fields["id"], layer.shapes, strict=True)
        if shape
    }
    bends: dict[str, list[Point]] = defaultdict(list)
    for link, x, y in zip(*sheets["vertices"].values(), strict=True):
        bends[link].append((x, y))
    layers += [_lines(t.name, sheets.pop(t.name), places, bends) for t in LINK_TABLES]
    rest = [(link, *point) for link, points in bends.items() for point in points]
    sheets["vertices"] = {
        name: [row[at] for row in rest] for at, name in enumerate(sheets["vertices"])
    }
    tables = (Layer(name, None, fields) for name, fields in sheets.items())
    return layers + [table for table in tables if len(table)]


def undrawn(layers: list[Layer]) -> Iterator[str]:
    nodes = (layer for layer in layers if layer.geometry == POINT)
    shapes = (
        pair for layer in nodes for pair in zip(layer.fields["id"], layer.shapes, strict=True)
    )
    if ids := [id for id, shape in shapes if not shape]:
        yield f"nodes with no coordinates are kept, but not drawn: {name_some(ids)}."
    links = {id for layer in layers if layer.geometry == LINE for id in layer.fields["id"]}
    routes = (id for layer in layers if layer.name == "vertices" for id in layer.fields["link"])
    if ids := [id for id in dict.fromkeys(routes) if id not in links]:
        yield f"the vertices of {name_some(ids)} are kept, but not drawn: there is no such link."


def _refuse_overflow(table: str, fields: dict[str, list[Any]]) -> None:
    """A change of units may take a number past the largest, and it would be read as empty."""
    for field, cells in fields.items():
        if inf in cells or -inf in cells:
            rows = zip(next(iter(fields.values())), cells, strict=True)
            ids = name_some(id for id, cell in rows if cell in (inf, -inf))
            raise InpnetError(f'In {table}, "{field}" of {ids} is too large to write. Correct it.')


def _points(name: str, fields: dict[str, list[Any]]) -> Layer:
    xs, ys = fields.pop("x"), fields.pop("y")
    shapes: list[list[Point]] = [
        [] if None in point else [point] for point in zip(xs, ys, strict=True)
    ]
    for axis, values in (("x", xs), ("y", ys)):
        lone = [None if shape else value for shape, value in zip(shapes, values, strict=True)]
        if any(value is not None for value in lone):
            fields[axis] = lone
    return Layer(name, POINT, fields, shapes)


def _lines(
    name: str, fields: dict[str, list[Any]], places: dict[str, Point], bends: dict[str, list[Point]]
) -> Layer:
    """Draw each link whose ends have places, and take its vertices out of `bends`."""
    shapes = [
        [places[start], *bends.pop(id, ()), places[end]]
        if start in places and end in places
        else []
        for id, start, end in zip(fields["id"], fields["start"], fields["end"], strict=True)
    ]
    return Layer(name, LINE, fields, shapes)
