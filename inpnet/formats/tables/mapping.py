"""What the user says of their tables: which header means which column, and what fills blanks."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import TypeVar

from inpnet.errors import InpnetError, name_some
from inpnet.formats.tables.aliases import COLUMNS, SHEET_OF, meanings, sheet_name
from inpnet.formats.tables.headers import plain, split_header, with_unit
from inpnet.formats.tables.sheet import Cell, Sheet
from inpnet.model.arguments import hint_for
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES

T = TypeVar("T")
Tables = Mapping[str, Collection[str]]  # the columns of each table

# The sheet that may hold a table's rows among others.
_MIXED = {t.name: "nodes" for t in NODE_TABLES} | {t.name: "links" for t in LINK_TABLES}


class ColumnMap:
    """Renames headers before anything reads them. Call `check_used` once all tables have been.

    A column may name its table and its unit, like `pipes.diameter [mm]`. None drops the header.
    """

    def __init__(self, columns: Mapping[str, str | None] | None, tables: Tables = COLUMNS) -> None:
        self._tables = tables
        self._targets = {
            header: _target(column, tables) if column else None
            for header, column in _checked(columns, "columns", (str, type(None))).items()
        }
        self._used: set[str] = set()
        self._seen: dict[str, None] = {}

    def knows(self, header: str) -> bool:
        return any(_is_named(header, given) for given in self._targets)

    def rename(self, table: str, fields: Mapping[str, T]) -> dict[str, T]:
        """Map the fields of a GIS layer that holds this table."""
        headers = self._headers(table, list(fields))
        return {h: cells for h, cells in zip(headers, fields.values(), strict=True) if h}

    def apply(self, table: str, sheet: Sheet) -> Sheet:
        headers = self._headers(table, sheet.headers)
        kept = [(h, c) for h, c in zip(headers, sheet.columns, strict=True) if h is not None]
        return replace(sheet, headers=[h for h, _ in kept], columns=[c for _, c in kept])

    def check_used(self, place: str) -> None:
        for header, target in self._targets.items():
            if target and header not in self._used:
                hint = hint_for([header], self._seen) or f" It has {name_some([*self._seen])}."
                raise InpnetError(
                    f'{place} has no header "{header}" in a table that takes "{target[1]}".{hint}'
                )

    def _headers(self, table: str, headers: list[str]) -> list[str | None]:
        """Return the new headers. A mapped one displaces any other that means the same."""
        self._seen |= dict.fromkeys(filter(None, headers))
        mapped: dict[int, str | None] = {}
        taken = set()
        for given, target in self._targets.items():
            for at in (at for at, header in enumerate(headers) if _is_named(header, given)):
                if target is None:
                    mapped[at] = None
                elif table in target[0]:
                    mapped[at] = with_unit(target[1], target[2] or split_header(headers[at])[1])
                    taken.add(target[1])
                    self._used.add(given)
        words = meanings(self._tables[table]) if taken else {}
        return [
            mapped.get(
                at,
                f"{header} - overruled" if words.get(split_header(header)[0]) in taken else header,
            )
            for at, header in enumerate(headers)
        ]


def defaults_by_table(defaults: Mapping[str, float | str] | None) -> dict[str, dict[str, Cell]]:
    """Sort the values for empty cells by table. One that names its table overrules the others."""
    by_table: dict[str, dict[str, Cell]] = {name: {} for name in TABLES}
    given = _checked(defaults, "defaults", (str, Real))
    for name in sorted(given, key=lambda name: "." in name):
        tables, column, unit = _target(name, {t: COLUMNS[SHEET_OF[t]] for t in TABLES})
        value = given[name]
        if value == "" or value != value:
            raise InpnetError(f'The default for "{name}" has no value.')
        if column == "diameter" and len(tables) > 1 and "tanks" in tables:
            tables.remove("tanks")  # no bore suits a tank
        for table in tables:
            plain_cell = value if isinstance(value, str) else float(value)
            by_table[table][column] = f"{value} {unit}" if unit else plain_cell
    return by_table


def _is_named(header: str, given: str) -> bool:
    """Tell whether this is the header given, which may leave out its unit."""
    return header == given or "" != plain(given) in (plain(header), split_header(header)[0])


def _target(text: str, tables: Tables) -> tuple[list[str], str, str]:
    """Return the tables, column and unit of a name like `pipes.diameter [mm]`."""
    title, dot, rest = text.partition(".")
    if dot and (table := sheet_name(title)):
        kin = {table, _MIXED.get(table), *(t for t, mixed in _MIXED.items() if mixed == table)}
        tables = {name: columns for name, columns in tables.items() if name in kin}
    else:
        rest = text
    name, unit = split_header(rest)
    columns = {plain(column): column for columns in tables.values() for column in columns}
    if (column := columns.get(name) or meanings(columns.values()).get(name)) is None:
        hint = hint_for([rest], columns.values()) or f" Use one of {', '.join(columns.values())}."
        raise InpnetError(f'"{text}" is not a column that can be read.{hint}')
    return [table for table in tables if column in tables[table]], column, unit


def _checked(given: Mapping[str, T] | None, name: str, kinds: tuple[type, ...]) -> Mapping[str, T]:
    if given is None:
        return {}
    if isinstance(given, Mapping) and all(
        isinstance(key, str) and isinstance(value, kinds) for key, value in given.items()
    ):
        return given
    example = {"columns": {"Durchmesser": "diameter"}, "defaults": {"roughness": 120}}[name]
    raise InpnetError(f'"{name}" must be a dict like {example}.')
