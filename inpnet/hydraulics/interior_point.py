"""A primal-dual interior-point solution of the conditions in `conditions`, with no states at all.

Each condition is a pair of quantities, both ≥ 0, whose product is 0:

    Q − least  and  ν          most − Q  and  ω          λ  and  ν − overshoot (PRVs and PSVs)

with ΔH = h(Q) + λ − ν + ω on every branch, so that λ is the head that a valve throttles away.
Newton's method follows the path on which every product is μ, down to μ ≈ 0. A flow rises with the
head before it and falls with the head after it, so each step's matrix is an M-matrix.

Two additions make sure that the path exists. Each junction draws a trickle that vanishes with μ,
so a zone where nothing flows takes the lowest head that it can. And relief branches hold all heads
within ±RELIEF_HEAD, so a zone that water cannot reach sinks to that limit.
"""

from dataclasses import dataclass
from math import inf, sqrt

import numpy as np

from inpnet.hydraulics.conditions import flow_bounds, is_ordered_shut, regulates
from inpnet.hydraulics.control_valves import target_head
from inpnet.hydraulics.laws import STALL_HEAD
from inpnet.hydraulics.losses import branch_loss
from inpnet.hydraulics.lu import new_equations, solve_heads
from inpnet.hydraulics.system import DEMAND, FCV, PRV, System
from inpnet.jit.decorators import entry
from inpnet.jit.structs import Flags, Floats, Ints

RELIEF_HEAD = 3 * STALL_HEAD  # m: deeper than a constant-power pump can draw from
_TRICKLE = 1e-6  # m²/s. A junction draws √(this · μ).
_LAST_MU = 1e-18  # m · m³/s
_TYPICAL_FLOW = 0.01
_LEAST_SLOPE = 1e-5  # s/m², lest rounding in the heads swamp the smallest flows
_MOST_ITERATIONS = 300
_PATIENCE = 12  # steps at one μ


@dataclass(frozen=True)
class PathEnd:
    """Heads by node. The rest are by branch, with no flow in those that cannot carry any."""

    head: Floats
    flow: Floats
    at_least: Flags
    at_most: Flags
    throttles: Flags
    iterations: int


def follow_path(system: System, pace: float) -> PathEnd:
    """Solve a period that has been set up, multiplying μ by `pace` at each stage."""
    path, mu, iterations, tries = _Path(system), _TYPICAL_FLOW * RELIEF_HEAD, 0, 0
    with np.errstate(all="ignore"):  # a path that overflows fails the test of its end
        while mu >= _LAST_MU * pace and iterations < _MOST_ITERATIONS:
            iterations, tries = iterations + 1, tries + 1
            # A kink in a curve can trap full steps in a cycle, which a shorter step breaks.
            longest = 0.4 if tries > _PATIENCE and tries % 3 == 0 else 1.0
            if path.step(max(mu, _LAST_MU), longest):
                mu, tries = mu * pace, 0
    return path.end(iterations)


