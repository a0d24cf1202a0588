"""Checking the caller's choice of method, and of loops and first guesses for it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from inpnet.classical.choices import Choices
from inpnet.errors import InpnetError, name_some
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats
from inpnet.methods import METHODS
from inpnet.model.arguments import did_you_mean, find_ids
from inpnet.model.givens import givens_of
from inpnet.model.network import Network
from inpnet.results.elements import Elements
from inpnet.units import Quantity

_ON_HEADS = "nodal", "newton-heads"
_ON_FLOWS = "hardy-cross", "linear-theory", "newton-flows", "newton-loops"
_METHODS_THAT_TAKE = {
    "steps": _ON_FLOWS + _ON_HEADS,
    "loops": _ON_FLOWS,
    "first_flows": _ON_FLOWS,
    "first_heads": _ON_HEADS,
    "simultaneous": ("hardy-cross",),
}
_ROUNDING = 2e-3  # of the largest flow: what first flows copied from a book may be out by


def check_method(method: str, **options: object) -> None:
    """Refuse an unknown method, or an option that it would ignore."""
    if method not in METHODS:
        guess = did_you_mean(str(method), METHODS)
        hint = f'Did you mean "{guess}"?' if guess else f"Choose from {', '.join(METHODS)}."
        raise InpnetError(f'There is no method "{method}". {hint}')
    for name, value in options.items():
        if value is not None and value is not False and method not in _METHODS_THAT_TAKE[name]:
            takers = ", ".join(_METHODS_THAT_TAKE[name])
            raise InpnetError(f'Method "{method}" does not take {name}. These do: {takers}.')


def with_givens(network: Network, method: str, options: dict[str, Any]) -> dict[str, Any]:
    """Take what the caller left out from the problem's own table, where the method can use it."""
    return options | {
        name: getattr(givens_of(network), name)
        for name in ("loops", "first_flows", "first_heads")
        if options[name] is None and method in _METHODS_THAT_TAKE[name]
    }


def choose(
    system: System,
    elements: Elements,
    method: str,
    loops: Sequence[Sequence[str]] | None,
    first_flows: Mapping[str, float] | None,
    first_heads: Mapping[str, float] | None,
    simultaneous: bool,
) -> Choices:
    """Check the caller's loops and guesses against a period that has been set up."""
    flows = None if first_flows is None else _first_flows(system, elements, first_flows)
    if flows is not None and method != "linear-theory":
        _check_continuity(system, elements, flows)
    return Choices(
        loops=() if loops is None else _routes(system, elements, loops),
        first_flows=flows,
        first_heads=None if first_heads is None else _first_heads(system, elements, first_heads),
        simultaneous=simultaneous,
    )


def _first_flows(system: System, elements: Elements, given: Mapping[str, float]) -> Floats:
    live = system.branches.live[: len(elements.link_ids)]
    flows = _by_number(given, elements.link_ids, live, "link", "first flow")
    if len(shut := elements.link_ids[~live & (flows != 0)]):
        raise InpnetError(f"A closed link can have no first flow: {name_some(shut)}.")
    return flows


def _first_heads(system: System, elements: Elements, given: Mapping[str, float]) -> Floats:
    nodes = system.nodes
    needed = ~nodes.cut_off[:-1]
    needed[nodes.junction_count :] = False
    return _by_number(given, elements.node_ids, needed, "node", "first head")


def _by_number(given: Any, ids: Any, needed: Any, noun: str, what: str) -> Floats:
    try:
        by_id = dict(given)
        numbers = np.array(list(by_id.values()), float)
    except (TypeError, ValueError):
        raise InpnetError(f"Give each {what} as a number, in a dict by {noun} ID.") from None
    values = np.where(needed, np.nan, 0.0)
    values[find_ids(ids, by_id, noun)] = numbers
    if len(missing := ids[~np.isfinite(values)]):
        raise InpnetError(f"There is no {what} for {noun} {name_some(missing)}. Give one for each.")
    return values


def _check_continuity(system: System, elements: Elements, flows: Floats) -> None:
    nodes, branches, size = system.nodes, system.branches, len(elements.node_ids)
    inflow = np.bincount(elements.end, flows, size) - np.bincount(elements.start, flows, size)
    error = np.abs(inflow - nodes.demand[:-1])
    error[nodes.junction_count :] = 0
    error[branches.start[branches.first_outlet :]] = 0  # an outlet's flow is not known beforehand
    worst = int(error.argmax())
    if error[worst] > _ROUNDING * np.abs(flows).max():
        arriving, demand = (
            elements.units.show(flow[worst], Quantity.FLOW) for flow in (inflow, nodes.demand)
        )
        raise InpnetError(
            f'The first flows break continuity at junction "{elements.node_ids[worst]}": they '
            f"bring it {arriving}, and its demand is {demand}. A flow is positive from its link's "
            "start to its end."
        )


def _routes(
    system: System, elements: Elements, loops: Sequence[Sequence[str]]
) -> list[list[tuple[int, int]]]:
    from inpnet.classical.loops import adds_to

    if not isinstance(loops, list | tuple) or not all(isinstance(x, list | tuple) for x in loops):
        raise InpnetError("Give loops as a list of lists of link IDs, each in order of travel.")
    routes, pivots = [], dict[int, int]()
    for number, loop in enumerate(loops, 1):
        name, links = (
            f"Loop {number} ({name_some(loop)})",
            find_ids(elements.link_ids, loop, "link"),
        )
        if len(shut := elements.link_ids[links[~system.branches.live[links]]]):
            raise InpnetError(f"{name} passes through {name_some(shut)}, which is closed.")
        if len(set(loop)) < len(loop) or not loop:
            raise InpnetError(f"{name} must name each of its links once.")
        route = _walk(system, links.tolist(), 1) or _walk(system, links.tolist(), -1)
        if not route:
            raise InpnetError(
                f"{name} does not close. List its links in order of travel, either back to where "
                "it began or from one reservoir or tank to another."
            )
        if not adds_to(pivots, sum(1 << k for k, _ in route)):
            raise InpnetError(f"{name} is a combination of the loops before it. Leave it out.")
        routes.append(route)
    return routes


def _walk(system: System, links: list[int], first_sign: int) -> list[tuple[int, int]]:
    """Follow links end to end, with all fixed heads as one node. Return [] unless they close."""
    first_fixed = system.nodes.junction_count
    ends = [(int(system.branches.start[k]), int(system.branches.end[k])) for k in links]
    origin = here = ends[0][first_sign < 0]
    route = []
    for k, (start, end) in zip(links, ends, strict=True):
        if here not in (start, end):
            if here < first_fixed or max(start, end) < first_fixed:
                return []
            here = max(start, end)
        route.append((k, 1 if here == start else -1))
        here = start + end - here
    return route if min(here, first_fixed) == min(origin, first_fixed) else []
