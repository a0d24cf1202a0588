"""Reading a sheet's columns by what they mean, with a placed fault for each bad cell."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from math import nan
from typing import Self

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault, InpnetError
from inpnet.formats.tables.decimals import decimal_mark, read_number
from inpnet.formats.tables.headers import plain, split_header, unit_factor
from inpnet.formats.tables.sheet import Cell, Sheet, cell_text, is_blank
from inpnet.model.numerals import BadWordError, to_si
from inpnet.units import Quantity, Units

_FLAGS = dict.fromkeys(("YES", "Y", "TRUE", "1"), True) | dict.fromkeys(
    ("NO", "N", "FALSE", "0"), False
)
_FAULTS_SHOWN = 10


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
        self.unknown: list[str] = []  # headers that mean nothing here
        self.trims = True  # whether spaces around text are dropped
        self.defaults: Mapping[str, Cell] = {}  # for empty cells and absent columns
        self._numeric = set(numeric)
        self._at: dict[str, int] = {}
        names = [split_header(header)[0] for header in sheet.headers]
        exact = {meanings[n] for n in names if n in meanings and plain(meanings[n]) == n}
        for at, name in enumerate(names):
            field = meanings.get(name)
            if not sheet.headers[at]:
                self._refuse_stray_cells(sheet.columns[at])
            elif field is None or (field in exact and plain(field) != name):
                self.unknown.append(sheet.headers[at])
            elif self._at.setdefault(field, at) != at:
                both = f'"{self.header(field)}" and "{sheet.headers[at]}"'
                self.fault(None, "", f"{both} both give the {field}.", "Rename or remove one.")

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
        view.mark, view.rows = self.mark, [self.rows[row] for row in rows]
        return view

    def raise_faults(self) -> None:
        """Stop at the faults found so far, for a table that is not part of a model."""
        if self.faults:
            raise InpnetError("\n\n".join(map(str, self.faults[:_FAULTS_SHOWN])))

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
            fix = f"Add it, or rename one of these: {', '.join(self.sheet.headers)}."
            self.fault(None, "", f'there is no "{field}" column.', fix)
        return bool(len(self)) and not missing

    def cells(self, field: str) -> list[Cell]:
        default = self.defaults.get(field)
        if field not in self._at:
            return [default] * len(self)
        column = self.sheet.columns[self._at[field]]
        if default is not None:
            return [default if is_blank(column[row]) else column[row] for row in self.rows]
        return [column[row] for row in self.rows]

    def texts(self, field: str) -> list[str]:
        texts = [cell_text(cell) if cell == cell else "" for cell in self.cells(field)]
        return [text.strip() for text in texts] if self.trims else texts

    def keywords(self, field: str, choices: Sequence[str], default: str = "") -> list[str]:
        known = {plain(choice): choice for choice in choices} | {"": default}
        texts = self.texts(field)
        meant = {text: known.get(plain(text)) for text in set(texts)}
        for row, text in enumerate(texts):
            if meant[text] is None:
                fix = f"Use one of {', '.join(filter(None, choices))}."
                self.fault(row, field, f'"{text}" is not known here.', fix)
        return [meant[text] or default for text in texts]

    def flags(self, field: str, default: bool = False) -> list[bool]:
        return [_FLAGS.get(word, default) for word in self.keywords(field, list(_FLAGS))]

    @cached_property
    def mark(self) -> str:
        columns = (self.sheet.columns[at] for name, at in self._at.items() if name in self._numeric)
        cells = (cell for column in columns for cell in column)
        return decimal_mark(cells, commas_likely=self.sheet.commas_likely)

    def numbers(self, field: str) -> NDArray[np.float64]:
        """Return a column's numbers unconverted, with NaN for empty cells."""
        cells = self.cells(field)
        read: dict[Cell, float] = {}
        for row, cell in enumerate(cells):
            if cell not in read:
                try:
                    read[cell] = (
                        nan if cell is None or is_blank(cell) else read_number(cell, self.mark)
                    )
                except BadWordError as error:
                    self.fault(row, field, error.cause, error.fix)
        # A bad cell reads as 1, which sets off no second complaint.
        return np.array([read.get(cell, 1.0) for cell in cells], float)

    def measures(
        self, field: str, quantity: Quantity | Sequence[Quantity], units: Units
    ) -> NDArray[np.float64]:
        """Return a column in SI. Its unit is the row's, else the header's, else that of `units`."""
        values, usual = self.numbers(field), self.unit(field)
        quantities = [quantity] * len(self) if isinstance(quantity, Quantity) else quantity
        row_units = self.texts(f"{field}_unit")
        groups: dict[tuple[str, Quantity], list[int]] = {}
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            groups.setdefault((row_units[row] or usual, quantities[row]), []).append(row)
        for (unit, measured), rows in groups.items():
            if (factor := unit_factor(unit, measured, units)) is not None:
                values[rows] = to_si(values[rows], factor)
            else:
                label = units.label(measured)
                fix = f'Use a unit such as "{label}".' if label else "It takes no unit here."
                self.fault(rows[0], field, f'"{unit}" is not a unit for this {field}.', fix)
        return values

    def _refuse_stray_cells(self, cells: list[Cell]) -> None:
        row = next((row for row, cell in enumerate(cells) if not is_blank(cell)), None)
        if row is not None:
            fix = "Name its column. If a comma has split a number in two, use a decimal point."
            self.fault(row, "", f'"{cell_text(cells[row])}" is under no header.', fix)
