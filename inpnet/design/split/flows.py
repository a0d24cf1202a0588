"""The search for the flows in a looped network at which a split-pipe design costs least.

A large pipe carries water more cheaply than two small ones, so cost has a local minimum near each
spanning tree. The search therefore moves from tree to tree, and iterates the flows from each.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from inpnet.design.requirements import Requirements
from inpnet.design.split.lp import Plan, Programme, SizeTable
from inpnet.errors import ConvergenceError
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.simulation.run import simulate_quietly

_MOST_REPEATS = 100  # draws of trees already tried, after which few others can be left


def search_flows(
    network: Network, table: SizeTable, requirements: Requirements, seed: int
) -> Iterator[Plan]:
    """Yield a plan from the flows in the largest pipes, then from trees near the best so far."""
    best = programme_for(network, table, requirements).iterate()
    yield best
    random, repeats = np.random.default_rng(seed), 0
    tried = {frozenset[int]()}
    while repeats < _MOST_REPEATS and best.flows.any():
        closers = _loop_closers(network, best.flows, random)
        repeats = repeats + 1 if closers in tried else 0
        if not repeats:
            tried.add(closers)
            with suppress(ConvergenceError):  # a first guess may be absurdly narrow
                plan = programme_for(network, table, requirements, closers).iterate()
                best = min(best, plan, key=Plan.rank)
                yield plan


def programme_for(
    network: Network,
    table: SizeTable,
    requirements: Requirements,
    narrow: frozenset[int] = frozenset(),
) -> Programme:
    """Start from a run with the smallest size in the `narrow` pipes and the largest elsewhere."""
    guess, rows = network.copy(), np.arange(len(network.pipes))
    size = np.where(np.isin(rows, list(narrow)), 0, -1)
    guess.pipes["diameter"] = table.diameter[rows, size]
    guess.pipes["roughness"] = table.roughness[rows, size]
    run = simulate_quietly(guess, int(requirements.times[-1]), keep=["head", "flow", "status"])
    return Programme(network, table, requirements, run)


def _loop_closers(network: Network, flows: Floats, random: np.random.Generator) -> frozenset[int]:
    """Return the pipes outside the tree that carries most, once one or two lose their flow."""
    carried = abs(flows).max(axis=0)
    odds = 1 / (carried + 0.1 * carried.max())
    carried[random.choice(len(odds), random.integers(1, 3), p=odds / odds.sum())] = -1
    fixed_head = [*network.reservoirs.index, *network.tanks.index]
    joined = DisjointSet([*network.junctions.index, *fixed_head])
    for links in network.pumps, network.valves:
        for start, end in zip(links["start"], links["end"], strict=True):
            joined.merge(start, end)
    for node in fixed_head:
        joined.merge(fixed_head[0], node)
    ends = network.pipes[["start", "end"]].to_numpy()
    return frozenset(k for k in np.argsort(-carried).tolist() if not joined.merge(*ends[k]))
