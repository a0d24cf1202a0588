"""The state of one reading: the tables so far, and all that was found wrong."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import repeat
from math import isnan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault
from inpnet.formats.inp.sections import Layout
from inpnet.formats.inp.tokenizer import Rows, Source
from inpnet.model.arguments import did_you_mean
from inpnet.model.control_syntax import match_keyword
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError, parse_number
from inpnet.model.schema import NODE_TABLES, TABLES, Column, Flag, Keyword, Number, Table

_MOST_SUGGESTIONS = 100  # each takes about a millisecond


class Parsed(NamedTuple):
    rows: Rows
    names: Sequence[str]  # the word that names each row
    columns: dict[str, NDArray[Any]]


class Draft:
    """A table's columns, in the file's units. A column is made when first asked for."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.ids: Sequence[str] = ()
        self.lines: Sequence[int] = ()
        self.first = 0  # the number of its first row, among all nodes or all links
        self.columns: dict[str, NDArray[Any]] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            column = self.table[name]
            self.columns[name] = np.full(len(self), column.default, column.dtype)
        return self.columns[name]


class ReadContext:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.network = Network()
        self.drafts = {name: Draft(table) for name, table in TABLES.items()}
        self.nodes: dict[str, int] = {}
        self.links: dict[str, int] = {}
        self.option_lines: dict[str, int] = {}
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.unreadable_map_lines = 0
        self.suits_epanet = True  # until a line is met that EPANET refuses or misreads
        self._suggestions = 0

    def numbering(self, table: Table) -> tuple[str, dict[str, int]]:
        """Return what a table's elements are, and the number of each of that sort."""
        return ("node", self.nodes) if table in NODE_TABLES else ("link", self.links)

    def fault(self, line: int, cause: str, fix: str = "", word: str = "") -> None:
        source = self.source
        text = source.lines[line - 1].strip()
        self.faults.append(
            Fault(cause, fix, source.name, line, source.section_at(line), text, word)
        )

    def warn(self, line: int, message: str) -> None:
        self.warnings.append(f"{self.source.name}, line {line}: {message}")

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Record a bad word as a fault of this line, and carry on after the block."""
        try:
            yield
        except BadWordError as error:
            self.fault(line, error.cause, error.fix, error.word)

    def suggestion(self, word: str, choices: Collection[str]) -> str | None:
        self._suggestions += 1
        return did_you_mean(word, choices) if self._suggestions <= _MOST_SUGGESTIONS else None

    def unknown(self, line: int, name: str, noun: str, known: Collection[str]) -> None:
        near = self.suggestion(name, known)
        fix = f'Did you mean "{near}"?' if near else f"Add the {noun}, or remove this line."
        self.fault(line, f'"{name}" is not a {noun}.', fix, name)

    def too_short(self, line: int, layout: Layout) -> None:
        needed = " ".join(layout.words[: layout.required])
        self.fault(line, "this line is incomplete.", f"It needs at least: {needed}.")

    def complete(self, rows: Rows, layout: Layout) -> Rows:
        """Return the rows that have all the words they need, and fault the others."""
        if min(map(len, rows.words), default=layout.required) >= layout.required:
            return rows
        for words, _, line in rows:
            if len(words) < layout.required:
                self.too_short(line, layout)
        return rows.where(len(words) >= layout.required for words in rows.words)

    def parse(self, rows: Rows, layout: Layout) -> Parsed:
        """Convert the layout's columns to their own types, faulting each word that will not go."""
        words = rows.columns(len(layout.words))
        names = words[layout.id_place if "id" in layout.words else 0]
        columns = {
            name: self._values(layout.table[name], words[place], names, rows.lines)
            for name, place in layout.columns.items()
        }
        return Parsed(rows, names, columns)

    def parse_uniform(self, rows: Rows, layout: Layout, *widths: int) -> Parsed | None:
        """Parse at twice the speed, if all lines have one of these widths and sound numbers."""
        width = len(rows.unsplit[0].split()) if rows.unsplit else 0
        if width not in widths:
            return None
        declared = {w: layout.table.columns.get(w) for w in layout.words[:width]}
        dtype = [(w, float if isinstance(c, Number) else object) for w, c in declared.items()]
        try:
            records = np.loadtxt(rows.unsplit, dtype, comments=None, ndmin=1)
        except ValueError:
            return None
        if not all(np.isfinite(records[name]).all() for name, kind in dtype if kind is float):
            return None
        names, columns = records[layout.words[0]].tolist(), {}
        for name, column in declared.items():
            if isinstance(column, Keyword):
                columns[name] = self._values(column, records[name].tolist(), names, rows.lines)
            elif column:
                columns[name] = records[name]
        return Parsed(rows, names, columns)

    def _values(
        self, column: Column, words: Sequence[str], names: Sequence[str], lines: Sequence[int]
    ) -> NDArray[Any]:
        if isinstance(column, Number):
            if (numbers := plain_numbers(words, column.default)) is not None:
                return numbers
        elif not isinstance(column, Keyword | Flag):
            return np.array(words, object)

        meanings: dict[str, Any] = {}
        for word in (distinct := set(words)):
            with suppress(BadWordError):
                meanings[word] = _meaning(column, word, "")
        if len(meanings) < len(distinct):
            for word, name, line in zip(words, names, lines, strict=True):
                if word not in meanings:
                    with self.at(line):
                        _meaning(column, word, name)
        values = map(meanings.get, words, repeat(_substitute(column)))
        return np.fromiter(values, column.dtype, len(words))


def plain_numbers(words: Sequence[str], default: float | None = None) -> NDArray[np.float64] | None:
    """Convert a whole column at once. Return None if any word needs a closer look."""
    joined = "".join(words)
    # Python's float() also takes "1_000", "nan", "inf" and other scripts' digits.
    if not joined.isascii() or any(letter in joined for letter in "_nN"):
        return None
    if default is not None and not all(words):
        words = [word or repr(default) for word in words]
    try:
        numbers = np.fromiter(map(float, words), float, len(words))
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def _meaning(column: Column, word: str, owner: str) -> Any:
    if not word and column.default is not None:
        return column.default
    label = column.name.replace("_", " ")
    if isinstance(column, Keyword):
        return match_keyword(word, column.choices, f'a {label} for "{owner}"')
    if isinstance(column, Flag):
        return match_keyword(word, ("YES", "NO"), f'an {label} choice for "{owner}"') == "YES"
    return parse_number(word, f'the {label} of "{owner}"')


def _substitute(column: Column) -> Any:
    """Return a value for a bad cell that will cause no further faults."""
    if isinstance(column, Keyword):
        return column.default or "TCV"  # only a valve's kind has no default
    return 1.0 if column.default is None or isnan(column.default) else column.default
