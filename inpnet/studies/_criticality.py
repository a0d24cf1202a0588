"""What closing each pipe would cost."""

from collections.abc import Iterable
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from inpnet.hydraulics.system import CLOSED, DEMAND, PIPE, System
from inpnet.hydraulics.timestep import SOLVE, run_stages
from inpnet.jit.decorators import entry, kernel, signed, unsigned
from inpnet.jit.structs import Floats, Indices, Ints
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.elements import chosen
from inpnet.simulation.engine import Progress
from inpnet.studies.baseline import NO_SOLUTION, Period, chunks_of, restore, solved_period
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
    """Close each pipe in turn at `time`, and list the harm beyond what the network already has.

    `unserved` is demand [m³/s] that is cut off or, in a pressure-driven model, not delivered.
    `below_pressure` lists the junctions with a positive base demand that fall under `min_pressure`
    [m] but are not cut off. No control reopens the pipe.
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
    return unserved, counts, harmed[:listed].copy()


@entry
def _close_each(
    period: Period, pipes: Indices, unserved: Floats, counts: Ints, harmed: Indices
) -> int:
    system, nodes, intact = period.system, period.system.nodes, period.intact.nodes
    already_unserved, listed = _unserved(period.intact), 0
    for place in range(len(pipes)):
        k = pipes[place]
        restore(period)
        system.branches.kind[k], system.branches.state[k] = PIPE, CLOSED
        for control in range(len(system.controls.link)):
            if system.controls.link[control] == k:
                system.controls.state[control] = CLOSED
        if not run_stages(system, period.recorder, signed(SOLVE), signed(1)):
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
    branches, outlets, supply, total = system.branches, system.outlets, system.supply, 0.0
    for place in range(supply.cut_off_count):
        total += max(system.nodes.requested[supply.cut_off[place]], 0.0)
    for outlet in range(len(outlets.most)):
        k = branches.first_outlet + outlet
        if outlets.purpose[outlet] == DEMAND and branches.live[k]:
            total += outlets.most[outlet] - branches.flow[k]
    return total
