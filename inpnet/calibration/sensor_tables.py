"""Files of readings, with a row for each reading or a column for each sensor."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd

from inpnet.calibration import epanet_file, timestamps
from inpnet.calibration.sensors import MEASURES, factor_of, ids_for, quantity_named, sensor_named
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.formats.files import decode, read_bytes
from inpnet.formats.tables.cells import NUMERIC_NULLS, same_ids, spelled_out, split_unit
from inpnet.formats.tables.csv import load_sheet, sheet_of_text
from inpnet.formats.tables.decimals import marks_shown, read_number
from inpnet.formats.tables.headers import SECONDS, plain, plain_unit, split_header
from inpnet.formats.tables.sheet import HEADER_DEPTH, Cell, Sheet, cell_text, is_blank
from inpnet.jit.structs import Floats
from inpnet.model.arguments import hint_for
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError, parse_hours
from inpnet.units import DAY, HOUR, clock

_ALIASES = {
    "element": "element id node link location sensor site junction nodeid linkid elementid",
    "quantity": "quantity parameter variable type",
    "time": "time timestamp datetime elapsed elapsedtime hour hours minutes seconds",
    "date": "date",
    "value": "value observed measured reading",
    "sigma": "sigma sd stdev",
    "unit": "unit units",
}
_FIELDS = {word: field for field, words in _ALIASES.items() for word in words.split()}
_GAPS = NUMERIC_NULLS | {"#n/a", "#div/0!", "#value!", "-9999"}
_SERIAL_DATES = 30_000, 60_000  # a spreadsheet's numbers for the days from 1982 to 2064
_UNIT = re.compile(r"(.*?)\s*[\[(]([^\[(]*)[\])]")


@dataclass(frozen=True)
class Layout:
    """What the user has said of a file. See `read_measurements`."""

    quantity: str | None
    element: str | None
    start: datetime | None
    dates: str | None
    columns: Mapping[str, str | None]
    encoding: str | None

    def meaning(self, header: str) -> tuple[str, str]:
        """Return a header's name, which is empty if it is to be skipped, and its unit."""
        name, unit = _name_and_unit(header)
        for key, meant in self.columns.items():
            if key.casefold() in (header.casefold(), name.casefold()):
                name, given = _name_and_unit(meant or "")
                return name, given or unit
        return name, unit

    def is_known(self, header: str) -> bool:
        name = self.meaning(header)[0]
        return bool(_field_of(name) or quantity_named(name) or sensor_named(name))


def _name_and_unit(header: str) -> tuple[str, str]:
    if match := _UNIT.fullmatch(header.strip()):
        return match[1], match[2]
    name, unit = split_header(header)
    is_plain = name in _FIELDS or quantity_named(name)
    return (name, unit) if unit and is_plain else (header.strip(), "")


def _field_of(name: str) -> str | None:
    return _FIELDS.get(plain(name))


def read_file(path: Path, network: Network, layout: Layout) -> pd.DataFrame:
    """Return a file's readings in SI units, unchecked, and indexed by their row in the file."""
    if path.suffix.lower() == ".xlsx":
        sheet, name = load_sheet(path, "", layout.is_known)
        return _Table(sheet, name, network, layout).readings()
    name = str(path)
    file = decode(read_bytes(path), name, layout.encoding)
    if file.guessed:
        _warn(f"{name} is not UTF-8, and was read as {file.encoding}.")
    if _has_header(file.text, layout):
        sheet = sheet_of_text(file.text, layout.is_known, name)
    else:
        sheet = epanet_file.sheet_of_readings(file.text, name, layout.element)
    return _Table(sheet, name, network, layout).readings()


def _has_header(text: str, layout: Layout) -> bool:
    for line in text.splitlines()[:HEADER_DEPTH]:
        if any(epanet_file.is_reading(words) for _, words in epanet_file.lines_of(line)):
            return False
        cells = [cell.strip(' "') for cell in re.split("[,;\t|]", line)]
        if not line.lstrip().startswith(";") and sum(map(layout.is_known, cells)) >= 1:
            return True
    return False


