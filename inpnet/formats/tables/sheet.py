"""A table of plain cells, and finding one among rows that people wrote."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from inpnet.errors import InpnetError, name_some
from inpnet.formats.tables.headers import (
    LONGEST_HEADER,
    is_unit,
    plain_unit,
    split_header,
    with_unit,
)

Cell = str | float | None
HEADER_DEPTH = 30  # how far down a header is looked for
_UNIT_LABELS = "", "unit", "units", "unidad", "unidades", "unidade", "unité", "unités", "einheit"
_BRACKETS = re.compile(r"\((.*)\)|\[(.*)\]")


@dataclass(frozen=True)
class Sheet:
    headers: list[str]
    columns: list[list[Cell]]  # one for each header, all of one length
    file: str = ""  # set if the sheet is a file by itself
    row_numbers: Sequence[int] = ()  # as the user sees them; by default 1, 2, 3...
    separator: str = ""  # of a CSV file, which hints at its decimal mark
    notes: Sequence[str] = ()  # of what was assumed in finding the cells

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self) -> Iterator[tuple[Cell, ...]]:
        return zip(*self.columns, strict=True)


def sheet_of(headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Sheet:
    return Sheet(list(headers), [[row[at] for row in rows] for at in range(len(headers))])


def cell_text(cell: Cell) -> str:
    """Format a cell. A spreadsheet keeps the ID 7 as the number 7.0."""
    return "" if cell is None else cell if isinstance(cell, str) else f"{cell}".removesuffix(".0")


def is_blank(cell: Cell) -> bool:
    return cell is None or (not cell.strip() if isinstance(cell, str) else cell != cell)


def find_header(rows: Sequence[Sequence[Cell]], is_known: Callable[[str], bool]) -> tuple[int, int]:
    """Return the first row with the most known headers, and how many it has."""
    counts = [_known_headers(row, is_known) for row in rows[:HEADER_DEPTH]]
    return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def _known_headers(row: Sequence[Cell], is_known: Callable[[str], bool]) -> int:
    """Among numbers, a letter such as A or D is likelier an ID than a header."""
    texts = [text for cell in row if (text := cell_text(cell).strip())]
    shortest = 2 if any(text[0].isdigit() for text in texts) else 1
    return sum(shortest <= len(text) <= LONGEST_HEADER and is_known(text) for text in texts)


def sheet_under_header(
    rows: Sequence[Sequence[Cell]], is_known: Callable[[str], bool], place: str
) -> Sheet:
    """Make a sheet of a grid, less its title, its repeated headers and what is empty.

    A row of units goes into the headers.
    """
    filled = [at for at, row in enumerate(rows) if not all(map(is_blank, row))]
    if not filled:
        return Sheet([], [])
    top, known = find_header([rows[at] for at in filled[:HEADER_DEPTH]], is_known)
    if not known:
        first = name_some(filter(None, map(cell_text, rows[filled[0]])))
        raise InpnetError(
            f"{place} has no header that is known: it begins with {first}. Name its columns in "
            "a first row. For a model, --column HEADER=COLUMN says what other names mean."
        )
    heads, body = [rows[filled[top]]], filled[top + 1 :]
    names = [cell_text(cell).strip() for cell in heads[0]]
    if top and filled[top - 1] == filled[top] - 1:
        names = _two_tiers(rows[filled[top - 1]], names, is_known) or names
    if body and (joined := _two_tiers(names, rows[body[0]], is_known)):
        names = joined
        heads.append(rows[body.pop(0)])
    if body and (with_units := _with_units(names, rows[body[0]], is_known)):
        names = with_units
        heads.append(rows[body.pop(0)])
    if known > 2:
        body = [at for at in body if rows[at] not in heads]
    headers, columns = [], []
    for header, *cells in zip_longest(names, *(rows[at] for at in body)):
        if header or not all(map(is_blank, cells)):
            headers.append(cell_text(header))
            columns.append(cells)
    return Sheet(headers, columns, row_numbers=[at + 1 for at in body])


def _two_tiers(
    upper: Sequence[Cell], lower: Sequence[Cell], is_known: Callable[[str], bool]
) -> list[str] | None:
    """Return the names of a header of two rows, if both have known names and they interlock."""
    tiers = ([cell_text(cell).strip() for cell in row] for row in (upper, lower))
    pairs = list(zip_longest(*tiers, fillvalue=""))
    stands_alone = any(above and not below and is_known(above) for above, below in pairs)
    is_grouped = any(below and not above and is_known(below) for above, below in pairs)
    if not (stands_alone and is_grouped) or any(below[:1].isdigit() for _, below in pairs):
        return None
    return [
        with_unit(above, below.strip("()[]"))
        if above and is_unit(below.strip("()[]"))
        else below or above
        for above, below in pairs
    ]


def _with_units(
    names: list[str], row: Sequence[Cell], is_known: Callable[[str], bool]
) -> list[str] | None:
    """Return the headers with the units of the row below, if that is a row of units."""
    headers, is_sure = [], False
    texts = (cell_text(cell).strip() for cell in row)
    for at, (name, text) in enumerate(zip_longest(names, texts, fillvalue="")):
        match = _BRACKETS.fullmatch(text)
        unit = (match[1] or match[2] or "") if match else text
        if text == name or plain_unit(unit).rstrip(":") in _UNIT_LABELS:
            headers.append(name)
            continue
        is_measure = is_unit(unit) or ("/" in unit and not unit[0].isdigit())
        is_plausible = is_measure or match or plain_unit(unit) in ("c", "n", "d-w")
        if is_known(name) and (not is_plausible or (at == 0 and len(text) == 1)):
            return None
        is_sure |= is_measure and is_known(name) and split_header(name)[0] not in ("id", "comment")
        headers.append(with_unit(name, unit) if name and not split_header(name)[1] else name)
    return headers if is_sure else None
