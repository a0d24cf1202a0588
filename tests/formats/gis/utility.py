"""Layers as a utility's GIS holds them, and a way to draw any model so."""

from itertools import pairwise

import numpy as np
import pyogrio
import shapely

ORIGIN = 430_000, 4_580_000


def at(x, y, *z):
    return ORIGIN[0] + x, ORIGIN[1] + y, *z


def point(*place):
    return shapely.Point(at(*place))


def line(*places):
    return shapely.LineString([at(*place) for place in places])


def save(path, layer, shapes, crs="EPSG:25831", options=None, **fields):
    """Write a layer of a GeoPackage, or a shapefile of that name if `path` is a folder."""
    kind = max((shape.geom_type for shape in shapes), key=len) + " Z" * shapes[0].has_z
    columns = [np.resize(cells, len(shapes)) for cells in fields.values()]
    pyogrio.raw.write(
        str(path / f"{layer}.shp" if path.is_dir() else path),
        shapely.to_wkb(shapes),
        [cells.astype(object) if cells.dtype.kind == "U" else cells for cells in columns],
        list(fields),
        layer=layer,
        geometry_type=kind,
        crs=crs,
        promote_to_multi=kind.startswith("Multi"),
        layer_options=options,
    )


def draw_messily(network, path, seed=0):
    """Save a model with no end named, ends up to 4 cm astray, and lines in shuffled parts.

    Pumps are points on their outlet pipe, elevations are Z, and closed pipes have a closed valve.
    Junctions with no demand have no point. Where two like pipes meet at one, they are one line.
    """
    random = np.random.default_rng(seed)
    nodes = [network.junctions, network.reservoirs, network.tanks]
    heights = network.junctions["elevation"].to_dict() | network.reservoirs["head"].to_dict()
    heights |= network.tanks["elevation"].to_dict()
    places = {id: (row.x, row.y, heights[id]) for t in nodes for id, row in t.iterrows()}
    outlets = dict(zip(network.pumps["end"], network.pumps["start"], strict=True))
    places |= {outlet: places[inlet] for outlet, inlet in outlets.items()}
    pipes = network.pipes.copy()
    routes = {}
    for id, pipe in pipes.iterrows():
        bends = network.vertices.loc[network.vertices["link"] == id, ["x", "y"]].to_numpy()
        middle = [(x, y, heights[pipe.start]) for x, y in bends]
        routes[id] = [places[pipe.start], *middle, places[pipe.end]]
        if pipe.start in outlets.values() or pipe.end in outlets:  # lines run with the pump
            routes[id].reverse()
    bare = set(network.junctions.query("demand == 0").index)
    for node in sorted(bare - {*outlets, *outlets.values()}):
        pipes = _run_through(node, pipes, routes)

    shapes = [_scrambled(routes[id], random) for id in pipes.index]
    fields = {"len_m": pipes["length"], "diam_mm": 1000 * pipes["diameter"]}
    fields |= {"HW": pipes["roughness"], "type": "PVC", "SOURCE": "As-built"}
    save(path, "Water_Mains", shapes, id=list(pipes.index), **fields)

    def save_points(layer, table, ids=None, **fields):
        shapes = [point(*places[id]) for id in (table.index if ids is None else ids)]
        save(path, layer, shapes, id=list(table.index), **fields)

    served, tanks, pumps = network.junctions.drop(list(bare)), network.tanks, network.pumps
    save_points("Water_Junctions", served, demand_lps=1000 * served["demand"])
    save_points("Water_Reservoirs", network.reservoirs, head_m=network.reservoirs["head"])
    levels = {"level_m": "initial_level", "minlevel_m": "min_level", "maxlevel_m": "max_level"}
    levels = {field: tanks[column] for field, column in levels.items()}
    save_points("Water_Tanks", tanks, diam_m=tanks["diameter"], **levels)
    fields = {"power_kw": pumps["power"] / 1000, "status": list(pumps["status"])}
    save_points("Water_Pumps", pumps, pumps["start"], **fields)
    gated = [id for n, id in enumerate(pipes.index) if n % 10 == 0 or pipes.status[id] == "CLOSED"]
    spots = [line(*routes[id]).interpolate(0.4, normalized=True) for id in gated]
    save(path, "Water_Valves", spots, type="Gate", status=list(pipes["status"][gated]))


def _run_through(node, pipes, routes):
    """Make one line of two like pipes, so that any third one ends on it at a tee with no node."""
    for a in pipes.index[pipes["end"] == node]:
        for b in pipes.index[pipes["start"] == node]:
            alike = ["diameter", "roughness", "status"]
            if (pipes.loc[a, alike] == pipes.loc[b, alike]).all() and routes[a][-1] == routes[b][0]:
                if pipes.start[a] == pipes.end[b]:
                    continue
                pipes.loc[a, "length"] += pipes.length[b]
                pipes.loc[a, "end"] = pipes.end[b]
                routes[a] += routes.pop(b)[1:]
                return pipes.drop(b)
    return pipes


def _scrambled(route, random):
    route = np.array(route)
    route[[0, -1], :2] += random.uniform(-0.028, 0.028, (2, 2))
    parts = [line(a, b) for a, b in pairwise(route.tolist()) if a[:2] != b[:2]]
    return shapely.MultiLineString([parts[n] for n in random.permutation(len(parts))])
