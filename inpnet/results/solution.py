"""The steady state of one period."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from inpnet.hydraulics import snapshot
from inpnet.jit.structs import Codes, Floats
from inpnet.model.result_schema import result_names
from inpnet.results.elements import Elements, State, velocity_of
from inpnet.results.warnings import (
    RunWarning,
    unbalanced_warning,
    warning_table,
    warnings_of_period,
)
from inpnet.units import clock

if TYPE_CHECKING:
    from inpnet.results.iterations import Steps


class Solution:
    """One solved period, in SI units.

    `nodes` and `links` are tables by ID. `head`, `pressure`, `demand`, `flow` and `velocity` are
    the same numbers as plain arrays, in the tables' order, for loops in which speed matters.
    """

    steps: "Steps | None" = None  # a classical method's iterations, if they were asked for
    quality: Floats | None = None  # by node, from a Simulation that follows it

    def __init__(self, values: Floats, elements: Elements, departures: list[RunWarning]) -> None:
        self._values, self._elements, self._departures = values, elements, departures

    @property
    def time(self) -> int:
        return int(self._values[snapshot.TIME])

    @property
    def iterations(self) -> int:
        return int(self._values[snapshot.ITERATIONS])

    @property
    def converged(self) -> bool:
        return bool(self._values[snapshot.CONVERGED])

    @property
    def continuity_residual(self) -> float:
        """The largest imbalance at a junction [m³/s]."""
        return float(self._values[snapshot.CONTINUITY_RESIDUAL])

    @property
    def headloss_residual(self) -> float:
        """The largest error in a link's law [m]."""
        return float(self._values[snapshot.HEADLOSS_RESIDUAL])

    @property
    def head(self) -> Floats:
        return self._values[self._elements.blocks["head"]]

    @property
    def pressure(self) -> Floats:
        return self.head - self._elements.elevation

    @property
    def demand(self) -> Floats:
        return self._values[self._elements.blocks["demand"]]

    @property
    def flow(self) -> Floats:
        return self._values[self._elements.blocks["flow"]]

    @property
    def velocity(self) -> Floats:
        return velocity_of(self.flow, self._values[self._elements.blocks["diameter"]])

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """Head [m], pressure [m] and demand [m³/s]. The head of a cut-off node is NaN."""
        return self._table("node", self._elements.node_ids)

    @cached_property
    def links(self) -> pd.DataFrame:
        """Flow [m³/s], velocity [m/s], head loss [m] and status."""
        return self._table("link", self._elements.link_ids)

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """One row for each element and kind of trouble."""
        return warning_table(self._warnings())

    def _table(self, of: str, ids: "pd.Index[Any]") -> pd.DataFrame:
        diameter, every = self._values[self._elements.blocks["diameter"]], slice(None)
        recorded = self.head, self.demand, self.flow, self._codes("state"), self.quality
        state = State(replace(self._elements, diameter=diameter), every, every, *recorded)
        columns = {name: getattr(state, name) for name in result_names(of)}
        return pd.DataFrame({name: v for name, v in columns.items() if v is not None}, index=ids)

    def _warnings(self) -> Iterator[RunWarning]:
        yield from self._departures
        if not self.converged:
            yield unbalanced_warning(self.time, 1)
        codes = self._codes("node_warning"), self._codes("link_warning")
        yield from warnings_of_period(self._elements, *codes, self.time)

    def _codes(self, block: str) -> Codes:
        return self._values[self._elements.blocks[block]].astype(np.int8)

    def __repr__(self) -> str:
        ending = "converged" if self.converged else "NOT converged"
        return (
            f"<Solution at {clock(self.time)}: {len(self.head)} nodes, {len(self.flow)} links, "
            f"{ending} in {self.iterations} iterations>"
        )
