"""Rule-based controls, with EPANET's logic."""

from math import isnan, nan

from inpnet.hydraulics.controls import give_order, ordered_setting, ordered_state
from inpnet.hydraulics.laws import TINY_FLOW
from inpnet.hydraulics.system import ACTIVE, CLOSED, FCV, FIRST_CONTROL, OPEN, PBV, PUMP, System
from inpnet.jit.decorators import kernel
from inpnet.units import CUBIC_FOOT, DAY, FOOT

(
    SYSTEM_TIME,
    SYSTEM_CLOCKTIME,
    SYSTEM_DEMAND,
    NODE_DEMAND,
    NODE_HEAD,
    NODE_HEIGHT,
    FILL_TIME,
    DRAIN_TIME,
    LINK_FLOW,
    LINK_STATUS,
    LINK_SETTING,
) = range(11)
EQUAL, UNEQUAL, LESS, AT_MOST, MORE, AT_LEAST = range(6)


@kernel
def apply_rules(system: System, last_tested: int) -> bool:
    """Test every rule at the present time, and say if any changed a link.

    Each link takes the action of highest priority, the earliest among equals.
    """
    rules = system.rules
    contested = 0
    for rule in range(len(rules.priority)):
        branch = 2 * rule + (0 if _holds(system, rule, last_tested) else 1)
        for action in range(rules.first_action[branch], rules.first_action[branch + 1]):
            k = rules.link[action]
            if rules.winner[k] < 0:
                rules.winner[k], rules.contested[contested] = action, k
                contested += 1
            elif rules.priority[rule] > rules.priority[rules.rule[rules.winner[k]]]:
                rules.winner[k] = action
    changed = False
    for place in range(contested):
        k = rules.contested[place]
        action, rules.winner[k] = rules.winner[k], -1
        if _act(system, action) and not system.branches.held[k]:
            changed = True
    return changed


@kernel
def _holds(system: System, rule: int, last_tested: int) -> bool:
    """OR binds tighter than AND."""
    rules, holds = system.rules, True
    for premise in range(rules.first_premise[rule], rules.first_premise[rule + 1]):
        if not holds and not rules.is_or[premise]:
            return False
        if not (holds and rules.is_or[premise]):
            holds = _is_true(system, premise, last_tested)
    return holds


@kernel
def _is_true(system: System, premise: int, last_tested: int) -> bool:
    rules, clock = system.rules, system.clock
    variable, relation = rules.variable[premise], rules.relation[premise]
    if variable > SYSTEM_CLOCKTIME:
        over = _measure(system, premise) - rules.value[premise]
        margin = rules.tolerance[premise]
        if relation <= UNEQUAL:
            return abs(over) <= margin if relation == EQUAL else abs(over) >= margin
        # In EPANET the strict operators accept equality and the others reject it.
        if relation <= AT_MOST:
            return over <= (margin if relation == LESS else -margin)
        return over >= (-margin if relation == MORE else margin)
    now = clock.time if variable == SYSTEM_TIME else (clock.time + clock.start_clocktime) % DAY
    since = now - int(rules.value[premise])
    if relation <= UNEQUAL:  # a time is "equal" if it has passed since the last test
        since = since if variable == SYSTEM_TIME else since % DAY
        return (0 <= since < clock.time - last_tested) == (relation == EQUAL)
    if relation <= AT_MOST:
        return since < 0 if relation == LESS else since <= 0
    return since > 0 if relation == MORE else since >= 0


@kernel
def _measure(system: System, premise: int) -> float:
    """Return what a premise tests, or NaN, which makes it false."""
    nodes, branches, tanks = system.nodes, system.branches, system.tanks
    variable, element = system.rules.variable[premise], system.rules.element[premise]
    if variable == SYSTEM_DEMAND:
        return _system_demand(system)
    if variable == NODE_DEMAND:
        return nodes.outflow[element]
    if variable == NODE_HEAD:
        return nodes.head[element]
    if variable == NODE_HEIGHT:
        return nodes.head[element] - nodes.elevation[element]
    if variable == LINK_FLOW:
        return abs(branches.flow[element])
    if variable == LINK_STATUS:
        return max(branches.state[element], CLOSED)
    if variable == LINK_SETTING:
        return branches.setting[element]
    tank, inflow = element - nodes.first_tank, nodes.inflow[element]
    if tank >= 0 and variable == FILL_TIME and inflow > TINY_FLOW:
        return (tanks.max_volume[tank] - tanks.volume[tank]) / inflow
    if tank >= 0 and variable == DRAIN_TIME and inflow < -TINY_FLOW:
        return (tanks.min_volume[tank] - tanks.volume[tank]) / inflow
    return nan


@kernel
def _system_demand(system: System) -> float:
    demands, total = system.demands, 0.0
    for category in range(len(demands.base)):
        total += max(demands.base[category] * system.patterns.now[demands.pattern[category]], 0.0)
    return total * demands.multiplier


@kernel
def _act(system: System, action: int) -> bool:
    """Carry out an action, unless its link is already as good as it asks."""
    rules, branches = system.rules, system.branches
    k, state, setting = rules.link[action], rules.state[action], rules.setting[action]
    state_now, setting_now = ordered_state(system, k), ordered_setting(system, k)
    kind, is_shut = branches.kind[k], state_now <= CLOSED
    if isnan(setting):
        if state == ACTIVE or is_shut == (state == CLOSED):
            return False
        if kind == PUMP:
            setting = 1.0 if state == OPEN else 0.0
    else:
        is_fixed = isnan(setting_now)
        margin = 0.001 * (CUBIC_FOOT if kind == FCV else FOOT if PUMP < kind <= PBV else 1.0)
        if abs(setting - setting_now) <= margin:
            return False
        if kind != PUMP and kind != FCV:
            state = OPEN if is_fixed and is_shut else state_now
    cause = FIRST_CONTROL + len(system.controls.link) + rules.rule[action]
    give_order(system, k, state, setting, cause)
    return True
