"""Writing a whole file afresh, with the comments of the file that the network came from."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import chain, zip_longest

from inpnet.formats.inp.reader.patterns_curves import description
from inpnet.formats.inp.sections import DETAILS, ROWS, SECTIONS, TEXT_SECTIONS
from inpnet.formats.inp.settings import SETTING_SECTIONS, is_foreign
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.formats.inp.writer.lines import Line, Records, Renderer, locate
from inpnet.model.network import Network

_HEADINGS = {
    layout.section: tuple(
        "ID" if word == "id" else word.title().replace("_", "") for word in layout.words
    )
    for layout in (*ROWS.values(), *DETAILS)
    if not layout.keywords
} | {
    "PUMPS": ("ID", "Start", "End"),
    "STATUS": ("ID", "Status"),
    "PATTERNS": ("ID", "Multipliers"),
    "CURVES": ("ID", "X", "Y"),
}
_PROSE = (*TEXT_SECTIONS, *SETTING_SECTIONS, "CONTROLS", "RULES")
_SERIES = "PATTERNS", "CURVES"
# The network itself holds the comments that end these sections' lines.
_OWN_COMMENTS = (*SECTIONS[: SECTIONS.index("VALVES") + 1], *TEXT_SECTIONS, "DEMANDS", "CONTROLS")
_WITH_IDLE_LINES = "ROUGHNESS", "RULES", "REACTIONS", "TIMES"
_WIDEST_COLUMN = 20


@dataclass
class _Remarks:
    """The comments of one section that the network does not hold."""

    heading: list[str] = field(default_factory=list)
    above: dict[Hashable, list[str]] = field(default_factory=lambda: defaultdict(list))
    beside: dict[tuple[Hashable, int], str] = field(default_factory=dict)
    below: list[str] = field(default_factory=list)


def compose(
    network: Network, origin: InpSourceMap | None, as_read: Network | None, longest_line: int
) -> Iterator[str]:
    """Yield the lines of a file."""
    renderer = Renderer(network)
    if origin:
        preamble = filter(None, map(str.strip, origin.source.preamble.body.split("\n")))
        yield from _fitted((t if t.startswith(";") else f";{t}" for t in preamble), longest_line)
    for section in SECTIONS[:-1]:
        records = renderer.records(section)
        remarks = _remarks(origin, as_read, section) if origin and as_read else _Remarks()
        lines = list(_section(section, records, remarks))
        if section == "LEAKAGE" and not records:  # EPANET 2.2 refuses even the empty section
            yield from _fitted(lines, longest_line)
        elif lines:
            yield from _fitted([f"[{section}]", *lines, ""], longest_line)

    # EPANET reads no further than this, so what it would refuse is safe below.
    yield "[END]"
    for at, block in enumerate(origin.source.after_end if origin else ()):
        if block.section and (at or block.body.strip()):
            yield from [f"[{block.name}]"] * bool(at)
            yield from (line.rstrip("\r") for line in block.body.rstrip().split("\n"))
    for name, lines in network.unknown_sections.items():
        yield from ("", f"[{name}]", *lines)


def _section(section: str, records: Records, remarks: _Remarks) -> Iterator[str]:
    rows = [words for record in records.values() for words, _ in record]
    heading = _HEADINGS.get(section, ())[: max(map(len, rows), default=0)] * (not remarks.heading)
    widths = [] if section in _PROSE else _widths([heading, *rows])
    indent = "" if section in _PROSE else " "
    # A comment straight above a pattern or curve would be read back as its description.
    spacer = [""] * (section in _SERIES)

    yield from [f";{_joined((heading, ''), widths)}"] if heading else remarks.heading
    yield from spacer if remarks.heading else ()
    for place, (key, record) in enumerate(records.items()):
        if place and section == "RULES":
            yield ""
        if key in remarks.above:
            yield from (*remarks.above.pop(key), *spacer)
        at = 0
        for words, comment in record:
            if not words:
                yield f";{comment}"
                continue
            yield indent + _joined((words, comment or remarks.beside.pop((key, at), "")), widths)
            at += 1
    yield from chain.from_iterable(remarks.above.values())
    yield from (f";{comment}" for comment in remarks.beside.values())
    yield from remarks.below


def _widths(rows: list[tuple[str, ...]]) -> list[int]:
    columns = zip_longest(*rows, fillvalue="")
    return [min(max(map(len, column)), _WIDEST_COLUMN) + 1 for column in columns]


def _joined(line: Line, widths: list[int]) -> str:
    words, comment = line
    text = " ".join(map(str.ljust, words, widths) if widths else words)
    return f"{text} ;{comment}" if comment else text.rstrip(" ")


def _fitted(lines: Iterator[str] | list[str], longest: int) -> Iterator[str]:
    """Wrap each overlong comment, whose end EPANET would otherwise read as data."""
    safe = longest // 4
    for line in lines:
        if len(line) < safe or len(line.encode(errors="replace")) < longest - 2:
            yield line
            continue
        head, semicolon, comment = line.partition(";")
        first, *rest = textwrap.wrap(comment, safe // 2) or [""]
        yield from (head + semicolon + first, *(f";{part}" for part in rest))


def _remarks(origin: InpSourceMap, as_read: Network, section: str) -> _Remarks:
    source, remarks = origin.source, _Remarks()
    blocks = source.blocks_of(section)
    for block in blocks:
        header = source.lines[block.line - 1]
        remarks.heading += [header[header.index(";") :].rstrip()] if ";" in header else []
    if not any(";" in block.body for block in blocks) and section not in _WITH_IDLE_LINES:
        return remarks

    located = locate(origin, as_read, section)
    owners = {line: (key, at) for key, lines in located.items() for at, line in enumerate(lines)}
    described = {
        lines[0] - 1
        for lines in located.values()
        if section in _SERIES and description(source, lines[0])
    }
    waiting, is_top = remarks.heading, True
    for number, text in chain.from_iterable(block.numbered_lines() for block in blocks):
        head, semicolon, comment = text.strip().partition(";")
        if head and _has_no_effect(section, head, number in owners):
            waiting.append(f";{text.strip()}")
        elif not head:
            waiting += [f";{comment}"] if semicolon and number not in described else []
        elif number in owners:
            key, at = owners[number]
            if not is_top and waiting:
                remarks.above[key] += waiting
            waiting, is_top = [], False
            is_own = section in _OWN_COMMENTS or (section == "RULES" and not at)
            if comment.strip() and not is_own and text.strip() not in as_read.other_options:
                remarks.beside[key, at] = comment.strip()
    remarks.below = [] if is_top else waiting
    return remarks


def _has_no_effect(section: str, text: str, is_owned: bool) -> bool:
    """Tell a line that the network does not hold, and that is kept as a comment."""
    if section == "RULES":
        return not is_owned
    return section == "ROUGHNESS" or (
        section in _WITH_IDLE_LINES and is_foreign(section, text.split())
    )
