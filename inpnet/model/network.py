"""The network: editable tables in SI units, and everything else that a model holds."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from math import nan
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import pandas as pd

from inpnet.errors import Fault, InpnetError, warn_caller
from inpnet.model.control_syntax import parse_controls, parse_rule
from inpnet.model.controls import Control, Rule
from inpnet.model.drafts import KEY, Draft
from inpnet.model.frames import FrozenTable, build_frame
from inpnet.model.options import Options, Times
from inpnet.model.patterns_curves import CURVE_AXES, Curve, Pattern
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Column, Flag, Keyword, Table
from inpnet.units import Units

if TYPE_CHECKING:
    from inpnet.model.editing.statements import Mentions

_EMPTY_TABLES = {name: FrozenTable(name, {}) for name in TABLES}


class SourceMap(Protocol):
    """Where each part of a network stood in its file. Readers leave one on `Network.origin`."""

    has_sections: ClassVar[bool]  # as an .inp file has, so that a fix can name one

    @property
    def path(self) -> str: ...

    def place(self, fault: Fault, table: str, key: object, column: str = "") -> Fault:
        """Return the fault with its file and the line that the item was read from, if any.

        `table` is a table's name, or "patterns", "curves", "controls", "rules", "options" or
        "times". `key` is the row's index label, the ID, the Control or Rule, or the option's name.
        """
        ...

    def as_read(self) -> Network:
        """Return the network as it was before any edit. It is not to be changed."""
        ...


class _Frame:
    """One table of a network. Added rows and edits wait until it is next used, to stay cheap."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.table = TABLES[name]

    def __get__(self, network: Network | None, owner: type | None = None) -> pd.DataFrame:
        if network is None:
            return self  # type: ignore[return-value]
        table, frames = self.table, network._frames
        frame = frames.get(table.name, _EMPTY_TABLES[table.name])
        if isinstance(frame, FrozenTable):
            frame = frame.thaw()
        if draft := network._drafts.pop(table.name, None):
            frame = draft.finish()
        if rows := network._added.pop(table.name, None):
            columns = {name: [row[name] for row in rows.values()] for name in table.columns}
            old, frame = frame, build_frame(table, columns, list(rows))
            if len(old):
                frame = pd.concat([old, frame], ignore_index=not table.index)
                if table.index:
                    frame.index = frame.index.astype(object)
        frames[table.name] = frame
        return frame

    def __set__(self, network: Network, frame: pd.DataFrame) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise InpnetError(f"{self.table.name} must be a DataFrame, not {type(frame).__name__}.")
        # A program need not know of the columns that came after it was written.
        if later := {c.name: c.default for c in self.table if c.since > 1 and c.name not in frame}:
            frame = frame.assign(**later)
        network._added.pop(self.table.name, None)
        network._drafts.pop(self.table.name, None)
        network._frames[self.table.name] = frame


