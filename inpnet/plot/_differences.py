"""How far two sets of results are apart, over time."""

from __future__ import annotations

from math import floor, log10
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.model.result_schema import in_file_units
from inpnet.plot import style
from inpnet.plot.quantities import heading, unknown
from inpnet.units import HOUR, clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTITIES = "head", "flow"


def differences(comparison: Any, quantity: str = "head", *, ax: Axes | None = None) -> Axes:
    """Draw a comparison's largest difference at each report time [h], beside its tolerance.

    The scale is logarithmic, except that it runs down to zero.

    Parameters
    ----------
    comparison : Comparison
        What `inpnet.compare` returned, for a cross-check or for two models.
    quantity : {"head", "flow"}, default "head"
        Which difference to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If the quantity is unknown, the two sides share no report time, or matplotlib is not
        installed.
    """
    if not isinstance(getattr(comparison, "history", None), pd.DataFrame):
        raise InpnetError(f"Expected what inpnet.compare returns, not {type(comparison).__name__}.")
    if quantity not in _QUANTITIES:
        raise unknown(quantity, _QUANTITIES)
    if comparison.history.empty:
        raise InpnetError("There is nothing to plot, since the two sides share no report time.")
    sizes, unit = in_file_units(quantity, comparison.history[quantity], comparison.units)
    allowed, _ = in_file_units(quantity, getattr(comparison.tolerances, quantity), comparison.units)

    ax = style.axes(ax)
    ax.plot(
        sizes.index.to_numpy() / HOUR,
        sizes.to_numpy(),
        color=style.COLOURS[0],
        marker="o" if len(sizes) == 1 else "",
        label="Largest difference",
        clip_on=False,
    )
    ax.axhline(allowed, color="black", linestyle="--", linewidth=1, label="Absolute tolerance")
    began = comparison.differences["from"].get(quantity)
    if pd.notna(began):
        label = f"First beyond tolerance, at {clock(int(began))}"
        ax.axvline(began / HOUR, color=style.COLOURS[1], linestyle=":", label=label)
    top = max(sizes.fillna(0).max(), allowed) or 1.0
    ax.set_yscale("symlog", linthresh=10.0 ** floor(log10((allowed or top / 100) / 100)))
    ax.set_ylim(0, 3 * top)
    ax.yaxis.set_major_formatter("{x:g}")
    return style.finish(ax, "Time [h]", heading(f"{quantity} difference", unit))
