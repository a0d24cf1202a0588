"""An extended-period run: set a period up, balance it, record it, and step to the next."""

from collections.abc import Callable
from functools import cache

from inpnet.hydraulics.conditions import meets_conditions
from inpnet.hydraulics.connectivity import find_components, find_floors, fix_demands, update_supply
from inpnet.hydraulics.controls import (
    apply_timed_and_level_controls,
    give_order,
    ordered_setting,
    seconds_to_next_control,
)
from inpnet.hydraulics.energy import measure_power, record_energy
from inpnet.hydraulics.leaks import seconds_to_next_leak, switch_leaks
from inpnet.hydraulics.link_states import follow_states
from inpnet.hydraulics.losses import update_resistances
from inpnet.hydraulics.newton import balance, polish
from inpnet.hydraulics.outlets import size_demand_outlets
from inpnet.hydraulics.recorder import (
    Recorder,
    has_room,
    record_dry_tanks,
    record_period,
    record_volumes,
)
from inpnet.hydraulics.residuals import continuity_residual, headloss_residual
from inpnet.hydraulics.rules import apply_rules
from inpnet.hydraulics.snapshot import take_snapshot
from inpnet.hydraulics.system import BY_PATTERN, CLOSED, LEAK, OPEN, System
from inpnet.hydraulics.tanks import advance_tanks, mark_tanks_at_limits, seconds_to_limit
from inpnet.hydraulics.warnings import find_warnings
from inpnet.jit.decorators import entry, formula, kernel, machine_code, signed, unsigned
from inpnet.units import HOUR

# The stages of a period, as bits. Another method replaces BALANCE with its own iteration.
SET_UP, BALANCE, APPRAISE, SNAPSHOT, RECORD, ADVANCE = 1, 2, 4, 8, 16, 32
SOLVE = SET_UP | BALANCE | APPRAISE
# For states that were set from outside: fit the equations to them, and solve with them held.
CONNECT, POLISH = 64, 128

_NO_FLOW = 1e-14  # m³/s: what is left of 0 after rounding


@entry
def run_stages(system: System, recorder: Recorder, stages: int, periods: int) -> bool:
    """Take up to `periods` periods through the chosen stages.

    Stop early at the end of the run, at a pause or when the recorder is full. Return False,
    before appraising it, at a period that does not balance. One entry point serves every caller,
    so the solver is compiled once.
    """
    for _ in range(periods):
        if stages & SET_UP:
            _set_up(system)
        if stages & CONNECT:
            _connect(system)
        if stages & BALANCE:
            balance(system)
        if stages & POLISH:
            polish(system)
        if stages & (BALANCE | POLISH) and not system.outcome.converged:
            return False
        if stages & APPRAISE:
            _appraise(system)
        if stages & SNAPSHOT:
            take_snapshot(system, recorder.snapshot)
        if stages & RECORD:
            record_period(system, recorder)
        if stages & ADVANCE:
            _advance(system, recorder)
        clock = system.clock
        if clock.finished or clock.time >= clock.pause or not has_room(system, recorder):
            break
    return True


@kernel
def _set_up(system: System) -> None:
    if system.pipes.edited:
        update_resistances(system)
        system.pipes.are_current = False
    if system.graph.edited:
        find_components(system)
    for place in range(system.graph.switchable_count):
        k = system.graph.switchable[place]
        system.graph.switches[k] = 0
        system.graph.overrun[k] = system.graph.backfed[k] = False
    system.pipes.edited = system.graph.edited = False
    _apply_patterns(system)
    mark_tanks_at_limits(system)
    apply_timed_and_level_controls(system)
    size_demand_outlets(system)
    switch_leaks(system)
    find_floors(system)
    fix_demands(system)
    follow_states(system)


@kernel
def _connect(system: System) -> None:
    if system.graph.edited:
        find_components(system)
        system.graph.edited = False
    find_floors(system)
    fix_demands(system)
    update_supply(system)


