"""The problem that a classical method solves: the network with its links' states held still.

What is left is a graph of branches that each obey a law h(Q), some nodes of fixed head, and a
demand at every other node. A regulated node is one more fixed head. An active valve, or an outlet
at its bound, is a known flow and so part of the demands.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from inpnet.classical.forest import Forest, carry_heads, least_resistant_forest, meet_demands
from inpnet.hydraulics.control_valves import holds_head, regulated_node, target_head
from inpnet.hydraulics.laws import STALL_HEAD
from inpnet.hydraulics.losses import branch_loss, evaluate_devices, evaluate_pipes, is_held
from inpnet.hydraulics.residuals import continuity_residual, obeys_laws
from inpnet.hydraulics.system import ACTIVE, CLOSED, OPEN, OUTLET, System
from inpnet.jit.decorators import entry
from inpnet.jit.structs import Flags, Floats, Indices

_CONTINUITY = 1e-9  # m³/s. Tighter than the final test, since a thin pipe turns it into head.
_IDLE_SHARE = 0.02  # a branch is ranked as if it carried at least this much of its first flow


class Problem:
    def __init__(self, system: System) -> None:
        self.system = system
        self._pose()
        # If only held outlets tie a zone to any head, let go those that can take up its surplus.
        self._swing = np.zeros(len(self.free))
        branches = system.branches
        while (stranded := self._first_stranded_zone()) is not None:
            inward = stranded[branches.end].astype(int) - stranded[branches.start]
            surplus = inward @ branches.flow - system.nodes.demand[stranded].sum()
            outlets = stranded[branches.start] & (branches.kind == OUTLET) & branches.live
            able = outlets & (branches.state == (CLOSED if surplus > 0 else ACTIVE))
            if not outlets.any():
                break
            if not able.any() and abs(surplus) > system.tolerances.continuity:
                self._swing[stranded] = np.sign(surplus) * 2 * STALL_HEAD
            branches.state[able if able.any() else outlets] = OPEN
            self._pose()

    def swing_stranded_heads(self) -> None:
        """Where no outlet could, heads would rise or sink without limit. A review must see that."""
        self.system.nodes.head[:] += self._swing

    def _first_stranded_zone(self) -> Flags | None:
        stranded = self.free.copy()
        stranded[self.forest.order] = False
        if not stranded.any():
            return None
        branches, size = self.system.branches, len(stranded)
        ends = branches.start[self.branches], branches.end[self.branches]
        graph = csr_array((np.ones(len(self.branches)), ends), shape=(size, size))
        zone = connected_components(graph, directed=False)[1]
        return zone == zone[stranded.argmax()]

    def _pose(self) -> None:
        nodes, branches = self.system.nodes, self.system.branches
        self.free = ~nodes.cut_off
        self.free[nodes.junction_count :] = False
        self.resistance = np.full(branches.count, np.inf)
        self.demand = nodes.demand.copy()
        _set_aside_held_branches(self.system, self.free, self.resistance, self.demand)
        self.branches = np.flatnonzero(self.resistance < np.inf).astype(np.uint32)
        self.forest = least_resistant_forest(branches, self.branches, self.resistance, self.free)
        fixed_head = np.where(self.free, 0.0, nodes.head)
        self.fixed_drop: Floats = fixed_head[branches.start] - fixed_head[branches.end]

    @cached_property
    def free_nodes(self) -> Indices:
        return np.flatnonzero(self.free).astype(np.uint32)

    @cached_property
    def incidence(self) -> csr_array:
        """Free node × branch: +1 where the branch's flow enters, −1 where it leaves."""
        branches, count = self.system.branches, len(self.branches)
        nodes = np.append(branches.start[self.branches], branches.end[self.branches])
        entries = np.repeat([-1.0, 1.0], count), (nodes, np.tile(np.arange(count), 2))
        return csr_array(entries, shape=(len(self.free), count))[self.free_nodes]

    @property
    def flow(self) -> Floats:
        return self.system.branches.flow[self.branches]

    @flow.setter
    def flow(self, flow: Floats) -> None:
        self.system.branches.flow[self.branches] = flow

    def losses(self) -> tuple[Floats, Floats]:
        """Return each branch's loss and slope at its present flow."""
        _evaluate(self.system)
        branches = self.system.branches
        return branches.loss[self.branches], 1 / branches.conductance[self.branches]

    def imbalance(self, flow: Floats) -> Floats:
        """Return each free node's inflow, less its outflow and demand."""
        return self.incidence @ flow - self.demand[self.free_nodes]

    def meet_demands(self) -> None:
        """Make the flows satisfy continuity, changing only the forest's."""
        meet_demands(self.system, self.forest, self.demand)

    def carry_heads(self) -> None:
        """Set the heads that the present flows imply."""
        _follow_flows(self.system, self.forest)

    def is_solved(self) -> bool:
        """Apply the default solver's test of residuals to the free nodes and the laws."""
        return _is_solved(self.system, self.forest)


@entry
def _set_aside_held_branches(
    system: System, free: Flags, resistance: Floats, demand: Floats
) -> None:
    """Turn held branches into demands and fixed heads, and rank all other live ones."""
    branches = system.branches
    for k in range(branches.count):
        if not branches.live[k]:
            continue
        flow = branches.flow[k]
        if not is_held(system, k):
            typical = branches.first_flow[k] if branches.first_flow[k] < np.inf else flow
            resistance[k] = branch_loss(system, k, max(abs(flow), _IDLE_SHARE * typical))[1]
            continue
        demand[branches.start[k]] += flow
        demand[branches.end[k]] -= flow
        if holds_head(system, k):
            node = regulated_node(system, k)
            free[node], system.nodes.head[node] = False, target_head(system, k)


@entry
def _evaluate(system: System) -> None:
    evaluate_pipes(system)
    evaluate_devices(system)


@entry
def _follow_flows(system: System, forest: Forest) -> None:
    _evaluate(system)
    carry_heads(system, forest)
    evaluate_devices(system)  # a held branch's loss is whatever its heads now differ by


@entry
def _is_solved(system: System, forest: Forest) -> bool:
    nodes = system.nodes
    continuity_residual(system)
    for i in forest.order:
        if not abs(nodes.inflow[i] - nodes.demand[i]) <= _CONTINUITY:
            return False
    _follow_flows(system, forest)
    return obeys_laws(system)
