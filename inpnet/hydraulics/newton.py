"""Newton's method in the global gradient form (Todini and Pilati, 1988).

With each branch's law linearised, a change δH in the heads changes its flow by

    δQ = c (e + δH_start − δH_end)

where c is its conductance and e its excess head. Continuity at the junctions then gives a sparse,
symmetric system for δH. Solving for the change, not the head itself, keeps continuity exact even
where c is huge.
"""

from inpnet.hydraulics import ldl
from inpnet.hydraulics.conditions import meets_conditions
from inpnet.hydraulics.control_valves import (
    holds_head,
    pass_regulated_flows,
    regulated_node,
    target_head,
)
from inpnet.hydraulics.laws import STALL_HEAD, TINY_FLOW
from inpnet.hydraulics.link_states import (
    ALL_LINKS,
    LINKS_AND_CONTROLS,
    PRESSURE_VALVES,
    review_states,
)
from inpnet.hydraulics.outlets import aim_outlets, bound_outlets
from inpnet.hydraulics.residuals import (
    has_overflowed,
    headloss_residual,
    is_balanced,
    refresh_excess,
)
from inpnet.hydraulics.system import CONSTANT_POWER, OPEN, POWER_CURVE, PRV, System
from inpnet.jit.decorators import formula, kernel, signed, unsigned

_PINNED = 1e30  # m²/s: ties a regulated node to its target
_SLACK = 1e-9  # m²/s: lets heads move in a zone where every outlet is held
_HASTY_ITERATIONS = 30  # after these, states are probably cycling
_PATIENCE = 12  # iterations for one set of states to balance before it is reviewed anyway
_FAR_OFF = 1e-3  # m
_NO_TURN = signed(-1)


@kernel
def balance(system: System) -> None:
    """Iterate until the heads, the flows and the links' states all agree.

    At first states are reviewed on EPANET's schedule, before the flows have settled, which is
    fast. If that does not end, each set of states is solved in full and one link changes at a time.
    """
    tolerances, outcome = system.tolerances, system.outcome
    next_review, last_review, last_change, turn = tolerances.check_frequency, 0, 0, _NO_TURN
    reuse = False
    if system.pipes.are_current:
        refresh_excess(system)
        reuse = _factor_fits(system)
    else:
        is_balanced(system)
    outcome.converged = system.pipes.are_current = system.factor.is_reusable = False
    if outcome.is_cold:
        _use_chords(system)
        outcome.is_cold = False
    for iteration in range(1, tolerances.trials + 1):
        outcome.iterations = iteration
        hasty = iteration <= _HASTY_ITERATIONS
        # A kink in a curve can trap full steps in a cycle, which an occasional half step breaks.
        halved = not hasty and iteration % 3 == 0 and headloss_residual(system) > _FAR_OFF
        _take_step(system, 0.5 if halved else 1.0, bool(reuse and iteration == 1))
        pass_regulated_flows(system, iteration - last_change > 3)
        balanced = is_balanced(system)
        overdue = iteration - last_review >= _PATIENCE
        scope = signed(PRESSURE_VALVES)
        if balanced or overdue or iteration == next_review <= tolerances.max_check:
            scope = LINKS_AND_CONTROLS if balanced else ALL_LINKS
            last_review, next_review = iteration, iteration + tolerances.check_frequency
        elif not hasty:
            continue
        turn += not hasty
        if review_states(system, scope, turn):
            last_change = iteration
            is_balanced(system)
        elif balanced:
            outcome.converged = system.pipes.are_current = meets_conditions(system)
            system.factor.is_reusable = outcome.converged
            return
        if overdue and has_overflowed(system):
            return


@kernel
def polish(system: System) -> None:
    """Iterate with the links' states held, from close to their solution."""
    outcome = system.outcome
    outcome.is_cold, outcome.iterations, system.factor.is_reusable = False, 0, False
    while not is_balanced(system) and outcome.iterations < _HASTY_ITERATIONS:
        outcome.iterations += 1
        _take_step(system, 1.0, False)
        pass_regulated_flows(system, outcome.iterations > 3)
    outcome.converged = system.pipes.are_current = is_balanced(system) and meets_conditions(system)


@kernel
def iterate_once(system: System) -> None:
    """Take one step with the links' states held, and leave its factor for other uses."""
    is_balanced(system)
    system.pipes.are_current = system.factor.is_reusable = False
    _take_step(system, 1.0, False)
    pass_regulated_flows(system, False)


@kernel
def _use_chords(system: System) -> None:
    """Make each pipe's law the straight line from the origin to its first flow.

    The first iteration then does not depend on which way the pipes were drawn, and leaves no
    guessed circulation for later iterations to wear down.
    """
    branches = system.branches
    for k in range(unsigned(branches.first_pump)):
        if branches.loss[k] != 0:
            branches.conductance[k] = branches.flow[k] / branches.loss[k]


