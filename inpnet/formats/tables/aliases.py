"""The names of a network's sheets and columns, and the everyday words for them."""

from collections.abc import Iterable

from inpnet.formats.tables.headers import plain, split_header
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, NumberByKind, Table

FORMAT_VERSION = 1
VERSION_OPTION = "format_version"
RESISTANCE_UNIT = "m/(m³/s)^n"
LINE_LISTS = "report", "backdrop", "other_options"
MIXED_SHEETS = {"nodes": NODE_TABLES, "links": LINK_TABLES}


def _columns_of(*tables: Table) -> list[str]:
    names = [table.index for table in tables if table.index]
    for column in (column for table in tables for column in table):
        names += [column.name, *[f"{column.name}_unit"] * isinstance(column, NumberByKind)]
    return list(dict.fromkeys(names))


COLUMNS = {name: _columns_of(table) for name, table in TABLES.items()} | {
    "patterns": ["id", "multiplier", "comment"],
    "curves": ["id", "kind", "x", "y", "x_unit", "y_unit", "comment"],
    "controls": ["control", "comment"],
    "rules": ["clause", "comment"],
    "options": ["name", "value", "value_unit"],
    "times": ["name", "value", "value_unit"],
    "text": ["section", "text"],
    "nodes": [*_columns_of(*NODE_TABLES), "type"],
    "links": [*_columns_of(*LINK_TABLES), "type"],
}
COLUMNS["pipes"].append("type")
COLUMNS["junctions"] += ["type", "head"]

_EVERYDAY = {
    "id": "name label no number node nodeid nodename junction junctionid reservoir tank "
    "link linkid linkname pipe pipeid pipename pump valve",
    "start": "from fromnode startnode node1 upstream upstreamnode source",
    "end": "to tonode endnode node2 downstream downstreamnode target",
    "type": "kind nodetype linktype",
    "kind": "type valvetype",
    "elevation": "elev z groundlevel",
    "demand": "basedemand consumption",
    "head": "totalhead fixedhead hgl",
    "length": "len l",
    "diameter": "diam dia d internaldiameter",
    "roughness": "c cfactor hwc hazenwilliams hazenwilliamsc roughnesscoefficient",
    "minor_loss": "minorlosses minorlosscoefficient losscoefficient",
    "initial_level": "initlevel level",
    "min_level": "minimumlevel",
    "max_level": "maximumlevel",
    "pattern": "demandpattern",
    "status": "initialstatus",
    "x": "xcoord xcoordinate easting",
    "y": "ycoord ycoordinate northing",
    "comment": "comments description note notes remarks",
    "name": "option",
    "value_unit": "unit units",
}
_SHEETS = {plain(name) + end: name for name in COLUMNS for end in ("", "table")}
_SHEETS |= {plain(name)[:-1] + end: name for name in COLUMNS for end in ("", "table")}


def sheet_name(title: str) -> str | None:
    """Return the sheet that a name such as "Pipe table" stands for."""
    return _SHEETS.get(plain(title))


def meanings(columns: Iterable[str]) -> dict[str, str]:
    """Map each plain word for these columns to its column."""
    columns = list(columns)
    words = {word: name for name in columns for word in _EVERYDAY.get(name, "").split()}
    return words | {plain(name): name for name in columns}


MEANINGS = {name: meanings(columns) for name, columns in COLUMNS.items()}


def is_header(sheet: str, text: str) -> bool:
    return split_header(text)[0] in MEANINGS[sheet]
