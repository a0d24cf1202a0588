"""The default search: relaxed starts, a population of annealed designs, and their offspring."""

import numpy as np

from inpnet.design.sizing.annealing import DRAWS_PER_MOVE, Walk, new_walk, wander
from inpnet.design.sizing.evaluator import Evaluator
from inpnet.design.sizing.lp_start import losses_by_size, relaxed_sizes
from inpnet.design.sizing.stopping import StoppingRule
from inpnet.jit.structs import Ints

_POPULATION = 8
_RELAXATIONS = 12  # at most, for one start
# Temperatures, as multiples of the cost of a typical change of size. Each walk draws its first from
# a range: a hot one can reroute the flow, and a warm one keeps what its start has found.
_HOT, _WARM, _COLD = (1.0, 6.0), (0.1, 1.0), 0.02
_FIRST_MOVES_PER_PIPE = 100
_MOST_MOVES_PER_PIPE = 2000
_BRANCH_SOLVES_PER_BATCH = 300_000  # a few hundredths of a second


def warm_up(evaluator: Evaluator) -> None:
    """Compile or load the kernels, so that no time limit pays for that."""
    walk = new_walk(evaluator, evaluator.problem.best, 1.0, 1.0)
    wander(evaluator.problem, walk, 0.0, np.empty(0), 0.0)
    losses_by_size(evaluator)


def evolve(evaluator: Evaluator, stopping: StoppingRule, seed: int) -> None:
    """Search until the stopping rule is met. The evaluator keeps the best design."""
    _Evolution(evaluator, stopping, np.random.default_rng(seed)).run()


class _Evolution:
    def __init__(
        self, evaluator: Evaluator, stopping: StoppingRule, random: np.random.Generator
    ) -> None:
        self.evaluator, self.stopping, self.random = evaluator, stopping, random
        self.population: dict[float, Ints] = {}  # by cost
        self.penalty = 0.0  # as the last feasible walk left it. Too low a one would wreck a start.

    def run(self) -> None:
        """Short walks come first, so that any limit gives a good design. Then they lengthen."""
        moves_per_pipe = float(_FIRST_MOVES_PER_PIPE)
        while self.stopping.spent() < 1:
            moves = moves_per_pipe * self.evaluator.pipe_count
            is_bred = len(self.population) >= 4 and self.random.random() < 0.5
            sizes = self._offspring() if is_bred else self._relaxed_start()
            is_hot = bool(self.population) and self.random.random() < (0.3 if is_bred else 0.8)
            heat = np.exp(self.random.uniform(*np.log(_HOT if is_hot else _WARM)))
            self._admit(self._anneal(sizes, heat, moves))
            moves_per_pipe = min(1.4 * moves_per_pipe, _MOST_MOVES_PER_PIPE)

    def _relaxed_start(self) -> Ints:
        """From random sizes, alternate the linear programme with the flows that its sizes give."""
        evaluator, count = self.evaluator, self.evaluator.size_count
        sizes = self.random.integers(count // 2, count, evaluator.pipe_count)
        tilt = self.random.lognormal(0, 0.1, evaluator.pipe_count)
        for _ in range(_RELAXATIONS):
            evaluator.assess(sizes)
            if self.stopping.spent() >= 1:
                break
            relaxed = relaxed_sizes(evaluator, tilt, self.stopping.seconds / 10)
            if relaxed is None or (relaxed == sizes).all():
                break
            sizes = relaxed
        return sizes

    def _parent(self) -> Ints:
        """Pick the cheaper of two members."""
        return self.population[self.random.choice(list(self.population), 2).min()]

    def _offspring(self) -> Ints:
        """Take one parent's sizes in a connected part of the network, and another's elsewhere."""
        mother = self._parent()
        father = self.population[self.random.choice(list(self.population))]
        problem = self.evaluator.problem
        branches = problem.system.branches
        start, end = branches.start[: branches.first_outlet], branches.end[: branches.first_outlet]
        reached = np.zeros(problem.system.nodes.count, bool)
        reached[start[self.random.choice(problem.pipes)]] = True
        wanted, size = self.random.uniform(0.1, 0.5) * len(reached), 0
        while size < (size := reached.sum()) < wanted:
            touching = reached[start] | reached[end]
            reached[start[touching]] = reached[end[touching]] = True
        return np.where((reached[start] | reached[end])[problem.pipes], father, mother)

    def _anneal(self, sizes: Ints, heat: float, moves: float) -> Walk:
        evaluator, problem = self.evaluator, self.evaluator.problem
        steps = np.abs(np.diff(evaluator.costs, axis=1, append=0))
        below = np.maximum(sizes - 1, 0)
        typical = float(np.mean(steps[np.arange(evaluator.pipe_count), below])) or 1.0
        walk = new_walk(evaluator, sizes, max(self.penalty, typical), moves)
        work = problem.system.branches.count * len(problem.times)
        batch = int(np.clip(_BRANCH_SOLVES_PER_BATCH / work, 1, max(moves / 30, 1)))
        for temperature in typical * np.geomspace(heat, _COLD, max(int(moves / batch), 1)):
            draws = self.random.random(batch * DRAWS_PER_MOVE)
            wander(problem, walk, temperature, draws, float(self.stopping.evaluations))
            if self.stopping.spent() >= 1:
                break
        return walk

    def _admit(self, walk: Walk) -> None:
        if walk.best_cost < np.inf:
            self.population[round(walk.best_cost, 4)] = walk.best
            self.penalty = walk.penalty
        if len(self.population) > _POPULATION:
            del self.population[max(self.population)]