class Network:
    """A water network, in SI units: m, m³/s, s, W, and pressure in m of head.

    The tables are pandas DataFrames. Edit them in place, or use the ``add_*`` methods. Values
    are checked before a solve or a write. An absent number is NaN, and absent text is "".

    Node and link tables are indexed by ID, and have a ``tag`` and a ``comment``. Nodes also
    have map coordinates ``x`` and ``y``, and an ``initial_quality``: mass per litre, hours of
    age or percent. Links also have the IDs of their ``start`` and ``end`` nodes, and a positive
    flow runs from start to end.

    Parameters
    ----------
    title : str, default ""
        Free text, which may have several lines.

    Attributes
    ----------
    junctions : pandas.DataFrame
        ``elevation`` [m]; base ``demand`` [m³/s], with its ``pattern`` and ``category``;
        ``emitter``, the flow [m³/s] of an emitter at a pressure of 1 m; its own
        ``minimum_pressure`` [m], ``required_pressure`` [m] and ``pressure_exponent`` for
        pressure-driven demand, where NaN stands for the option of that name.
    reservoirs : pandas.DataFrame
        ``head`` [m], and the ``pattern`` that multiplies it.
    tanks : pandas.DataFrame
        ``elevation`` [m] of the floor; ``initial_level``, ``min_level`` and ``max_level`` [m]
        above it; ``diameter`` [m] or a ``volume_curve``; ``min_volume`` [m³]; ``overflow``, True
        if it spills when full; ``mixing`` (MIXED, 2COMP, FIFO or LIFO) and, for 2COMP, the inlet
        zone's ``mixing_fraction``; ``bulk_coefficient`` [1/s].
    pipes : pandas.DataFrame
        ``length`` [m]; ``diameter`` [m]; ``roughness`` (C, a height [m] or Manning's n);
        ``minor_loss`` coefficient; ``status`` (OPEN, CLOSED or CV); ``leak_area`` [m² per m of
        pipe] and its growth ``leak_expansion`` [m² per m of pipe and m of pressure];
        ``bulk_coefficient`` [1/s]; ``wall_coefficient`` [m/s, or mass/m²/s at order 0];
        ``resistance`` K and ``exponent`` n of a pipe that loses h = K Qⁿ, in m and m³/s.
    pumps : pandas.DataFrame
        Head ``curve`` or constant ``power`` [W]; relative ``speed``, and a ``pattern`` of
        speeds; ``status`` (OPEN or CLOSED); ``efficiency_curve``; energy ``price`` [per kWh] and
        ``price_pattern``.
    valves : pandas.DataFrame
        ``diameter`` [m]; ``kind`` and ``setting``, as in `add_valve`; ``minor_loss``
        coefficient when fully open; the ``curve`` of a GPV or PCV; ``status`` (ACTIVE, OPEN or
        CLOSED).
    extra_demands : pandas.DataFrame
        Demands beyond each junction's first: ``junction``, ``demand`` [m³/s], ``pattern`` and
        ``category``.
    sources : pandas.DataFrame
        Chemical sources, indexed by node: ``kind``, ``strength`` and ``pattern``, as in
        `add_source`.
    leaks : pandas.DataFrame
        Holes at junctions and tanks: ``node``, ``area`` [m²], ``discharge_coefficient``,
        ``start_time`` [s] and ``end_time`` [s], as in `add_leak`.
    vertices : pandas.DataFrame
        The bends of links on the map, in order from start to end: ``link``, ``x`` and ``y``.
    labels : pandas.DataFrame
        Text on the map: ``x``, ``y``, ``text``, and the ID of an ``anchor`` node.
    patterns : dict of str to Pattern
        By ID. Each has a list of ``multipliers`` and a ``comment``.
    curves : dict of str to Curve
        By ID. Each has a ``kind``, lists ``x`` and ``y`` as in `add_curve`, and a ``comment``.
    controls : list of Control
        Simple controls, from `add_control`.
    rules : list of Rule
        Rule-based controls, from `add_rule`.
    options : Options
        Hydraulic, water-quality and energy options, and the file units.
    times : Times
        The duration and time steps [s].
    title : str
        As given.
    report : list of str
        The lines of [REPORT], which are only kept to be written again.
    backdrop : list of str
        The lines of [BACKDROP], kept likewise.
    other_options : list of str
        Lines of [OPTIONS] that change no result, such as MAP, kept likewise.
    unknown_sections : dict of str to list of str
        The lines of each section that EPANET does not have, kept likewise.
    origin : SourceMap or None
        Where the network was read from, so that an error can give the file and line.

    Examples
    --------
    >>> network = Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.02)
    >>> network.add_pipe("Main", "Lake", "Town", length=800, diameter=0.2, roughness=120)
    >>> network.pipes.loc["Main", "diameter"] = 0.25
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
    leaks = _Frame()
    vertices = _Frame()
    labels = _Frame()

    def __init__(self, *, title: str = "") -> None:
        self._frames: dict[str, pd.DataFrame | FrozenTable] = {}
        self._added: dict[str, dict[object, dict[str, Any]]] = {}
        self._drafts: dict[str, Draft] = {}
        self._mentions: dict[str, Mentions] = {}
        self._ids_as_read: dict[str, dict[str, str]] = {}  # of renamed "nodes", "links"...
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
        """The file units, in which the network is written and shown. Its tables stay in SI.

        They follow ``options.flow_units`` and ``options.pressure_units``.

        Returns
        -------
        Units
            Its ``flow`` is a keyword such as "LPS", and ``is_us`` tells feet from metres.
        """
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
        """Copy the network.

        Returns
        -------
        Network
            One that can be edited without changing this one.
        """
        for name in list(self._drafts):
            getattr(self, name)  # a DataFrame is far quicker to copy than its draft
        unchanging = (self.origin, *self.controls, *self.rules)
        return copy.deepcopy(self, {id(part): part for part in unchanging})

    def _repr_html_(self) -> str:
        from inpnet.model.display import network_html

        return network_html(self)

    def __repr__(self) -> str:
        counts = {t.noun: len(self._peek(t.name)) for t in (*NODE_TABLES, *LINK_TABLES)}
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
        """Add a junction.

        Parameters
        ----------
        id : str
            Unique among all nodes.
        elevation : float, default 0
            Elevation [m].
        demand : float, default 0
            Base demand [m³/s], whatever the file units. Negative is an inflow.
        pattern : str, optional
            ID of the demand's pattern. By default, ``options.default_pattern``.
        **more : Any
            Any other column of ``junctions``.

        Raises
        ------
        InpnetError
            If the ID is taken, a column is unknown or a value is of the wrong type.

        Examples
        --------
        >>> network = Network()
        >>> network.add_junction("Town", elevation=10, demand=0.02, x=300, y=150)
        """
        self._add("junctions", id, more, elevation=elevation, demand=demand, pattern=pattern)

    def add_reservoir(self, id: str, *, head: float, pattern: str = "", **more: Any) -> None:
        """Add a reservoir: a node of fixed head, which can supply or take any flow.

        Parameters
        ----------
        id : str
            Unique among all nodes.
        head : float
            Total head [m].
        pattern : str, optional
            ID of a pattern that multiplies the head.
        **more : Any
            Any other column of ``reservoirs``.

        Raises
        ------
        InpnetError
            If the ID is taken, a column is unknown or a value is of the wrong type.
        """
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
        """Add a tank, with a diameter or a volume curve.

        Parameters
        ----------
        id : str
            Unique among all nodes.
        elevation : float
            Elevation of the floor [m].
        initial_level : float
            Height of the water above the floor at the start [m].
        max_level : float
            Level at which the tank is full [m].
        min_level : float, default 0
            Level at which it is empty [m].
        diameter : float, optional
            Diameter of a cylindrical tank [m].
        volume_curve : str, optional
            ID of a VOLUME curve, for any other shape.
        **more : Any
            Any other column of ``tanks``.

        Raises
        ------
        InpnetError
            If it has neither a diameter nor a volume curve, the ID is taken, a column is
            unknown or a value is of the wrong type.
        """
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
        """Add a pipe, given by its length, diameter and roughness, or else by h = K Qⁿ.

        Parameters
        ----------
        id : str
            Unique among all links.
        start : str
            ID of the node that a positive flow leaves.
        end : str
            ID of the node that it reaches.
        length : float, optional
            Length [m].
        diameter : float, optional
            Inside diameter [m].
        roughness : float, optional
            Hazen-Williams C, a height [m] or Manning's n, according to ``options.headloss``.
        resistance : float, optional
            K in h = K Qⁿ, for h in m and Q in m³/s. Such a pipe needs none of the three above.
        exponent : float, optional
            n, from 1 to 3. It goes with ``resistance``.
        minor_loss : float, default 0
            Minor-loss coefficient, in velocity heads.
        status : {"OPEN", "CLOSED", "CV"}, default "OPEN"
            Initial status. CV is a check valve, which stops flow from end to start.
        **more : Any
            Any other column of ``pipes``.

        Raises
        ------
        InpnetError
            If a size is missing and no resistance is given, the ID is taken, a column is
            unknown or a value is of the wrong type.

        Examples
        --------
        >>> network = Network()
        >>> network.add_pipe("Main", "A", "B", length=800, diameter=0.2, roughness=120)
        >>> network.add_pipe("Textbook", "B", "C", resistance=500, exponent=2)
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
        """Add a pump, with a head curve or a constant power.

        Parameters
        ----------
        id : str
            Unique among all links.
        start : str
            ID of the suction node.
        end : str
            ID of the discharge node.
        curve : str, optional
            ID of a PUMP curve.
        power : float, optional
            Power given to the water [W], for a pump with no curve.
        speed : float, default 1
            Speed, relative to that of the curve.
        **more : Any
            Any other column of ``pumps``.

        Raises
        ------
        InpnetError
            If the ID is taken, a column is unknown or a value is of the wrong type.

        Examples
        --------
        >>> network = Network()
        >>> network.add_curve("Duty", [(0.05, 40)], kind="PUMP")
        >>> network.add_pump("Lift", "Well", "Town", curve="Duty")
        """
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

        Parameters
        ----------
        id : str
            Unique among all links.
        start : str
            ID of the upstream node.
        end : str
            ID of the downstream node.
        kind : {"PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV"}
            Pressure reducing, pressure sustaining, pressure breaker, flow control, throttle
            control, general purpose or positional control.
        diameter : float
            Diameter [m].
        setting : float, default 0
            A pressure [m] for a PRV, PSV or PBV, a flow [m³/s] for an FCV, a loss coefficient
            for a TCV and percent open for a PCV. A GPV takes ``curve=`` instead.
        **more : Any
            Any other column of ``valves``.

        Raises
        ------
        InpnetError
            If the ID is taken, a column is unknown or a value is of the wrong type.

        Examples
        --------
        >>> network = Network()
        >>> network.add_valve("Reducer", "High", "Low", kind="PRV", diameter=0.15, setting=30)
        """
        more |= {"kind": kind, "diameter": diameter, "setting": setting}
        self._add("valves", id, more, start=start, end=end)

    def add_demand(
        self, junction: str, demand: float, *, pattern: str = "", category: str = ""
    ) -> None:
        """Give a junction a demand in addition to the one in its own row.

        Parameters
        ----------
        junction : str
            ID of the junction.
        demand : float
            Base demand [m³/s]. Negative is an inflow.
        pattern : str, optional
            ID of its pattern. By default, ``options.default_pattern``.
        category : str, optional
            A name for this use of water, such as "industry".

        Raises
        ------
        InpnetError
            If the demand is not a number.
        """
        row = {"junction": junction, "demand": demand, "pattern": pattern, "category": category}
        self._add("extra_demands", None, row)

    def add_source(
        self, node: str, *, strength: float, kind: str = "CONCEN", pattern: str = ""
    ) -> None:
        """Add a source of the chemical.

        Parameters
        ----------
        node : str
            ID of the node, which can have one source.
        strength : float
            Mass per litre or, for the kind MASS, mass per second. Mass is in the unit of
            ``options.chemical_units``.
        kind : {"CONCEN", "MASS", "SETPOINT", "FLOWPACED"}, default "CONCEN"
            CONCEN is the concentration of water that enters the network here. The others act on
            all water that leaves the node: they add a mass, raise it to a concentration, or add
            a concentration.
        pattern : str, optional
            ID of a pattern that multiplies the strength.

        Raises
        ------
        InpnetError
            If the node has a source already, or the strength is not a number.
        """
        self._add("sources", node, {"strength": strength, "kind": kind, "pattern": pattern})

    def add_leak(
        self,
        node: str,
        *,
        area: float,
        discharge_coefficient: float = 0.75,
        start_time: float = 0.0,
        end_time: float | None = None,
    ) -> None:
        """Add a hole that passes Q = Cd A √(2 g p), where p is the node's pressure [m].

        Parameters
        ----------
        node : str
            ID of a junction or a tank, which may have other leaks. A tank's is in its floor.
        area : float
            The hole's area A [m²].
        discharge_coefficient : float, default 0.75
            Cd, above 0 and at most 1.
        start_time : float, default 0
            When it opens [s since the start of the run].
        end_time : float, optional
            When it is repaired [s]. By default, never.

        Raises
        ------
        InpnetError
            If a value is not a number.

        Examples
        --------
        >>> network = Network()
        >>> network.add_junction("Town", elevation=10)
        >>> network.add_leak("Town", area=1e-4, start_time=2 * 3600, end_time=8 * 3600)
        """
        hole = {"node": node, "area": area, "discharge_coefficient": discharge_coefficient}
        self._add("leaks", None, hole, start_time=start_time, end_time=end_time)

    def add_burst(self, pipe: str, *, area: float, at: float = 0.5, **leak: float | None) -> str:
        """Split a pipe as `split_pipe` does, and put a leak at the new junction.

        Parameters
        ----------
        pipe : str
            ID of the pipe.
        area : float
            The hole's area [m²].
        at : float, default 0.5
            Share of the length from the pipe's start to the burst, above 0 and below 1.
        **leak : float
            ``discharge_coefficient``, ``start_time`` [s] and ``end_time`` [s], as in `add_leak`.

        Returns
        -------
        str
            ID of the new junction, under which the results report the leak.

        Raises
        ------
        InpnetError
            If there is no such pipe, `at` is out of range, or a value is unknown or not a number.
            Nothing is changed.
        """
        Network()._add("leaks", None, leak, area=area)  # refuse bad values before the split
        junction, _ = self.split_pipe(pipe, at)
        self._add("leaks", None, leak, node=junction, area=area)
        return junction

    def add_pattern(self, id: str, multipliers: Iterable[float], *, comment: str = "") -> None:
        """Add a time pattern.

        Parameters
        ----------
        id : str
            Unique among patterns.
        multipliers : iterable of float
            One for each ``times.pattern_step``. They repeat when they run out.
        comment : str, optional
            A description.

        Raises
        ------
        InpnetError
            If the ID is taken, or a multiplier is not a number.

        Examples
        --------
        >>> network = Network()
        >>> network.add_pattern("Day", [0.5, 1.3, 1.2])
        >>> network.patterns["Day"].multipliers
        [0.5, 1.3, 1.2]
        """
        if str(id) in self.patterns:
            raise InpnetError(f'There is already a pattern "{id}".')
        with _numbers_expected(f'Pattern "{id}" needs a list of numbers'):
            self.patterns[str(id)] = Pattern([float(value) for value in multipliers], comment)

    def add_curve(
        self, id: str, points: Iterable[tuple[float, float]], *, kind: str, comment: str = ""
    ) -> None:
        """Add a curve.

        Parameters
        ----------
        id : str
            Unique among curves.
        points : iterable of (float, float)
            Pairs of x and y, in order of rising x.
        kind : {"PUMP", "EFFICIENCY", "VOLUME", "HEADLOSS", "VALVE", "GENERIC"}
            What x and y are. PUMP and HEADLOSS: flow [m³/s] and head [m]. EFFICIENCY: flow
            [m³/s] and percent. VOLUME: level [m] and volume [m³]. VALVE: percent open and
            percent of full capacity. A GENERIC curve has no use, and is never converted.
        comment : str, optional
            A description.

        Raises
        ------
        InpnetError
            If the ID is taken, the kind is unknown, or a point is not two numbers.
        """
        if str(id) in self.curves:
            raise InpnetError(f'There is already a curve "{id}".')
        if (kind := str(kind).upper()) not in CURVE_AXES:
            raise InpnetError(f'Curve "{id}" must be one of {", ".join(CURVE_AXES)}, not {kind}.')
        with _numbers_expected(f'Curve "{id}" needs a list of (x, y) pairs'):
            pairs = [(float(x), float(y)) for x, y in points]
        self.curves[str(id)] = Curve(kind, [x for x, _ in pairs], [y for _, y in pairs], comment)

    def add_control(self, text: str) -> None:
        """Add a simple control, or several.

        Parameters
        ----------
        text : str
            One control to a line, as in [CONTROLS]. Its numbers are in the network's file
            `units`, not in SI.

        Raises
        ------
        ModelError
            If a line cannot be read, or names a node or link that has not been added.

        Examples
        --------
        >>> network = Network()
        >>> network.add_tank("T1", elevation=40, initial_level=3, max_level=6, diameter=10)
        >>> network.add_pump("P1", "Well", "T1", power=5000)
        >>> network.add_control("LINK P1 CLOSED IF NODE T1 ABOVE 5")
        """
        self.controls += parse_controls(text, self)

    def add_rule(self, text: str) -> None:
        r"""Add one rule.

        Parameters
        ----------
        text : str
            From the "RULE label" line on, with one clause to a line, as in [RULES]. Its numbers
            are in the network's file `units`, not in SI.

        Raises
        ------
        ModelError
            If a line cannot be read, or names a node or link that has not been added.

        Examples
        --------
        >>> network = Network()
        >>> network.add_tank("T1", elevation=40, initial_level=3, max_level=6, diameter=10)
        >>> network.add_pump("P1", "Well", "T1", power=5000)
        >>> network.add_rule("RULE low\nIF TANK T1 LEVEL < 2\nTHEN PUMP P1 STATUS IS OPEN")
        """
        self.rules.append(parse_rule(text, self))

    def rename(
        self,
        *,
        nodes: Mapping[str, str] | None = None,
        links: Mapping[str, str] | None = None,
        patterns: Mapping[str, str] | None = None,
        curves: Mapping[str, str] | None = None,
    ) -> None:
        """Change IDs wherever the network has them. All change at once, so two can be swapped.

        Parameters
        ----------
        nodes : dict of str to str, optional
            The new ID for each old one.
        links : dict of str to str, optional
            Likewise, for pipes, pumps and valves.
        patterns : dict of str to str, optional
            Likewise, for patterns.
        curves : dict of str to str, optional
            Likewise, for curves.

        Raises
        ------
        InpnetError
            If an old ID is unknown, or a new one is taken or unusable. Nothing is changed.
        """
        from inpnet.model.editing.rename import rename

        rename(self, {"nodes": nodes, "links": links, "patterns": patterns, "curves": curves})

    def remove(
        self, *, nodes: str | Iterable[str] = (), links: str | Iterable[str] = ()
    ) -> pd.DataFrame:
        """Remove nodes and links, with the links, controls and all else that depend on them.

        Parameters
        ----------
        nodes : str or iterable of str, optional
            IDs of junctions, reservoirs and tanks.
        links : str or iterable of str, optional
            IDs of pipes, pumps and valves.

        Returns
        -------
        pandas.DataFrame
            A row for each thing that went: its ``kind``, such as "pipe" or "control"; its ``id``,
            or that of the element that it belonged to; and the ``reason``.

        Raises
        ------
        InpnetError
            If an ID is unknown. Nothing is changed.
        """
        from inpnet.model.editing.remove import remove

        return remove(self, nodes, links)

    def split_pipe(
        self, id: str, at: float = 0.5, *, junction: str | None = None, pipe: str | None = None
    ) -> tuple[str, str]:
        """Put a junction with no demand on a pipe, and share the pipe out between the two parts.

        The part from the start keeps the ID, the status or check valve, and the controls. The
        part from the junction to the end is a new, open pipe.

        Parameters
        ----------
        id : str
            ID of the pipe.
        at : float, default 0.5
            Share of the length from the start to the junction, above 0 and below 1.
        junction : str, optional
            ID for the new junction. By default, the pipe's with "-J" added.
        pipe : str, optional
            ID for the new pipe. By default, the pipe's with "-P" added.

        Returns
        -------
        tuple of (str, str)
            The IDs of the new junction and the new pipe.

        Raises
        ------
        InpnetError
            If there is no such pipe, `at` is out of range or an ID is taken. Nothing is changed.
        """
        from inpnet.model.editing.links import split_pipe

        return split_pipe(self, id, at, junction, pipe)

    def reverse_link(self, id: str) -> None:
        """Swap a link's start and end, and reverse its vertices.

        In a plain pipe this changes only the sign of the flow. A pump, a check valve or a control
        valve is turned round, and acts the other way.

        Parameters
        ----------
        id : str
            ID of the link.

        Raises
        ------
        InpnetError
            If there is no such link.
        """
        from inpnet.model.editing.links import reverse_link

        reverse_link(self, id)

    def merge(self, other: Network, *, prefix: str = "", shared: str | Iterable[str] = ()) -> None:
        """Add a copy of another network's elements, patterns, curves, controls and rules.

        Parameters
        ----------
        other : Network
            The network to add, in any file units. It is not changed.
        prefix : str, optional
            Text to put before each of its IDs, other than the shared ones.
        shared : str or iterable of str, optional
            IDs of nodes that both have, where the two join. This network's node is kept, with its
            demands and source, and the other's is left out with its own.

        Raises
        ------
        InpnetError
            If IDs clash, the other network has faults, or its values would mean something else
            here, as under another head-loss formula. Nothing is changed.

        Warns
        -----
        InpnetWarning
            If other options or times differ. This network's are kept.
        """
        from inpnet.model.editing.merge import merge

        warn_caller(merge(self, other, prefix, shared))

    def _add(self, name: str, id: str | None, given: dict[str, Any], **named: Any) -> None:
        table, given = TABLES[name], given | named
        if unknown := given.keys() - table.columns.keys():
            known = ", ".join(table.columns)
            raise InpnetError(f'A {table.noun} has no "{min(unknown)}". Its columns are {known}.')
        if table.index:
            self._refuse_duplicate(table, str(id))
        row = {c.name: _cell(c, given[c.name], id) if c.name in given else c.default for c in table}
        if name in self._drafts:
            self._drafts[name].append(str(id), row)
        else:
            rows = self._added.setdefault(name, {})
            rows[str(id) if table.index else len(rows)] = row

    def _peek(self, name: str) -> pd.DataFrame | FrozenTable:
        """Return a table only to be read, without making a DataFrame of one that is frozen."""
        if name in self._added or name in self._drafts:
            getattr(self, name)
        return self._frames.get(name, _EMPTY_TABLES[name])

    def _draft(self, name: str) -> Draft:
        if name not in self._drafts:
            self._drafts[name] = Draft(TABLES[name], getattr(self, name))
        return self._drafts[name]

    def _refuse_duplicate(self, table: Table, id: str) -> None:
        family = next((group for group in (NODE_TABLES, LINK_TABLES) if table in group), [table])
        for other in family:
            if self._has(other.name, id):
                raise InpnetError(f'There is already a {other.noun} "{id}".')

    def _has(self, name: str, id: str) -> bool:
        if name in self._drafts:
            return bool(self._drafts[name].find(KEY, id))
        frame = self._frames.get(name)
        return id in self._added.get(name, ()) or (frame is not None and id in frame.index)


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
