"""Putting a system back as a copy of it stood. A field that a run changes must be listed here."""

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, kernel, unsigned


@entry
def restore(system: System, saved: System) -> None:
    """Undo all that a run changes, so that no solution depends on what was solved before it."""
    restore_operation(system, saved)
    nodes, branches, graph = system.nodes, system.branches, system.graph
    for i in range(unsigned(nodes.count)):
        nodes.head[i], nodes.inflow[i] = saved.nodes.head[i], saved.nodes.inflow[i]
        nodes.cut_off[i] = saved.nodes.cut_off[i]
    for k in range(unsigned(branches.count)):
        branches.live[k], branches.flow[k] = saved.branches.live[k], saved.branches.flow[k]
    for k in branches.control_valves:
        graph.state_before[k] = saved.graph.state_before[k]
    for outlet in range(len(system.outlets.most)):
        k = branches.first_outlet + outlet
        branches.state[k] = saved.branches.state[k]
        system.outlets.most[outlet] = saved.outlets.most[outlet]
    for place in range(saved.graph.cut_off_count):
        graph.cut_off[place] = saved.graph.cut_off[place]
    graph.cut_off_count, graph.edited = saved.graph.cut_off_count, True
    system.outcome.is_cold, system.pipes.are_current = saved.outcome.is_cold, False


@kernel
def restore_operation(system: System, saved: System) -> None:
    """Restore the clock, the tanks and the links' states. The flows stay, as a first guess."""
    nodes, branches, clock = system.nodes, system.branches, system.clock
    clock.time, clock.finished = saved.clock.time, saved.clock.finished
    clock.next_report = saved.clock.next_report
    for k in range(unsigned(branches.first_outlet)):
        branches.kind[k], branches.state[k] = saved.branches.kind[k], saved.branches.state[k]
        branches.setting[k], branches.cause[k] = saved.branches.setting[k], saved.branches.cause[k]
        branches.held[k] = saved.branches.held[k]
        if branches.held[k]:
            branches.deferred_state[k] = saved.branches.deferred_state[k]
            branches.deferred_setting[k] = saved.branches.deferred_setting[k]
    for control in range(len(system.controls.state)):
        system.controls.state[control] = saved.controls.state[control]
    for tank in range(len(system.tanks.volume)):
        i = nodes.first_tank + tank
        system.tanks.volume[tank] = saved.tanks.volume[tank]
        nodes.head[i], nodes.inflow[i] = saved.nodes.head[i], saved.nodes.inflow[i]


def restore_inputs(system: System, saved: System) -> None:
    """Undo edits to demands, diameters and roughness."""
    system.demands.base[:] = saved.demands.base
    system.branches.diameter[:] = saved.branches.diameter
    system.pipes.roughness[:] = saved.pipes.roughness
    system.pipes.edited = True
