"""The network: editable tables in SI units, and everything else that a model holds."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import nan
from typing import Any

import pandas as pd

from inpnet.errors import Fault, InpnetError, ModelError
from inpnet.model.control_syntax import ControlParser
from inpnet.model.controls import Control, Rule
from inpnet.model.frames import build_frame
from inpnet.model.numerals import BadWordError
from inpnet.model.options import Options, Times
from inpnet.model.patterns_curves import CURVE_AXES, Curve, Pattern
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Column, Flag, Keyword, Table
from inpnet.model.source_map import SourceMap
from inpnet.units import Units

_WORD = re.compile(r'"([^"]*)"?|([^ \t\r]+)')


class _Frame:
    """One table of a network. Added rows wait until it is next used, so adding stays cheap."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.table = TABLES[name]

    def __get__(self, network: Network | None, owner: type | None = None) -> pd.DataFrame:
        if network is None:
            return self  # type: ignore[return-value]
        table, frames = self.table, network._frames
        if table.name not in frames:
            frames[table.name] = build_frame(table, {})
        if rows := network._added.pop(table.name, None):
            columns = {name: [row[name] for row in rows.values()] for name in table.columns}
            frame = build_frame(table, columns, list(rows))
            if len(old := frames[table.name]):
                frame = pd.concat([old, frame], ignore_index=not table.index)
                if table.index:
                    frame.index = frame.index.astype(object)
            frames[table.name] = frame
        return frames[table.name]

    def __set__(self, network: Network, frame: pd.DataFrame) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise InpnetError(f"{self.table.name} must be a DataFrame, not {type(frame).__name__}.")
        network._added.pop(self.table.name, None)
        network._frames[self.table.name] = frame