class _Path:
    """The real branches come first, then the reliefs. Pairs are rows of `slack` and `dual`."""

    def __init__(self, system: System) -> None:
        nodes, branches, self.system = system.nodes, system.branches, system
        self.size = size = nodes.junction_count
        least, most = _bounds(system)
        self.real = real = np.flatnonzero(least < most)
        self.demand = fixed_demands(system)
        # Water may come from the datum to any junction, and go to it from those with an inflow.
        junctions, sources = np.arange(size), np.flatnonzero(self.demand < 0)
        datum, reliefs = nodes.count, size + len(sources)
        self.start = np.concatenate([branches.start[real], np.full(size, datum), sources])
        self.end_ = np.concatenate([branches.end[real], junctions, np.full(len(sources), datum)])
        self.equations = new_equations(system.factor, real, self.start, self.end_)
        least = np.append(least[real], np.zeros(reliefs))
        most = np.append(most[real], np.full(reliefs, inf))

        # A valve's overshoot is at_end · H_end − at_start · H_start − offset.
        self.at_start, self.at_end, self.offset = np.zeros((3, len(least)))
        for k in branches.control_valves:
            if k in real and branches.kind[k] != FCV and regulates(system, k):
                row, is_prv = np.searchsorted(real, k), branches.kind[k] == PRV
                (self.at_end if is_prv else self.at_start)[row] = 1.0
                self.offset[row] = target_head(system, k) * (1 if is_prv else -1)
        self.is_pair = np.array([least > -inf, most < inf, self.at_start + self.at_end > 0])

        self.head = nodes.head.copy()
        self.head[:size] = nodes.head[size:datum].mean()
        guess = np.where(branches.first_flow[real] > 0, branches.first_flow[real], _TYPICAL_FLOW)
        margin = np.minimum((most - least) / 2, _TYPICAL_FLOW)
        guess = np.append(np.minimum(guess, 100 * _TYPICAL_FLOW), np.zeros(reliefs))
        self.flow = np.clip(guess, least + margin, most - margin)
        # λ is scaled to a flow, so that all three pairs have the same units.
        slack = [self.flow - least, most - self.flow, np.full(len(least), _TYPICAL_FLOW)]
        self.slack = np.where(self.is_pair, slack, 1.0)
        self.dual = self.is_pair * _TYPICAL_FLOW * RELIEF_HEAD / self.slack

    def step(self, mu: float, longest: float = 1.0) -> bool:
        """Take a Newton step towards the path, and say if it was near enough to lower μ."""
        loss, slope = np.full(len(self.flow), RELIEF_HEAD), np.zeros(len(self.flow))
        _evaluate_laws(self.system, self.real, self.flow, loss, slope)
        up, down, (nu, omega, room) = self.head[self.start], self.head[self.end_], self.dual
        scale = self.is_pair[2] * RELIEF_HEAD / _TYPICAL_FLOW
        law = loss - (up - down) + scale * self.slack[2] - nu + omega
        gap = (nu - (self.at_end * down - self.at_start * up - self.offset) - room) * self.is_pair[
            2
        ]

        # Each pair's equation gives the change in one of its members from that in the other.
        shortfall = self.is_pair * (mu - self.slack * self.dual)
        pull, stiffness = shortfall[:2] / self.slack[:2], self.dual[:2] / self.slack[:2]
        room = np.where(self.is_pair[2], room, 1.0)
        ease, give = scale * shortfall[2] / room, scale * self.slack[2] / room
        resistance = np.maximum(slope + (1 + give) * stiffness[0] + stiffness[1], _LEAST_SLOPE)
        free = -(law + ease - give * (gap + pull[0]) - pull[0] + pull[1]) / resistance
        by_start = (1 + give * self.at_start) / resistance
        by_end = (1 + give * self.at_end) / resistance

        head = self._head_changes(self.flow + free, by_start, by_end, sqrt(_TRICKLE * mu))
        up, down = head[self.start], head[self.end_]
        flow = free + by_start * up - by_end * down
        nu, omega = pull[0] - stiffness[0] * flow, pull[1] + stiffness[1] * flow
        opening = (gap + nu - self.at_end * down + self.at_start * up) * self.is_pair[2]
        throttling = (shortfall[2] - self.slack[2] * opening) / room
        # Where the room is all but 0 that quotient is noise, so start from the law instead.
        is_active = self.is_pair[2] & (give > 1)
        by_law = (up - down - law - slope * flow + nu - omega) / np.where(is_active, scale, 1.0)
        throttling = np.where(is_active, by_law, throttling)
        opening = np.where(is_active, (shortfall[2] - room * by_law) / self.slack[2], opening)
        slack = self.is_pair * [flow, -flow, throttling]
        dual = np.array([nu, omega, opening])

        length = min(longest, _longest(self.slack, slack), _longest(self.dual, dual))
        self.head += length * head
        self.flow += length * flow
        self.slack += length * slack
        self.dual += length * dual
        is_central = (np.abs(self.slack * self.dual - mu)[self.is_pair] < mu / 2).all()
        return bool(length == 1 and is_central and np.abs(law).max() < sqrt(mu / _TRICKLE))

    def _head_changes(self, flow: Floats, by_start: Floats, by_end: Floats, drawn: float) -> Floats:
        """Solve continuity, given each flow at the present heads and how it varies with them."""
        start, end, size, count = self.start, self.end_, self.size, len(self.head)
        surplus = (np.bincount(end, flow, count) - np.bincount(start, flow, count)).astype(float)
        surplus[:size] -= self.demand + drawn
        self.equations.by_start[:], self.equations.by_end[:] = by_start, by_end
        return solve_heads(self.equations, surplus)

    def end(self, iterations: int) -> PathEnd:
        count, real = self.system.branches.count, self.real
        flow, (at_least, at_most, throttles) = np.zeros(count), np.ones((3, count), bool)
        flow[real] = self.flow[: len(real)]
        # A link that carries only the trickle has slack / dual ≈ _TRICKLE, and is open.
        at_least[real], at_most[real] = (self.slack < self.dual * _TRICKLE / 100)[:2, : len(real)]
        throttles[real] = (self.slack[2] / _TYPICAL_FLOW > self.dual[2] / RELIEF_HEAD)[: len(real)]
        throttles[real] &= self.is_pair[2, : len(real)]
        return PathEnd(self.head, flow, at_least, at_most, throttles, iterations)


def fixed_demands(system: System) -> Floats:
    """Return what each junction draws whatever its pressure, as if none were cut off."""
    outlets, branches = system.outlets, system.branches
    demand = system.nodes.requested[: system.nodes.junction_count].copy()
    by_pressure = (outlets.purpose == DEMAND) & (outlets.most > 0)
    demand[branches.start[branches.first_outlet :][by_pressure]] = 0.0
    return demand


def free_links(system: System) -> list[int]:
    """List the switchable links whose states the hydraulics decide."""
    switchable = system.graph.switchable[: system.graph.switchable_count].tolist()
    return [k for k in switchable if not is_ordered_shut(system, k)]


def _bounds(system: System) -> tuple[Floats, Floats]:
    links, graph = system.branches.first_outlet, system.graph
    least = np.append(np.full(links, -inf), system.outlets.least)
    most = np.append(np.full(links, inf), system.outlets.most)
    switchable = graph.switchable[: graph.switchable_count]
    least[switchable] = most[switchable] = 0.0
    for k in free_links(system):
        least[k], most[k] = flow_bounds(system, k)
    return least, most


def _longest(value: Floats, change: Floats) -> float:
    """Return the longest step, up to 1, that leaves every value well above 0."""
    falls = change < 0
    return float(np.min(-0.99 * value[falls] / change[falls], initial=1.0))


@entry
def _evaluate_laws(system: System, which: Ints, flow: Floats, loss: Floats, slope: Floats) -> None:
    for row in range(len(which)):
        loss[row], slope[row] = branch_loss(system, which[row], flow[row])
