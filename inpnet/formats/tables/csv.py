"""CSV files: read as people save them, and written so that text stays text in a spreadsheet."""

import csv
import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.formats.file_sets import marker_in, replacing_together, require_finished
from inpnet.formats.files import decode, read_bytes, replacing, require_text
from inpnet.formats.tables.aliases import sheet_name
from inpnet.formats.tables.sheet import (
    HEADER_DEPTH,
    Sheet,
    find_header,
    sheet_of,
    sheet_under_header,
)
from inpnet.formats.tables.xlsx import read_table

_SEPARATORS = ",;\t|"
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping zeros
_FORMULA_OPENERS = "=", "+", "-", "@", "\t", "\r", "'"
NUMBER = "%.9g"


def read_csv(
    path: Path, is_known: Callable[[str], bool], encoding: str | None = None
) -> tuple[Sheet, list[str]]:
    """Return a file's table, and a warning if its encoding is a guess. `is_known` tells headers."""
    file = decode(read_bytes(path), str(path), encoding)
    sheet = sheet_of_text(file.text, is_known, str(path))
    guess = f"{path} is not UTF-8, and was read as {file.encoding}."
    return sheet, [guess] * file.guessed


def sheet_of_text(text: str, is_known: Callable[[str], bool], name: str) -> Sheet:
    separator = max(_SEPARATORS, key=lambda each: _headers_found(text, each, is_known))
    rows = _grid(text, separator, name)
    notes = list(_swallowed_rows(rows, separator))
    sheet = sheet_under_header(rows, is_known, name)
    return replace(sheet, file=name, separator=separator, notes=notes)


def _grid(text: str, separator: str, path: str) -> list[list[str]]:
    """Parse the text. A lone quote is a ditto mark, if the rows come out more even that way."""
    lone_quote = rf'(?<![^{separator}\r\n]) ?" ?(?![^{separator}\r\n])'
    readings, failure = [], ""
    for version in dict.fromkeys((text, re.sub(lone_quote, '""""', text))):
        rows, widths = [], Counter[int]()
        try:
            for row in _rows(version, separator):
                widths[len(row)] += any(row)
                while row and not row[-1]:
                    row.pop()
                rows.append([_unguarded(cell) for cell in row])
        except csv.Error as error:
            failure = failure or f"row {len(rows) + 1}: this is not CSV ({error})"
        else:
            even = max(widths.values(), default=0)
            readings.append(((even - widths.total(), even), rows))
    if not readings:
        raise InpnetError(f"{path}, {failure}. Look for an unmatched quote.")
    return max(readings, key=lambda reading: reading[0])[1]


def _swallowed_rows(rows: list[list[str]], separator: str) -> Iterator[str]:
    """Tell of quoted cells with a line that has as many cells as a row."""
    for number, row in enumerate(rows, 1):
        lines = (line for cell in row if "\n" in cell for line in cell.split("\n")[1:])
        if any(line.count(separator) >= max(len(row) - 1, 3) for line in lines):
            yield f"a quoted cell in row {number} holds what looks like a row. Check its quotes."


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    # A strict reader, which alone detects an unclosed quote, refuses spaces after a closing one.
    padded = re.search(rf'" +(?:[{separator}\r\n]|$)', text) and text.count('"') % 2 == 0
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=not padded)


def _headers_found(text: str, separator: str, is_known: Callable[[str], bool]) -> int:
    rows = []
    with suppress(csv.Error):
        for row in islice(filter(any, _rows(text, separator)), HEADER_DEPTH):
            rows.append(row)
    return find_header(rows, is_known)[1]


def _unguarded(cell: str) -> str:
    """Remove what keeps a cell from being taken for a formula or a number."""
    if cell[:1] == "=" and (match := _FORCED_TEXT.fullmatch(cell)):
        return match[1]
    return cell[1:] if cell[:1] == "'" and _inert(cell[1:]) == cell else cell


