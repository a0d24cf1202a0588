"""A textbook problem in one small table, whose rows each give a pipe, a node or one of each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import isnan, nan, pi
from pathlib import Path
from typing import ClassVar

import pandas as pd

from inpnet.errors import Fault, InpnetError, ModelError
from inpnet.formats import Outcome, ReadOptions
from inpnet.formats.tables.csv import load_sheet, read_csv, sheet_of_text
from inpnet.formats.tables.decimals import marks_shown, read_number
from inpnet.formats.tables.headers import flow_keyword, split_header, unit_factor
from inpnet.formats.tables.problem_loops import Member, in_order_of_travel, rank_of_loop
from inpnet.formats.tables.sheet import Sheet, cell_text
from inpnet.formats.tables.textbook import head_and_flow_factors
from inpnet.model.givens import Givens
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError
from inpnet.model.schema import LINK_TABLES
from inpnet.units import GRAVITY, Quantity

# Column: what it measures, and its other names.
_OF_PIPES = {
    "pipe": (None, "link"),
    "from": (None, "start fromnode"),
    "to": (None, "end tonode"),
    "K": (Quantity.NONE, "r resistance"),
    "n": (Quantity.NONE, "exponent"),
    "length": (Quantity.LENGTH, "l"),
    "diameter": (Quantity.PIPE_DIAMETER, "d"),
    "f": (Quantity.NONE, "frictionfactor"),
    "C": (Quantity.NONE, ""),
    "roughness": (Quantity.ROUGHNESS, "e"),
    "first flow": (Quantity.FLOW, "q q0 guess firstguess initialflow assumedflow"),
    "loop": (None, "loops"),
}
_OF_NODES = {
    "node": (None, "junction"),
    "inflow": (Quantity.FLOW, "supply"),
    "demand": (Quantity.FLOW, "outflow"),
    "head": (Quantity.LENGTH, ""),
    "elevation": (Quantity.LENGTH, ""),
    "first head": (Quantity.LENGTH, "h0 initialhead assumedhead"),
}
_COLUMNS = _OF_PIPES | _OF_NODES
_MEANINGS = {
    word: name
    for name, (_, others) in _COLUMNS.items()
    for word in (split_header(name)[0], *others.split())
}
_NEEDED = "from", "to", "node"
_LAWS = "K", "f", "C", "roughness"


def from_table(table: str | pd.DataFrame) -> Network:
    """Build a textbook problem from one small table in the book's units.

    `inpnet.read` reads the same table from a CSV file.

    Parameters
    ----------
    table : str or pandas.DataFrame
        CSV text, or a DataFrame. A row gives a pipe (``from``, ``to``, ``K``, and perhaps
        ``pipe``, ``n``, ``first flow`` and ``loop``), a ``node`` (its ``inflow``, ``demand`` or
        ``head``), or one of each. A heading names the flow unit, as ``inflow [L/s]`` does. K is
        for Q in that unit, and for h in m or, with US units, ft. By default n is 2.

    Returns
    -------
    Network
        The model, in SI units. ``solve(..., steps=True)`` uses the table's loops and first guesses.

    Raises
    ------
    ModelError
        If a heading or a cell cannot be read.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.from_table('''
    ... pipe,  from, to, K, node, inflow [L/s]
    ... upper, A,    B,  1, A,    30
    ... lower, A,    B,  4, B,    -30
    ... ''')
    >>> (inpnet.solve(network).links["flow"] * 1000).round(3).to_dict()
    {'upper': 20.0, 'lower': 10.0}
    """
    if isinstance(table, str):
        if "\n" not in table:
            raise InpnetError("A table has several lines. To open a file, use inpnet.read.")
        sheet = sheet_of_text(table.strip(), _is_known, "the table")
    elif isinstance(table, pd.DataFrame):
        sheet, _ = load_sheet(table, "the table", _is_known)
    else:
        raise InpnetError(f"Expected CSV text or a DataFrame, not {type(table).__name__}.")
    return _Reader(sheet, "the table", None).read()


def read_problem(name: str, options: ReadOptions) -> Outcome | None:
    """Read a CSV file as a problem, or return None if it does not hold both pipes and nodes."""
    try:
        sheet, warnings = read_csv(Path(name), _is_known, options.encoding)
    except InpnetError:  # the reader of folders says why
        return None
    if not {_meaning(header) for header in sheet.headers}.issuperset(_NEEDED):
        return None
    if options.columns or options.defaults:
        raise InpnetError(f"{name} is a one-table problem, which takes no columns or defaults.")
    return Outcome(_Reader(sheet, name, options.units).read(), [], warnings)


def _meaning(header: str) -> str | None:
    return _MEANINGS.get(split_header(header)[0])


def _is_known(header: str) -> bool:
    return _meaning(header) is not None


@dataclass
class _Origin:
    has_sections: ClassVar[bool] = False
    path: str
    rows: dict[tuple[bool, object], int] = field(default_factory=dict)  # by (is a link, ID)
    givens: Givens = field(default_factory=Givens)
    network: Network = field(default_factory=Network)

    def place(self, fault: Fault, table: str, key: object, column: str = "") -> Fault:
        is_link = any(table == links.name for links in LINK_TABLES)
        row = self.rows.get((is_link, key)) if isinstance(key, str) else None
        return replace(fault, file=f"{self.path}, row {row}" if row else self.path)

    def as_read(self) -> Network:
        return self.network


class _Reader:
    def __init__(self, sheet: Sheet, name: str, flow_units: str | None) -> None:
        self.sheet, self.network, self.origin = sheet, Network(), _Origin(name)
        self.row = 0  # as the user counts; 0 while no one row is being read
        self.cells: dict[str, str] = {}
        self.units = self._read_headers()
        self._choose_units(flow_units)
        marks = marks_shown(cell for column in sheet.columns for cell in column)
        self.mark = marks.pop() if len(marks) == 1 else "." if sheet.separator in ",." else ""
        self.loops: dict[str, list[Member]] = {}
        self.first_flows: dict[str, float] = {}
        self.first_heads: dict[str, float] = {}
        self.datum: dict[str, float] = {}

    def read(self) -> Network:
        network = self.network
        ends = [end for _ in self._rows("from", _OF_PIPES) for end in self._add_pipe()]
        for _ in self._rows("node", _OF_NODES):
            self._add_node(ends)
        for node in dict.fromkeys(ends):
            if (False, node) not in self.origin.rows:
                network.add_junction(node)
        if len(self.datum) + len(network.reservoirs) > 1 and self.datum:
            raise self._fault(
                f'node "{next(iter(self.datum))}" has both a head and a flow.',
                "With several fixed heads, their flows follow from the solution. Leave it out.",
            )
        self.origin.givens = Givens(
            list(self._ordered_loops()) or None,
            self.first_flows or None,
            self.first_heads or None,
            self.datum or None,
        )
        network.origin = self.origin
        self.origin.network = network.copy()
        return network

    def _fault(self, cause: str, fix: str = "") -> ModelError:
        place = f"{self.origin.path}, row {self.row}" if self.row else self.origin.path
        return ModelError([Fault(cause, fix, file=place)])

    def _read_headers(self) -> dict[str, str]:
        """Return each column's unit, in the order of the sheet."""
        units: dict[str, str] = {}
        for header in self.sheet.headers:
            if not header:
                raise self._fault("a column has no heading.", "Look for a comma too many.")
            if (name := _meaning(header)) is None:
                fix = f"The columns are {', '.join(_COLUMNS)}."
                raise self._fault(f'"{header}" is not a column of a problem.', fix)
            if name in units:
                raise self._fault(f'two columns give "{name}".', "Remove one.")
            units[name] = split_header(header)[1]
        for name in _NEEDED:
            if name not in units:
                raise self._fault(f'there is no column "{name}".', "Add it.")
        if "C" in units and "roughness" in units:
            raise self._fault("there are columns for both C and roughness.", "Keep one.")
        return units

    def _choose_units(self, flow_units: str | None) -> None:
        flows = [name for name in self.units if _COLUMNS[name][0] is Quantity.FLOW]
        self.flow_unit = next(filter(None, map(self.units.get, flows)), flow_units or "")
        if not (keyword := flow_keyword(self.flow_unit)):
            cause = f'"{self.flow_unit}" is not' if self.flow_unit else "no heading gives"
            fix = 'Write a heading such as "inflow [L/s]", "demand [m3/s]" or "first flow [cfs]".'
            raise self._fault(f"{cause} a unit of flow.", fix)
        self.units |= {name: self.units[name] or self.flow_unit for name in flows}
        options = self.network.options
        options.flow_units = keyword
        if "roughness" in self.units:
            options.headloss, options.friction = "D-W", "COLEBROOK"
        for name in "diameter", "roughness":  # books differ too much for a default to be safe
            if self.units.get(name) == "":
                raise self._fault(f'"{name}" has no unit.', f'Write it as in "{name} [mm]".')

    def _rows(self, key: str, columns: dict[str, tuple[Quantity | None, str]]) -> Iterator[None]:
        """Visit each row that has any of these columns."""
        numbers = self.sheet.row_numbers or range(1, len(self.sheet) + 1)
        for number, cells in zip(numbers, self.sheet.rows(), strict=True):
            texts = zip(self.units, (cell_text(cell).strip() for cell in cells), strict=True)
            self.row, self.cells = number, {n: text for n, text in texts if text and n in columns}
            if self.cells and key not in self.cells:
                fix = "Fill it in, or look for a missing comma."
                raise self._fault(f'"{next(iter(self.cells))}" is given, but "{key}" is not.', fix)
            if self.cells:
                yield
        self.row = 0

    def _number(self, name: str, default: float = nan) -> float:
        """Return a cell in SI units, except that K is as typed."""
        if name not in self.cells:
            return default
        unit, quantity = "" if name == "K" else self.units[name], _COLUMNS[name][0]
        factor = unit_factor(unit, quantity or Quantity.NONE, self.network.units)
        if factor is None:
            raise self._fault(f'"{unit}" is not a unit for "{name}".')
        try:
            value = read_number(self.cells[name], self.mark)
        except BadWordError as error:
            raise self._fault(f'in column "{name}", {error.cause}', error.fix) from None
        if name in (*_LAWS, "length", "diameter") and not 1e-30 < value < 1e30:
            raise self._fault(f'"{name}" is {value:g}, but must be between 1e-30 and 1e30.')
        return value * factor

    def _claim(self, is_link: bool, name: str) -> None:
        if row := self.origin.rows.get((is_link, name)):
            fix = 'Give each pipe one row, and its own name in a column "pipe".' if is_link else ""
            raise self._fault(f'"{name}" is already in row {row}.', fix)
        self.origin.rows[is_link, name] = self.row

    def _add_pipe(self) -> tuple[str, str]:
        if "to" not in self.cells:
            raise self._fault('"from" is given, but "to" is not.', "Fill it in.")
        start, end = self.cells["from"], self.cells["to"]
        are_letters = len(start + end) == 2 and (start + end).isalpha()
        pipe = self.cells.get("pipe", start + end if are_letters else f"{start}-{end}")
        self._claim(True, pipe)
        self.network.add_pipe(pipe, start, end, **self._law(pipe))  # type: ignore[arg-type]
        if "first flow" in self.cells:
            self.first_flows[pipe] = self._number("first flow")
        marks = self.cells.get("loop", "").replace("−", "-")
        for sign, loop in re.findall(r"([+-]?)\s*([^\s,;&/+-]+)", marks):
            member = Member(pipe, start, end, int(f"{sign}1") if sign else 0)
            self.loops.setdefault(loop, []).append(member)
        return start, end

    def _law(self, pipe: str) -> dict[str, float]:
        """Return the arguments of `add_pipe` that set a pipe's head loss."""
        laws = [name for name in _LAWS if name in self.cells]
        sizes = {name: self._number(name) for name in ("length", "diameter") if name in self.cells}
        if len(laws) != 1 or (laws != ["K"] and (len(sizes) < 2 or "n" in self.cells)):
            fix = "Give K (and n), or else length, diameter and one of f, C and roughness."
            raise self._fault(f'pipe "{pipe}" needs exactly one law of head loss.', fix)
        value = self._number(laws[0])
        if laws == ["f"]:
            resistance = 8 * value * sizes["length"] / (GRAVITY * pi**2 * sizes["diameter"] ** 5)
            return sizes | {"resistance": resistance, "exponent": 2.0}
        if laws != ["K"]:
            return sizes | {"roughness": value}
        unit = self.units["K"] or f"{self.network.units.label(Quantity.LENGTH)}/({self.flow_unit})n"
        metres, rate = head_and_flow_factors(unit, self.network.units)
        if metres is None or rate is None:
            raise self._fault(f'"{unit}" is not a unit for K.', 'Try "s2/m5" or "m/(L/s)^n".')
        if not 1 <= (exponent := self._number("n", 2.0)) <= 3:
            raise self._fault(f'"n" is {exponent:g}, but the n of h = K Qⁿ must be from 1 to 3.')
        return sizes | {"resistance": value * metres / rate**exponent, "exponent": exponent}

    def _add_node(self, ends: list[str]) -> None:
        node, head = self.cells["node"], self._number("head")
        if node not in ends:
            raise self._fault(f'no pipe starts or ends at node "{node}".', "Check its spelling.")
        self._claim(False, node)
        if not isnan(head) and not self.cells.keys() & {"inflow", "demand"}:
            self.network.add_reservoir(node, head=head)
            return
        demand = self._number("demand", 0.0) - self._number("inflow", 0.0)
        self.network.add_junction(node, demand=demand, elevation=self._number("elevation", 0.0))
        if not isnan(head):
            self.datum[node] = head
        if "first head" in self.cells:
            self.first_heads[node] = self._number("first head")

    def _ordered_loops(self) -> Iterator[list[str]]:
        for name in sorted(self.loops, key=rank_of_loop):
            try:
                yield in_order_of_travel(self.loops[name], self.network.reservoirs.index)
            except ValueError as error:
                fix = 'Mark each of its pipes in the column "loop", and a shared one as in "I II".'
                raise self._fault(f'loop "{name}" {error}.', fix) from None