class Network:
    """A water network, in SI units: m, m³/s, s, W, and pressure in m of head.

    Edit the tables in place, or use the `add_*` methods, which also take any other column of
    the table by keyword. Values are checked before a solve or a write.

    >>> network = Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.02)
    >>> network.add_pipe("Main", "Lake", "Town", length=800, diameter=0.2, roughness=120)
    >>> network
    <Network in LPS: 1 junction, 1 reservoir, 1 pipe>
    """

    junctions = _Frame()
    reservoirs = _Frame()
    tanks = _Frame()
    pipes = _Frame()
    pumps = _Frame()
    valves = _Frame()
    extra_demands = _Frame()
    sources = _Frame()
    vertices = _Frame()
    labels = _Frame()

    def __init__(self, *, title: str = "") -> None:
        self._frames: dict[str, pd.DataFrame] = {}
        self._added: dict[str, dict[object, dict[str, Any]]] = {}
        self.title = title
        self.patterns: dict[str, Pattern] = {}
        self.curves: dict[str, Curve] = {}
        self.controls: list[Control] = []
        self.rules: list[Rule] = []
        self.options = Options()
        self.times = Times()
        # Lines that change no result, kept so that they can be written again.
        self.report: list[str] = []
        self.backdrop: list[str] = []
        self.other_options: list[str] = []
        self.unknown_sections: dict[str, list[str]] = {}
        self.origin: SourceMap | None = None

    @property
    def units(self) -> Units:
        """The units in which the network is written and shown."""
        options = self.options
        return Units(
            options.flow_units,
            options.pressure_units,
            options.headloss,
            options.specific_gravity,
            options.emitter_exponent,
            options.wall_order,
        )

    def copy(self) -> Network:
        """Return a network that can be edited without changing this one."""
        unchanging = (self.origin, *self.controls, *self.rules)
        return copy.deepcopy(self, {id(part): part for part in unchanging})

    def __repr__(self) -> str:
        counts = {t.noun: len(getattr(self, t.name)) for t in (*NODE_TABLES, *LINK_TABLES)}
        counts |= {"control": len(self.controls), "rule": len(self.rules)}
        parts = [f"{n:,} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n]
        source = f" from {self.origin.path}" if self.origin else ""
        return f"<Network{source} in {self.options.flow_units}: {', '.join(parts) or 'empty'}>"

    def add_junction(
        self,
        id: str,
        *,
        elevation: float = 0.0,
        demand: float = 0.0,
        pattern: str = "",
        **more: Any,
    ) -> None:
        """Add a junction. A demand with no pattern follows `options.default_pattern`."""
        self._add("junctions", id, more, elevation=elevation, demand=demand, pattern=pattern)

    def add_reservoir(self, id: str, *, head: float, pattern: str = "", **more: Any) -> None:
        """Add a reservoir. Its pattern multiplies its head."""
        self._add("reservoirs", id, more, head=head, pattern=pattern)

    def add_tank(
        self,
        id: str,
        *,
        elevation: float,
        initial_level: float,
        max_level: float,
        min_level: float = 0.0,
        diameter: float = 0.0,
        volume_curve: str = "",
        **more: Any,
    ) -> None:
        """Add a tank with a diameter or a volume curve. Levels are heights above its elevation."""
        if not diameter and not volume_curve:
            raise InpnetError(f'Tank "{id}" needs a diameter or a volume_curve.')
        more |= {"initial_level": initial_level, "min_level": min_level, "max_level": max_level}
        self._add(
            "tanks", id, more, elevation=elevation, diameter=diameter, volume_curve=volume_curve
        )

    def add_pipe(
        self,
        id: str,
        start: str,
        end: str,
        *,
        length: float = nan,
        diameter: float = nan,
        roughness: float = nan,
        resistance: float = nan,
        exponent: float = nan,
        minor_loss: float = 0.0,
        status: str = "OPEN",
        **more: Any,
    ) -> None:
        """Add a pipe that is OPEN, CLOSED or a check valve (CV).

        Roughness is C, a height [m] or Manning's n, according to `options.headloss`. A pipe
        with a `resistance` K and an `exponent` n loses h = K Qⁿ instead, and needs no sizes.
        """
        sizes = {"length": length, "diameter": diameter, "roughness": roughness}
        if resistance is nan and (missing := [name for name in sizes if sizes[name] is nan]):
            raise InpnetError(
                f'Pipe "{id}" has no {" or ".join(missing)}. Give a length, diameter and '
                "roughness, or else a resistance and an exponent."
            )
        more |= sizes | {"resistance": resistance, "exponent": exponent}
        self._add("pipes", id, more, start=start, end=end, minor_loss=minor_loss, status=status)

    def add_pump(
        self,
        id: str,
        start: str,
        end: str,
        *,
        curve: str = "",
        power: float = nan,
        speed: float = 1.0,
        **more: Any,
    ) -> None:
        """Add a pump with a head curve or a constant power [W]."""
        self._add("pumps", id, more, start=start, end=end, curve=curve, power=power, speed=speed)

    def add_valve(
        self,
        id: str,
        start: str,
        end: str,
        *,
        kind: str,
        diameter: float,
        setting: float = 0.0,
        **more: Any,
    ) -> None:
        """Add a valve.

        The setting is a pressure [m] for a PRV, PSV or PBV, a flow [m³/s] for an FCV, a loss
        coefficient for a TCV and percent open for a PCV. A GPV takes `curve=` instead.
        """
        more |= {"kind": kind, "diameter": diameter, "setting": setting}
        self._add("valves", id, more, start=start, end=end)

    def add_demand(
        self, junction: str, demand: float, *, pattern: str = "", category: str = ""
    ) -> None:
        """Give a junction a demand in addition to the one in its own row."""
        row = {"junction": junction, "demand": demand, "pattern": pattern, "category": category}
        self._add("extra_demands", None, row)

    def add_source(
        self, node: str, *, strength: float, kind: str = "CONCEN", pattern: str = ""
    ) -> None:
        """Add a chemical source: mass per litre or, for the kind MASS, mass per second."""
        self._add("sources", node, {"strength": strength, "kind": kind, "pattern": pattern})

    def add_pattern(self, id: str, multipliers: Iterable[float], *, comment: str = "") -> None:
        """Add a pattern, with one multiplier for each `times.pattern_step`."""
        if str(id) in self.patterns:
            raise InpnetError(f'There is already a pattern "{id}".')
        with _numbers_expected(f'Pattern "{id}" needs a list of numbers'):
            self.patterns[str(id)] = Pattern([float(value) for value in multipliers], comment)

    def add_curve(
        self, id: str, points: Iterable[tuple[float, float]], *, kind: str, comment: str = ""
    ) -> None:
        """Add a PUMP, EFFICIENCY, VOLUME, HEADLOSS or VALVE curve of (x, y) points in SI units."""
        if str(id) in self.curves:
            raise InpnetError(f'There is already a curve "{id}".')
        if (kind := str(kind).upper()) not in CURVE_AXES:
            raise InpnetError(f'Curve "{id}" must be one of {", ".join(CURVE_AXES)}, not {kind}.')
        with _numbers_expected(f'Curve "{id}" needs a list of (x, y) pairs'):
            pairs = [(float(x), float(y)) for x, y in points]
        self.curves[str(id)] = Curve(kind, [x for x, _ in pairs], [y for _, y in pairs], comment)

    def add_control(self, text: str) -> None:
        """Add a control such as "LINK P1 CLOSED IF NODE T1 ABOVE 5", or several, one to a line.

        The text is .inp syntax, so its numbers are in the network's file `units`, not in SI.
        """
        parser, controls = ControlParser(self), []
        for line, words, comment in _split_lines(text):
            with _blaming(line):
                controls.append(parser.control(words, comment))
        self.controls += controls

    def add_rule(self, text: str) -> None:
        """Add one rule, from its "RULE label" line on, with one clause to a line.

        The text is .inp syntax, so its numbers are in the network's file `units`, not in SI.
        """
        parser = ControlParser(self)
        (first, words, comment), *clauses = _split_lines(text)
        with _blaming(first):
            rule = parser.start_rule(words, comment)
        for line, words, _ in clauses:
            with _blaming(line):
                parser.add_clause(rule, words)
        with _blaming(first):
            self.rules.append(rule.finish())

    def _add(self, name: str, id: str | None, given: dict[str, Any], **named: Any) -> None:
        table, given = TABLES[name], given | named
        if unknown := given.keys() - table.columns.keys():
            known = ", ".join(table.columns)
            raise InpnetError(f'A {table.noun} has no "{min(unknown)}". Its columns are {known}.')
        if table.index:
            self._refuse_duplicate(table, str(id))
        row = {c.name: _cell(c, given[c.name], id) if c.name in given else c.default for c in table}
        rows = self._added.setdefault(name, {})
        rows[str(id) if table.index else len(rows)] = row

    def _refuse_duplicate(self, table: Table, id: str) -> None:
        family = next((group for group in (NODE_TABLES, LINK_TABLES) if table in group), [table])
        for other in family:
            frame = self._frames.get(other.name)
            if id in self._added.get(other.name, ()) or (frame is not None and id in frame.index):
                raise InpnetError(f'There is already a {other.noun} "{id}".')


def _cell(column: Column, value: Any, id: str | None) -> Any:
    if column.dtype is float:
        try:
            return nan if value is None else float(value)
        except (TypeError, ValueError):
            owner = f' of "{id}"' if id else ""
            message = f"The {column.name}{owner} must be a number, not {value!r}."
            raise InpnetError(message) from None
    if isinstance(column, Flag):
        if value not in (True, False):
            raise InpnetError(f'The {column.name} of "{id}" must be True or False, not {value!r}.')
        return bool(value)
    text = "" if value is None else str(value)
    return text.upper() if isinstance(column, Keyword) else text


def _split_lines(text: str) -> list[tuple[str, list[str], str]]:
    lines = []
    for line in str(text).split("\n"):
        head, _, comment = line.partition(";")
        if words := [quoted or plain for quoted, plain in _WORD.findall(head)]:
            lines.append((line, words, comment.strip()))
    if not lines:
        raise InpnetError("The text of a control or rule cannot be empty.")
    return lines


@contextmanager
def _blaming(line: str) -> Iterator[None]:
    try:
        yield
    except BadWordError as error:
        raise ModelError([Fault(error.cause, error.fix, text=line, token=error.word)]) from None


@contextmanager
def _numbers_expected(message: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise InpnetError(f"{message}: {error}.") from None


def require_network(value: object) -> Network:
    """Return the argument, or say how to get a network if it is not one."""
    if not isinstance(value, Network):
        raise InpnetError(
            f"Expected a Network, not {type(value).__name__}. Use inpnet.read to open a file."
        )
    return value
