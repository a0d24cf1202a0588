"""A layer's fields, by what they mean."""

from typing import Any

from inpnet.formats.gis.layer import Layer
from inpnet.formats.tables.aliases import MEANINGS
from inpnet.formats.tables.headers import plain, split_header, with_unit
from inpnet.formats.tables.sheet import cell_text


def fields_meaning(layer: Layer, column: str) -> list[str]:
    """Return the fields that may hold a column, starting with any that has its very name."""
    words = {field: split_header(field)[0] for field in layer.fields}
    exact = [field for field, word in words.items() if word == plain(column)]
    meant = [field for field, word in words.items() if MEANINGS[layer.name].get(word) == column]
    return list(dict.fromkeys(exact + meant))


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
