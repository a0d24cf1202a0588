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


def decimal_mark(cells: Iterable[Cell], *, commas_likely: bool = False) -> str:
    """Return the mark that the cells show to be the decimal one, or "" if they do not.

    With no sign of commas it is "?": 1.200 then has a decimal point, but 1,200 is in doubt.
    """
    marks, doubtful_comma = set[str](), False
    for word in {_tidied(cell) for cell in cells if isinstance(cell, str)}:
        if _EITHER.fullmatch(word):
            doubtful_comma |= "," in word
        elif "." in word or "," in word:
            marks.update(mark for mark in ".," if _NUMBER_FORMS[mark].fullmatch(word))
    if len(marks) == 1:
        return marks.pop()
    return "" if marks or commas_likely or doubtful_comma else "?"


def read_number(cell: str | float, mark: str) -> float:
    """Read a cell, given its sheet's `decimal_mark`. Raises BadWordError.

    >>> read_number("1.200,5", ""), read_number("1,200", "."), read_number("1,200", ",")
    (1200.5, 1200.0, 1.2)
    """
    if not isinstance(cell, str):
        return float(cell)
    word = _tidied(cell)
    mark = "." if mark == "?" and "," not in word else mark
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
    fix = "Write a plain number, with its unit in the header." if word[:1].isdigit() else ""
    raise BadWordError(f'"{word}" is not a number.', fix)


def _tidied(cell: str) -> str:
    return cell.strip().translate(_TO_ASCII)
