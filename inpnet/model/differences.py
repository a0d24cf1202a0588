"""Everything that differs between two networks, whatever their units or the order of their rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from itertools import zip_longest
from math import isclose, isnan
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inpnet.model import schema
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.options import option_columns
from inpnet.model.patterns_curves import CURVE_AXES
from inpnet.model.schema import Column, NumberByKind, Table
from inpnet.units import Quantity

_COSMETIC_COLUMNS = {"comment", "tag", "category", "x", "y"}
_DISPLAY_OPTIONS = {"flow_units", "pressure_units"}


class Difference(NamedTuple):
    """One difference, with its values in SI units.

    With no `column` it concerns a whole thing, and a side that lacks the thing is None. For a
    node, link or source the other side is then a noun, such as "tank". For a pattern, curve,
    control or rule it is the object itself, and for demands, leaks, vertices, labels and kept
    lines it is a list. Controls go by the ID of their link, and rules by their label.
    """

    table: str  # the name of the network's attribute
    id: str
    column: str
    first: Any
    second: Any
    quantity: Quantity = Quantity.NONE
    cosmetic: bool = False  # a note, map data or a kept line, none of which can change a result


def differences(a: Network, b: Network, *, tolerance: float = 1e-9) -> list[Difference]:
    """List what differs. Numbers within the relative `tolerance` of each other are equal.

    >>> a = Network()
    >>> a.add_junction("J", elevation=10)
    >>> b = a.copy()
    >>> b.junctions.loc["J", "elevation"] = 12
    >>> [difference[:5] for difference in differences(a, b)]
    [('junctions', 'J', 'elevation', 10.0, 12.0)]
    """
    return list(_Comparison(a, b, tolerance))


class _Comparison:
    def __init__(self, a: Network, b: Network, tolerance: float) -> None:
        self.a, self.b, self.tolerance = a, b, tolerance
        self.sides = Columns(a), Columns(b)

    def __iter__(self) -> Iterator[Difference]:
        for family in (schema.NODE_TABLES, schema.LINK_TABLES, (schema.SOURCES,)):
            yield from self.membership(family)
            for table in family:
                yield from self.cells(table)
        yield from self.row_groups(schema.EXTRA_DEMANDS, "junction")
        yield from self.row_groups(schema.LEAKS, "node")
        yield from self.row_groups(schema.VERTICES, "link")
        yield from self.row_groups(schema.LABELS, "text")
        yield from self.series("patterns")
        yield from self.series("curves")
        yield from self.logic("controls")
        yield from self.logic("rules")
        yield from self.settings("options")
        yield from self.settings("times")
        yield from self.text()

    def membership(self, family: Sequence[Table]) -> Iterator[Difference]:
        first, second = (
            {id: table for table in family for id in getattr(network, table.name).index.tolist()}
            for network in (self.a, self.b)
        )
        for id, table in (second | first).items():
            one, other = first.get(id), second.get(id)
            if one is not other:
                yield Difference(table.name, id, "", one and one.noun, other and other.noun)

    def cells(self, table: Table) -> Iterator[Difference]:
        ids, other_ids = (getattr(n, table.name).index.tolist() for n in (self.a, self.b))
        rows: NDArray[np.intp] = np.arange(len(ids))
        other_rows = rows
        if ids != other_ids:
            places = {id: row for row, id in enumerate(other_ids)}
            found = np.array([places.get(id, -1) for id in ids], np.intp)
            rows, other_rows = rows[found >= 0], found[found >= 0]
        for column in table:
            first = self.sides[0](table.name, column.name)[rows]
            second = self.sides[1](table.name, column.name)[other_rows]
            changed = self.unequal(first, second)
            cosmetic = column.name in _COSMETIC_COLUMNS
            values = rows[changed].tolist(), first[changed].tolist(), second[changed].tolist()
            for row, one, other in zip(*values, strict=True):
                quantity = self.quantity(table, column, row)
                yield Difference(table.name, ids[row], column.name, one, other, quantity, cosmetic)

    def quantity(self, table: Table, column: Column, row: int) -> Quantity:
        if isinstance(column, NumberByKind):
            return column.quantity_for(self.sides[0](table.name, "kind")[row])
        return getattr(column, "quantity", Quantity.NONE)

    def row_groups(self, table: Table, owner: str) -> Iterator[Difference]:
        """Compare a table that has no IDs, by the list of rows that belong to each owner."""
        names = [owner, *(name for name in table.columns if name != owner)]
        one, other = ([side(table.name, name) for name in names] for side in self.sides)
        if len(one[0]) == len(other[0]) and not any(map(np.any, map(self.unequal, one, other))):
            return
        first, second = (
            _grouped((row[0], row[1:]) for row in zip(*(c.tolist() for c in side), strict=True))
            for side in (one, other)
        )
        is_demand = table is schema.EXTRA_DEMANDS
        for id in first | second:
            rows, other_rows = first.get(id, []), second.get(id, [])
            if table is not schema.VERTICES:  # whose order is the shape of the link
                rows, other_rows = sorted(rows), sorted(other_rows)
            if not self.same(rows, other_rows):
                # A demand's last cell is its category, which is only a name.
                cosmetic = table in (schema.VERTICES, schema.LABELS) or (
                    is_demand
                    and self.same([row[:-1] for row in rows], [row[:-1] for row in other_rows])
                )
                quantity = Quantity.FLOW if is_demand else Quantity.NONE
                yield Difference(
                    table.name, id, "", rows or None, other_rows or None, quantity, cosmetic
                )

    def series(self, name: str) -> Iterator[Difference]:
        first, second = getattr(self.a, name), getattr(self.b, name)
        for id in first | second:
            one, other = first.get(id), second.get(id)
            if one is None or other is None:
                yield Difference(name, id, "", one, other)
                continue
            axes = dict(zip("xy", CURVE_AXES.get(getattr(one, "kind", ""), ()), strict=False))
            for column in (field.name for field in fields(one)):
                x, y = getattr(one, column), getattr(other, column)
                if not self.same(x, y):
                    quantity = axes.get(column, Quantity.NONE)
                    yield Difference(name, id, column, x, y, quantity, column == "comment")

    def logic(self, name: str) -> Iterator[Difference]:
        """Set aside the controls or rules that both have, and pair off the rest in order."""
        first, second = (
            _grouped((x.label if name == "rules" else x.action.link, x) for x in getattr(n, name))
            for n in (self.a, self.b)
        )
        for id in first | second:
            unmatched, others = [], second.get(id, [])
            for one in first.get(id, []):
                place = next((i for i, other in enumerate(others) if self.same(one, other)), None)
                if place is None:
                    unmatched.append(one)
                elif (comment := others.pop(place).comment) != one.comment:
                    yield Difference(name, id, "comment", one.comment, comment, cosmetic=True)
            for one, other in zip_longest(unmatched, others):
                yield Difference(name, id, "", one, other)

    def settings(self, name: str) -> Iterator[Difference]:
        first, second = getattr(self.a, name), getattr(self.b, name)
        ignored = set(_DISPLAY_OPTIONS)
        if _has_idle_required_pressure(self.a) and _has_idle_required_pressure(self.b):
            ignored.add("required_pressure")
        for option, column in option_columns(type(first)).items():
            one, other = getattr(first, option), getattr(second, option)
            if option not in ignored and not self.same(one, other):
                quantity = getattr(column, "quantity", Quantity.NONE)
                yield Difference(name, "", option, one, other, quantity)

    def text(self) -> Iterator[Difference]:
        for name in ("title", "report", "backdrop", "other_options"):
            one, other = getattr(self.a, name), getattr(self.b, name)
            if not self.same(one, other):
                yield Difference(name, "", "", one, other, cosmetic=True)
        first, second = self.a.unknown_sections, self.b.unknown_sections
        for id in first | second:
            if not self.same(lines := first.get(id), other_lines := second.get(id)):
                yield Difference("unknown_sections", id, "", lines, other_lines, cosmetic=True)

    def unequal(self, first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.bool_]:
        if first.dtype.kind != "f":
            return first != second
        with np.errstate(invalid="ignore", over="ignore"):
            gap = np.abs(first - second)
            close = np.isfinite(gap) & (gap <= self.tolerance * np.maximum(abs(first), abs(second)))
        return ~(close | (first == second) | (np.isnan(first) & np.isnan(second)))

    def same(self, one: Any, other: Any) -> bool:
        """Compare numbers, text, and lists or dataclasses of them, leaving out comments."""
        if isinstance(one, Real) and isinstance(other, Real):
            return isclose(one, other, rel_tol=self.tolerance) or (isnan(one) and isnan(other))
        if is_dataclass(one) and type(one) is type(other):
            names = (f.name for f in fields(one) if f.compare and f.name != "comment")
            return all(self.same(getattr(one, name), getattr(other, name)) for name in names)
        if all(isinstance(side, list | tuple | np.ndarray) for side in (one, other)):
            return len(one) == len(other) and all(map(self.same, one, other))
        return bool(one == other)


def _has_idle_required_pressure(network: Network) -> bool:
    """A file that gives none gets 0.1 of its own unit, which only a pressure-driven run uses."""
    options = network.options
    defaults = 0.1, 0.1 * network.units.factor(Quantity.PRESSURE)
    is_default = any(isclose(options.required_pressure, default) for default in defaults)
    return is_default and options.demand_model == "DDA"


def _grouped(pairs: Iterable[tuple[str, Any]]) -> dict[str, list[Any]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return dict(groups)