class _Table:
    def __init__(self, sheet: Sheet, name: str, network: Network, layout: Layout) -> None:
        self._sheet, self._name, self._network, self._layout = sheet, name, network, layout
        self._meanings = [layout.meaning(header) for header in sheet.headers]
        self._rows = list(sheet.row_numbers or range(1, len(sheet) + 1))
        self._marks = marks_shown(cell for column in sheet.columns for cell in column)
        self._fields: dict[str, int] = {}
        for at, (meant, _) in enumerate(self._meanings):
            if (field := _field_of(meant)) and self._fields.setdefault(field, at) != at:
                both = name_some(sheet.headers[each] for each in (self._fields[field], at))
                raise InpnetError(f"{name}: {both} both give the {field}. Skip one with --column.")

    def readings(self) -> pd.DataFrame:
        if not self._rows:
            raise InpnetError(f"{self._name}: there are no readings.")
        times, parts, ignored = self._times(), [], []
        is_long = "element" in self._fields or self._layout.element is not None
        for at, (meant, _) in enumerate(self._meanings):
            if not meant or _field_of(meant) not in (None, "value"):
                continue
            if sensors := self._of_rows(meant) if is_long else self._of_column(meant):
                parts.append(self._column(at, *sensors).assign(time=times))
            else:
                ignored.append(self._sheet.headers[at])
        fix = 'Say what a header means, like --column "HEADER=pressure:J1", or give --quantity.'
        if not parts:
            raise InpnetError(f"{self._name}: no column holds readings that are known. {fix}")
        for note in self._sheet.notes:
            _warn(f"{self._name}: {note}")
        if ignored:
            _warn(f"{self._name}: ignored {name_some(ignored)}, which name no known quantity.")
        return pd.concat(parts)

    def _of_rows(self, meant: str) -> tuple[list[str], list[str]] | None:
        """Return each row's element and quantity, for a long table's column of values."""
        elements = self._texts("element", self._layout.element)
        if quantity := quantity_named(meant):
            return elements, [quantity] * len(elements)
        if _field_of(meant) != "value":
            return None
        if "quantity" not in self._fields and not self._layout.quantity:
            raise InpnetError(
                f"{self._name} does not say what it measures. Give --quantity (in Python, "
                f"quantity= of read_measurements): one of {', '.join(MEASURES)}."
            )
        words = self._texts("quantity", self._layout.quantity)
        for row, word in enumerate(words):
            if not quantity_named(word):
                raise InpnetError(
                    f'{self._place(row)}: "{word}" is not one of {", ".join(MEASURES)}.'
                    + hint_for([word], MEASURES)
                )
        return elements, [quantity_named(word) or word for word in words]

    def _of_column(self, meant: str) -> tuple[list[str], list[str]] | None:
        sensor, quantity = sensor_named(meant), self._layout.quantity
        if quantity and (not sensor or meant in ids_for(quantity, self._network)[0]):
            sensor = meant, quantity
        return ([sensor[0]] * len(self._rows), [sensor[1]] * len(self._rows)) if sensor else None

    def _column(self, at: int, elements: list[str], quantities: list[str]) -> pd.DataFrame:
        units = self._texts("unit", self._meanings[at][1])
        table = pd.DataFrame({"element": elements, "quantity": quantities}, self._rows)
        table["value"] = self._in_si(at, quantities, units)
        if (of_sigma := self._fields.get("sigma")) is not None:
            own = self._meanings[of_sigma][1]
            table["sigma"] = self._in_si(of_sigma, quantities, [own or unit for unit in units])
        for quantity in set(quantities):
            rows, known = table["quantity"] == quantity, ids_for(quantity, self._network)[0]
            table.loc[rows, "element"] = same_ids(table["element"][rows].tolist(), known)
        return table

    def _in_si(self, at: int, quantities: list[str], units: list[str]) -> Floats:
        cells = [split_unit(cell) for cell in spelled_out(self._sheet.columns[at], _GAPS)]
        values = self._numbers(at, [number for number, _ in cells])
        factors: dict[tuple[str, str], float] = {}
        for row, ((_, own), quantity, unit) in enumerate(
            zip(cells, quantities, units, strict=True)
        ):
            if (key := (own or unit, quantity)) not in factors:
                if (factor := factor_of(*key, self._network)) is None:
                    raise InpnetError(
                        f'{self._place(row, at)}: "{key[0]}" is not a unit of {quantity}.'
                    )
                factors[key] = factor
            values[row] *= factors[key]
        return values

    def _numbers(self, at: int, cells: list[Cell]) -> Floats:
        marks = marks_shown(cells) or self._marks
        # Without a hint of commas, a file that commas or blanks divide has decimal points.
        usual = {";": ",", ",": ".", "": "."}.get(self._sheet.separator, "")
        mark, numbers = min(marks) if len(marks) == 1 else usual, np.full(len(cells), nan)
        for row, cell in enumerate(cells):
            try:
                if cell is not None and not is_blank(cell):
                    numbers[row] = read_number(cell, mark)
            except BadWordError as error:
                raise InpnetError(f"{self._place(row, at)}: {error}") from None
        return numbers

    def _times(self) -> Floats:
        if not self._fields.keys() & {"date", "time"}:
            if self._network.times.duration:
                raise InpnetError(
                    f'{self._name} has no column of times. Name one with --column "HEADER=time".'
                )
            return np.zeros(len(self._rows))
        dates, times = self._texts("date"), self._texts("time")
        if "time" in self._fields:  # a workbook gives a date as its midnight
            dates = [re.sub(r"[ T]00:00(:00)?$", "", date) for date in dates]
        texts = [f"{date} {time}".strip() for date, time in zip(dates, times, strict=True)]
        if "" in texts:
            raise InpnetError(f"{self._place(texts.index(''))}: the time is missing.")
        if "date" in self._fields or timestamps.is_timestamp(texts[0]):
            return self._since_start(texts)
        return self._elapsed(self._fields["time"], texts)

    def _elapsed(self, at: int, texts: list[str]) -> Floats:
        meant, unit = self._meanings[at]
        scale = SECONDS.get(plain_unit(unit or meant))
        cells = [(None, "") if ":" in text else split_unit(text) for text in texts]
        numbers = self._numbers(at, [number for number, _ in cells])
        for given in {unit, *(own for _, own in cells)} - {""}:
            if plain_unit(given) not in SECONDS and not np.isnan(numbers).all():
                raise InpnetError(f'{self._name}: "{given}" is not a unit of time.')
        scales = np.array([SECONDS.get(plain_unit(own), scale or nan) for _, own in cells])
        if len(bare := numbers[np.isnan(scales) & (abs(numbers) > 0)]):
            if _SERIAL_DATES[0] < bare.min() <= bare.max() < _SERIAL_DATES[1]:
                raise InpnetError(
                    f"{self._name}: the times could be a spreadsheet's numbers for dates. Format "
                    'them as dates, or give their unit in the header, like "time [s]".'
                )
            _warn(f'{self._name}: the times are taken as hours. Head them "time [h]" to say so.')
        seconds: Floats = numbers * np.nan_to_num(scales, nan=HOUR)
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            try:
                if " " in texts[row]:
                    raise BadWordError(f'"{texts[row]}" is not a time since the start, or a date.')
                seconds[row] = HOUR * parse_hours([texts[row]])
            except BadWordError as error:
                raise InpnetError(f"{self._place(row, at)}: {error}") from None
        return seconds.round(3)

    def _since_start(self, texts: list[str]) -> Floats:
        moments = timestamps.read_timestamps(texts, self._layout.dates, self._place)
        if (start := self._layout.start) is None:
            raise InpnetError(
                f"{self._name} has dates, so say when the run starts, like "
                f'--start "{moments[0]:%Y-%m-%d %H:%M}" (in Python, start= of read_measurements).'
            )
        own = int(self._network.times.start_clocktime) % DAY
        if own != start.hour * HOUR + start.minute * 60 + start.second:
            _warn(f"The start is at {start:%H:%M}, but the model's clock starts at {clock(own)}.")
        return np.array(timestamps.seconds_since(start, moments))

    def _texts(self, field: str, default: str | None = None) -> list[str]:
        if field not in self._fields:
            return [default or ""] * len(self._rows)
        cells = self._sheet.columns[self._fields[field]]
        return [cell_text(cell).strip() or default or "" for cell in cells]

    def _place(self, row: int, column: int | None = None) -> str:
        place = f"{self._name}, row {self._rows[row]}"
        return place if column is None else f'{place}, column "{self._sheet.headers[column]}"'


def _warn(message: str) -> None:
    warnings.warn(message, InpnetWarning, stacklevel=5)
