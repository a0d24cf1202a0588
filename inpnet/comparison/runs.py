"""One side's solved periods, in the form that every kind of evidence reads."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from inpnet.comparison.tolerances import Reported
from inpnet.formats import out_layout
from inpnet.hydraulics.system import ACTIVE, CLOSED, OPEN, TANK_LIMIT
from inpnet.jit.structs import Codes, Flags, Floats, Ints
from inpnet.results.results import Results
from inpnet.simulation.engine import Engine

SINGLE_PRECISION = 1.2e-7


@dataclass(frozen=True)
class Run:
    """Arrays of period by element, in SI units."""

    node_ids: "pd.Index[Any]"
    link_ids: "pd.Index[Any]"
    times: Ints
    report_times: Ints
    report_rows: Ints  # the period that each report time shows
    elevation: Floats
    head: Floats
    demand: Floats
    flow: Floats
    state: Codes
    setting: Floats | None = None  # if None, nor do the states tell why a link is shut
    unbalanced: Flags | None = None  # by the program's own account
    has_every_period: bool = False  # or only those that were reported
    precision: float = 1e-12  # of a stored number, as a share of it
    accuracy: float = 0.0  # the share of all flow by which its last iteration may have moved
    sizes: dict[str, Floats] = field(default_factory=dict)  # of the links, where it states them

    def reported(self) -> Reported:
        def table(values: Any, ids: "pd.Index[Any]") -> pd.DataFrame:
            return pd.DataFrame(values[self.report_rows], self.report_times, ids)

        head, flow = table(self.head, self.node_ids), table(self.flow, self.link_ids)
        return Reported(
            head, head - self.elevation, flow, table(self.state, self.link_ids) <= CLOSED
        )

    def ordered_like(self, other: Self) -> Self:
        """Put the elements in the order of another run, with NaN for a node that only it has."""
        nodes = self.node_ids.get_indexer(other.node_ids)
        links = self.link_ids.get_indexer(other.link_ids)
        is_known = nodes >= 0
        return replace(
            self,
            node_ids=other.node_ids,
            link_ids=other.link_ids,
            elevation=np.where(is_known, self.elevation[nodes], np.nan),
            head=np.where(is_known, self.head[:, nodes], np.nan),
            demand=np.where(is_known, self.demand[:, nodes], 0.0),
            flow=self.flow[:, links],
            state=self.state[:, links],
            setting=None if self.setting is None else self.setting[:, links],
            sizes={name: values[links] for name, values in self.sizes.items()},
        )

    def row_at(self, time: int) -> int:
        """Return the period in force at a time."""
        return max(int(np.searchsorted(self.times, time, "right")) - 1, 0)

    @property
    def settings(self) -> Floats:
        assert self.setting is not None, "`with_known_orders` fills these in"
        return self.setting


def states_of(codes: Any, flow: Any) -> Codes:
    """Turn EPANET's states into ours. TANK_LIMIT stands for any closure that was not ordered."""
    shut = (codes <= out_layout.CLOSED) & (flow == 0)
    cases = [shut & (codes == out_layout.CLOSED), shut, codes == out_layout.ACTIVE]
    return np.select(cases, [CLOSED, TANK_LIMIT, ACTIVE], OPEN).astype(np.int8)


def own_run(engine: Engine, results: Results) -> Run:
    """Step through a fresh engine's periods. Those reported hold the very values of `results`."""
    system, elements = engine.system, engine.elements
    nodes, branches = system.nodes, system.branches
    node_count, link_count = nodes.count, branches.first_outlet
    periods = []
    while not system.clock.finished:
        engine.solve()
        head = np.where(nodes.cut_off[:node_count], np.nan, nodes.head[:node_count])
        of_links = (
            it[:link_count].copy() for it in (branches.flow, branches.state, branches.setting)
        )
        periods.append((system.clock.time, head, nodes.outflow[:node_count].copy(), *of_links))
        engine.advance()
    times, head, demand, flow, state, setting = map(np.array, zip(*periods, strict=True))
    report_times = results.head.index.to_numpy(int)
    rows = np.minimum(np.searchsorted(times, report_times), len(times) - 1)
    head[rows], demand[rows], flow[rows] = results.head, results.demand, results.flow
    return Run(
        elements.node_ids,
        elements.link_ids,
        times,
        report_times,
        rows,
        elements.elevation,
        head,
        demand,
        flow,
        state,
        setting,
        has_every_period=True,
    )
