"""What every check of a network needs: its columns, its units and a way to word a finding."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from math import inf, isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault
from inpnet.model.arguments import did_you_mean
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.schema import NODE_TABLES, TABLES, Keyword, Number, Table
from inpnet.units import Quantity, Units

_MOST_OF_A_KIND = 1000  # past this, findings of one kind are only counted
_MOST_GUESSES = 200  # each can take milliseconds
_SECTIONS = {
    "nodes": "[JUNCTIONS], [RESERVOIRS] or [TANKS]",
    "junctions": "[JUNCTIONS]",
    "links": "[PIPES], [PUMPS] or [VALVES]",
    "patterns": "[PATTERNS]",
    "curves": "[CURVES]",
}


class CheckContext:
    """Collects the findings on one network, each placed in the network's file if it has one."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.columns = Columns(network)
        self.findings: list[Fault] = []

    def report(self, table: str, key: object, column: str, cause: str, fix: str = "") -> None:
        """Record a finding about an item, named as `SourceMap.place` names it."""
        fault = Fault(cause, fix)
        origin = self.network.origin
        self.findings.append(origin.place(fault, table, key, column) if origin else fault)

    def report_model(self, cause: str, fix: str = "") -> None:
        """Record a finding that belongs to no one item."""
        origin = self.network.origin
        self.findings.append(Fault(cause, fix, file=origin.path if origin else ""))

    def report_row(self, table: str, row: int, column: str, predicate: str, fix: str = "") -> None:
        """Record a finding about a row. Its cause is the row's name, then the predicate."""
        key = getattr(self.network, table).index[row]
        self.report(table, key, column, f"{self.name(table, row)} {predicate}", fix)

    def rows(self, flagged: NDArray[np.bool_]) -> Iterator[int]:
        """Yield the flagged rows, and report the count of any too many to list."""
        if not np.count_nonzero(flagged):  # in a third of the time of `any`
            return
        rows = np.flatnonzero(flagged)
        yield from rows[:_MOST_OF_A_KIND].tolist()
        if len(rows) > _MOST_OF_A_KIND:
            like = self.findings[-1].cause if self.findings else ""
            self.report_model(f"{len(rows) - _MOST_OF_A_KIND:,} more are like this one: {like}")

    def name(self, table: str, row: int) -> str:
        declared, key = TABLES[table], getattr(self.network, table).index[row]
        if declared.index == "id":
            return f'{declared.noun} "{key}"'
        if declared.index == "node":
            return f'the {declared.noun} at "{key}"'
        if table == "extra_demands":
            return f'a demand of "{self.columns(table, "junction")[row]}"'
        if table == "leaks":
            return f'the leak at "{self.columns(table, "node")[row]}"'
        return f"the {declared.noun} in row {key} of network.{table}"

    def locate(self, number: int, tables: tuple[Table, ...]) -> tuple[str, int]:
        """Return the table and row of a node's or link's number."""
        for table in tables:
            if number < (size := len(getattr(self.network, table.name))):
                break
            number -= size
        return table.name, number

    def show(self, value: float, quantity: Quantity) -> str:
        return self.units.show(value, quantity)

    @cached_property
    def units(self) -> Units:
        with suppress(KeyError, TypeError, ArithmeticError):  # the options may be faulty too
            self.network.units.factor(Quantity.NONE)
            return self.network.units
        return Units()

    @cached_property
    def parts(self) -> NDArray[np.intp]:
        """Each junction's connected component, or -1 where a path leads to a reservoir or tank.

        A link to an unknown node counts as such a path, so that one slip is one fault.
        """
        junctions = self.columns.count("junctions")
        # Every source, and every unknown node, becomes node 0.
        start, end = (self.columns.link_ends(side) + 1 for side in ("start", "end"))
        start[start > junctions] = end[end > junctions] = 0
        return components(junctions + 1, start, end)[1:] - 1

    @cached_property
    def has_demand(self) -> NDArray[np.bool_]:
        """Whether each junction has a base demand in any category."""
        drawing = self.columns("junctions", "demand") != 0
        owners = self.columns.positions("extra_demands", "junction")
        drawing[owners[(owners >= 0) & (self.columns("extra_demands", "demand") != 0)]] = True
        return drawing

    def islands(self) -> list[NDArray[np.intp]]:
        """Return the junction numbers of each component with no path to a reservoir or tank."""
        cut_off = np.flatnonzero(self.parts >= 0)
        cut_off = cut_off[np.argsort(self.parts[cut_off], kind="stable")]
        edges = np.flatnonzero(np.diff(self.parts[cut_off])) + 1
        return np.split(cut_off, edges) if len(cut_off) else []


def advise(word: object, choices: Collection[Any], otherwise: str) -> str:
    """Word a fix: the choice that was probably meant, if any, and what to do otherwise.

    >>> advise("J-41", ["J41"], "add it to [JUNCTIONS].")
    'Did you mean "J41"? If not, add it to [JUNCTIONS].'
    """
    if guess := did_you_mean(str(word), choices):
        return f'Did you mean "{guess}"? If not, {otherwise}'
    return otherwise[0].upper() + otherwise[1:]


def components(node_count: int, start: NDArray[np.intp], end: NDArray[np.intp]) -> NDArray[np.intp]:
    """Label each node with the lowest node number in its connected component.

    Each round hooks every component onto its lowest neighbour, then flattens the trees by pointer
    jumping. A few rounds suffice, and cost less than importing scipy's graph routines.

    >>> components(5, np.array([4, 1]), np.array([1, 3])).tolist()
    [0, 1, 2, 1, 1]
    """
    label = np.arange(node_count)
    while len(start):
        np.minimum.at(label, np.maximum(start, end), np.minimum(start, end))
        while not np.array_equal(jumped := label[label], label):
            label = jumped
        start, end = label[start], label[end]
        apart = np.flatnonzero(start != end)
        start, end = start[apart], end[apart]
    return label


def unknown(context: CheckContext, name: object, among: str) -> tuple[str, str]:
    """Describe an ID that is not among the "nodes", "links"..., and give the fix."""
    origin, numbers = context.network.origin, context.columns.numbers(among)
    what = f'"{name}", which is not a {among.removesuffix("s")}'
    home = _SECTIONS[among] if origin and origin.has_sections else f"the {among}"
    guess = did_you_mean(str(name), numbers) if len(context.findings) < _MOST_GUESSES else None
    if not guess:
        return what, f'Add "{name}" to {home}.'
    line = 0
    if origin and among == "nodes":
        table, _ = context.locate(numbers[guess], NODE_TABLES)
        line = origin.place(Fault(""), table, guess).line
    where = f" (line {line})" if line else ""
    return what, f'Did you mean "{guess}"{where}? If not, add "{name}" to {home}.'


def not_a_choice(word: object, column: Keyword) -> str:
    """Give the fix for a word that is none of a keyword's choices."""
    choices = [choice for choice in column.choices if choice]
    return advise(word, choices, f"use one of {', '.join(choices)}.")


def within(value: float, column: Number) -> bool:
    return isfinite(value) and value > column.above and column.at_least <= value <= column.at_most


def requirement(context: CheckContext, value: float, column: Number) -> str:
    """Describe a number that is out of its column's range."""
    if not isfinite(value):
        return f"{value}, but it must be a finite number"
    bounds = {"above": column.above, "at least": column.at_least, "at most": column.at_most}
    allowed = " and ".join(
        f"{words} {context.show(bound, column.quantity if bound else Quantity.NONE)}"
        for words, bound in bounds.items()
        if abs(bound) < inf
    )
    return f"{context.show(value, column.quantity)}, but it must be {allowed}"
