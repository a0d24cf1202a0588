"""One side of a comparison, and how far two sides are apart."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from inpnet.model.arguments import require_number
from inpnet.results.results import Results

GAP_COLUMNS = "element", "time", "first", "second", "difference", "beyond", "compared", "from"


@dataclass(frozen=True)
class Reported:
    """Tables of report time by ID, in SI units."""

    head: pd.DataFrame
    pressure: pd.DataFrame
    flow: pd.DataFrame
    closed: pd.DataFrame

    @classmethod
    def of(cls, results: Results) -> Self:
        return cls(results.head, results.pressure, results.flow, results.status == "CLOSED")


@dataclass(frozen=True)
class Tolerances:
    head: float  # m, for pressure too
    flow: float  # m³/s, to which a share of the flow is added
    relative_flow: float
    relative_head: float = 0.0

    def of_head(self, pressure: Any) -> Any:
        """Head is measured from an arbitrary datum, so the share is of the pressure."""
        return np.fmax(self.head, self.relative_head * np.abs(pressure))

    def of_flow(self, flow: Any) -> Any:
        return self.flow + self.relative_flow * np.abs(flow)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            number = require_number(value, f"The {name.replace('_', ' ')} tolerance", at_least=0)
            object.__setattr__(self, name, number)


def gaps(first: Reported, second: Reported, tolerances: Tolerances) -> pd.DataFrame:
    """For each quantity: the largest difference, and how many values are beyond tolerance.

    Only the times and IDs on both sides count, and only where both have a value.
    """
    rows: dict[str, tuple[Any, ...]] = {}
    for quantity in "head", "pressure", "flow":
        one, other = getattr(first, quantity).align(getattr(second, quantity), join="inner")
        a, b = one.to_numpy(float), other.to_numpy(float)
        difference = np.abs(a - b)
        compared = ~np.isnan(difference)
        if not compared.any():
            continue
        if quantity == "flow":
            allowed = tolerances.of_flow(b)
        else:
            allowed = tolerances.of_head(first.pressure.reindex_like(one).to_numpy(float))
        beyond = difference > allowed
        at = np.unravel_index(np.nanargmax(difference), difference.shape)
        began = one.index[beyond.any(axis=1)].min()
        largest = one.columns[at[1]], one.index[at[0]], a[at], b[at], difference[at]
        rows[quantity] = *largest, beyond.sum(), compared.sum(), began
    return pd.DataFrame.from_dict(rows, "index", columns=list(GAP_COLUMNS)).rename_axis("quantity")


def agree(table: pd.DataFrame) -> bool:
    return not table.empty and not table["beyond"].any()


def history(first: Reported, second: Reported) -> pd.DataFrame:
    """The largest difference in head and in flow, at each time that both sides report."""
    largest = {}
    for quantity in "head", "flow":
        one, other = getattr(first, quantity).align(getattr(second, quantity), join="inner")
        largest[quantity] = (one - other).abs().max(axis=1)
    return pd.DataFrame(largest).rename_axis("time")
