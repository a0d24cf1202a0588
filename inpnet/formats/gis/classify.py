"""Deciding which table each layer and feature belongs to, and which fields mean nothing to it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from inpnet.errors import name_some
from inpnet.formats.gis.fields import field_for, fields_meaning, fill, texts
from inpnet.formats.gis.layer import LINE, POINT, RESULT_PREFIX, Layer
from inpnet.formats.gis.titles import split_title
from inpnet.formats.tables.aliases import KEYWORDS, sheet_name
from inpnet.formats.tables.headers import plain
from inpnet.formats.tables.mapping import ColumnMap
from inpnet.formats.tables.sheet import Cell, cell_text
from inpnet.model.schema import LINK_TABLES, NODE_TABLES

_MIXED = {POINT: "nodes", LINE: "links"}
_GEOMETRIES = dict.fromkeys(
    ("nodes", "labels", *(table.name for table in NODE_TABLES)), POINT
) | dict.fromkeys(("links", *(table.name for table in LINK_TABLES)), LINE)
_BOOKKEEPING = "fid", "ogc_fid", "objectid", "shape_length", "shape_leng"  # which a GIS adds
_VALVE_KINDS = "prv", "psv", "pbv", "fcv", "tcv", "gpv", "pcv"
_ISOLATING = "", "gate", "butterfly", "ball", "plug", "sluice", "isolation", "isolating", "line"
_CHECKING = "cv", "check", "swingcheck", "nonreturn", "nrv", "reflux"
_VENTING = "air", "airrelease", "airvacuum", "blowoff", "washout", "scour", "drain"
_NODE_TYPES = dict.fromkeys(("junction", "node", "demand"), "junctions")
_NODE_TYPES |= {"reservoir": "reservoirs", "source": "reservoirs", "tank": "tanks"}
_NODE_TYPES |= {word: f"{it}s" for word, it in KEYWORDS.items() if it in ("reservoir", "tank")}
_LINK_TYPES = {"pipe": "pipes", "pump": "pumps", "valve": "valves"}
_DEVICE_TYPES = {"pump": "pumps"} | dict.fromkeys(("valve", *_VALVE_KINDS), "valves")
_DEVICE_TYPES |= {word + noun: "valves" for word in _CHECKING for noun in ("", "valve")}


def is_ours(layers: list[Layer]) -> bool:
    return any(layer.name == "options" for layer in layers)


def sort_layers(layers: list[Layer], columns: ColumnMap) -> tuple[dict[str, Layer], list[str]]:
    """Gather layers by the sheet that they make, and warn of what is no part of the model."""
    ours = is_ours(layers)
    titled = [(layer, _title(layer, ours)) for layer in filter(len, layers)]
    has_pipes = any(sheet_name(x.name) or split_title(x.name)[0] for x, t in titled if t == "pipes")
    groups, strangers, warnings = defaultdict(list), [], list[str]()
    for layer, title in titled:
        tidy = _tidied(layer, title, columns) if title else None
        is_unknown = bool(layer.name) and title in _MIXED.values() and not sheet_name(layer.name)
        if not tidy or (is_unknown and has_pipes and title == "links" and not _has_bore(tidy)):
            strangers.append(layer.name)
            continue
        if is_unknown:
            warnings.append(f'read the layer "{layer.name}" as {title}.')
        if title == "valves":
            _take_kind_from_name(tidy, layer.name)
        for part in _take_out_devices(tidy, layer, columns):
            if part.geometry and part.name != "labels":
                place = f'layer "{layer.name or part.name}"'
                warnings += [f"{place}: {remark}" for remark in _drop_false_friends(part)]
            groups[part.name].append(part)
    sheets = {title: merged(group) for title, group in groups.items()}
    warnings += _choose_node_ids(sheets)
    return sheets, [f"ignored the layer {name_some(strangers, 20)}."] * bool(strangers) + warnings


def merged(layers: list[Layer]) -> Layer:
    first, *others = layers
    for other in others:
        size = len(first)
        for cells in first.fields.values():
            cells += [None] * len(other)
        first.shapes = first.shapes + other.shapes
        for field, cells in other.fields.items():
            column = next((c for c in ("id", "start", "end") if field_for(other, c) == field), "")
            name = field_for(first, column or field)
            first.fields.setdefault(name, [None] * (size + len(other)))[size:] = cells
        first.more_parts |= {size + row: parts for row, parts in other.more_parts.items()}
    return first


def node_tables(layer: Layer) -> list[str]:
    """Return the table that each feature seems to belong to."""
    clues = {"max_level": "tanks"} | ({"head": "reservoirs"} if layer.name == "nodes" else {})
    return _tables(layer, _NODE_TYPES, clues, "junctions")


def link_tables(layer: Layer) -> list[str]:
    return _tables(
        layer, _LINK_TYPES, {"kind": "valves", "curve": "pumps", "power": "pumps"}, "pipes"
    )


def is_one_way(layer: Layer, row: int, table: str) -> bool:
    return table == "pumps" or _kind(layer, row) in _VALVE_KINDS[:4]


def is_check_valve(layer: Layer, row: int) -> bool:
    return _kind(layer, row) in _CHECKING


def is_vent(layer: Layer, row: int) -> bool:
    """An air valve or a washout stands beside its main, so shutting it stops no flow."""
    return _kind(layer, row) in _VENTING


def _kind(layer: Layer, row: int) -> str:
    kinds = layer.fields.get(field_for(layer, "kind"))
    return plain(cell_text(kinds[row])).removesuffix("valve") if kinds else ""


def name_isolating_valves(layer: Layer, kind_if_blank: str) -> None:
    """EPANET has no gate valve, but a throttle with no setting acts as one."""
    kinds = fill(layer, "kind")
    for row, kind in enumerate(texts(layer, "kind")):
        if plain(kind).removesuffix("valve") in _ISOLATING:
            kinds[row] = kind_if_blank if plain(kind) in ("", "valve") else "TCV"


def _tables(layer: Layer, types: dict[str, str], clues: dict[str, str], usual: str) -> list[str]:
    if layer.name not in (usual, *_MIXED.values()):
        return [layer.name] * len(layer)
    words = texts(layer, "type")
    meant = {word: types.get(plain(word), "") for word in set(words)}
    tables = [meant[word] for word in words]
    for column, table in clues.items():
        cells = texts(layer, column)
        tables = [known or (cell and table) for known, cell in zip(tables, cells, strict=True)]
    return [table or usual for table in tables]


def _title(layer: Layer, ours: bool) -> str | None:
    title, geometry = sheet_name(layer.name), layer.geometry if any(layer.shapes) else None
    if title is None and layer.name and (ours or not geometry):
        return None
    title = title or split_title(layer.name)[0]
    if title in ("pumps", "valves"):
        return title
    if title is None or (geometry and geometry != _GEOMETRIES.get(title, geometry)):
        has_ends = field_for(replace(layer, name="links"), "start") in layer.fields
        return _MIXED[geometry or (LINE if has_ends else POINT)]
    return title


def _take_kind_from_name(valves: Layer, name: str) -> None:
    """A layer such as Check_Valves gives its kind to valves that have none."""
    words = [plain(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name)]
    endings = {"".join(words[start:]).removesuffix("s") for start in range(len(words))}
    if named := [kind for kind in (*_CHECKING, *_VENTING) if f"{kind}valve" in endings]:
        kinds = fill(valves, "kind")
        kinds[:] = [kind or named[0] for kind in kinds]


def _has_bore(layer: Layer) -> bool:
    return any(any(texts(layer, column)) for column in ("diameter", "resistance", "start"))


def _tidied(layer: Layer, title: str, columns: ColumnMap) -> Layer:
    fields = {field: list(map(_cell, cells)) for field, cells in layer.fields.items()}
    geometry = _GEOMETRIES.get(title)
    if geometry and title != "labels":
        fields = columns.rename(title, fields)
        fields = {field: cells for field, cells in fields.items() if _matters(field, cells)}
    shapes = layer.shapes or [[] for _ in range(len(layer))]
    return Layer(title, geometry, fields, shapes, dict(layer.more_parts))


def _cell(value: Any) -> Cell:
    """Whole numbers become text, which keeps every digit of a long ID."""
    if isinstance(value, str | float):
        return value if value == value else None
    return None if value is None else json.dumps(value, default=str)


def _matters(field: str, cells: list[Cell]) -> bool:
    """A GIS gives every feature of a GeoJSON file the fields of all the others, left empty."""
    is_added = field.startswith(RESULT_PREFIX) or field.lower() in _BOOKKEEPING
    return not is_added and any(cell is not None for cell in cells)


def _take_out_devices(tidy: Layer, layer: Layer, columns: ColumnMap) -> Iterator[Layer]:
    """Points whose type is a pump or a valve are links."""
    words = texts(tidy, "type") if tidy.name in ("nodes", "junctions") else []
    meant = {word: _DEVICE_TYPES.get(plain(word), tidy.name) for word in set(words)}
    if set(meant.values()) <= {tidy.name}:
        yield tidy
        return
    for title in sorted(set(meant.values())):
        rows = [row for row, word in enumerate(words) if meant[word] == title]
        fields = {field: [cells[row] for row in rows] for field, cells in layer.fields.items()}
        part = _tidied(Layer(title, POINT, fields, [tidy.shapes[r] for r in rows]), title, columns)
        if title == "pumps" or (title == "valves" and len(fields_meaning(part, "kind")) > 1):
            part.fields.pop(field_for(tidy, "type"), None)
        yield part


def _drop_false_friends(layer: Layer) -> Iterator[str]:
    """Set aside fields whose everyday name has another meaning in an asset register."""
    starts = fields_meaning(layer, "start")
    for field in starts:
        if plain(field) == "source" and (len(starts) > 1 or not fields_meaning(layer, "end")):
            del layer.fields[field]
            yield f'ignored the column "{field}".'
    if layer.name not in ("nodes", "junctions", "links", "pipes"):
        return
    known = {*_NODE_TYPES} if layer.geometry == POINT else {*_LINK_TYPES, *_VALVE_KINDS, "cv"}
    for field in fields_meaning(layer, "type") + fields_meaning(layer, "kind"):
        cells = layer.fields.get(field, [])
        others = {c: None for c in dict.fromkeys(cells) if plain(cell_text(c)) not in {"", *known}}
        if others:
            layer.fields[field] = [None if cell in others else cell for cell in cells]
            if not any(layer.fields[field]):
                del layer.fields[field]
            yield f'ignored {name_some(others)} in the column "{field}".'


def _choose_node_ids(sheets: dict[str, Layer]) -> Iterator[str]:
    """Of a key and a name, a node's ID is the one by which lines refer to it."""
    links = [layer for layer in sheets.values() if layer.geometry == LINE]
    for layer in (layer for layer in sheets.values() if layer.geometry == POINT):
        if len(fields := fields_meaning(layer, "id")) > 1:
            ends = {name for x in links for end in ("start", "end") for name in texts(x, end)}
            uses = {f: len(ends & {*map(cell_text, layer.fields[f])} - {""}) for f in fields}
            if uses[best := max(fields, key=uses.__getitem__)] > uses[fields[0]]:
                layer.fields = {k: v for k, v in layer.fields.items() if k == best or k not in uses}
                yield f'took the IDs of {layer.name} from "{best}", by which the lines name them.'
