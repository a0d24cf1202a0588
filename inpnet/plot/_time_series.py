"""A result over time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.model.arguments import find_ids
from inpnet.plot import style
from inpnet.plot.quantities import RESULTS, history, unknown
from inpnet.results.elements import STATUS_NAMES
from inpnet.results.results import Results
from inpnet.units import HOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def time_series(
    results: Results,
    quantity: str,
    ids: str | Iterable[str] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a result, such as "pressure" or "flow", for some IDs or for all that the run kept."""
    if not isinstance(results, Results):
        raise InpnetError(f"Expected what inpnet.simulate returns, not {type(results).__name__}.")
    if quantity not in (names := [*RESULTS["nodes"], *RESULTS["links"]]):
        raise unknown(quantity, names)
    table, title = history(results, quantity, results.units)
    if ids is not None:
        noun = "node" if quantity in RESULTS["nodes"] else "link"
        table = table.iloc[:, find_ids(table.columns, ids, f"result for {noun}")]
    ax = style.axes(ax)
    if quantity == "status":
        table = table.apply(pd.Index(STATUS_NAMES).get_indexer)
        ax.set_yticks(range(len(STATUS_NAMES)), STATUS_NAMES)
    for number, (name, values) in enumerate(table.items(), len(ax.lines)):
        ax.plot(
            table.index.to_numpy() / HOUR,
            values.to_numpy(),
            label=style.plain(name),
            marker="o" if len(table) == 1 else "",
            drawstyle="steps-post" if quantity == "status" else "default",
            **style.line_style(number),
        )
    return style.finish(ax, "Time [h]", title)
