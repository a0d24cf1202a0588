"""The tables of a network. Reading, writing, unit conversion and validation all follow from these.

Numbers are in SI units. An absent number is NaN and absent text is "".
"""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field
from math import inf, nan
from typing import Any, ClassVar

from inpnet.units import Quantity


@dataclass(frozen=True)
class Column:
    name: str
    _: KW_ONLY
    default: Any = None  # None: every row must give a value
    since: int = 1  # the first version of our file formats that has it
    dtype: ClassVar[type] = object


@dataclass(frozen=True)
class Text(Column):
    to: str = ""  # what it is the ID of, if anything. Unlike a Reference, it may name nothing.
    default: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Reference(Column):
    """The ID of one of the network's nodes, junctions, links, patterns or curves."""

    to: str
    use: str = ""  # for a curve: the kind it must be, unless the row decides that


@dataclass(frozen=True)
class Keyword(Column):
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Flag(Column):
    dtype: ClassVar[type] = bool


@dataclass(frozen=True)
class Number(Column):
    quantity: Quantity = Quantity.NONE
    above: float = -inf
    at_least: float = -inf
    at_most: float = inf
    unless: str = ""  # a row that gives this other column may leave this one empty
    dtype: ClassVar[type] = float


@dataclass(frozen=True)
class NumberByKind(Number):
    """A number whose quantity depends on the row's `kind`."""

    quantities: dict[str, Quantity] = field(default_factory=dict, hash=False)

    def quantity_for(self, kind: str) -> Quantity:
        return self.quantities.get(kind, self.quantity)


class Table:
    """The declaration of one of a network's DataFrames."""

    def __init__(
        self, name: str, noun: str, *columns: Column, index: str | None = "id", since: int = 1
    ) -> None:
        self.since = since  # the first version of our file formats that has it
        self.name = name
        self.noun = noun
        self.index = index  # None: rows are just numbered
        self.columns = {column.name: column for column in columns}

    def __iter__(self) -> Iterator[Column]:
        return iter(self.columns.values())

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]


VALVE_SETTING = NumberByKind(
    "setting",
    default=0.0,
    quantities={
        "PRV": Quantity.PRESSURE,
        "PSV": Quantity.PRESSURE,
        "PBV": Quantity.PRESSURE,
        "FCV": Quantity.FLOW,
    },
)

_NOTES = Text("tag"), Text("comment")
_NODE = (
    Number("initial_quality", at_least=0, default=0.0),
    Number("x", default=nan),
    Number("y", default=nan),
    *_NOTES,
)
ENDS = Reference("start", to="nodes"), Reference("end", to="nodes")
_PATTERN = Reference("pattern", to="patterns", default="")
_DEMAND = Number("demand", Quantity.FLOW, default=0.0), _PATTERN, Text("category")
_MINOR_LOSS = Number("minor_loss", at_least=0, default=0.0)
_BULK = Number("bulk_coefficient", Quantity.BULK_RATE, default=nan)
# A junction's own limits of pressure-driven demand. NaN stands for the option of the same name.
PRESSURE_LIMITS = (
    Number("minimum_pressure", Quantity.PRESSURE, at_least=0, default=nan, since=2),
    Number("required_pressure", Quantity.PRESSURE, at_least=0, default=nan, since=2),
    Number("pressure_exponent", at_least=0, default=nan, since=2),
)

