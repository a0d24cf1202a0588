"""Why two sets of results differ."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from inpnet.comparison.references import Reference
from inpnet.comparison.tolerances import Answer, Tolerances, gaps
from inpnet.errors import ConvergenceError, name_some
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.results.selection import Selection
from inpnet.simulation.engine import Engine
from inpnet.units import Quantity, clock

_MOMENT = 60  # s
_NUDGE = 2e-5  # of every demand: about what EPANET's rounded unit factors do to them
_DEPARTING_WARNINGS = {
    "cut off": "EPANET serves such a demand through the closed links, so it draws more water.",
    "valve cannot regulate": "EPANET forces the flow through the valve at an absurd head.",
}


def unmatched(first: Answer, second: Answer, names: tuple[str, str]) -> Iterator[str]:
    """Say what one side has and the other lacks."""
    for one, other, name in (first, second, names[0]), (second, first, names[1]):
        for noun, table in ("nodes", "head"), ("links", "flow"):
            only = getattr(one, table).columns.difference(getattr(other, table).columns, sort=False)
            if len(only):
                yield f"Only {name} has the {noun} {name_some(only)}."
        if len(times := one.head.index.difference(other.head.index)):
            yield f"Only {name} reports at {clock(times[0])} ({len(times):,} such times)."


def cut_off_nodes(answer: Answer, name: str) -> Iterator[str]:
    dry = answer.head.isna()
    if dry.to_numpy().any():
        yield (
            f"In {name}, closed links cut off {name_some(dry.columns[dry.any()])} from "
            f"{clock(dry.index[dry.any(axis=1)][0])}. They then have no head to compare."
        )


def first_status_difference(
    results: Results, other: Answer, names: tuple[str, str]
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
        if time > 0 and abs(event["time"] - time) <= _MOMENT:
            nearest += " That is so near the report time that seconds decide which side it falls."
    yield (
        f'The first status to differ is at {clock(time)}: link "{link}" is {here} in {names[0]} '
        f"and {there} in {names[1]}.{nearest}"
    )


def departures(
    network: Network, results: Results, theirs: Answer, reference: Reference, began: int
) -> Iterator[str]:
    """Name the known departures from EPANET that apply when the results first differ."""
    for kind, rows in results.warnings[results.warnings["time"] <= began].groupby("kind"):
        if str(kind).startswith("departure") or kind in _DEPARTING_WARNINGS:
            yield f"{rows['message'].iloc[0]} {_DEPARTING_WARNINGS.get(str(kind), '')}".strip()
    if reference.key == "wntr":
        return
    yield from _constant_power_pumps(network, results, theirs, reference)
    yield from _tank_limit(results, began)
    options = network.options
    is_head = (options.pressure_units or network.units.usual_pressure) == "METERS"
    if reference.version == "2.2" and is_head and options.specific_gravity != 1:
        yield "EPANET 2.2 scales pressures in metres by the specific gravity, and 2.3 does not."


def _constant_power_pumps(
    network: Network, results: Results, theirs: Answer, reference: Reference
) -> Iterator[str]:
    pumps = network.pumps.index[network.pumps["curve"] == ""].intersection(theirs.flow.columns)
    if len(pumps) and reference.key == "epanet-2.3" and not network.units.is_us:
        yield f"EPANET 2.3 gives the metric pumps {name_some(pumps)} 1.341 times their power."
    ours, other = results.flow[pumps].iloc[0], theirs.flow[pumps].iloc[0]
    for pump in pumps[(ours > 1e-4) & (other.abs() < 1e-6)]:
        flow = network.units.show(ours[pump], Quantity.FLOW)
        yield (
            f'EPANET has stalled the constant-power pump "{pump}", which can deliver {flow}. '
            "Whether it does so depends on which way nearby pipes are drawn."
        )


def _tank_limit(results: Results, began: int) -> Iterator[str]:
    times, events = results.head.index, results.events
    since = times[times < began].max() if (times < began).any() else 0
    recent = events[events["time"].between(since + 1, began) & events["cause"].str.contains("full")]
    for event in recent.head(1).to_dict("records"):
        yield (
            f'Just before, at {clock(event["time"])}, link "{event["link"]}" closed on a full or '
            "empty tank. EPANET can miss that by a rounding error, and let water pass for a step."
        )


def sensitivity(
    network: Network, duration: int, ours: Answer, tolerances: Tolerances
) -> Iterator[str]:
    """Say so if the model magnifies a change far too small to matter."""
    engine = Engine(network, duration)
    engine.system.demands.multiplier *= 1 + _NUDGE
    try:
        nudged = Answer.of(engine.run(Selection.choose(engine.elements, None, None, None)))
    except ConvergenceError:
        return
    table: pd.DataFrame = gaps(ours, nudged, tolerances)
    if table["beyond"].any():
        head = network.units.show(table["difference"]["head"], Quantity.LENGTH)
        yield (
            f"The model itself is sensitive: with demands {100 * _NUDGE:g} % higher, inpnet's own "
            f"answer leaves the tolerances from {clock(table['from'].min())}, and a head moves by "
            f"{head}. Differences of that size and time may be only rounding."
        )
