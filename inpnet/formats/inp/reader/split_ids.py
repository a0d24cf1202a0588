"""Finding IDs that hold blanks, from the lines that make sense only if they do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import product

from inpnet.formats.inp.sections import PUMP_KEYWORDS, SECTIONS, STEM, TEXT_SECTIONS
from inpnet.formats.inp.tokenizer import Rows, Source
from inpnet.model.numerals import is_number

_MOST_WORDS = 5  # in one ID
_LINKS, _SERIES = ("PIPES", "PUMPS", "VALVES"), ("PATTERNS", "CURVES")
_WORDED = [section for section in SECTIONS if section not in TEXT_SECTIONS]
_PUMP_STEMS = tuple(keyword[:STEM] for keyword in PUMP_KEYWORDS)
# The words in a link's ID and in those of its two nodes, fewest first.
_SHAPES = sorted(product(range(1, _MOST_WORDS + 1), repeat=3), key=sum)


def find_split_ids(source: Source) -> tuple[dict[str, int], dict[int, str]]:
    """Return the line that defines each such ID, and the lines that name one with it in quotes."""
    nodes = _possible_nodes(source.rows("JUNCTIONS", "RESERVOIRS", "TANKS"))
    found: dict[str, int] = {}
    shared = _shared_first_words(source.rows(*_LINKS))
    for section in _LINKS:
        for words, _, line in source.rows(section):
            if ids := _link_ids(section, words, nodes, words[0] in shared):
                lines = line, nodes[ids[1]], nodes[ids[2]]
                found |= {n: at for n, at in zip(ids, lines, strict=True) if n not in words}
    found |= _series_ids(source)

    quoted, firsts = {}, {name.split()[0] for name in found}
    for words, _, line in source.rows(*_WORDED) if found else ():
        if not firsts.isdisjoint(words):
            quoted[line] = " ".join(f'"{word}"' for word in _regrouped(words, found))
    return found, quoted


def _shared_first_words(rows: Rows) -> set[str]:
    """Return words such as the "Node" of "Node 1" and "Node 2", unless a whole line is repeated."""
    counts = Counter(words[0] for words in rows.words if words[0].isalpha())
    pairs = Counter(tuple(words) for words in rows.words if counts[words[0]] > 1)
    return {pair[0] for pair, count in pairs.items() if count == 1}


def _openings(words: Sequence[str]) -> Iterator[str]:
    """Yield each run of a line's first words that a number follows."""
    for size in range(1, min(len(words), _MOST_WORDS + 1)):
        if is_number(words[size]):
            yield " ".join(words[:size])


def _possible_nodes(rows: Rows) -> dict[str, int]:
    shared = _shared_first_words(rows)
    return {
        name: line
        for words, _, line in rows
        for name in (_openings(words) if len(words) > 1 else words)
        if name not in shared
    }


def _link_ids(
    section: str, words: Sequence[str], nodes: Container[str], is_shared: bool
) -> list[str]:
    """Return the link's ID and its nodes', in the first way that leaves the right words over."""
    for own, start, end in _SHAPES:
        if (size := own + start + end) >= len(words):
            break
        ends = [" ".join(words[own : own + start]), " ".join(words[own + start : size])]
        fits = ends[0] in nodes and ends[1] in nodes and _follows_ends(section, words[size:])
        if fits and not (is_shared and own == 1):
            return [" ".join(words[:own]), *ends]
    return []


def _follows_ends(section: str, rest: Sequence[str]) -> bool:
    if section == "PUMPS":
        return rest[0].upper().startswith(_PUMP_STEMS)
    if section == "VALVES":
        return len(rest) > 1 and is_number(rest[0]) and rest[1].isalpha()
    are_sizes = all(is_number(word) and float(word) > 0 for word in rest[:3])
    return are_sizes and 3 <= len(rest) <= 5 and not any(map(is_number, rest[4:]))


def _series_ids(source: Source) -> dict[str, int]:
    """Find the patterns and curves that have a word for a first value, and are named with it."""
    odd = [(w, line) for w, _, line in source.rows(*_SERIES) if w[1:] and not is_number(w[1])]
    others = source.rows(*(section for section in _WORDED if odd and section not in _SERIES))
    text = "".join(f" {' '.join(words)} \n" for words in others.words)
    found: dict[str, int] = {}
    repeats = Counter(tuple(words[:2]) for words, _ in odd)
    for words, line in odd:
        names = list(_openings(words))
        used = [name for name in names if name in found or f" {name} " in text]
        for name in used[-1:] or names[: repeats[tuple(words[:2])] > 1]:
            found.setdefault(name, line)
    return found


def _regrouped(words: Sequence[str], ids: Container[str]) -> Iterator[str]:
    at = 0
    while at < len(words):
        sizes = (n for n in range(_MOST_WORDS, 1, -1) if " ".join(words[at : at + n]) in ids)
        size = next(sizes, 1)
        yield " ".join(words[at : at + size])
        at += size