@kernel
def _factor_fits(system: System) -> bool:
    """Can the last period's factor serve for this one's first step? No device may have changed."""
    branches, factor = system.branches, system.factor
    fits = factor.is_reusable and branches.count == branches.first_outlet
    for k in range(branches.first_pump, branches.count):
        now, before = branches.conductance[k], factor.conductance[k]
        fits &= before / 2 <= now <= before * 2
    return fits


@kernel
def _take_step(system: System, length: float, reuse: bool) -> None:
    nodes, branches, factor = system.nodes, system.branches, system.factor
    if reuse:
        for k in range(unsigned(branches.count)):
            branches.conductance[k] = factor.conductance[k]
        _assemble(system, False)
        ldl.substitute(factor, factor.rhs)
    else:
        aim_outlets(system)
        for k in range(unsigned(branches.count)):
            factor.conductance[k] = branches.conductance[k]
        _assemble(system, True)
        ldl.solve_in_place(factor)
    _follow_valves(system)
    _restrain_steep_pumps(system)
    change = factor.rhs
    for i in range(unsigned(nodes.junction_count)):
        nodes.head[i] += change[factor.position[i]]
    for k in range(unsigned(branches.count)):
        branches.flow[k] += length * branches.conductance[k] * _drive(system, k)
    bound_outlets(system)


@formula
def _drive(system: System, k: int) -> float:
    """Return a branch's excess head once the heads have taken the step that is in `rhs`."""
    factor = system.factor
    return system.branches.excess[k] + (
        factor.rhs[factor.start_row[k]] - factor.rhs[factor.end_row[k]]
    )


@kernel
def _follow_valves(system: System) -> None:
    """Let the far side of each PRV and PSV feel, in this same step, the flow that it will pass."""
    branches, factor = system.branches, system.factor
    drawn, is_needed = factor.second_rhs, False
    for k in branches.control_valves:
        if not holds_head(system, k):
            continue
        surplus = _surplus_after_step(system, regulated_node(system, k))
        if abs(surplus) > system.tolerances.continuity / 2:
            for row in range(unsigned(0 if is_needed else len(drawn))):
                drawn[row] = 0.0
            is_needed = True
            drawn[factor.start_row[k] if branches.kind[k] == PRV else factor.end_row[k]] += surplus
    if is_needed:
        ldl.substitute(factor, drawn)
        for row in range(unsigned(factor.size)):
            factor.rhs[row] += drawn[row]


@formula
def _surplus_after_step(system: System, node: int) -> float:
    nodes, branches = system.nodes, system.branches
    surplus = -nodes.demand[node]
    for place in range(nodes.first_incident[node], nodes.first_incident[node + 1]):
        k = unsigned(nodes.incident[place])
        flow = branches.flow[k] + branches.conductance[k] * _drive(system, k)
        surplus += flow if branches.end[k] == node else -flow
    return surplus


@formula
def _assemble(system: System, with_matrix: bool) -> None:
    nodes, branches, factor = system.nodes, system.branches, system.factor
    weights, rhs = factor.weights, factor.rhs
    if with_matrix:
        ldl.clear(factor)
    for i in range(unsigned(nodes.junction_count)):
        rhs[factor.position[i]] = -nodes.demand[i]
    for k in range(unsigned(branches.count)):
        conductance = branches.conductance[k]
        flow = branches.flow[k] + conductance * branches.excess[k]
        if with_matrix:
            weights[factor.slot[k]] += conductance
        rhs[factor.start_row[k]] -= flow
        rhs[factor.end_row[k]] += flow
    for k in branches.control_valves:
        if holds_head(system, k):
            node = regulated_node(system, k)
            if with_matrix:
                ldl.add_ground(factor, factor.position[node], _PINNED)
            rhs[factor.position[node]] = _PINNED * (target_head(system, k) - nodes.head[node])
    for k in range(unsigned(branches.first_outlet), unsigned(branches.count)):
        if branches.live[k] and branches.state[k] != OPEN:
            weights[factor.slot[k]] += _SLACK


@kernel
def _restrain_steep_pumps(system: System) -> None:
    """Where lift grows ever faster as flow falls, a full step down can overshoot through zero."""
    branches, pumps = system.branches, system.pumps
    for pump in range(len(pumps.law)):
        k = branches.first_pump + pump
        if not branches.live[k]:
            continue
        if pumps.law[pump] == CONSTANT_POWER:
            is_steep = -branches.loss[k] < STALL_HEAD
        else:
            is_concave = pumps.law[pump] == POWER_CURVE and pumps.exponent[pump] < 1
            is_steep = is_concave and branches.flow[k] > TINY_FLOW
        if is_steep:
            least = -0.75 * branches.flow[k] / branches.conductance[k]
            branches.excess[k] += max(least - _drive(system, k), 0.0)
