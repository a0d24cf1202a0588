"""From layers to a network, whether we wrote them, a GIS edited them or they are from elsewhere."""

from collections.abc import Iterator
from dataclasses import replace

from inpnet.errors import InpnetError, name_some
from inpnet.formats import Outcome, ReadOptions
from inpnet.formats.gis.classify import is_ours, merged, name_isolating_valves, sort_layers
from inpnet.formats.gis.drawing import Plane
from inpnet.formats.gis.elevations import device_elevations, interpolate_elevations, set_elevations
from inpnet.formats.gis.fields import fill, texts
from inpnet.formats.gis.layer import LINE, POINT, Dataset, Layer, Point, all_points
from inpnet.formats.gis.projection import is_geographic, length_on_ground, metres_per_unit
from inpnet.formats.gis.topology import Topology, connect, give_ids
from inpnet.formats.tables.mapping import ColumnMap, defaults_by_table
from inpnet.formats.tables.reader import from_sheets
from inpnet.formats.tables.sheet import Sheet, is_blank
from inpnet.model.frames import build_frame
from inpnet.model.network import Network
from inpnet.model.schema import NODE_TABLES, VERTICES
from inpnet.units import Quantity, Units

DEFAULT_SNAP = 0.1  # m: wider than a slip of the mouse, and narrower than a trench
_STAND_IN = 1.0  # for a cell whose value is set once the network is in SI


def from_layers(dataset: Dataset, name: str, options: ReadOptions) -> Outcome:
    columns = ColumnMap(options.columns)
    layers, warnings = sort_layers(dataset.layers, columns)
    columns.check_used(name)
    nodes = [x for x in layers.values() if x.geometry == POINT and x.name != "labels"]
    links = [layer for layer in layers.values() if layer.geometry == LINE]
    if not nodes and not links and "options" not in layers:
        raise InpnetError(f"{name} holds no points or lines.")
    warnings += [*give_ids(nodes, "N"), *give_ids(links, "L")]
    units = _units_of(layers, name, options)
    metre = 1.0 if dataset.crs else units.factor(Quantity.LENGTH)  # a bare map is in model units
    plane = Plane(*(metre * m for m in metres_per_unit(all_points(links), dataset.crs, name)))
    snap = DEFAULT_SNAP if options.snap is None else float(options.snap)
    topology = connect(nodes, links, plane, snap, options.split_lines)
    topology.heights = {id: metre * z for id, z in topology.heights.items()}
    for layer in (layer for layer in links if layer.name in ("pumps", "valves")):
        topology.heights |= device_elevations(layer, units)
    unlevelled = _add_junctions(layers, topology, options)
    heights, bores = _make_room(layers, topology, units, options)
    levelled = _levelled(layers, unlevelled, units)

    sheets = {title: _sheet(layer, name) for title, layer in layers.items() if len(layer)}
    outcome = from_sheets(sheets, name, options.units, options.defaults)
    network = outcome.network
    lines = {id: s for x in links for id, s in zip(texts(x, "id"), x.shapes, strict=True) if s}
    _add_vertices(network, lines)
    _share_out(network, topology.shares)
    warnings += topology.warnings
    warnings += _measure_pipes(network, lines, dataset.crs, name)
    warnings += set_elevations(network, heights)
    if unlevelled and not outcome.faults:
        warnings += interpolate_elevations(network, unlevelled, levelled)
    _set_bores(network, bores)
    _set_statuses(network, topology.statuses)
    _add_notes(network, topology.notes)
    if not is_ours(dataset.layers):
        warnings.append(
            "it holds no options, so they have their defaults. Any patterns, curves and controls "
            "may be missing too."
        )
    warnings = dataset.warnings + [f"{name}: {warning}" for warning in warnings]
    return replace(outcome, warnings=warnings + outcome.warnings)


def _units_of(layers: dict[str, Layer], name: str, options: ReadOptions) -> Units:
    """Learn the model's units from its options and headers, by reading a row of each layer."""
    sheets = {
        title: _sheet(layer, name, None if title == "options" else 1)
        for title, layer in layers.items()
        if layer.geometry or title == "options"
    }
    return from_sheets(sheets, name, options.units).network.units


def _add_junctions(layers: dict[str, Layer], topology: Topology, options: ReadOptions) -> list[str]:
    """Add the junctions that the drawing needs, and return those with no elevation."""
    ids = texts(topology.junctions, "id")
    if ids:
        layers["junctions"] = merged([*filter(None, [layers.get("junctions")]), topology.junctions])
    has_default = "elevation" in defaults_by_table(options.defaults)["junctions"]
    return [] if has_default else [id for id in ids if id not in topology.heights]


def _levelled(layers: dict[str, Layer], unlevelled: list[str], units: Units) -> set[str]:
    """Return the nodes that have an elevation, and make room for those of the others."""
    nodes = [x for x in layers.values() if x.geometry == POINT and x.name != "labels"]
    ids = {
        id for x in nodes for id, z in zip(texts(x, "id"), texts(x, "elevation"), strict=True) if z
    }
    if unlevelled:
        _stand_in(layers["junctions"], "elevation", units.label(Quantity.LENGTH), set(unlevelled))
    return ids


