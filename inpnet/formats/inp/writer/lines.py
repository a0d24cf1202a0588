"""A network as the words and comments of each section's lines, grouped by what they are about."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, repeat
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from inpnet.formats.inp.reader.patterns_curves import kind_in_comment
from inpnet.formats.inp.sections import DETAILS, PUMP_KEYWORDS, ROWS, TEXT_SECTIONS, Layout
from inpnet.formats.inp.settings import SETTING_SECTIONS, SETTINGS, Setting
from inpnet.formats.inp.source_map import InpSourceMap, subject_of
from inpnet.formats.inp.writer.tank_limits import TankSizes, with_visible_limits
from inpnet.model.arrays import Columns
from inpnet.model.control_syntax import Scope, format_control, format_rule, starts_rule
from inpnet.model.controls import Rule
from inpnet.model.frames import unit_factors
from inpnet.model.network import Network
from inpnet.model.numerals import format_converted, format_number
from inpnet.model.options import least_pressure_range
from inpnet.model.patterns_curves import CURVE_AXES
from inpnet.model.schema import TABLES, Flag, Number, NumberByKind, Reference
from inpnet.units import Quantity

Line = tuple[tuple[str, ...], str]  # words and comment; a line of free text is one word
Records = dict[Hashable, list[Line]]
_Item = TypeVar("_Item", bound=Hashable)

_MULTIPLIERS_PER_LINE = 6
_ALWAYS_STATED = "flow_units", "headloss", "duration"


@dataclass(frozen=True)
class Habits:
    """Where the format offers a choice, the one that an existing file made."""

    settings: Collection[Hashable] = ()  # stated even at their defaults
    in_status: Collection[Hashable] = ()
    in_demands: Collection[Hashable] = ()
    pattern_widths: Mapping[str, Sequence[int]] = field(default_factory=dict)


def numbered(items: Iterable[_Item]) -> Iterator[tuple[_Item, int]]:
    """Make keys for things that have no ID, by counting repeats."""
    seen: Counter[_Item] = Counter()
    for item in items:
        seen[item] += 1
        yield item, seen[item]


def _label_keys(network: Network) -> Iterator[Hashable]:
    return numbered(network.labels["text"].tolist())


def _keyed_rules(network: Network) -> Iterator[tuple[Hashable, Rule]]:
    return zip(numbered(rule.label for rule in network.rules), network.rules, strict=True)


def free_text(network: Network, section: str) -> list[str]:
    texts = {"TITLE": [network.title], "REPORT": network.report, "BACKDROP": network.backdrop}
    lines = (
        line.strip() for text in texts[section] for line in text.replace("\r", "\n").split("\n")
    )
    return list(filter(None, lines))


class Renderer:
    def __init__(self, network: Network, habits: Habits | None = None) -> None:
        self.network = network
        self.units = network.units
        self.columns = Columns(network)
        self.habits = habits or Habits()
        self.is_afresh = habits is None

    def records(self, section: str) -> Records:
        """Return a section's lines under the keys that `subject_of` gives to a file's lines."""
        records: Records = defaultdict(list)
        own = _OWN_LINES[section](self) if section in _OWN_LINES else ()
        details = (self._details(layout) for layout in DETAILS if layout.section == section)
        for key, line in chain(self._settings(section), own, *details):
            records[key].append(line)
        return dict(records)

    def _values(self, table: str, column: str) -> NDArray[Any]:
        if column == "id":
            return getattr(self.network, table).index.to_numpy(object)
        return self.columns(table, column)

    def _words(self, table: str, column: str) -> list[str]:
        """Format a whole column, each distinct number only once."""
        values, declared = self._values(table, column), TABLES[table].columns.get(column)
        if isinstance(declared, Flag):
            return ["YES" if value else "" for value in values]
        if not isinstance(declared, Number):
            return list(map(str, values))
        words = np.empty(len(values), object)
        kinds = self._values(table, "kind") if "kind" in TABLES[table].columns else None
        has_unit = declared.quantity is not Quantity.NONE or isinstance(declared, NumberByKind)
        formatter = format_converted if has_unit else format_number
        for rows, factor in unit_factors(declared, kinds, self.units):
            distinct, places = np.unique(values[rows], return_inverse=True)
            formatted = [formatter(v, factor) if v == v else "" for v in distinct.tolist()]
            words[rows] = np.array(formatted, object)[places]
        return words.tolist()

    def _rows(self, table: str, *columns: str) -> Iterator[tuple[str, ...]]:
        return zip(
            *(self._words(table, name) for name in columns or ROWS[table].words), strict=True
        )

    def _elements(self, table: str, rows: Iterable[tuple[str, ...]]) -> Iterator[tuple[str, Line]]:
        for words, comment in zip(rows, self._words(table, "comment"), strict=True):
            yield words[0], _line(words, comment)

    def _junctions(self) -> Iterator[tuple[str, Line]]:
        listed = self._listed_in_demands()
        rows = (row[:2] if row[0] in listed else row for row in self._rows("junctions"))
        return self._elements("junctions", rows)

    def _reservoirs(self) -> Iterator[tuple[str, Line]]:
        return self._elements("reservoirs", self._rows("reservoirs"))

    def _tanks(self) -> Iterator[tuple[str, Line]]:
        rows = (
            # EPANET takes the diameter for nothing but a sign that this is not a reservoir.
            (
                *row,
                "1" if curve and diameter == "0" else diameter,
                volume,
                curve or "*" * bool(spills),
                spills,
            )
            for *row, diameter, volume, curve, spills in self._rows("tanks")
        )
        return self._elements("tanks", self._with_visible_limits(rows) if self.is_afresh else rows)

    def _with_visible_limits(self, rows: Iterable[tuple[str, ...]]) -> Iterator[tuple[str, ...]]:
        length, volume = map(self.units.factor, CURVE_AXES["VOLUME"])
        columns = [self._values("tanks", name) for name in TankSizes._fields]
        exact = np.transpose(columns) / [*[length] * 5, volume]
        for (tank, *sizes, name, spills), values in zip(rows, exact.tolist(), strict=True):
            points = None
            if curve := self.network.curves.get(name):
                points = (
                    [float(format_converted(x, length)) for x in curve.x],
                    [float(format_converted(y, volume)) for y in curve.y],
                )
            written = TankSizes(*map(float, sizes))
            chosen = with_visible_limits(written, TankSizes(*values), points, self.units.is_us)
            yield tank, *map(format_number, chosen), name, spills

    def _pipes(self) -> Iterator[tuple[str, Line]]:
        listed = self.habits.in_status
        rows = (
            (*row[:-1], "OPEN") if row[0] in listed and row[-1] != "CV" else row
            for row in self._rows("pipes")
        )
        return self._elements("pipes", rows)

    def _pumps(self) -> Iterator[tuple[str, Line]]:
        rows = []
        for row, status in zip(self._rows("pumps"), self._words("pumps", "status"), strict=True):
            given = dict(zip(PUMP_KEYWORDS, row[3:], strict=True))
            if given["HEAD"]:  # versions differ on which of the two wins
                given["POWER"] = ""
            if given["SPEED"] == "1" or (row[0] in self.habits.in_status and status == "OPEN"):
                given["SPEED"] = ""
            rows.append((*row[:3], *(word for pair in given.items() if pair[1] for word in pair)))
        return self._elements("pumps", rows)

    def _valves(self) -> Iterator[tuple[str, Line]]:
        rows = (
            (*row, kind, curve if kind == "GPV" else setting, loss, curve * (kind == "PCV"))
            for *row, kind, setting, loss, curve in self._rows("valves")
        )
        return self._elements("valves", rows)

    def _status(self) -> Iterator[tuple[str, Line]]:
        listed, values = self.habits.in_status, {}
        for pipe, status in self._rows("pipes", "id", "status"):
            if pipe in listed and status != "CV":
                values[pipe] = status
        for pump, status, speed in self._rows("pumps", "id", "status", "speed"):
            if status == "CLOSED" or pump in listed:
                values[pump] = status if status == "CLOSED" or speed == "1" else speed
        for valve, kind, status, setting in self._rows("valves", "id", "kind", "status", "setting"):
            status = "OPEN" if kind == "GPV" and status == "ACTIVE" else status
            if valve in listed or status != ("OPEN" if kind == "GPV" else "ACTIVE"):
                values[valve] = setting if status == "ACTIVE" else status
        return ((link, _line((link, value))) for link, value in values.items())

    def _listed_in_demands(self) -> set[Hashable]:
        named = self._values("junctions", "id")[self._values("junctions", "category") != ""]
        return {*self.habits.in_demands, *named, *self._values("extra_demands", "junction")}

    def _demands(self) -> Iterator[tuple[str, Line]]:
        listed, columns = self._listed_in_demands(), ("demand", "pattern", "category")
        firsts = (row for row in self._rows("junctions", "id", *columns) if row[0] in listed)
        for row in (
            chain(firsts, self._rows("extra_demands", "junction", *columns)) if listed else ()
        ):
            yield row[0], _line(row[:3], row[3])

    def _sources(self) -> Iterator[tuple[str, Line]]:
        return ((row[0], _line(row)) for row in self._rows("sources"))

    def _vertices(self) -> Iterator[tuple[str, Line]]:
        links = self.columns.numbers("links")
        return ((row[0], _line(row)) for row in self._rows("vertices") if row[0] in links)

    def _labels(self) -> Iterator[tuple[Hashable, Line]]:
        lines = (_line((x, y, f'"{text}"', anchor)) for x, y, text, anchor in self._rows("labels"))
        return zip(_label_keys(self.network), lines, strict=True)

    def _details(self, layout: Layout) -> Iterator[tuple[Hashable, Line]]:
        for table in layout.tables:
            values = {name: self._values(table.name, name) for name in layout.columns}
            differs = [column != table[name].default for name, column in values.items()]
            present = [column == column for column in values.values()]
            stated = np.flatnonzero(np.any(differs, axis=0) & np.all(present, axis=0))
            if not len(stated):
                continue
            columns = (
                repeat(w) if w.isupper() else self._words(table.name, w) for w in layout.words
            )
            rows = list(zip(*columns, strict=False))
            for words in map(rows.__getitem__, stated.tolist()):
                if layout.section == "MIXING" and words[1] != "2COMP":
                    words = words[:2]
                elif layout.section == "TAGS" and (" " in words[2] or "\t" in words[2]):
                    words = (*words[:2], f'"{words[2]}"')
                yield layout.key(words[layout.id_place]), (words, "")

    def _patterns(self) -> Iterator[tuple[str, Line]]:
        for name, pattern in self.network.patterns.items():
            if pattern.comment.strip():
                yield name, _line((), pattern.comment)
            words, start = [format_number(value) for value in pattern.multipliers], 0
            widths = self.habits.pattern_widths.get(name, ())
            for width in chain(widths, repeat(max(widths, default=_MULTIPLIERS_PER_LINE))):
                if start >= len(words):
                    break
                yield name, _line((name, *words[start : start + width]))
                start += width

    def _curves(self) -> Iterator[tuple[str, Line]]:
        used = {
            name
            for table in TABLES.values()
            for column in table
            if isinstance(column, Reference) and column.to == "curves"
            for name in self._values(table.name, column.name)
        }
        for name, curve in self.network.curves.items():
            if curve.comment.strip():
                yield name, _line((), curve.comment)
            # Only its kind tells the units of a curve that nothing uses. EPANET 2.2 skips the word.
            is_evident = name in used or curve.kind == kind_in_comment(curve.comment)
            kinds = chain([] if is_evident else [curve.kind], repeat(""))
            x_factor, y_factor = map(self.units.factor, CURVE_AXES[curve.kind])
            for x, y, kind in zip(curve.x, curve.y, kinds, strict=False):
                point = format_converted(x, x_factor), format_converted(y, y_factor)
                yield name, _line((name, *point, kind))

    def _controls(self) -> Iterator[tuple[Hashable, Line]]:
        scope = Scope(self.network)
        for control, repeats in numbered(self.network.controls):
            yield (control, repeats), _line(tuple(format_control(control, scope)), control.comment)

    def _rules(self) -> Iterator[tuple[Hashable, Line]]:
        scope = Scope(self.network)
        for key, rule in _keyed_rules(self.network):
            for at, words in enumerate(format_rule(rule, scope)):
                yield key, _line(tuple(words), "" if at else rule.comment)

    def _settings(self, section: str) -> Iterator[tuple[str, Line]]:
        for setting in (setting for setting in SETTINGS if setting.section == section):
            value = setting.format(self.network)
            is_wanted = setting.name in _ALWAYS_STATED or setting.name in self.habits.settings
            if value and (is_wanted or value != self._default(setting)):
                yield setting.name, _line((*setting.label.split(), *value))

    def _default(self, setting: Setting) -> list[str]:
        if setting.name == "required_pressure":
            least = self.network.options.minimum_pressure + least_pressure_range(self.units)
            return [format_converted(least, self.units.factor(Quantity.PRESSURE))]
        return setting.format(Network())

    def _options(self) -> Iterator[tuple[Hashable, Line]]:
        for text in filter(None, map(str.strip, self.network.other_options)):
            yield subject_of("OPTIONS", text.split()), ((text,), "")

    def _free_text(self, section: str) -> Iterator[tuple[Hashable, Line]]:
        return ((key, ((key[0],), "")) for key in numbered(free_text(self.network, section)))


# The lines of each section other than its settings and its declared details.
_OWN_LINES: dict[str, Callable[[Renderer], Iterable[tuple[Hashable, Line]]]] = {
    "JUNCTIONS": Renderer._junctions,
    "RESERVOIRS": Renderer._reservoirs,
    "TANKS": Renderer._tanks,
    "PIPES": Renderer._pipes,
    "PUMPS": Renderer._pumps,
    "VALVES": Renderer._valves,
    "DEMANDS": Renderer._demands,
    "STATUS": Renderer._status,
    "PATTERNS": Renderer._patterns,
    "CURVES": Renderer._curves,
    "CONTROLS": Renderer._controls,
    "RULES": Renderer._rules,
    "SOURCES": Renderer._sources,
    "OPTIONS": Renderer._options,
    "VERTICES": Renderer._vertices,
    "LABELS": Renderer._labels,
    **{section: partial(Renderer._free_text, section=section) for section in TEXT_SECTIONS},
}


def _line(words: tuple[str, ...], comment: str = "") -> Line:
    while words and not words[-1]:
        words = words[:-1]
    return words, comment and comment.replace("\r\n", " ").replace("\r", " ").replace(
        "\n", " "
    ).strip()


def locate(origin: InpSourceMap, as_read: Network, section: str) -> dict[Hashable, list[int]]:
    """Return line numbers under the same keys as `Renderer.records` uses."""
    if section in TEXT_SECTIONS:
        lines = origin.source.text_lines(section)
        return {
            key: [line]
            for key, line in zip(numbered(map(str.strip, lines.values())), lines, strict=True)
        }
    if section == "LABELS":
        pairs = zip(_label_keys(as_read), origin.row_lines["labels"].tolist(), strict=True)
        return {key: [line] for key, line in pairs}
    if section == "CONTROLS":
        return {key: [key[0].line] for key in numbered(as_read.controls)}
    if section == "RULES":
        clauses: dict[int, list[int]] = defaultdict(list)
        first = 0
        for words, _, line in origin.source.rows("RULES"):
            first = line if starts_rule(words) else first
            clauses[first].append(line)
        return {key: clauses[rule.line] for key, rule in _keyed_rules(as_read)}
    return origin.subjects(section)


def habits_of(origin: InpSourceMap) -> Habits:
    widths = defaultdict(list)
    for words in origin.source.rows("PATTERNS").words:
        widths[words[0]].append(len(words) - 1)
    settings = {name for section in SETTING_SECTIONS for name in origin.subjects(section)}
    return Habits(settings, origin.subjects("STATUS"), origin.subjects("DEMANDS"), widths)
