"""The nodal method of balancing quantities (Cornish, 1939).

Guess the heads, and find the flows that they drive. Take each node in turn, and raise its head by

    ΔH = (ΣQ in − demand) / Σ|Q/(n·h)|

Nodes joined by a pipe with little loss hold each other back, and on real networks that makes the
method crawl. So after the first sweeps, the same correction is also made to whole groups of nodes:
those that hang from each branch of the least resistant spanning forest.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, eye_array

from inpnet.classical.choices import Choices
from inpnet.classical.drops import first_drops, follow_drop
from inpnet.classical.iterations import NodeStep
from inpnet.classical.problem import Problem
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Floats, Indices, Struct

_HAND_SWEEPS = 10  # before groups join in


class _Groups(Struct):
    """Sets of nodes whose heads move together. A single node is the smallest."""

    first_member: Indices
    member: Indices
    first_crossing: Indices  # the branches that cross each group's boundary
    crossing: Indices
    inward: Floats  # +1 if the branch's flow enters the group, −1 if it leaves
    demand: Floats
    # Of the latest sweep
    head: Floats
    imbalance: Floats
    conductance: Floats
    correction: Floats


def nodal(problem: Problem, choices: Choices) -> Iterator[NodeStep]:
    system, drop = problem.system, first_drops(problem, choices)
    nodes = _groups(problem, eye_array(len(problem.free_nodes), format="csr"))

    def sweep_nodes() -> NodeStep:
        _sweep(system, nodes, drop)
        table = np.array([nodes.head, nodes.imbalance, nodes.conductance, nodes.correction])
        return NodeStep(problem.free_nodes, *table)

    for _ in range(_HAND_SWEEPS if choices.is_first_round else 0):
        yield sweep_nodes()
    branches = _groups(problem, _hanging_from_each_node(problem))
    while True:
        before = system.nodes.head[problem.free_nodes]
        _sweep(system, branches, drop)
        moved = system.nodes.head[problem.free_nodes] - before
        yield sweep_nodes()._replace(group_correction=moved)


def _groups(problem: Problem, members: csr_array) -> _Groups:
    crossings = members @ problem.incidence  # a branch inside a group cancels
    crossings.eliminate_zeros()
    head, imbalance, conductance, correction = np.zeros((4, members.shape[0]))
    return _Groups(
        first_member=members.indptr,
        member=problem.free_nodes[members.indices],
        first_crossing=crossings.indptr,
        crossing=problem.branches[crossings.indices],
        inward=crossings.data,
        demand=members @ problem.demand[problem.free_nodes],
        head=head,
        imbalance=imbalance,
        conductance=conductance,
        correction=correction,
    )


def _hanging_from_each_node(problem: Problem) -> csr_array:
    """Group × free node. In depth-first order, each group is a run that starts at its top node."""
    branches, order = problem.system.branches, problem.forest.order.astype(int)
    stems = problem.forest.stem[order]
    parents = branches.start[stems].astype(int) + branches.end[stems] - order
    size = [1] * len(problem.free)
    for node, parent in zip(order[::-1].tolist(), parents[::-1].tolist(), strict=True):
        size[parent] += size[node]
    sizes = np.array(size)[order]
    first = np.append(0, sizes.cumsum())
    places = np.arange(first[-1]) - np.repeat(first[:-1] - np.arange(len(order)), sizes)
    columns = np.searchsorted(problem.free_nodes, order)[places]
    return csr_array((np.ones(len(columns)), columns, first), shape=(len(order), len(order)))


@entry
def _sweep(system: System, groups: _Groups, drop: Floats) -> None:
    head = system.nodes.head
    for group in range(len(groups.demand)):
        imbalance, conductance = _balance(system, groups, group)
        change = imbalance / conductance
        _raise(system, groups, group, drop, change)
        # Flow rises steeply from zero drop, so the formula can overshoot. Then step back along
        # the secant.
        left, last = _balance(system, groups, group)[0], change
        if left * imbalance < -0.25 * imbalance * imbalance:
            change *= imbalance / (imbalance - left)
            _raise(system, groups, group, drop, change - last)
        first = groups.first_member[group]
        groups.head[group], groups.correction[group] = head[groups.member[first]], change
        groups.imbalance[group], groups.conductance[group] = imbalance, conductance
        for place in range(first, groups.first_member[group + 1]):
            head[groups.member[place]] += change


@kernel
def _balance(system: System, groups: _Groups, group: int) -> tuple[float, float]:
    """Return a group's net inflow less its demand, and the sum of its branches' conductances."""
    imbalance, conductance = -groups.demand[group], 0.0
    for place in range(groups.first_crossing[group], groups.first_crossing[group + 1]):
        k = groups.crossing[place]
        imbalance += groups.inward[place] * system.branches.flow[k]
        conductance += system.branches.conductance[k]
    return imbalance, conductance


@kernel
def _raise(system: System, groups: _Groups, group: int, drop: Floats, change: float) -> None:
    for place in range(groups.first_crossing[group], groups.first_crossing[group + 1]):
        k = signed(groups.crossing[place])
        drop[k] -= groups.inward[place] * change
        follow_drop(system, k, drop[k])
