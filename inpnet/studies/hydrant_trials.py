"""The search for a hydrant's available flow, and the trial of its required flow."""

from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from inpnet.hydraulics.fallback import solve_period
from inpnet.hydraulics.powers import power
from inpnet.hydraulics.restore import restore
from inpnet.hydraulics.timestep import SET_UP, run_stages
from inpnet.jit.decorators import as_python, entry, kernel, signed, unsigned
from inpnet.jit.entries import FloatRows
from inpnet.jit.structs import Floats, Indices
from inpnet.studies.baseline import Period
from inpnet.studies.flow_forecast import EXPONENT, FIRST_FLOW, forecast_flow

MARGIN_TOLERANCE = 1e-3  # m of head, or share of a pipe's greatest flow
FLOW_TOLERANCE = 1e-6  # m³/s, for where a control makes the pressure jump
_MOST_PROBES = 80

# The columns of what is found. A limit is a junction's number, or a pipe's after all of those.
FLOW, PRESSURE, LIMIT, RESIDUAL, LOWEST, LOWEST_NODE, MARGIN = range(7)
FINDINGS = 7


class Trials(NamedTuple):
    hydrants: Indices
    required: Floats  # by hydrant, or NaN
    capacity: Floats  # by pipe, the flow at the velocity limit; empty if there is none
    max_flow: float


def add_fire_demand(period: Period) -> None:
    """Add a last demand category, which no pattern or multiplier scales."""
    demands = period.system.demands
    demands.base, demands.multiplier = np.append(demands.base * demands.multiplier, 0.0), 1.0
    demands.node, demands.pattern = np.append(demands.node, 0), np.append(demands.pattern, 0)


def try_hydrants(period: Period, trials: Trials) -> Floats:
    hydrants, required, capacity, max_flow = trials
    found = np.full((len(hydrants), FINDINGS), nan)
    shared = capacity, max_flow, np.zeros(len(period.min_head)), np.zeros(len(capacity))
    _try_each(period, hydrants, required, *shared, found)
    failed = np.isnan(found[:, FLOW]) | (np.isnan(found[:, MARGIN]) & ~np.isnan(required))
    for at in np.flatnonzero(failed):
        one = slice(at, at + 1)
        as_python(_try_each)(period, hydrants[one], required[one], *shared, found[one])
    return found


@entry
def _try_each(
    period: Period,
    hydrants: Indices,
    required: Floats,
    capacity: Floats,
    max_flow: float,
    last_head: Floats,
    last_pipe_flow: Floats,
    found: FloatRows,
) -> None:
    """Step to where the first limit should be reached, within a narrowing bracket."""
    system, nodes = period.system, period.system.nodes
    for place in range(len(hydrants)):
        hydrant, row = signed(hydrants[place]), found[place]
        if period.intact.nodes.cut_off[hydrant]:
            continue
        system.demands.node[-1] = hydrant
        if not isnan(required[place]):
            restore(system, period.intact)
            system.demands.base[-1] = required[place]
            if solve_period(system, period.recorder):
                _note_pressures_left(period, hydrant, capacity, row)
        restore(system, period.intact)
        flow, last_flow, low, high = 0.0, -1.0, 0.0, inf
        for probe in range(_MOST_PROBES):
            margin, limit = _least_margin(period, hydrant, capacity)
            is_enough = margin > -MARGIN_TOLERANCE
            if is_enough or flow == 0:
                low, row[FLOW] = flow, flow
                row[PRESSURE] = nodes.head[hydrant] - nodes.elevation[hydrant]
            if margin < MARGIN_TOLERANCE:
                high, row[LIMIT] = flow, limit
            if high - low <= FLOW_TOLERANCE or low >= max_flow:
                break
            guess = min(
                _next_flow(period, hydrant, flow, last_flow, last_head),
                _flow_at_capacity(period, capacity, flow, last_flow, last_pipe_flow),
            )
            if probe == 0:
                guess = _first_probe(period, hydrant, capacity, max_flow)
            if not low < guess < high or (probe > 8 and probe % 2):
                guess = (low + high) / 2 if high < inf else 4 * low + FIRST_FLOW
            last_flow, flow = flow, min(guess, max_flow)
            if not is_enough and len(system.controls.link):  # undo what low pressure set off
                restore(system, period.intact)
            system.demands.base[-1] = flow
            if not solve_period(system, period.recorder):
                row[FLOW], row[PRESSURE], row[LIMIT] = nan, nan, nan
                break


