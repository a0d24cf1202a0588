"""The flow available at each hydrant."""

import os
from collections.abc import Iterable, Mapping
from math import inf, pi
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import name_some, warn_caller
from inpnet.jit.structs import Floats, Indices
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.elements import chosen
from inpnet.simulation.engine import Progress
from inpnet.studies.baseline import NO_SOLUTION, Period, StudyTime, chunks_of, solved_period
from inpnet.studies.execution import run_chunks
from inpnet.studies.hydrant_trials import (
    FINDINGS,
    FLOW,
    FLOW_TOLERANCE,
    LIMIT,
    LOWEST,
    LOWEST_NODE,
    MARGIN,
    MARGIN_TOLERANCE,
    PRESSURE,
    RESIDUAL,
    Trials,
    add_fire_demand,
    try_hydrants,
)
from inpnet.studies.required_flows import hydrants_and_flows

FlowTable = str | os.PathLike[str] | pd.DataFrame
_NO_MARGIN = 2 * MARGIN_TOLERANCE  # so near a limit that the search could not tell them apart
_SLIM_MARGIN = 0.1  # as a share of the limit


def fire_flow(
    network: Network,
    *,
    min_pressure: float,
    hydrants: Iterable[str] | None = None,
    customers: Iterable[str] | None = None,
    time: StudyTime = 0,
    required_flow: "float | Mapping[str, float] | pd.Series[float] | FlowTable | None" = None,
    max_velocity: float | None = None,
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
        IDs of the junctions to test, one at a time. By default, all, or those that
        `required_flow` lists.
    customers : iterable of str, optional
        IDs of the junctions to protect. By default, those with a positive base demand, less any
        that have no pressure to spare with no fire. Those named here are never left out for that.
    time : float or "peak", default 0
        Time [s] into the simulation. The first solution at or after it is the starting point.
        "peak" is when the customers' total demand is greatest.
    required_flow : float, mapping, Series, DataFrame or path, optional
        The flow [m³/s] that hydrants must give: one for all, one for each ID, or a table with the
        columns ``hydrant`` and ``required_flow``. A file is in the units of the model's file.
    max_velocity : float, optional
        The velocity [m/s] that no pipe may pass. Pipes that reach it with no fire are left out.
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
        flow, and the ``limiting_node``, which is empty if no pressure limits it. ``error`` is
        empty unless the hydrant is cut off or a solve failed. ``static_pressure`` [m] is the
        hydrant's with no fire. ``note`` says why a flow is 0, or what else needs a second look.

        `max_velocity` adds ``limiting_pipe``. `required_flow` adds ``required_flow`` [m³/s],
        ``passes``, the hydrant's ``residual_pressure`` [m] at the required flow, and the
        ``lowest_pressure`` [m] then left at it or any protected customer, at ``lowest_node``.

        ``attrs["min_pressure"]`` is as given.
        ``attrs["time"]`` is the time studied [s]. ``attrs["left_out"]`` maps each customer that
        was left out to its pressure [m] with no fire, and ``attrs["left_out_pipes"]`` each such
        pipe to its velocity [m/s].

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
        If a customer or pipe is beyond its limit with no fire.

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
    if max_velocity is not None:
        max_velocity = require_number(max_velocity, "max_velocity", "m/s", above=0)
    if require_network(network).options.demand_model != "DDA":
        network = network.copy()
        network.options.demand_model = "DDA"
    period, engine = solved_period(network, time, min_pressure)
    warn_of_misspelt_columns(network)
    add_fire_demand(period)
    junctions = engine.elements.node_ids[: len(period.min_head)]
    pipes = engine.elements.link_ids[: period.system.branches.first_pump]
    nodes, required = hydrants_and_flows(junctions, hydrants, required_flow, network.units)
    left_out, low_warnings = _choose_customers(period, junctions, customers)
    capacity, fast_pipes, fast_warnings = _pipe_capacities(period, pipes, max_velocity)
    warn_caller(low_warnings + fast_warnings)
    parts = chunks_of(period, np.arange(len(nodes), dtype=np.uint32))
    chunks = [Trials(nodes[part], required[part], capacity, max_flow) for part in parts]
    by_chunk = run_chunks(
        period, try_hydrants, chunks, executor=executor, workers=workers, progress=progress
    )
    found = np.concatenate([np.empty((0, FINDINGS)), *by_chunk])
    table = _available(period, junctions, nodes, found)
    if max_velocity is not None:
        table["limiting_pipe"] = _named(pipes, found[:, LIMIT] - len(junctions))
    if required_flow is not None:
        table = table.assign(**_verdicts(junctions, required, max_flow, found))
    rows = zip(nodes.tolist(), found, strict=True)
    notes = [_note(period, junctions, capacity, hydrant, row) for hydrant, row in rows]
    table["note"] = np.array(notes, str)
    table.attrs.update(
        time=int(period.intact.clock.time),
        min_pressure=min_pressure,
        left_out=left_out,
        left_out_pipes=fast_pipes,
    )
    return table


def _static_pressures(period: Period) -> Floats:
    nodes = period.intact.nodes
    return np.where(nodes.cut_off, np.nan, nodes.head - nodes.elevation)[: len(period.min_head)]


def _choose_customers(
    period: Period, junctions: "pd.Index[Any]", customers: Iterable[str] | None
) -> tuple[dict[str, float], list[str]]:
    """Set who is protected. Return the pressures of those left out, and any warning."""
    nodes, count = period.intact.nodes, len(junctions)
    is_customer = period.is_customer
    if customers is not None:
        is_customer = np.isin(np.arange(count), chosen(junctions, customers, "junction"))
    is_customer = is_customer & ~nodes.cut_off[:count]
    is_low = is_customer & (nodes.head[:count] - period.min_head < _NO_MARGIN)
    period.is_customer = is_customer & ~is_low if customers is None else is_customer
    if not is_low.any():
        return {}, []
    low = junctions[is_low]
    fact = f"Even with no fire, pressure is at or below the minimum at {name_some(low)}"
    if customers is not None:
        fix = "Lower the minimum, or name other customers to protect."
        return {}, [f"{fact}, so no hydrant has any flow to spare. {fix}"]
    pressures = dict(zip(low, _static_pressures(period)[is_low].tolist(), strict=True))
    return pressures, [f"{fact}. Such customers are left out, and do not limit the fire flows."]


def _pipe_capacities(
    period: Period, pipes: "pd.Index[Any]", max_velocity: float | None
) -> tuple[Floats, dict[str, float], list[str]]:
    """Return the flow that each pipe may carry, the velocities of those left out, and a warning."""
    if max_velocity is None:
        return np.empty(0), {}, []
    branches, count = period.intact.branches, len(pipes)
    area = pi / 4 * branches.diameter[:count] ** 2
    velocity = np.abs(branches.flow[:count]) * branches.live[:count] / area
    is_fast = velocity > max_velocity * (1 - _NO_MARGIN)
    fast = dict(zip(pipes[is_fast], velocity[is_fast].tolist(), strict=True))
    warning = (
        f"Even with no fire, velocity is at or above the limit in {name_some(fast)}. "
        "Such pipes are left out, and do not limit the fire flows."
    )
    return np.where(is_fast, inf, max_velocity * area), fast, [warning] if fast else []


def _named(ids: "pd.Index[Any]", numbers: Floats) -> Any:
    """Return the ID of each number, or "" for one that is NaN or out of range."""
    is_named = (numbers >= 0) & (numbers < len(ids))
    return np.append(ids, "")[np.where(is_named, numbers, -1).astype(int)]


def _available(
    period: Period, junctions: "pd.Index[Any]", nodes: Indices, found: Floats
) -> pd.DataFrame:
    failures = [period.intact.nodes.cut_off[nodes], np.isnan(found[:, FLOW])]
    columns = {
        "flow": found[:, FLOW],
        "pressure": found[:, PRESSURE],
        "limiting_node": _named(junctions, found[:, LIMIT]),
        "error": np.select(failures, ["The hydrant is cut off.", NO_SOLUTION], ""),
        "static_pressure": _static_pressures(period)[nodes],
    }
    return pd.DataFrame(columns, junctions[nodes].rename("hydrant"))


def _verdicts(
    junctions: "pd.Index[Any]", required: Floats, max_flow: float, found: Floats
) -> dict[str, Any]:
    # A control may restore the pressure at a high flow, but the flows on the way count too.
    is_reached = found[:, FLOW] >= np.minimum(required, max_flow) - FLOW_TOLERANCE
    return {
        "required_flow": required,
        "passes": is_reached & (found[:, MARGIN] > -_NO_MARGIN),
        "residual_pressure": found[:, RESIDUAL],
        "lowest_pressure": found[:, LOWEST],
        "lowest_node": _named(junctions, found[:, LOWEST_NODE]),
    }


def _note(
    period: Period, junctions: "pd.Index[Any]", capacity: Floats, hydrant: int, row: Floats
) -> str:
    """Say why a flow is 0, or that it hangs on something that was near its limit already."""
    if np.isnan(row[FLOW]):
        return ""
    if np.isnan(row[LIMIT]):
        return "No limit is reached at the largest flow tried."
    limit, nodes = int(row[LIMIT]), period.intact.nodes
    if (pipe := limit - len(junctions)) >= 0:
        if abs(period.intact.branches.flow[pipe]) > (1 - _SLIM_MARGIN) * capacity[pipe]:
            return "The limiting pipe is within 10 % of the limit with no fire."
        return "" if row[FLOW] else "The least flow takes the limiting pipe over the limit."
    if nodes.head[hydrant] - period.min_head[hydrant] < MARGIN_TOLERANCE:
        limit = hydrant
    who = "The hydrant" if limit == hydrant else f'Customer "{junctions[limit]}"'
    spare = nodes.head[limit] - period.min_head[limit]
    if spare < MARGIN_TOLERANCE:
        return f"{who} is {'below' if spare < 0 else 'at'} the minimum with no fire."
    if row[FLOW] == 0:
        return f"{who} falls below the minimum at the least flow."
    if spare < _SLIM_MARGIN * (period.min_head[limit] - nodes.elevation[limit]):
        return f"{who} is within 10 % of the minimum with no fire."
    return "The required flow cannot be drawn." if row[RESIDUAL] < 0 else ""
