"""What the page's map and charts draw, in the file's units, and how it is packed into the page."""

import base64
import zlib
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.json_text import to_json
from inpnet.model.network import Network
from inpnet.model.result_schema import RESULTS, in_file_units
from inpnet.plot.layout import link_paths, node_positions
from inpnet.results.export import quality_is_all_zero
from inpnet.results.results import Results

# At three bytes each, these fill 16 MB of the page even if they do not compress at all.
MOST_VALUES = 4_000_000
MOST_TIMES = 2_000
_SHOWN_FIRST = "pressure", "velocity"
_GRID = 10_000_000  # map coordinates are whole numbers up to this


@dataclass(frozen=True)
class Series:
    """One quantity of all nodes or all links, as report time by element."""

    of: str  # "node" or "link"
    key: str
    name: str
    unit: str
    values: NDArray[Any]


def series_of(results: Results, rows: slice) -> list[Series]:
    """Return every result at the chosen report times. A word is its place among the categories."""
    has_quality = results.quality is not None and not quality_is_all_zero(results)
    shown = [result for result in RESULTS.values() if has_quality or not result.is_quality]
    shown = [result for result in shown if getattr(results, result.name) is not None]
    shown.sort(key=lambda r: (r.is_quality, r.of == "link", r.name not in _SHOWN_FIRST))
    series = []
    for result in shown:
        values = getattr(results, result.name).to_numpy()[rows]
        values, unit = in_file_units(result.name, values, results.units, results.quality_unit)
        if result.categories:
            values = sum(code * (values == word) for code, word in enumerate(result.categories))
        title = results.quality_name if result.is_quality else result.title
        series.append(Series(result.of, result.column, title, unit, values))
    return series


def stride_of(results: Results) -> int:
    """Return n, where the page has room for every nth report time."""
    per_time = sum(series.values.size for series in series_of(results, slice(1)))
    room = min(max(MOST_VALUES // per_time, 1), MOST_TIMES)
    return ceil(len(results.head) / room)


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
    like bytes compress far better side by side.
    """
    values = np.concatenate([one.values.astype(np.float32).ravel("F") for one in series])
    bits = values.view(np.uint32) + np.uint32(0x80)
    return _pack(b"".join((bits >> shift).astype(np.uint8).tobytes() for shift in (24, 16, 8)))


def _pack(data: bytes) -> str:
    """Base64 cannot end the element that holds it, whatever the model's IDs contain."""
    return base64.b64encode(zlib.compress(data)).decode()
