"""The sections of an .inp file, and how their lines map to the network's tables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from inpnet.model.schema import (
    EXTRA_DEMANDS,
    JUNCTIONS,
    LABELS,
    LINK_TABLES,
    NODE_TABLES,
    PIPES,
    PUMPS,
    RESERVOIRS,
    SOURCES,
    TANKS,
    VALVES,
    VERTICES,
    Table,
)

# In the order of writing, which defines each element before any line that names it.
SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "TAGS", "DEMANDS"),
    *("STATUS", "EMITTERS", "LEAKAGE", "PATTERNS", "CURVES", "CONTROLS", "RULES", "ENERGY"),
    *("QUALITY", "SOURCES", "REACTIONS", "MIXING", "ROUGHNESS", "TIMES", "REPORT", "OPTIONS"),
    *("COORDINATES", "VERTICES", "LABELS", "BACKDROP", "END"),
)
TEXT_SECTIONS = "TITLE", "REPORT", "BACKDROP"

# What EPANET can take.
LONGEST_ID = 31  # bytes
LONGEST_LINE = 1023  # bytes, with the line end
LONGEST_LINE_20 = 254  # in EPANET 2.0
MOST_WORDS = 40

STEM = 4  # letters of a keyword that a line must have right


@dataclass(frozen=True)
class Layout:
    """One form of line. In `form`, capitals are keywords and the rest are the tables' columns."""

    section: str
    tables: tuple[Table, ...]
    form: str
    optional: int = 0  # words that may be left off the end
    ranges: bool = False  # whether two IDs may stand for all between them
    unknown_ids_ignored: bool = False

    @cached_property
    def words(self) -> list[str]:
        return self.form.split()

    @cached_property
    def columns(self) -> dict[str, int]:
        """The place in the line of each column."""
        return {word: at for at, word in enumerate(self.words) if word in self.table.columns}

    @cached_property
    def keywords(self) -> dict[int, str]:
        return {at: word[:STEM] for at, word in enumerate(self.words) if word.isupper()}

    @property
    def table(self) -> Table:
        return self.tables[0]

    @property
    def id_place(self) -> int:
        return self.words.index("id")

    @property
    def required(self) -> int:
        return len(self.words) - self.optional

    def key(self, id: str) -> Hashable:
        """Return what tells an element's line of this form from the section's other lines."""
        return (self.form, id) if self.keywords else id

    def fits(self, words: Sequence[str]) -> bool:
        return all(
            at < len(words) and words[at].upper().startswith(stem)
            for at, stem in self.keywords.items()
        )


_RANGED: dict[str, Any] = {"ranges": True, "unknown_ids_ignored": True}
_TANK = "id elevation initial_level min_level max_level diameter min_volume volume_curve overflow"

# Lines that each make a row of a table. Pump and valve lines are brought to these forms first.
ROWS = {
    layout.table.name: layout
    for layout in (
        Layout("JUNCTIONS", (JUNCTIONS,), "id elevation demand pattern", 3),
        Layout("RESERVOIRS", (RESERVOIRS,), "id head pattern", 1),
        Layout("TANKS", (TANKS,), _TANK, 3),
        Layout("PIPES", (PIPES,), "id start end length diameter roughness minor_loss status", 5),
        Layout("PUMPS", (PUMPS,), "id start end curve power speed pattern", 4),
        Layout("VALVES", (VALVES,), "id start end diameter kind setting minor_loss curve", 3),
        Layout("DEMANDS", (EXTRA_DEMANDS,), "junction demand pattern", 1),
        Layout("SOURCES", (SOURCES,), "id kind strength pattern", 1),
        Layout("VERTICES", (VERTICES,), "link x y"),
        Layout("LABELS", (LABELS,), "x y text anchor", 1),
    )
}

# Lines that fill in more columns of a node or link.
DETAILS = (
    Layout("TAGS", NODE_TABLES, "NODE id tag", unknown_ids_ignored=True),
    Layout("TAGS", LINK_TABLES, "LINK id tag", unknown_ids_ignored=True),
    Layout("EMITTERS", (JUNCTIONS,), "id emitter"),
    Layout("LEAKAGE", (PIPES,), "id leak_area leak_expansion"),
    Layout("ENERGY", (PUMPS,), "PUMP id EFFIC efficiency_curve"),
    Layout("ENERGY", (PUMPS,), "PUMP id PRICE price"),
    Layout("ENERGY", (PUMPS,), "PUMP id PATTERN price_pattern"),
    Layout("QUALITY", NODE_TABLES, "id initial_quality", **_RANGED),
    Layout("REACTIONS", (PIPES,), "BULK id bulk_coefficient", **_RANGED),
    Layout("REACTIONS", (PIPES,), "WALL id wall_coefficient", **_RANGED),
    Layout("REACTIONS", (TANKS,), "TANK id bulk_coefficient", **_RANGED),
    Layout("MIXING", (TANKS,), "id mixing mixing_fraction", 1),
    Layout("COORDINATES", NODE_TABLES, "id x y", unknown_ids_ignored=True),
)

# Columns that no layout shows: those in [STATUS], and those that are a line's comment.
_OTHER_COLUMNS = {
    **dict.fromkeys(("reservoirs", "tanks", "pipes"), ("comment",)),
    **dict.fromkeys(("pumps", "valves"), ("comment", "status")),
    "junctions": ("comment", "category"),
    "extra_demands": ("category",),
}

PUMP_KEYWORDS = {"HEAD": "curve", "POWER": "power", "SPEED": "speed", "PATTERN": "pattern"}
# Each maps the start of a word to a curve's kind.
CURVE_WORDS = {
    "PUMP": "PUMP",
    "EFFIC": "EFFICIENCY",
    "VOLUME": "VOLUME",
    "HEADLOSS": "HEADLOSS",
    "VALVE": "VALVE",
    "GENERIC": "GENERIC",
}


def columns_with_a_line(table: Table) -> set[str]:
    """Return the columns of a table that one of EPANET's sections holds."""
    layouts = (layout for layout in (*ROWS.values(), *DETAILS) if table in layout.tables)
    return set(_OTHER_COLUMNS.get(table.name, ())).union(*(layout.columns for layout in layouts))


def known_section(name: str) -> str | None:
    """Return the section that a header names, allowing for clipped and singular forms."""
    name = name.upper()
    name = {"COORDS": "COORDINATES", "VERTEX": "VERTICES"}.get(name, name)
    clipped = (section for section in SECTIONS if len(name) >= 3 and section.startswith(name))
    return next(clipped, None)
