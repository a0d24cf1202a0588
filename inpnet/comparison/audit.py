"""Testing a run against the laws. Both sides get this one audit, made of the solver's own laws."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inpnet.comparison.findings import Finding, Names
from inpnet.comparison.replay import Replay
from inpnet.hydraulics.conditions import (
    is_constant_power,
    is_forced_open,
    is_ordered_shut,
    link_breach,
    regulates,
)
from inpnet.hydraulics.connectivity import float_cut_off_heads
from inpnet.hydraulics.laws import STALL_HEAD, outlet_flow
from inpnet.hydraulics.losses import (
    branch_loss,
    evaluate_devices,
    evaluate_pipes,
    update_resistances,
)
from inpnet.hydraulics.system import CLOSED, PIPE, PUMP, System
from inpnet.jit.decorators import entry
from inpnet.jit.structs import Floats
from inpnet.units import Quantity, clock

LAW, BOUND, CONTINUITY, DEMAND, SUPPLY, LEVEL, VOLUME = range(7)

# EPANET's unit factors are rounded to five figures, which moves a flow or a loss by up to this.
UNIT_ROUNDING = 3e-4
_LEAST_FLOW = 1e-12  # m³/s: less may be reported as 0, yet take any head through a hair-thin pipe
_HEAD_MARGIN = 1e-4  # m
_FLOW_MARGIN = 1e-5  # m³/s: above what EPANET's closed links leak, and its test of outlets allows


@dataclass(frozen=True)
class Breach:
    law: int
    index: int  # of a link for LAW and BOUND, and otherwise of a node
    row: int
    size: float  # signed, in m, m³/s or m³
    strength: float  # the size over what is allowed


class Residuals(NamedTuple):
    head: Floats  # by link: how far it is from its law or its condition
    flow: Floats  # by link: how far it is beyond its bounds
    outflow: Floats  # by junction: the least and the most that its outlets may give


@entry
def _evaluate(system: System, head: Floats, flow: Floats, outflow: Floats, margin: float) -> None:
    branches, nodes, outlets = system.branches, system.nodes, system.outlets
    for outlet in range(len(outlets.most)):
        k = branches.first_outlet + outlet
        i = branches.start[k]
        for side in range(2 if branches.live[k] else 0):
            pressure = nodes.head[i] - outlets.threshold[outlet] + (2 * side - 1) * margin
            free = outlet_flow(pressure, outlets.coefficient[outlet], outlets.exponent[outlet])
            branches.flow[k] = min(max(free, outlets.least[outlet]), outlets.most[outlet])
            outflow[side * nodes.junction_count + i] += branches.flow[k]
    float_cut_off_heads(system)
    update_resistances(system)
    evaluate_pipes(system)
    evaluate_devices(system)
    for k in range(branches.first_outlet):
        if is_ordered_shut(system, k):
            flow[k] = abs(branches.flow[k])
            continue
        system.graph.overrun[k] = regulates(system, k) and is_forced_open(system, k)
        head[k], flow[k] = link_breach(system, k)
        system.graph.overrun[k] = False
        if branches.live[k] and branches.kind[k] == PIPE:  # even if it carries next to nothing
            drop = nodes.head[branches.start[k]] - nodes.head[branches.end[k]]
            unresolved = branch_loss(system, k, _LEAST_FLOW)[0]
            head[k] = max(abs(drop - branches.loss[k]) - unresolved, 0.0)


def residuals(replay: Replay) -> Residuals:
    """Evaluate the laws at the heads and flows that are loaded."""
    system = replay.system
    head, flow = np.zeros((2, system.branches.first_outlet))
    outflow = np.zeros((2, system.nodes.junction_count))
    margin = 10 * _HEAD_MARGIN + replay.run.precision * np.abs(system.nodes.head).max()
    _evaluate(system, head, flow, outflow.reshape(-1), margin)
    return Residuals(head, flow, outflow)


def allowed_heads(replay: Replay) -> Floats:
    """How far precision alone may put each link from its law, as last evaluated [m]."""
    system, precision = replay.system, replay.run.precision
    branches, links = system.branches, slice(system.branches.first_outlet)
    upstream, downstream = (system.nodes.head[it[links]] for it in (branches.start, branches.end))
    conductance, flow = branches.conductance[links], np.abs(branches.flow[links])
    by_flow = np.divide(flow, conductance, out=np.zeros_like(flow), where=conductance > 0)
    return np.asarray(
        _HEAD_MARGIN
        + system.tolerances.head
        + system.tolerances.state_head * (branches.kind[links] != PIPE)
        + system.tolerances.state_head * ~branches.live[links]
        + precision * (np.abs(upstream) + np.abs(downstream))
        + UNIT_ROUNDING * np.fmin(by_flow, STALL_HEAD)
    )


def audit_period(replay: Replay, row: int) -> list[Breach]:
    """Return all that a period breaks, the strongest first."""
    replay.load(row)
    system, run, found = replay.system, replay.run, residuals(replay)
    nodes, junctions = system.nodes, slice(system.nodes.junction_count)
    inflow, through = _inflows(replay, row)
    drawn, is_cut_off = run.demand[row, junctions], nodes.cut_off[junctions]
    least, most = nodes.demand[junctions] + found.outflow
    allowed_flow = _FLOW_MARGIN + UNIT_ROUNDING * np.abs(drawn)
    imbalance = np.where(is_cut_off, 0.0, inflow[junctions] - drawn)
    reservoirs = slice(nodes.junction_count, nodes.first_tank)
    level = nodes.head[reservoirs] - replay.reservoir_heads
    allowed_level = _HEAD_MARGIN + run.precision * np.abs(nodes.head[reservoirs])
    breaches = [
        *_beyond(LAW, row, found.head, allowed_heads(replay)),
        *_beyond(BOUND, row, found.flow, _FLOW_MARGIN + UNIT_ROUNDING * np.abs(run.flow[row])),
        *_beyond(CONTINUITY, row, imbalance, allowed_flow + UNIT_ROUNDING * through[junctions]),
        *_beyond(DEMAND, row, (drawn - drawn.clip(least, most)) * ~is_cut_off, allowed_flow),
        *_beyond(SUPPLY, row, drawn * is_cut_off, np.full(len(drawn), _FLOW_MARGIN / 10)),
        *_beyond(LEVEL, row, level, allowed_level, nodes.junction_count),
    ]
    # Water from nowhere upsets continuity and the heads around it, so it is named before them.
    return sorted(breaches, key=lambda it: (it.law != SUPPLY, -it.strength))


def audit_step(replay: Replay, row: int) -> list[Breach]:
    """Test that each tank gained what flowed in since the period before."""
    system, run = replay.system, replay.run
    tanks, first = system.tanks, system.nodes.first_tank
    inflow = _inflows(replay, row - 1)[0][first:]
    before, after = run.head[row - 1, first:], run.head[row, first:]
    gain = inflow * (run.times[row] - run.times[row - 1])
    due, held = replay.volumes(before) + gain, replay.volumes(after)
    due = np.where(tanks.overflows, np.minimum(due, tanks.max_volume), due)
    margin = _HEAD_MARGIN + 2 * run.precision * np.abs(after)
    allowed = replay.volumes(after + margin) - replay.volumes(after - margin)
    allowed += 2 * np.abs(inflow) + UNIT_ROUNDING * np.abs(gain)  # steps are whole seconds
    allowed += _FLOW_MARGIN * (run.times[row] - run.times[row - 1])
    return sorted(_beyond(VOLUME, row, held - due, allowed, first), key=lambda it: -it.strength)


def _inflows(replay: Replay, row: int) -> tuple[Floats, Floats]:
    """Return each node's net inflow through links, and the sum of their flows."""
    branches, count, flow = replay.system.branches, replay.system.nodes.count, replay.run.flow[row]
    start, end = branches.start[: len(flow)], branches.end[: len(flow)]
    net = np.bincount(end, flow, count) - np.bincount(start, flow, count)
    through = np.bincount(end, np.abs(flow), count) + np.bincount(start, np.abs(flow), count)
    return np.asarray(net, float), np.asarray(through, float)


