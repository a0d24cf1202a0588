"""Newton's method on the H equations: continuity at each free node, with flows from the heads."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import diags_array

from inpnet.classical.algebra import solve_sparse
from inpnet.classical.choices import Choices
from inpnet.classical.drops import first_drops, follow_drops
from inpnet.classical.iterations import NodeStep
from inpnet.classical.problem import Problem
from inpnet.jit.structs import Floats

_SHORTENINGS = 30


def newton_heads(problem: Problem, choices: Choices) -> Iterator[NodeStep]:
    """Q(h) is vertical at zero flow, so the tangent throws a small flow from side to side.

    A pipe whose flow has just reversed therefore takes the chord through the origin instead, and
    a step that overshoots is shortened.
    """
    system, members, incidence = problem.system, problem.branches, problem.incidence
    drop, head = first_drops(problem, choices), system.nodes.head
    is_pipe = members < system.branches.first_pump
    last_flow = problem.flow
    while True:
        flow, conductance = problem.flow, system.branches.conductance[members]
        reversed_ = is_pipe & (flow * last_flow < 0) & (flow * drop[members] > 0)
        np.divide(flow, drop[members], out=conductance, where=reversed_)
        jacobian = incidence @ diags_array(conductance) @ incidence.T
        imbalance = problem.imbalance(flow)
        correction = _advance(problem, drop, imbalance, solve_sparse(jacobian, imbalance))
        before = head[problem.free_nodes]
        head[problem.free_nodes] = before + correction
        yield NodeStep(problem.free_nodes, before, imbalance, jacobian.diagonal(), correction)
        last_flow = flow


def _advance(problem: Problem, drop: Floats, imbalance: Floats, correction: Floats) -> Floats:
    """Move the drops along a correction, and return as much of it as was taken.

    The imbalances are the gradient of a concave function of the heads, so their component along
    the correction falls steadily, and changes sign at the best length of step.
    """
    start, change = drop[problem.branches], -problem.incidence.T @ correction
    pull, length = float(imbalance @ correction), 1.0
    for _ in range(_SHORTENINGS):
        drop[problem.branches] = start + length * change
        follow_drops(problem.system, problem.branches, drop)
        left = float(problem.imbalance(problem.flow) @ correction)
        if not left < -0.5 * pull:
            break
        length *= max(pull / (pull - left), 0.1)
    return length * correction
