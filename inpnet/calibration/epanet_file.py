"""EPANET's calibration files: lines of `ID time value`, or `time value` for the ID before."""

import re
from collections.abc import Iterator

from inpnet.errors import InpnetError
from inpnet.formats.tables.sheet import Sheet
from inpnet.model.numerals import is_number

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')


def lines_of(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the words of each line that is more than a comment."""
    for number, line in enumerate(text.splitlines(), 1):
        if words := [a or b for a, b in _WORD.findall(line.partition(";")[0].rstrip("\x1a"))]:
            yield number, words


def is_reading(words: list[str]) -> bool:
    return len(words) in (2, 3) and all(map(is_number, [*words[-2].split(":"), words[-1]]))


def sheet_of_readings(text: str, name: str, element: str | None) -> Sheet:
    """Return the file as a long table. `element` is the ID until a line gives one."""
    sheet = Sheet(["element", "time [h]", "value"], [[], [], []], name, numbers := list[int]())
    for number, words in lines_of(text):
        if len(words) not in (2, 3):
            raise InpnetError(
                f"{name}, line {number}: expected an ID, a time and a value, with decimal points. "
                "Put ; before a comment. A table needs a header with a column named time."
            )
        element = words[0] if len(words) == 3 else element
        if element is None:
            raise InpnetError(
                f"{name}, line {number}: the reading has no ID. Start the line with one, or give "
                'the file as QUANTITY:ID=FILE (in Python, element="ID").'
            )
        for column, word in zip(sheet.columns, [element, *words[-2:]], strict=True):
            column.append(word)
        numbers.append(number)
    return sheet
