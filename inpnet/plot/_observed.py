"""Observed against computed values."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.errors import InpnetError, name_some
from inpnet.model.result_schema import in_file_units
from inpnet.plot import style
from inpnet.units import HOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "os^Dv"


def observed(
    residuals: pd.DataFrame, quantity: str, element: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw computed against observed values, or both against time [h] for one sensor.

    Parameters
    ----------
    residuals : DataFrame
        What `inpnet.calibration.residuals` returned, or some of its rows.
    quantity : str
        One of the quantities measured, such as "pressure".
    element : str, optional
        The ID of a sensor to draw over time. By default, every reading is a point beside the line
        of perfect agreement.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on, in the units of the model's file.

    Raises
    ------
    InpnetError
        If there are no such readings, or matplotlib is not installed.
    """
    rows, unit = readings_of(residuals, quantity)
    if element is not None and element not in set(rows["element"]):
        known = name_some(rows["element"].unique())
        raise InpnetError(f'There are readings of {quantity} at {known}, but not at "{element}".')
    ax = style.axes(ax)
    if element is not None:
        rows = rows[rows["element"] == element]
        ax.plot(rows["hours"], rows["computed"], ".-", ms=3, label="Computed", c=style.COLOURS[0])
        ax.plot(rows["hours"], rows["value"], "o", ms=3, label="Observed", c=style.COLOURS[1])
        return style.finish(ax, "Time [h]", f"{quantity.capitalize()} at {element} [{unit}]")
    for number, (name, own) in enumerate(rows.groupby("element", sort=False)):
        lap, colour = divmod(number, len(style.COLOURS))
        look: dict[str, Any] = {
            "c": style.COLOURS[colour],
            "ms": 4,
            "alpha": 0.7,
            "label": style.plain(name),
        }
        ax.plot(own["value"], own["computed"], _MARKERS[lap % len(_MARKERS)], **look)
    ax.axline((rows["value"].mean(),) * 2, slope=1, color=style.GREY, linewidth=1)
    return style.finish(ax, f"Observed {quantity} [{unit}]", f"Computed {quantity} [{unit}]")


def readings_of(residuals: pd.DataFrame, quantity: str) -> tuple[pd.DataFrame, str]:
    """Return one quantity's rows in file units and in order of their `hours`, and the unit."""
    require_residuals(residuals)
    rows = residuals[residuals["quantity"] == quantity].sort_values("time", kind="stable")
    if rows.empty:
        known = name_some(residuals["quantity"].unique(), 6)
        raise InpnetError(f'There are readings of {known}, but not of "{quantity}".')
    values, unit = in_file_units(
        "tank_level" if quantity == "level" else quantity,
        rows[["value", "computed"]],
        residuals.attrs["units"],
        residuals.attrs["quality_unit"],
    )
    return values.assign(element=rows["element"], hours=rows["time"] / HOUR), unit


def require_residuals(table: object) -> None:
    if not (isinstance(table, pd.DataFrame) and "computed" in table and "units" in table.attrs):
        raise InpnetError("Expected the table that inpnet.calibration.residuals returns.")
