"""The flow available at each hydrant."""

import warnings
from collections.abc import Iterable
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetWarning, name_some
from inpnet.hydraulics.fallback import solve_period
from inpnet.hydraulics.powers import power
from inpnet.hydraulics.restore import restore
from inpnet.jit.decorators import as_python, entry, kernel, signed, unsigned
from inpnet.jit.structs import Floats, Indices
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.elements import chosen
from inpnet.simulation.engine import Progress
from inpnet.studies.baseline import NO_SOLUTION, Period, chunks_of, solved_period
from inpnet.studies.execution import run_chunks

_FIRST_FLOW = 0.03  # m³/s
_EXPONENT = 1.852  # heads fall about in proportion to this power of the flow
_HEAD_TOLERANCE = 1e-3  # m
_FLOW_TOLERANCE = 1e-6  # m³/s, for where a control makes the pressure jump
_MOST_PROBES = 80


def fire_flow(
    network: Network,
    *,
    min_pressure: float,
    hydrants: Iterable[str] | None = None,
    customers: Iterable[str] | None = None,
    time: float = 0,
    max_flow: float = 10.0,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Find the flow that each hydrant can give on top of the normal demands.

    All demands are met in full, whatever the demand model.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    min_pressure : float
        The pressure [m] that the hydrant and all `customers` must keep, to within a millimetre.
    hydrants : iterable of str, optional
        IDs of the junctions to test, one at a time. By default, all.
    customers : iterable of str, optional
        IDs of the junctions to protect. By default, those with a positive base demand.
    time : float, default 0
        Time [s] into the simulation. The first solution at or after it is the starting point.
    max_flow : float, default 10
        Largest flow to try [m³/s].
    executor : Executor, distributed.Client or str, optional
        Where to run: a ``concurrent.futures`` executor, a Dask client, or the address of a Dask
        scheduler. By default, local threads. The results are the same on any.
    workers : int, optional
        Number of local threads, if there is no `executor`. By default, one for each core.
    progress : callable, optional
        Called with the number of chunks of work done, and their total.

    Returns
    -------
    DataFrame
        A row for each hydrant: the available ``flow`` [m³/s], its ``pressure`` [m] at that
        flow, and the ``limiting_node``, which is empty if `max_flow` is available. ``error`` is
        empty unless the hydrant is cut off or a solve failed. ``static_pressure`` [m] is the
        hydrant's with no fire. ``note`` says why a flow is 0, and is otherwise empty.

        `max_velocity` adds ``limiting_pipe``. `required_flow` adds ``required_flow`` [m³/s],
        ``passes``, the hydrant's ``residual_pressure`` [m] at the required flow, and the
        ``lowest_pressure`` [m] then left at it or any protected customer, at ``lowest_node``.

        ``attrs["time"]`` is the time studied [s]. ``attrs["left_out"]`` maps each customer that
        was left out to its pressure [m] with no fire.

    Raises
    ------
    InpnetError
        If an argument is wrong or an ID is unknown.
    ModelError
        If the network is not valid.
    ConvergenceError
        If the network cannot be solved with no fire.

    Warns
    -----
    InpnetWarning
        If a customer is below `min_pressure` with no fire.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> fire_flow(network, min_pressure=20)["flow"].round(2).tolist()
    [0.02]
    """
    max_flow = require_number(max_flow, "max_flow", "m³/s", above=0)
    if require_network(network).options.demand_model != "DDA":
        network = network.copy()
        network.options.demand_model = "DDA"
    period, engine = solved_period(network, time, min_pressure)
    warn_of_misspelt_columns(network)
    _add_fire_demand(period)
    junctions = engine.elements.node_ids[: len(period.min_head)]
    if customers is not None:
        named = chosen(junctions, customers, "junction")
        period.is_customer = np.isin(np.arange(len(junctions)), named)
    _warn_of_low_customers(period, junctions)
    nodes = chosen(junctions, hydrants, "junction")
    chunks = [(chunk, max_flow) for chunk in chunks_of(period, nodes)]
    by_chunk = run_chunks(
        period, _test_hydrants, chunks, executor=executor, workers=workers, progress=progress
    )
    flow, pressure, limit = np.concatenate([np.empty((3, 0)), *by_chunk], axis=1)
    is_dry = period.intact.nodes.cut_off[nodes]
    columns = {
        "flow": flow,
        "pressure": pressure,
        "limiting_node": np.append(junctions, "")[limit.astype(int)],
        "error": np.select([is_dry, np.isnan(flow)], ["The hydrant is cut off.", NO_SOLUTION], ""),
    }
    return pd.DataFrame(columns, junctions[nodes].rename("hydrant"))


def _warn_of_low_customers(period: Period, junctions: "pd.Index[Any]") -> None:
    nodes, count = period.intact.nodes, len(junctions)
    is_low = nodes.head[:count] < period.min_head - _HEAD_TOLERANCE
    if len(low := junctions[is_low & period.is_customer & ~nodes.cut_off[:count]]):
        warnings.warn(
            f"Even with no fire, pressure is below the minimum at {name_some(low)}, so no hydrant "
            "has any flow to spare. Lower the minimum, or name the customers to protect.",
            InpnetWarning,
            stacklevel=3,
        )


def _add_fire_demand(period: Period) -> None:
    """Add a last demand category, which no pattern or multiplier scales."""
    demands = period.system.demands
    demands.base, demands.multiplier = np.append(demands.base * demands.multiplier, 0.0), 1.0
    demands.node, demands.pattern = np.append(demands.node, 0), np.append(demands.pattern, 0)


def _test_hydrants(period: Period, chunk: tuple[Indices, float]) -> Floats:
    hydrants, max_flow = chunk
    found = np.empty((3, len(hydrants)))
    last_head = np.empty(len(period.min_head))
    _find_flows(period, hydrants, max_flow, last_head, *found)
    for at in np.flatnonzero(np.isnan(found[0])):
        one = slice(at, at + 1)
        as_python(_find_flows)(period, hydrants[one], max_flow, last_head, *found[:, one])
    return found


@entry
def _find_flows(
    period: Period,
    hydrants: Indices,
    max_flow: float,
    last_head: Floats,
    flows: Floats,
    pressures: Floats,
    limits: Floats,
) -> None:
    """Step to where the first node should reach its minimum, within a narrowing bracket."""
    system, nodes = period.system, period.system.nodes
    for place in range(len(hydrants)):
        hydrant = signed(hydrants[place])
        restore(system, period.intact)
        system.demands.node[-1] = hydrant
        flows[place], pressures[place], limits[place] = nan, nan, -1
        flow, last_flow, low, high = 0.0, -1.0, 0.0, inf
        for probe in range(0 if nodes.cut_off[hydrant] else _MOST_PROBES):
            margin, weakest = _least_margin(period, hydrant)
            is_enough = margin > -_HEAD_TOLERANCE
            if is_enough or flow == 0:
                low, flows[place] = flow, flow
                pressures[place] = nodes.head[hydrant] - nodes.elevation[hydrant]
            if margin < _HEAD_TOLERANCE:
                high, limits[place] = flow, weakest
            if high - low <= _FLOW_TOLERANCE or low >= max_flow:
                break
            guess = _next_flow(period, hydrant, flow, last_flow, last_head)
            if not low < guess < high or (probe > 8 and probe % 2):
                guess = (low + high) / 2 if high < inf else 4 * low + _FIRST_FLOW
            last_flow, flow = flow, min(guess, max_flow)
            if not is_enough and len(system.controls.link):  # undo what low pressure set off
                restore(system, period.intact)
            system.demands.base[-1] = flow
            if not solve_period(system, period.recorder):
                flows[place], pressures[place], limits[place] = nan, nan, -1
                break


@kernel
def _least_margin(period: Period, hydrant: int) -> tuple[float, int]:
    """A customer that was cut off before the fire is left out."""
    nodes, was_cut_off = period.system.nodes, period.intact.nodes.cut_off
    least, weakest = inf, hydrant
    for i in range(unsigned(nodes.junction_count)):
        margin = -inf if nodes.cut_off[i] else nodes.head[i] - period.min_head[i]
        if margin < least and (period.is_customer[i] or i == hydrant) and not was_cut_off[i]:
            least, weakest = margin, signed(i)
    return least, weakest


@kernel
def _next_flow(
    period: Period, hydrant: int, flow: float, last_flow: float, last_head: Floats
) -> float:
    """Take a secant for every node, since the lowest so far need not be the one falling fastest."""
    head = period.system.nodes.head
    load, last_load = power(max(flow, 1e-30), _EXPONENT), power(max(last_flow, 1e-30), _EXPONENT)
    change, first_limit = load - last_load, inf
    for i in range(unsigned(len(last_head))):
        fall = last_head[i] - head[i]
        last_head[i] = head[i]
        if (period.is_customer[i] or i == hydrant) and fall * change > 0 and abs(fall) > 1e-7:
            first_limit = min(first_limit, load + (head[i] - period.min_head[i]) * change / fall)
    if last_flow < 0:
        return _FIRST_FLOW
    return min(power(max(first_limit, 1e-30), 1 / _EXPONENT), 30 * flow)
