"""Building, from a validated network, the arrays that the solvers work on."""

import numpy as np

from inpnet.hydraulics.build.links import build_branches, build_pipes, build_pumps
from inpnet.hydraulics.build.logic import build_controls, build_rules
from inpnet.hydraulics.build.nodes import build_demands, build_nodes, build_tanks
from inpnet.hydraulics.build.outlets import build_outlets
from inpnet.hydraulics.build.patterns_curves import build_curves, build_patterns, pattern_numbers
from inpnet.hydraulics.ordering import prepare_factor
from inpnet.hydraulics.system import (
    FCV,
    NEVER,
    PIPE,
    Branches,
    Clock,
    Connectivity,
    Nodes,
    Outcome,
    System,
    Tolerances,
    expect_run,
)
from inpnet.jit.structs import Indices
from inpnet.model.arrays import Columns
from inpnet.model.options import Options, Times

# A period has converged when it meets all of these, or the model's own limits if they are tighter.
ACCURACY = 1e-6  # the flow change still called for, as a share of the total flow
HEAD_TOLERANCE = 1e-5  # m, on any branch's law
FLOW_TOLERANCE = 1e-6  # m³/s, on the flow change still called for in any branch
CONTINUITY_TOLERANCE = 1e-7  # m³/s, at any junction
LEAST_TRIALS = 400  # a file's TRIALS was chosen for EPANET's looser test
MOST_TRIALS = 2000  # a period cannot be interrupted, and more would not help it


def build_system(columns: Columns, duration: int | None = None) -> System:
    """Return the system at time 0, unsolved. It shares no memory with the network."""
    network = columns.network
    outlets, outlet_junctions, leaks = build_outlets(columns)
    pumps, design_flows = build_pumps(columns)
    branches = build_branches(columns, design_flows, outlets, outlet_junctions)
    clock = _new_clock(network.times.in_effect(duration))
    expect_run(branches, clock)
    nodes = build_nodes(columns, branches)
    controls, rules = build_controls(columns, nodes, branches), build_rules(columns, branches)
    return System(
        nodes=nodes,
        branches=branches,
        pipes=build_pipes(columns),
        pumps=pumps,
        valve_curve=columns.positions("valves", "curve"),
        outlets=outlets,
        leaks=leaks,
        reservoir_pattern=pattern_numbers(columns, "reservoirs", "pattern"),
        tanks=build_tanks(columns),
        curves=build_curves(network.curves.values()),
        patterns=build_patterns(network.patterns.values()),
        demands=build_demands(columns),
        controls=controls,
        rules=rules,
        graph=_new_connectivity(nodes, branches, np.concatenate([controls.link, rules.link])),
        clock=clock,
        tolerances=_tolerances(network.options),
        outcome=Outcome(is_cold=True, trapped_inflow=-1),
        factor=prepare_factor(nodes, branches),
    )


def _new_connectivity(nodes: Nodes, branches: Branches, controlled: Indices) -> Connectivity:
    links = branches.first_outlet
    at_tank = np.maximum(branches.start, branches.end)[:links] >= nodes.first_tank
    switchable = ((branches.kind != PIPE) & (branches.kind <= FCV))[:links] | at_tank
    switchable[controlled] = True
    component, zone, representative, cut_off = np.zeros((4, nodes.count), np.uint32)
    has_fixed_head, anchored, dry = np.zeros((3, nodes.count), bool)
    floor, zone_demand, zone_floor, zone_head, zone_ties = np.zeros((5, nodes.count))
    return Connectivity(
        edited=True,
        is_switchable=switchable,
        switchable=np.zeros(links, np.uint32),
        component=component,
        has_fixed_head=has_fixed_head,
        floor=floor,
        zone=zone,
        anchored=anchored,
        dry=dry,
        zone_demand=zone_demand,
        zone_floor=zone_floor,
        zone_head=zone_head,
        zone_ties=zone_ties,
        representative=representative,
        cut_off=cut_off,
        state_before=np.zeros(links, np.int8),
        setting_before=np.zeros(links),
        overrun=np.zeros(links, bool),
        backfed=np.zeros(links, bool),
        gave_way=np.zeros(links, bool),
        switches=np.zeros(links, np.uint32),
    )


def _new_clock(times: Times) -> Clock:
    return Clock(
        duration=times.duration,
        pause=NEVER,
        hydraulic_step=times.hydraulic_step,
        rule_step=times.rule_step,
        pattern_step=times.pattern_step,
        pattern_start=times.pattern_start,
        report_step=times.report_step,
        next_report=times.report_start,
        start_clocktime=times.start_clocktime,
    )


def _tolerances(options: Options) -> Tolerances:
    return Tolerances(
        accuracy=max(min(options.accuracy, ACCURACY), 1e-10),
        head=min(options.head_error or HEAD_TOLERANCE, HEAD_TOLERANCE),
        flow=min(options.flow_change or FLOW_TOLERANCE, FLOW_TOLERANCE),
        continuity=CONTINUITY_TOLERANCE,
        state_head=options.head_tolerance,
        state_flow=options.flow_tolerance,
        least_slope=options.least_slope,
        trials=int(min(max(options.trials + options.extra_trials, LEAST_TRIALS), MOST_TRIALS)),
        check_frequency=options.check_frequency,
        max_check=options.max_check,
        stop_if_unbalanced=options.unbalanced == "STOP",
    )
