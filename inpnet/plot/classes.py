"""The colour classes of maps, in the units of the model's file. Plots and the report share them.

Warm colours mark trouble, and blues the rest. Each ramp darkens steadily, so that it reads without
colour vision and in a grey print.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import floor, log10
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inpnet.errors import InpnetError
from inpnet.model.arguments import require_number
from inpnet.units import Quantity, Units

CUT_OFF, SEVERE, WARNING, NEUTRAL = "#000000", "#b2182b", "#f59322", "#c3cbd3"
BLUES = "#a5d8e6", "#62b1d6", "#3182bd", "#1a5299", "#0b2559"
RAMPS = {
    "node": ("#f2d71c", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"),
    "link": ("#f0c297", "#f59f58", "#e8742b", "#c94c16", "#962f10", "#571a08"),
}
# The first of each is the minimum, unless another is given: about 20 psi, as in a fire.
_PRESSURES = {
    "psi": (20, 40, 60, 80, 100),
    "m": (15, 30, 45, 60, 80),
    "ft": (50, 100, 150, 200, 250),
    "kPa": (150, 300, 450, 600, 800),
    "bar": (1.5, 3, 4.5, 6, 8),
}
# The last two of each are the usual limits of design, and of what can be borne.
_VELOCITIES = {"m/s": (0.1, 0.5, 1, 1.5, 3), "ft/s": (0.3, 1.5, 3, 5, 10)}
_UNIT_HEADLOSSES = 0.5, 1, 2, 5, 10
_SHARES_OF_THE_WORST = 0.001, 0.05, 0.2, 0.5
_SAMPLE = 100_000
_MOST_BREAKS = 19
_NOISE = 1e-5  # smaller shares of the largest value are the solver's, such as flow in a dead end


@dataclass(frozen=True)
class Classes:
    """Rising breaks, and a colour for each class. A value on a break is in the class above."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    alarms: tuple[int, ...] = ()  # the classes to draw large and on top
    cut_off_colour: str | None = None  # if being cut off is worse than any value

    @property
    def labels(self) -> list[str]:
        words = [f"{edge:,.8g}" for edge in self.breaks]
        if not words:
            return ["all alike"]
        between = [f"{low} to {high}" for low, high in pairwise(words)]
        return [f"below {words[0]}", *between, f"{words[-1]} and above"]

    def rank(self, values: ArrayLike) -> NDArray[np.intp]:
        """Return each value's class, or -1 for NaN."""
        numbers = np.asarray(values, float)
        numbers = numbers * (1 + 1e-12 * np.sign(numbers))  # 6 in can come back from SI as 5.999…
        return np.where(np.isnan(numbers), -1, np.searchsorted(self.breaks, numbers, "right"))


def classes_for(
    name: str,
    values: ArrayLike,
    units: Units,
    of: str = "node",
    *,
    breaks: Iterable[float] | None = None,
    min_pressure: float | None = None,
) -> Classes:
    """Return the classes of a named quantity of each "node" or "link".

    `values` and `breaks` are in the file's units, and `min_pressure` in metres.

    >>> classes_for("pressure", [], Units("LPS"), min_pressure=28).breaks
    (0, 28.0, 45, 60, 80)
    >>> classes_for("elevation", range(100, 160), Units("LPS")).breaks
    (110.0, 120.0, 130.0, 140.0, 150.0)
    """
    given = None if breaks is None else _checked(breaks)
    if name == "pressure":
        return pressure_classes(units, min_pressure, given)
    if name == "velocity":
        return _limit_classes(_VELOCITIES[units.label(Quantity.VELOCITY)], given)
    if name == "unit_headloss":
        return _limit_classes(_UNIT_HEADLOSSES, given)
    edges = given or round_breaks(values, len(RAMPS[of]))
    return Classes(edges, spread(RAMPS[of], len(edges) + 1))


def pressure_classes(
    units: Units, min_pressure: float | None = None, breaks: tuple[float, ...] | None = None
) -> Classes:
    """Black is cut off, red negative, orange below `min_pressure` [m], and blue enough."""
    least, *usual = _PRESSURES[units.label(Quantity.PRESSURE)]
    if min_pressure is not None:
        least = require_number(min_pressure, "min_pressure", "m", at_least=0)
        least = float(f"{least / units.factor(Quantity.PRESSURE):.6g}")
    if breaks is None:
        breaks = (*sorted({0, least}), *(edge for edge in usual if edge > 1.15 * least))
    elif min_pressure is not None:
        breaks = tuple(sorted({*breaks, least}))
    low = [SEVERE if top <= 0 else WARNING for top in breaks if top <= max(least, 0)]
    colours = *low, *spread(BLUES, len(breaks) + 1 - len(low))
    return Classes(breaks, colours, tuple(range(len(low))), CUT_OFF)


