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
from inpnet.formats.out import OutFile
from inpnet.hydraulics.recorder import Reports
from inpnet.jit.structs import Floats
from inpnet.model.result_schema import RESULTS
from inpnet.results.elements import Elements, State
from inpnet.results.selection import Selection
from inpnet.results.setup import Setup
from inpnet.results.to_out import out_file_of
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
    """The results of an extended-period simulation, in SI units.

    `inpnet.simulate`, `Simulation.run` and `inpnet.read_results` return one. Do not make one
    yourself.

    `head`, `pressure`, `demand`, `leak`, `tank_level` and `quality` are DataFrames with a row for
    each report time [s] and a column for each node's ID. `flow`, `velocity`, `headloss`,
    `unit_headloss`, `status` and `link_quality` have a column for each link's ID. Asking for one
    that the run's `keep` left out raises `InpnetError`.

    `periods`, `warnings`, `water_balance` and `mass_balance` show whether to trust the run.
    `events` and `energy` tell what the pumps and valves did. `save` writes everything to a file.

    Attributes
    ----------
    demand_charge : float
        The model's demand charge rate times the peak power [kW] of all pumps together.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> results = inpnet.simulate(network, duration=2 * 3600)
    >>> results.pressure.round(2)["Town"].to_dict()
    {0: 33.57, 3600: 33.57, 7200: 33.57}
    >>> float(results.flow.loc[3600, "Main"].round(3))
    0.1
    >>> float(results.water_balance["demand"].round())
    720.0
    >>> results.warnings.empty
    True
    """

    _source = ""  # the name of the file that they were read from, if they were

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
        setup: Setup,
    ) -> None:
        self._elements, self._selection, self._reports = elements, selection, reports
        self._times = pd.Index(np.arange(times.start, times.stop, times.step), name="time")
        self._periods, self._events, self._warnings = periods, events, warnings
        self._volumes, self._energy, self._quality = volumes, energy, quality
        self.demand_charge, self._setup = demand_charge, setup
        # While these live, pandas copies a table on write, and so spares the recording behind it.
        self._originals: list[pd.DataFrame] = []

    @property
    def units(self) -> Units:
        """The units of the model's file. The tables are in SI units whatever these are.

        `units.flow` is the file's flow unit, such as "GPM".
        """
        return self._elements.units

    @property
    def datum(self) -> str | None:
        """The junction that heads are relative to, if the network has no reservoir or tank."""
        return self._elements.datum.node if self._elements.datum else None

    @cached_property
    def head(self) -> pd.DataFrame:
        """Head [m], by report time and node. NaN while a node is cut off."""
        return self._series("head")

    @cached_property
    def pressure(self) -> pd.DataFrame:
        """Head above the node's elevation [m], by report time and node."""
        return self._series("pressure")

    @cached_property
    def tank_level(self) -> pd.DataFrame:
        """Depth of water above a tank's floor [m], by report time and node. NaN for other nodes.

        It is there whenever `head` is, and is saved only if the run's `keep` names it.
        """
        return self._series("tank_level")

    @cached_property
    def demand(self) -> pd.DataFrame:
        """Flow out of the network [m³/s], by report time and node.

        At a junction it includes emitter flow and pipes' leakage, but not `leak`. At a tank or
        reservoir it is the net flow into it, so a source's is negative.
        """
        return self._series("demand")

    @cached_property
    def leak(self) -> pd.DataFrame | None:
        """Flow through the model's `leaks` [m³/s], by report time and node. None if it has none."""
        return self._series("leak") if self._elements.has_leaks else None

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
    def unit_headloss(self) -> pd.DataFrame:
        """Head lost per length of pipe [m/m], by report time and link. NaN for pumps and valves.

        It includes minor losses. Plots, commands and files give it per km, or per 1,000 ft. It is
        there whenever `headloss` is, and is saved only if the run's `keep` names it.
        """
        return self._series("unit_headloss")

    @cached_property
    def status(self) -> pd.DataFrame:
        """OPEN, CLOSED, or ACTIVE for a valve that holds its setting, by report time and link."""
        return self._series("status")

    @cached_property
    def quality(self) -> pd.DataFrame | None:
        """Quality in `quality_unit`, by report time and node. None if not simulated."""
        return None if self._quality is None else self._series("quality")

    @cached_property
    def link_quality(self) -> pd.DataFrame | None:
        """Mean quality in `quality_unit`, by report time and link. None if not simulated."""
        return None if self._quality is None else self._series("link_quality")

    @property
    def quality_name(self) -> str:
        """The quality simulated, such as "Chlorine", "Age" or "Trace of Lake". Empty if none."""
        return self._quality.name if self._quality else ""

    @property
    def quality_unit(self) -> str:
        """The file's unit of concentration, or "h" for age, or "%" for a trace."""
        return self._quality.unit if self._quality else ""

    @cached_property
    def mass_balance(self) -> "pd.Series[float] | None":
        """Masses over the run, in `quality_unit` × litres. None if no quality was simulated.

        The terms are `initial`, `inflow`, `outflow`, `reacted` (negative for a gain), `final` and
        `imbalance`, which is what the others leave unexplained.
        """
        return pd.Series(self._quality.balance, name="mass") if self._quality else None

    @cached_property
    def energy(self) -> pd.DataFrame:
        """The pumps' energy, with a row for each pump's ID.

        As in EPANET, means are over the time that a pump runs, and a steady state counts as one
        hour. Costs are in the currency of the model's prices.

        - `usage`: the share of the time that the pump runs [%].
        - `efficiency`: its mean efficiency [%].
        - `kwh`: the energy that it draws [kWh].
        - `kwh_per_m3`: its mean energy per volume pumped [kWh/m³].
        - `mean_kw`, `peak_kw`: the power that it draws [kW].
        - `cost`, `cost_per_day`: the cost of its energy, without `demand_charge`.
        """
        return self._energy()

    @cached_property
    def periods(self) -> pd.DataFrame:
        """The solver's convergence, with a row for each time [s] solved, whether reported or not.

        - `iterations`: how many it took.
        - `continuity_residual`: the largest imbalance at a junction, or flow past a bound [m³/s].
        - `headloss_residual`: the largest error in a link's law or a device's condition [m].
        - `converged`: False if the run went on without a solution, by UNBALANCED CONTINUE.
        """
        return pd.DataFrame(self._periods).set_index("time")

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each change of a link's status or setting.

        - `time`: when it changed [s].
        - `link`: its ID.
        - `status`: OPEN, CLOSED or ACTIVE, after the change.
        - `setting`: a pump's relative speed or a valve's setting in SI units, or NaN if none.
        - `cause`: the control, rule or hydraulic condition, in words.
        """
        return self._events()

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """A row for each element and kind of warning, earliest first.

        The columns are `kind` (such as "negative pressure" or "cut off"), `element` (an ID, or
        empty), `time` [s] at which it first applied, `periods` in which it did, and `message`.
        """
        return warning_table(self._warnings)

    @cached_property
    def water_balance(self) -> "pd.Series[float]":
        """Volumes [m³] over the run, or over one hour for a steady state.

        - In: `from_reservoirs` and `from_junctions` (negative demands).
        - Out: `demand`, `emitters`, `leakage`, `to_reservoirs`, `stored` (the tanks' net gain) and
          `spilled` (their overflow). `leakage` is that along pipes and through `leaks`.
        - `unserved`: demand that was not delivered, which is no part of the balance.
        - `imbalance`: all that came in, less all that went out.
        """
        return pd.Series(self._volumes, name="volume")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save all that was kept, in the units of the model's file.

        Parameters
        ----------
        path : str or os.PathLike
            A name that ends in .xlsx, .json, .parquet or .out (EPANET's binary results), or a
            folder for CSV files. Files of the same name are replaced.

        Raises
        ------
        InpnetError
            If the suffix is unknown, the format's library is not installed, the results are too
            large for a workbook, or the file cannot be written.

        Warns
        -----
        InpnetWarning
            If the folder also holds result files that are not from this run, or if an .out file
            has gaps for what was not kept, or shortens an ID.
        """
        from inpnet.results.export import write_results

        if not isinstance(path, str | os.PathLike):
            raise InpnetError(f"Expected the path of a file, not {type(path).__name__}.")
        write_results(self, Path(path))

    @property
    def _duration(self) -> int:
        return int(self.periods.index[-1])

    def _as_out(self) -> OutFile:
        return out_file_of(self)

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
            leak=rows(reports.leak, nodes),
            flow=rows(reports.flow, links),
            state=rows(reports.state, links),
            quality=quality.nodes if quality else None,
            link_quality=quality.links if quality else None,
        )

    def _values(self, name: str) -> NDArray[Any]:
        kept = self._selection.nodes if RESULTS[name].of == "node" else self._selection.links
        values: NDArray[Any] = getattr(self._state, name)
        return values[:, : len(kept)]  # any more nodes were for the links

    def _series(self, name: str) -> pd.DataFrame:
        selection, elements = self._selection, self._elements
        if not selection.holds(name):
            raise InpnetError(f'This run did not keep "{name}". Add it to `keep`.')
        of_nodes = RESULTS[name].of == "node"
        ids = elements.node_ids[selection.nodes] if of_nodes else elements.link_ids[selection.links]
        values = self._values(name)
        table = pd.DataFrame(values, self._times, ids, dtype=values.dtype, copy=False)
        self._originals.append(table)
        return table.copy(deep=False)

    def _repr_html_(self) -> str:
        from inpnet.results.display import results_html

        return results_html(self)

    def __repr__(self) -> str:
        times, selection = self._times, self._selection
        span = f" to {clock(times[-1])}" if len(times) else ""
        return (
            f"<Results: {len(times)} report times{span}, {len(selection.nodes)} nodes, "
            f"{len(selection.links)} links, {len(self.warnings)} warnings>"
        )
