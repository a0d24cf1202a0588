"""Reading patterns and curves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from inpnet.formats.inp.context import ReadContext, plain_numbers
from inpnet.formats.inp.sections import CURVE_WORDS, MOST_WORDS
from inpnet.formats.inp.tokenizer import Rows, Source
from inpnet.model.numerals import parse_number, to_si
from inpnet.model.patterns_curves import CURVE_AXES, Curve, Pattern
from inpnet.model.schema import TABLES, Reference

_VALVE_CURVES = {"GPV": "HEADLOSS", "PCV": "VALVE"}
_HEADINGS = {"id", "multipliers", "x-value", "y-value", "type", "x", "y"}


def read_patterns(context: ReadContext) -> None:
    for name, rows in _by_id(context.source.rows("PATTERNS")).items():
        multipliers = _numbers(context, rows, slice(1, None), f'a multiplier of pattern "{name}"')
        comment = description(context.source, rows.lines[0])
        context.network.patterns[name] = Pattern(multipliers or [1.0], comment)
        for words, _, line in rows:
            if len(words) == 1:
                context.suits_epanet = False
            elif len(words) > MOST_WORDS:
                context.suits_epanet = False
                context.warn(
                    line,
                    f'pattern "{name}" has {len(words) - 1} multipliers on one line. '
                    f"inpnet reads them all; EPANET stops after {MOST_WORDS - 1}.",
                )
                break


def read_curves(context: ReadContext) -> None:
    """Read curves in file units. `convert_curves` brings them to SI once their uses are known."""
    for name, rows in _by_id(context.source.rows("CURVES")).items():
        comment = description(context.source, rows.lines[0])
        for words, _, line in rows:
            if len(words) < 3:
                context.fault(line, f'a point of curve "{name}" needs both an x and a y.')
        points = rows.where(len(words) >= 3 for words in rows.words)
        numbers = _numbers(context, points, slice(1, 3), f'a value of curve "{name}"') or [1.0, 1.0]
        labels = [words[3] for words in rows.words if len(words) > 3]
        kind = next(filter(None, map(_named_kind, labels)), kind_in_comment(comment))
        context.network.curves[name] = Curve(kind, numbers[::2], numbers[1::2], comment)


def kind_in_comment(comment: str) -> str:
    """EPANET's editor records a curve's kind as a description like "PUMP: lift station"."""
    label, colon, _ = comment.partition(":")
    return label if colon and label in CURVE_AXES else "GENERIC"


def description(source: Source, line: int) -> str:
    """Return the comment just above a line, unless it only names the columns."""
    above = source.line_above(line).strip()
    comment = above[1:].strip() if above.startswith(";") else ""
    is_heading = _HEADINGS.issuperset(comment.lower().split()) or not comment.strip("-=;* \t")
    return "" if is_heading else comment


def convert_curves(context: ReadContext) -> None:
    """Give each curve the kind of its use. One that has several uses is copied for each."""
    curves, units = context.network.curves, context.network.units
    versions: dict[str, dict[str, str]] = defaultdict(dict)
    for column, row, kind in _curve_uses(context):
        if (name := column[row]) not in curves:
            continue
        if not versions[name]:
            curves[name].kind, versions[name][kind] = kind, name
        elif CURVE_AXES[kind] == CURVE_AXES[curves[name].kind]:
            continue
        elif kind not in versions[name]:
            copy = next(copy for n in count(2) if (copy := f"{name}_{n}") not in curves)
            curves[copy] = Curve(kind, curves[name].x, curves[name].y, curves[name].comment)
            versions[name][kind] = copy
        column[row] = versions[name][kind]

    for curve in curves.values():
        x_factor, y_factor = map(units.factor, CURVE_AXES[curve.kind])
        curve.x = [to_si(x, x_factor) for x in curve.x]
        curve.y = [to_si(y, y_factor) for y in curve.y]


def _curve_uses(context: ReadContext) -> Iterator[tuple[Any, int, str]]:
    for table in TABLES.values():
        draft = context.drafts[table.name]
        for column in table:
            if isinstance(column, Reference) and column.to == "curves":
                names = draft[column.name]
                for row in names.nonzero()[0].tolist():
                    yield names, row, column.use or _VALVE_CURVES.get(draft["kind"][row], "GENERIC")


def _named_kind(word: str) -> str | None:
    return next((kind for stem, kind in CURVE_WORDS.items() if word.upper().startswith(stem)), None)


def _by_id(rows: Rows) -> dict[str, Rows]:
    groups: dict[str, Rows] = defaultdict(Rows)
    for words, comment, line in rows:
        groups[words[0]].append(words, comment, line)
    return groups


def _numbers(context: ReadContext, rows: Rows, part: slice, what: str) -> list[float]:
    words: Sequence[str] = [word for row in rows.words for word in row[part]]
    if (plain := plain_numbers(words)) is not None:
        return plain.tolist()
    numbers = []
    for row, _, line in rows:
        with context.at(line):
            numbers += [parse_number(word, what) for word in row[part]]
    return numbers
