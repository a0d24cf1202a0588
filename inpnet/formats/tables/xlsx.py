"""Sheets in an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import time, timedelta
from functools import partial
from math import isfinite
from typing import Any

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats.files import read_bytes, replacing
from inpnet.formats.tables.sheet import Cell, Sheet, sheet_under_header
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
    openpyxl, data = require("openpyxl", "xlsx"), read_bytes(name)
    if data.startswith(_OLE):
        raise InpnetError(f"{name} is an old .xls file, or has a password. Save it as plain .xlsx.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            grids = _grids(openpyxl, data, name, kind_of)
    except InpnetError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML readers do
        raise InpnetError(f"{name} is not an .xlsx workbook, or is damaged: {error}.") from None
    return {
        title: sheet_under_header(
            rows, partial(is_header, kind_of(title) or ""), f'{name}, sheet "{title}"'
        )
        for title, rows in grids.items()
    }


def _grids(
    openpyxl: Any, data: bytes, name: str, kind_of: Callable[[str], str | None]
) -> dict[str, list[list[Cell]]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InpnetError(f"{name} unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes.")
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    grids: dict[str, list[list[Cell]]] = {}
    for page in load(io.BytesIO(data)).worksheets:
        cells = _cells(page) if kind_of(page.title) else []
        if any(cell.data_type == "f" for row in cells for cell in row):
            computed = _cells(load(io.BytesIO(data), data_only=True)[page.title])
            _require_values(cells, computed, f'{name}, sheet "{page.title}"')
            cells = computed
        grids[page.title] = [[_plain(cell.value) for cell in row] for row in cells]
    return grids


def _cells(page: Any) -> list[tuple[Any, ...]]:
    page.reset_dimensions()  # some programs record a wrong size
    return list(page.iter_rows())


def _require_values(entered: list[Any], computed: list[Any], place: str) -> None:
    for rows in zip(entered, computed, strict=True):
        for formula, cell in zip(*rows, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InpnetError(
                    f"{place}, cell {formula.coordinate}: this formula has never been calculated. "
                    "Open the workbook in a spreadsheet program and save it."
                )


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
