"""Reading the lines that say more about nodes and links already defined."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import compress, repeat

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import name_some
from inpnet.formats.inp.context import Parsed, ReadContext
from inpnet.formats.inp.sections import DETAILS, ROWS, Layout
from inpnet.formats.inp.tokenizer import Rows
from inpnet.formats.inp.translations import means_none
from inpnet.model.control_syntax import match_keyword
from inpnet.model.numerals import BadWordError, is_number, parse_number
from inpnet.model.schema import SOURCES, Keyword

_LEADING_INTEGER = re.compile(r"\+?(\d{1,18})", re.ASCII)


def read_details(context: ReadContext, leftovers: dict[str, Rows]) -> None:
    """Read every section of details. `leftovers` has the lines of those shared with options."""
    source = context.source
    prepared = leftovers | {"TAGS": _readable_tags(context), "MIXING": source.rows("MIXING")}
    prepared["MIXING"].words = list(map(_mixing_words, prepared["MIXING"].words))
    for layout in DETAILS:
        rows = (
            prepared[layout.section] if layout.section in prepared else source.rows(layout.section)
        )
        if layout.keywords:
            rows = rows.where(map(layout.fits, rows.words))
        if rows:
            _assign(context, layout, rows)
    _read_status(context)
    _read_demands(context)
    _read_sources(context)
    _read_map(context)


def _ids_between(first: str, last: str, ids: Iterable[str]) -> list[str]:
    """Return the IDs in a range: by leading integer if both bounds have one, else as text.

    >>> _ids_between("2", "10", ["1", "3", "10a", "P5"]), _ids_between("P1", "P2", ["P10", "P3"])
    (['3', '10a'], ['P10'])
    """
    low, high = _leading_integer(first), _leading_integer(last)
    if low and high:
        return [name for name in ids if low <= _leading_integer(name) <= high]
    return [name for name in ids if first <= name <= last]


def _leading_integer(name: str) -> int:
    return int(match[1]) if (match := _LEADING_INTEGER.match(name)) else 0


def _numbers_of(names: Sequence[str], numbers: dict[str, int]) -> NDArray[np.intp]:
    if len(names) == len(numbers) and names == list(numbers):  # as coordinates mostly are
        return np.arange(len(names))
    return np.fromiter(map(numbers.get, names, repeat(-1)), np.intp, len(names))


def _assign(context: ReadContext, layout: Layout, rows: Rows) -> None:
    """Set columns of the rows named. A line for another sort of node or link is ignored."""
    noun, numbers = context.numbering(layout.table)
    if layout.section == "COORDINATES":
        rows, names, columns = _parse_map(context, rows, layout)
    else:
        rows = context.complete(rows, layout)
        if layout.ranges and max(map(len, rows.words), default=0) > len(layout.words):
            rows = _expand_ranges(context, layout, rows)
        _, names, columns = context.parse(rows, layout)
    found = _numbers_of(names, numbers)
    for row in np.flatnonzero(found < 0).tolist():
        if not layout.unknown_ids_ignored:
            context.unknown(rows.lines[row], names[row], noun, numbers)
        elif layout.section == "TAGS":
            context.suits_epanet = False
    for draft in (context.drafts[table.name] for table in layout.tables):
        own = (found >= draft.first) & (found < draft.first + len(draft))
        for name, values in columns.items():
            draft[name][found[own] - draft.first] = values[own]


def _expand_ranges(context: ReadContext, layout: Layout, rows: Rows) -> Rows:
    expanded, at = Rows(), layout.id_place
    for words, comment, line in rows:
        names = words[at : at + 1]
        if len(words) > len(layout.words) and is_number(words[-1]):
            names = _ids_between(words[at], words[at + 1], context.numbering(layout.table)[1])
        for name in names:
            expanded.append([*words[:at], name, words[-1]], comment, line)
    return expanded


def _mixing_words(words: list[str]) -> list[str]:
    has_fraction = len(words) == 3 and words[1].upper().startswith("2COMP")
    is_zero = has_fraction and is_number(words[2]) and float(words[2]) == 0
    return words if has_fraction and not is_zero else words[:2]


def _readable_tags(context: ReadContext) -> Rows:
    rows = context.source.rows("TAGS")
    kept = rows.where(len(w) > 2 and w[0][:4].upper() in ("NODE", "LINK") for w in rows.words)
    context.suits_epanet &= len(kept) == len(rows)
    return kept


def _parse_map(context: ReadContext, rows: Rows, layout: Layout) -> Parsed:
    """Leave out lines with no usable x and y: a damaged map is no reason to refuse a model."""
    if parsed := context.parse_uniform(rows, layout, 3):
        return parsed
    words = rows.columns(3)
    pairs = zip(words[layout.columns["x"]], words[layout.columns["y"]], strict=True)
    usable = [all(map(is_number, pair)) for pair in pairs]
    if skipped := usable.count(False):
        context.unreadable_map_lines += skipped
        lines = f"{skipped:,} line{'s' * (skipped > 1)}"
        context.warn(rows.lines[usable.index(False)], f"skipped {lines} with no valid x and y.")
    return context.parse(rows.where(usable), layout)


def _read_map(context: ReadContext) -> None:
    for name in ("vertices", "labels"):
        draft, layout = context.drafts[name], ROWS[name]
        rows, names, columns = _parse_map(context, context.source.rows(layout.section), layout)
        keep = _numbers_of(names, context.links) >= 0 if "link" in columns else [True] * len(rows)
        draft.lines = list(compress(rows.lines, keep))
        draft.columns = {column: values[keep] for column, values in columns.items()}


def _read_status(context: ReadContext) -> None:
    rows = context.source.rows("STATUS")
    is_none = [len(w) == 2 and w[0] in context.links and means_none(w[1]) for w in rows.words]
    if unset := rows.where(is_none):
        context.suits_epanet = False
        links = name_some(words[0] for words in unset.words)
        context.warn(
            unset.lines[0], f'"{unset.words[0][1]}" is read as no fixed status for {links}.'
        )
    for words, _, line in rows.where(not it for it in is_none):
        with context.at(line):
            if len(words) < 2:
                raise BadWordError("this line is incomplete.", "It needs a link and a status.")
            value = _status_value(words[-1], words[0])
            if len(words) > 2:
                for link in _ids_between(words[0], words[1], context.links):
                    _set_status(context, link, value)
            elif words[0] not in context.links:
                context.unknown(line, words[0], "link", context.links)
            elif refusal := _set_status(context, words[0], value):
                raise BadWordError(f'"{words[0]}" is {refusal}.', "Remove this line.", words[-1])
            context.suits_epanet &= value != "ACTIVE"


def _status_value(word: str, link: str) -> str | float:
    if word[:1].isalpha():
        return match_keyword(word, ("OPEN", "CLOSED", "ACTIVE"), f'a status for "{link}"')
    if (number := parse_number(word, f'the setting of "{link}"')) < 0:
        raise BadWordError(f'the setting of "{link}" cannot be negative here.', word=word)
    return number


def _set_status(context: ReadContext, link: str, value: str | float) -> str | None:
    """Fold a status or setting into a link's row, or return why the link cannot take it."""
    drafts = (context.drafts[name] for name in ("valves", "pumps", "pipes"))
    draft = next(draft for draft in drafts if draft.first <= context.links[link])
    row, noun, status = context.links[link] - draft.first, draft.table.noun, draft["status"]
    if status[row] == "CV":
        return "a check valve, whose status cannot be set"
    if value == "ACTIVE" and noun != "valve":
        return f"a {noun}, which cannot be ACTIVE"
    if noun == "pump":
        status[row] = "CLOSED" if value in ("CLOSED", 0) else "OPEN"
        if status[row] == "OPEN":
            draft["speed"][row] = 1.0 if value == "OPEN" else value
    elif isinstance(value, str):
        # A GPV follows its curve whenever it is not closed.
        is_open_gpv = noun == "valve" and draft["kind"][row] == "GPV" and value == "OPEN"
        status[row] = "ACTIVE" if is_open_gpv else value
    elif noun == "valve":
        if draft["kind"][row] == "GPV":
            return "a GPV, which has no setting"
        status[row], draft["setting"][row] = "ACTIVE", value
    return None


