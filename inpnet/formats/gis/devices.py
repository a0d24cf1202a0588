"""Pumps and valves that are drawn as points, which become links on their pipe."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from inpnet.errors import name_some
from inpnet.formats.gis.drawing import Drawing, Foot, Joint, Line, LineIndex
from inpnet.formats.gis.layer import Point

_Ends = list[tuple[Line, int]]


@dataclass(eq=False)
class Device:
    link: Line  # with no points or ends until it is placed
    point: Point
    is_pump: bool
    is_one_way: bool
    is_check: bool  # which EPANET holds as a pipe's status, and not as a link
    pipe: Line | None = None  # that it was put on


def place_devices(drawing: Drawing, devices: list[Device], reservoirs: Collection[str]) -> None:
    """Put each device into its pipe, facing the way that the pipe was drawn."""
    if not devices:
        return
    places = _cut_pipes(drawing, _find_feet(drawing, devices))
    meetings, doubtful = drawing.meetings(), []
    for joint, here in places.items():
        # Pumps at one place work side by side. A valve there must not bypass them.
        stages = [[d for d in here if d.is_pump], *([d] for d in here if not d.is_pump)]
        moved, is_outlet, is_clear = _side_to_move(joint, meetings[joint], here, reservoirs)
        if not is_clear:
            doubtful += [d.link.id for d in here if d.is_one_way or len(meetings[joint]) > 2]
        stages = [stage for stage in stages if stage]
        for stage in stages if is_outlet else stages[::-1]:
            beyond = Joint(joint.point)
            for device in stage:
                device.link.ends = [joint, beyond] if is_outlet else [beyond, joint]
                device.link.points = [joint.point, joint.point]
                drawing.lines.append(device.link)
            joint = beyond
        for line, side in moved:
            line.ends[side] = joint
    if placed := [device.link.id for device in devices if device.pipe]:
        drawing.warnings.append(
            f"pumps and valves drawn as points became links, facing the way that their pipes "
            f"are drawn: {name_some(placed)}."
        )
    if doubtful:
        drawing.warnings.append(
            f"the drawing does not show which pipes enter and leave {name_some(doubtful)}. "
            "Check their start and end, or move each a little way along its own pipe."
        )


def place_check_valves(drawing: Drawing, valves: list[Device]) -> None:
    """Find the pipe, or the piece of one, that each makes one-way."""
    if not valves or not (feet := _find_feet(drawing, valves)):
        return
    drawing.warnings.append(
        "check valves drawn as points gave their pipes the status CV, so these flow only the way "
        f"that they are drawn: {name_some([valve.link.id for valve in feet])}."
    )
    meetings = drawing.meetings()
    if doubtful := [
        valve.link.id
        for valve, foot in feet.items()
        if min(foot.along, foot.left) <= drawing.reach
        and len(meetings[foot.line.ends[foot.left < foot.along]]) > 1
    ]:
        drawing.warnings.append(
            f"the drawing does not show which pipe holds {name_some(doubtful)}. "
            "Move each a little way along its own pipe."
        )


def _find_feet(drawing: Drawing, devices: list[Device]) -> dict[Device, Foot]:
    index = LineIndex([line for line in drawing.lines if line.is_pipe], drawing.plane)
    nearest = dict(index.nearest([device.point for device in devices]))
    feet, astray = {}, []
    for number, device in enumerate(devices):
        foot = nearest.get(number)
        if foot and foot.gap <= drawing.reach:
            feet[device], device.pipe = foot, foot.line
        else:
            astray.append(device.link.id)
    if astray:
        gap = min((f.gap for f in nearest.values() if f.gap > drawing.reach), default=None)
        fix = f" The nearest is {gap:.3g} m from one. Move them, or raise snap." if gap else ""
        drawing.warnings.append(
            f"left out pumps and valves that lie on no pipe: {name_some(astray)}.{fix}"
        )
    return feet


def _cut_pipes(drawing: Drawing, feet: dict[Device, Foot]) -> dict[Joint, list[Device]]:
    """Return the devices at each joint, having made joints for those part of the way along."""
    places: dict[Joint, list[Device]] = defaultdict(list)
    cuts: dict[Line, list[tuple[float, Joint]]] = defaultdict(list)
    for device, foot in sorted(feet.items(), key=lambda pair: pair[1].along):
        if min(foot.along, foot.left) <= drawing.reach:
            joint = foot.line.ends[foot.left < foot.along]
        elif (stops := cuts[foot.line]) and foot.along - stops[-1][0] <= drawing.reach:
            joint = stops[-1][1]
        else:
            stops.append((foot.along, joint := Joint(device.point)))
        places[joint].append(device)
    drawing.split(cuts)
    return places


def _side_to_move(
    joint: Joint, ends: _Ends, devices: list[Device], reservoirs: Collection[str]
) -> tuple[_Ends, bool, bool]:
    """Choose the line ends that go beyond the devices, while the rest stay at the joint.

    Also tell whether they are at the outlet, and whether the drawing leaves no doubt of it.
    """
    leaving, arriving = ([end for end in ends if end[1] == side] for side in (0, 1))
    has_pump = any(device.is_pump for device in devices)
    if has_pump and joint.id in reservoirs:
        return ends, True, True
    if len(ends) == 1 or (len(ends) == 2 and leaving and arriving):
        return leaving or arriving, bool(leaving), True
    if has_pump and leaving and arriving:
        return leaving, True, False
    pipe = devices[0].pipe
    assert pipe
    own = next(end for end in ends if end[0].layer is pipe.layer and end[0].row == pipe.row)
    return [own], own[1] == 0, False
