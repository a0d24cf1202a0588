"""An .inp file's text, cut into sections, lines and words."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count, islice, repeat, zip_longest
from operator import attrgetter, contains

from inpnet.errors import InpnetError
from inpnet.formats.inp.sections import TEXT_SECTIONS, known_section
from inpnet.limits import MAX_LINE_LENGTH

WORD = re.compile(r'"([^"\r]*)"?|([^ \t\r]+)')
# Python splits at these, but to EPANET they are letters like any other.
_ODD_SPACE = re.compile(r"[^\S \t\r\n]")
_ASCII_ODD_SPACES = "\x0b\x0c\x1c\x1d\x1e\x1f"
_LONE_RETURN = re.compile(r"\r(?!\n)")
_COMMA_NUMBER = re.compile(r"(?<!\S)([+-]?\d*),(\d+(?:[eE][+-]?\d+)?)(?!\S)")
_DOT_NUMBER = re.compile(r"(?<!\S)[+-]?\d*\.\d+(?!\S)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Dialect:
    """Ways of typing that EPANET does not know."""

    odd_spaces_separate: bool = False
    decimal_commas: bool = False


@dataclass(frozen=True)
class Block:
    """A header and the text under it."""

    name: str  # as the file has it
    section: str | None  # None: not one of EPANET's
    line: int  # of the header
    body: str
    is_exact: bool = True

    @cached_property
    def lines(self) -> list[str]:
        return self.body.split("\n")

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.lines, self.line + 1)


class Rows:
    """The lines that hold data: the words, comment and line number of each."""

    def __init__(self) -> None:
        self.comments: list[str] = []
        self.lines: list[int] = []
        self.unsplit: list[str] = []  # the lines, if splitting them at whitespace gives their words

    @cached_property
    def words(self) -> list[list[str]]:
        return list(map(str.split, self.unsplit))

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[tuple[list[str], str, int]]:
        return zip(self.words, self.comments, self.lines, strict=True)

    def append(self, words: list[str], comment: str, line: int) -> None:
        self.words.append(words)
        self.comments.append(comment)
        self.lines.append(line)

    def where(self, keep: Iterable[object]) -> Rows:
        keep, kept = list(keep), Rows()
        kept.words = list(compress(self.words, keep))
        kept.comments += compress(self.comments, keep)
        kept.lines += compress(self.lines, keep)
        return kept

    def columns(self, width: int) -> list[Sequence[str]]:
        """Return the first words of the rows by column, with "" where a row is too short."""
        columns: list[Sequence[str]] = list(islice(zip_longest(*self.words, fillvalue=""), width))
        return columns + [("",) * len(self)] * (width - len(columns))


class Source:
    def __init__(self, text: str, name: str, dialect: Dialect | None = None) -> None:
        self.text = text
        self.name = name
        self.dialect = dialect or Dialect()
        # To EPANET, a carriage return inside a line is a blank.
        spaced, self.lone_returns = _LONE_RETURN.subn(" ", text) if "\r" in text else (text, 0)
        self.preamble, *blocks = _cut(spaced)
        end = next((at for at, block in enumerate(blocks) if block.section == "END"), len(blocks))
        self.blocks, self.after_end = blocks[:end], blocks[end:]

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def has_odd_spaces(self) -> bool:
        return _has_odd_spaces(self.text)

    def blocks_of(self, section: str) -> list[Block]:
        return [block for block in self.blocks if block.section == section]

    def section_at(self, line: int) -> str:
        above = (block for block in reversed(self.blocks) if block.line <= line)
        return next((block.section or block.name for block in above), "")

    def line(self, number: int) -> str:
        """Return a line that is under a header, without splitting the whole text."""
        block = self._block_at(number)
        return block.lines[number - block.line - 1]

    def line_above(self, number: int) -> str:
        """Return the line above one that is under a header, or "" if that is the header."""
        block = self._block_at(number)
        return block.lines[number - block.line - 2] if number > block.line + 1 else ""

    def rows(self, *sections: str) -> Rows:
        """Gather the lines of some sections. Each step runs over a whole block at C speed."""
        rows, blocks = Rows(), [block for block in self.blocks if block.section in sections]
        is_plain = all(map(self._is_plain, blocks))
        for block in blocks:
            heads, comments = self._split_lines(block), None
            if is_plain:
                heads = list(map(str.strip, heads))
            if ";" in block.body:
                heads, comments = _part_comments(heads)
            if self.dialect.decimal_commas:
                heads = [_COMMA_NUMBER.sub(r"\1.\2", head) for head in heads]
            contents: Sequence[object]
            if is_plain:
                contents = heads
                rows.unsplit += filter(None, heads)
            else:
                contents = words = list(map(self._split_with_care, heads))
                rows.words += filter(None, words)
            lines = list(compress(count(block.line + 1), contents))
            rows.comments += compress(comments, contents) if comments else [""] * len(lines)
            rows.lines += lines
        return rows

    def text_lines(self, section: str) -> dict[int, str]:
        """Return a section's lines by number, whole, except those that are blank or comment."""
        return {
            number: text
            for block in self.blocks_of(section)
            for number, line in block.numbered_lines()
            if (text := line.strip(" \t\r")).strip() and not text.startswith(";")
        }

    def uses_decimal_commas(self) -> bool:
        """Tell whether commas that cannot be thousands separators outnumber decimal points."""
        bodies = (b.body for b in self.blocks if b.section and b.section not in TEXT_SECTIONS)
        data = re.sub(";.*", "", "\n".join(bodies))
        commas = [match[0] for match in _COMMA_NUMBER.finditer(data)]
        certain = sum(not _THOUSANDS.fullmatch(number) for number in commas)
        return certain > (0 if certain == len(commas) else len(_DOT_NUMBER.findall(data)))

    def _block_at(self, number: int) -> Block:
        return self.blocks[bisect_left(self.blocks, number, key=attrgetter("line")) - 1]

    def _split_lines(self, block: Block) -> list[str]:
        lines = block.body.split("\n")
        if len(block.body) > MAX_LINE_LENGTH and max(map(len, lines)) > MAX_LINE_LENGTH:
            number = block.line + 1 + lines.index(max(lines, key=len))
            limit = f"the limit of {MAX_LINE_LENGTH:,} characters"
            raise InpnetError(f"{self.name}, line {number}: this line is longer than {limit}.")
        return lines

    def _is_plain(self, block: Block) -> bool:
        return '"' not in block.body and not (self.has_odd_spaces and _has_odd_spaces(block.body))

    def _split_with_care(self, line: str) -> list[str]:
        return split_words(_ODD_SPACE.sub(" ", line) if self.dialect.odd_spaces_separate else line)


