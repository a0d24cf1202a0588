"""Turning a solver's arrays back into quantities with names."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import pi
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.hydraulics.snapshot import blocks
from inpnet.hydraulics.system import CLOSED, PUMP, System
from inpnet.jit.structs import Codes, Flags, Floats, Indices
from inpnet.model.arguments import find_ids
from inpnet.model.arrays import Columns
from inpnet.model.result_schema import STATUS_NAMES
from inpnet.units import Quantity, Units


class Datum(NamedTuple):
    """The junction whose head is held, in a network that has no reservoir or tank."""

    node: str
    head: float


@dataclass(frozen=True)
class Elements:
    """The nodes' and links' IDs, and what is needed to derive one result from another."""

    node_ids: "pd.Index[Any]"
    link_ids: "pd.Index[Any]"
    elevation: Floats
    start: Indices
    end: Indices
    kind: Codes
    diameter: Floats
    length: Floats  # NaN for a pump, a valve, or a pipe that has none
    is_tank: Flags
    units: Units
    blocks: dict[str, slice]  # where each quantity lies in a snapshot
    has_leaks: bool = False
    datum: Datum | None = None

    @property
    def datum_note(self) -> str:
        if self.datum is None:
            return ""
        head = self.units.show(self.datum.head, Quantity.LENGTH)
        return f'Heads are relative to the datum, node "{self.datum.node}", taken as {head}.'

    def tank_level(self, head: Floats, nodes: Indices | slice) -> Floats:
        return np.where(self.is_tank[nodes], head - self.elevation[nodes], np.nan)

    @classmethod
    def of(cls, columns: Columns, system: System) -> Self:
        branches, links = system.branches, system.branches.first_outlet
        return cls(
            columns.nodes,
            columns.links,
            system.nodes.elevation[:-1],
            branches.start[:links],
            branches.end[:links],
            branches.kind[:links],
            branches.diameter.copy(),
            np.append(columns("pipes", "length"), np.full(links - branches.first_pump, np.nan)),
            np.arange(system.nodes.count) >= system.nodes.first_tank,
            columns.network.units,
            blocks(system.nodes.count, links),
            len(system.leaks.node) > 0,
        )


@dataclass(frozen=True)
class State:
    """What was recorded, and an attribute for each result. The last axis is of nodes or links."""

    elements: Elements
    nodes: Indices | slice
    links: Indices | slice
    head: Floats
    demand: Floats
    flow: Floats
    state: Codes
    quality: Floats | None = None
    link_quality: Floats | None = None
    leak: Floats | None = None

    @property
    def pressure(self) -> Floats:
        return self.head - self.elements.elevation[self.nodes]

    @property
    def velocity(self) -> Floats:
        return velocity_of(self.flow, self.elements.diameter[self.links])

    @property
    def headloss(self) -> Floats:
        """Unsigned, except that a pump's gain is negative. A closed link has none."""
        elements, links = self.elements, self.links
        column = np.zeros(len(elements.node_ids), np.intp)
        column[self.nodes] = np.arange(self.head.shape[-1])
        start, end = column[elements.start[links]], column[elements.end[links]]
        drop = self.head[..., start] - self.head[..., end]
        loss = np.where(elements.kind[links] == PUMP, drop, np.abs(drop))
        return np.where((self.state > CLOSED) & ~np.isnan(loss), loss, 0.0)

    @property
    def tank_level(self) -> Floats:
        return self.elements.tank_level(self.head, self.nodes)

    @property
    def unit_headloss(self) -> Floats:
        return self.headloss / self.elements.length[self.links]

    @property
    def status(self) -> NDArray[np.object_]:
        return status_of(self.state)


def velocity_of(flow: Floats, diameter: Floats) -> Floats:
    return np.abs(flow) / (pi / 4 * diameter**2)


def status_of(state: Codes) -> NDArray[np.object_]:
    return np.array(STATUS_NAMES, object)[np.maximum(state, CLOSED) - CLOSED]


def chosen(ids: "pd.Index[Any]", wanted: Iterable[str] | None, noun: str) -> Indices:
    """Return the numbers of these IDs, or of all if none are named."""
    numbers = np.arange(len(ids)) if wanted is None else find_ids(ids, wanted, noun)
    return numbers.astype(np.uint32)
