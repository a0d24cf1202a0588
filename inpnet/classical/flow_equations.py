"""The methods that solve the continuity and loop equations all at once, for flows.

With A the incidence matrix and L the loop matrix, the equations are

    A Q = demand        L h(Q) = the fixed head available round each loop
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from inpnet.classical.algebra import solve_sparse
from inpnet.classical.choices import Choices
from inpnet.classical.iterations import FlowStep, LoopStep
from inpnet.classical.loops import find_loops, loop_matrix
from inpnet.classical.problem import Problem
from inpnet.jit.structs import Floats


def linear_theory(problem: Problem, choices: Choices) -> Iterator[FlowStep]:
    """Wood and Charles (1972): replace K Qⁿ by (K |Q₀|ⁿ⁻¹) Q, and solve the linear equations.

    The solutions oscillate, so each is averaged with the last. The first flows need not satisfy
    continuity. A pump's, valve's or outlet's law may miss the origin, so it gives its tangent.
    """
    loops = find_loops(problem, choices.loops)
    around = loop_matrix(problem, loops)
    is_pipe = problem.branches < problem.system.branches.first_pump
    is_first = choices.is_first_round
    if not is_first:
        problem.meet_demands()
    while True:
        flow, (loss, tangent) = problem.flow, problem.losses()
        slope = np.divide(loss, flow, out=tangent.copy(), where=is_pipe & (loss != 0))
        # Between laminar and turbulent flow n can pass 3, and a plain mean would not settle.
        weight = 1.0 if is_first else min(0.5, 1.5 / (tangent / slope).max(initial=1.0))
        solved = flow + _step(problem, around, slope, around @ loss - loops.available)
        problem.flow = flow + weight * (solved - flow)
        yield FlowStep(problem.branches, flow, loss, slope, problem.flow)
        is_first = False


def newton_flows(problem: Problem, choices: Choices) -> Iterator[FlowStep]:
    """Newton's method on the Q equations: one unknown for each pipe."""
    loops = find_loops(problem, choices.loops)
    around = loop_matrix(problem, loops)
    problem.meet_demands()
    while True:
        flow, (loss, slope) = problem.flow, problem.losses()
        change = _step(problem, around, slope, around @ loss - loops.available)
        problem.flow = flow + _restraint(flow, change) * change
        yield FlowStep(problem.branches, flow, loss, slope, problem.flow)


def newton_loops(problem: Problem, choices: Choices) -> Iterator[LoopStep]:
    """Newton's method on the ΔQ equations: one unknown for each loop.

    Hardy Cross uses only the diagonal of this Jacobian.
    """
    loops = find_loops(problem, choices.loops)
    around = loop_matrix(problem, loops)
    rows = np.searchsorted(problem.branches, loops.branch)
    problem.meet_demands()
    while True:
        flow, (loss, slope) = problem.flow, problem.losses()
        jacobian = around @ diags_array(slope) @ around.T
        correction = solve_sparse(jacobian, loops.available - around @ loss)
        correction *= _restraint(flow, around.T @ correction)
        problem.flow = flow + around.T @ correction
        signed_flow, signed_loss = loops.sign * flow[rows], loops.sign * loss[rows]
        yield LoopStep(
            loops.first,
            loops.branch,
            signed_flow,
            signed_loss,
            slope[rows],
            loops.available,
            correction,
        )


def _step(problem: Problem, around: csr_array, slope: Floats, unbalanced_head: Floats) -> Floats:
    """Return the change of flows that satisfies both sets of equations, with these slopes."""
    scale = 1 / (abs(around) @ slope)  # so that a loop's row weighs as much as a node's
    matrix = vstack([problem.incidence, diags_array(scale) @ around @ diags_array(slope)])
    return solve_sparse(
        matrix, -np.append(problem.imbalance(problem.flow), scale * unbalanced_head)
    )


def _restraint(flow: Floats, change: Floats) -> float:
    """Return how much of a step to take. From near zero flow, a whole one can far overshoot."""
    limit = 4 * np.abs(flow).max(initial=0.0) + 1e-2
    return limit / max(np.abs(change).max(initial=0.0), limit)
