"""A run's results as arrays in the network's order, and the way its water goes at one time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array, identity
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.sparse.linalg import spsolve

from inpnet.errors import InpnetError
from inpnet.jit.structs import Flags, Floats
from inpnet.model.arguments import require_number
from inpnet.model.arrays import Columns
from inpnet.model.network import Network, require_network
from inpnet.model.result_schema import RESULTS
from inpnet.model.validation import validate
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.units import clock

Numbers = NDArray[np.intp]
REGULATORS = "PRV", "PSV", "PBV", "FCV"
_STILL = 1e-8  # m³/s: a smaller flow is the solver's noise, and has no direction


def customers_of(columns: Columns) -> Flags:
    """Flag the junctions with a positive base demand. A negative one is a well or an import."""
    draws = columns("junctions", "demand") > 0
    draws[
        columns.positions("extra_demands", "junction")[columns("extra_demands", "demand") > 0]
    ] = True
    return draws


class SolvedNetwork:
    """A network, with the results of a run or of one period."""

    def __init__(self, network: Network, results: Results | Solution) -> None:
        columns = validate(require_network(network))
        if not isinstance(results, Results | Solution):
            given = type(results).__name__
            raise InpnetError(
                f"Expected what inpnet.simulate or inpnet.solve returns, not {given}."
            )
        self.network, self.results, self.columns = network, results, columns
        self.nodes, self.links = columns.nodes, columns.links
        self.start, self.end = columns.link_ends("start"), columns.link_ends("end")
        counts = len(network.junctions), len(network.reservoirs), len(network.tanks)
        self.node_kind = np.repeat(["junction", "reservoir", "tank"], counts)
        self.is_store = self.node_kind != "junction"
        self.is_customer = np.zeros(len(self.nodes), bool)
        self.is_customer[: counts[0]] = customers_of(columns)
        pipes = np.where(columns("pipes", "status") == "CV", "check valve", "pipe")
        self.link_kind = np.array([*pipes, *["pump"] * len(network.pumps), *network.valves["kind"]])
        self.is_valve = np.arange(len(self.links)) >= len(pipes) + len(network.pumps)

    def history(self, name: str, ids: "pd.Index[Any] | None" = None) -> pd.DataFrame:
        """Return a result by time and ID: of these elements, or else of all."""
        results, of = self.results, RESULTS[name].of
        if isinstance(results, Solution):
            table = getattr(results, f"{of}s")[name].to_frame(results.time).T
        else:
            table = getattr(results, name)
        ids = getattr(self, f"{of}s") if ids is None else ids
        if len(missing := ids.difference(table.columns, sort=False)):
            raise InpnetError(
                f'These results have no {of} "{missing[0]}". '
                f"Give those of this model, from a run that kept every {of}."
            )
        if not len(table):
            raise InpnetError("These results have no report times. Check the model's report start.")
        return pd.DataFrame(table if table.columns.equals(ids) else table[ids])

    def report_time(self, time: float | None) -> int:
        """Check a time, which by default is the first."""
        times = self.history("head").index
        if time is not None and require_number(time, "time", "s") not in times:
            nearest = times[int(np.abs(times.to_numpy() - time).argmin())]
            raise InpnetError(
                f"There are no results at {time:.10g} s, which is not a report time. "
                f"The nearest are at {nearest} s ({clock(nearest)})."
            )
        return int(times[0] if time is None else time)

    def parts(self, joining: Flags) -> Numbers:
        """Number each node by the part of the network that these links join it to."""
        graph = self.graph(self.start[joining], self.end[joining], np.ones(joining.sum()))
        return np.asarray(connected_components(graph, directed=False)[1], np.intp)

    def graph(self, tails: Numbers, heads: Numbers, weights: Floats) -> csr_array:
        """Return a matrix by node and node, in which the weights of parallel links add."""
        places = tails.astype(np.int32), heads.astype(np.int32)
        return csr_array((weights, places), shape=(len(self.nodes),) * 2)


@dataclass(frozen=True)
class FlowField:
    """One time. Water mixes fully at junctions, and starts afresh at tanks and reservoirs."""

    solved: SolvedNetwork
    time: int
    head: Floats
    demand: Floats
    flow: Floats  # unsigned, from `upper` to `lower`
    upper: Numbers
    lower: Numbers
    status: NDArray[Any]

    @classmethod
    def at(cls, solved: SolvedNetwork, time: float | None) -> Self:
        time = solved.report_time(time)
        head, demand, flow, status = (
            solved.history(name).loc[time].to_numpy()
            for name in ("head", "demand", "flow", "status")
        )
        upper, lower = np.where(flow < 0, (solved.end, solved.start), (solved.start, solved.end))
        flow = np.where((np.abs(flow) > _STILL) & (status != "CLOSED"), np.abs(flow), 0.0)
        return cls(solved, time, head, demand, flow, upper, lower, status)

    @cached_property
    def is_closed(self) -> Flags:
        return np.asarray(self.status == "CLOSED")

    @cached_property
    def is_regulating(self) -> Flags:
        return np.asarray((self.status == "ACTIVE") & np.isin(self.solved.link_kind, REGULATORS))

    @cached_property
    def link_fraction(self) -> Floats:
        """What each link brings, as a fraction of all that enters its lower node."""
        return self.flow / self._inflow[self.lower]

    def upstream(self, node: int) -> tuple[Floats, Floats, Floats]:
        """Return the share of a node's water through each node and link, and from each source."""
        followed = ~self.solved.is_store[self.lower] | (self.lower == node)
        back = followed & (self.upper != node)
        through = self._spread(node, self.lower, self.upper, back)
        entering = np.where(self.solved.is_store, 1.0, self._injected / self._inflow)
        entering[node] *= ~self.solved.is_store[node]
        from_source = through * entering
        # Water that a pump sends round a loop is counted once, by where it first came from.
        from_source /= from_source.sum() or 1.0
        by_link = through[self.lower] * self.link_fraction * followed
        return through.clip(max=1), by_link.clip(max=1), from_source

    def downstream(self, node: int) -> tuple[Floats, Floats]:
        """Return the share of the water at each node, and in each link, that came by a node."""
        followed = (~self.solved.is_store[self.upper] | (self.upper == node)) & (self.flow > 0)
        share = self._spread(node, self.upper, self.lower, followed & (self.lower != node))
        return share.clip(max=1), share[self.upper].clip(max=1) * followed

    @cached_property
    def _injected(self) -> Floats:
        return np.where(~self.solved.is_store & (self.demand < -_STILL), -self.demand, 0.0)

    @cached_property
    def _inflow(self) -> Floats:
        """Infinite where nothing enters, so that every fraction of it is 0."""
        inflow = np.bincount(self.lower, self.flow, len(self.head)) + self._injected
        return np.where(inflow > 0, inflow, np.inf)

    def _spread(self, node: int, tails: Numbers, heads: Numbers, followed: Flags) -> Floats:
        """Carry a share of 1 from a node along links. Pumps can close loops, hence the solve."""
        followed = followed & (self.flow > 0)
        graph = self.solved.graph(tails[followed], heads[followed], self.link_fraction[followed])
        reached = breadth_first_order(graph, node, return_predecessors=False)
        # The slight decay keeps a loop that nothing enters from making the matrix singular.
        mixing = identity(len(reached)) - (1 - 1e-14) * graph[reached][:, reached].T
        share = np.zeros(len(self.head))
        share[reached] = spsolve(mixing.tocsc(), (reached == node).astype(float))
        return share
