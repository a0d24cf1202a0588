"""The axes, colours and labels that all plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from inpnet.errors import InpnetError
from inpnet.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
SCALE_OF_NODES, SCALE_OF_LINKS = "viridis", "plasma"
DIVERGING_SCALE = "coolwarm_r"  # red for a loss, blue for a gain, and a middle that shows on white
GREY = "#999999"
_DASHES = "-", "--", ":", "-."
_LONGEST_LEGEND = len(COLOURS) * len(_DASHES)
_LONGEST_INSIDE = 4


def axes(ax: Axes | None, size: tuple[float, float] = (8, 4.5)) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if ax is None:
        return require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes):
        raise InpnetError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return ax


def plain(text: object) -> str:
    """Stop matplotlib from reading $ as mathematics, or a leading _ as "not for the legend"."""
    escaped = str(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + escaped if escaped.startswith("_") else escaped


def line_style(number: int) -> dict[str, Any]:
    lap, colour = divmod(number, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": _DASHES[lap % len(_DASHES)]}


def finish(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    """Label a chart, and give it a legend unless there are too many lines to tell apart."""
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel), axisbelow=True)
    ax.grid(color="0.9")
    entries = len(ax.get_legend_handles_labels()[0])
    if 0 < entries <= _LONGEST_INSIDE:
        ax.legend(fontsize="small")
    elif 0 < entries <= _LONGEST_LEGEND:
        columns = 1 + 2 * (entries - 1) // _LONGEST_LEGEND
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    return ax
