"""The steady state of one period."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from inpnet.hydraulics import snapshot
from inpnet.jit.structs import Codes, Floats
from inpnet.model.result_schema import USUAL_RESULTS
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
    """The steady state of one period, in SI units.

    `inpnet.solve` and `Simulation.solve` return one; do not make one yourself.

    `nodes` and `links` are tables by ID. `head`, `pressure`, `demand`, `flow` and `velocity` are
    the same numbers as plain arrays, in the tables' order, for loops in which speed matters.

    Attributes
    ----------
    steps : Steps or None
        A classical method's iterations, if `solve` was given ``steps=True``.
    quality : numpy.ndarray or None
        The quality at each node, from a `Simulation` that follows it. It is in the file's unit of
        concentration, in hours for age, or in percent for a trace.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> solution = inpnet.solve(network)
    >>> solution.nodes["pressure"].round(2).to_dict()
    {'Town': 33.57, 'Lake': 0.0}
    >>> solution.links.loc["Main", "status"]
    'OPEN'
    """

    steps: "Steps | None" = None
    quality: Floats | None = None

    def __init__(self, values: Floats, elements: Elements, departures: list[RunWarning]) -> None:
        self._values, self._elements, self._departures = values, elements, departures

    @property
    def time(self) -> int:
        """The time since the start of the simulation [s]."""
        return int(self._values[snapshot.TIME])

    @property
    def datum(self) -> str | None:
        """The junction that heads are relative to, if the network has no reservoir or tank."""
        return self._elements.datum.node if self._elements.datum else None

    @property
    def iterations(self) -> int:
        """How many iterations the solver took."""
        return int(self._values[snapshot.ITERATIONS])

    @property
    def converged(self) -> bool:
        """Whether the solver met its tolerances. Do not trust a solution that did not."""
        return bool(self._values[snapshot.CONVERGED])

    @property
    def continuity_residual(self) -> float:
        """The largest imbalance at a junction, or flow past a device's bound [m³/s]."""
        return float(self._values[snapshot.CONTINUITY_RESIDUAL])

    @property
    def headloss_residual(self) -> float:
        """The largest error in a link's head-loss law, or in a device's condition [m]."""
        return float(self._values[snapshot.HEADLOSS_RESIDUAL])

    @property
    def head(self) -> Floats:
        """Each node's head [m]. NaN for a node that is cut off."""
        return self._values[self._elements.blocks["head"]]

    @property
    def pressure(self) -> Floats:
        """Each node's head above its elevation [m]."""
        return self.head - self._elements.elevation

    @property
    def demand(self) -> Floats:
        """Each junction's demand, emitter flow and leakage; a tank or reservoir's inflow [m³/s]."""
        return self._values[self._elements.blocks["demand"]]

    @property
    def leak(self) -> Floats | None:
        """The flow through each node's leaks [m³/s]. None if the model's `leaks` is empty."""
        return self._values[self._elements.blocks["leak"]] if self._elements.has_leaks else None

    @property
    def flow(self) -> Floats:
        """Each link's flow from its start node to its end node [m³/s]."""
        return self._values[self._elements.blocks["flow"]]

    @property
    def velocity(self) -> Floats:
        """Each link's unsigned velocity [m/s]. 0 for pumps."""
        return velocity_of(self.flow, self._values[self._elements.blocks["diameter"]])

    @property
    def tank_level(self) -> Floats:
        """Each tank's depth of water above its floor [m]. NaN for other nodes."""
        return self._state.tank_level

    @property
    def unit_headloss(self) -> Floats:
        """Each pipe's head loss per length [m/m], with minor losses. NaN for other links."""
        return self._state.unit_headloss

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A row for each node's ID: junctions, then reservoirs, then tanks.

        - `head` [m]: NaN for a node that is cut off.
        - `pressure` [m]: the head above the node's elevation.
        - `demand` [m³/s]: with emitter flow and leakage. For a tank or reservoir, its net inflow.
        - `leak` [m³/s]: only if the model has `leaks`. It is no part of `demand`.
        - `quality`: only from a `Simulation` that follows it.
        """
        return self._table("node", self._elements.node_ids)

    @cached_property
    def links(self) -> pd.DataFrame:
        """A row for each link's ID: pipes, then pumps, then valves.

        - `flow` [m³/s]: from the start node to the end node.
        - `velocity` [m/s]: unsigned, and 0 for pumps.
        - `headloss` [m]: along the whole link. Unsigned, but negative for a running pump.
        - `status`: OPEN, CLOSED, or ACTIVE for a valve that holds its setting.
        """
        return self._table("link", self._elements.link_ids)

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """A row for each element and kind of warning.

        The columns are `kind` (such as "negative pressure" or "cut off"), `element` (an ID, or
        empty), `time` [s] at which it first applied, `periods` in which it did, and `message`.
        """
        return warning_table(self._warnings())

    @property
    def _state(self) -> State:
        diameter, every = self._values[self._elements.blocks["diameter"]], slice(None)
        recorded = self.head, self.demand, self.flow, self._codes("state"), self.quality
        return State(
            replace(self._elements, diameter=diameter), every, every, *recorded, leak=self.leak
        )

    def _table(self, of: str, ids: "pd.Index[Any]") -> pd.DataFrame:
        state = self._state
        columns = {name: getattr(state, name) for name, r in USUAL_RESULTS.items() if r.of == of}
        return pd.DataFrame({name: v for name, v in columns.items() if v is not None}, index=ids)

    def _warnings(self) -> Iterator[RunWarning]:
        yield from self._departures
        if not self.converged:
            yield unbalanced_warning(self.time, 1)
        codes = self._codes("node_warning"), self._codes("link_warning")
        yield from warnings_of_period(self._elements, *codes, self.time)

    def _codes(self, block: str) -> Codes:
        return self._values[self._elements.blocks[block]].astype(np.int8)

    def _tables_to_show(self) -> dict[str, pd.DataFrame]:
        """Leave out velocities if no link has a size, and pressures that have no meaning."""
        links, nodes = self.links, self.nodes
        if links["velocity"].isna().all():
            links = links.drop(columns="velocity")
        if self.datum is not None and not self._elements.elevation.any():
            nodes = nodes.drop(columns="pressure")
        return {"link": links, "node": nodes}

    def _repr_html_(self) -> str:
        from inpnet.results.display import solution_html

        return solution_html(self)

    def __repr__(self) -> str:
        ending = "converged" if self.converged else "NOT converged"
        relative = "" if self.datum is None else f', heads relative to "{self.datum}"'
        return (
            f"<Solution at {clock(self.time)}: {len(self.head)} nodes, {len(self.flow)} links, "
            f"{ending} in {self.iterations} iterations{relative}>"
        )
