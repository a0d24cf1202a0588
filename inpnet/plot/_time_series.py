"""A result over time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.model.arguments import find_ids
from inpnet.model.result_schema import RESULTS
from inpnet.plot import style
from inpnet.plot.quantities import history, unknown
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
    """Draw a result against time [h], with a line for each node or link.

    Parameters
    ----------
    results : Results
        What `simulate` returned.
    quantity : str
        The name of one of its tables by time and ID, such as "pressure", "flow" or "status".
    ids : str or iterable of str, optional
        The nodes or links to draw. By default, all that the run kept.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If the results do not hold the quantity or an ID, or matplotlib is not installed.
    """
    if not isinstance(results, Results):
        raise InpnetError(f"Expected what inpnet.simulate returns, not {type(results).__name__}.")
    if quantity not in list(RESULTS):
        raise unknown(quantity, RESULTS)
    result = RESULTS[quantity]
    table, title = history(results, quantity, results.units)
    if ids is not None:
        table = table.iloc[:, find_ids(table.columns, ids, f"result for {result.of}")]
    ax = style.axes(ax)
    if result.categories:
        table = table.apply(pd.Index(result.categories).get_indexer)
        ax.set_yticks(range(len(result.categories)), result.categories)
    for number, (name, values) in enumerate(table.items(), len(ax.lines)):
        ax.plot(
            table.index.to_numpy() / HOUR,
            values.to_numpy(),
            label=style.plain(name),
            marker="o" if len(table) == 1 else "",
            drawstyle="steps-post" if result.categories else "default",
            **style.line_style(number),
        )
    return style.finish(ax, "Time [h]", title)
