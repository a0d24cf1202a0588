"""The slower, surer way to balance a period, for when reviewing the links' states does not end.

The interior-point method finds which links are shut or regulating, and Newton's method then
polishes the solution with those states held.
"""

from math import isnan

import numpy as np

from inpnet.hydraulics.conditions import (
    flow_bounds,
    is_constant_power,
    regulates,
    shuts_itself,
)
from inpnet.hydraulics.controls import apply_pressure_controls
from inpnet.hydraulics.interior_point import (
    RELIEF_HEAD,
    PathEnd,
    fixed_demands,
    follow_path,
    free_links,
)
from inpnet.hydraulics.laws import STALL_FLOW, STALL_HEAD
from inpnet.hydraulics.link_states import count_changes, remember_states
from inpnet.hydraulics.recorder import Recorder
from inpnet.hydraulics.restore import restore
from inpnet.hydraulics.system import (
    ACTIVE,
    CHECK_VALVE,
    CLOSED,
    FCV,
    HEAD_EXCEEDED,
    NOTHING_TO_PASS,
    OPEN,
    PRV,
    PSV,
    PUMP,
    TANK_LIMIT,
    System,
)
from inpnet.hydraulics.tanks import mark_tanks_nearly_at_limits
from inpnet.hydraulics.timestep import APPRAISE, BALANCE, CONNECT, POLISH, SOLVE, run_stages
from inpnet.jit.decorators import compiled_as, signed
from inpnet.jit.interpreter import for_python

_PACES = 0.05, 0.3  # of the path's μ: briskly, and then with care
_REVIEW_ITERATIONS = 30
_MOST_ROUNDS = 20  # of controls on pressure, each of which changes the problem


def _solve_quickly(system: System, recorder: Recorder) -> bool:
    return run_stages(system, recorder, signed(SOLVE), signed(1))


@compiled_as(_solve_quickly)
def solve_period(system: System, recorder: Recorder) -> bool:
    """Solve the present period, and say if it balanced.

    Compiled code has no fallback. So an entry that meets a failure should be run again as Python.
    """
    if _solve_quickly(system, recorder):
        return True
    system, recorder = for_python(system), for_python(recorder)
    return rebalance(system, recorder) and run_stages(system, recorder, APPRAISE, 1)


def rebalance(system: System, recorder: Recorder) -> bool:
    """Balance a period that the usual iteration could not, or else change nothing."""
    if not system.nodes.junction_count:
        return False
    iterations = system.outcome.iterations
    for pace in _PACES:
        attempt = system.copy()
        if _settle_controls(attempt, recorder, pace):
            iterations += attempt.outcome.iterations
            _adopt(system, attempt, recorder)
            # Where several solutions are valid, the usual reviews choose as EPANET does.
            trials, system.tolerances.trials = system.tolerances.trials, _REVIEW_ITERATIONS
            if not run_stages(system, recorder, BALANCE, 1):
                _adopt(system, attempt, recorder)
            system.tolerances.trials = trials
            system.outcome.iterations = iterations
            return system.outcome.converged
    system.outcome.trapped_inflow = attempt.outcome.trapped_inflow
    return False


def _adopt(system: System, solved: System, recorder: Recorder) -> None:
    restore(system, solved)
    system.graph.overrun[:], system.graph.backfed[:] = solved.graph.overrun, solved.graph.backfed
    system.tanks.full[:], system.tanks.empty[:] = solved.tanks.full, solved.tanks.empty
    run_stages(system, recorder, CONNECT | POLISH, 1)


def _settle_controls(system: System, recorder: Recorder, pace: float) -> bool:
    """Solve again for as long as the solution sets off a control or a tank's limit."""
    system.outcome.iterations, tanks, tried = 0, system.tanks, set()
    for _ in range(_MOST_ROUNDS):
        if not _solve(system, recorder, pace):
            return False
        remember_states(system)
        limits = tanks.full.sum() + tanks.empty.sum()
        mark_tanks_nearly_at_limits(system)
        apply_pressure_controls(system)
        if not count_changes(system) and limits == tanks.full.sum() + tanks.empty.sum():
            return True
        orders = system.branches.state.tobytes(), system.branches.setting.tobytes()
        if orders in tried:
            break
        tried.add(orders)
    return False


