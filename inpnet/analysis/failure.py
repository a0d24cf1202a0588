"""Explaining a period that did not converge."""

import numpy as np

from inpnet.analysis.elements import Elements
from inpnet.errors import ConvergenceError, name_some
from inpnet.hydraulics.system import System
from inpnet.units import Quantity, clock

_WORST_SHOWN = 3


def convergence_error(system: System, elements: Elements, method: str) -> ConvergenceError:
    outcome, time = system.outcome, system.clock.time
    lines = [f"No balanced solution was found at {clock(time)} in {outcome.iterations} iterations."]
    if not np.isfinite(system.branches.flow).all():
        lines.append("The flows overflowed. Look for an extreme diameter, roughness or demand.")
        return ConvergenceError("\n".join(lines), time)
    lines += filter(None, [_worst_links(system, elements), _worst_node(system, elements)])
    restless = np.flatnonzero(system.supply.switches >= max(system.supply.switches.max() / 2, 4))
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
