"""CSV that a spreadsheet opens as it was meant: text stays text."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.formats.atomic import replacing

_FORMULA_OPENERS = "=", "+", "-", "@", "\t", "\r", "'"
NUMBER = "%.9g"


def csv_line(cells: Iterable[Any], *, exact: bool = False) -> str:
    """Spell one row, with its line ending. Numbers keep nine digits or, if `exact`, all."""
    return ",".join(_cell(cell, exact) for cell in cells) + "\r\n"


def _cell(value: Any, exact: bool) -> str:
    """Spell a cell. Text is always quoted, so that an ID such as 007 is marked as text."""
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


def as_typed(cell: str) -> str:
    """Remove the ' that keeps a cell from being a formula."""
    return cell[1:] if cell[:1] == "'" and _inert(cell[1:]) == cell else cell


def write_csv(path: Path, lines: Iterable[str]) -> None:
    """Replace a file whole with these lines."""
    with replacing(path) as scratch:
        _write(scratch, lines)


def write_csv_folder(folder: Path, files: Mapping[str, Iterable[str]]) -> None:
    """Replace these files once all of them are whole, and leave any others alone."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InpnetError(f"cannot make the folder {folder}: {error.strerror}.") from None
    with ExitStack() as unfinished:
        for name, lines in files.items():
            _write(unfinished.enter_context(replacing(folder / name)), lines)


def _write(path: Path, lines: Iterable[str]) -> None:
    # Excel reads m³ and accented IDs rightly only after a byte-order mark.
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        file.writelines(lines)