@kernel
def _apply_patterns(system: System) -> None:
    nodes, branches, clock = system.nodes, system.branches, system.clock
    patterns, demands, now = system.patterns, system.demands, system.patterns.now
    step = (clock.time + clock.pattern_start) // clock.pattern_step
    for pattern in range(len(now)):
        first = patterns.first[pattern]
        now[pattern] = patterns.multipliers[first + step % (patterns.first[pattern + 1] - first)]

    multiplier = demands.multiplier
    for i in range(unsigned(nodes.junction_count)):
        nodes.requested[i] = demands.base[i] * now[demands.pattern[i]] * multiplier
    for extra in range(unsigned(nodes.junction_count), unsigned(len(demands.base))):
        demand = demands.base[extra] * now[demands.pattern[extra]] * multiplier
        nodes.requested[demands.node[extra]] += demand

    for i in range(nodes.junction_count, nodes.first_tank):
        pattern = system.reservoir_pattern[i - nodes.junction_count]
        nodes.head[i] = nodes.elevation[i] * now[pattern]

    for pump in range(len(system.pumps.pattern)):
        k, speed = branches.first_pump + pump, max(now[system.pumps.pattern[pump]], 0.0)
        if system.pumps.pattern[pump] > 0 and speed != ordered_setting(system, k):
            give_order(system, k, OPEN if speed > 0 else CLOSED, speed, signed(BY_PATTERN))


@kernel
def _appraise(system: System) -> None:
    """Work out the solution's residuals, its reported demands and its warnings."""
    nodes, branches, outcome = system.nodes, system.branches, system.outcome
    if not outcome.converged:
        outcome.continuity_residual = continuity_residual(system)
        meets_conditions(system)
    outcome.continuity_residual = max(outcome.continuity_residual, outcome.flow_breach)
    outcome.headloss_residual = max(headloss_residual(system), outcome.head_breach)
    for k in range(unsigned(branches.count)):
        branches.flow[k] = 0.0 if abs(branches.flow[k]) < _NO_FLOW else branches.flow[k]
    for i in range(unsigned(nodes.junction_count)):
        nodes.outflow[i] = nodes.demand[i]
    for k in range(branches.first_outlet, branches.count):
        if system.outlets.purpose[k - branches.first_outlet] != LEAK:
            nodes.outflow[branches.start[k]] += branches.flow[k]
    for i in range(nodes.junction_count, nodes.count):
        nodes.outflow[i] = nodes.inflow[i]
    find_warnings(system)


@kernel
def _advance(system: System, recorder: Recorder) -> None:
    """Move to the next time at which anything changes, or finish the run."""
    clock, volumes = system.clock, recorder.volumes
    began = clock.time
    measure_power(system)
    if began >= clock.duration:
        _record_totals(system, recorder, signed(HOUR if clock.duration == 0 else 0))
        clock.finished = True
        return
    until = began + _next_step(system)
    system.tanks.stored = system.tanks.spilled = 0.0
    interrupted = _pass_time(system, min(until, clock.duration))
    _record_totals(system, recorder, clock.time - began)
    volumes.stored += system.tanks.stored
    volumes.spilled += system.tanks.spilled
    if clock.time < until and not interrupted:
        # As in EPANET, the duration does not cut a step, but only a report needs its end.
        clock.finished = clock.next_report > clock.duration
        if not clock.finished:
            _pass_time(system, until)


@formula
def _record_totals(system: System, recorder: Recorder, seconds: int) -> None:
    record_volumes(system, recorder.volumes, seconds)
    record_energy(system, recorder.energy, seconds)
    record_dry_tanks(system, recorder, seconds if system.clock.duration else signed(0))


@kernel
def _next_step(system: System) -> int:
    clock = system.clock
    # As in EPANET, the pattern start is not taken off again, so it shifts these boundaries.
    pattern_steps = (clock.time + clock.pattern_start) // clock.pattern_step + 1
    to_pattern = pattern_steps * clock.pattern_step - clock.time
    to_report = clock.report_step - clock.time % clock.report_step
    step = min(clock.hydraulic_step, min(to_pattern, to_report))
    if clock.time < clock.pause:
        step = min(step, clock.pause - clock.time)
    for tank in range(len(system.tanks.volume)):
        wait = seconds_to_limit(system, tank)
        if wait == 0 and clock.time == 0 and not system.tanks.overflows[tank]:
            wait = 1  # later on, such a tank counts as at its limit already
        if 0 < wait < step:
            step = wait
    return seconds_to_next_control(system, seconds_to_next_leak(system, step))


@kernel
def _pass_time(system: System, until: int) -> bool:
    """Fill and drain the tanks, testing the rules on the way. Stop and say so if one acts."""
    clock, has_rules = system.clock, len(system.rules.priority) > 0
    while clock.time < until:
        last = clock.time
        next_test = last + clock.rule_step - last % clock.rule_step
        clock.time = min(until, next_test) if has_rules else until
        advance_tanks(system, clock.time - last)
        if has_rules and apply_rules(system, last):
            return True
    return False


@cache
def stage_runner() -> Callable[[System, Recorder, int, int], bool]:
    """Return `run_stages` without numba's check of argument types, which a small solve notices."""
    return machine_code(run_stages)
