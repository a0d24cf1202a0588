"""The proof of a solution: how far it is from obeying each law and each node's continuity."""

from math import isfinite

import numpy as np

from inpnet.hydraulics.leaks import take_leaks
from inpnet.hydraulics.losses import evaluate_devices, evaluate_pipes
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import formula, kernel, signed, summing_kernel, unsigned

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


@kernel
def refresh_excess(system: System) -> None:
    """Bring the excess heads up to date, where only fixed heads and devices have changed."""
    nodes = system.nodes
    evaluate_devices(system)
    for k in range(unsigned(system.branches.first_pump), unsigned(system.branches.count)):
        _set_excess(system, k)
    for place in range(
        nodes.first_incident[nodes.junction_count], nodes.first_incident[nodes.count]
    ):
        _set_excess(system, unsigned(nodes.incident[place]))


@formula
def _set_excess(system: System, k: int) -> float:
    """Return the size of the heads concerned, on which their rounding depends."""
    branches, head = system.branches, system.nodes.head
    upstream, downstream = head[branches.start[k]], head[branches.end[k]]
    branches.excess[k] = upstream - downstream - branches.loss[k] if branches.live[k] else 0.0
    return abs(upstream) + abs(downstream)


@kernel
def obeys_laws(system: System) -> bool:
    """Set each branch's excess head, and judge it and the change of flow that it calls for.

    That change is what one more iteration would make, so EPANET's test of accuracy is applied to
    the step that is left rather than to the last one taken.
    """
    branches = system.branches
    for k in range(unsigned(branches.count)):
        branches.rounding[k] = _ROUNDING * _set_excess(system, k)
    return _is_within_tolerance(system)


@summing_kernel
def _is_within_tolerance(system: System) -> bool:
    branches, tolerances = system.branches, system.tolerances
    head_tolerance, flow_tolerance = tolerances.head, tolerances.flow
    total_flow, total_change, failures = _LEAST_TOTAL_FLOW, 0.0, 0
    for k in range(unsigned(branches.count)):
        error = abs(branches.excess[k]) - branches.rounding[k]
        change = (0.0 if error < 0 else error) * branches.conductance[k]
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
    take_leaks(system)
    largest = 0
    for i in range(unsigned(nodes.junction_count)):
        largest = max(largest, _size_bits(nodes.inflow[i] - nodes.demand[i]))
    return np.int64(largest).view(np.float64)


@kernel
def headloss_residual(system: System) -> float:
    """Return the largest excess head [m], as last evaluated."""
    largest = 0
    for k in range(unsigned(system.branches.count)):
        largest = max(largest, _size_bits(system.branches.excess[k]))
    return np.int64(largest).view(np.float64)


@formula
def _size_bits(value: float) -> int:
    """Sizes are in the same order as their bits, and a maximum of integers can be vectorised."""
    return signed(np.float64(abs(value)).view(np.int64))


@kernel
def has_overflowed(system: System) -> bool:
    total = 0.0
    for flow in system.branches.flow:
        total += flow
    return not isfinite(total)