JUNCTIONS = Table(
    "junctions",
    "junction",
    Number("elevation", Quantity.LENGTH, default=0.0),
    *_DEMAND,
    Number("emitter", Quantity.EMITTER, at_least=0, default=0.0),
    *_NODE,
    *PRESSURE_LIMITS,
)
RESERVOIRS = Table("reservoirs", "reservoir", Number("head", Quantity.LENGTH), _PATTERN, *_NODE)
TANKS = Table(
    "tanks",
    "tank",
    Number("elevation", Quantity.LENGTH),
    Number("initial_level", Quantity.LENGTH, at_least=0),
    Number("min_level", Quantity.LENGTH, at_least=0),
    Number("max_level", Quantity.LENGTH, at_least=0),
    Number("diameter", Quantity.LENGTH, at_least=0),
    Number("min_volume", Quantity.VOLUME, at_least=0, default=0.0),
    Reference("volume_curve", to="curves", use="VOLUME", default=""),
    Flag("overflow", default=False),
    Keyword("mixing", ("MIXED", "2COMP", "FIFO", "LIFO"), default="MIXED"),
    Number("mixing_fraction", above=0, default=1.0),
    _BULK,
    *_NODE,
)
PIPES = Table(
    "pipes",
    "pipe",
    *ENDS,
    Number("length", Quantity.LENGTH, above=0, unless="resistance"),
    Number("diameter", Quantity.PIPE_DIAMETER, above=0, unless="resistance"),
    Number("roughness", Quantity.ROUGHNESS, above=0, unless="resistance"),
    _MINOR_LOSS,
    Keyword("status", ("OPEN", "CLOSED", "CV"), default="OPEN"),
    Number("leak_area", Quantity.LEAK_AREA, at_least=0, default=0.0),
    Number("leak_expansion", Quantity.LEAK_EXPANSION, at_least=0, default=0.0),
    _BULK,
    Number("wall_coefficient", Quantity.WALL_RATE, default=nan),
    # K and n in h = K Qⁿ. The unit of K depends on n, so it has no one quantity.
    Number("resistance", above=0, default=nan),
    Number("exponent", at_least=1, at_most=3, default=nan),
    *_NOTES,
)
PUMPS = Table(
    "pumps",
    "pump",
    *ENDS,
    Reference("curve", to="curves", use="PUMP", default=""),
    Number("power", Quantity.POWER, above=0, default=nan),
    Number("speed", at_least=0, default=1.0),
    _PATTERN,
    Keyword("status", ("OPEN", "CLOSED"), default="OPEN"),
    Reference("efficiency_curve", to="curves", use="EFFICIENCY", default=""),
    Number("price", at_least=0, default=nan),
    Reference("price_pattern", to="patterns", default=""),
    *_NOTES,
)
VALVES = Table(
    "valves",
    "valve",
    *ENDS,
    Number("diameter", Quantity.PIPE_DIAMETER, above=0),
    Keyword("kind", ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")),
    VALVE_SETTING,
    _MINOR_LOSS,
    Reference("curve", to="curves", default=""),  # a GPV's HEADLOSS curve or a PCV's VALVE curve
    Keyword("status", ("ACTIVE", "OPEN", "CLOSED"), default="ACTIVE"),
    *_NOTES,
)
# A junction's first demand category is in its own row, so that an edit there always counts.
EXTRA_DEMANDS = Table(
    "extra_demands", "demand", Reference("junction", to="junctions"), *_DEMAND, index=None
)
SOURCES = Table(
    "sources",
    "source",
    Keyword("kind", ("CONCEN", "MASS", "SETPOINT", "FLOWPACED"), default="CONCEN"),
    NumberByKind("strength", quantities={"MASS": Quantity.MASS_RATE}),
    _PATTERN,
    index="node",
)
LEAKS = Table(
    "leaks",
    "leak",
    Reference("node", to="nodes"),
    Number("area", Quantity.AREA, at_least=0),
    Number("discharge_coefficient", above=0, at_most=1, default=0.75),
    Number("start_time", Quantity.HOURS, at_least=0, default=0.0),
    Number("end_time", Quantity.HOURS, at_least=0, default=nan),
    index=None,
    since=2,
)
VERTICES = Table(
    "vertices", "vertex", Reference("link", to="links"), Number("x"), Number("y"), index=None
)
LABELS = Table(
    "labels",
    "label",
    Number("x"),
    Number("y"),
    Text("text"),
    Text("anchor", to="nodes"),
    index=None,
)

NODE_TABLES = JUNCTIONS, RESERVOIRS, TANKS
LINK_TABLES = PIPES, PUMPS, VALVES
TABLES = {
    table.name: table
    for table in (*NODE_TABLES, *LINK_TABLES, EXTRA_DEMANDS, SOURCES, LEAKS, VERTICES, LABELS)
}
