"""What an engineer should be warned of in a solved period."""

from math import isnan

from inpnet.hydraulics.control_valves import pressure_valve_state
from inpnet.hydraulics.system import (
    ACTIVE,
    DEMAND,
    FCV,
    HEAD_EXCEEDED,
    OPEN,
    PRV,
    PSV,
    PUMP,
    TANK_LIMIT,
    System,
)
from inpnet.hydraulics.tanks import limiting_tank
from inpnet.jit.decorators import kernel, signed, unsigned

NO_WARNING = 0
NEGATIVE_PRESSURE, SHORT_OF_PRESSURE, UNSERVED, ISOLATED, RAN_DRY = range(1, 6)  # of nodes
PUMP_LACKS_HEAD, PUMP_RUNS_OUT, VALVE_STARVED, VALVE_OVERRUN, PUMP_IS_DRY = range(1, 6)  # of links
KINDS = 6


@kernel
def find_warnings(system: System) -> None:
    nodes, branches, graph = system.nodes, system.branches, system.graph
    margin, count = system.tolerances.state_head, 0
    for i in range(unsigned(nodes.junction_count)):
        negative = (nodes.head[i] < nodes.elevation[i] - margin) & (nodes.demand[i] > 0)
        nodes.warning[i] = NEGATIVE_PRESSURE * negative
        count += negative
    for outlet in range(len(system.outlets.most)):
        k = branches.first_outlet + outlet
        wanted = system.outlets.most[outlet] - system.tolerances.flow
        if system.outlets.purpose[outlet] == DEMAND and branches.flow[k] < wanted:
            nodes.warning[branches.start[k]] = SHORT_OF_PRESSURE
            count += 1
    for place in range(graph.cut_off_count):
        node = graph.cut_off[place]
        nodes.warning[node] = UNSERVED if nodes.requested[node] != 0 else ISOLATED
    for i in range(nodes.first_tank, nodes.count):
        nodes.warning[i] = RAN_DRY * _is_dry(system, i)
        count += nodes.warning[i]
    for k in range(branches.first_pump, branches.first_outlet):
        branches.warning[k] = _link_warning(system, k)
        count += branches.warning[k]
    system.outcome.has_warnings = count + graph.cut_off_count > 0


@kernel
def _is_dry(system: System, node: int) -> bool:
    """Is a link shut because this tank is empty?"""
    nodes = system.nodes
    for place in range(nodes.first_incident[node], nodes.first_incident[node + 1]):
        k = signed(nodes.incident[place])
        if system.branches.state[k] == TANK_LIMIT and limiting_tank(system, k) == (node, False):
            return True
    return False


@kernel
def _link_warning(system: System, k: int) -> int:
    branches = system.branches
    kind, state, setting = branches.kind[k], branches.state[k], branches.setting[k]
    if state == HEAD_EXCEEDED:
        return PUMP_IS_DRY if system.nodes.cut_off[branches.start[k]] else PUMP_LACKS_HEAD
    if state != OPEN or not branches.live[k] or isnan(setting):
        return NO_WARNING
    flow, margin = branches.flow[k], system.tolerances.state_flow
    if kind == PUMP and flow > setting * system.pumps.runout[k - branches.first_pump] + margin:
        return PUMP_RUNS_OUT
    if kind == FCV and abs(flow - setting) > margin:
        return VALVE_STARVED if flow < setting else VALVE_OVERRUN
    if PRV <= kind <= PSV and flow > margin and pressure_valve_state(system, k) == ACTIVE:
        return VALVE_OVERRUN
    return NO_WARNING
