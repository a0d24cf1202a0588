"""Reading a sheet's columns by what they mean, with a placed fault for each bad cell."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from math import nan
from typing import Self

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault, InpnetError, name_some
from inpnet.formats.tables.aliases import KEYWORDS, meaning_of
from inpnet.formats.tables.cells import (
    NO_DATA_HEIGHTS,
    NULLS,
    NUMERIC_NULLS,
    spelled_out,
    split_unit,
)
from inpnet.formats.tables.decimals import doubtful_mark, marks_shown, read_number
from inpnet.formats.tables.headers import plain, plain_unit, split_header, unit_factor
from inpnet.formats.tables.sheet import Cell, Sheet, cell_text, is_blank
from inpnet.model.arguments import did_you_mean, hint_for
from inpnet.model.numerals import BadWordError, to_si
from inpnet.units import Quantity, Units

_FLAGS = dict.fromkeys(("YES", "Y", "TRUE", "1"), True) | dict.fromkeys(
    ("NO", "N", "FALSE", "0"), False
)
_FAULTS_SHOWN = 10
_HEADERS_SHOWN = 40
_IDS = "id", "start", "end", "node", "link", "junction", "element", "scenario"


class Fields:
    """Some rows of a sheet. `meanings` maps plain header names to fields.

    Only the fields in `numeric` count as evidence of the decimal mark, since IDs may have dots.
    """

    def __init__(
        self, sheet: Sheet, place: str, meanings: Mapping[str, str], numeric: Iterable[str]
    ) -> None:
        self.sheet, self.place = sheet, place
        self.rows: Sequence[int] = range(len(sheet))
        self.faults: list[Fault] = []
        self.notes = [f"{place}: {note}" for note in sheet.notes]  # of what was assumed
        self.unknown: list[str] = []  # headers that mean nothing here
        self.verbatim = False  # whether text is kept as it is: spaces, ditto marks and all
        self.mappable = False  # whether messages may suggest --column and --default
        self.defaults: Mapping[str, Cell] = {}  # for empty cells and absent columns
        self.neighbours: Sequence[Fields] = ()  # other tables, as evidence of the decimal mark
        self._numeric = set(numeric)
        self._at: dict[str, int] = {}
        self._columns: dict[str, list[Cell]] = {}
        self._marks: dict[str, set[str]] = {}
        self._match_headers(meanings)

    def _match_headers(self, meanings: Mapping[str, str]) -> None:
        headers = self.sheet.headers
        rivals: dict[str, list[tuple[int, int]]] = {}
        for at, header in enumerate(headers):
            if not header:
                self._refuse_stray_cells(self.sheet.columns[at])
            elif meant := meaning_of(header, meanings):
                rivals.setdefault(meant[0], []).append((meant[1], at))
        for field, ranked in rivals.items():
            (best, at), *others = sorted(ranked)
            self._at[field] = at
            if others and others[0][0] == best and field != "comment":
                other = headers[others[0][1]]
                fix = f'Remove one or, in a model, ignore it: --column "{other}=".'
                self.fault(None, "", f'"{headers[at]}" and "{other}" both give the {field}.', fix)
        used = set(self._at.values())
        self.unknown += [header for at, header in enumerate(headers) if header and at not in used]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self._at or field in self.defaults

    @property
    def names(self) -> list[str]:
        return list(self._at)

    def only(self, rows: Iterable[int]) -> Self:
        """Return a view of some of these rows, which adds to the same faults."""
        view = copy(self)
        view.rows = [self.rows[row] for row in rows]
        return view

    def raise_faults(self) -> None:
        """Stop at the faults found so far, for a table that is not part of a model."""
        if self.faults:
            raise InpnetError("\n\n".join(map(str, self.faults[:_FAULTS_SHOWN])))

    def warnings(self, columns: Iterable[str]) -> list[str]:
        """Tell what was assumed, and which headers were ignored. `columns` are the right names."""
        if not self.unknown:
            return list(dict.fromkeys(self.notes))
        hint = hint_for(self.unknown, [column for column in columns if column not in self])
        if self.mappable:
            hint += " --column HEADER=COLUMN reads one, and --column HEADER= skips it."
        ignored = f"{self.place}: ignored the column {name_some(self.unknown, _HEADERS_SHOWN)}."
        return [ignored + hint, *dict.fromkeys(self.notes)]

    def note(self, field: str, text: str) -> None:
        self.notes.append(f"{self.where(None, field)}: {text}")

    def header(self, field: str) -> str:
        return self.sheet.headers[self._at[field]] if field in self._at else ""

    def unit(self, field: str) -> str:
        return split_header(self.header(field))[1]

    def where(self, row: int | None, field: str = "") -> str:
        parts = [self.place]
        if row is not None:
            numbers = self.sheet.row_numbers or range(1, len(self.sheet) + 1)
            parts.append(f"row {numbers[self.rows[row]]}")
        return ", ".join([*parts, f'column "{self.header(field)}"'] if field in self._at else parts)

    def fault(self, row: int | None, field: str, cause: str, fix: str = "") -> None:
        self.faults.append(Fault(cause, fix, file=self.where(row, field)))

    def require(self, *fields: str) -> bool:
        """Tell whether there are rows with these columns, and report any that is missing."""
        missing = [field for field in fields if field not in self and len(self)]
        for field in missing:
            self.fault(None, "", f'there is no "{field}" column.', self._how_to_supply(field))
        return bool(len(self)) and not missing

    def cells(self, field: str) -> list[Cell]:
        default = self.defaults.get(field)
        if field not in self._at:
            return [default] * len(self)
        column = self._column(field)
        if default is not None:
            return [default if is_blank(column[row]) else column[row] for row in self.rows]
        return [column[row] for row in self.rows]

    def texts(self, field: str) -> list[str]:
        texts = [cell_text(cell) if cell == cell else "" for cell in self.cells(field)]
        return texts if self.verbatim else [text.strip() for text in texts]

    def keywords(self, field: str, choices: Sequence[str], default: str = "") -> list[str]:
        known = {plain(choice): choice for choice in choices} | {"": default}
        texts = self.texts(field)
        meant = {
            text: known.get(plain(text), known.get(KEYWORDS.get(plain(text), "?")))
            for text in set(texts)
        }
        for row, text in enumerate(texts):
            if meant[text] is None:
                fix = f"Use one of {', '.join(filter(None, choices))}."
                if self.mappable and field in self._at:
                    fix += f' If the column means something else: --column "{self.header(field)}=".'
                self.fault(row, field, f'"{text}" is not known here.', fix)
        return [meant[text] or default for text in texts]

    def flags(self, field: str, default: bool = False) -> list[bool]:
        return [_FLAGS.get(word, default) for word in self.keywords(field, list(_FLAGS))]

    def units(self, field: str) -> list[str]:
        """Return each row's unit: its cell's, else that in a column of units, else the header's."""
        cells, usual = self.cells(field), self.unit(field)
        own = {cell: split_unit(cell)[1] for cell in set(cells) if isinstance(cell, str)}
        beside = self.texts(f"{field}_unit")
        return [
            (own[cell] if isinstance(cell, str) else "") or unit or usual
            for cell, unit in zip(cells, beside, strict=True)
        ]

    def as_written(self, field: str) -> NDArray[np.float64]:
        """Return a column's numbers whatever their `units`, with NaN for empty cells."""
        cells = self.cells(field)
        read: dict[Cell, float] = {}
        marks: dict[str, str] = {"": ""}
        for row, cell in enumerate(cells):
            if cell in read:
                continue
            number = split_unit(cell)[0]
            if (doubt := doubtful_mark(number)) not in marks:
                marks[doubt] = self._decimal_mark(field, cell_text(number))
            mark = "." if cell is self.defaults.get(field) and doubt == "." else marks[doubt]
            try:
                read[cell] = nan if number is None or is_blank(cell) else read_number(number, mark)
            except BadWordError as error:
                self.fault(row, field, error.cause, error.fix)
        # A bad cell reads as 1, which sets off no second complaint.
        return np.array([read.get(cell, 1.0) for cell in cells], float)

    def numbers(self, field: str) -> NDArray[np.float64]:
        """Return a column of pure numbers, in which 130% is 1.3. Other units are the caller's."""
        values, usual = self.as_written(field), self.unit(field)
        units = self.units(field)
        for unit in set(units) - {""}:
            rows = [row for row, each in enumerate(units) if each == unit]
            if plain_unit(unit) == "%":
                values[rows] /= 100
                self._refuse_signed_percentages(field, rows)
            elif plain_unit(unit) not in ("", plain_unit(usual)):
                self.fault(rows[0], field, f'"{unit}" is not a unit for this {field}.')
        return values

    def measures(
        self,
        field: str,
        quantity: Quantity | Sequence[Quantity],
        units: Units,
        *,
        percent: bool | Sequence[bool] = False,
        bare_is_si: bool = False,
    ) -> NDArray[np.float64]:
        """Return a column in SI. A row with no unit is in `units`, unless `bare_is_si`.

        `percent` marks the rows that are kept as percentages, so that 80% is 80.
        """
        values, given = self.as_written(field), self.units(field)
        quantities = [quantity] * len(self) if isinstance(quantity, Quantity) else quantity
        in_percent = [percent] * len(self) if isinstance(percent, bool) else percent
        groups: dict[tuple[str, Quantity], list[int]] = {}
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            unit = given[row]
            if not (in_percent[row] and plain_unit(unit) == "%") and (unit or not bare_is_si):
                groups.setdefault((unit, quantities[row]), []).append(row)
        for (unit, measured), rows in groups.items():
            if (factor := unit_factor(unit, measured, units)) is not None:
                with np.errstate(over="ignore"):
                    values[rows] = to_si(values[rows], factor)
            else:
                label = units.label(measured)
                fix = f'Use a unit such as "{label}".' if label else "It takes no unit here."
                self.fault(rows[0], field, f'"{unit}" is not a unit for this {field}.', fix)
        for row in np.flatnonzero(np.isinf(values)).tolist():
            self.fault(row, field, "the number is too large.", "Check the value and its unit.")
            values[row] = 1.0
        return values

    def _how_to_supply(self, field: str) -> str:
        if not self.mappable:
            return f"Add it, or rename one of these: {', '.join(self.sheet.headers)}."
        header = did_you_mean(field, self.unknown) or "HEADER"
        header = self.unknown[0] if len(self.unknown) == 1 else header
        fix = f'Say which header holds it, like --column "{header}={field}"'
        fix += "." if field in _IDS else f", or give --default {field}=VALUE."
        if self.unknown:
            fix += f" Not recognised: {name_some(self.unknown, _HEADERS_SHOWN)}."
        return fix

    def _column(self, field: str) -> list[Cell]:
        cells = self.sheet.columns[self._at[field]]
        if self.verbatim:
            return cells
        if field not in self._columns:
            # A "value" may be a word, such as the quality NONE.
            nulls = NUMERIC_NULLS if field in self._numeric - {"value"} else NULLS
            nulls |= NO_DATA_HEIGHTS if field == "elevation" else set()
            self._columns[field] = spelled_out(cells, () if field in _IDS else nulls)
        return self._columns[field]

    def _marks_in(self, field: str) -> set[str]:
        if field not in self._marks:
            cells = set(self._column(field)) if field in self._at else ()
            self._marks[field] = marks_shown(split_unit(cell)[0] for cell in cells)
        return self._marks[field]

    def _marks_of_table(self) -> set[str]:
        """Leave out coordinates, which are often pasted from a program with another mark."""
        return {mark for field in self._numeric - {"x", "y"} for mark in self._marks_in(field)}

    def _decimal_mark(self, field: str, number: str) -> str:
        """Return the decimal mark for a number like 1,200, or "" if nothing settles it.

        Its column decides, else its table, else the other tables, else the file's separator.
        """
        written, separator = doubtful_mark(number), self.sheet.separator
        if own := self._marks_in(field):
            return min(own) if len(own) == 1 else ""
        marks = self._marks_of_table()
        if not marks and (written, separator) != (".", ","):
            marks = {mark for table in self.neighbours for mark in table._marks_of_table()}
        if marks == {written} or (not marks and written == "." and separator != ";"):
            return written
        if (written, separator) == (",", ";"):  # as the locales with decimal commas save
            mark = "" if self._marks_of_table() else ","
        else:
            mark = min(marks) if len(marks) == 1 else ""
        if mark:
            kind = "decimal" if mark == written else "thousands"
            self.note(
                field, f'took "{number}" as {read_number(number, mark):g}, with a {kind} mark.'
            )
        return mark

    def _refuse_signed_percentages(self, field: str, rows: list[int]) -> None:
        texts = self.texts(field)
        for row in (row for row in rows if texts[row].startswith("+")):
            fix = "Write the whole share, such as 110% for a tenth more."
            self.fault(row, field, f'"{texts[row]}" could be a share or a rise.', fix)

    def _refuse_stray_cells(self, cells: list[Cell]) -> None:
        row = next((row for row, cell in enumerate(cells) if not is_blank(cell)), None)
        if row is not None:
            fix = "Name its column. If a comma has split a number in two, use a decimal point."
            self.fault(row, "", f'"{cell_text(cells[row])}" is under no header.', fix)
