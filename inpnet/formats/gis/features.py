"""From the rows of layers to lines, each in one part and with the ends that it names."""

from inpnet.errors import name_some
from inpnet.formats.gis.classify import is_check_valve, is_one_way, is_vent, link_tables
from inpnet.formats.gis.devices import Device
from inpnet.formats.gis.drawing import Drawing, Joint, Line
from inpnet.formats.gis.fields import texts
from inpnet.formats.gis.layer import Layer, Point
from inpnet.formats.gis.snapping import chain_parts


def draw_links(drawing: Drawing, links: list[Layer], adds_named: bool) -> list[Device]:
    """Add the lines with the ends that they name, and return the links that are points."""
    features = [
        (Line(layer, row, id, shape, [start, end], table == "pipes"), table)
        for layer in links
        for row, (id, shape, start, end, table) in enumerate(
            zip(
                texts(layer, "id"),
                layer.shapes,
                texts(layer, "start"),
                texts(layer, "end"),
                link_tables(layer),
                strict=True,
            )
        )
    ]
    devices = [
        _device(line, table)
        for line, table in features
        if len(line.points) == 1 and not all(line.ends) and not line.is_pipe
    ]
    placed_later = {device.link for device in devices}
    namer = _Namer(drawing, {device.link.id for device in devices}, adds_named)
    vents = {d.link: d.link.id for d in devices if is_vent(d.link.layer, d.link.row)}
    devices = [device for device in devices if device.link not in vents]
    specks, broken = [], []
    for line in (line for line, _ in features if line not in placed_later):
        pieces = _pieces(drawing, line)
        if line.points and not all(line.ends) and line.is_pipe and _is_speck(pieces):
            specks.append(line.id)
            continue
        broken += [line.id] * (len(pieces) > 1)
        for piece in pieces:
            namer.resolve(piece)
        drawing.lines += pieces
    for ids, text in (
        ([*vents.values()], "left out air valves and washouts, which are not in the flow: {}."),
        (specks, "left out lines of no length: {}."),
        (broken, "lines whose parts branch or do not meet became a pipe for each part: {}."),
        (namer.astray, "lines are drawn to other nodes than their start and end: {}. "
         "Empty those fields to go by the drawing."),
    ):  # fmt: skip
        drawing.warnings += [text.format(name_some(ids))] if ids else []
    _rename_namesakes(drawing, [device for device in devices if not device.is_check])
    return devices


def _device(line: Line, table: str) -> Device:
    is_check = table == "valves" and is_check_valve(line.layer, line.row)
    one_way = is_one_way(line.layer, line.row, table)
    return Device(line, line.points[0], table == "pumps", one_way, is_check)


def _is_speck(pieces: list[Line]) -> bool:
    return len({point[:2] for piece in pieces for point in piece.points}) == 1


def _pieces(drawing: Drawing, line: Line) -> list[Line]:
    """Merge a feature's parts, as far as they make one line."""
    if more := line.layer.more_parts.get(line.row):
        chains = chain_parts([line.points, *more], drawing.plane, drawing.reach)
        if len(chains) == 2 and all(line.ends):  # its ends are named, so the gap is a slip
            a, b = chains
            gap = min(drawing.plane.distance(a[i], b[j]) for i in (0, -1) for j in (0, -1))
            chains = chain_parts(chains, drawing.plane, gap)
        chains = [chain for chain in chains if drawing.plane.length(chain)] or chains[:1]
        line.points = chains[0]
        if len(chains) > 1:
            lengths = [drawing.plane.length(chain) for chain in chains]
            ids, whole = [line.id] + [""] * (len(chains) - 1), sum(lengths)
            return [
                Line(line.layer, line.row, id, chain, ["", ""], line.is_pipe, length / whole)
                for id, chain, length in zip(ids, chains, lengths, strict=True)
            ]
    line.points = line.points * 2 if len(line.points) == 1 else line.points
    return [line]


class _Namer:
    """Turns the names of lines' ends into joints."""

    def __init__(self, drawing: Drawing, devices: set[str], adds_named: bool) -> None:
        self._drawing, self._devices, self._adds_named = drawing, devices, adds_named
        self._joints = {node.id: node for node in drawing.nodes}
        self._occupied = {node.point[:2] for node in drawing.nodes}
        self.astray: dict[str, None] = {}

    def resolve(self, line: Line) -> None:
        known = [self._joints.get(name) for name in line.ends]
        if line.points and self._is_backward(line.points, known):
            line.points = line.points[::-1]
        for side, (name, joint) in enumerate(zip(line.ends, known, strict=True)):
            point = line.points[-side] if line.points else ()
            if joint and joint.is_given and point:
                if point[:2] != joint.point[:2] and point[:2] in self._occupied:
                    self.astray[line.id] = None
                elif joint.point:
                    joint.point = (*joint.point, *point[len(joint.point) :])
            elif not joint and name and name not in self._devices:
                # With no layer of junctions, names are all there is. Otherwise this is a fault.
                is_added = self._adds_named and bool(point)
                joint = Joint(point if is_added else (), name, is_given=not is_added)
                if is_added:
                    self._joints[name] = joint
                    self._drawing.nodes.append(joint)
            line.ends[side] = joint

    def _is_backward(self, points: list[Point], ends: list[Joint | None]) -> bool:
        distance = self._drawing.plane.distance
        gaps = [
            (distance(joint.point, points[-side]), distance(joint.point, points[side - 1]))
            for side, joint in enumerate(ends)
            if joint and joint.point
        ]
        reach = self._drawing.reach
        return any(far <= reach and far < own for own, far in gaps) and all(own for own, _ in gaps)


def _rename_namesakes(drawing: Drawing, devices: list[Device]) -> None:
    """Each layer of a GIS may number its features from 1."""
    taken, renamed = {line.id: line.layer for line in drawing.lines}, []
    for device in devices:
        link = device.link
        if taken.setdefault(link.id, link.layer) is not link.layer:
            link.id = f"{'pump' if device.is_pump else 'valve'}_{link.id}"
            renamed.append(link.id)
    if renamed:
        drawing.warnings.append(f"renamed links whose ID was taken to {name_some(renamed)}.")
