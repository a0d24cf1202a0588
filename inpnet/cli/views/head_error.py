"""How far a changed model's heads are from the original's, for `convert` and `reduce`."""

from typing import Any

import pandas as pd

from inpnet.cli.views.table import for_json
from inpnet.units import clock


def document(sizes: pd.DataFrame, **figures: float) -> dict[str, Any]:
    """Return the largest of the errors by time and node, beside the command's own figures."""
    node = sizes.max().idxmax()
    return {
        "largest": for_json(float(sizes[node].max())),
        "node": node,
        "time": int(sizes.index[int(sizes[node].argmax())]),
        **{name: for_json(float(figure)) for name, figure in figures.items()},
        "report_times": len(sizes),
    }


def format_size(size: float | None, unit: str) -> str:
    return "cut off in one model only" if size is None else f"{size:.4f} {unit}"


def format_largest(error: dict[str, Any], unit: str) -> str:
    """Say where and when, unless it rounds to nothing."""
    size = format_size(error["largest"], unit)
    if size == format_size(0, unit):
        return size
    return f"{size}, at {error['node']} at {clock(error['time'])}"
