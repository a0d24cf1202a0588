"""Which report times the page shows, and how it words them."""

from math import ceil

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.results.summary import Summary
from inpnet.units import DAY, HOUR, clock

_HEADLINES = 3  # lowest pressure, highest pressure and highest velocity


def thin(times: "pd.Index[int]", summary: Summary, room: int) -> tuple[NDArray[np.intp], int]:
    """Return the rows of about `room` times, and n: they are every nth and those of extremes."""
    if len(times) <= room:
        return np.arange(len(times)), 1
    tables = (
        summary.lowest_pressures,
        summary.highest_pressures,
        summary.highest_velocities,
        summary.lowest_quality,
        summary.highest_quality,
    )
    by_rank = pd.concat([table["time"].reset_index(drop=True) for table in tables])
    extremes = by_rank.sort_index(kind="stable").unique()[: max(_HEADLINES, room // 2)]
    stride = ceil(len(times) / max(room - len(extremes), 1))
    return np.union1d(np.arange(0, len(times), stride), np.searchsorted(times, extremes)), stride


def moment(seconds: int, start: int, duration: int) -> str:
    """Word a time since the start, with the time of day if the run starts at any but midnight.

    >>> moment(3600, 0, DAY), moment(3600, 12 * HOUR, 7200), moment(20 * HOUR, 6 * HOUR, DAY)
    ('1:00', '1:00 (1:00 pm)', '20:00 (day 2, 2:00 am)')
    """
    if not start:
        return clock(seconds)
    day = f"day {(start + seconds) // DAY + 1}, " if start + duration > DAY else ""
    return f"{clock(seconds)} ({day}{time_of_day(start + seconds)})"


def time_of_day(seconds: int) -> str:
    """Use am and pm, so that it cannot be taken for a time since the start.

    >>> time_of_day(1800), time_of_day(12 * HOUR)
    ('12:30 am', '12:00 pm')
    """
    noon = DAY // 2
    return f"{clock((seconds - HOUR) % noon + HOUR)} {'am' if seconds % DAY < noon else 'pm'}"
