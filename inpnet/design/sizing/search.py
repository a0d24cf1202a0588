"""The default search: relaxed starts, a population of annealed designs, and their offspring."""

import numpy as np

from inpnet.design.sizing.annealing import DRAWS_PER_MOVE, Walk, new_walk, wander
from inpnet.design.sizing.evaluator import Evaluator
from inpnet.design.sizing.lp_start import losses_by_size, relaxed_sizes
from inpnet.design.sizing.stopping import Budget
from inpnet.jit.structs import Ints

_POPULATION = 8
_RELAXATIONS = 12  # at most, for one start
# Temperatures, as multiples of the cost of a typical change of size. Each walk draws its first from
# a range: a hot one can reroute the flow, and a warm one keeps what its start has found.
_HOT, _WARM, _COLD = (1.0, 6.0), (0.1, 1.0), 0.02
_FIRST_MOVES_PER_PIPE = 100
_MOST_MOVES_PER_PIPE = 2000
_BRANCH_SOLVES_PER_BATCH = 300_000  # a few hundredths of a second


def warm_up(judge: Evaluator) -> None:
    """Compile or load the kernels, so that no time limit pays for that."""
    walk = new_walk(judge, judge.trial.best, 1.0, 1.0)
    wander(judge.trial, walk, 0.0, np.empty(0), 0.0)
    losses_by_size(judge)


def evolve(judge: Evaluator, budget: Budget, seed: int) -> None:
    """Search until the budget is spent. The judge keeps the best design."""
    _Evolution(judge, budget, np.random.default_rng(seed)).run()


class _Evolution:
    def __init__(self, judge: Evaluator, budget: Budget, random: np.random.Generator) -> None:
        self.judge, self.budget, self.random = judge, budget, random
        self.population: dict[float, Ints] = {}  # by cost
        self.penalty = 0.0  # as the last feasible walk left it. Too low a one would wreck a start.

    def run(self) -> None:
        """Short walks come first, so that any budget gives a good answer. Then they lengthen."""
        moves_per_pipe = float(_FIRST_MOVES_PER_PIPE)
        while self.budget.spent() < 1:
            moves = moves_per_pipe * self.judge.pipe_count
            is_bred = len(self.population) >= 4 and self.random.random() < 0.5
            sizes = self._offspring() if is_bred else self._relaxed_start()
            is_hot = bool(self.population) and self.random.random() < (0.3 if is_bred else 0.8)
            heat = np.exp(self.random.uniform(*np.log(_HOT if is_hot else _WARM)))
            self._admit(self._anneal(sizes, heat, moves))
            moves_per_pipe = min(1.4 * moves_per_pipe, _MOST_MOVES_PER_PIPE)

    def _relaxed_start(self) -> Ints:
        """From random sizes, alternate the linear programme with the flows that its sizes give."""
        judge, count = self.judge, self.judge.size_count
        sizes = self.random.integers(count // 2, count, judge.pipe_count)
        tilt = self.random.lognormal(0, 0.1, judge.pipe_count)
        for _ in range(_RELAXATIONS):
            judge.assess(sizes)
            if self.budget.spent() >= 1:
                break
            relaxed = relaxed_sizes(judge, tilt, self.budget.seconds / 10)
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
        trial = self.judge.trial
        branches = trial.system.branches
        start, end = branches.start[: branches.first_outlet], branches.end[: branches.first_outlet]
        reached = np.zeros(trial.system.nodes.count, bool)
        reached[start[self.random.choice(trial.pipes)]] = True
        wanted, size = self.random.uniform(0.1, 0.5) * len(reached), 0
        while size < (size := reached.sum()) < wanted:
            touching = reached[start] | reached[end]
            reached[start[touching]] = reached[end[touching]] = True
        return np.where((reached[start] | reached[end])[trial.pipes], father, mother)

    def _anneal(self, sizes: Ints, heat: float, moves: float) -> Walk:
        judge, trial = self.judge, self.judge.trial
        steps = np.abs(np.diff(judge.costs, axis=1, append=0))
        below = np.maximum(sizes - 1, 0)
        typical = float(np.mean(steps[np.arange(judge.pipe_count), below])) or 1.0
        walk = new_walk(judge, sizes, max(self.penalty, typical), moves)
        work = trial.system.branches.count * len(trial.times)
        batch = int(np.clip(_BRANCH_SOLVES_PER_BATCH / work, 1, max(moves / 30, 1)))
        for temperature in typical * np.geomspace(heat, _COLD, max(int(moves / batch), 1)):
            draws = self.random.random(batch * DRAWS_PER_MOVE)
            wander(trial, walk, temperature, draws, float(self.budget.evaluations))
            if self.budget.spent() >= 1:
                break
        return walk

    def _admit(self, walk: Walk) -> None:
        if walk.best_cost < np.inf:
            self.population[round(walk.best_cost, 4)] = walk.best
            self.penalty = walk.penalty
        if len(self.population) > _POPULATION:
            del self.population[max(self.population)]
