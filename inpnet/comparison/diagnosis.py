"""Plain facts about where two sets of results differ."""

from collections.abc import Iterator

import numpy as np

from inpnet.comparison.tolerances import Reported
from inpnet.errors import name_some
from inpnet.results.results import Results
from inpnet.units import clock


def unmatched(first: Reported, second: Reported, names: tuple[str, str]) -> Iterator[str]:
    """Say what one side has and the other lacks."""
    for one, other, name in (first, second, names[0]), (second, first, names[1]):
        for noun, table in ("nodes", "head"), ("links", "flow"):
            only = getattr(one, table).columns.difference(getattr(other, table).columns, sort=False)
            if len(only):
                yield f"Only {name} has the {noun} {name_some(only)}."
        if len(times := one.head.index.difference(other.head.index)):
            yield f"Only {name} reports at {clock(times[0])} ({len(times):,} such times)."


def cut_off_nodes(side: Reported, name: str) -> Iterator[str]:
    dry = side.head.isna()
    if dry.to_numpy().any():
        yield (
            f"In {name}, closed links cut off {name_some(dry.columns[dry.any()])} from "
            f"{clock(dry.index[dry.any(axis=1)][0])}. They then have no head to compare."
        )


def first_status_difference(
    results: Results, other: Reported, names: tuple[str, str]
) -> Iterator[str]:
    ours, theirs = (results.status == "CLOSED").align(other.closed, join="inner")
    flow, other_flow = (table.reindex_like(ours) for table in (results.flow, other.flow))
    # A link that carries nothing either way makes no difference, whatever it is called.
    rows, columns = np.nonzero((ours != theirs) & ((flow - other_flow).abs() > 1e-6))
    if not len(rows):
        return
    time, link = ours.index[rows[0]], ours.columns[columns[0]]
    here, there = ("closed", "open") if ours.loc[time, link] else ("open", "closed")
    events = results.events[results.events["link"] == link]
    nearest = ""
    if len(events):
        event = events.iloc[int((events["time"] - time).abs().argmin())]
        nearest = (
            f" In {names[0]} it becomes {event['status'].lower()} at {clock(event['time'])} "
            f"({event['cause']})."
        )
    yield (
        f'The first status to differ is at {clock(time)}: link "{link}" is {here} in {names[0]} '
        f"and {there} in {names[1]}.{nearest}"
    )
