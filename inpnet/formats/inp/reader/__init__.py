"""From the text of an .inp file to a network."""

from __future__ import annotations

import gc
import re
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from inpnet.errors import name_some
from inpnet.formats import Outcome, ReadOptions
from inpnet.formats.files import DecodedText, decode, read_bytes
from inpnet.formats.inp.context import ReadContext
from inpnet.formats.inp.extension import is_extension, read_extension
from inpnet.formats.inp.reader.attributes import read_details
from inpnet.formats.inp.reader.elements import read_links, read_nodes
from inpnet.formats.inp.reader.first_causes import refuse_other_formats, with_first_causes
from inpnet.formats.inp.reader.options import read_options
from inpnet.formats.inp.reader.patterns_curves import convert_curves, read_curves, read_patterns
from inpnet.formats.inp.sections import SECTIONS
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.formats.inp.tokenizer import Dialect, Source
from inpnet.model.arguments import did_you_mean
from inpnet.model.arrays import Columns
from inpnet.model.control_syntax import ControlParser, starts_rule
from inpnet.model.frames import FrozenTable, unit_factors
from inpnet.model.numerals import to_si
from inpnet.model.schema import Number, Reference

_RETURN_BEFORE_DATA = re.compile(r"^[^;]*[^;\s][ \t]*\r\s*[^;\s]|\r\s*\[")


def read(path: str, options: ReadOptions) -> Outcome:
    file = decode(read_bytes(path), path, options.encoding)
    with collector_paused():
        context = _read_in_best_dialect(Source(file.text, path), bool(file.doubtful_line))
        context = with_first_causes(context, read_source)
        read_extension(context, context.network)
        _note_departures(context, file)
        _note_lone_returns(context)
        row_lines = {n: np.array(d.lines) for n, d in context.drafts.items() if not d.table.index}
        context.network.origin = InpSourceMap(path, file, context.source.dialect, row_lines)
        faults = sorted(context.faults, key=lambda fault: fault.line)
        outcome = Outcome(context.network, faults, context.warnings)
        del context  # or the collector's next pass would visit all that it holds
    return outcome


