"""The one outer loop: solve with the links' states held still, review the states, and repeat."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from inpnet.classical.choices import Choices
from inpnet.classical.flow_equations import linear_theory, newton_flows, newton_loops
from inpnet.classical.hardy_cross import hardy_cross
from inpnet.classical.head_equations import newton_heads
from inpnet.classical.iterations import Step
from inpnet.classical.nodal import nodal
from inpnet.classical.problem import Problem
from inpnet.errors import InpnetError
from inpnet.hydraulics.conditions import meets_conditions
from inpnet.hydraulics.control_valves import pass_regulated_flows
from inpnet.hydraulics.link_states import ALL_LINKS, LINKS_AND_CONTROLS, review_states
from inpnet.hydraulics.outlets import bound_outlets
from inpnet.hydraulics.residuals import is_balanced
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry
from inpnet.limits import MAX_STEP_ROWS


class Method(NamedTuple):
    iterate: Callable[[Problem, Choices], Iterator[Step]]
    most_iterations: int
    works_on_heads: bool = False


CLASSICAL_METHODS = {
    "hardy-cross": Method(hardy_cross, 20_000),
    "nodal": Method(nodal, 20_000, works_on_heads=True),
    "linear-theory": Method(linear_theory, 3_000),
    "newton-flows": Method(newton_flows, 1_500),
    "newton-heads": Method(newton_heads, 3_000, works_on_heads=True),
    "newton-loops": Method(newton_loops, 1_500),
}

_ITERATIONS_PER_ROUND = 50  # then loops are chosen afresh, to suit the flows as they have become
_HASTY_ROUNDS = 20  # after these, states are probably cycling
_PATIENCE = 8  # rounds for one set of states to balance before it is reviewed anyway


def balance(
    system: System,
    method: Method,
    choices: Choices,
    steps: list[Step] | None = None,
    *,
    hold_states: bool = False,
) -> None:
    """Balance a period that has been set up, adding each iteration to `steps` if it is given."""
    outcome = system.outcome
    outcome.converged, outcome.iterations = False, 0
    if choices.first_flows is not None:
        links = slice(system.branches.first_outlet)
        system.branches.flow[links] = choices.first_flows * system.branches.live[links]
    rounds = last_change = last_review = 0
    turn = -1
    while outcome.iterations < method.most_iterations and rounds < system.tolerances.trials:
        if not np.isfinite(system.branches.flow).all():
            return
        problem = Problem(system)
        solved = _iterate(problem, method, choices, steps)
        choices = replace(choices, first_heads=None, is_first_round=False)
        rounds += 1
        balanced = _update_held_flows(system, solved and rounds - last_change > 1)
        if hold_states and not balanced:
            continue
        hasty = rounds <= _HASTY_ROUNDS
        if not (balanced or (hasty and solved) or rounds - last_review >= _PATIENCE):
            continue
        last_review, turn = rounds, turn + (not hasty)
        if not balanced:
            problem.swing_stranded_heads()
        if not hold_states and _review(system, LINKS_AND_CONTROLS if balanced else ALL_LINKS, turn):
            last_change = rounds
        elif balanced:
            outcome.converged = _meets_conditions(system)
            return


def _iterate(problem: Problem, method: Method, choices: Choices, steps: list[Step] | None) -> bool:
    with np.errstate(all="ignore"):  # overflow is found in the flows, and reported from there
        for step in islice(method.iterate(problem, choices), _ITERATIONS_PER_ROUND):
            problem.system.outcome.iterations += 1
            if steps is not None:
                _keep(step, steps)
            if problem.is_solved():
                return True
    if not method.works_on_heads:
        problem.carry_heads()
    return False


def _keep(step: Step, steps: list[Step]) -> None:
    steps.append(step)
    if len(steps) * len(step[1]) > MAX_STEP_ROWS:
        raise InpnetError(
            f"The steps have passed the limit of {MAX_STEP_ROWS:,} rows. Solve without them."
        )


@entry
def _update_held_flows(system: System, extrapolate: bool) -> bool:
    """Bound the outlets and pass the control valves' flows, and say if all is then balanced."""
    bound_outlets(system)
    pass_regulated_flows(system, extrapolate)
    return is_balanced(system)


@entry
def _review(system: System, scope: int, turn: int) -> bool:
    changed = review_states(system, scope, turn)
    is_balanced(system)  # so that the residuals are those of the new states
    return changed


@entry
def _meets_conditions(system: System) -> bool:
    return meets_conditions(system)
