"""Changing one column of a prepared model, checked, in about a microsecond."""

from collections.abc import Mapping
from functools import cached_property
from math import inf, isfinite
from typing import Any

import numpy as np
import pandas as pd

from inpnet.analysis.elements import find
from inpnet.errors import InpnetError
from inpnet.hydraulics.editing import quick_copier
from inpnet.hydraulics.structs import Floats

_FLOAT = np.dtype(float)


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
            rows = find(self._ids, names, self._noun)  # which says what is wrong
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
