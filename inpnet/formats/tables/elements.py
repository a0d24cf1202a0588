"""Reading the network's tables, from a sheet each or from sheets of mixed nodes or links."""

from collections.abc import Iterator, Sequence
from math import isnan
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import name_some
from inpnet.formats.tables.aliases import KEYWORDS, MIXED_SHEETS
from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import plain
from inpnet.formats.tables.sheet import is_blank
from inpnet.formats.tables.textbook import read_resistance
from inpnet.model.frames import Values, build_frame
from inpnet.model.schema import TABLES, Column, Flag, Keyword, Number, NumberByKind, Table
from inpnet.units import Units

_FAMILIES = {"nodes": "nodes", "junctions": "nodes", "links": "links", "pipes": "links"}
_OTHER_LINKS = "cv", "prv", "psv", "pbv", "fcv", "tcv", "gpv", "pcv"
_COORDINATES = "x", "y"  # in the map's own unit, whatever the header calls it
_CLUES = {"max_level": "tanks", "kind": "valves", "curve": "pumps", "power": "pumps"}


def split_by_table(name: str, fields: Fields) -> Iterator[tuple[Table, Fields]]:
    """Sort a sheet's rows by their type or, failing that, by the cells that they fill."""
    family = _FAMILIES.get(name)
    if family is None or not (name in MIXED_SHEETS or "type" in fields or "head" in fields):
        yield TABLES[name], fields
        return
    tables = _stated_tables(fields, MIXED_SHEETS[family])
    for field, table_name in _CLUES.items():
        for row, cell in enumerate(fields.cells(field)):
            tables[row] = tables[row] or ("" if is_blank(cell) else table_name)
    if "head" in fields:
        is_fixed = _has_fixed_head(fields, among_junctions=name == "junctions")
        for row in np.flatnonzero(is_fixed).tolist():
            tables[row] = tables[row] or "reservoirs"
    usual = MIXED_SHEETS[family][0].name
    for table in MIXED_SHEETS[family]:
        if rows := [row for row, each in enumerate(tables) if (each or usual) == table.name]:
            yield table, fields.only(rows)


def _stated_tables(fields: Fields, tables: Sequence[Table]) -> list[str]:
    names = {table.noun: table.name for table in tables}
    words = {KEYWORDS.get(word, word) for word in map(plain, set(fields.texts("type")))} - {""}
    if words and not words & {*names, *_OTHER_LINKS}:
        fields.unknown.append(fields.header("type"))  # a material or a class of customer
        return [""] * len(fields)
    return [names.get(word, "") for word in fields.keywords("type", list(names))]


def _has_fixed_head(fields: Fields, *, among_junctions: bool) -> NDArray[np.bool_]:
    """Tell reservoirs by their heads. Beside a demand, a head is a result or a measurement."""
    head, elevation, demand = map(fields.as_written, ("head", "elevation", "demand"))
    given: NDArray[np.bool_] = ~np.isnan(head)
    if among_junctions and given.all():
        return ~given
    if not among_junctions and not (given & (demand > 0)).any():
        return given
    is_surface = (head == elevation) & (not among_junctions) & ~(demand > 0)
    return np.asarray(given & (is_surface | (np.isnan(elevation) & ~(demand >= 0))))


def cells_without_a_place(table: Table, fields: Fields) -> list[str]:
    """Return the headers of values, other than 0, that this kind of element does not have."""
    held = {table.index, "type", *table.columns, *(f"{name}_unit" for name in table.columns)}
    if table.name == "reservoirs" and any(map(is_blank, fields.cells("head"))):
        held.add("elevation")
    others = (field for field in fields.names if field not in held)
    return [fields.header(f) for f in others if set(fields.texts(f)) - {"", "0"}]


def read_table(table: Table, parts: list[Fields], units: Units) -> pd.DataFrame:
    parts = [fields for fields in parts if fields.require(*_needed(table, fields))]
    if not parts:
        return build_frame(table, {})
    columns: dict[str, Values] = {}
    for column in table:
        kinds = columns.get("kind", ())
        pieces, done = list[NDArray[Any]](), 0
        for fields in parts:
            own_kinds = kinds[done : (done := done + len(fields))]
            pieces.append(np.array(_column(table, column, fields, own_kinds, units), column.dtype))
        columns[column.name] = np.concatenate(pieces)
    if not table.index:
        return build_frame(table, columns)
    frame = build_frame(table, columns, [id for f in parts for id in read_ids(f, table.index)])
    if not (repeated := frame.index.duplicated()).any():
        return frame
    places = [(fields, row) for fields in parts for row in range(len(fields))]
    for at in np.flatnonzero(repeated).tolist():
        (fields, row), name = places[at], frame.index[at]
        if name:
            cause = f'there is already a {table.noun} "{name}".'
            fields.fault(row, table.index, cause, "Rename or remove one.")
    return frame[~repeated]


def read_ids(fields: Fields, field: str = "id") -> list[str]:
    ids = fields.texts(field)
    for row in (row for row, name in enumerate(ids) if not name):
        fields.fault(row, field, "the ID is empty.", "Give one, or remove the row.")
    return ids


def _needed(table: Table, fields: Fields) -> list[str]:
    needed = [c.name for c in table if c.default is None and not _has_substitute(table, c, fields)]
    return [table.index, *needed] if table.index else needed


def _has_substitute(table: Table, column: Column, fields: Fields) -> bool:
    other = "elevation" if column.name == "head" else getattr(column, "unless", "")
    return _is_zero_if_absent(table, column) or other in fields


def _is_zero_if_absent(table: Table, column: Column) -> bool:
    return (table.name, column.name) == ("tanks", "min_level")


def _column(table: Table, column: Column, fields: Fields, kinds: Values, units: Units) -> Values:
    if isinstance(column, Keyword):
        return fields.keywords(column.name, column.choices, column.default or "")
    if isinstance(column, Flag):
        return fields.flags(column.name, column.default)
    if not isinstance(column, Number):
        return fields.texts(column.name)
    values = _numbers(column, fields, kinds, units)
    if column.name == "head" and (unset := np.flatnonzero(np.isnan(values))).size:
        values[unset] = fields.only(unset).measures("elevation", column.quantity, units)
    default = 0.0 if _is_zero_if_absent(table, column) else column.default
    if default is None or isnan(default):
        return values
    if column.name in fields and (empty := np.flatnonzero(np.isnan(values))).size:
        ids = name_some(fields.only(empty).texts(table.index or next(iter(table.columns))))
        fix = f"--default {column.name}=VALUE sets the value."
        fields.note(column.name, f"took {default:g} for the empty cell of {ids}. {fix}")
    elif column.name == "elevation" and column.name not in fields:
        fix = "--column HEADER=elevation names one, and --default elevation=VALUE sets the value."
        fields.note("", f"there is no elevation column, so its junctions are at {default:g}. {fix}")
    return np.where(np.isnan(values), default, values)


def _numbers(column: Number, fields: Fields, kinds: Values, units: Units) -> NDArray[Any]:
    if column.name not in fields:
        return np.full(len(fields), np.nan)
    if column.name in _COORDINATES:
        return fields.as_written(column.name)
    if column.name == "resistance":
        return read_resistance(fields, units)
    if isinstance(column, NumberByKind):
        quantities = [column.quantity_for(kind) for kind in kinds]
        return fields.measures(column.name, quantities, units, percent=[k == "PCV" for k in kinds])
    return fields.measures(column.name, column.quantity, units)