@kernel
def _first_probe(period: Period, hydrant: int, capacity: Floats, max_flow: float) -> float:
    system, intact = period.system, period.intact
    system.demands.base[-1] = 0.0
    run_stages(system, period.recorder, signed(SET_UP), signed(1))
    flow = forecast_flow(period, hydrant, capacity, max_flow)
    if isnan(flow):
        restore(system, intact)
        return FIRST_FLOW
    return flow


@kernel
def _note_pressures_left(period: Period, hydrant: int, capacity: Floats, row: Floats) -> None:
    nodes = period.system.nodes
    margin, node = _least_head_margin(period, hydrant)
    if not nodes.cut_off[hydrant]:
        row[RESIDUAL] = nodes.head[hydrant] - nodes.elevation[hydrant]
    if margin > -inf:
        row[LOWEST] = nodes.head[node] - nodes.elevation[node]
    row[LOWEST_NODE], row[MARGIN] = node, _least_margin(period, hydrant, capacity)[0]


@kernel
def _least_margin(period: Period, hydrant: int, capacity: Floats) -> tuple[float, int]:
    branches = period.system.branches
    least, limit = _least_head_margin(period, hydrant)
    for k in range(len(capacity)):
        if capacity[k] < inf and branches.live[k]:
            margin = 1 - abs(branches.flow[k]) / capacity[k]
            if margin < least:
                least, limit = margin, len(period.min_head) + k
    return least, limit


@kernel
def _least_head_margin(period: Period, hydrant: int) -> tuple[float, int]:
    nodes = period.system.nodes
    least, weakest = inf, hydrant
    for i in range(unsigned(nodes.junction_count)):
        margin = -inf if nodes.cut_off[i] else nodes.head[i] - period.min_head[i]
        if margin < least and (period.is_customer[i] or i == hydrant):
            least, weakest = margin, signed(i)
    return least, weakest


@kernel
def _next_flow(
    period: Period, hydrant: int, flow: float, last_flow: float, last_head: Floats
) -> float:
    """Take a secant for every node, since the lowest so far need not be the one falling fastest."""
    head = period.system.nodes.head
    load, last_load = power(max(flow, 1e-30), EXPONENT), power(max(last_flow, 1e-30), EXPONENT)
    change, first_limit = load - last_load, inf
    for i in range(unsigned(len(last_head))):
        fall = last_head[i] - head[i]
        last_head[i] = head[i]
        if (period.is_customer[i] or i == hydrant) and fall * change > 0 and abs(fall) > 1e-7:
            first_limit = min(first_limit, load + (head[i] - period.min_head[i]) * change / fall)
    if last_flow < 0:
        return FIRST_FLOW
    return min(power(max(first_limit, 1e-30), 1 / EXPONENT), 30 * flow)


@kernel
def _flow_at_capacity(
    period: Period, capacity: Floats, flow: float, last_flow: float, last_pipe_flow: Floats
) -> float:
    """Take a secant for every pipe, whose flow changes about in step with the hydrant's."""
    pipe_flow, first_limit = period.system.branches.flow, inf
    for k in range(len(capacity)):
        rise = pipe_flow[k] - last_pipe_flow[k]
        last_pipe_flow[k] = pipe_flow[k]
        if last_flow >= 0 and abs(rise) > 1e-9:
            run = (flow - last_flow) / rise
            bound = capacity[k] if run > 0 else -capacity[k]
            first_limit = min(first_limit, flow + (bound - pipe_flow[k]) * run)
    return first_limit
