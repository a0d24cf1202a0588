"""The parts of a model that inpnet solves as written, where EPANET 2.3.5 does something else."""

from collections.abc import Iterator

import numpy as np

from inpnet.analysis.notices import Notice, departure
from inpnet.model.columns import Columns


def departures(columns: Columns) -> Iterator[Notice]:
    for pump, valve in _pumps_that_may_stall(columns):
        yield departure(
            "pump into a PRV",
            pump,
            f'The constant-power pump "{pump}" feeds only PRV "{valve}", and runs whenever it can '
            "deliver. EPANET may stall such a pump, depending on which way the pipes are drawn.",
        )
    for valve in _valves_beyond_their_curves(columns):
        yield departure(
            "PCV beyond its curve",
            valve,
            f'Valve "{valve}" opens beyond the end of its curve, which is extended to (100, 100). '
            "EPANET extends it along the line through (1, 1).",
        )
    yield from _controls(columns)


def _valves_beyond_their_curves(columns: Columns) -> Iterator[str]:
    network = columns.network
    for row in np.flatnonzero(columns("valves", "kind") == "PCV").tolist():
        valve, curve = network.valves.index[row], columns("valves", "curve")[row]
        actions = [control.action for control in network.controls]
        actions += [action for rule in network.rules for action in (*rule.then, *rule.otherwise)]
        settings = [a.value for a in actions if a.link == valve and not isinstance(a.value, str)]
        settings.append(columns("valves", "setting")[row])
        if curve and any(network.curves[curve].x[-1] < setting < 100 for setting in settings):
            yield valve


def _controls(columns: Columns) -> Iterator[Notice]:
    network = columns.network
    reservoirs, junctions = set(network.reservoirs.index), network.junctions.index
    curve_valves = {
        valve
        for valve, kind in zip(network.valves.index, columns("valves", "kind"), strict=True)
        if kind in ("GPV", "PCV")
    }
    for control in network.controls:
        link, node = control.action.link, control.node
        if control.enabled and node in reservoirs:
            yield departure(
                "reservoir control",
                link,
                f'The control on "{link}" acts only while the level of reservoir "{node}" meets '
                "its condition. In EPANET it always acts.",
            )
        elif not control.enabled and node in junctions:
            yield departure(
                "disabled control",
                link,
                f'The DISABLED control on "{link}" does not act. EPANET obeys it all the same, '
                "because it watches a junction.",
            )
        elif link in curve_valves and node in junctions:
            yield departure(
                "pressure control on a GPV or PCV",
                link,
                f'The control on valve "{link}" does what it says. In EPANET a control that '
                "watches a junction cannot switch a GPV or move a PCV.",
            )


def _pumps_that_may_stall(columns: Columns) -> Iterator[tuple[str, str]]:
    """Follow each constant-power pump through pipes in series, to see if they end at a PRV."""
    powered, kinds = columns("pumps", "curve") == "", columns("valves", "kind")
    if not (powered.any() and (kinds == "PRV").any()):
        return
    start, end = columns.link_ends("start"), columns.link_ends("end")
    first_pump, first_valve = len(columns.network.pipes), len(start) - len(kinds)
    for pump in (first_pump + np.flatnonzero(powered)).tolist():
        link, node = pump, end[pump]
        while len(touching := np.flatnonzero((start == node) | (end == node))) == 2:
            link = int(touching.sum()) - link
            if link >= first_valve and kinds[link - first_valve] == "PRV" and start[link] == node:
                yield columns.links[pump], columns.links[link]
            if link >= first_pump:
                break
            node = start[link] + end[link] - node
