"""What limits a junction's head, or cuts it off, in words and in the file's units."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from inpnet.jit.structs import Flags, Floats
from inpnet.results.results import Results
from inpnet.studies.flow_field import FlowField, Numbers
from inpnet.units import Quantity, clock

_NOTABLE_HEAD = 0.5  # m: less, across a valve or a closed link, explains nothing
_NOTABLE_SHARE = 0.01
_EMPTY = 1e-3  # m above a tank's minimum level
_ONE_WAY = "pump", "check valve", "PRV", "PSV"


class Finding(NamedTuple):
    kind: str
    element: str
    message: str


def findings_on_path(
    flows: FlowField, path: Numbers, links: Numbers, by_link: Floats, ground: float
) -> list[Finding]:
    """Tell of the source, the valves on the way, and whatever else would have fed the junction."""
    solved, junction = flows.solved, path[-1]
    # An active PRV fixes the head below it, whatever happens above it.
    forward = solved.end[links] == path[1:]
    reducers = flows.is_regulating[links] & (solved.link_kind[links] == "PRV") & forward
    first = int(np.flatnonzero(reducers)[-1]) + 1 if reducers.any() else 0
    findings = [*_unbalanced(flows), _source(flows, path[0])]
    findings.append(_available_head(flows, path, links, first, ground))
    if not by_link.any():
        message = "No link brings it water, so the path shows only what sets its head."
        findings.append(Finding("no flow", solved.nodes[junction], message))
    part = solved.parts(~flows.is_closed & ~flows.is_regulating & (solved.link_kind != "pump"))
    zone = np.isin(part, part[path[first:]])
    drop = np.abs(flows.head[solved.start] - flows.head[solved.end])
    throttling = flows.is_regulating | (solved.is_valve & ~flows.is_closed & (drop > _NOTABLE_HEAD))
    findings += [_throttling(flows, k, "on the path") for k in links[throttling[links]]]
    throttling[links] = False
    for k in np.flatnonzero(throttling & zone[flows.lower] & (by_link >= _NOTABLE_SHARE)).tolist():
        findings.append(_throttling(flows, k, f"which passes {by_link[k]:.0%} of the water"))
    for k in _nearest_first(flows, junction, _would_feed(flows, zone)):
        findings.append(_closed(flows, k))
    return list({(finding.kind, finding.element): finding for finding in findings}.values())


def findings_of_cut_off(flows: FlowField, junction: int) -> list[Finding]:
    """Name the closed links round a junction, and those round all the dry area that it lies in."""
    solved, dry = flows.solved, np.isnan(flows.head)
    around = np.zeros(len(solved.links), bool)
    for joining in ~flows.is_closed, dry[solved.start] & dry[solved.end]:
        part = solved.parts(joining)
        inside = part == part[junction]
        around |= flows.is_closed & (inside[solved.start] != inside[solved.end])
    # A one-way link that points out of the dry area matters only if there is nothing else.
    inward = around & ~(np.isin(solved.link_kind, _ONE_WAY) & ~dry[solved.end])
    closed = _nearest_first(flows, junction, inward if inward.any() else around)
    message = "No open link leads to it from a reservoir, or from a tank with water to give."
    findings = [*_unbalanced(flows), Finding("cut off", solved.nodes[junction], message)]
    return list(dict.fromkeys(findings + [_closed(flows, k) for k in closed]))


def _show(flows: FlowField, value: float, quantity: Quantity = Quantity.LENGTH) -> str:
    units = flows.solved.network.units
    return f"{value / units.factor(quantity):z,.2f} {units.label(quantity)}"


def _name(flows: FlowField, link: int) -> str:
    kind = flows.solved.link_kind[link]
    return f'{kind[0].upper()}{kind[1:]} "{flows.solved.links[link]}"'


def _unbalanced(flows: FlowField) -> Iterator[Finding]:
    results = flows.solved.results
    if not isinstance(results, Results):
        converged = results.converged
    else:
        converged = bool(results._source or results.periods["converged"].asof(flows.time))
    if not converged:
        yield Finding("unbalanced", "", "This period did not converge, so do not trust its heads.")


def _source(flows: FlowField, node: int) -> Finding:
    solved, head = flows.solved, flows.head[node]
    name = solved.nodes[node]
    message = f'{solved.node_kind[node].title()} "{name}" stands at {_show(flows, head)}'
    if solved.node_kind[node] == "tank":
        tank = solved.network.tanks.loc[name]
        levels = head - tank["elevation"], tank["min_level"], tank["max_level"]
        level, least, most = (_show(flows, level) for level in levels)
        message += f": its level is {level}, in a range of {least} to {most}"
    return Finding("source", name, f"{message}.")


def _available_head(
    flows: FlowField, path: Numbers, links: Numbers, first: int, ground: float
) -> Finding:
    """Set the head that is given against the head that is lost, from `path[first]` on."""
    solved, gains = flows.solved, np.diff(flows.head[path[first:]])
    is_pump = solved.link_kind[links[first:]] == "pump"
    given = flows.head[path[first]] + gains[is_pump].sum() - ground
    element = solved.links[links[first - 1]] if first else solved.nodes[path[0]]
    giver = f"The outlet head of {_name(flows, links[first - 1])}" if first else "Its water level"
    lift = ", with the pumps' lift," if is_pump.any() else ""
    lost = -gains[~is_pump].sum()
    message = (
        f"{giver}{lift} is {_show(flows, abs(given))} {'above' if given >= 0 else 'below'} the "
        f"junction's ground, and the links from there {'gain' if lost < -1e-6 else 'lose'} "
        f"{_show(flows, abs(lost))}."
    )
    if first:
        message += " While the valve regulates, losses before it make no difference."
    return Finding("available head", element, message)


def _throttling(flows: FlowField, link: int, where: str) -> Finding:
    solved, kind = flows.solved, flows.solved.link_kind[link]
    start, end = solved.start[link], solved.end[link]
    taken = _show(flows, abs(flows.head[start] - flows.head[end]))
    message = f"{_name(flows, link)}, {where}, takes {taken}"
    if flows.is_regulating[link] and kind in ("PRV", "PSV"):
        side, node = ("outlet", end) if kind == "PRV" else ("inlet", start)
        held = solved.history("pressure").loc[flows.time].to_numpy()[node]
        message += f" to hold its {side} at {_show(flows, held, Quantity.PRESSURE)}"
    elif flows.is_regulating[link] and kind == "FCV":
        message += f" to hold its flow to {_show(flows, flows.flow[link], Quantity.FLOW)}"
    return Finding("throttling valve", solved.links[link], f"{message}.")


def _empty_tanks(flows: FlowField) -> Flags:
    columns, is_tank = flows.solved.columns, flows.solved.node_kind == "tank"
    empty = is_tank.copy()
    lowest = columns("tanks", "elevation") + columns("tanks", "min_level")
    empty[is_tank] = flows.head[is_tank] <= lowest + _EMPTY
    return empty


def _would_feed(flows: FlowField, zone: Flags) -> Flags:
    """Flag the stopped pumps that deliver to a zone, and closed links with more head behind."""
    solved, head = flows.solved, flows.head
    start, end, kind = solved.start, solved.end, solved.link_kind
    drop, empty = head[start] - head[end], _empty_tanks(flows)
    # A PRV that is free to open stays shut only because the zone is above its setting.
    is_idle = kind == "PRV"
    for k in np.flatnonzero(is_idle & flows.is_closed & zone[end]).tolist():
        is_idle[k] = _last_change(flows, k)[1] in ("", "flow would reverse")
    is_idle[solved.is_valve] &= solved.columns("valves", "status") != "CLOSED"
    forward = zone[end] & ((kind == "pump") | (drop > np.where(empty[start], 0, _NOTABLE_HEAD)))
    backward = zone[start] & (-drop > np.where(empty[end], 0, _NOTABLE_HEAD))
    # A link that is shut on the way into a tank holds nothing back from the zone.
    forward &= (kind == "pump") | ~solved.is_store[end]
    backward &= ~np.isin(kind, _ONE_WAY) & ~solved.is_store[start]
    return np.asarray(flows.is_closed & ~is_idle & (forward | backward))


def _nearest_first(flows: FlowField, junction: int, chosen: Flags) -> Numbers:
    solved, links = flows.solved, np.flatnonzero(chosen)
    graph = solved.graph(solved.start, solved.end, np.ones(len(chosen)))
    steps = dijkstra(graph, directed=False, indices=junction, unweighted=True)
    return links[np.minimum(steps[solved.start], steps[solved.end])[links].argsort(kind="stable")]


def _closed(flows: FlowField, link: int) -> Finding:
    """Tell of a closed link, or of the empty tank behind it."""
    solved, kind = flows.solved, flows.solved.link_kind[link]
    start, end = solved.start[link], solved.end[link]
    since, cause = _last_change(flows, link)
    empty = _empty_tanks(flows)
    for tank in (start,) if kind in _ONE_WAY else (start, end):
        if empty[tank]:
            name, shut = solved.nodes[tank], f"{_name(flows, link)} from it {_is('closed', since)}"
            why = f" ({cause})" if cause and cause != f"tank {name} is empty" else ""
            return Finding("empty tank", name, f'Tank "{name}" is empty. {shut}{why}.')
    why = f" ({cause})" if cause else ""
    if kind == "pump":
        dry = ", and no water reaches its inlet" if np.isnan(flows.head[start]) else ""
        message = f"{_name(flows, link)} {_is('off', since)}{why}{dry}."
        return Finding("stopped pump", solved.links[link], message)
    drop = abs(flows.head[start] - flows.head[end])
    behind = "" if np.isnan(drop) else f", with {_show(flows, drop)} more head behind it"
    message = f"{_name(flows, link)} {_is('closed', since)}{why}{behind}."
    return Finding("closed link", solved.links[link], message)


def _is(state: str, since: str) -> str:
    return f"has been {state} since {since}" if since else f"is {state}"


def _last_change(flows: FlowField, link: int) -> tuple[str, str]:
    """Return since when a link has been closed, and why, as far as the results tell."""
    results = flows.solved.results
    if not isinstance(results, Results) or results._source:
        return "", ""
    events = results.events
    events = events[(events["link"] == flows.solved.links[link]) & (events["time"] <= flows.time)]
    if events.empty:
        return "the start", ""
    return clock(events["time"].iloc[-1]), events["cause"].iloc[-1]
