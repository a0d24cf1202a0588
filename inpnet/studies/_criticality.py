"""What closing each link or segment would cost."""

from collections.abc import Iterable
from itertools import chain
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError, warn_caller
from inpnet.hydraulics.fallback import solve_period
from inpnet.hydraulics.restore import restore
from inpnet.hydraulics.system import DEMAND, System
from inpnet.jit.decorators import as_python, entry, kernel, signed, unsigned
from inpnet.jit.structs import Floats, Indices, Ints
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.simulation.engine import Engine, Progress
from inpnet.studies.baseline import NO_SOLUTION, Period, StudyTime, chunks_of, solved_period
from inpnet.studies.closures import Closures, hold_closed, of_links, of_pipes, of_segments
from inpnet.studies.execution import run_chunks, split
from inpnet.studies.outages import BaseCase, Harm, pressure_driven, try_outages
from inpnet.studies.screening import screen_closures

_TANKS_HIDE = (
    "Each closure is solved for one instant, in which the model's tanks can hide the loss of a "
    "source. Give the outage a duration, such as a day: duration=86400, or --duration 24:00 "
    "(for a report, --outage 24:00)."
)


def criticality(
    network: Network,
    *,
    min_pressure: float,
    pipes: Iterable[str] | None = None,
    links: Iterable[str] | None = None,
    segments: pd.DataFrame | None = None,
    duration: float | None = None,
    time: StudyTime = 0,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Close each link or segment in turn, and list the harm beyond what the network already has.

    With a `duration`, each closure is a pressure-driven run. Without one it is a single solve,
    and a model with tanks gets a warning. No control, rule or pattern reopens a closed link.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    min_pressure : float
        Least acceptable pressure [m]. In a run, it is also the pressure from which demands are
        met in full, unless the model is pressure-driven and so has its own.
    pipes : iterable of str, optional
        IDs of the pipes to close. By default all are, and with a `duration` all pumps and valves.
    links : iterable of str, optional
        IDs of the pipes, pumps and valves to close, in place of `pipes`.
    segments : DataFrame, optional
        Rows of the table from `segments`, to shut off in place of single links.
    duration : float, optional
        How long each outage lasts [s]. It may go past the end of the model's own run.
    time : float or "peak", default 0
        Time [s] into the simulation, or that of the greatest demand. The first solution at or
        after it is the starting point.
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
        A row for each ``pipe``, ``link`` or ``segment``, as the index is named.
        ``unserved`` is the demand [m³/s] that is cut off or, in a
        pressure-driven model, not delivered. ``cut_off`` is a tuple of the junctions cut off,
        and ``below_pressure`` one of the other junctions with a positive base demand that fall
        under `min_pressure`. ``cut_off_count`` and ``below_pressure_count`` are their lengths.
        ``error`` is empty unless the solve failed.

        A `duration` adds ``unserved_volume`` [m³], ``unserved_share`` (that volume over all the
        demand during the outage) and ``time_to_impact`` [s from the closure until the first
        customer is affected, or NaN if none is]. ``unserved`` is then the peak, and the tuples
        hold the junctions that suffer at any time.

        ``attrs`` keeps the ``time`` studied [s], the ``duration`` and the ``min_pressure``.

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
    if sum(choice is not None for choice in (pipes, links, segments)) > 1:
        raise InpnetError("Give only one of `pipes`, `links` and `segments`.")
    warn_of_misspelt_columns(require_network(network))
    if duration is not None:
        duration = round(require_number(duration, "duration", "s", at_least=1, at_most=2**53))
        network = pressure_driven(network, require_number(min_pressure, "min_pressure", "m"))
    period, engine = solved_period(network, time, min_pressure)
    if segments is not None:
        closures, labels = of_segments(engine.elements, segments)
    elif links is not None or (duration and pipes is None):
        closures, labels = of_links(engine.elements.link_ids, links, "link")
    else:
        closures, labels = of_pipes(engine.elements, pipes)
    cases = np.arange(len(labels), dtype=np.uint32)
    running: dict[str, Any] = {"executor": executor, "workers": workers, "progress": progress}
    if duration:
        chunks = [closures.part(cases[chunk]) for chunk in split(len(cases))]
        harms = run_chunks(BaseCase.of(period, engine, duration), try_outages, chunks, **running)
        table = _outage_table(list(chain.from_iterable(harms)), labels)
    else:
        table = _instant_table(period, closures, engine, labels, running)
        warn_caller([_TANKS_HIDE] if len(network.tanks) else [])
    table.attrs = {
        "time": int(period.intact.clock.time),
        "duration": duration,
        "min_pressure": min_pressure,
    }
    return table


def _outage_table(harms: list[Harm], labels: "pd.Index[Any]") -> pd.DataFrame:
    table = pd.DataFrame(harms, labels, list(Harm._fields))
    for name in "cut_off", "below_pressure":
        counts = np.array([len(ids) for ids in table[name]], np.int64)
        table.insert(list(table).index("cut_off"), f"{name}_count", counts)
    return table


def _instant_table(
    period: Period,
    closures: Closures,
    engine: Engine,
    labels: "pd.Index[Any]",
    running: dict[str, Any],
) -> pd.DataFrame:
    names, asked = engine.elements.node_ids.to_numpy(), period.intact.nodes.requested.clip(0)
    unserved = np.zeros(len(labels))
    groups: list[tuple[str, ...]] = [()] * (2 * len(labels))  # cut off, then below pressure
    is_known, cut_off = screen_closures(period, closures)
    for case, junctions in cut_off.items():
        unserved[case], groups[2 * case] = asked[junctions].sum(), tuple(names[junctions].tolist())
    parts = chunks_of(period, np.flatnonzero(~is_known).astype(np.uint32))
    by_chunk = run_chunks(period, _try_closures, [closures.part(it) for it in parts], **running)
    for part, (shortfalls, sizes, harmed) in zip(parts, by_chunk, strict=True):
        unserved[part], stops = shortfalls, sizes.cumsum()
        for at in np.flatnonzero(sizes).tolist():
            junctions = harmed[stops[at] - sizes[at] : stops[at]]
            groups[2 * part[at // 2] + at % 2] = tuple(names[junctions].tolist())
    counts = np.array([len(group) for group in groups], np.int64)
    columns = {
        "unserved": unserved,
        "cut_off_count": counts[::2],
        "below_pressure_count": counts[1::2],
        "cut_off": groups[::2],
        "below_pressure": groups[1::2],
        "error": np.where(np.isnan(unserved), NO_SOLUTION, ""),
    }
    return pd.DataFrame(columns, labels)


def _try_closures(period: Period, closures: Closures) -> tuple[Floats, Ints, Indices]:
    """Return each case's unserved demand, its two counts of junctions, and all those junctions."""
    cases = len(closures.first) - 1
    unserved, counts = np.empty(cases), np.zeros(2 * cases, np.int64)
    harmed = np.empty(cases * len(period.min_head), np.uint32)
    listed = _close_each(period, *closures, unserved, counts, harmed)
    if np.isnan(unserved).any():
        listed = as_python(_close_each)(period, *closures, unserved, counts, harmed)
    return unserved, counts, harmed[:listed].copy()


@entry
def _close_each(
    period: Period, first: Ints, links: Indices, unserved: Floats, counts: Ints, harmed: Indices
) -> int:
    system, nodes, intact = period.system, period.system.nodes, period.intact.nodes
    already_unserved, listed = _unserved(period.intact), 0
    for place in range(len(unserved)):
        restore(system, period.intact)
        for at in range(first[place], first[place + 1]):
            hold_closed(system, signed(links[at]))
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
