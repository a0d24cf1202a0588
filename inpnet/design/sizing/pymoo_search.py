"""The genetic algorithm and particle swarm, from pymoo.

Both rank a feasible design above any other, and the others by how far they miss the limits. The
evaluator remembers the best design, so neither returns anything.
"""

from types import ModuleType
from typing import Any

import numpy as np

from inpnet.design.sizing.evaluator import Evaluator
from inpnet.design.sizing.stopping import StoppingRule
from inpnet.extras import require

_POPULATION = 100
_SWARM = 50
_PATIENCE = 5  # generations without gain for each pipe, after which a population has converged


def genetic(evaluator: Evaluator, stopping: StoppingRule, seed: int) -> None:
    """Breed catalogue rows by tournament, simulated binary crossover and polynomial mutation."""
    rounding = _pymoo("operators.repair.rounding").RoundingRepair()
    # A low index spreads children widely enough that rounding does not undo the change.
    spread = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": rounding}
    options = {
        "pop_size": _POPULATION,
        "repair": rounding,
        "crossover": _pymoo("operators.crossover.sbx").SBX(**spread),
        "mutation": _pymoo("operators.mutation.pm").PM(**spread),
        "eliminate_duplicates": False,
    }
    _evolve(_pymoo("algorithms.soo.nonconvex.ga").GA, options, evaluator, stopping, seed)


def swarm(evaluator: Evaluator, stopping: StoppingRule, seed: int) -> None:
    """Fly particles through continuous sizes, and evaluate each at the nearest catalogue rows."""
    options = {"pop_size": _SWARM, "adaptive": False, "w": 0.73, "c1": 1.5, "c2": 1.5}
    _evolve(_pymoo("algorithms.soo.nonconvex.pso").PSO, options, evaluator, stopping, seed)


def _pymoo(module: str) -> ModuleType:
    require("pymoo.config", "design").Config.warnings["not_compiled"] = False  # it would print
    return require(f"pymoo.{module}", "design")


def _evolve(
    kind: Any, options: dict[str, Any], evaluator: Evaluator, stopping: StoppingRule, seed: int
) -> None:
    """Run one population after another until the stopping rule is met."""
    largest = evaluator.size_count - 1
    # The bounds give the end sizes as wide a share of the range as the others.
    problem = _pymoo("core.problem").Problem(
        n_var=evaluator.pipe_count, n_obj=1, n_ieq_constr=1, xl=-0.499, xu=largest + 0.499
    )
    endless = _pymoo("core.termination").NoTermination()
    random = np.random.default_rng(seed)
    evaluator.assess(np.full((1, evaluator.pipe_count), largest))  # feasible, if much is
    while stopping.spent() < 1:
        algorithm = kind(**options)
        algorithm.setup(problem, termination=endless, seed=int(random.integers(2**31)))
        best, idle = (np.inf, np.inf), 0
        while idle < _PATIENCE * evaluator.pipe_count and stopping.spent() < 1:
            members = algorithm.ask()
            sizes = np.rint(members.get("X")).clip(0, largest).astype(np.int64)
            costs, violations = evaluator.assess(sizes)
            members.set("F", costs[:, None], "G", violations[:, None], "H", costs[:, None][:, :0])
            algorithm.tell(infills=members)
            leader = min(zip(violations, costs, strict=True))
            best, idle = (leader, 0) if leader < best else (best, idle + 1)