@contextmanager
def collector_paused() -> Iterator[None]:
    """Making a list for each line would otherwise set off a great many useless collections."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_source(source: Source) -> ReadContext:
    context = ReadContext(source)
    leftovers = read_options(context)
    read_patterns(context)
    read_curves(context)
    read_nodes(context)
    read_links(context)
    read_details(context, leftovers)
    convert_curves(context)
    _build_tables(context)
    _read_controls(context)
    _read_text(context)
    return context


def _read_in_best_dialect(source: Source, doubtful_encoding: bool) -> ReadContext:
    """Read as EPANET does, and depart from that only where it leaves less unexplained."""
    refuse_other_formats(source)
    best = read_source(source)

    def better_of(dialect: Dialect) -> ReadContext:
        other = read_source(Source(source.text, source.name, dialect))
        return other if _unexplained(other) < _unexplained(best) else best

    # In another code page, what looks like a non-breaking space may be a letter or half of one.
    if source.has_odd_spaces and (best.faults if doubtful_encoding else _unexplained(best)):
        best = better_of(Dialect(odd_spaces_separate=True))
    if (best.faults or best.unreadable_map_lines) and source.uses_decimal_commas():
        best = better_of(replace(best.source.dialect, decimal_commas=True))
    return best


def _unexplained(context: ReadContext) -> int:
    """Count the signs that a file was read in the wrong dialect."""
    network = context.network
    known: dict[str, Container[str]] = {
        "nodes": context.nodes,
        "patterns": network.patterns,
        "curves": network.curves,
    }
    dangling = sum(
        name != "" and name not in known[column.to]
        for draft in context.drafts.values()
        for column in draft.table
        if isinstance(column, Reference) and column.to in known
        for name in draft[column.name]
    )
    padded = sum(name != name.strip() for name in (*context.nodes, network.options.default_pattern))
    return len(context.faults) + context.unreadable_map_lines + dangling + padded


def _build_tables(context: ReadContext) -> None:
    units = context.network.units
    for name, draft in context.drafts.items():
        if not len(draft):
            continue
        for column in draft.table:
            if isinstance(column, Number) and column.name in draft.columns:
                values = draft[column.name]
                for rows, factor in unit_factors(column, draft.columns.get("kind"), units):
                    with np.errstate(over="ignore"):
                        values[rows] = to_si(values[rows], factor)
        context.network._frames[name] = FrozenTable(name, draft.columns, draft.ids)
    columns = Columns(context.network)
    columns.adopt_numbers("nodes", context.nodes)
    columns.adopt_numbers("links", context.links)


def _read_controls(context: ReadContext) -> None:
    controls, clauses = context.source.rows("CONTROLS"), context.source.rows("RULES")
    if not controls and not clauses:
        return
    network = context.network
    parser = ControlParser(network)
    for words, comment, line in controls:
        with context.at(line):
            network.controls.append(parser.control(words, comment, line))

    starts = [at for at, words in enumerate(clauses.words) if not at or starts_rule(words)]
    for start, end in zip(starts, [*starts[1:], len(clauses)], strict=False):
        faults, first = len(context.faults), clauses.lines[start]
        if end == start + 1 and starts_rule(words := clauses.words[start]):
            context.warn(first, f'"{" ".join(words)}" has no clauses, so it is ignored.')
            context.suits_epanet &= len(words) == 2
            continue
        with context.at(first):
            rule = parser.start_rule(clauses.words[start], clauses.comments[start], first)
            for words, line in zip(
                clauses.words[start + 1 : end], clauses.lines[start + 1 : end], strict=True
            ):
                with context.at(line):
                    parser.add_clause(rule, words)
            if len(context.faults) == faults:
                network.rules.append(rule.finish())
    context.suits_epanet &= not parser.epanet_would_refuse


def _read_text(context: ReadContext) -> None:
    network, source = context.network, context.source
    network.title = "\n".join(source.text_lines("TITLE").values())
    network.report = list(source.text_lines("REPORT").values())
    network.backdrop = list(source.text_lines("BACKDROP").values())
    for block in source.blocks + source.after_end:
        if block.section is None:
            lines = [line.rstrip() for line in block.body.strip("\r\n").split("\n")]
            network.unknown_sections.setdefault(block.name, []).extend(lines if any(lines) else [])


def _note_lone_returns(context: ReadContext) -> None:
    """Many editors show such a return as a line end, so the user sees a row that is not read."""
    source = context.source
    for number, line in enumerate(source.lines if source.lone_returns else (), 1):
        hides_data = "\r" in line.rstrip() and _RETURN_BEFORE_DATA.search(line)
        if hides_data and ("[" in line or source.section_at(number) != "TITLE"):
            message = "a carriage return with no line feed does not end this line, as in EPANET."
            context.warn(number, f"{message} If a new line is meant, retype the line end.")
            return


def _note_departures(context: ReadContext, file: DecodedText) -> None:
    source, network = context.source, context.network
    for block in source.blocks:
        if block.section is None and not is_extension(block.name):
            near = did_you_mean(block.name, SECTIONS)
            hint = f" Did you mean [{near}]?" if near else ""
            message = f"[{block.name}] is not a section of EPANET's. It is kept, but has no effect."
            context.warn(block.line, message + hint)
    first = source.blocks[0]
    if file.has_mark and not file.is_wide and first.line == 1 and first.section != "TITLE":
        context.warn(1, f"a byte-order mark hides [{first.name}] from EPANET; inpnet reads it.")
    if file.doubtful_line:
        context.warn(
            file.doubtful_line,
            f"this is not UTF-8, and looks wrong when read as {file.encoding}. "
            "Give --encoding (in Python, encoding=), such as gbk, cp1251 or cp1250.",
        )
    elif file.guessed and (odd := [n for n in (*context.nodes, *context.links) if not n.isascii()]):
        context.warnings.append(
            f"{source.name} is not UTF-8, and was read as {file.encoding}. "
            f"If IDs such as {name_some(odd, 2)} look wrong, give its encoding with --encoding."
        )
    pumps = context.drafts["pumps"]
    powered = np.flatnonzero((pumps["curve"] == "") & (pumps["power"] > 0)).tolist()
    if powered and not network.units.is_us:
        context.warn(
            pumps.lines[powered[0]],
            f"inpnet uses the stated kilowatts for {name_some(pumps.ids[row] for row in powered)}, "
            "as EPANET 2.2 does. EPANET 2.3.0 to 2.3.5 give such pumps 1.341 times their power.",
        )
