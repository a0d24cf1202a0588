"""Sharing the head of a branched network among its pipes at least cost.

A pipe's cost falls as its loss h rises, as h^(−α/n). That is convex, and each loss is a
difference of two heads, so the cheapest heads are unique and Newton's method finds them.
"""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from inpnet.design.economic.friction import Reaches
from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats, Ints

_REFITS = 30
_SETTLED = 1e-7  # the share of the cost that a refit must change to be worth another
_STEPS = 500
_GAP = 1e-11  # the share of the cost that the barrier may leave unsaved


class Tree(NamedTuple):
    """Pipes that run downhill from `upper` to `lower`, and the heads that nodes must have."""

    upper: Ints
    lower: Ints
    fixed: Floats  # NaN at a free node
    least: Floats  # -inf where there is no minimum


def head_range(tree: Tree) -> tuple[Floats, Floats]:
    """Return the head that each node must exceed, and the most that can reach it."""
    floor = np.where(np.isnan(tree.fixed), tree.least, tree.fixed)
    ceiling = np.full(len(floor), np.inf)
    pipes = _downhill(tree)
    for upper, lower in pipes:
        above = ceiling[upper] if np.isnan(tree.fixed[upper]) else tree.fixed[upper]
        ceiling[lower] = min(ceiling[lower], above)
    for upper, lower in reversed(pipes):
        if np.isnan(tree.fixed[upper]):
            floor[upper] = max(floor[upper], floor[lower])
    return floor, ceiling


def cheapest_diameters(tree: Tree, reaches: Reaches, cost_exponent: float) -> Floats:
    """Return the diameters of least Σ D^α L. The tree's `head_range` must be finite and open.

    Darcy-Weisbach and minor losses are not powers of D, so the power is refitted until it settles.
    """
    head = start = _feasible_heads(tree)
    power, last_cost = np.zeros(len(tree.upper)), np.inf
    for refit in range(_REFITS + 1):
        loss = head[tree.upper] - head[tree.lower]
        diameter = reaches.diameter(loss)
        fitted = cost_exponent / reaches.steepness(diameter)
        cost = diameter**cost_exponent * reaches.length
        settled = abs(cost.sum() - last_cost) < _SETTLED * cost.sum()
        if settled or refit == _REFITS or np.allclose(fitted, power, rtol=1e-7, atol=0):
            break
        # Half steps settle a pipe that hops between laminar and turbulent flow.
        power = fitted if refit < 5 else (fitted + power) / 2
        head = _cheapest_heads(tree, start, cost * loss**power, power)
        last_cost = cost.sum()
    return diameter


def _downhill(tree: Tree) -> list[tuple[int, int]]:
    """List the pipes so that each follows all that feed it."""
    pipes = list(zip(tree.upper.tolist(), tree.lower.tolist(), strict=True))
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for upper, lower in pipes:
        sorter.add(lower, upper)
    rank = {node: place for place, node in enumerate(sorter.static_order())}
    return sorted(pipes, key=lambda pipe: rank[pipe[0]])


def _feasible_heads(tree: Tree) -> Floats:
    """Spend the spare head evenly on the longest run of pipes below each node."""
    floor, _ = head_range(tree)
    pipes, free = _downhill(tree), np.isnan(tree.fixed)
    below = np.zeros(len(floor))
    for upper, lower in reversed(pipes):
        below[upper] = max(below[upper], below[lower] + 1)
    head = np.where(free, np.inf, tree.fixed)
    for upper, lower in pipes:
        if free[lower]:
            share = (head[upper] - floor[lower]) / (below[lower] + 2)
            head[lower] = min(head[lower], head[upper] - share)
    return head


def _cheapest_heads(tree: Tree, start: Floats, weight: Floats, power: Floats) -> Floats:
    """Minimise Σ weight / h^power above the least heads, by a primal-dual interior-point method.

    Each step solves one system shaped like the tree, so its cost is linear in the pipes.
    """
    head, free = start.copy(), np.flatnonzero(np.isnan(tree.fixed))
    if not len(free):
        return head
    nodes = sparse.eye_array(len(head), format="csr")
    incidence = (nodes[tree.upper] - nodes[tree.lower])[:, free]
    loss = head[tree.upper] - head[tree.lower]
    slack = (head - np.maximum(tree.least, head.min() - 1e3))[free]
    barrier = float(np.mean(weight / loss**power))
    price = barrier / slack
    for _ in range(_STEPS):
        cost = weight / loss**power
        saving = power * cost / loss  # for each further metre of loss
        curvature = incidence.T @ sparse.diags_array((power + 1) * saving / loss) @ incidence
        system = (curvature + sparse.diags_array(price / slack)).tocsc()
        rise = spsolve(system, incidence.T @ saving + barrier / slack)
        extra_loss = incidence @ rise
        extra_price = (barrier - price * rise) / slack - price
        step = min(_step(loss, extra_loss, 0.5), _step(slack, rise, 0.99))
        head[free] += step * rise
        loss, slack = loss + step * extra_loss, slack + step * rise
        price = price + _step(price, extra_price, 0.99) * extra_price
        change, last_barrier = np.abs(extra_loss / loss).max(), _GAP * cost.mean()
        if barrier <= 2 * last_barrier and change < 1e-7:
            return head
        if step > 0.5 and change < 0.5:
            barrier = max(0.2 * min(barrier, np.mean(price * slack)), last_barrier)
    raise InpnetError("The least-cost heads were not found. Look for a pipe with almost no flow.")


def _step(value: Floats, change: Floats, share: float) -> float:
    """Return the longest step, up to 1, that takes no more than `share` of any value."""
    return share / max(share, float(np.max(-change / value)))
