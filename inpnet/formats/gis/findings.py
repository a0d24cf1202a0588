"""Telling what was joined and what was not: in warnings, and in full in the nodes' comments."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from math import log10

import numpy as np

from inpnet.errors import InpnetError
from inpnet.formats.gis.drawing import Drawing, Foot, Joint, LineIndex
from inpnet.formats.gis.tees import beside_pipes, clearance, is_tee

_SHOWN = 3
_NOISE = 1e-4  # m: a narrower gap comes of rounding
_NEAR_MISS = 1.0  # m beyond the tolerance


class Findings:
    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self.warnings: list[str] = []
        self.notes: dict[str, list[str]] = {}  # by node

    def note_joins(self, joints: Iterable[Joint], tees: dict[Joint, Foot]) -> None:
        snapped = sorted((j for j in joints if j.gap > _NOISE), key=lambda joint: -joint.gap)
        self._add(
            f"snapped line ends within {self._drawing.reach:.3g} m of each other",
            {joint: f"snapped {joint.gap:.2g} m" for joint in snapped},
        )
        meetings = self._drawing.meetings() if tees else {}
        splits = {joint: f"split {self._name(foot)}" for joint, foot in tees.items() if joint.id}
        crosses = {j: f"{note} at a cross" for j, note in splits.items() if len(meetings[j]) > 3}
        self._add("split pipes", {j: note for j, note in splits.items() if j not in crosses})
        self._add(
            "split pipes where several lines meet on them",
            crosses,
            "Check that these join, and do not pass over each other.",
        )

    def note_gaps(self, sources: Collection[str]) -> None:
        """Find what is not joined, and how near it comes."""
        meetings = self._drawing.meetings()
        suspects = [
            joint
            for joint, ends in meetings.items()
            if not ends or (joint.is_inferred and joint.id not in sources)
        ]
        near = {}
        with suppress(InpnetError):  # GeoJSON is read without shapely too
            near = beside_pipes(self._drawing, suspects, self._drawing.reach + _NEAR_MISS)
        tees = {joint: foot for joint, foot in near.items() if is_tee(self._drawing, foot)}
        clear = {j: clearance(self._drawing, meetings[j], foot) for j, foot in tees.items()}
        self._add(
            "lines meet over or under another pipe, and are not joined to it",
            {j: f"clears {self._name(tees[j])} by {gap:.2g} m" for j, gap in clear.items() if gap},
        )
        self._add(
            "nodes lie on a pipe that does not end there, and are not joined to it",
            {j: f"lies on {self._name(foot)}" for j, foot in tees.items() if not clear[j]},
            "To join them, give split_lines (--split-lines).",
        )
        misses = {
            joint: f"misses {self._name(foot)} by {foot.gap:.2g} m"
            for joint, foot in near.items()
            if foot.gap > self._drawing.reach
            and len(meetings[joint]) <= 1
            and not any(line.ends[1 - side] in foot.line.ends for line, side in meetings[joint])
        }
        self._add(
            "dead ends come close to another pipe",
            misses,
            "If they should join it, raise snap (--snap).",
        )
        self._note_islands(list(meetings), sources)

    def _note_islands(self, joints: list[Joint], sources: Collection[str]) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        lines = [line for line in self._drawing.lines if None not in line.ends]
        joints = [joint for joint in joints if joint]  # a link with no shape may lack an end
        numbers = {joint: number for number, joint in enumerate(joints)}
        pairs = np.array([numbers[j] for line in lines for j in line.ends], np.int32).reshape(-1, 2)
        graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(joints),) * 2)
        labels = connected_components(graph, directed=False)[1]
        sizes, parts = np.bincount(labels), dict(zip(joints, labels.tolist(), strict=True))
        fed = {part for joint, part in parts.items() if joint.id in sources}
        rest = "any reservoir or tank" if fed else "the largest part"
        fed = fed or {int(sizes.argmax())}
        if not (cut_off := [j for j in joints if parts[j] not in fed and j.point]):
            return
        nearest: dict[int, tuple[Joint, str]] = {}
        with suppress(InpnetError):
            index = LineIndex([x for x in lines if parts[x.ends[0]] in fed], self._drawing.plane)
            for number, foot in index.nearest([joint.point for joint in cut_off]):
                gap = f", {foot.gap:.3g} m from {self._name(foot)}"
                nearest.setdefault(parts[cut_off[number]], (cut_off[number], gap))
        for joint in cut_off:
            nearest.setdefault(parts[joint], (joint, ""))
        largest_first = sorted(nearest.items(), key=lambda pair: -sizes[pair[0]])
        self._add(
            f"parts of the network are disconnected from {rest}",
            {j: f"disconnected part of {sizes[part]}{gap}" for part, (j, gap) in largest_first},
        )

    def _add(self, headline: str, notes: dict[Joint, str], fix: str = "") -> None:
        if not notes:
            return
        for joint, note in notes.items():
            self.notes.setdefault(joint.id, []).append(note)
        shown = [f"{self._place(joint)}: {note}" for joint, note in list(notes.items())[:_SHOWN]]
        if len(notes) > _SHOWN:
            shown.append(f"and {len(notes) - _SHOWN} more, each told in its node's comment")
        places = "1 place" if len(notes) == 1 else f"{len(notes)} places"
        self.warnings.append(f"{headline}, at {places}: {'; '.join(shown)}. {fix}".rstrip())

    def _place(self, joint: Joint) -> str:
        decimals = max(round(log10(self._drawing.plane.north)) + 2, 0)  # to about a centimetre
        return f'"{joint.id}" ({joint.point[0]:.{decimals}f}, {joint.point[1]:.{decimals}f})'

    @staticmethod
    def _name(foot: Foot) -> str:
        return f'pipe "{foot.line.id}"'
