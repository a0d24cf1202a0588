"""One run for each scenario in a table of changes."""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.simulation.engine import Progress
from inpnet.studies.changes import Change, ChangeSource, load_changes, schedule
from inpnet.studies.execution import run_chunks, split
from inpnet.studies.statistics import Baseline, check_statistics, statistic

Outcome = Floats | str  # statistics by element, or the reason for failing


def scenarios(
    network: Network,
    changes: ChangeSource,
    *,
    quantities: Iterable[str] = ("pressure",),
    statistics: Iterable[str] = ("min", "mean", "max"),
    nodes: Iterable[str] | None = None,
    links: Iterable[str] | None = None,
    duration: float | None = None,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Simulate each scenario in a table of changes, and give statistics over the report times.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    changes : path or DataFrame
        A row for each change: its ``scenario``, ``element``, ``attribute``, and a new ``value``
        or a ``factor``. The attribute is "demand", "diameter", "roughness", "status" or
        "setting". For the first three, the element "*" is every junction or pipe. A row with
        only a scenario runs the model as it is. A change lasts from its ``start`` to its ``end``,
        by default the whole run, and a status or setting holds against the model's controls
        meanwhile. A DataFrame is in SI units and seconds, and a CSV file in the units of the
        model's file and hours.
    quantities : iterable of str, default ("pressure",)
        Any of "head" [m], "pressure" [m] and "demand" [m³/s] at nodes, and "flow" [m³/s],
        "velocity" [m/s] and "headloss" [m] in links.
    statistics : iterable of str, default ("min", "mean", "max")
        Any of "min", "mean", "max", "std", or a percentile such as "p5".
    nodes : iterable of str, optional
        IDs of the nodes to report. By default, all.
    links : iterable of str, optional
        IDs of the links to report. By default, all.
    duration : float, optional
        Length of each run [s]. By default, the model's.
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
        A row for each ``scenario``, ``quantity`` and ``element``, with a column for each
        statistic, in the quantity's unit. A scenario that cannot be solved has one row, with
        the reason under ``error``.

    Raises
    ------
    InpnetError
        If an argument or a row of the changes is wrong. Nothing is run in that case.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> import pandas as pd
    >>> peak = {"scenario": "Peak", "element": "*", "attribute": "demand", "factor": 1.5}
    >>> scenarios(network, pd.DataFrame([peak]), quantities=["flow"])["max"].round(3).tolist()
    [0.075]
    """
    statistics = check_statistics(statistics)
    baseline = Baseline.of(network, duration, quantities, nodes, links)
    warn_of_misspelt_columns(network)
    by_name = load_changes(changes, network, baseline.engine)
    listed = list(by_name.values())
    by_chunk = run_chunks(
        (baseline, statistics),
        _run_scenarios,
        [listed[rows.start : rows.stop] for rows in split(len(listed))],
        executor=executor,
        workers=workers,
        progress=progress,
    )
    outcomes = dict(zip(by_name, chain.from_iterable(by_chunk), strict=True))
    return _table(baseline.labels(), statistics, outcomes)


def _run_scenarios(
    model: tuple[Baseline, tuple[str, ...]], chunk: list[list[Change]]
) -> list[Outcome]:
    return list(map(partial(_run_scenario, *model), chunk))


def _run_scenario(
    baseline: Baseline, statistics: tuple[str, ...], changes: list[Change]
) -> Outcome:
    engine = baseline.fresh_engine()
    try:
        series = baseline.series(engine, schedule(engine.system, baseline.engine.system, changes))
    except InpnetError as error:
        return str(error)
    return np.column_stack([statistic(name, series) for name in statistics])


def _table(
    labels: pd.DataFrame, statistics: tuple[str, ...], outcomes: dict[str, Outcome]
) -> pd.DataFrame:
    failed = np.full((1, len(statistics)), np.nan)
    blocks = [failed if isinstance(each, str) else each for each in outcomes.values()]
    sizes = [len(block) for block in blocks]
    labelled = np.repeat([block is not failed for block in blocks], sizes)
    table = pd.DataFrame(np.vstack(blocks), columns=list(statistics))
    table.insert(0, "scenario", np.repeat(np.array(list(outcomes), object), sizes))
    solved = sum(block is not failed for block in blocks)
    for place, name in enumerate(("quantity", "element"), 1):
        column = np.full(len(table), "", object)
        column[labelled] = np.tile(labels[name].to_numpy(), solved)
        table.insert(place, name, column)
    reasons = [each if isinstance(each, str) else "" for each in outcomes.values()]
    return table.assign(error=np.repeat(np.array(reasons, object), sizes))
