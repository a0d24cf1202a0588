"""Numbers with a decimal point or a decimal comma, and perhaps with their thousands marked."""

import re
from collections.abc import Iterable
from math import isfinite

from inpnet.formats.tables.sheet import Cell
from inpnet.model.numerals import BadWordError

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NUMBER_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} '’\xa0\u202f]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TO_ASCII = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
_GROUPING = {
    mark: str.maketrans(mark, ".", f"{other} '’\xa0\u202f") for mark, other in (".,", ",.")
}


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """Return the marks that some cell shows to be the decimal one."""
    marks = set[str]()
    for word in {_tidied(cell) for cell in cells if isinstance(cell, str)}:
        if ("." in word or "," in word) and not _EITHER.fullmatch(word):
            marks.update(mark for mark in ".," if _NUMBER_FORMS[mark].fullmatch(word))
    return marks


def doubtful_mark(cell: Cell) -> str:
    """Return the mark of a number like 1,200, which may be read in two ways, or else ""."""
    return word[-4] if isinstance(cell, str) and _EITHER.fullmatch(word := _tidied(cell)) else ""


def read_number(cell: str | float, mark: str) -> float:
    """Read a cell, given its column's decimal mark if that is known. Raises BadWordError.

    >>> read_number("1.200,5", ""), read_number("1,200", "."), read_number("1,200", ",")
    (1200.5, 1200.0, 1.2)
    """
    if not isinstance(cell, str):
        return float(cell)
    word = _tidied(cell)
    if mark not in _NUMBER_FORMS and _EITHER.fullmatch(word):
        whole, part = word[:-4], word[-3:]
        fraction = f"{whole}.{part}0"
        fix = f"Write {whole}{part} or {fraction}, whichever you mean."
        raise BadWordError(f'"{word}" could have a decimal mark or a thousands mark.', fix)
    for tried in ",." if mark == "," else ".,":
        if _NUMBER_FORMS[tried].fullmatch(word):
            number = float(word.translate(_GROUPING[tried]))
            if isfinite(number):
                return number
    fix = "Write one number, and at most a unit after it." if word[:1].isdigit() else ""
    raise BadWordError(f'"{word}" is not a number.', fix)


def _tidied(cell: str) -> str:
    return cell.strip().translate(_TO_ASCII)
