"""Sheets in an .xlsx workbook."""

import io
import operator
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import time, timedelta
from functools import lru_cache, partial
from itertools import chain
from math import isfinite
from typing import Any

from inpnet.errors import InpnetError, name_some
from inpnet.extras import require
from inpnet.formats.files import read_bytes, replacing
from inpnet.formats.tables.decimals import doubtful_mark
from inpnet.formats.tables.headers import is_unit
from inpnet.formats.tables.sheet import Cell, Sheet, cell_text, find_header, sheet_under_header
from inpnet.limits import MAX_FILE_BYTES
from inpnet.units import clock

# Excel's limits.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767
MAX_CELLS = 5_000_000  # ours: more would take minutes to write, and to open

# The format writes what XML cannot hold as _x001B_.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')  # text in a number format
_OLE = b"\xd0\xcf\x11\xe0"

Grid = tuple[Sequence[str], Iterable[Sequence[Any]]]  # headers and rows


def check_size(name: str, shapes: Mapping[str, tuple[int, int]]) -> None:
    """Refuse sheets, given as (rows, columns), that a workbook cannot hold."""
    require("openpyxl", "xlsx")
    counts = [(sum(rows * columns for rows, columns in shapes.values()), MAX_CELLS, "cells")]
    for title, (rows, columns) in shapes.items():
        counts.append((rows, MAX_ROWS, f'rows in "{title}"'))
        counts.append((columns, MAX_COLUMNS, f'columns in "{title}"'))
    for count, limit, what in counts:
        if count > limit:
            raise InpnetError(
                f"{name} would have {count:,} {what}, past a workbook's limit of {limit:,}. "
                "Name a folder instead, for CSV files."
            )


def write_workbook(name: str, grids: Mapping[str, Grid]) -> None:
    openpyxl = require("openpyxl", "xlsx")
    with replacing(name) as scratch:
        book = openpyxl.Workbook(write_only=True)
        try:
            for title, grid in grids.items():
                _fill(book.create_sheet(title), *grid, openpyxl)
        finally:
            book.save(scratch)  # also what removes openpyxl's own scratch files


def _fill(page: Any, headers: Sequence[str], rows: Iterable[Sequence[Any]], openpyxl: Any) -> None:
    make = partial(openpyxl.cell.WriteOnlyCell, page)
    page.freeze_panes = "B2"
    for number, header in enumerate(headers, 1):
        letter = openpyxl.utils.get_column_letter(number)
        page.column_dimensions[letter].width = min(max(len(header) + 3, 12), 50)
    heads, bold = (
        [_written(header, make, always=True) for header in headers],
        openpyxl.styles.Font(b=True),
    )
    for cell in heads:
        cell.font = bold
    page.append(heads)
    for row in rows:
        page.append([_written(value, make) for value in row])


def _written(value: Any, make: Callable[[str], Any], *, always: bool = False) -> Any:
    """Return a plain value or, where openpyxl or Excel would change that, an explicit cell."""
    if isinstance(value, str):
        text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        if len(text) > MAX_CHARACTERS:
            raise InpnetError(f"{value[:30]!r}... is past a cell's {MAX_CHARACTERS:,} characters.")
        if text[:1].isalpha() and not always:
            return text
        cell = make(text)
        cell.data_type, cell.number_format = "s", "@"  # stays text even when it is edited
        return cell
    if isinstance(value, float) and not isfinite(value):
        return None
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = make(repr(value))  # openpyxl would drop the 17th digit
        cell.data_type = "n"
        return cell
    return value


def read_workbook(
    name: str, kind_of: Callable[[str], str | None], is_header: Callable[[str, str], bool]
) -> dict[str, Sheet]:
    """Read each sheet whose title has a kind. The others come back empty."""
    return {
        title: page.sheet(partial(is_header, kind_of(title) or ""))
        for title, page in _read_pages(name, kind_of).items()
    }


def read_table(name: str, is_known: Callable[[str], bool]) -> tuple[str, Sheet]:
    """Return the title and the table of the one sheet that has the most known headers."""
    pages = _read_pages(name, lambda title: title)
    counts = {title: find_header(page.rows, is_known)[1] for title, page in pages.items()}
    best = [title for title, count in counts.items() if count == max(counts.values())]
    if len(best) != 1:
        raise InpnetError(f"{name} must have the table on one sheet. It has {name_some(best)}.")
    return best[0], pages[best[0]].sheet(is_known)


