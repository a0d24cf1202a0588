"""A layer's fields, by what they mean."""

from typing import Any

from inpnet.formats.gis.layer import Layer
from inpnet.formats.tables.aliases import MEANINGS, meaning_of
from inpnet.formats.tables.headers import plain, with_unit
from inpnet.formats.tables.sheet import cell_text


def fields_meaning(layer: Layer, column: str) -> list[str]:
    """Return the fields that may hold a column, starting with the one that is read."""
    meanings = MEANINGS[layer.name] | {plain(column): column}
    meant = {field: meaning_of(field, meanings) for field in layer.fields}
    ranks = {field: each[1] for field, each in meant.items() if each and each[0] == column}
    return sorted(ranks, key=ranks.__getitem__)


def field_for(layer: Layer, column: str) -> str:
    """Return the field that holds a column, under whatever name, or else the column's name."""
    return next(iter(fields_meaning(layer, column)), column)


def fill(layer: Layer, column: str, unit: str = "") -> list[Any]:
    """Return a column's cells, to be filled in. It is added if the layer lacks it."""
    if (field := field_for(layer, column)) not in layer.fields:
        layer.fields[field := with_unit(column, unit)] = [None] * len(layer)
    return layer.fields[field]


def texts(layer: Layer, column: str) -> list[str]:
    cells = layer.fields.get(field_for(layer, column)) or [None] * len(layer)
    return [cell_text(cell).strip() for cell in cells]