def _beyond(law: int, row: int, size: Floats, allowed: Floats, first: int = 0) -> Iterator[Breach]:
    for i in np.flatnonzero(np.abs(size) > allowed).tolist():
        yield Breach(law, first + i, row, float(size[i]), float(abs(size[i]) / allowed[i]))


def describe(breach: Breach, replay: Replay, names: Names) -> Finding:
    run, row, index = replay.run, breach.row, breach.index
    when = f"at {clock(int(run.times[row]))}"
    head, flow, volume = (
        names.show(abs(breach.size), quantity, 3)
        for quantity in (Quantity.LENGTH, Quantity.FLOW, Quantity.VOLUME)
    )
    more = "more" if breach.size > 0 else "less"
    if breach.law == BOUND:
        text = f"{{}} carries {flow} that its direction, its setting or a tank's limit forbids"
        return names.of_link(index, f"{when} {text}", breach.strength)
    if breach.law == LAW:
        kind = replay.system.branches.kind[index]
        law = "head-loss law" if kind < PUMP else "curve" if kind == PUMP else "setting or loss"
        text = f"{{}} is {head} off its {law}"
        if is_constant_power(replay.system, index) and run.flow[row, index] < _FLOW_MARGIN:
            text = "{} is stalled, and delivers none of its constant power"
        elif run.state[row, index] <= CLOSED:
            spare = f", with {head} of head to spare" * (breach.size < STALL_HEAD / 1000)
            text = f"{{}} is shut though it can pass water{spare}"
        return names.of_link(index, f"{when} {text}", breach.strength)
    text = {
        CONTINUITY: f"continuity fails by {flow} at {{}}",
        DEMAND: f"{{}} draws {flow} {more} than its demand and its pressure give",
        SUPPLY: f"continuity fails at {{}}, which passes {flow} though closed links cut it off",
        LEVEL: f"{{}} is {head} off its head",
        VOLUME: f"{{}} holds {volume} {more} than its inflow and outflow leave in it",
    }[breach.law]
    return names.of_node(index, f"{when} {text}", breach.strength)
