"""Giving drawn features what a network needs: IDs, and a node at each end of each link."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from inpnet.errors import name_some
from inpnet.formats.gis.classify import node_tables
from inpnet.formats.gis.devices import Device, place_check_valves, place_devices
from inpnet.formats.gis.drawing import Drawing, Foot, Joint, Line, Plane
from inpnet.formats.gis.features import draw_links
from inpnet.formats.gis.fields import field_for, fill, texts
from inpnet.formats.gis.findings import Findings
from inpnet.formats.gis.layer import POINT, Layer
from inpnet.formats.gis.snapping import snap_ends
from inpnet.formats.gis.tees import split_at_tees
from inpnet.formats.tables.aliases import KEYWORDS
from inpnet.formats.tables.headers import plain
from inpnet.formats.tables.sheet import cell_text, is_blank


@dataclass
class Topology:
    """What the drawing adds to the layers' fields."""

    junctions: Layer  # that had to be added
    warnings: list[str]
    heights: dict[str, float] = field(default_factory=dict)  # Z of nodes
    shares: dict[str, float] = field(default_factory=dict)  # of each piece of a pipe in the whole
    hosts: dict[str, str] = field(default_factory=dict)  # the pipe that each device was put on
    statuses: dict[str, str] = field(default_factory=dict)  # of pipes that hold a check valve
    notes: dict[str, list[str]] = field(default_factory=dict)  # by node


def give_ids(layers: list[Layer], prefix: str) -> Iterator[str]:
    fresh, given = _unused(_ids(layers), prefix), []
    for ids in [fill(layer, "id") for layer in layers]:
        for row in [row for row, id in enumerate(ids) if is_blank(id)]:
            ids[row] = next(fresh)
            given.append(ids[row])
    if given:
        yield f"features with no ID were named {name_some(given)}."


def connect(
    nodes: list[Layer], links: list[Layer], plane: Plane, reach: float, split_lines: bool
) -> Topology:
    """Rewrite the layers of links so that each row is one link, and names its ends.

    An end that is named stands, since moving a point in a GIS leaves its lines behind.
    """
    tables = {id: t for x in nodes for id, t in zip(texts(x, "id"), node_tables(x), strict=True)}
    sources = {id for id, table in tables.items() if table != "junctions"}
    joints = [
        Joint(shape[0] if shape else (), id, is_given=True)
        for layer in nodes
        for id, shape in zip(texts(layer, "id"), layer.shapes, strict=True)
    ]
    # Where a tank and a fitting are drawn at one place, the lines are meant for the tank.
    drawing = Drawing(plane, reach, sorted(joints, key=lambda joint: joint.id not in sources))
    devices = draw_links(drawing, links, adds_named="junctions" not in tables.values())
    snap_ends(drawing)
    _open_rings(drawing)
    tees = split_at_tees(drawing) if split_lines else {}
    checks = [device for device in devices if device.is_check]
    devices = [device for device in devices if not device.is_check]
    place_devices(drawing, devices, {id for id in sources if tables[id] == "reservoirs"})
    place_check_valves(drawing, checks)
    topology = _describe(drawing, _ids(nodes), _ids(links), tees, sources)
    topology.hosts = {device.link.id: device.pipe.id for device in devices if device.pipe}
    topology.statuses = _statuses(checks)
    for layer in links:
        _rewrite(layer, [line for line in drawing.lines if line.layer is layer])
    return topology


def _statuses(checks: list[Device]) -> dict[str, str]:
    statuses: dict[str, str] = {}
    for valve in checks:
        cells = valve.link.layer.fields.get(field_for(valve.link.layer, "status"))
        word = plain(cell_text(cells[valve.link.row])) if cells else ""
        if valve.pipe and statuses.get(valve.pipe.id) != "CLOSED":
            statuses[valve.pipe.id] = "CLOSED" if KEYWORDS.get(word, word) == "closed" else "CV"
    return statuses


def _open_rings(drawing: Drawing) -> None:
    """A ring's ends were kept apart, as a link needs two nodes. Join them, and halve the ring."""
    cuts, merged = {}, {}
    for line in drawing.lines:
        if line.is_pipe and len(line.points) > 3:
            length = drawing.plane.length(line.points)
            gap = drawing.plane.distance(line.points[0], line.points[-1])
            kept, other = sorted(line.ends, key=lambda joint: not joint.id)
            if gap <= drawing.reach < length / 4 and not other.id:
                merged[other], cuts[line] = kept, [(length / 2, Joint(()))]
    for line in drawing.lines if merged else ():
        line.ends = [merged.get(joint, joint) for joint in line.ends]
    drawing.split(cuts)


def _describe(
    drawing: Drawing,
    node_ids: set[str],
    link_ids: set[str],
    tees: dict[Joint, Foot],
    sources: set[str],
) -> Topology:
    """Name the new nodes and links, and say what was done."""
    joints = [joint for joint in drawing.meetings() if joint]
    added = [joint for joint in joints if not joint.is_given]
    fresh = _unused(node_ids | {joint.id for joint in added}, "N")
    for joint in added:
        joint.id = joint.id or next(fresh)
    _name_pieces(drawing.lines, link_ids)
    findings, ids = Findings(drawing), [joint.id for joint in added]
    if ids:
        findings.warnings.append(f"added junctions where lines end at no point: {name_some(ids)}.")
    findings.note_joins(joints, tees)
    if any(joint.is_inferred for joint in joints):
        findings.note_gaps(sources)
    return Topology(
        Layer("junctions", POINT, {"id": ids}, [[joint.point] for joint in added]),
        drawing.warnings + findings.warnings,
        heights={joint.id: joint.point[2] for joint in joints if len(joint.point) > 2},
        shares={line.id: line.share for line in drawing.lines if line.share != 1},
        notes=findings.notes,
    )


def _name_pieces(lines: list[Line], taken: set[str]) -> None:
    """The first piece of "Main" keeps its name, and the others are "Main_2" and so on."""
    numbers: Counter[str] = Counter()
    for line in (line for line in lines if not line.id):
        whole = cell_text(fill(line.layer, "id")[line.row]).strip()
        while not line.id or line.id in taken:
            numbers[whole] += 1
            line.id = f"{whole}_{numbers[whole] + 1}"


def _rewrite(layer: Layer, lines: list[Line]) -> None:
    """Give the layer a row for each line. A cell that says the same is left as it was typed."""
    rows = [line.row for line in lines]
    layer.fields = {name: [cells[row] for row in rows] for name, cells in layer.fields.items()}
    layer.row_numbers = [row + 1 for row in rows]
    layer.shapes, layer.more_parts = [line.points for line in lines], {}
    starts, ends = ([x.ends[side].id if x.ends[side] else "" for x in lines] for side in (0, 1))
    for column, names in ("id", [line.id for line in lines]), ("start", starts), ("end", ends):
        cells = fill(layer, column)
        pairs = zip(cells, names, strict=True)
        cells[:] = [cell if cell_text(cell).strip() == name else name for cell, name in pairs]


def _ids(layers: list[Layer]) -> set[str]:
    return {id for layer in layers for id in texts(layer, "id")}


def _unused(taken: set[str], prefix: str) -> Iterator[str]:
    return (id for number in count(1) if (id := f"{prefix}{number}") not in taken)
