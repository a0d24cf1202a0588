"""What a run writes down as it goes."""

from math import nan

import numpy as np

from inpnet.hydraulics.controls import same_setting
from inpnet.hydraulics.energy import Energy, no_energy
from inpnet.hydraulics.system import BY_HYDRAULICS, CLOSED, DEMAND, EMITTER, TANK_LIMIT, System
from inpnet.hydraulics.tanks import limiting_tank
from inpnet.hydraulics.warnings import KINDS, NO_WARNING, RAN_DRY
from inpnet.jit.decorators import kernel, signed, summing_kernel, unsigned
from inpnet.jit.structs import Codes, Flags, Floats, Indices, Ints, Struct, later


class Reports(Struct):
    """One row per report time of the chosen elements. An empty array is a quantity not kept."""

    count: int = later()
    nodes: Indices = later()
    links: Indices = later()
    head: Floats = later()
    demand: Floats = later()
    leak: Floats = later()
    flow: Floats = later()
    state: Codes = later()


class Periods(Struct):
    count: int = later()
    time: Ints
    iterations: Ints
    continuity_residual: Floats
    headloss_residual: Floats
    converged: Flags


class Events(Struct):
    count: int = later()
    time: Ints
    link: Ints
    state_before: Codes
    state: Codes
    setting: Floats
    cause: Ints
    tank: Ints  # the node of the tank whose limit shut the link, or -1
    is_full: Flags


class WarningTally(Struct):
    """For each element and kind of warning: in how many periods, and when first."""

    periods: Indices
    first_time: Ints


class Volumes(Struct):
    from_reservoirs: float = later()
    from_junctions: float = later()
    demand: float = later()
    emitters: float = later()
    leakage: float = later()
    to_reservoirs: float = later()
    to_tanks: float = later()
    stored: float = later()
    spilled: float = later()
    unserved: float = later()


class Recorder(Struct):
    reports: Reports
    periods: Periods
    events: Events
    node_warnings: WarningTally
    link_warnings: WarningTally  # of pumps and valves
    dry_seconds: Ints  # by node
    volumes: Volumes
    energy: Energy
    last_state: Codes
    last_setting: Floats
    snapshot: Floats = later()


def new_recorder(system: System, reports: Reports) -> Recorder:
    """Open a recorder with room for a batch of periods."""
    branches = system.branches
    periods, events = 256, 1024 + branches.first_outlet

    def tally(elements: int) -> WarningTally:
        size = elements * KINDS
        return WarningTally(periods=np.zeros(size, np.uint32), first_time=np.zeros(size, np.int64))

    return Recorder(
        reports=reports,
        periods=Periods(
            time=np.empty(periods, np.int64),
            iterations=np.empty(periods, np.int64),
            continuity_residual=np.empty(periods),
            headloss_residual=np.empty(periods),
            converged=np.empty(periods, bool),
        ),
        events=Events(
            time=np.empty(events, np.int64),
            link=np.empty(events, np.int64),
            state_before=np.empty(events, np.int8),
            state=np.empty(events, np.int8),
            setting=np.empty(events),
            cause=np.empty(events, np.int64),
            tank=np.empty(events, np.int64),
            is_full=np.empty(events, bool),
        ),
        node_warnings=tally(system.nodes.count),
        link_warnings=tally(branches.first_outlet - branches.first_pump),
        dry_seconds=np.zeros(system.nodes.count, np.int64),
        volumes=Volumes(),
        energy=no_energy(len(system.pumps.law)),
        last_state=branches.state.copy(),
        last_setting=branches.setting.copy(),
    )


@kernel
def has_room(system: System, recorder: Recorder) -> bool:
    periods, events = recorder.periods, recorder.events
    spare_events = len(events.time) - events.count
    return periods.count < len(periods.time) and spare_events >= system.graph.switchable_count


@kernel
def record_period(system: System, recorder: Recorder) -> None:
    periods, outcome, clock = recorder.periods, system.outcome, system.clock
    row = periods.count
    periods.time[row], periods.iterations[row] = clock.time, outcome.iterations
    periods.continuity_residual[row] = outcome.continuity_residual
    periods.headloss_residual[row] = outcome.headloss_residual
    periods.converged[row] = outcome.converged
    periods.count += 1
    _record_events(system, recorder)
    if outcome.has_warnings:
        _tally(recorder.node_warnings, system.nodes.warning, signed(0), clock.time)
        _tally(
            recorder.link_warnings, system.branches.warning, system.branches.first_pump, clock.time
        )
    if clock.next_report <= min(clock.time, clock.duration):
        _record_report(system, recorder.reports)
        clock.next_report += clock.report_step


