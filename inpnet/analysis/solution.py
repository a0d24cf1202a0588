"""The answer for one period."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from inpnet.analysis.elements import Elements, headloss_of, status_of, velocity_of
from inpnet.analysis.notices import Notice, notice_table, notices_of_period, unbalanced_notice
from inpnet.hydraulics.structs import Floats
from inpnet.hydraulics.system import System
from inpnet.units import clock

if TYPE_CHECKING:
    from inpnet.analysis.steps import Steps


class Solution:
    """One solved period, in SI units.

    `nodes` and `links` are tables by ID. `head`, `pressure`, `demand`, `flow` and `velocity` are
    the same numbers as plain arrays, in the tables' order, for loops in which speed matters.
    """

    steps: "Steps | None" = None  # a classical method's iterations, if they were asked for

    def __init__(self, system: System, elements: Elements, departures: Sequence[Notice]) -> None:
        nodes, branches, outcome = system.nodes, system.branches, system.outcome
        self.time = system.clock.time
        self.iterations = outcome.iterations
        self.converged = outcome.converged
        self.continuity_residual = outcome.continuity_residual
        self.headloss_residual = outcome.headloss_residual
        self.head: Floats = nodes.head[:-1].copy()
        self.demand: Floats = nodes.outflow[:-1].copy()
        self.flow: Floats = branches.flow[: len(elements.kind)].copy()
        self._state = branches.state[: len(elements.kind)].copy()
        self._elements, self._departures = elements, departures
        self._troubles = None
        if outcome.troubled:
            self.head[nodes.cut_off[:-1]] = np.nan
            self._troubles = nodes.trouble.copy(), branches.trouble.copy()

    @property
    def pressure(self) -> Floats:
        return self.head - self._elements.elevation

    @property
    def velocity(self) -> Floats:
        return velocity_of(self.flow, self._elements.diameter)

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """Head [m], pressure [m] and demand [m³/s]. The head of a cut-off node is NaN."""
        columns = {"head": self.head, "pressure": self.pressure, "demand": self.demand}
        return pd.DataFrame(columns, index=self._elements.node_ids)

    @cached_property
    def links(self) -> pd.DataFrame:
        """Flow [m³/s], velocity [m/s], head loss [m] and status."""
        elements = self._elements
        drop = self.head[elements.start] - self.head[elements.end]
        columns = {
            "flow": self.flow,
            "velocity": self.velocity,
            "headloss": headloss_of(drop, self._state, elements.kind),
            "status": status_of(self._state),
        }
        return pd.DataFrame(columns, index=elements.link_ids)

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """One row for each element and kind of trouble."""
        return notice_table(self._notices())

    def _notices(self) -> Iterator[Notice]:
        yield from self._departures
        if not self.converged:
            yield unbalanced_notice(self.time, 1)
        if self._troubles:
            yield from notices_of_period(self._elements, *self._troubles, self.time)

    def __repr__(self) -> str:
        ending = "converged" if self.converged else "NOT converged"
        return (
            f"<Solution at {clock(self.time)}: {len(self.head)} nodes, {len(self.flow)} links, "
            f"{ending} in {self.iterations} iterations>"
        )
