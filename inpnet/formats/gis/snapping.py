"""Joining what nearly touches: the parts of a line, and the ends of lines."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from inpnet.formats.gis.drawing import Drawing, Joint, Plane
from inpnet.formats.gis.layer import Point

_NEIGHBOURS = 12  # looked at for each place, which keeps any tolerance from taking quadratic time


def snap_ends(drawing: Drawing) -> None:
    """Give each end that names no node the joint within reach, or a new one."""
    loose = [(line, side) for line in drawing.lines for side in (0, 1) if line.ends[side] is None]
    loose = [(line, side) for line, side in loose if line.points]
    if not loose:
        return
    nodes = [node for node in drawing.nodes if node.point]
    points = [node.point for node in nodes] + [line.points[-side] for line, side in loose]
    # No two nodes may become one, and nor may the two ends of a line.
    rivals: list[set[object]] = [{"node"} for _ in nodes]
    rivals += [{line} for line, _ in loose]
    numbers = {node: number for number, node in enumerate(nodes)}
    for line, side in loose:
        if (other := numbers.get(line.ends[1 - side])) is not None:
            rivals[other].add(line)
    groups = _cluster(drawing.plane.flat(points), drawing.reach, rivals)
    joints = dict(enumerate(nodes))
    for (line, side), group in zip(loose, groups[len(nodes) :], strict=True):
        if (joint := joints.get(group)) is None:
            joint = joints[group] = Joint(points[group])
        point = line.points[-side]
        joint.point = (*joint.point, *point[len(joint.point) :])  # any Z that it lacks
        joint.gap = max(joint.gap, drawing.plane.distance(joint.point, point))
        joint.is_inferred, line.ends[side] = True, joint


def chain_parts(parts: list[list[Point]], plane: Plane, reach: float) -> list[list[Point]]:
    """Merge a line's parts, in any order and direction, wherever just two of them meet."""
    tips = plane.flat([part[-side] for part in parts for side in (0, 1)])
    meetings = defaultdict(list)
    for tip, group in enumerate(_cluster(tips, reach, [{tip // 2} for tip in range(len(tips))])):
        meetings[group].append(tip)
    across = {a: b for met in meetings.values() if len(met) == 2 for a, b in (met, met[::-1])}
    chains, used = [], set()
    for first in sorted(range(len(tips)), key=across.__contains__):  # free tips, and then rings
        chain, forward, tip = list[Point](), 0.0, first
        while tip >= 0 and tip // 2 not in used:
            used.add(tip // 2)
            direction = -1 if tip % 2 else 1
            part = parts[tip // 2][::direction]
            forward += direction * plane.length(part)
            chain += part[1:] if chain and chain[-1][:2] == part[0][:2] else part
            tip = across.get(tip ^ 1, -1)
        if chain:
            chains.append(chain if forward >= 0 else chain[::-1])
    return chains


def _cluster(places: NDArray[np.float64], reach: float, rivals: list[set[object]]) -> list[int]:
    """Return the first member of each place's group. Groups that share a rival stay apart."""
    leaders = list(range(len(places)))

    def leader(member: int) -> int:
        while leaders[member] != member:
            leaders[member] = leaders[leaders[member]]
            member = leaders[member]
        return member

    for a, b in _close_pairs(places, reach):
        a, b = sorted((leader(a), leader(b)))
        if a != b and rivals[a].isdisjoint(rivals[b]):
            fewer, more = sorted((rivals[a], rivals[b]), key=len)
            more |= fewer
            leaders[b], rivals[a] = a, more
    return [leader(member) for member in range(len(places))]


def _close_pairs(places: NDArray[np.float64], reach: float) -> Iterator[tuple[int, int]]:
    """Yield pairs within reach, nearest first. Unlike shapely, scipy needs no extra."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    firsts: dict[Point, int] = {}
    for number, (x, y) in enumerate(places.tolist()):
        if (first := firsts.setdefault((x, y), number)) != number:
            yield first, number
    numbers = np.array([*firsts.values()])
    distinct = places[numbers]
    gaps, others = KDTree(distinct).query(
        distinct, range(2, _NEIGHBOURS + 2), distance_upper_bound=reach * (1 + 1e-6)
    )
    rows, ranks = np.nonzero(np.isfinite(gaps))
    order = np.argsort(gaps[rows, ranks], kind="stable")
    pairs = numbers[rows[order]], numbers[others[rows, ranks][order]]
    yield from zip(*(side.tolist() for side in pairs), strict=True)
