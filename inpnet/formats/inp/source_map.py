"""What a network remembers of its .inp file. Lines are looked up only when they are needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault
from inpnet.formats.files import DecodedText
from inpnet.formats.inp.extension import read_extension
from inpnet.formats.inp.sections import DETAILS, ROWS
from inpnet.formats.inp.settings import SETTING_SECTIONS, SETTINGS, SHARED_LINES, find_setting
from inpnet.formats.inp.tokenizer import Dialect, Source, split_words
from inpnet.model.network import Network

_KEYWORDED = {
    section: [layout for layout in DETAILS if layout.section == section and layout.keywords]
    for section in ("TAGS", *SETTING_SECTIONS)
}
_FIXED_HEAD = "RESERVOIRS", "TANKS"  # either may be in either section


def subject_of(section: str, words: Sequence[str]) -> Hashable:
    """Return what a line is about: an ID, an option's name, or a form of line and an ID."""
    if section not in _KEYWORDED:
        return words[0]
    for layout in _KEYWORDED[section]:
        if layout.fits(words) and len(words) > layout.id_place:
            return layout.form, words[layout.id_place]
    setting = find_setting(section, words) if section in SETTING_SECTIONS else None
    return setting.name if setting else " ".join(words).partition(";")[0].upper().split(" ")[0]


@dataclass(frozen=True, eq=False, repr=False)
class InpSourceMap:
    has_sections: ClassVar[bool] = True
    path: str
    file: DecodedText
    dialect: Dialect
    row_lines: dict[str, NDArray[np.intp]]  # for the tables whose rows have no ID

    @cached_property
    def source(self) -> Source:
        return Source(self.file.text, self.path, self.dialect)

    @cached_property
    def _subjects(self) -> dict[str, dict[Hashable, list[int]]]:
        return {}

    def subjects(self, section: str) -> dict[Hashable, list[int]]:
        """Return the numbers of the lines about each subject of a section."""
        if section not in self._subjects:
            lines = defaultdict(list)
            sections = _FIXED_HEAD if section in _FIXED_HEAD else [section]
            for words, _, line in self.source.rows(*sections):
                lines[subject_of(section, words)].append(line)
            self._subjects[section] = dict(lines)
        return self._subjects[section]

    def as_read(self) -> Network:
        from inpnet.formats.inp.reader import collector_paused, read_source  # it imports this

        with collector_paused():
            context = read_source(self.source)
            read_extension(context, context.network)
        context.network.origin = self
        return context.network

    def place(self, fault: Fault, table: str, key: object, column: str = "") -> Fault:
        line, place = self._find(table, key, column)
        if not 0 < line <= len(self.source.lines):
            return replace(fault, file=self.path)
        text = self.source.lines[line - 1].strip()
        words = split_words(text.partition(";")[0])
        token = fault.token or (words[place] if place is not None and place < len(words) else "")
        position = place if place is not None and words[place:][:1] == [token] else None
        fault = replace(fault, text=text, token=token, position=position)
        return replace(fault, file=self.path, line=line, section=self.source.section_at(line))

    def _find(self, table: str, key: object, column: str) -> tuple[int, int | None]:
        """Return the line that gave a value, or 0, and the value's place in it if that is known."""
        if table in ("controls", "rules"):
            return getattr(key, "line", 0), None
        if table in ("patterns", "curves"):
            return self.subjects(table.upper()).get(key, [0])[0], 0
        if table in ("options", "times"):
            name = SHARED_LINES.get(str(key), key)
            sections = (setting.section for setting in SETTINGS if setting.name == name)
            return self.subjects(next(sections, "OPTIONS")).get(name, [0])[-1], -1
        if table not in ROWS:
            return 0, None
        layout = ROWS[table]
        if table in self.row_lines:
            lines = self.row_lines[table]
            if isinstance(key, int | np.integer) and 0 <= key < len(lines):
                return int(lines[key]), layout.columns.get(column)
            return 0, None

        if table == "junctions" and column in ("demand", "pattern"):
            demands = self.subjects("DEMANDS").get(key)
            if demands:
                return demands[0], ROWS["extra_demands"].columns[column]
        for detail in DETAILS:
            if layout.table in detail.tables and column in detail.columns:
                subject = (detail.form, key) if detail.keywords else key
                if found := self.subjects(detail.section).get(subject):
                    return found[-1], detail.columns[column]
        place = (
            None
            if table == "pumps" and column not in ("start", "end")
            else layout.columns.get(column)
        )
        return self.subjects(layout.section).get(key, [0])[0], place
