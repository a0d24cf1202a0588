"""From a shrunken skeleton back to tables."""

from typing import Any

import pandas as pd

from inpnet.analysis.equivalents.pipes import Pipe
from inpnet.analysis.equivalents.skeleton import Skeleton
from inpnet.analysis.equivalents.steps import Link, Step
from inpnet.model.frames import build_frame
from inpnet.model.network import Network
from inpnet.model.schema import EXTRA_DEMANDS, VERTICES, Table


def replacement_table(steps: list[Step]) -> pd.DataFrame:
    """List each removed or changed element, with what stands for it in the reduced network."""
    final: dict[tuple[str, str], tuple[str, str]] = {}
    reasons: dict[tuple[str, str], str] = {}
    for step in reversed(steps):
        for element, id, by_element, by in step.replacements():
            final[element, id] = final.get((by_element, by), (by_element, by))
            reasons[element, id] = type(step).__name__.lower()
    rows = sorted((*old, reasons[old], *new) for old, new in final.items())
    return pd.DataFrame(
        rows, columns=["element", "id", "step", "by_element", "by_id"], dtype=object
    )


def rebuild(network: Network, skeleton: Skeleton, replaced: pd.DataFrame) -> Network:
    junctions, pipes = (set(replaced["id"][replaced["element"] == e]) for e in ("junction", "pipe"))
    merged = [link for id, link in skeleton.links.items() if id in pipes]
    reduced = network.copy()
    reduced.junctions = reduced.junctions.drop(index=list(junctions))
    reduced.pipes = reduced.pipes.drop(index=list(pipes - {link.id for link in merged}))
    _resize(reduced, merged)
    bends = [(link.id, x, y) for link in merged for x, y in link.vertices]
    reduced.vertices = _exchange(reduced.vertices, VERTICES, pipes, bends)

    loaded = [id for id in reduced.junctions.index if id in skeleton.loaded]
    first, extra = [], []
    for id in loaded:
        own, *more = [(q, kind.pattern, kind.category) for kind, q in skeleton.demands[id].items()]
        first.append(own)
        extra += [(id, *row) for row in more]
    _assign(reduced.junctions, loaded, ("demand", "pattern", "category"), first)
    outdated = junctions | skeleton.loaded
    reduced.extra_demands = _exchange(reduced.extra_demands, EXTRA_DEMANDS, outdated, extra)
    return reduced


def _resize(network: Network, links: list[Link]) -> None:
    rows = [(link.start, link.end, *link.pipe) for link in links]
    _assign(network.pipes, [link.id for link in links], ("start", "end", *Pipe._fields), rows)


def _assign(frame: pd.DataFrame, ids: list[str], names: tuple[str, ...], rows: list[Any]) -> None:
    for place, name in enumerate(names):
        column = frame[name].astype(object if frame[name].dtype.kind == "O" else float)
        column.loc[ids] = [row[place] for row in rows]
        frame[name] = column


def _exchange(frame: pd.DataFrame, table: Table, owners: set[str], rows: list[Any]) -> pd.DataFrame:
    """Drop the rows whose first column names one of `owners`, and add `rows`."""
    kept = frame[~frame[next(iter(table.columns))].isin(owners)].reset_index(drop=True)
    if not rows:
        return kept
    added = build_frame(table, dict(zip(table.columns, zip(*rows, strict=True), strict=True)))
    return pd.concat([kept, added], ignore_index=True) if len(kept) else added
