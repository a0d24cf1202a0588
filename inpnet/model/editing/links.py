"""Splitting a pipe and reversing a link, each with its route on the map."""

from __future__ import annotations

from bisect import bisect_left
from itertools import accumulate, chain, count, pairwise
from math import dist, isfinite, isnan, nan
from typing import Any

from inpnet.errors import InpnetError
from inpnet.model.arguments import require_number
from inpnet.model.drafts import Draft
from inpnet.model.editing import references
from inpnet.model.network import Network
from inpnet.model.schema import PIPES, RESERVOIRS

Point = tuple[float, float]

_SHARED_OUT = "length", "minor_loss", "resistance"  # leakage is given per metre
_LONGEST_STEM = 22  # bytes, which leaves room for a suffix in EPANET's 31


def reverse_link(network: Network, id: str) -> None:
    references.require_known(network, "links", id)
    links, row = next(references.definitions(network, "links", id))
    start, end = links.get(row, "start"), links.get(row, "end")
    links.set(row, "start", end)
    links.set(row, "end", start)
    vertices = network._draft("vertices")
    bends = vertices.find("link", id)
    for axis in "xy":
        values = [vertices.get(bend, axis) for bend in bends]
        for bend, value in zip(bends, reversed(values), strict=True):
            vertices.set(bend, axis, value)


def split_pipe(
    network: Network, id: str, at: float, junction: str | None, pipe: str | None
) -> tuple[str, str]:
    references.require_known(network, "links", id)
    pipes, row = next(references.definitions(network, "links", id))
    if pipes.table.name != PIPES.name:
        raise InpnetError(f'"{id}" is a {pipes.table.noun}, and only a pipe can be split.')
    if not 0 < (at := require_number(at, "at")) < 1:
        raise InpnetError(f"at must be a share of the length, above 0 and below 1, not {at:g}.")
    junction = _new_id(network, "nodes", junction, id, "J")
    pipe = _new_id(network, "links", pipe, id, "P")
    whole, vertices = pipes.row(row), network._draft("vertices")
    start, end = (_end(network, id, whole[side]) for side in ("start", "end"))
    bends = vertices.find("link", id)
    route = [_point(*start), *(_point(vertices, bend) for bend in bends), _point(*end)]
    (x, y), bends_before = _along(route, at)
    quality = _between(_number(*start, "initial_quality"), _number(*end, "initial_quality"), at)
    middle = {"elevation": _elevation(start, end, at), "initial_quality": quality, "x": x, "y": y}
    sizes = {name: _number(pipes, row, name) for name in _SHARED_OUT}

    network._draft("junctions").append(junction, middle)
    # One part is enough to stop the flow. Were both to close, the junction would be cut off, and
    # a control that opens the first would leave the second shut.
    rest = {name: size * (1 - at) for name, size in sizes.items()}
    pipes.append(pipe, whole | rest | {"start": junction, "status": "OPEN", "comment": ""})
    pipes.set(row, "end", junction)
    for name, size in sizes.items():
        pipes.set(row, name, size * at)
    for bend in bends[bends_before:]:
        vertices.set(bend, "link", pipe)
    return junction, pipe


def _new_id(network: Network, space: str, given: str | None, pipe: str, letter: str) -> str:
    if given is not None:
        references.require_usable(space, given)
        references.require_free(network, space, given)
        return given
    stem = pipe.encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
    # Counting on from the table's size saves a search through every earlier split of this pipe.
    numbers = chain([""], range(2, 10), count(network._draft("pipes").size))
    ids = (f"{stem}-{letter}{number}" for number in numbers)
    return next(id for id in ids if not references.exists(network, space, id))


def _end(network: Network, pipe: str, node: str) -> tuple[Draft, int]:
    for found in references.definitions(network, "nodes", node):
        return found
    raise InpnetError(f'Pipe "{pipe}" ends at "{node}", which is not a node. Add it first.')


def _number(draft: Draft, row: int, column: str) -> float:
    value: Any = draft.get(row, column)
    try:
        number = nan if value is None else float(value)
    except (TypeError, ValueError):
        where = f"The {column} of a {draft.table.noun}"
        raise InpnetError(f"{where} must be a number, not {value!r}.") from None
    default = draft.table[column].default
    return default if isnan(number) and default is not None else number


def _point(draft: Draft, row: int) -> Point:
    return _number(draft, row, "x"), _number(draft, row, "y")


def _between(first: float, second: float, share: float) -> float:
    return first + (second - first) * share


def _elevation(start: tuple[Draft, int], end: tuple[Draft, int], at: float) -> float:
    """A reservoir's head says nothing of the ground, so the other end's elevation is used."""
    ends = start, end
    ground = [_number(*it, "elevation") for it in ends if it[0].table.name != RESERVOIRS.name]
    if not ground:
        return min(_number(*it, "head") for it in ends)
    return _between(ground[0], ground[-1], at)


def _along(route: list[Point], share: float) -> tuple[Point, int]:
    """Return the point at a share of a route's length, and how many bends come before it."""
    reached = [0.0, *accumulate(dist(*leg) for leg in pairwise(route))]
    if not isfinite(reached[-1]):  # an end is not on the map
        return (nan, nan), round(share * (len(route) - 2))
    if not (wanted := share * reached[-1]):
        return route[0], 0
    leg = bisect_left(reached, wanted) - 1
    part = (wanted - reached[leg]) / (reached[leg + 1] - reached[leg])
    (x0, y0), (x1, y1) = route[leg : leg + 2]
    return (_between(x0, x1, part), _between(y0, y1, part)), leg
