"""Writing by changing only those lines of the original text that an edit has touched."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import chain, zip_longest

from inpnet.formats.inp.reader import read_source
from inpnet.formats.inp.reader.patterns_curves import description
from inpnet.formats.inp.sections import DETAILS, SECTIONS, TEXT_SECTIONS
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.formats.inp.tokenizer import WORD, Source
from inpnet.formats.inp.writer.epanet_check import suits_epanet
from inpnet.formats.inp.writer.lines import Line, Records, Renderer, habits_of, locate
from inpnet.formats.inp.writer.renames import Renaming
from inpnet.model.network import Network
from inpnet.model.numerals import CONVERSION_TOLERANCE, is_number
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Table

_DEFINING = SECTIONS[: SECTIONS.index("VALVES") + 1]


def patched(origin: InpSourceMap, as_read: Network, network: Network) -> str | None:
    """Return the original text with the edits made, or None if that cannot be done.

    Lines can act on each other in many ways (ID ranges, repeats, order), so rather than foresee
    them all, the result is read again and must prove to be the edited network.
    """
    if network.unknown_sections != as_read.unknown_sections:
        return None
    habits = habits_of(origin)
    renaming = Renaming(as_read, network, habits)
    before, after = Renderer(as_read, habits), Renderer(network, renaming.habits)
    patch = _Patch(origin)
    for section in SECTIONS:
        old, new = before.records(section), after.records(section)
        if list(old.items()) != list(new.items()):
            old, lines = renaming.rekeyed(section, old, locate(origin, as_read, section))
            patch.update(section, old, new, lines)
    for tables in (NODE_TABLES, LINK_TABLES):
        kept = set(_ids(network, tables))
        pairs = zip(_ids(as_read, tables), _ids(renaming.renamed, tables), strict=True)
        patch.follow(tables, {a: b * (b in kept) for a, b in pairs if a != b or b not in kept})
    if not patch.has_changes:
        return origin.file.text

    text = patch.apply()
    context = read_source(Source(text, origin.path))
    if context.faults or not suits_epanet(context, origin.file.encoding):
        return None
    again = Renderer(context.network, renaming.habits)
    return text if all(_agree(after.records(s), again.records(s)) for s in SECTIONS) else None


class _Patch:
    def __init__(self, origin: InpSourceMap) -> None:
        self.origin = origin
        self.source = origin.source
        self.line_end = origin.file.newline.removesuffix("\n")
        self.replaced: dict[int, str | None] = {}  # None: deleted
        self.added_after: dict[int, list[str]] = defaultdict(list)
        self.new_sections: dict[int, list[str]] = defaultdict(list)

    @property
    def has_changes(self) -> bool:
        return bool(self.replaced or self.added_after or self.new_sections)

    def update(
        self, section: str, old: Records, new: Records, lines: dict[Hashable, list[int]]
    ) -> None:
        """Walk the new records in order, reusing old lines wherever that keeps the order."""
        old_keys = list(old)
        rank = {key: at for at, key in enumerate(old_keys)}
        unused, passed, cursor = set(old), -1, 0
        for key, record in new.items():
            twin: Hashable = key
            if key not in old and key not in lines and passed + 1 < len(old_keys):
                successor = old_keys[passed + 1]
                twin = key if successor in new else successor  # renamed, or replaced in place
            if twin in old and rank[twin] > passed:
                unused.remove(twin)
                passed = rank[twin]
                if twin not in lines and old[twin] == record:
                    continue  # a default, or part of an ID range
            elif twin in old:
                twin = None  # moved
            if twin in lines:
                self._rewrite(section, old.get(twin, []), record, lines[twin])
                cursor = lines[twin][-1]
            else:
                self._insert(section, cursor, record)
        for key in unused & lines.keys():
            self._rewrite(section, old[key], [], lines[key])

    def follow(self, tables: Sequence[Table], ids: dict[str, str]) -> None:
        """Give new IDs to the lines that state no more than a default. An ID of "" deletes them."""
        for layout in (layout for layout in DETAILS if ids and layout.table in tables):
            lines = self.origin.subjects(layout.section)
            for old, new in ids.items():
                for line in lines.get(layout.key(old), ()):
                    text = self.source.lines[line - 1]
                    start, end = list(WORD.finditer(text.partition(";")[0]))[layout.id_place].span()
                    self.replaced.setdefault(line, text[:start] + new + text[end:] if new else None)

    def apply(self) -> str:
        lines = self.source.lines
        if len(lines) in self.added_after or len(lines) in self.new_sections:
            lines = [*lines, ""]  # the text had no final line end, and now needs one
        result = []
        for number, line in enumerate(chain([None], lines)):
            if (text := self.replaced.get(number, line)) is not None:
                result.append(text)
            added = chain(self.added_after.get(number, ()), self.new_sections.get(number, ()))
            result += (text + self.line_end for text in added)
        return "\n".join(result)

    def _rewrite(self, section: str, old: list[Line], new: list[Line], lines: list[int]) -> None:
        if old == new:
            return
        (old_note, old), (new_note, new) = _split_description(old), _split_description(new)
        if old_note and old_note != new_note:
            self.replaced[lines[0] - 1] = f";{new_note}{self.line_end}" if new_note else None
        elif new_note and not old_note:
            self.added_after[lines[0] - 1].append(f";{new_note}")
        is_aligned = len(old) == len(lines)
        for at, (number, line) in enumerate(zip_longest(lines, new)):
            was = old[at] if is_aligned and number else ((), "")
            if number is None:
                self.added_after[lines[-1]].append(_plain(line))
            elif line is None:
                self.replaced[number] = None
            elif line != was:
                self.replaced[number] = _edited(self.source.lines[number - 1], was, line, section)

    def _insert(self, section: str, after: int, record: list[Line]) -> None:
        texts = list(map(_plain, record))
        blocks = self.source.blocks_of(section)
        if after or blocks:
            self.added_after[after or self._top_of(section)] += texts
            return
        place = self._place_for(section)
        if f"[{section}]" not in self.new_sections[place]:
            self.new_sections[place] += [f"[{section}]", ""]
        self.new_sections[place][-1:] = [*texts, ""]

    def _top_of(self, section: str) -> int:
        """Return the last line of a section's header and column headings."""
        block = self.source.blocks_of(section)[0]
        is_series = section in ("PATTERNS", "CURVES")
        top = block.line
        for number, line in block.numbered_lines():
            if not line.lstrip().startswith(";") or (
                is_series and description(self.source, number + 1)
            ):
                break
            top = number
        return top

    def _place_for(self, section: str) -> int:
        """Return the line after which a new section goes: definitions early, the rest last."""
        source = self.source
        starts = [block.line for block in source.blocks + source.after_end[:1]]
        ends = [start - 1 for start in starts[1:]] + [len(source.lines) - (not source.lines[-1])]
        if section not in _DEFINING:
            return ends[len(source.blocks) - 1]
        earlier = _DEFINING[: _DEFINING.index(section)]
        places = (
            end for block, end in zip(source.blocks, ends, strict=False) if block.section in earlier
        )
        return max(places, default=starts[0] - 1)