def change_classes(values: ArrayLike, least: float) -> Classes:
    """Losses are warm and gains are blue. Changes smaller than `least` are grey."""
    sizes = np.abs(np.asarray(values, float))
    sizes = sizes[sizes >= least]
    steps = [least, *(edge for edge in round_breaks(sizes, 2) if edge > least)]
    losses, gains = (SEVERE, WARNING)[-len(steps) :], (BLUES[1], BLUES[3])[: len(steps)]
    colours = *losses, NEUTRAL, *gains
    changed = tuple(rank for rank, colour in enumerate(colours) if colour != NEUTRAL)
    return Classes((*(-step for step in reversed(steps)), *steps), colours, changed)


def harm_classes(values: ArrayLike) -> Classes:
    """Breaks are round shares of the worst, since a few cases dwarf the rest."""
    numbers = np.asarray(values, float)
    numbers = numbers[numbers > 0]
    if not numbers.size:
        return Classes((), (NEUTRAL,))
    edges = np.array([float(f"{share * numbers.max():.1g}") for share in _SHARES_OF_THE_WORST])
    breaks = tuple(np.unique(edges if (numbers % 1).any() else np.ceil(edges)).tolist())
    colours = NEUTRAL, *(BLUES[1], BLUES[3], WARNING, SEVERE)[-len(breaks) :]
    return Classes(breaks, colours, tuple(range(1, len(colours)))[-2:])


def supply_classes(values: ArrayLike) -> Classes:
    """The more there is, the darker the blue. The class with the least is orange."""
    breaks = round_breaks(values, 1 + len(BLUES))
    if not breaks:
        return Classes((), (BLUES[2],))
    return Classes(breaks, (WARNING, *spread(BLUES, len(breaks))), (0,))


def _limit_classes(usual: tuple[float, ...], given: tuple[float, ...] | None) -> Classes:
    breaks = given or usual
    high = [SEVERE if edge >= usual[-1] else WARNING for edge in breaks if edge >= usual[-2]]
    fine = len(breaks) + 1 - len(high)
    return Classes(breaks, (*spread(BLUES[:4], fine), *high), tuple(range(fine, len(breaks) + 1)))


def round_breaks(values: ArrayLike, count: int) -> tuple[float, ...]:
    """Return round numbers that split the values into at most `count` classes of like size."""
    numbers = np.asarray(values, float).ravel()
    numbers = numbers[np.isfinite(numbers)]
    if not numbers.size:
        return ()
    if len(sizes := np.unique(numbers[:_SAMPLE])) <= count:  # such as the diameters in stock
        rounded = np.array([float(f"{size:.3g}") for size in sizes])
        if np.allclose(sizes, rounded, rtol=1e-12, atol=0) and np.isin(numbers, sizes).all():
            return tuple(np.unique(rounded)[1:].tolist())
    edges = np.quantile(numbers, np.linspace(0, 1, count + 1), method="nearest")
    noise = _NOISE * np.abs(edges).max()
    breaks = set()
    for before, edge, after in zip(edges, edges[1:], edges[2:], strict=False):
        if gaps := [gap for gap in (edge - before, after - edge) if gap > noise]:
            breaks.add(_rounded(edge, min(*gaps, abs(edge) if abs(edge) > noise else np.inf)))
    inside = sorted(edge for edge in breaks if edges[0] + noise < edge <= edges[-1])
    if not inside and (span := edges[-1] - edges[0]) > noise:
        return (_rounded(edges[0] + span / 2, span / 2),)
    return tuple(inside)


def _rounded(value: float, gap: float) -> float:
    """Round to the coarsest step of 1 or 5 times a power of ten that suits the gap."""
    step = 10.0 ** floor(log10(gap))
    step *= 5 if gap >= 5 * step else 1
    return float(f"{round(value / step) * step:.10g}")


def spread(ramp: Sequence[str], count: int) -> tuple[str, ...]:
    """Return colours evenly along a ramp, mixed where they fall between two of its own."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    places = np.linspace(0, 1, count) if count != 1 else np.array([0.5])
    mixed = [np.interp(places, np.linspace(0, 1, len(ramp)), channel) for channel in channels]
    return tuple(f"#{bytes(rgb).hex()}" for rgb in np.rint(mixed).astype(int).T.tolist())


def _checked(breaks: Any) -> tuple[float, ...]:
    try:
        edges = np.array(list(breaks) if not isinstance(breaks, str) else [], float)
    except (TypeError, ValueError):
        edges = np.array([])
    fits = edges.ndim == 1 and 0 < len(edges) <= _MOST_BREAKS
    if not (fits and np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
        raise InpnetError(f"Breaks must be 1 to {_MOST_BREAKS} rising numbers, not {breaks!r}.")
    return tuple(edges.tolist())