def _solve(system: System, recorder: Recorder, pace: float) -> bool:
    iterations = system.outcome.iterations
    system.graph.overrun[:] = False
    while True:
        end = follow_path(system, pace)
        iterations += end.iterations
        if (valve := _overrun_valve(system, end)) is None:
            break
        system.graph.overrun[valve] = True
    while not _polish(system, recorder, end) and _hold_strays(system, end):
        iterations += system.outcome.iterations
    system.outcome.iterations += iterations
    junctions = slice(system.nodes.junction_count)
    is_trapped = (end.head[junctions] > 0.99 * RELIEF_HEAD) & (system.nodes.demand[junctions] < 0)
    system.outcome.trapped_inflow = int(is_trapped.argmax()) if is_trapped.any() else -1
    return system.outcome.converged


def _polish(system: System, recorder: Recorder, end: PathEnd) -> bool:
    branches = system.branches
    for k in free_links(system):
        branches.state[k] = _state_at(system, end, k)
    system.graph.backfed[:] = False
    run_stages(system, recorder, CONNECT, 1)
    if (system.outlets.least < 0).any():
        for k in free_links(system):
            system.graph.backfed[k] = _is_backfed(system, end, k)
        run_stages(system, recorder, CONNECT, 1)
    outlets = slice(branches.first_outlet, None)
    states = np.select([end.at_least, end.at_most], [CLOSED, ACTIVE], OPEN)
    branches.state[outlets], branches.flow[:] = states[outlets], end.flow * branches.live
    system.nodes.head[:] = end.head
    return run_stages(system, recorder, POLISH, 1)


def _is_backfed(system: System, end: PathEnd, k: int) -> bool:
    """Would this shut link feed a zone, but for the head that emitters' backflow keeps there?"""
    branches, cut_off, (least, most) = system.branches, system.nodes.cut_off, flow_bounds(system, k)
    start, finish = branches.start[k], branches.end[k]
    if cut_off[start] == cut_off[finish]:
        return False
    node, could_feed = (finish, most > 0) if cut_off[finish] else (start, least < 0)
    return bool(could_feed and abs(end.head[node]) < STALL_HEAD)


def _hold_strays(system: System, end: PathEnd) -> bool:
    """Hold any link that was too near its bound to tell, and has gone past it. Say if any had."""
    held, margin = end.at_least.sum() + end.at_most.sum(), system.tolerances.state_flow
    for k in free_links(system):
        least, most = flow_bounds(system, k)
        end.at_least[k] |= system.branches.flow[k] < least - margin
        end.at_most[k] |= system.branches.flow[k] > most + margin
    return bool(end.at_least.sum() + end.at_most.sum() > held)


def _state_at(system: System, end: PathEnd, k: int) -> int:
    branches = system.branches
    kind, (least, most) = branches.kind[k], flow_bounds(system, k)
    if least == most:
        return TANK_LIMIT
    if kind == PUMP:
        is_stalled = is_constant_power(system, k) and end.flow[k] < STALL_FLOW
        return HEAD_EXCEEDED if end.at_least[k] or is_stalled else OPEN
    if end.at_least[k]:
        return CLOSED if shuts_itself(system, k) else TANK_LIMIT
    if end.at_most[k] and kind == FCV and regulates(system, k) and most == branches.setting[k]:
        return NOTHING_TO_PASS if not most and end.head[branches.end[k]] < -STALL_HEAD else ACTIVE
    if end.at_most[k]:
        return TANK_LIMIT
    if PRV <= kind <= FCV:
        return ACTIVE if end.throttles[k] else OPEN
    return OPEN if isnan(branches.setting[k]) else ACTIVE


def _overrun_valve(system: System, end: PathEnd) -> int | None:
    """Find a valve whose setting leaves a fixed demand unmet, or a fixed inflow with no way out."""
    branches, demand = system.branches, np.zeros(len(end.head))
    demand[: system.nodes.junction_count] = fixed_demands(system)
    is_free = ~(end.at_least & end.at_most)
    is_two_way = ~np.isin(branches.kind, (CHECK_VALVE, PUMP, PRV, PSV))
    sides = (-1, PSV, branches.start, branches.end), (1, PRV, branches.end, branches.start)
    for sign, kind, near, far in sides:
        at_relief = sign * end.head > STALL_HEAD
        inside = is_free & at_relief[near] & at_relief[far]
        # Spread out from those junctions, against the way that the links would serve them.
        is_needy, count = at_relief & (sign * demand < 0), 0
        while is_needy.sum() > count:
            count = is_needy.sum()
            is_needy[near[inside & is_needy[far]]] = True
            is_needy[far[inside & is_two_way & is_needy[near]]] = True
        border = is_free & ~at_relief[near] & is_needy[far] & np.isin(branches.kind, (kind, FCV))
        for k in np.flatnonzero(border).tolist():
            if regulates(system, k):
                return k
    return None
