"""From layers to a network, whether we wrote them, a GIS edited them or they are from elsewhere."""

import json
from collections import defaultdict
from dataclasses import replace
from typing import Any

from inpnet.errors import InpnetError, name_some
from inpnet.formats import Outcome
from inpnet.formats.gis.layer import LINE, POINT, RESULT_PREFIX, Dataset, Layer, Point
from inpnet.formats.gis.projection import length_on_ground
from inpnet.formats.gis.topology import connect, field_for, fill, give_ids
from inpnet.formats.tables.aliases import sheet_name
from inpnet.formats.tables.reader import from_sheets
from inpnet.formats.tables.sheet import Cell, Sheet, cell_text
from inpnet.model.frames import build_frame
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, VERTICES
from inpnet.units import Quantity

_MIXED = {POINT: "nodes", LINE: "links"}
_GEOMETRIES = dict.fromkeys(
    ("nodes", "labels", *(table.name for table in NODE_TABLES)), POINT
) | dict.fromkeys(("links", *(table.name for table in LINK_TABLES)), LINE)
_BOOKKEEPING = "fid", "objectid", "shape_length", "shape_leng"  # which GIS programs add


def from_layers(dataset: Dataset, name: str, units: str | None) -> Outcome:
    layers, strangers = _sort(dataset.layers)
    nodes = [x for x in layers.values() if x.geometry == POINT and x.name != "labels"]
    links = [layer for layer in layers.values() if layer.geometry == LINE]
    if not nodes and not links and "options" not in layers:
        raise InpnetError(f"{name} holds no points or lines.")
    warnings = [f"ignored the layer {name_some(strangers)}."] if strangers else []
    warnings += [*give_ids(nodes, "N"), *give_ids(links, "L")]
    ends, remarks = connect(nodes, links)
    if len(ends):
        layers["junctions"] = _merged([*filter(None, [layers.get("junctions")]), ends])
    for layer in layers.values():
        _make_room(layer)

    sheets = {title: _sheet(layer, name) for title, layer in layers.items()}
    outcome = from_sheets(sheets, name, units)
    lines = {
        cell_text(id).strip(): shape
        for layer in links
        for id, shape in zip(layer.fields[field_for(layer, "id")], layer.shapes, strict=True)
        if shape
    }
    _add_vertices(outcome.network, lines)
    warnings += remarks + _measure_pipes(outcome.network, lines, dataset.crs, name)
    if "options" not in layers:
        warnings.append(
            "it holds no options, so they have their defaults. Any patterns, curves and controls "
            "may be missing too."
        )
    warnings = dataset.warnings + [f"{name}: {warning}" for warning in warnings]
    return replace(outcome, warnings=warnings + outcome.warnings)


def _sort(layers: list[Layer]) -> tuple[dict[str, Layer], list[str]]:
    """Gather layers by the sheet that they make, and name those that are no part of the model."""
    is_ours = any(layer.name == "options" for layer in layers)
    groups, strangers = defaultdict(list), []
    for layer in filter(len, layers):
        title, geometry = sheet_name(layer.name), layer.geometry if any(layer.shapes) else None
        if title is None and layer.name and (is_ours or not geometry):
            strangers.append(layer.name)
            continue
        if title is None or (geometry and geometry != _GEOMETRIES.get(title, geometry)):
            has_ends = field_for(replace(layer, name="links"), "start") in layer.fields
            title = _MIXED[geometry or (LINE if has_ends else POINT)]
        fields = {field: list(map(_cell, cells)) for field, cells in layer.fields.items()}
        geometry = _GEOMETRIES.get(title)
        if geometry and title != "labels":
            fields = {field: cells for field, cells in fields.items() if _matters(field, cells)}
        shapes = layer.shapes or [[] for _ in range(len(layer))]
        groups[title].append(Layer(title, geometry, fields, shapes))
    return {title: _merged(group) for title, group in groups.items()}, strangers


def _cell(value: Any) -> Cell:
    """Whole numbers become text, which keeps every digit of a long ID."""
    if value is None or isinstance(value, str | float):
        return value
    return json.dumps(value, default=str)


def _matters(field: str, cells: list[Cell]) -> bool:
    """A GIS gives every feature of a GeoJSON file the fields of all the others, left empty."""
    is_ours = field.startswith(RESULT_PREFIX) or field.lower() in _BOOKKEEPING
    return not is_ours and any(cell is not None for cell in cells)


def _merged(layers: list[Layer]) -> Layer:
    first, *others = layers
    for other in others:
        size = len(first)
        for field in first.fields | other.fields:
            cells = other.fields.get(field, [None] * len(other))
            first.fields.setdefault(field_for(first, field), [None] * size)[size:] = cells
        first.shapes = first.shapes + other.shapes
    return first


def _make_room(layer: Layer) -> None:
    """Put points into the fields x and y, and let a pipe's length be left to its line."""
    if layer.geometry == POINT:
        for at, axis in enumerate("xy"):
            cells = fill(layer, axis)
            cells[:] = [s[0][at] if s else c for s, c in zip(layer.shapes, cells, strict=True)]
    elif layer.name in ("pipes", "links") and any(layer.shapes):
        fill(layer, "length")


def _sheet(layer: Layer, name: str) -> Sheet:
    return Sheet(list(layer.fields), list(layer.fields.values()), f'{name}, layer "{layer.name}"')


def _add_vertices(network: Network, lines: dict[str, list[Point]]) -> None:
    rows = [row for row in network.vertices.to_numpy(object).tolist() if row[0] not in lines]
    rows += [(id, *point) for id, line in lines.items() for point in line[1:-1]]
    columns = {name: [row[at] for row in rows] for at, name in enumerate(VERTICES.columns)}
    network.vertices = build_frame(VERTICES, columns)


def _measure_pipes(
    network: Network, lines: dict[str, list[Point]], crs: str | None, name: str
) -> list[str]:
    pipes = network.pipes
    unmeasured = pipes["length"].isna() & pipes["resistance"].isna() & pipes.index.isin(list(lines))
    if not (ids := pipes.index[unmeasured].tolist()):
        return []
    factor = 1.0 if crs else network.units.factor(Quantity.LENGTH)
    lengths = length_on_ground([lines[id] for id in ids], crs, name)
    pipes.loc[unmeasured, "length"] = [factor * length for length in lengths]
    unit = "" if crs else f", taking the map to be in {network.units.label(Quantity.LENGTH)}"
    return [f"measured pipes that have no length along their lines{unit}: {name_some(ids)}."]
