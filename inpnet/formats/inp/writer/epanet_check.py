"""Whether EPANET 2.3 would read a text as inpnet has. Only the writer needs to know."""

from collections.abc import Container, Iterator, Sequence
from itertools import chain

from inpnet.formats.files import DecodedText
from inpnet.formats.inp.context import ReadContext
from inpnet.formats.inp.sections import LONGEST_ID, LONGEST_LINE, STEM, TEXT_SECTIONS
from inpnet.formats.inp.settings import SETTING_SECTIONS, find_setting
from inpnet.formats.inp.tokenizer import Dialect, Source, split_words
from inpnet.model.numerals import is_number
from inpnet.model.schema import LINK_TABLES, NODE_TABLES

_MAY_QUOTE = (*TEXT_SECTIONS, "LABELS", "TAGS", "OPTIONS")
_REPORT_KEYS = "PAGE", "STATUS", "SUMM", "MESS", "ENER", "NODE", "LINK", "FILE"
_REPORT_FIELDS = (
    *("ELEVATION", "DEMAND", "HEAD", "PRESSURE", "QUALITY", "LENGTH", "DIAMETER", "FLOW"),
    *("VELOCITY", "STATE", "SETTING", "REACTION", "F-FACTOR"),
)
# The words of each section's lines that may name a node, and those that may name a link.
_NONE, _FIRST, _ENDS, _REST = slice(0), slice(1), slice(1, 3), slice(1, None)
_MENTIONS = {
    **dict.fromkeys(("PIPES", "PUMPS", "VALVES"), (_ENDS, _NONE)),
    **dict.fromkeys(("DEMANDS", "EMITTERS", "QUALITY", "SOURCES", "MIXING"), (_FIRST, _NONE)),
    **dict.fromkeys(("STATUS", "LEAKAGE", "VERTICES"), (_NONE, _FIRST)),
    **dict.fromkeys(("CONTROLS", "RULES", "TAGS", "REPORT", "ENERGY", "REACTIONS"), (_REST, _REST)),
    "COORDINATES": (_FIRST, _NONE),
}


def bytes_suit_epanet(file: DecodedText, source: Source) -> bool:
    first = source.blocks[0]
    hides_header = file.has_mark and first.line == 1 and first.section != "TITLE"
    has_stray_bytes = bool(file.padding) and not source.after_end
    return not (file.is_wide or file.repaired or hides_header or has_stray_bytes)


def suits_epanet(context: ReadContext, encoding: str) -> bool:
    source, network = context.source, context.network
    ids = chain(context.nodes, context.links, network.patterns, network.curves)
    last = source.after_end[0].line if source.after_end else len(source.lines)
    return (
        context.suits_epanet
        and source.dialect == Dialect()
        and all(block.is_exact for block in source.blocks + source.after_end[:1])
        and _longest(list(ids), encoding) <= LONGEST_ID
        and _longest(source.lines[:last], encoding) < LONGEST_LINE
        and not _has_quotes(source)
        and all(map(_is_plain_energy_line, source.rows("ENERGY").words))
        and all(usable_report_line(t, context.nodes, context.links) == t for t in network.report)
        and not any(_premature_mentions(context))
    )


def usable_report_line(text: str, nodes: Container[str], links: Container[str]) -> str:
    """Return a [REPORT] line in full and less any IDs that are gone, or else as a comment."""
    key, *values = split_words(text.partition(";")[0]) or [""]
    stem = key[:STEM].upper()
    if len(stem) == STEM and not key.upper().startswith((*_REPORT_KEYS, *_REPORT_FIELDS)):
        field = next((it for it in _REPORT_FIELDS if it.startswith(stem) and it != "STATE"), key)
        key, text = field, text.replace(key, field, 1)
    if not values or not _is_report_setting(key.upper(), [value.upper() for value in values]):
        return f";{text}" if key else text
    known = {"NODE": nodes, "LINK": links}.get(key[:4].upper())
    if known is None or values[-1].upper().startswith(("ALL", "NONE")):
        return text
    kept = [name for name in values if name in known]
    return text if kept == values else " ".join([key, *kept]) if kept else f";{text}"


def _is_report_setting(key: str, values: list[str]) -> bool:
    if key.startswith("PAGE"):
        return is_number(values[-1]) and 0 <= float(values[-1]) <= 255
    if not key.startswith(_REPORT_FIELDS):
        return key.startswith(_REPORT_KEYS)
    if values[0].startswith(("BELOW", "ABOVE", "PREC")):
        return len(values) > 1 and is_number(values[1])
    return values[0].startswith(("YES", "NO"))


def _is_plain_energy_line(words: list[str]) -> bool:
    """EPANET finds the keyword by counting from the line's end, so a surplus word misleads it."""
    if words[0].upper().startswith("DEMAN"):
        return len(words) > 2 and is_number(words[2])
    return len(words) > 2 and words[-2].upper().startswith(("PRICE", "PATT", "EFFI"))


def _longest(texts: Sequence[str], encoding: str) -> int:
    wide = (len(text.encode(encoding, "replace")) for text in texts if not text.isascii())
    return max(chain(map(len, texts), wide), default=0)


def _has_quotes(source: Source) -> bool:
    """EPANET can garble the rest of a line after a quoted word."""
    return any(
        '"' in line.partition(";")[0]
        for block in source.blocks
        if block.section not in _MAY_QUOTE and '"' in block.body
        for line in block.body.split("\n")
    )


def _premature_mentions(context: ReadContext) -> Iterator[bool]:
    """EPANET must meet each node and link before any line that names it."""
    source, trace_node = context.source, context.network.options.trace_node
    for side, tables in enumerate((NODE_TABLES, LINK_TABLES)):
        drafts = [context.drafts[table.name] for table in tables]
        defined = {name: line for d in drafts for name, line in zip(d.ids, d.lines, strict=True)}
        if tables is NODE_TABLES and trace_node:
            yield defined.get(trace_node, 0) > context.option_lines["quality"]
        last = max(defined.values(), default=0)
        for section in {block.section or "" for block in source.blocks if block.line < last}:
            part = _MENTIONS.get(section, (_NONE, _NONE))[side]
            for words, _, line in source.rows(section) if part != _NONE else ():
                if section not in SETTING_SECTIONS or not find_setting(section, words):
                    yield any(defined.get(word, 0) > line for word in words[part])
