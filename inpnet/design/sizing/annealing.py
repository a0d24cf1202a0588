"""Simulated annealing on catalogue sizes, compiled around the solver."""

from math import log

import numpy as np

from inpnet.design.sizing.evaluator import Evaluator, Problem, violation_of
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Floats, Ints, Struct, later

DRAWS_PER_MOVE = 6
_FEASIBLE_SHARE = 0.3  # of the time, which the penalty is steered to give
_PENALTY_RANGE = 300.0  # the logarithm of how far a whole walk could move the penalty
_MOST_CHANGES = 4


class Walk(Struct):
    """A design that wanders along the edge of the feasible ones, and the best that it has been."""

    sizes: Ints
    cost: float
    violation: float
    penalty: float  # cost per unit of violation
    rate: float  # at which that changes, for each move
    best: Ints
    best_cost: float
    place: Ints  # each pipe's number among those to be sized, or -1
    # The move being tried
    changed: Ints
    was: Ints
    change_count: int = later()


def new_walk(evaluator: Evaluator, sizes: Ints, penalty: float, moves: float) -> Walk:
    (cost,), (violation,) = evaluator.assess(sizes)
    place = np.full(evaluator.problem.system.branches.count, -1)
    place[evaluator.problem.pipes] = np.arange(evaluator.pipe_count)
    return Walk(
        sizes=sizes.copy(),
        cost=cost,
        violation=violation,
        penalty=penalty,
        rate=min(_PENALTY_RANGE / moves, 0.05),
        best=sizes.copy(),
        best_cost=np.inf if violation else cost,
        place=place,
        changed=np.zeros(_MOST_CHANGES, np.int64),
        was=np.zeros(_MOST_CHANGES, np.int64),
    )


@entry
def wander(problem: Problem, walk: Walk, temperature: float, draws: Floats, last: float) -> None:
    """Try a move for each DRAWS_PER_MOVE random numbers, or until evaluation number `last`."""
    for first in range(0, len(draws), DRAWS_PER_MOVE):
        if problem.evaluations >= last:
            return
        cost = walk.cost + _propose(problem, walk, draws, first)
        # Drawing the threshold first lets most dearer designs be turned down without a solve.
        ceiling = walk.cost + walk.penalty * walk.violation - temperature * log(1 - draws[first])
        violation = np.inf
        if walk.change_count and cost <= ceiling:
            violation = violation_of(problem, walk.sizes, cost)
        if violation == 0 and cost < walk.best_cost:
            walk.best_cost = cost
            for pipe in range(len(walk.sizes)):
                walk.best[pipe] = walk.sizes[pipe]
        if cost + walk.penalty * violation <= ceiling:
            walk.cost, walk.violation = cost, violation
        else:
            for change in range(walk.change_count - 1, -1, -1):
                walk.sizes[walk.changed[change]] = walk.was[change]
        shift = _FEASIBLE_SHARE if walk.violation else _FEASIBLE_SHARE - 1
        walk.penalty = min(max(walk.penalty * (1 + walk.rate * shift), 1e-12), 1e30)


@kernel
def _propose(problem: Problem, walk: Walk, draws: Floats, first: int) -> float:
    """Change a few sizes, and return the change in cost.

    One pipe moves a size up or down. Often another moves the other way, to pay for it or to spend
    what it saves: one that is joined to it, or any. Or a run of joined pipes moves together.
    """
    count = len(walk.sizes)
    kind, pipe = draws[first + 1], int(draws[first + 2] * count)
    step = 1 if draws[first + 3] < 0.5 else -1
    walk.change_count = 0
    if kind < 0.05:
        return _resize(problem, walk, pipe, int(draws[first + 4] * len(problem.diameters)))
    extra = _resize(problem, walk, pipe, walk.sizes[pipe] + step)
    if kind < 0.4 or not walk.change_count:
        return extra
    other = int(draws[first + 4] * count)
    if kind > 0.65:
        other = _joined_to(problem, walk, pipe, draws[first + 4])
    if kind < 0.85:
        return extra + _resize(problem, walk, other, walk.sizes[other] - step)
    extra += _resize(problem, walk, other, walk.sizes[other] + step)
    third = _joined_to(problem, walk, other, draws[first + 5])
    return extra + (
        0.0 if third == pipe else _resize(problem, walk, third, walk.sizes[third] + step)
    )


@kernel
def _resize(problem: Problem, walk: Walk, pipe: int, size: int) -> float:
    old, count = walk.sizes[pipe], len(problem.diameters)
    if size == old or not 0 <= size < count:
        return 0.0
    walk.changed[walk.change_count], walk.was[walk.change_count] = pipe, old
    walk.change_count += 1
    walk.sizes[pipe] = size
    return problem.costs[pipe * count + size] - problem.costs[pipe * count + old]


@kernel
def _joined_to(problem: Problem, walk: Walk, pipe: int, draw: float) -> int:
    """Pick another sized pipe at either end of this one, or else any."""
    nodes, branches, k = problem.system.nodes, problem.system.branches, problem.pipes[pipe]
    node = branches.start[k] if draw < 0.5 else branches.end[k]
    first = signed(nodes.first_incident[node])
    degree = nodes.first_incident[node + 1] - first
    for turn in range(degree):
        other = walk.place[nodes.incident[first + (int(2 * draw * degree) + turn) % degree]]
        if other >= 0 and other != pipe:
            return other
    return int(draw * len(walk.sizes))