def _ids(network: Network, tables: Sequence[Table]) -> list[str]:
    return [name for table in tables for name in getattr(network, table.name).index.tolist()]


def _split_description(record: list[Line]) -> tuple[str, list[Line]]:
    return (record[0][1], record[1:]) if record and not record[0][0] else ("", record)


def _plain(line: Line) -> str:
    words, comment = line
    return "  ".join([*words, f";{comment}"] if comment else words)


def _edited(text: str, was: Line, now: Line, section: str) -> str:
    """Change a line's words and comment, keeping its spacing and the rest as it was written."""
    line_end = "\r" * text.endswith("\r")
    (old, old_comment), (new, new_comment) = was, now
    if section in TEXT_SECTIONS or (section == "OPTIONS" and len(new) == 1):
        return text[: len(text) - len(text.lstrip())] + new[0] + line_end
    head, semicolon, comment = text.removesuffix("\r").partition(";")
    matches = list(WORD.finditer(head))
    written = [match[0] for match in matches]
    # These have many spellings of one thing, such as 1:30 and 1.5, or PUMP and LINK.
    is_respelt = section in ("CONTROLS", "RULES") and len(written) == len(old) == len(new)
    words = [
        written[at]
        if old[at : at + 1] == (word,)
        and (is_respelt or _alike("".join(written[at : at + 1]), word))
        else word
        for at, word in enumerate(new)
    ]
    is_aligned = len(old) == len(new) and all(map(_alike, written, old))
    if is_aligned and section == "JUNCTIONS":
        words += written[len(new) :]  # a demand that [DEMANDS] overrides
    if is_aligned and old[len(written) :] == new[len(written) :]:
        words = words[: len(written)]  # defaults that were left off stay off

    result, end = "", 0
    for match, word in zip_longest(matches[: len(words)], words):
        gap = head[end : match.start()] if match else " "
        if match and result and len(gap) > 1 and not gap.strip(" "):
            gap = " " * max(match.start() - len(result), 1)  # keep the columns in line
        result, end = result + gap + word, match.end() if match else end
    result += head[matches[-1].end() :]
    if new_comment != old_comment:
        semicolon, comment = semicolon or " ;", new_comment
    return result + semicolon + comment + line_end


def _alike(one: str, other: str) -> bool:
    if one.upper() == other.upper():
        return True
    both_numbers = is_number(one) and is_number(other)
    return both_numbers and math.isclose(float(one), float(other), rel_tol=CONVERSION_TOLERANCE)


def _agree(one: Records, other: Records) -> bool:
    lines, others = (list(chain.from_iterable(records.values())) for records in (one, other))
    return len(lines) == len(others) and all(
        a == b or (a[1] == b[1] and len(a[0]) == len(b[0]) and all(map(_alike, a[0], b[0])))
        for a, b in zip(lines, others, strict=True)
    )