@dataclass(frozen=True)
class _Page:
    place: str
    rows: list[list[Cell]]
    notes: list[str]

    def sheet(self, is_known: Callable[[str], bool]) -> Sheet:
        return replace(sheet_under_header(self.rows, is_known, self.place), notes=self.notes)


def _read_pages(name: str, is_wanted: Callable[[str], object]) -> dict[str, _Page]:
    openpyxl, data = require("openpyxl", "xlsx"), read_bytes(name)
    if data.startswith(_OLE):
        raise InpnetError(f"{name} is an old .xls file, or has a password. Save it as plain .xlsx.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            return _pages(openpyxl, data, name, is_wanted)
    except InpnetError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML readers do
        raise InpnetError(f"{name} is not an .xlsx workbook, or is damaged: {error}.") from None


def _pages(
    openpyxl: Any, data: bytes, name: str, is_wanted: Callable[[str], object]
) -> dict[str, _Page]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InpnetError(f"{name} unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes.")
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    pages = {}
    for page in load(io.BytesIO(data)).worksheets:
        place = f'{name}, sheet "{page.title}"'
        cells = list(_cells(page, openpyxl)) if is_wanted(page.title) else []
        if any(cell.data_type == "f" for cell in cells):
            computed = load(io.BytesIO(data), data_only=True)[page.title]
            cells = list(_calculated(cells, _cells(computed, openpyxl), place))
        rows: list[list[Cell]] = []
        for cell in cells:
            if cell.value is not None:
                _put(rows, cell.row - 1, cell.column - 1, _shown(cell))
        pages[page.title] = _Page(place, rows, _fill_merged(page, rows, openpyxl) if rows else [])
    return pages


def _cells(page: Any, openpyxl: Any) -> Iterator[Any]:
    """Yield the cells that the file holds, without the filler that openpyxl puts between them."""
    page.reset_dimensions()  # some programs record a wrong size
    is_held = partial(operator.is_not, openpyxl.cell.read_only.EMPTY_CELL)
    return filter(is_held, chain.from_iterable(page.iter_rows()))


def _put(rows: list[list[Cell]], row: int, column: int, value: Cell) -> None:
    rows += ([] for _ in range(row + 1 - len(rows)))
    rows[row] += [None] * (column + 1 - len(rows[row]))
    rows[row][column] = value


def _calculated(entered: list[Any], computed: Iterable[Any], place: str) -> Iterator[Any]:
    for formula, cell in zip(entered, computed, strict=True):
        if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
            raise InpnetError(
                f"{place}, cell {formula.coordinate}: this formula has never been calculated. "
                "Open the workbook in a spreadsheet program and save it."
            )
        yield cell


def _fill_merged(page: Any, rows: list[list[Cell]], openpyxl: Any) -> list[str]:
    """Give each row the value of a cell that is merged down over it, and tell of the numbers."""
    with page._get_source() as source:  # a read-only sheet does not list its merged cells
        ranges = [found.decode() for found in _MERGED.findall(source.read())]
    shared = []
    for cells in ranges:
        left, top, _, bottom = openpyxl.utils.range_boundaries(cells)
        if top < bottom and top < len(rows) and left <= len(rows[top - 1]):
            value = rows[top - 1][left - 1]
            for row in range(top, min(bottom, len(rows))):
                if rows[row]:
                    _put(rows, row, left - 1, value)
            shared += [cells] if cell_text(value).lstrip("-")[:1].isdigit() else []
    note = f"each row of the merged cells {name_some(shared)} takes their whole value."
    return [note] if shared else []


def _shown(cell: Any) -> Cell:
    """Return a cell's value, with the unit or percent sign that its format shows."""
    value = _plain(cell.value)
    if isinstance(value, float) and (shown := _format_unit(cell.number_format))[0]:
        number = f"{value * shown[1]:.15g}"
        return f"{number}{'0' if doubtful_mark(number) else ''} {shown[0]}"
    return value


@lru_cache(maxsize=256)
def _format_unit(number_format: str) -> tuple[str, int]:
    """Return the unit that a format such as `0 "mm"` shows, and what it multiplies by."""
    style = number_format.split(";")[0]
    if "%" in _LITERAL.sub("", style):
        return "%", 100
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(style)).strip()
    return unit if is_unit(unit) else "", 1


def _plain(value: Any) -> Cell:
    match value:
        case None | float():
            return value
        case bool():
            return str(value).upper()
        case int():
            return float(value) if abs(value) < 2**53 else str(value)
        case timedelta():
            return clock(round(value.total_seconds()))
        case time():
            return f"{value:%H:%M:%S}"
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), str(value))
