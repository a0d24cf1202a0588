"""Making a model of a GeoPackage of bare lines, with ends astray, tees and valves as points."""

from collections.abc import Iterator
from math import isqrt
from pathlib import Path
from time import process_time

import numpy as np
import pyogrio
import shapely

import inpnet
from benchmarks.bench import Bench, Row, beside

_BLOCK = 100.0  # m


def write_streets(path: Path, count: int) -> None:
    """Each block has a main to the east, and a branch from its middle to that of the next."""
    row, column = np.divmod(np.arange(count // 2), isqrt(count // 2))
    corners = np.column_stack([column, row])[:, None]
    steps = [(0, 0), (1, 0)], [(0.5, 0), (0.5, 1)]
    ends = np.concatenate([corners + step for step in steps]) * _BLOCK + (430_000, 4_580_000)
    lines = shapely.linestrings(ends + np.random.default_rng(0).uniform(-0.02, 0.02, ends.shape))
    valves = shapely.line_interpolate_point(lines[::10], 0.25, normalized=True)
    for layer, shapes, fields in (
        ("mains", lines, {"diameter": 150.0, "roughness": 120.0}),
        ("valves", valves, {"diameter": 150.0}),
        ("reservoirs", shapely.points(ends[:1, 0]), {"head": 60.0}),
    ):
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes),
            [np.full(len(shapes), value) for value in fields.values()],
            list(fields),
            layer=layer,
            geometry_type=shapes[0].geom_type,
            crs="EPSG:25831",
        )


def measure(bench: Bench) -> Iterator[Row]:
    counts, times = [30, bench.scaled(10_000), bench.scaled(100_000)], []
    for number, count in enumerate(counts):  # the first only imports the reader
        write_streets(path := bench.folder / f"streets-{number}.gpkg", count)
        start = process_time()
        network = inpnet.read(path, units="LPS", split_lines=True)
        times.append(process_time() - start)
        if number:
            yield {
                "Lines": f"{count:,}",
                "Pipes made": f"{len(network.pipes):,}",
                "Valves made": f"{len(network.valves):,}",
                "Processor time": beside(times[-1], times[1]),
            }
