"""CSV files as people save them: any encoding and separator, with a title or empty rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from inpnet.errors import InpnetError
from inpnet.formats.csv_text import as_typed
from inpnet.formats.sheets.sheet import HEADER_DEPTH, Sheet, find_header, sheet_under_header
from inpnet.formats.text import decode, read_bytes

_SEPARATORS = ",;\t|"
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping zeros


def read_csv(
    path: Path, is_known: Callable[[str], bool], encoding: str | None = None
) -> tuple[Sheet, list[str]]:
    """Return a file's table, and a notice if its encoding is a guess. `is_known` tells headers."""
    file = decode(read_bytes(path), str(path), encoding)
    separator = max(_SEPARATORS, key=lambda each: _headers_found(file.text, each, is_known))
    rows: list[list[str]] = []
    try:
        for row in _rows(file.text, separator):
            rows.append([_unguarded(cell) for cell in row])
    except csv.Error as error:
        raise InpnetError(
            f"{path}, row {len(rows) + 1}: this is not CSV ({error}). Look for an unmatched quote."
        ) from None
    sheet = sheet_under_header(rows, is_known, str(path))
    guess = f"{path} is not UTF-8, and was read as {file.encoding}."
    return replace(sheet, file=str(path), commas_likely=separator == ";"), [guess] * file.guessed


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    # A strict reader, which alone notices an unclosed quote, refuses spaces after a closing one.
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
    if cell[:1] == "=" and (match := _FORCED_TEXT.fullmatch(cell)):
        return match[1]
    return as_typed(cell)
