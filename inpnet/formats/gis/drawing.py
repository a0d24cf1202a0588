"""A network as it is drawn: lines, the joints at which they end, and distances between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import hypot
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.extras import require
from inpnet.formats.gis.layer import Layer, Point


@dataclass(eq=False, slots=True)
class Joint:
    """A place where lines end, which becomes a node."""

    point: Point  # empty for a node that is not drawn
    id: str = ""  # empty until a junction is added for it
    is_given: bool = False  # whether the file has this node
    is_inferred: bool = False  # whether a line was joined to it by the drawing alone
    gap: float = 0.0  # m, the widest that was closed here


@dataclass(eq=False, slots=True)
class Line:
    """A feature, or a piece of one, which becomes a link."""

    layer: Layer
    row: int
    id: str
    points: list[Point]
    ends: list[Any]  # two Joints. An end that the feature does not name is None until snapped
    is_pipe: bool
    share: float = 1.0  # of the feature's length


@dataclass(frozen=True)
class Plane:
    """The map as a flat sheet, which is exact enough for the gaps between neighbours."""

    east: float  # m for each unit of x
    north: float

    def flat(self, points: Sequence[Point]) -> NDArray[np.float64]:
        return np.array([p[:2] for p in points], float).reshape(-1, 2) * (self.east, self.north)

    def distance(self, a: Point, b: Point) -> float:
        return hypot((a[0] - b[0]) * self.east, (a[1] - b[1]) * self.north)

    def length(self, points: list[Point]) -> float:
        return sum(self.distance(a, b) for a, b in pairwise(points))

    def cut(self, points: list[Point], distances: list[float]) -> Iterator[list[Point]]:
        """Yield the pieces of a line between ascending distances along it."""
        piece, walked, waiting = [points[0]], 0.0, distances[::-1]
        for a, b in pairwise(points):
            step = self.distance(a, b)
            while waiting and step and waiting[-1] <= walked + step:
                share = (waiting.pop() - walked) / step
                point = tuple(p + share * (q - p) for p, q in zip(a, b, strict=False))
                yield [*piece, point]
                piece = [point]
            if b != piece[-1]:
                piece.append(b)
            walked += step
        yield piece if len(piece) > 1 else piece * 2


@dataclass
class Drawing:
    plane: Plane
    reach: float  # m, the snap tolerance
    nodes: list[Joint]  # those that the file has
    lines: list[Line] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def meetings(self) -> dict[Joint, list[tuple[Line, int]]]:
        """Return the lines at each joint, with 0 for one that starts there and 1 for its end."""
        found: dict[Joint, list[tuple[Line, int]]] = {node: [] for node in self.nodes}
        for line in self.lines:
            for side, joint in enumerate(line.ends):
                found.setdefault(joint, []).append((line, side))
        return found

    def split(self, cuts: dict[Line, list[tuple[float, Joint]]]) -> None:
        """Cut lines at joints, given by their distance along. The first piece stays the line."""
        for line, stops in cuts.items():
            stops = sorted(stops, key=lambda stop: stop[0])
            joints = [line.ends[0], *(joint for _, joint in stops), line.ends[1]]
            per_metre = line.share / self.plane.length(line.points)
            pieces = list(self.plane.cut(line.points, [along for along, _ in stops]))
            for number, (points, ends) in enumerate(zip(pieces, pairwise(joints), strict=True)):
                share = per_metre * self.plane.length(points)
                if number:
                    self.lines.append(Line(line.layer, line.row, "", points, [*ends], True, share))
                else:
                    line.points, line.ends, line.share = points, [*ends], share
            for joint, piece in zip(joints[1:-1], pieces, strict=False):
                joint.point = (*joint.point, *piece[-1][len(joint.point) :])


@dataclass(frozen=True, slots=True)
class Foot:
    """The place on a line that is nearest to a point. All distances are in m."""

    line: Line
    gap: float
    along: float
    left: float  # to the line's end


class LineIndex:
    """Finds the lines near to points."""

    def __init__(self, lines: list[Line], plane: Plane) -> None:
        self._shapely, self._plane = require("shapely", "gis"), plane
        self._lines = [line for line in lines if line.points]
        owners = np.repeat(np.arange(len(self._lines)), [len(x.points) for x in self._lines])
        vertices = plane.flat([point for line in self._lines for point in line.points])
        shapes = self._shapely.linestrings(vertices, indices=owners) if self._lines else []
        self._tree = self._shapely.STRtree(shapes)

    def within(self, points: list[Point], reach: float) -> Iterator[tuple[int, Foot]]:
        """Yield each point's number with each line within reach of it, nearest first."""
        places = self._shapely.points(self._plane.flat(points))
        return self._feet(places, *self._tree.query(places, "dwithin", distance=reach))

    def nearest(self, points: list[Point]) -> Iterator[tuple[int, Foot]]:
        places = self._shapely.points(self._plane.flat(points))
        return self._feet(places, *self._tree.query_nearest(places, all_matches=False))

    def _feet(self, places: Any, numbers: Any, rows: Any) -> Iterator[tuple[int, Foot]]:
        shapes, places = self._tree.geometries[rows], places[numbers]
        gaps = self._shapely.distance(shapes, places)
        along = self._shapely.line_locate_point(shapes, places)
        columns = numbers, rows, gaps, along, self._shapely.length(shapes) - along
        order = np.argsort(gaps, kind="stable")
        for number, row, *distances in zip(*(c[order].tolist() for c in columns), strict=True):
            yield number, Foot(self._lines[row], *distances)
