"""Hardy Cross's method of balancing heads (1936).

Start from flows that satisfy continuity. Take each loop, and add to all its pipes

    ΔQ = −Σh / Σ n|h/Q|

which keeps continuity and would balance that loop if it stood alone. Corrections are applied in
turn, or all at once as in hand tables.
"""

from collections.abc import Iterator

import numpy as np

from inpnet.classical.choices import Choices
from inpnet.classical.iterations import LoopStep
from inpnet.classical.loops import Loops, find_loops
from inpnet.classical.problem import Problem
from inpnet.hydraulics.losses import branch_loss
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Floats

_HAND_SWEEPS = 2  # simultaneous corrections are damped only after these


def hardy_cross(problem: Problem, choices: Choices) -> Iterator[LoopStep]:
    system, loops = problem.system, find_loops(problem, choices.loops)
    problem.meet_demands()
    share, sweeps, last_work = 1.0, 0, np.inf
    while True:
        flow, loss, slope = np.empty((3, len(loops.branch)))
        correction = np.empty(len(loops.available))
        work = _sweep(system, loops, choices.simultaneous, share, flow, loss, slope, correction)
        yield LoopStep(loops.first, loops.branch, flow, loss, slope, loops.available, correction)
        # Loops that share a pipe can overcorrect it together. Then take less of each correction.
        if choices.simultaneous and sweeps >= _HAND_SWEEPS and work > 0.98 * last_work:
            share = max(0.7 * share, 0.1)
        sweeps, last_work = sweeps + 1, work


@entry
def _sweep(
    system: System,
    loops: Loops,
    simultaneous: bool,
    share: float,
    flow: Floats,
    loss: Floats,
    slope: Floats,
    correction: Floats,
) -> float:
    """Correct every loop once, filling in the table. Return Σ|Σh · ΔQ|, a measure of the error."""
    work = 0.0
    for loop in range(len(correction)):
        total_loss, total_slope, largest_flow = -loops.available[loop], 0.0, 0.0
        for row in range(loops.first[loop], loops.first[loop + 1]):
            k, sign = signed(loops.branch[row]), loops.sign[row]
            branch_flow = system.branches.flow[k]
            head_loss, slope[row] = _loss_and_slope(system, k, branch_flow)
            flow[row], loss[row] = sign * branch_flow, sign * head_loss
            total_loss += loss[row]
            total_slope += slope[row]
            largest_flow = max(largest_flow, abs(branch_flow))
        # A loop with little flow has little slope, so the formula can far overshoot.
        limit = 2 * largest_flow + 1e-3
        change = min(max(-total_loss / max(total_slope, 1e-30), -limit), limit)
        work += abs(total_loss * change)
        correction[loop] = share * change
        if not simultaneous:
            _circulate(system, loops, loop, correction[loop])
    for loop in range(len(correction) if simultaneous else 0):
        _circulate(system, loops, loop, correction[loop])
    return work


@kernel
def _loss_and_slope(system: System, k: int, flow: float) -> tuple[float, float]:
    """A pipe's slope is at least the textbook's n|h/Q|, with n = 2 for Darcy-Weisbach."""
    loss, slope = branch_loss(system, k, flow)
    if k >= system.branches.first_pump:
        return loss, slope
    return loss, max(system.pipes.exponent[k] * loss / flow, slope) if flow != 0 else 0.0


@kernel
def _circulate(system: System, loops: Loops, loop: int, flow: float) -> None:
    for row in range(loops.first[loop], loops.first[loop + 1]):
        system.branches.flow[loops.branch[row]] += loops.sign[row] * flow
