"""The pumps' energy as a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from inpnet.hydraulics.energy import Energy
from inpnet.units import HOUR


def energy_table(stretches: Sequence[Energy], pumps: "pd.Index[Any]", seconds: int) -> pd.DataFrame:
    """As in EPANET, means are over the time that a pump runs, and one period counts as an hour."""

    def total(name: str) -> Any:
        return sum(getattr(stretch, name) for stretch in stretches)

    hours = (seconds or HOUR) / HOUR
    running = np.where(total("hours") > 0, total("hours"), np.inf)
    columns = {
        "usage": 100 * total("hours") / hours,
        "efficiency": total("efficiency_hours") / running,
        "kwh": total("kwh"),
        "kwh_per_m3": total("intensity_hours") / running,
        "mean_kw": total("kwh") / running,
        "peak_kw": np.max([stretch.peak_kw for stretch in stretches], axis=0),
        "cost": total("cost"),
        "cost_per_day": total("cost") * 24 / hours,
    }
    return pd.DataFrame(columns, index=pumps)
