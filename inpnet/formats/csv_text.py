"""CSV that a spreadsheet opens as it was meant: text stays text."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.formats.atomic import replacing

_FORMULA_OPENERS = "=", "+", "-", "@", "\t", "\r", "'"
NUMBER = "%.9g"


def csv_line(cells: Iterable[Any]) -> str:
    """Spell one row, with its line ending."""
    return ",".join(map(_cell, cells)) + "\r\n"


def _cell(value: Any) -> str:
    """Spell a cell. Text is always quoted, so that an ID such as 007 is marked as text."""
    if isinstance(value, str):
        return '"' + _inert(value).replace('"', '""') + '"'
    if pd.isna(value):
        return ""
    return NUMBER % value if isinstance(value, float) else str(value)


def _inert(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. Removing one leading ' undoes this."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_OPENERS) else text


def write_csv(path: Path, lines: Iterable[str]) -> None:
    """Replace a file whole with these lines."""
    # Excel reads m³ and accented IDs rightly only after a byte-order mark.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        file.writelines(lines)
