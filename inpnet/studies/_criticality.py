"""What closing each pipe would cost."""

from collections.abc import Iterable
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from inpnet.hydraulics.fallback import solve_period
from inpnet.hydraulics.restore import restore
from inpnet.hydraulics.system import CLOSED, DEMAND, PIPE, System
from inpnet.jit.decorators import as_python, entry, kernel, unsigned
from inpnet.jit.structs import Floats, Indices, Ints
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.elements import chosen
from inpnet.simulation.engine import Progress
from inpnet.studies.baseline import NO_SOLUTION, Period, chunks_of, solved_period
from inpnet.studies.execution import run_chunks


def criticality(
    network: Network,
    *,
    min_pressure: float,
    pipes: Iterable[str] | None = None,
    time: float = 0,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Close each pipe in turn, and list the harm beyond what the network already has.

    Each closure is one steady-state solve, in which no control reopens the pipe.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    min_pressure : float
        Least acceptable pressure [m].
    pipes : iterable of str, optional
        IDs of the pipes to close. By default, all.
    time : float, default 0
        Time [s] into the simulation. The first solution at or after it is the starting point.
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
        A row for each pipe. ``unserved`` is the demand [m³/s] that is cut off or, in a
        pressure-driven model, not delivered. ``cut_off`` is a tuple of the junctions cut off,
        and ``below_pressure`` one of the other junctions with a positive base demand that fall
        under `min_pressure`. ``cut_off_count`` and ``below_pressure_count`` are their lengths.
        ``error`` is empty unless the solve failed.

    Raises
    ------
    InpnetError
        If an argument is wrong or an ID is unknown.
    ModelError
        If the network is not valid.
    ConvergenceError
        If the intact network cannot be solved.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> criticality(network, min_pressure=20).loc["P", "cut_off"]
    ('J',)
    """
    period, engine = solved_period(network, time, min_pressure)
    warn_of_misspelt_columns(network)
    pipe_ids = engine.elements.link_ids[: period.system.branches.first_pump]
    numbers, names = chosen(pipe_ids, pipes, "pipe"), engine.elements.node_ids.to_numpy()
    chunks = chunks_of(period, numbers)
    by_chunk = run_chunks(
        period, _test_pipes, chunks, executor=executor, workers=workers, progress=progress
    )
    nothing = np.empty(0), np.empty(0, int), np.empty(0, int)
    unserved, counts, harmed = map(np.concatenate, zip(nothing, *by_chunk, strict=True))
    stops, harmed_ids = counts.cumsum(), tuple(names[harmed].tolist())
    groups = [
        harmed_ids[a:b] for a, b in zip((stops - counts).tolist(), stops.tolist(), strict=True)
    ]
    columns = {
        "unserved": unserved,
        "cut_off_count": counts[::2],
        "below_pressure_count": counts[1::2],
        "cut_off": groups[::2],
        "below_pressure": groups[1::2],
        "error": np.where(np.isnan(unserved), NO_SOLUTION, ""),
    }
    return pd.DataFrame(columns, pipe_ids[numbers].rename("pipe"))


def _test_pipes(period: Period, pipes: Indices) -> tuple[Floats, Ints, Indices]:
    """Return each pipe's unserved demand, its two counts of junctions, and all those junctions."""
    unserved, counts = np.empty(len(pipes)), np.zeros(2 * len(pipes), np.int64)
    harmed = np.empty(len(pipes) * len(period.min_head), np.uint32)
    listed = _close_each(period, pipes, unserved, counts, harmed)
    if np.isnan(unserved).any():
        listed = as_python(_close_each)(period, pipes, unserved, counts, harmed)
    return unserved, counts, harmed[:listed].copy()


@entry
def _close_each(
    period: Period, pipes: Indices, unserved: Floats, counts: Ints, harmed: Indices
) -> int:
    system, nodes, intact = period.system, period.system.nodes, period.intact.nodes
    already_unserved, listed = _unserved(period.intact), 0
    for place in range(len(pipes)):
        k = pipes[place]
        restore(system, period.intact)
        system.branches.kind[k], system.branches.state[k] = PIPE, CLOSED
        for control in range(len(system.controls.link)):
            if system.controls.link[control] == k:
                system.controls.state[control] = CLOSED
        if not solve_period(system, period.recorder):
            unserved[place] = nan
            continue
        unserved[place] = max(_unserved(system) - already_unserved, 0.0)
        for group in range(2):
            before = listed
            for i in range(unsigned(nodes.junction_count)):
                is_harmed = nodes.cut_off[i] & (not intact.cut_off[i])
                if group:
                    falls = nodes.head[i] < period.min_head[i] <= intact.head[i]
                    is_harmed = falls and period.is_customer[i] and not nodes.cut_off[i]
                if is_harmed:
                    harmed[listed] = i
                    listed += 1
            counts[2 * place + group] = listed - before
    return listed


@kernel
def _unserved(system: System) -> float:
    branches, outlets, supply, total = system.branches, system.outlets, system.graph, 0.0
    for place in range(supply.cut_off_count):
        total += max(system.nodes.requested[supply.cut_off[place]], 0.0)
    for outlet in range(len(outlets.most)):
        k = branches.first_outlet + outlet
        if outlets.purpose[outlet] == DEMAND and branches.live[k]:
            total += outlets.most[outlet] - branches.flow[k]
    return total