def read_folder(
    path: Path, encoding: str | None, is_header: Callable[[str, str], bool]
) -> tuple[dict[str, Sheet], list[str]]:
    """Read a folder's tables. Naming one of its tables is naming the folder."""
    require_finished(path, marker_in(path if path.is_dir() else path.parent, "model"))
    if not path.is_dir():
        read_bytes(path)  # says why, if it cannot be opened
        if not sheet_name(path.stem):
            raise InpnetError(
                f"{path} is not named as one of a model's tables. "
                "Put nodes.csv and pipes.csv in a folder, and give that folder. "
                'A textbook problem in one table needs the columns "from", "to" and "node".'
            )
        path = path.parent
    sheets: dict[str, Sheet] = {}
    warnings = []
    for file in _csv_files(path):
        if (name := sheet_name(file.stem)) is None:
            sheets[file.stem] = Sheet([], [], str(file))  # never opened, only mentioned
        elif name in sheets:
            raise InpnetError(f"{sheets[name].file} and {file} both hold {name}. Move one away.")
        else:
            sheets[name], guesses = read_csv(file, partial(is_header, name), encoding)
            warnings += [f"{guess} If wrong, give its encoding." for guess in guesses]
    return sheets, warnings


def write_folder(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """Write even the empty sheets, so that no table of an earlier model is left behind."""
    files = {f"{name}.csv": [_text(sheet, path / f"{name}.csv")] for name, sheet in sheets.items()}
    present = _csv_files(path) if path.is_dir() else []
    if rivals := [f.name for f in present if sheet_name(f.stem) and f.name not in files]:
        raise InpnetError(
            f"{path} already has {name_some(rivals)}, which would be read as part of this model. "
            "Choose another folder."
        )
    write_csv_folder(path, files, "model")


def _csv_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InpnetError(f"{folder} cannot be read: {error.strerror}.") from None
    return [f for f in files if f.suffix.lower() in (".csv", ".tsv") and f.name[0] not in ".~"]


def _text(sheet: Sheet, path: Path) -> str:
    """Format a model's table, which must be fit to read back."""
    lines = [csv_line(sheet.headers), *(csv_line(row, exact=True) for row in sheet.rows())]
    if max(map(len, lines)) > (limit := csv.field_size_limit()):
        raise InpnetError(f"{path} would have a row longer than the limit of {limit:,} characters.")
    require_text(text := "".join(lines), path)
    return text


def csv_line(cells: Iterable[Any], *, exact: bool = False) -> str:
    """Format one row, with its line ending. Numbers keep nine digits or, if `exact`, all."""
    return ",".join(_cell(cell, exact) for cell in cells) + "\r\n"


def _cell(value: Any, exact: bool) -> str:
    """Format a cell. Text is always quoted, so that an ID such as 007 is marked as text."""
    if isinstance(value, str):
        return '"' + _inert(value).replace('"', '""') + '"'
    if value is None or pd.isna(value):
        return ""
    if exact:
        return str(value).removesuffix(".0")
    return NUMBER % value if isinstance(value, float) else str(value)


def _inert(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. Removing one leading ' undoes this."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_OPENERS) else text


def write_csv(path: Path, lines: Iterable[str]) -> None:
    """Replace a file whole with these lines."""
    with replacing(path) as scratch:
        _write(scratch, lines)


def write_csv_folder(folder: Path, files: Mapping[str, Iterable[str]], subject: str) -> None:
    """Replace all of these files or none, and leave any others alone."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InpnetError(f"cannot make the folder {folder}: {reason}.") from None
    with replacing_together(folder, marker_in(folder, subject)) as together:
        for name, lines in files.items():
            _write(together.draft(folder / name), lines)


def _write(path: Path, lines: Iterable[str]) -> None:
    # Excel reads m³ and accented IDs rightly only after a byte-order mark.
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        file.writelines(lines)


def load_sheet(source: object, name: str, is_known: Callable[[str], bool]) -> tuple[Sheet, str]:
    """Return a table given as a CSV file, a workbook or a DataFrame, and what to call it."""
    if isinstance(source, pd.DataFrame):
        rows = source.astype(object).where(source.notna(), None).to_numpy().tolist()
        return sheet_of([str(header) for header in source.columns], rows), name
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InpnetError(f"{name} must be the path of a CSV file or a DataFrame, not {kind}.")
    if Path(source).suffix.lower() == ".xlsx":
        title, sheet = read_table(os.fspath(source), is_known)
        return sheet, f'{source}, sheet "{title}"'
    sheet, messages = read_csv(Path(source), is_known)
    for message in messages:
        warnings.warn(message, InpnetWarning, stacklevel=4)
    return sheet, str(source)
