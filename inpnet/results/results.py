"""The results of an extended-period simulation."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.hydraulics.recorder import Reports
from inpnet.jit.structs import Floats
from inpnet.model.result_schema import RESULTS
from inpnet.results.elements import Elements, State
from inpnet.results.selection import Selection
from inpnet.results.warnings import RunWarning, warning_table
from inpnet.units import Units, clock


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
        warnings: Sequence[RunWarning],
        volumes: Mapping[str, float],
        energy: Callable[[], pd.DataFrame],
        demand_charge: float,
        quality: QualityRecord | None,
    ) -> None:
        self._elements, self._selection, self._reports = elements, selection, reports
        self._times = pd.Index(np.arange(times.start, times.stop, times.step), name="time")
        self._periods, self._events, self._warnings = periods, events, warnings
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
        """Head [m], by report time and node. NaN while a node is cut off."""
        return self._series("head")

    @cached_property
    def pressure(self) -> pd.DataFrame:
        """Head above the node's elevation [m], by report time and node."""
        return self._series("pressure")

    @cached_property
    def demand(self) -> pd.DataFrame:
        """Flow out of the network [m³/s], by report time and node.

        At a junction it includes emitter and leak flow. At a tank or reservoir it is the net
        flow into it, so a source's is negative.
        """
        return self._series("demand")

    @cached_property
    def flow(self) -> pd.DataFrame:
        """Flow from start node to end node [m³/s], by report time and link."""
        return self._series("flow")

    @cached_property
    def velocity(self) -> pd.DataFrame:
        """Unsigned velocity [m/s], by report time and link. 0 for pumps."""
        return self._series("velocity")

    @cached_property
    def headloss(self) -> pd.DataFrame:
        """Head lost along the whole link [m], by report time and link.

        It is unsigned, except that a running pump's is negative. A closed link's is 0.
        """
        return self._series("headloss")

    @cached_property
    def status(self) -> pd.DataFrame:
        """OPEN, CLOSED, or ACTIVE for a valve that holds its setting, by report time and link."""
        return self._series("status")

    @cached_property
    def quality(self) -> pd.DataFrame | None:
        """Quality in `quality_unit`, by report time and node. None if it was not followed."""
        return None if self._quality is None else self._series("quality")

    @cached_property
    def link_quality(self) -> pd.DataFrame | None:
        """Mean quality in `quality_unit`, by report time and link. None if it was not followed."""
        return None if self._quality is None else self._series("link_quality")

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
        write_results(self, series, Path(path))

    @cached_property
    def _state(self) -> State:
        def rows(recorded: NDArray[Any], elements: NDArray[Any]) -> NDArray[Any]:
            shape = len(self._times), len(elements)
            return recorded.reshape(shape) if recorded.size == prod(shape) else recorded

        reports, quality = self._reports, self._quality
        nodes, links = reports.nodes, reports.links
        return State(
            self._elements,
            nodes,
            links,
            head=rows(reports.head, nodes),
            demand=rows(reports.demand, nodes),
            flow=rows(reports.flow, links),
            state=rows(reports.state, links),
            quality=quality.nodes if quality else None,
            link_quality=quality.links if quality else None,
        )

    def _series(self, name: str) -> pd.DataFrame:
        selection, elements = self._selection, self._elements
        if name not in selection.quantities:
            raise InpnetError(f'This run did not keep "{name}". Add it to `keep`.')
        of_nodes = RESULTS[name].of == "node"
        ids = elements.node_ids[selection.nodes] if of_nodes else elements.link_ids[selection.links]
        values = getattr(self._state, name)[:, : len(ids)]  # any more nodes were for the links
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
