"""What the page's map and charts draw, in the file's units, and how it is packed into the page."""

import base64
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.json_text import to_json
from inpnet.model.network import Network
from inpnet.model.result_schema import RESULTS, in_file_units
from inpnet.plot.classes import BLUES, SEVERE, WARNING, Classes, classes_for
from inpnet.plot.layout import link_paths, node_positions
from inpnet.results.export import quality_is_all_zero
from inpnet.results.results import Results
from inpnet.units import Units

# At three bytes each, these fill 16 MB of the page even if they do not compress at all.
MOST_VALUES = 4_000_000
MOST_TIMES = 2_000
_SHOWN_FIRST = "pressure", "velocity"
_FULLNESS = Classes((5, 25, 50, 75), (SEVERE, WARNING, *BLUES[:5:2]), alarms=(0, 1))
_GRID = 10_000_000  # map coordinates are whole numbers up to this


@dataclass(frozen=True)
class Series:
    """One quantity of nodes or links, as report time by element."""

    of: str  # "node" or "link"
    key: str
    name: str
    unit: str
    values: NDArray[Any]
    members: list[int] | None = None  # the elements' numbers, unless it has them all
    extremes: NDArray[Any] | None = None  # each one's lowest and highest, of every report time
    extreme_times: NDArray[Any] | None = None  # when it reached them, if some times are left out
    cut_off: list[int] | None = None  # for pressure, the nodes that at some time have none

    def at_rows(self, rows: NDArray[np.intp], times: NDArray[Any]) -> "Series":
        """Return it at only some of its times, with its extremes over all of them."""
        values = self.values
        if self.key == "status":
            return replace(self, values=values[rows])
        extremes = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
        when = None
        if len(rows) < len(times):
            when = times[[(values == extreme).argmax(axis=0) for extreme in extremes]]
        gaps = np.isnan(values).any(axis=0) if self.key == "pressure" else []
        cut_off = np.flatnonzero(gaps).tolist()
        return replace(
            self, values=values[rows], extremes=extremes, extreme_times=when, cut_off=cut_off
        )

    def described(self, units: Units, min_pressure: float | None) -> dict[str, Any]:
        """Return all that the page needs besides the values."""
        facts = {name: getattr(self, name) for name in ("of", "key", "name", "unit", "members")}
        if self.extremes is None:
            return facts
        values = np.abs(self.values) if self.key == "flow" else self.values
        classes = classes_for(self.key, values, units, self.of, min_pressure=min_pressure)
        classes = _FULLNESS if self.key == "full" else classes
        ranges = classes_for("range", np.ptp(self.extremes, axis=0), units, self.of)
        missing = "cut off" if self.of == "node" and self.members is None else "no value"
        return facts | {
            "classes": asdict(classes) | {"missing": missing},
            "cut_off": self.cut_off,
            "range_classes": asdict(ranges),
            "extreme_times": None if self.extreme_times is None else self.extreme_times.tolist(),
        }


def series_of(network: Network, results: Results, rows: slice = slice(None)) -> Iterator[Series]:
    """Yield every result, one by one to save memory. A word is its place among the categories."""
    has_quality = results.quality is not None and not quality_is_all_zero(results)
    shown = [result for result in RESULTS.values() if has_quality or not result.is_quality]
    shown.sort(key=lambda r: (r.is_quality, r.of == "link", r.name not in _SHOWN_FIRST))
    for result in shown:
        if result.name == "tank_level":
            yield from _tank_series(network, results, rows)
        elif (table := getattr(results, result.name)) is not None:
            values = table.to_numpy()[rows]
            values, unit = in_file_units(result.name, values, results.units, results.quality_unit)
            if result.categories:
                values = sum(code * (values == word) for code, word in enumerate(result.categories))
            title = results.quality_name if result.is_quality else result.title
            yield Series(result.of, result.column, title, unit, values)


def _tank_series(network: Network, results: Results, rows: slice) -> Iterator[Series]:
    """Yield the levels, and how much of the volume between empty and full they hold."""
    tanks = network.tanks
    if tanks.empty:
        return
    members = results.head.columns.get_indexer(tanks.index).tolist()
    levels = results.tank_level[tanks.index].to_numpy()[rows]
    volumes = np.vstack([tanks[["min_level", "max_level"]].to_numpy(float).T, levels])
    for tank, name in enumerate(tanks["volume_curve"]):
        if name:  # a cylinder's level is already in proportion to its volume
            curve = network.curves[name]
            volumes[:, tank] = np.interp(volumes[:, tank], curve.x, curve.y)
    empty, full, held = volumes[0], volumes[1], volumes[2:]
    percent = 100 * (held - empty) / np.where(full > empty, full - empty, np.nan)
    levels, unit = in_file_units("tank_level", levels, results.units)
    yield Series("node", "tank_level", RESULTS["tank_level"].title, unit, levels, members)
    yield Series("node", "full", "Percent full", "%", percent.clip(0, 100), members)


def room_for_times(network: Network, results: Results) -> int:
    per_time = sum(series.values.size for series in series_of(network, results, slice(1)))
    return min(max(MOST_VALUES // per_time, 1), MOST_TIMES)


def geometry(network: Network) -> dict[str, Any]:
    """Return the nodes' places and each link's path as x, y, x, y, ..., with y pointing down."""
    positions = node_positions(network)
    paths = link_paths(network, positions)
    points = np.concatenate([positions, *paths])
    corner = np.array([points[:, 0].min(), points[:, 1].max()])
    scale = np.array([1, -1]) * _GRID / (np.ptp(points, axis=0).max() or 1)

    def on_grid(places: NDArray[Any]) -> list[int]:
        return np.rint((places - corner) * scale).astype(int).ravel().tolist()

    return {"places": on_grid(positions), "paths": [on_grid(path) for path in paths]}


def listed(column: "pd.Series[Any]") -> list[Any]:
    """Return a column as JSON can hold it, with None for a missing number."""
    if column.dtype.kind != "f":
        return column.tolist()
    return [float(f"{value:.8g}") if np.isfinite(value) else None for value in column.tolist()]


def pack_document(document: dict[str, Any]) -> str:
    return _pack(to_json(document, separators=(",", ":")).encode())


def pack_series(series: list[Series]) -> str:
    """Round to the top three bytes of a float32, which is within one part in 2¹⁶.

    Each element's times stand together, and all first bytes come before all second bytes, since
    like bytes compress far better side by side. A series' extremes follow its values.
    """
    blocks = []
    for one in series:
        blocks += [one.values.ravel("F"), *([] if one.extremes is None else one.extremes)]
    values = np.concatenate(blocks, dtype=np.float32)
    bits = values.view(np.uint32) + np.uint32(0x80)
    return _pack(b"".join((bits >> shift).astype(np.uint8).tobytes() for shift in (24, 16, 8)))


def _pack(data: bytes) -> str:
    """Base64 cannot end the element that holds it, whatever the model's IDs contain."""
    return base64.b64encode(zlib.compress(data)).decode()
