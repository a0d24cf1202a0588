"""Checking the values that are given to a prepared model, and putting them in its arrays."""

from collections.abc import Mapping
from functools import cached_property
from math import inf, isfinite
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from inpnet.errors import InpnetError
from inpnet.hydraulics.editing import quick_copier
from inpnet.jit.structs import Floats
from inpnet.model.arguments import find_ids

Changes = Mapping[str, float] | ArrayLike
_FLOAT = np.dtype(float)
_ROUNDING = 1e-9  # m, by which a level that is worked out from a head may miss its limit


class Input:
    """The leading entries of one of a system's arrays, by ID. A refused change alters nothing."""

    def __init__(
        self, array: Floats, ids: "pd.Index[Any]", noun: str, name: str, above: float = -inf
    ) -> None:
        self._array, self._ids, self._shape = array, ids, ids.shape
        self._noun, self._name, self._above = noun, name, above

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._ids.tolist())}

    def assign(self, changes: Any) -> None:
        # Searches and calibrations make these two kinds of change millions of times.
        if type(changes) is np.ndarray and changes.dtype is _FLOAT and changes.shape == self._shape:
            if quick_copier()(changes, self._array, self._above) < 0:
                return
        elif type(changes) is dict and len(changes) == 1:
            ((name, value),) = changes.items()
            if isinstance(value, float) and self._above < value < inf and name in self._rows:
                self._array[self._rows[name]] = value
                return
        if not isinstance(changes, Mapping | pd.Series):
            self._copy(changes, self._array, self._ids, self._shape)
            return
        names = list(changes.keys())
        try:
            rows: Any = [self._rows[name] for name in names]
        except (KeyError, TypeError):
            rows = find_ids(self._ids, names, self._noun)  # which says what is wrong
        values = list(changes.values()) if isinstance(changes, Mapping) else changes.to_numpy()
        checked = np.empty(len(rows))
        self._copy(values, checked, names, checked.shape)
        self._array[rows] = checked

    def _copy(self, given: Any, target: Floats, ids: Any, shape: tuple[int, ...]) -> None:
        try:
            values = np.ascontiguousarray(given, np.float64)
        except (TypeError, ValueError):
            raise InpnetError(f"Each {self._name} must be a number.") from None
        if values.shape != shape:
            raise InpnetError(
                f"Expected one {self._name} for each of the {len(self._ids)} {self._noun}s, "
                f"or a dict of them by ID, not {values.size}."
            )
        if (bad := quick_copier()(values, target, self._above)) >= 0:
            limit = f"above {self._above:g}" if isfinite(values[bad]) else "a number"
            raise InpnetError(
                f'The {self._name} of {self._noun} "{ids[bad]}" must be {limit}: {values[bad]}.'
            )


def changed(
    values: Floats,
    changes: Changes,
    ids: "pd.Index[Any]",
    noun: str,
    name: str,
) -> Floats:
    """Return a copy of some values, with the changes made."""
    values = values.copy()
    Input(values, ids, noun, name).assign(changes)
    return values


def require_levels(levels: Floats, least: Floats, most: Floats, tanks: "pd.Index[Any]") -> None:
    for tank in np.flatnonzero((levels < least - _ROUNDING) | (levels > most + _ROUNDING)).tolist():
        raise InpnetError(
            f'The level of tank "{tanks[tank]}" must be from {least[tank]:g} to {most[tank]:g} m: '
            f"{levels[tank]}."
        )


def require_multipliers(pattern: str, given: Any) -> Floats:
    try:
        multipliers = np.array(given, float)
    except (TypeError, ValueError, OverflowError):
        multipliers = np.empty(0)
    if multipliers.ndim != 1 or not len(multipliers) or not np.isfinite(multipliers).all():
        raise InpnetError(f'Pattern "{pattern}" needs a list of one or more finite multipliers.')
    return multipliers
