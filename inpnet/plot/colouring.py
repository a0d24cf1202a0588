"""The colours of a map's nodes or links, and their key."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.plot import style
from inpnet.plot.classes import Classes
from inpnet.plot.layout import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STATUSES = ["OPEN", "CLOSED", "ACTIVE"]
_MOST_CATEGORIES = 20


@dataclass(frozen=True)
class Colouring:
    """Each element's RGBA colour, and its urgency: above 0 to draw it large, the highest on top."""

    colours: Floats
    urgency: NDArray[np.intp]

    @classmethod
    def of(cls, colours: Floats) -> Colouring:
        return cls(colours, np.zeros(len(colours), np.intp))


def uncoloured(count: int) -> Colouring:
    return Colouring.of(np.tile(_mpl().colors.to_rgba(style.GREY), (count, 1)))


def by_class(
    ax: Axes, numbers: Floats, title: str, classes: Classes, is_cut_off: NDArray[np.bool_]
) -> Colouring:
    ranks, palette, names = classes.rank(numbers), classes.colours, classes.labels
    # The further a class is from the middle of the scale, the worse it is.
    from_middle = np.abs(2 * ranks - len(classes.breaks))
    urgency = np.isin(ranks, classes.alarms) * (1 + from_middle)
    if classes.cut_off_colour and is_cut_off.any():
        palette, names = (classes.cut_off_colour, *palette), ["cut off", *names]
        ranks = np.where(is_cut_off, 0, ranks + (ranks >= 0))
        urgency[is_cut_off] = urgency.max() + 1
    return Colouring(_key(ax, np.ma.masked_less(ranks, 0), title, palette, names=names), urgency)


def by_scale(
    ax: Axes,
    numbers: Floats,
    title: str,
    scale: str,
    limits: tuple[float, float] | None,
    diverging: bool,
) -> Colouring:
    mpl, masked = _mpl(), np.ma.masked_invalid(numbers)
    if diverging:
        colours = mpl.colormaps[style.DIVERGING_SCALE](np.linspace(0, 1, 255))
        return Colouring.of(_key(ax, masked, title, colours, _centred_norm(limits, masked)))
    if limits is None or np.shape(limits) != (2,) or not limits[0] < limits[1]:
        raise InpnetError(f"A range must be (low, high), not {limits!r}.")
    # The palest end of each scale is left out, since it cannot be seen on white.
    colours = mpl.colormaps[scale](np.linspace(0, 0.92, 256))
    return Colouring.of(_key(ax, masked, title, colours, mpl.colors.Normalize(*limits)))


def by_category(ax: Axes, values: pd.Series[Any], title: str, scale: str) -> Colouring:
    texts = values.map(str, na_action="ignore")
    kinds = sorted(set(texts.dropna()) - {""})
    if set(kinds) <= set(_STATUSES):  # which keep their colours from one time to the next
        kinds = _STATUSES
    if len(kinds) > _MOST_CATEGORIES:
        raise InpnetError(
            f"{title or 'The Series'} has {len(kinds)} different texts, and colours can tell "
            f"{_MOST_CATEGORIES} apart at most."
        )
    codes = np.ma.masked_less(pd.Index(kinds).get_indexer(pd.Index(texts)), 0)
    colours = style.COLOURS[: len(kinds)]
    if len(kinds) > len(colours):
        colours = _mpl().colormaps[scale](np.linspace(0, 1, len(kinds)))
    return Colouring.of(_key(ax, codes, title, colours, names=kinds))


def _key(
    ax: Axes, numbers: Any, title: str, colours: Any, norm: Any = None, names: Any = ()
) -> Floats:
    """Draw the key, unless all `numbers` are masked, and return their colours."""
    if not numbers.count():
        return uncoloured(len(numbers)).colours
    mpl = _mpl()
    key = require("matplotlib.cm", "plot").ScalarMappable(
        norm or mpl.colors.Normalize(-0.5, len(names) - 0.5),
        mpl.colors.ListedColormap(colours).with_extremes(bad=style.GREY),
    )
    key.set_array(numbers)
    bar = ax.figure.colorbar(key, ax=ax, label=style.plain(title), shrink=0.7, pad=0.02, aspect=28)
    if names:
        bar.set_ticks(range(len(names)), labels=[style.plain(name) for name in names])
        bar.ax.tick_params(length=0, labelsize="small")
    return key.to_rgba(numbers)


def _centred_norm(limits: tuple[float, float] | None, numbers: Any) -> Any:
    reach = np.abs(numbers.filled(0)).max(initial=0) or 1.0
    low, high = (-reach, reach) if limits is None else limits
    if not low < 0 < high:
        raise InpnetError(f"A diverging range must have zero inside it, unlike {limits!r}.")
    return _mpl().colors.TwoSlopeNorm(0, low, high)


def _mpl() -> Any:
    return require("matplotlib", "plot")
