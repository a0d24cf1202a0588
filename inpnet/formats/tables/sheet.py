"""A table of plain cells, and finding one among rows that people wrote."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from inpnet.errors import InpnetError

Cell = str | float | None
HEADER_DEPTH = 30  # how far down a header is looked for


@dataclass(frozen=True)
class Sheet:
    headers: list[str]
    columns: list[list[Cell]]  # one for each header, all of one length
    file: str = ""  # set if the sheet is a file by itself
    row_numbers: Sequence[int] = ()  # as the user sees them; by default 1, 2, 3...
    commas_likely: bool = False  # saved the way that decimal-comma locales save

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
    counts = [sum(is_known(cell_text(cell)) for cell in row) for row in rows[:HEADER_DEPTH]]
    return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def sheet_under_header(
    rows: Sequence[Sequence[Cell]], is_known: Callable[[str], bool], place: str
) -> Sheet:
    """Make a sheet of a grid, less its title and its empty rows and columns."""
    filled = [at for at, row in enumerate(rows) if not all(map(is_blank, row))]
    if not filled:
        return Sheet([], [])
    top, known = find_header([rows[at] for at in filled[:HEADER_DEPTH]], is_known)
    if not known:
        raise InpnetError(f"{place} has no header. Add a first row that names its columns.")
    headers, columns = [], []
    for header, *cells in zip_longest(*(rows[at] for at in filled[top:])):
        if not is_blank(header) or not all(map(is_blank, cells)):
            headers.append(cell_text(header).strip())
            columns.append(cells)
    return Sheet(headers, columns, row_numbers=[at + 1 for at in filled[top + 1 :]])
