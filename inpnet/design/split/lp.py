"""The linear programme of split-pipe design (Alperovits and Shamir 1977).

Once flows are known, a pipe's loss and cost are both linear in the share w of its length that each
size takes. With H the heads and s a link's slope dh/dQ:

    minimise    Σ cost·w + penalty·Σ|e|
    subject to  H(start) − H(end) = Σ loss·w + s·ΔQ + e   in each open link at each time
                Σ w = 1 in each pipe,   ΣΔQ = 0 at each junction and tank,   limits on H

The errors e keep the programme solvable when the limits cannot be met. The changes of flow ΔQ are
0, except when asking which way the flows in loops should move.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

from inpnet.design.catalogue import Catalogue
from inpnet.design.requirements import Requirements
from inpnet.errors import InpnetError
from inpnet.hydraulics import laws
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.results.results import Results

_MOST_STEPS = 60
_PENALTIES = (0.1, 10.0, 1000.0)  # for a metre of error, as shares of the dearest design's cost
_NO_ERROR = 1e-6  # m


class SizeTable:
    """Arrays of pipe by size. A pipe that is not to be sized has its own size in every column."""

    def __init__(self, network: Network, catalogue: Catalogue, sized: NDArray[np.intp]) -> None:
        def column(name: str) -> Floats:
            return np.tile(network.pipes[name].to_numpy(float)[:, None], len(catalogue))

        self._options = network.options
        length, diameter, roughness = column("length"), column("diameter"), column("roughness")
        diameter[sized] = catalogue.diameter
        given = ~np.isnan(catalogue.roughness)
        roughness[sized] = np.where(given, catalogue.roughness, roughness[sized])
        self.diameter, self.roughness = diameter, roughness
        self.cost = np.zeros_like(length)
        self.cost[sized] = length[sized] * catalogue.cost

        sizes = np.nan_to_num([length, diameter, roughness], nan=1.0)  # K and n need no sizes
        others = map(column, ("minor_loss", "resistance", "exponent"))
        self._pipes = np.column_stack([values.ravel() for values in (*sizes, *others)])

    def losses(self, flows: Floats) -> tuple[Floats, Floats]:
        """Return h and dh/dQ by time, pipe and size, for flows by time and pipe."""
        flow = np.repeat(flows[:, :, None], self.cost.shape[1], axis=2)
        options = self._options
        law = options.headloss, options.viscosity, options.friction == "COLEBROOK"
        loss, slope = laws.pipe_losses(flow.ravel(), self._pipes, *law)
        return loss.reshape(flow.shape), slope.reshape(flow.shape)


@dataclass(frozen=True)
class Plan:
    shares: Floats  # by pipe and size
    flows: Floats  # by time and pipe
    merit: float  # cost and penalty, as a share of the dearest design's cost
    error: float  # m

    def rank(self) -> tuple[bool, float]:
        return self.error >= _NO_ERROR, self.merit


class Programme:
    """Pumps, valves and tanks keep the flows that they have in the `reference` run."""

    def __init__(
        self, network: Network, table: SizeTable, requirements: Requirements, reference: Results
    ) -> None:
        times, nodes = requirements.times, reference.head.columns
        pipes = network.pipes
        links = pd.concat([t[["start", "end"]] for t in (pipes, network.pumps, network.valves)])
        self._table, self._max_velocity = table, requirements.max_velocity
        self.flows = reference.flow.loc[times, pipes.index].to_numpy(float)
        identity = sparse.eye_array(len(nodes), format="csr")
        ends = [identity[nodes.get_indexer(pd.Index(links[n]))] for n in links]
        incidence = ends[0] - ends[1]
        each_time = sparse.eye_array(len(times))
        self._drops = sparse.kron(each_time, incidence, format="csr")
        self.balanced = nodes[~nodes.isin(network.reservoirs.index)]
        outflows = incidence[: len(pipes)].T.tocsr()[nodes.get_indexer(self.balanced)]
        self.continuity = sparse.kron(each_time, outflows, format="csr")

        head = reference.head.loc[times].to_numpy(float)
        drop = (incidence @ head.T).T
        status = reference.status.loc[times, links.index].to_numpy()
        self._open = (status != "CLOSED") & ~np.isnan(drop)
        control_valves = network.valves.index[network.valves["kind"].isin(["PRV", "PSV", "FCV"])]
        # An active control valve burns whatever head is left over.
        self._throttles = (status == "ACTIVE") & links.index.isin(control_valves)
        self._fixed_drop = np.where(self._throttles, 0, np.nan_to_num(drop))
        self._fixed_drop[:, : len(pipes)] = 0

        held = np.tile(~nodes.isin(network.junctions.index), (len(times), 1))
        for kind, side in ("PRV", "end"), ("PSV", "start"):
            valves = network.valves[network.valves["kind"] == kind]
            active = self._throttles[:, links.index.get_indexer(valves.index)]
            held[:, nodes.get_indexer(pd.Index(valves[side]))] |= active
        ground = network.junctions["elevation"]
        limits = requirements.min_pressure, requirements.max_pressure
        self._head_bounds = [
            np.where(held, head, (ground + limit).reindex(nodes).to_numpy()).ravel()
            for limit in limits
        ]

    def at(self, flows: Floats) -> Plan:
        """Return the least-cost plan at these flows."""
        return self._solve(flows, _PENALTIES[-1])

    def iterate(self) -> Plan:
        """Move the flows in loops downhill in cost, by linear steps within a trust region."""
        flows = self.flows
        for penalty in _PENALTIES:
            plan, reach = self._solve(flows, penalty), 0.1 * abs(flows).max()
            for _ in range(_MOST_STEPS):
                step = self._solve(plan.flows, penalty, plan.shares, reach)
                promised = plan.merit - step.merit
                if promised <= 1e-8 * plan.merit:
                    break
                candidate = self._solve(step.flows, penalty)
                gained = (plan.merit - candidate.merit) / promised
                plan = candidate if gained > 0 else plan
                reach *= 2 if gained > 0.75 else 1 if gained > 0.25 else 0.3
            if plan.error < _NO_ERROR:
                break
            flows = plan.flows
        return plan

    def _solve(
        self, flows: Floats, penalty: float, shares: Floats | None = None, reach: float = 0.0
    ) -> Plan:
        """The unknowns are w, ΔQ, H, and the positive and negative parts of e."""
        cost, errors = self._table.cost, int(self._open.sum())
        matrix, right = self._equations(flows, shares)
        least, most = self._head_bounds
        capacity = self._max_velocity[:, None] * np.pi / 4 * self._table.diameter**2
        capacity = np.where(np.isnan(capacity), np.inf, capacity)
        allowed = capacity >= abs(flows).max(axis=0)[:, None] * (1 - 1e-9)
        allowed[:, -1] = True
        reaches = reach * self._open[:, : len(cost)]
        back, forth = (np.clip(s * capacity[:, -1] - flows, -reaches, reaches) for s in (-1, 1))
        lower = [np.zeros(cost.size), back.ravel(), least, np.zeros(2 * errors)]
        upper = [allowed.ravel(), forth.ravel(), most, np.full(2 * errors, np.inf)]
        scale = cost.max(axis=1).sum() or 1.0
        prices = [
            cost.ravel() / scale,
            np.zeros(flows.size + least.size),
            penalty * ~self._throttles[self._open],
            np.full(errors, penalty),
        ]
        bounds = np.column_stack([np.concatenate(lower), np.concatenate(upper)])
        # HiGHS's tolerances are absolute, so prices are scaled up to stay well above them.
        problem = partial(
            linprog, 1e4 * np.concatenate(prices), A_eq=matrix, b_eq=right, bounds=bounds
        )
        solution = problem()
        if not solution.success:  # losses span many orders of magnitude, which can defeat presolve
            solution = problem(options={"presolve": False})
        if not solution.success:
            raise InpnetError(f"The split-pipe programme has no solution: {solution.message}")
        found, change, _, over, under = np.split(
            solution.x, np.cumsum([cost.size, flows.size, least.size, errors])
        )
        error = over[~self._throttles[self._open]].sum() + under.sum()
        moved = flows + change.reshape(flows.shape)
        return Plan(found.reshape(cost.shape), moved, solution.fun / 1e4, error)

    def _equations(self, flows: Floats, shares: Floats | None) -> tuple[sparse.sparray, Floats]:
        loss, slope = self._table.losses(flows)
        (times, pipes, sizes), links = loss.shape, self._open.shape[1]
        time, pipe, size = np.indices(loss.shape).reshape(3, -1)
        row, is_open = time * links + pipe, self._open.ravel()
        by_share = sparse.csr_array(
            (-loss.ravel(), (row, pipe * sizes + size)), (times * links, pipes * sizes)
        )
        slopes = (slope * (0 if shares is None else shares)).ravel()
        by_flow = sparse.csr_array(
            (-slopes, (row, time * pipes + pipe)), (times * links, flows.size)
        )
        error = sparse.eye_array(int(is_open.sum()))
        whole = sparse.kron(sparse.eye_array(pipes), np.ones((1, sizes)))
        matrix = sparse.block_array(
            [
                [by_share[is_open], by_flow[is_open], self._drops[is_open], -error, error],
                [whole, None, None, None, None],
                [None, self.continuity, None, None, None],
            ]
        )
        right = [self._fixed_drop[self._open], np.ones(pipes), np.zeros(self.continuity.shape[0])]
        return matrix, np.concatenate(right)
