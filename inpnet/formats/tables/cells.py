"""What people put in cells besides plain values: units, ditto marks and words for nothing."""

import re
import unicodedata
from collections.abc import Collection

from inpnet.formats.tables.headers import is_unit
from inpnet.formats.tables.sheet import Cell, is_blank

NULLS = frozenset({"null", "<null>", "(null)", "n/a", "(blank)"})
NUMERIC_NULLS = NULLS | {"-", "--", "---", "–", "—", "na", "n.a.", "nan", "none", "n/d", "s/d"}
NO_DATA_HEIGHTS = frozenset({"-9999", "-99999", "-32768", "-32767"})  # as terrain models mark gaps
_DITTOS = {'"', "''", "”", "“", "„", "″", "〃", '-"-', '- " -', "ditto", "do.", "idem", "dto."}

_CURRENCY = re.compile(r"^(?:R|US)?[$€£¥₹]\s*|\s*[$€£¥₹]$")
_NOMINAL = re.compile(r"(?:(DN)|[Øø⌀Φφ])\s*(\d.*)", re.IGNORECASE)
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})[/⁄]([1-9]\d?)\s*(\D+)", re.ASCII)
_WITH_UNIT = re.compile(r"([^a-zA-Z]*\d(?:[eE][+-]?\d+)?)\s*([^\d\s.,].*)")
_VULGAR = re.compile("[¼½¾⅛⅜⅝⅞]")


def spelled_out(cells: list[Cell], nulls: Collection[str]) -> list[Cell]:
    """Put the cell above in place of a ditto mark, and None in place of a word for nothing.

    >>> spelled_out(["PVC", '"', "N/A"], NULLS)
    ['PVC', 'PVC', None]
    """
    column: list[Cell] = []
    for cell in cells:
        word = (cell.strip().casefold() if isinstance(cell, str) else f"{cell}").removesuffix(".0")
        if word in _DITTOS and column and not is_blank(column[-1]):
            column.append(column[-1])
        else:
            column.append(None if word in nulls else cell)
    return column


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """Part a number from a unit that is written with it.

    >>> split_unit("150 mm"), split_unit('1 1/2"'), split_unit("DN80"), split_unit("3 or 4")
    (('150', 'mm'), (1.5, '"'), ('80', 'mm'), ('3 or 4', ''))
    """
    if not isinstance(cell, str) or cell.replace(".", "").isdigit() or len(cell) > 50:
        return cell, ""
    text = _VULGAR.sub(lambda match: " " + unicodedata.normalize("NFKC", match[0]), cell)
    text, implied = _CURRENCY.sub("", " ".join(text.split())), ""
    if match := _NOMINAL.fullmatch(text):
        text, implied = match[2], "mm" if match[1] else ""
    if (match := _FRACTION.fullmatch(text)) and is_unit(match[4]):
        return int(match[1] or 0) + int(match[2]) / int(match[3]), match[4]
    if (match := _WITH_UNIT.fullmatch(text)) and is_unit(match[2]):
        return match[1], match[2]
    return text or cell, implied


def same_ids(names: list[str], known: Collection[str]) -> list[str]:
    """Take 1.0 for the ID 1, and 1 for 1.0, unless there is an ID that is spelled just so.

    >>> same_ids(["1.0", "2", "3.0"], {"1", "2.0", "3", "3.0"})
    ['1', '2.0', '3.0']
    """
    if not (strangers := {name for name in names if name and name not in known}):
        return names
    spellings: dict[str, list[str]] = {}
    for name in known:
        spellings.setdefault(_whole(name), []).append(name)
    found = {name: spellings.get(_whole(name), []) for name in strangers}
    return [found[name][0] if len(found.get(name, ())) == 1 else name for name in names]


def _whole(name: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name)