@kernel
def _record_report(system: System, reports: Reports) -> None:
    nodes, branches = system.nodes, system.branches
    width = unsigned(len(reports.nodes))
    row = unsigned(reports.count) * width
    for column in range(width if len(reports.head) else unsigned(0)):
        i = reports.nodes[column]
        reports.head[row + column] = nan if nodes.cut_off[i] else nodes.head[i]
    for column in range(width if len(reports.demand) else unsigned(0)):
        reports.demand[row + column] = nodes.outflow[reports.nodes[column]]
    for column in range(width if len(reports.leak) else unsigned(0)):
        reports.leak[row + column] = nodes.leak[reports.nodes[column]]
    width = unsigned(len(reports.links))
    row = unsigned(reports.count) * width
    for column in range(width if len(reports.flow) else unsigned(0)):
        reports.flow[row + column] = branches.flow[reports.links[column]]
    for column in range(width if len(reports.state) else unsigned(0)):
        reports.state[row + column] = branches.state[reports.links[column]]
    reports.count += 1


@kernel
def _record_events(system: System, recorder: Recorder) -> None:
    branches, events = system.branches, recorder.events
    for place in range(system.graph.switchable_count):
        k = system.graph.switchable[place]
        state, setting = branches.state[k], branches.setting[k]
        was = recorder.last_state[k]
        if max(state, CLOSED) != max(was, CLOSED) or not same_setting(
            setting, recorder.last_setting[k]
        ):
            row = events.count
            events.time[row], events.link[row] = system.clock.time, k
            events.cause[row] = branches.cause[k]
            events.state_before[row], events.state[row], events.setting[row] = was, state, setting
            events.tank[row], events.is_full[row] = -1, False
            if state == TANK_LIMIT:
                events.tank[row], events.is_full[row] = limiting_tank(system, signed(k))
            events.count += 1
        recorder.last_state[k], recorder.last_setting[k] = state, setting
        branches.cause[k] = BY_HYDRAULICS


@kernel
def _tally(tally: WarningTally, codes: Codes, first: int, time: int) -> None:
    for element in range(len(tally.periods) // KINDS):
        code = codes[unsigned(first + element)]
        if code != NO_WARNING:
            place = element * KINDS + code
            if tally.periods[place] == 0:
                tally.first_time[place] = time
            tally.periods[place] += 1


@kernel
def record_dry_tanks(system: System, recorder: Recorder, seconds: int) -> None:
    for i in range(system.nodes.first_tank, system.nodes.count):
        if system.nodes.warning[i] == RAN_DRY:
            recorder.dry_seconds[i] += seconds


@summing_kernel
def record_volumes(system: System, volumes: Volumes, seconds: int) -> None:
    """Add what the present flows move in this time to the water balance."""
    nodes, branches, outlets = system.nodes, system.branches, system.outlets
    drawn, injected, asked = 0.0, 0.0, 0.0
    for i in range(unsigned(nodes.junction_count)):
        drawn += max(nodes.demand[i], 0.0)
        injected += max(-nodes.demand[i], 0.0)
        asked += max(nodes.requested[i], 0.0)
    for outlet in range(len(outlets.most)):
        flow = branches.flow[branches.first_outlet + outlet]
        if outlets.purpose[outlet] == DEMAND:
            drawn += flow
        elif outlets.purpose[outlet] == EMITTER:
            volumes.emitters += flow * seconds
        else:
            volumes.leakage += flow * seconds
    volumes.demand += drawn * seconds
    volumes.from_junctions += injected * seconds
    volumes.unserved += max(asked - drawn, 0.0) * seconds * system.outcome.has_warnings
    for i in range(nodes.junction_count, nodes.first_tank):
        volumes.from_reservoirs += max(-nodes.inflow[i], 0.0) * seconds
        volumes.to_reservoirs += max(nodes.inflow[i], 0.0) * seconds
    for i in range(nodes.first_tank, nodes.count):
        volumes.to_tanks += nodes.inflow[i] * seconds
        volumes.leakage += nodes.leak[i] * seconds