def _read_demands(context: ReadContext) -> None:
    """A junction's first line here replaces the demand in its row. Later lines add to it."""
    layout, junctions = ROWS["extra_demands"], context.drafts["junctions"]
    rows = context.complete(context.source.rows("DEMANDS"), layout)
    _, names, columns = context.parse(rows, layout)
    columns["category"] = np.array(rows.comments, object)
    found = _numbers_of(names, context.nodes)
    for row in np.flatnonzero(found < 0).tolist():
        if names[row].upper().startswith("MULT"):
            context.suits_epanet = False
            if rows.lines[row] > context.option_lines.get("demand_multiplier", 0):
                context.network.options.demand_multiplier = float(columns["demand"][row])
        else:
            context.unknown(rows.lines[row], names[row], "junction", context.nodes)

    usable = np.flatnonzero((found >= 0) & (found < len(junctions)))
    firsts = usable[np.unique(found[usable], return_index=True)[1]]
    for name in ("demand", "pattern", "category"):
        junctions[name][found[firsts]] = columns[name][firsts]
    later, extra = np.setdiff1d(usable, firsts, assume_unique=True), context.drafts["extra_demands"]
    extra.lines = [rows.lines[row] for row in later]
    extra.columns = {name: values[later] for name, values in columns.items()}


def _read_sources(context: ReadContext) -> None:
    kinds = SOURCES["kind"]
    assert isinstance(kinds, Keyword)
    latest = {}
    for words, comment, line in context.source.rows("SOURCES"):
        if len(words) > 1 and not words[1][:1].isalpha():
            words.insert(1, kinds.default)
        if words[0] not in context.nodes:
            context.unknown(line, words[0], "node", context.nodes)
        else:
            latest[words[0]] = words[:3] if words[3:4] == ["*"] else words, comment, line
    rows, draft = Rows(), context.drafts["sources"]
    for row in latest.values():
        rows.append(*row)
    rows = context.complete(rows, ROWS["sources"])
    draft.lines = rows.lines
    _, draft.ids, draft.columns = context.parse(rows, ROWS["sources"])
