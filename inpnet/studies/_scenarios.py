"""One run for each scenario in a table of changes."""

import warnings
from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.simulation.engine import Engine, Progress
from inpnet.studies.changes import Change, ChangeSource, apply_changes, load_changes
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
    """Run each scenario, and reduce its results over the report times.

    `changes` has the columns scenario, element, attribute, and value or factor. It is a DataFrame
    in SI units, or a CSV file in the units of the model's file.

    The answer has a row for each `scenario`, `quantity` and `element`, with a column for each
    statistic. A scenario that cannot be solved has one row, with the reason under `error`.
    """
    statistics = check_statistics(statistics)
    baseline = Baseline.of(network, duration, quantities, nodes, links)
    warn_of_misspelt_columns(network)
    by_name = load_changes(changes, network, baseline.engine)
    listed = list(by_name.values())
    _warn_of_overruled(network, baseline.engine, chain.from_iterable(listed))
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
        apply_changes(engine.system, changes)
        series = baseline.series(engine)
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


def _warn_of_overruled(network: Network, engine: Engine, changes: Iterable[Change]) -> None:
    ordered = {each.element for each in changes if each.attribute in ("status", "setting")}
    system, ids = engine.system, engine.elements.link_ids
    patterned = ids.get_indexer(network.pumps.index[network.pumps["pattern"].fillna("") != ""])
    driven = {*system.controls.link.tolist(), *system.rules.link.tolist(), *patterned.tolist()}
    if both := sorted(k for k in driven if k in ordered):
        warnings.warn(
            f"The model's controls, rules or patterns also act on {name_some(ids[both])}, and can "
            "undo a scenario's change. Remove them from the model to make the change hold.",
            InpnetWarning,
            stacklevel=3,
        )