def _part_comments(lines: list[str]) -> tuple[list[str], list[str]]:
    """Return what is before and after the first ";" of each line.

    EPANET ends every row with a bare ";", so only lines with more than that are visited.
    """
    heads, comments = list(map(str.removesuffix, lines, repeat(";"))), [""] * len(lines)
    for at in compress(count(), map(contains, heads, repeat(";"))):
        heads[at], _, comment = lines[at].partition(";")
        comments[at] = comment.strip()
    return heads, comments


def split_words(line: str) -> list[str]:
    words = [quoted or plain for quoted, plain in WORD.findall(line)]
    while words and not words[-1]:  # such as the stray quote that a spreadsheet leaves before ";"
        words.pop()
    return words


def _has_odd_spaces(text: str) -> bool:
    if text.isascii():
        return any(space in text for space in _ASCII_ODD_SPACES)
    return _ODD_SPACE.search(text) is not None


def _cut(text: str) -> Iterator[Block]:
    """Yield the text before the first header, and then a block for each header."""
    name, section, is_exact, line, start = "", None, True, 0, 0
    for header_start, header_end in _headers(text):
        body = text[start:header_start]
        yield Block(name, section, line, body, is_exact)
        header = text[header_start:header_end]
        name = header.partition(";")[0].partition("[")[2].partition("]")[0].strip()
        section = known_section(name)
        is_exact = header.lstrip(" \t").upper().startswith(f"[{section}]")
        line, start = line + body.count("\n") + 1, header_end + 1
    yield Block(name, section, line, text[start:], is_exact)


def _headers(text: str) -> Iterator[tuple[int, int]]:
    end = 0
    while (bracket := text.find("[", end)) >= 0:
        start, end = text.rfind("\n", 0, bracket) + 1, text.find("\n", bracket)
        end = len(text) if end < 0 else end
        if not text[start:bracket].strip():
            yield start, end
