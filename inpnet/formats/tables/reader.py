"""From sheets to a network."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar

from inpnet.errors import Fault, InpnetError, name_some
from inpnet.formats import Outcome
from inpnet.formats.tables import controls, elements, patterns_curves, settings
from inpnet.formats.tables.aliases import (
    COLUMNS,
    MEANINGS,
    MIXED_SHEETS,
    SHEET_OF,
    VERSION_OPTION,
    sheet_name,
)
from inpnet.formats.tables.cells import same_ids
from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import split_header
from inpnet.formats.tables.mapping import defaults_by_table
from inpnet.formats.tables.remarks import without_remarks
from inpnet.formats.tables.sheet import Cell, Sheet, is_blank
from inpnet.formats.tables.textbook import resistance_label, symbol_meanings
from inpnet.model.arguments import hint_for
from inpnet.model.network import Network
from inpnet.model.options import Options, Times
from inpnet.model.schema import (
    ENDS,
    JUNCTIONS,
    LINK_TABLES,
    NODE_TABLES,
    TABLES,
    Number,
    Reference,
    Table,
)

_NUMERIC = {c.name for table in TABLES.values() for c in table if isinstance(c, Number)}
_NUMERIC |= {"multiplier", "value"}

Parts = dict[Table, list[Fields]]


@dataclass
class SheetSourceMap:
    """Where each element stood in the sheets that it was read from."""

    has_sections: ClassVar[bool] = False
    path: str
    crs: str | None = None  # of the coordinates, if the sheets were a GIS file's layers
    # By table and ID: the sheet's place, the row's number, and the header of each column.
    _rows: dict[str, dict[object, tuple[str, int, dict[str, str]]]] = field(default_factory=dict)
    _as_read: Network = field(default_factory=Network, repr=False)

    def remember(self, network: Network) -> None:
        self._as_read = network.copy()

    def as_read(self) -> Network:
        return self._as_read

    def note(self, table: str, fields: Fields) -> None:
        index = TABLES[table].index if table in TABLES else "id"
        headers = {name: fields.header(name) for name in fields.names}
        numbers = fields.sheet.row_numbers or range(1, len(fields.sheet) + 1)
        keys = fields.texts(index) if index else range(len(fields))
        rows = self._rows.setdefault(table, {})
        for key, row in zip(keys, fields.rows, strict=True):
            rows[key] = fields.place, numbers[row], headers

    def place(self, fault: Fault, table: str, key: object, column: str = "") -> Fault:
        if table not in self._rows or key not in self._rows[table]:
            return replace(fault, file=self.path)
        sheet, row, headers = self._rows[table][key]
        under = f', column "{headers[column]}"' if column in headers else ""
        return replace(fault, file=f"{sheet}, row {row}{under}")


def from_sheets(
    sheets: Mapping[str, Sheet],
    path: str,
    units: str | None = None,
    defaults: Mapping[str, float | str] | None = None,
) -> Outcome:
    """Read a network from any of its sheets, or from everyday tables of nodes and links.

    A number with no unit of its own is in the flow units that the options name, else in `units`,
    else in those that the other headers imply.
    """
    given, warnings = _recognise(sheets, path)
    network, origin = Network(), SheetSourceMap(path)
    options = settings.setting_rows(given["options"], Options)
    if VERSION_OPTION in options:
        settings.check_version(options[VERSION_OPTION])
        for fields in (*given.values(), *options.values()):
            fields.verbatim = True  # we wrote these, so every character is meant
    else:
        _drop_remarks(given)
    parts = _sort_rows(given, defaults_by_table(defaults))
    has_elements = any(len(given[name]) for name in (*SHEET_OF.values(), *MIXED_SHEETS))
    if not has_elements and VERSION_OPTION not in options:
        raise InpnetError(f'{path} holds no model. It needs tables named "nodes" and "pipes".')

    network.options.flow_units = (units or settings.implied_flow_units(given.values())).upper()
    if "headloss" not in options:
        network.options.headloss = settings.implied_headloss(parts[TABLES["pipes"]])
    settings.read_options(options, network)
    settings.read_times(settings.setting_rows(given["times"], Times), network)
    for table, pieces in parts.items():
        setattr(network, table.name, elements.read_table(table, pieces, network.units))
        for fields in pieces:
            origin.note(table.name, fields)
    _read_the_rest(given, network, origin)
    _match_references(network)

    warnings += _unused(given, parts)
    if units is None and "flow_units" not in options:
        warnings += _assumed_units(parts, network)
    network.origin = origin
    origin.remember(network)
    faults = list(dict.fromkeys(fault for fields in given.values() for fault in fields.faults))
    return Outcome(network, faults, warnings)


def _recognise(sheets: Mapping[str, Sheet], path: str) -> tuple[dict[str, Fields], list[str]]:
    """Return the fields of every sheet that a network has, empty if it was not given."""
    found: dict[str, Fields] = {}
    warnings = []
    for title, sheet in sheets.items():
        place = sheet.file or f'{path}, sheet "{title}"'
        if (name := sheet_name(title)) is None:
            hint = hint_for([title], COLUMNS)
            warnings.append(f"{place} is not one of a model's tables, and is ignored.{hint}")
        elif name in found:
            raise InpnetError(f"{found[name].place} and {place} both hold {name}. Rename one.")
        else:
            found[name] = _fields(name, sheet, place)
    for fields in found.values():
        fields.neighbours = list(found.values())
    absent = {name: Fields(Sheet([], []), path, {}, ()) for name in COLUMNS if name not in found}
    return found | absent, warnings


def _fields(name: str, sheet: Sheet, place: str) -> Fields:
    meanings = MEANINGS[name]
    if name in ("pipes", "links"):
        meanings = meanings | symbol_meanings(sheet, meanings)
    fields = Fields(sheet, place, meanings, _NUMERIC)
    fields.mappable = True
    if split_header(fields.header("minor_loss"))[0] == "k":
        fields.note("minor_loss", "took this for the minor-loss coefficient.")
    return fields


def _drop_remarks(given: dict[str, Fields]) -> None:
    for name in ("links", *(table.name for table in LINK_TABLES)):
        given[name] = without_remarks(given[name])
    linked = {id for fields in given.values() for end in ENDS for id in fields.texts(end.name)}
    linked.discard("")
    for name in ("nodes", *(table.name for table in NODE_TABLES)):
        given[name] = without_remarks(given[name], linked)


def _match_references(network: Network) -> None:
    """Point references at their IDs, where a spreadsheet has written one of the two as 1.0."""
    ids = {"patterns": set(network.patterns), "curves": set(network.curves)}
    for name, tables in (MIXED_SHEETS | {"junctions": (JUNCTIONS,)}).items():
        ids[name] = {id for table in tables for id in getattr(network, table.name).index}
    for table in TABLES.values():
        frame = getattr(network, table.name)
        for column in (column for column in table if isinstance(column, Reference)):
            names = frame[column.name].tolist()
            if (matched := same_ids(names, ids[column.to])) != names:
                frame.loc[:, column.name] = matched


def _sort_rows(given: Mapping[str, Fields], defaults: Mapping[str, dict[str, Cell]]) -> Parts:
    parts: Parts = {table: [] for table in TABLES.values()}
    for name in (*TABLES, *MIXED_SHEETS):
        for table, fields in elements.split_by_table(name, given[SHEET_OF.get(name, name)]):
            fields.defaults = defaults[table.name]
            parts[table] += [fields] if len(fields) else []
    return parts


def _read_the_rest(given: Mapping[str, Fields], network: Network, origin: SheetSourceMap) -> None:
    patterns_curves.read_patterns(given["patterns"], network)
    patterns_curves.read_curves(given["curves"], network)
    patterns_curves.read_text(given["text"], network)
    for name in ("patterns", "curves"):
        origin.note(name, given[name])
    controls.read_controls(given["controls"], network)
    controls.read_rules(given["rules"], network)


def _unused(given: Mapping[str, Fields], parts: Parts) -> Iterator[str]:
    for name, fields in given.items():
        yield from fields.warnings(COLUMNS[name])
    for table, pieces in parts.items():
        for fields in pieces:
            if headers := elements.cells_without_a_place(table, fields):
                yield f"{fields.place}: ignored {name_some(headers)} for each {table.noun}."


def _assumed_units(parts: Parts, network: Network) -> Iterator[str]:
    units = network.units
    assumed: dict[str, dict[str, None]] = {}
    for table, pieces in parts.items():
        labels = {c.name: units.label(c.quantity) for c in table if isinstance(c, Number)}
        labels |= {"resistance": resistance_label(units)}
        for fields in pieces:
            for name in (name for name, label in labels.items() if label and name in fields):
                rows = zip(fields.cells(name), fields.units(name), strict=True)
                if any(not unit and not is_blank(cell) for cell, unit in rows):
                    reading = f'"{fields.header(name) or name}" in {labels[name]}'
                    assumed.setdefault(fields.place, {})[reading] = None
    for place, readings in assumed.items():
        yield f"{place}: took {', '.join(readings)}. Put a unit in each header to be sure."
