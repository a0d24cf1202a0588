"""Starting designs from a linear programme.

At fixed flows a pipe's loss is linear in the lengths given to each size, so the cheapest mixture is
a linear programme. Letting a pipe lose more than its law, as if through a valve, makes that
solvable on loops too. Rounding the mixture changes the flows, so the two are worked out in turn.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, eye_array, hstack, kron

from inpnet.design.sizing.evaluator import Evaluator
from inpnet.hydraulics.losses import evaluate_pipes, update_resistances
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry
from inpnet.jit.structs import Floats, Indices, Ints

_LARGEST_LOSS = 1e4  # m. A size that would lose more is left out.


def relaxed_sizes(evaluator: Evaluator, tilt: Floats, seconds: float) -> Ints | None:
    """Return the programme's sizes at the flows of the design last assessed, or None if it fails.

    Each pipe's costs are multiplied by its `tilt`.
    """
    problem, system = evaluator.problem, evaluator.problem.system
    nodes, branches, count = system.nodes, system.branches, evaluator.size_count
    losses = losses_by_size(evaluator)
    links = np.flatnonzero(branches.flow[: branches.first_outlet])
    sign = np.sign(branches.flow[links])
    # Along each link's flow: head at its end − head at its start + its loss ≤ 0
    ends = np.append(branches.end[links], branches.start[links])
    rows = np.tile(np.arange(len(links)), 2)
    rises = csr_array((np.append(sign, -sign), (rows, ends)), shape=(len(links), nodes.count))
    is_sized = np.isin(links, problem.pipes)
    chosen = _picker(links, problem.pipes)
    usable = losses < _LARGEST_LOSS
    usable[:, -1] = True
    shares = kron(eye_array(evaluator.pipe_count), np.ones((1, count)), format="csr")
    lost = chosen @ shares.multiply(np.where(usable, np.minimum(losses, _LARGEST_LOSS), 0).ravel())
    given = np.where(is_sized, 0.0, sign * branches.loss[links])
    fixed_heads = nodes.head[nodes.junction_count : nodes.count]
    lowest = np.where(nodes.cut_off[: nodes.junction_count], -np.inf, problem.min_head)
    solution = linprog(
        np.append((evaluator.costs * tilt[:, None]).ravel(), np.zeros(nodes.count)),
        A_ub=hstack([lost, rises]),
        b_ub=-given,
        A_eq=hstack([shares, csr_array((evaluator.pipe_count, nodes.count))]),
        b_eq=np.ones(evaluator.pipe_count),
        bounds=np.transpose(
            [
                np.concatenate([np.zeros(usable.size), lowest, fixed_heads]),
                np.concatenate([usable.ravel(), np.full(len(lowest), np.inf), fixed_heads]),
            ]
        ),
        options={"time_limit": seconds},
    )
    if not solution.success:
        return None
    mixture = solution.x[: usable.size].reshape(usable.shape)
    return np.rint(mixture @ np.arange(count) + 0.2).astype(np.int64)


def _picker(links: Ints, pipes: Indices) -> csr_array:
    """Link × sized pipe: 1 where they are the same."""
    _, rows, columns = np.intersect1d(links, pipes, return_indices=True)
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(links), len(pipes)))


def losses_by_size(evaluator: Evaluator) -> Floats:
    """Sized pipe × size: the loss at the present flow, or infinity if it may not carry that."""
    problem, system = evaluator.problem, evaluator.problem.system.copy()
    flow = np.abs(system.branches.flow[problem.pipes])
    losses = np.empty((evaluator.pipe_count, evaluator.size_count))
    for size, (diameter, roughness) in enumerate(
        zip(problem.diameters, problem.roughness, strict=True)
    ):
        if diameter == 0:
            losses[:, size] = np.where(flow > 0, np.inf, 0.0)
            continue
        system.branches.diameter[problem.pipes] = diameter
        system.pipes.roughness[problem.pipes] = (
            problem.own_roughness if np.isnan(roughness) else roughness
        )
        _evaluate(system)
        losses[:, size] = np.abs(system.branches.loss[problem.pipes])
        if len(problem.max_velocity):
            losses[flow > np.pi / 4 * diameter**2 * problem.max_velocity[problem.pipes], size] = (
                np.inf
            )
    return losses


@entry
def _evaluate(system: System) -> None:
    update_resistances(system)
    evaluate_pipes(system)
