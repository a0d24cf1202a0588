"""The laws that a solution must obey, in plain Python that shares nothing with the solver.

The formulas are those of the EPANET 2 Users Manual, worked in its feet and cfs. Arguments and
results are in SI. They cover what `tests.strategies.networks` draws: pipes, and pumps with curves.
"""

from collections import Counter
from math import copysign, log, log10, pi

import numpy as np
from scipy.interpolate import CubicHermiteSpline, make_interp_spline

FOOT = 0.3048
CFS = FOOT**3
VISCOSITY = 1.1e-5 * FOOT**2


def friction_factor(reynolds, relative_roughness):
    def turbulent(reynolds):
        return 0.25 / log10(relative_roughness / 3.7 + 5.74 / reynolds**0.9) ** 2

    if reynolds <= 2000:
        return 64 / reynolds
    if reynolds >= 4000:
        return turbulent(reynolds)
    slopes = -64 / 2000**2, (turbulent(4000.1) - turbulent(3999.9)) / 0.2
    return float(CubicHermiteSpline((2000, 4000), (64 / 2000, turbulent(4000)), slopes)(reynolds))


def pipe_loss(formula, flow, length, diameter, roughness, minor_loss=0.0, viscosity=VISCOSITY):
    """Return the head lost from start to end."""
    if abs(flow) < 1e-100:
        return 0.0
    q, feet, d = abs(flow) / CFS, length / FOOT, diameter / FOOT
    velocity = q / (pi * d**2 / 4)
    if formula == "H-W":
        friction = 4.727 * feet * q**1.852 / (roughness**1.852 * d**4.871)
    elif formula == "C-M":
        friction = feet * (roughness * velocity / 1.49) ** 2 / (d / 4) ** 1.333
    else:
        reynolds = velocity * FOOT * diameter / viscosity
        friction = friction_factor(reynolds, roughness / diameter) * feet / d * velocity**2 / 64.4
    return copysign(friction + 0.02517 * minor_loss * q**2 / d**4, flow) * FOOT


def pump_gain(curve, flow, speed=1.0):
    """Return the head added, by the affinity laws."""
    flows, heads, q = curve.x, curve.y, max(flow, 0.0) / speed
    if len(flows) == 1:
        flows, heads = [0, flows[0], 2 * flows[0]], [1.33334 * heads[0], heads[0], 0]
    if len(flows) == 3 and flows[0] == 0:
        drops = heads[0] - heads[1], heads[0] - heads[2]
        exponent = log(drops[1] / drops[0]) / log(flows[2] / flows[1])
        return speed**2 * (heads[0] - drops[0] * (q / flows[1]) ** exponent)
    return speed**2 * float(make_interp_spline(flows, heads, k=1)(q))


def link_losses(network, flow):
    """Return the head that each pipe and pump loses at the given flows, by ID."""
    formula, viscosity = network.options.headloss, network.options.viscosity
    losses = {
        p.Index: pipe_loss(
            formula, flow[p.Index], p.length, p.diameter, p.roughness, p.minor_loss, viscosity
        )
        for p in network.pipes.itertuples()
    }
    for pump in network.pumps.itertuples():
        losses[pump.Index] = -pump_gain(network.curves[pump.curve], flow[pump.Index], pump.speed)
    return losses


def link_ends(network):
    tables = network.pipes, network.pumps, network.valves
    return {link.Index: (link.start, link.end) for table in tables for link in table.itertuples()}


def source_heads(network):
    tanks = network.tanks
    return dict(network.reservoirs["head"]) | dict(tanks.elevation + tanks.initial_level)


def net_inflows(network, flow):
    inflow = Counter()
    for link, (start, end) in link_ends(network).items():
        inflow[start] -= flow[link]
        inflow[end] += flow[link]
    return inflow


def continuity_error(network, flow, demand):
    """Return the largest difference between a junction's net inflow and its demand."""
    inflow = net_inflows(network, flow)
    return np.max([abs(inflow[node] - demand[node]) for node in network.junctions.index])


def headloss_error(network, flow, head, closed=()):
    """Return the largest difference between an open link's drop in head and its law."""
    ends = link_ends(network)
    errors = [
        abs(head[ends[link][0]] - head[ends[link][1]] - loss)
        for link, loss in link_losses(network, flow).items()
        if link not in closed
    ]
    return np.max(errors)


def loop_error(network, flow, closed=()):
    """Return the largest imbalance of head round a loop or between two sources, from flows alone.

    Heads are carried out from the sources along a spanning forest. Each link left over closes one
    of a complete set of loops and paths.
    """
    losses, head = link_losses(network, flow), source_heads(network)
    waiting = [(link, *ends) for link, ends in link_ends(network).items() if link not in closed]
    while reached := [row for row in waiting if row[1] in head or row[2] in head]:
        for link, start, end in reached:
            if start in head:
                head.setdefault(end, head[start] - losses[link])
            else:
                head[start] = head[end] + losses[link]
            waiting.remove((link, start, end))
    return headloss_error(network, flow, head, closed)


def assert_balanced(network, solution):
    """Require a solution of a network with plain, fixed demands to obey every law."""
    flow, head = solution.links.flow, solution.nodes["head"]
    closed = set(solution.links.index[solution.links.status == "CLOSED"])
    assert continuity_error(network, flow, network.junctions.demand) < 1e-7
    assert headloss_error(network, flow, head, closed) < 2e-5
    assert loop_error(network, flow, closed) < 2e-5 * len(flow)
    for source, level in source_heads(network).items():
        assert abs(head[source] - level) < 1e-9
    for link in closed:
        assert flow[link] == 0
    for pump in network.pumps.itertuples():
        shutoff = pump_gain(network.curves[pump.curve], 0.0, pump.speed)
        if pump.Index in closed:
            assert head[pump.end] - head[pump.start] > shutoff - 1e-3, f"{pump.Index} could run"
        else:
            assert flow[pump.Index] > -1e-5, f"{pump.Index} runs backwards"
    for pipe in network.pipes.itertuples():
        if pipe.status != "CV":
            assert (pipe.Index in closed) == (pipe.status == "CLOSED")
        elif pipe.Index in closed:
            assert head[pipe.start] - head[pipe.end] < 1e-3, f"{pipe.Index} could open"
        else:
            assert flow[pipe.Index] > -1e-5, f"{pipe.Index} flows backwards"
