"""Explaining a period that did not converge, and where a model departs from EPANET."""

from collections.abc import Iterator

import numpy as np

from inpnet.errors import ConvergenceError, name_some
from inpnet.hydraulics.system import System
from inpnet.model.arrays import Columns
from inpnet.model.validation.suspicions import absurd_sizes
from inpnet.results.elements import Elements
from inpnet.results.warnings import RunWarning, departure
from inpnet.units import Quantity, clock

_WORST_SHOWN = 3


def convergence_error(system: System, elements: Elements, method: str) -> ConvergenceError:
    outcome, time = system.outcome, system.clock.time
    lines = [f"No balanced solution was found at {clock(time)} in {outcome.iterations} iterations."]
    if not np.isfinite(system.branches.flow).all():
        lines.append("The flows overflowed. Look for an extreme diameter, roughness or demand.")
        return ConvergenceError("\n".join(lines), time)
    if outcome.trapped_inflow >= 0:
        message = (
            f"There is no solution at {clock(time)}: the fixed inflow at junction "
            f'"{elements.node_ids[outcome.trapped_inflow]}" is more than can leave its part of the '
            "network. Reduce that negative demand, or give the water a way out."
        )
        return ConvergenceError(
            message, time, outcome.headloss_residual, outcome.continuity_residual
        )
    lines += filter(None, [_worst_links(system, elements), _worst_node(system, elements)])
    restless = np.flatnonzero(system.graph.switches >= max(system.graph.switches.max() / 2, 4))
    if len(restless):
        lines.append(
            f"These links keep switching: {name_some(elements.link_ids[restless])}. "
            "Look for controls or valve settings that undo each other."
        )
    else:
        lines.append("Look at these elements' curves, settings and diameters.")
    lines.append(
        "To run on past such periods, set UNBALANCED CONTINUE in [OPTIONS]."
        if method == "newton"
        else f'The method was "{method}". The default, "newton", copes with more.'
    )
    return ConvergenceError(
        "\n".join(lines), time, outcome.headloss_residual, outcome.continuity_residual
    )


def _worst_links(system: System, elements: Elements) -> str:
    excess = np.abs(system.branches.excess[: len(elements.link_ids)])
    worst = [k for k in np.argsort(-excess)[:_WORST_SHOWN] if excess[k] > system.tolerances.head]
    listed = ", ".join(
        f'"{elements.link_ids[k]}" by {elements.units.show(excess[k], Quantity.LENGTH)}'
        for k in worst
    )
    return listed and f"Head loss is furthest out in link {listed}."


def _worst_node(system: System, elements: Elements) -> str:
    nodes, residual = system.nodes, system.outcome.continuity_residual
    if residual <= system.tolerances.continuity:
        return ""
    worst = int(np.abs(nodes.inflow - nodes.demand)[: nodes.junction_count].argmax())
    flow = elements.units.show(residual, Quantity.FLOW)
    return f'Continuity is furthest out at junction "{elements.node_ids[worst]}", by {flow}.'


def size_warnings(columns: Columns) -> Iterator[RunWarning]:
    return (RunWarning("absurd size", id, 0, 1, text) for id, text in absurd_sizes(columns))


def departures(columns: Columns) -> Iterator[RunWarning]:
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
        valve, curve = columns.ids("valves")[row], columns("valves", "curve")[row]
        actions = [control.action for control in network.controls]
        actions += [action for rule in network.rules for action in (*rule.then, *rule.otherwise)]
        settings = [a.value for a in actions if a.link == valve and not isinstance(a.value, str)]
        settings.append(columns("valves", "setting")[row])
        if curve and any(network.curves[curve].x[-1] < setting < 100 for setting in settings):
            yield valve


def _controls(columns: Columns) -> Iterator[RunWarning]:
    network = columns.network
    reservoirs, numbers = set(columns.ids("reservoirs")), columns.numbers("nodes")
    junctions = columns.count("junctions")
    curve_valves = {
        valve
        for valve, kind in zip(columns.ids("valves"), columns("valves", "kind"), strict=True)
        if kind in ("GPV", "PCV")
    }
    for control in network.controls:
        link, node = control.action.link, control.node
        at_junction = 0 <= numbers.get(node, -1) < junctions
        if control.enabled and node in reservoirs:
            yield departure(
                "reservoir control",
                link,
                f'The control on "{link}" acts only while the level of reservoir "{node}" meets '
                "its condition. In EPANET it always acts.",
            )
        elif not control.enabled and at_junction:
            yield departure(
                "disabled control",
                link,
                f'The DISABLED control on "{link}" does not act. EPANET obeys it all the same, '
                "because it watches a junction.",
            )
        elif link in curve_valves and at_junction:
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
    first_pump, first_valve = columns.count("pipes"), len(start) - len(kinds)
    for pump in (first_pump + np.flatnonzero(powered)).tolist():
        link, node = pump, end[pump]
        while len(touching := np.flatnonzero((start == node) | (end == node))) == 2:
            link = int(touching.sum()) - link
            if link >= first_valve and kinds[link - first_valve] == "PRV" and start[link] == node:
                yield columns.links[pump], columns.links[link]
            if link >= first_pump:
                break
            node = start[link] + end[link] - node
