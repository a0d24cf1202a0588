"""Flows from heads, for the methods whose unknowns are heads.

These methods add each correction to the head *drop* across a branch, as well as to the heads. A
wide pipe's drop can be smaller than the rounding error of the heads at its ends.
"""

from math import inf

from inpnet.classical.choices import Choices
from inpnet.classical.problem import Problem
from inpnet.hydraulics.losses import branch_loss
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Floats, Indices


def first_drops(problem: Problem, choices: Choices) -> Floats:
    """Return the drop across each branch, from the given heads or else from a guess of flows."""
    system, head = problem.system, problem.system.nodes.head
    if choices.first_heads is None:
        problem.meet_demands()
        problem.carry_heads()
    else:
        head[problem.free_nodes] = choices.first_heads[problem.free_nodes]
    drop = head[system.branches.start] - head[system.branches.end]
    if choices.first_heads is None:
        stems = problem.forest.stem[problem.forest.order]
        drop[stems] = system.branches.loss[stems]
    follow_drops(system, problem.branches, drop)
    return drop


@entry
def follow_drops(system: System, branches: Indices, drop: Floats) -> None:
    """Set these branches' flows and conductances from their drops."""
    for k in branches:
        follow_drop(system, signed(k), drop[k])


@kernel
def follow_drop(system: System, k: int, drop: float) -> None:
    """Invert the branch's law by Newton's method from its last flow, within a bracket."""
    flow, low, high, slope = system.branches.flow[k], -inf, inf, 1.0
    for _ in range(200):
        loss, slope = branch_loss(system, k, flow)
        step = (drop - loss) / slope
        if abs(step) <= 1e-7 * abs(flow) + 1e-16 or high - low <= 1e-15:
            flow += step if low < flow + step < high else 0.0
            break
        if step > 0:
            low = flow
        else:
            high = flow
        reach = 10 * abs(flow) + 1e-4
        flow += min(max(step, -reach), reach)
        if not low < flow < high:
            flow = (low + high) / 2
    system.branches.flow[k], system.branches.conductance[k] = flow, 1 / slope
