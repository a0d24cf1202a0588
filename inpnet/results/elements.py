"""Turning a solver's arrays back into quantities with names."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import pi
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.hydraulics.snapshot import blocks
from inpnet.hydraulics.system import CLOSED, PUMP, System
from inpnet.jit.structs import Codes, Floats, Indices
from inpnet.model.arguments import find_ids
from inpnet.model.arrays import Columns
from inpnet.units import Units

STATUS_NAMES = "CLOSED", "OPEN", "ACTIVE"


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
    units: Units
    blocks: dict[str, slice]  # where each quantity lies in a snapshot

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
            columns.network.units,
            blocks(system.nodes.count, links),
        )


def velocity_of(flow: Floats, diameter: Floats) -> Floats:
    return np.abs(flow) / (pi / 4 * diameter**2)


def headloss_of(drop: Floats, state: Codes, kind: Codes) -> Floats:
    """Head loss is unsigned, except that a pump's gain is negative. A shut link has none."""
    loss = np.where(kind == PUMP, drop, np.abs(drop))
    return np.where((state > CLOSED) & ~np.isnan(loss), loss, 0.0)


def status_of(state: Codes) -> NDArray[np.object_]:
    return np.array(STATUS_NAMES, object)[np.maximum(state, CLOSED) - CLOSED]


def chosen(ids: "pd.Index[Any]", wanted: Iterable[str] | None, noun: str) -> Indices:
    """Return the numbers of these IDs, or of all if none are named."""
    return (np.arange(len(ids)) if wanted is None else find_ids(ids, wanted, noun)).astype(
        np.uint32
    )
