"""The answer for a whole run."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.hydraulics.recorder import Reports
from inpnet.hydraulics.system import FCV, PBV, PRV, PSV
from inpnet.jit.structs import Floats
from inpnet.results.elements import Elements, headloss_of, status_of, velocity_of
from inpnet.results.selection import Selection
from inpnet.results.warnings import RunWarning, warning_table
from inpnet.units import Units, clock

_VALVES_WITH_UNITS = {PRV: "PRV", PSV: "PSV", PBV: "PBV", FCV: "FCV"}


@dataclass
class QualityRecord:
    """One row for each report time. A quantity that is not kept has no columns."""

    name: str
    unit: str
    nodes: Floats
    links: Floats
    count: int = 0
    balance: dict[str, float] = field(default_factory=dict)


class Results:
    """A run's results in SI units. Each quantity is a table of report time [s] by ID.

    Tables are made when first asked for.
    """

    def __init__(
        self,
        elements: Elements,
        selection: Selection,
        times: range,
        reports: Reports,
        periods: Mapping[str, NDArray[Any]],
        events: Callable[[], pd.DataFrame],
        notices: Sequence[RunWarning],
        volumes: Mapping[str, float],
        energy: Callable[[], pd.DataFrame],
        demand_charge: float,
        quality: QualityRecord | None,
    ) -> None:
        self._elements, self._selection, self._reports = elements, selection, reports
        self._times = pd.Index(np.arange(times.start, times.stop, times.step), name="time")
        self._periods, self._events, self._warnings = periods, events, notices
        self._volumes, self._energy, self._quality = volumes, energy, quality
        self.demand_charge = demand_charge  # its rate times the peak kW of all pumps together
        # While these live, pandas copies a table on write, and so spares the recording behind it.
        self._originals: list[pd.DataFrame] = []

    @property
    def units(self) -> Units:
        """The units of the model's file, for showing these results as its author would."""
        return self._elements.units

    @cached_property
    def head(self) -> pd.DataFrame:
        """Head [m]; NaN while a node is cut off."""
        return self._of_nodes(self._node_rows("head", self._reports.head))

    @cached_property
    def pressure(self) -> pd.DataFrame:
        """Head above the node's elevation [m]."""
        head = self._node_rows("pressure", self._reports.head)
        return self._of_nodes(head - self._elements.elevation[self._reports.nodes])

    @cached_property
    def demand(self) -> pd.DataFrame:
        """Demand, emitter and leak flow at a junction; a store's net inflow [m³/s]."""
        return self._of_nodes(self._node_rows("demand", self._reports.demand))

    @cached_property
    def flow(self) -> pd.DataFrame:
        """Flow from start node to end node [m³/s]."""
        return self._of_links(self._link_rows("flow", self._reports.flow))

    @cached_property
    def velocity(self) -> pd.DataFrame:
        """Unsigned velocity [m/s]; 0 for pumps."""
        flow = self._link_rows("velocity", self._reports.flow)
        return self._of_links(velocity_of(flow, self._elements.diameter[self._selection.links]))

    @cached_property
    def headloss(self) -> pd.DataFrame:
        """Head lost along the whole link [m]; negative for a running pump."""
        elements, reports, links = self._elements, self._reports, self._selection.links
        head = self._node_rows("headloss", reports.head)
        column = np.zeros(len(elements.node_ids), np.intp)
        column[reports.nodes] = np.arange(len(reports.nodes))
        drop = head[:, column[elements.start[links]]] - head[:, column[elements.end[links]]]
        state = self._link_rows("headloss", reports.state)
        return self._of_links(headloss_of(drop, state, elements.kind[links]))

    @cached_property
    def status(self) -> pd.DataFrame:
        """OPEN, CLOSED, or ACTIVE for a valve that is holding its setting."""
        return self._of_links(status_of(self._link_rows("status", self._reports.state)))

    @cached_property
    def quality(self) -> pd.DataFrame | None:
        """At each node, in `quality_unit`. None if the run did not follow quality."""
        if self._quality is None:
            return None
        return self._of_nodes(
            self._rows("quality", self._quality.nodes, len(self._selection.nodes))
        )

    @cached_property
    def link_quality(self) -> pd.DataFrame | None:
        """The mean in each link."""
        if self._quality is None:
            return None
        return self._of_links(self._link_rows("link_quality", self._quality.links))

    @property
    def quality_name(self) -> str:
        """Such as "Chlorine", "Age" or "Trace of Lake"; empty if there is none."""
        return self._quality.name if self._quality else ""

    @property
    def quality_unit(self) -> str:
        """The file's unit of concentration, or "h" for age, or "%" for a trace."""
        return self._quality.unit if self._quality else ""

    @cached_property
    def mass_balance(self) -> "pd.Series[float] | None":
        """Initial, inflow, outflow, reacted, final and imbalance, in `quality_unit` × litres."""
        return pd.Series(self._quality.balance, name="mass") if self._quality else None

    @cached_property
    def energy(self) -> pd.DataFrame:
        """For each pump: usage and efficiency [%], energy, power and cost."""
        return self._energy()

    @cached_property
    def periods(self) -> pd.DataFrame:
        """For every solved time: iterations, the largest residuals, and whether it converged."""
        return pd.DataFrame(self._periods).set_index("time")

    @cached_property
    def events(self) -> pd.DataFrame:
        """Each change of a link's status or setting: time, link, status, setting and cause."""
        return self._events()

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """One row for each element and kind of trouble, with when it began."""
        return warning_table(self._warnings)

    @cached_property
    def water_balance(self) -> "pd.Series[float]":
        """Volumes [m³] over the run, or over one hour if it is a single period."""
        return pd.Series(self._volumes, name="volume")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save all that was kept, in the units of the model's file.

        The name ends in .xlsx, .json or .parquet, or is that of a folder for CSV files.
        """
        from inpnet.results.export import write_results

        if not isinstance(path, str | os.PathLike):
            raise InpnetError(f"Expected the path of a file, not {type(path).__name__}.")
        series = {name: getattr(self, name) for name in self._selection.quantities}
        series = {name: table for name, table in series.items() if table is not None}
        links = zip(self._elements.link_ids, self._elements.kind.tolist(), strict=True)
        kinds = {link: _VALVES_WITH_UNITS.get(kind, "") for link, kind in links}
        write_results(self, series, kinds, Path(path))

    def _node_rows(self, quantity: str, recorded: NDArray[Any]) -> NDArray[Any]:
        return self._rows(quantity, recorded, len(self._reports.nodes))

    def _link_rows(self, quantity: str, recorded: NDArray[Any]) -> NDArray[Any]:
        return self._rows(quantity, recorded, len(self._reports.links))

    def _rows(self, quantity: str, recorded: NDArray[Any], width: int) -> NDArray[Any]:
        if quantity not in self._selection.quantities:
            raise InpnetError(f'This run did not keep "{quantity}". Add it to `keep`.')
        return recorded.reshape(len(self._times), width)

    def _of_nodes(self, values: NDArray[Any]) -> pd.DataFrame:
        nodes = self._selection.nodes
        return self._table(values[:, : len(nodes)], self._elements.node_ids[nodes])

    def _of_links(self, values: NDArray[Any]) -> pd.DataFrame:
        return self._table(values, self._elements.link_ids[self._selection.links])

    def _table(self, values: NDArray[Any], ids: "pd.Index[Any]") -> pd.DataFrame:
        table = pd.DataFrame(values, self._times, ids, dtype=values.dtype, copy=False)
        self._originals.append(table)
        return table.copy(deep=False)

    def __repr__(self) -> str:
        times, selection = self._times, self._selection
        span = f" to {clock(times[-1])}" if len(times) else ""
        return (
            f"<Results: {len(times)} report times{span}, {len(selection.nodes)} nodes, "
            f"{len(selection.links)} links, {len(self._warnings)} warnings>"
        )