def _make_room(
    layers: dict[str, Layer], topology: Topology, units: Units, options: ReadOptions
) -> tuple[dict[str, float], dict[str, str]]:
    """Add the fields that the drawing fills.

    Return the Z of nodes that have no elevation, and the pipes of valves that have no diameter.
    """
    heights: dict[str, float] = {}
    bores: dict[str, str] = {}
    for layer in layers.values():
        if layer.geometry == POINT:
            for at, axis in enumerate("xy"):
                cells = fill(layer, axis)
                cells[:] = [s[0][at] if s else c for s, c in zip(layer.shapes, cells, strict=True)]
            if layer.name != "labels":
                heads = zip(texts(layer, "id"), texts(layer, "head"), strict=True)
                known = {id for id, head in heads if head and layer.name != "junctions"}
                ids = topology.heights.keys() - known
                blank = _stand_in(layer, "elevation", units.label(Quantity.LENGTH), ids)
                heights |= {id: topology.heights[id] for id in blank}
        elif layer.name in ("pipes", "links") and any(layer.shapes):
            fill(layer, "length")
        elif layer.name == "valves" and "options" not in layers:
            kind = defaults_by_table(options.defaults)["valves"].get("kind", "TCV")
            name_isolating_valves(layer, str(kind))
            unit = units.label(Quantity.PIPE_DIAMETER)
            blank = _stand_in(layer, "diameter", unit, set(topology.hosts))
            bores = {id: topology.hosts[id] for id in blank}
    return heights, bores


def _stand_in(layer: Layer, column: str, unit: str, ids: set[str]) -> list[str]:
    """Fill the empty cells of these features, and return those that had one."""
    rows = {row: id for row, id in enumerate(texts(layer, "id")) if id in ids}
    if layer.name == "reservoirs" and column == "elevation":
        column = "elevation" if any(texts(layer, "elevation")) else "head"
    cells = fill(layer, column, unit) if rows else []
    rows = {row: id for row, id in rows.items() if is_blank(cells[row])}
    for row in rows:
        cells[row] = _STAND_IN
    return list(rows.values())


def _sheet(layer: Layer, name: str, rows: int | None = None) -> Sheet:
    columns = [cells[:rows] for cells in layer.fields.values()]
    place = f'{name}, layer "{layer.name}"'
    return Sheet(list(layer.fields), columns, place, row_numbers=layer.row_numbers)


def _add_vertices(network: Network, lines: dict[str, list[Point]]) -> None:
    rows = [
        row for row in network.vertices.to_numpy(object).tolist() if row[0].strip() not in lines
    ]
    rows += [(id, *point[:2]) for id, line in lines.items() for point in line[1:-1]]
    columns = {name: [row[at] for row in rows] for at, name in enumerate(VERTICES.columns)}
    network.vertices = build_frame(VERTICES, columns)


def _share_out(network: Network, shares: dict[str, float]) -> None:
    """The pieces of a pipe lose as much head as the whole did."""
    if shares:
        factors = [shares.get(id, 1.0) for id in network.pipes.index]
        for column in "length", "minor_loss", "resistance":
            network.pipes[column] = network.pipes[column] * factors


def _measure_pipes(
    network: Network, lines: dict[str, list[Point]], crs: str | None, name: str
) -> Iterator[str]:
    pipes = network.pipes
    unmeasured = pipes["length"].isna() & pipes["resistance"].isna() & pipes.index.isin(list(lines))
    if not (ids := pipes.index[unmeasured].tolist()):
        return
    factor = 1.0 if crs else network.units.factor(Quantity.LENGTH)
    lengths = length_on_ground([lines[id] for id in ids], crs, name)
    pipes.loc[unmeasured, "length"] = [factor * length for length in lengths]
    unit = "" if crs else f", taking the map to be in {network.units.label(Quantity.LENGTH)}"
    unit = ", taking the map to be in degrees" if crs and is_geographic(crs) else unit
    yield f"measured pipes that have no length along their lines{unit}: {name_some(ids)}."


def _set_bores(network: Network, pipes: dict[str, str]) -> None:
    if valves := [id for id in network.valves.index.tolist() if id in pipes]:
        bores = network.pipes["diameter"].reindex([pipes[id] for id in valves])
        network.valves.loc[valves, "diameter"] = bores.to_numpy()


def _set_statuses(network: Network, statuses: dict[str, str]) -> None:
    pipes = network.pipes
    if ids := [id for id in pipes.index[pipes["status"] != "CLOSED"] if id in statuses]:
        pipes.loc[ids, "status"] = [statuses[id] for id in ids]


def _add_notes(network: Network, notes: dict[str, list[str]]) -> None:
    for frame in (getattr(network, table.name) for table in NODE_TABLES if notes):
        comments = zip(frame.index.tolist(), frame["comment"].tolist(), strict=True)
        if len(frame):
            frame["comment"] = [
                ", ".join(filter(None, [own, *notes.get(id, ())])) for id, own in comments
            ]
