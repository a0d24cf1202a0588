"""Tees: joints that lie on a pipe which does not end there."""

from collections import defaultdict

from inpnet.formats.gis.drawing import Drawing, Foot, Joint, Line, LineIndex

_CLEAR = 1.0  # m between the levels of pipes that cross without joining
_SHORTEST = 1e-3  # m, of the pipe between two nodes that lie at one place


def beside_pipes(drawing: Drawing, joints: list[Joint], reach: float) -> dict[Joint, Foot]:
    """Return the nearest pipe within reach of each joint, other than those that end there."""
    joints = [joint for joint in joints if joint.point]
    found: dict[Joint, Foot] = {}
    if joints:
        index = LineIndex([line for line in drawing.lines if line.is_pipe], drawing.plane)
        for number, foot in index.within([joint.point for joint in joints], reach):
            if joints[number] not in foot.line.ends:
                found.setdefault(joints[number], foot)
    return found


def is_tee(drawing: Drawing, foot: Foot) -> bool:
    return foot.gap <= drawing.reach < min(foot.along, foot.left)


def clearance(drawing: Drawing, ends: list[tuple[Line, int]], foot: Foot) -> float:
    """Return how far [m] lines that meet pass over or under a pipe, or 0 if they may join it."""
    if len(ends) < 2:
        return 0.0
    level = next(drawing.plane.cut(foot.line.points, [foot.along]))[-1][2:]
    tips = [z for line, side in ends if line.points for z in line.points[-side][2:]]
    gaps = [abs(z - own) for own in tips for z in level]
    return min(gaps) if gaps and min(gaps) > max(_CLEAR, drawing.reach) else 0.0


def split_at_tees(drawing: Drawing) -> dict[Joint, Foot]:
    """Split each pipe where a line ends on it or a node lies on it, and return those places."""
    meetings = drawing.meetings()
    near = beside_pipes(drawing, list(meetings), drawing.reach)
    tees, cuts = {}, defaultdict(list)
    for joint, foot in near.items():
        if is_tee(drawing, foot) and not clearance(drawing, meetings[joint], foot):
            tees[joint] = foot
            cuts[foot.line].append((foot.along, joint))
    _merge_crosses(drawing, cuts)
    drawing.split(cuts)
    return tees


def _merge_crosses(drawing: Drawing, cuts: dict[Line, list[tuple[float, Joint]]]) -> None:
    """Branches that meet a pipe from both sides at one place may be out of each other's reach."""
    merged = {}
    for stops in cuts.values():
        stops.sort(key=lambda stop: stop[0])
        kept = stops[:1]
        for along, joint in stops[1:]:
            before, other = kept[-1]
            if along - before > drawing.reach or (joint.is_given and other.is_given):
                kept.append((max(along, before + _SHORTEST), joint))
            elif joint.is_given:
                merged[other], kept[-1] = joint, (along, joint)
            else:
                merged[joint] = other
        stops[:] = kept
    for line in drawing.lines if merged else ():
        for side, joint in enumerate(line.ends):
            while joint in merged:
                joint = merged[joint]
            line.ends[side] = joint
