"""From a network to sheets, in the units of its file."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from inpnet.formats.tables.aliases import (
    COLUMNS,
    LINE_LISTS,
    RESISTANCE_UNIT,
    SHEET_OF,
    VERSION_OPTION,
)
from inpnet.formats.tables.controls import logic_sheets
from inpnet.formats.tables.headers import with_unit
from inpnet.formats.tables.sheet import Cell, Sheet, sheet_of
from inpnet.model.arrays import Columns
from inpnet.model.later_parts import format_version, is_needed
from inpnet.model.network import Network
from inpnet.model.numerals import format_number
from inpnet.model.options import Options, Times, option_columns
from inpnet.model.patterns_curves import CURVE_AXES
from inpnet.model.schema import TABLES, Column, Flag, Number, NumberByKind, Table
from inpnet.model.validation import validate
from inpnet.units import Units

Rows = Iterator[tuple[Cell, ...]]


def to_sheets(network: Network) -> dict[str, Sheet]:
    """Return every sheet that the model's format version has. Raises ModelError for a fault."""
    columns, units = validate(network, solvable=False), network.units
    version = VERSION_OPTION, float(format_version(columns)), None
    rows: dict[str, Iterable[tuple[Cell, ...]]] = {
        "patterns": _patterns(network),
        "curves": _curves(network, units),
        "options": [version, *_settings(network.options, units)],
        "times": _settings(network.times, units),
        "text": _text(network),
    }
    sheets = {
        SHEET_OF[name]: _table(table, columns, units)
        for name, table in TABLES.items()
        if is_needed(columns, table)
    }
    sheets |= {name: sheet_of(COLUMNS[name], list(rows[name])) for name in rows}
    sheets |= logic_sheets(network)
    return {name: sheets[name] for name in COLUMNS if name in sheets}


def _table(table: Table, columns: Columns, units: Units) -> Sheet:
    cells: dict[str, list[Cell]] = {}
    if table.index:
        cells[table.index] = getattr(columns.network, table.name).index.tolist()
    for column in (column for column in table if is_needed(columns, table, column)):
        values = columns(table.name, column.name).tolist()
        if isinstance(column, NumberByKind):
            quantities = [column.quantity_for(kind) for kind in columns(table.name, "kind")]
            cells[column.name] = list(map(_in_file_units, values, map(units.factor, quantities)))
            cells[f"{column.name}_unit"] = [units.label(each) or None for each in quantities]
        elif isinstance(column, Number):
            unit = RESISTANCE_UNIT if column.name == "resistance" else units.label(column.quantity)
            factor = units.factor(column.quantity)
            cells[with_unit(column.name, unit)] = [
                _in_file_units(value, factor) for value in values
            ]
        else:
            cells[column.name] = [_word(column, value) for value in values]
    return Sheet(list(cells), list(cells.values()))


def _in_file_units(value: float, factor: float = 1.0) -> float | None:
    if value != value:
        return None
    return float(value) if factor == 1 else _converted(value, factor)


@lru_cache(maxsize=1024)
def _converted(value: float, factor: float) -> float:
    return float(format_number(value, factor))


def _word(column: Column, value: object) -> Cell:
    if isinstance(column, Flag):
        return "YES" if value else "NO"
    return str(value) or None


def _patterns(network: Network) -> Rows:
    for name, pattern in network.patterns.items():
        for place, value in enumerate(list(map(_in_file_units, pattern.multipliers)) or [None]):
            yield name, value, None if place else pattern.comment or None


def _curves(network: Network, units: Units) -> Rows:
    for name, curve in network.curves.items():
        axes = CURVE_AXES[curve.kind]
        labels = [units.label(axis) or None for axis in axes]
        x_factor, y_factor = map(units.factor, axes)
        pairs = zip(curve.x, curve.y, strict=True)
        points = [(_in_file_units(x, x_factor), _in_file_units(y, y_factor)) for x, y in pairs]
        for place, point in enumerate(points or [(None, None)]):
            yield name, curve.kind, *point, *labels, None if place else curve.comment or None


def _settings(group: Options | Times, units: Units) -> Rows:
    for name, column in option_columns(type(group)).items():
        value = getattr(group, name)
        if isinstance(column, Number):
            unit = "s" if isinstance(group, Times) else units.label(column.quantity)
            yield name, _in_file_units(value, units.factor(column.quantity)), unit or None
        else:
            yield name, _word(column, value), None


def _text(network: Network) -> Rows:
    """An unknown section opens with an empty row, so that one with no lines is kept too."""
    parts = {"title": network.title.split("\n") if network.title else []}
    parts |= {name: getattr(network, name) for name in LINE_LISTS}
    parts |= {f"[{name}]": ["", *lines] for name, lines in network.unknown_sections.items()}
    for section, lines in parts.items():
        yield from ((section, line or None) for line in lines)
