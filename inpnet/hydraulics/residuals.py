"""The proof of a solution: how far it is from obeying each law and each node's continuity."""

from math import isfinite

from inpnet.hydraulics.compiling import kernel, summing_kernel, unsigned
from inpnet.hydraulics.losses import evaluate_devices, evaluate_pipes
from inpnet.hydraulics.system import System

_ROUNDING = 2e-15  # of a head. Differences below this say nothing about the flow.
_LEAST_TOTAL_FLOW = 1e-3  # m³/s, so that a still network has an accuracy to reach


@kernel
def is_balanced(system: System) -> bool:
    """Evaluate the laws at the present flows, and test the heads and flows against them."""
    evaluate_pipes(system)
    evaluate_devices(system)
    if not obeys_laws(system):
        return False
    system.outcome.continuity_residual = continuity_residual(system)
    return system.outcome.continuity_residual <= system.tolerances.continuity


@summing_kernel
def obeys_laws(system: System) -> bool:
    """Set each branch's excess head, and judge it and the change of flow that it calls for.

    That change is what one more trial would make, so EPANET's test of accuracy is applied to the
    step that is left rather than to the last one taken.
    """
    branches, head, tolerances = system.branches, system.nodes.head, system.tolerances
    head_tolerance, flow_tolerance = tolerances.head, tolerances.flow
    total_flow, total_change, failures = _LEAST_TOTAL_FLOW, 0.0, 0
    for k in range(unsigned(branches.count)):
        upstream, downstream = head[branches.start[k]], head[branches.end[k]]
        excess = (upstream - downstream - branches.loss[k]) * branches.live[k]
        branches.excess[k] = excess
        error = abs(excess) - _ROUNDING * (abs(upstream) + abs(downstream))
        change = max(error, 0.0) * branches.conductance[k]
        failures += (error > head_tolerance) | (change > flow_tolerance)
        total_change += change
        total_flow += abs(branches.flow[k])
    return failures == 0 and total_change <= tolerances.accuracy * total_flow


@kernel
def continuity_residual(system: System) -> float:
    """Set each node's net inflow, and return the largest imbalance at a junction [m³/s]."""
    nodes, branches = system.nodes, system.branches
    for i in range(len(nodes.inflow)):
        nodes.inflow[i] = 0.0
    for k in range(unsigned(branches.count)):
        flow = branches.flow[k]
        nodes.inflow[branches.start[k]] -= flow
        nodes.inflow[branches.end[k]] += flow
    largest = 0.0
    for i in range(unsigned(nodes.junction_count)):
        largest = max(largest, abs(nodes.inflow[i] - nodes.demand[i]))
    return largest


@kernel
def headloss_residual(system: System) -> float:
    """Return the largest excess head [m], as last evaluated."""
    largest = 0.0
    for excess in system.branches.excess:
        largest = max(largest, abs(excess))
    return largest


@kernel
def has_overflowed(system: System) -> bool:
    total = 0.0
    for flow in system.branches.flow:
        total += flow
    return not isfinite(total)
