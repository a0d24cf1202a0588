"""Running periods into a recorder, and making results of one or several such stretches."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.hydraulics.recorder import (
    Events,
    Periods,
    Recorder,
    Reports,
    WarningTally,
    new_recorder,
)
from inpnet.hydraulics.system import System
from inpnet.limits import MAX_PERIODS
from inpnet.units import clock

_ROWS_AT_A_TIME = 128  # well within the recorder's room


class Recording:
    """A recorder, and the rows that have been emptied out of it to make room."""

    def __init__(self, system: System, reports: Reports, before: Recorder) -> None:
        self.recorder = recorder = new_recorder(system, reports)
        recorder.last_state[:], recorder.last_setting[:] = before.last_state, before.last_setting
        self.first_setting = before.last_setting.copy()
        self.periods, self.events = _Log(recorder.periods), _Log(recorder.events)

    @property
    def is_filling(self) -> bool:
        """Emptying after every period would leave a great many small arrays."""
        return max(self.recorder.periods.count, self.recorder.events.count) >= _ROWS_AT_A_TIME

    def drain(self, time: int) -> None:
        self.periods.drain()
        self.events.drain()
        if self.periods.count > MAX_PERIODS:
            raise InpnetError(
                f"By {clock(time)} the run has passed the limit of {MAX_PERIODS:,} "
                "periods. Look for controls or tanks that switch every few seconds."
            )


class _Log:
    """Collects the rows of one of the recorder's fixed-size lists."""

    def __init__(self, rows: Periods | Events) -> None:
        self.count = 0
        self._rows = rows
        self.parts = {
            name: [column[:0]]
            for name, column in rows.__getstate__().items()
            if isinstance(column, np.ndarray)
        }

    def drain(self) -> None:
        count, self._rows.count = self._rows.count, 0
        self.count += count
        if count:
            for name, parts in self.parts.items():
                parts.append(getattr(self._rows, name)[:count].copy())


def joined_rows(logs: Sequence[_Log]) -> dict[str, NDArray[Any]]:
    return {
        name: np.concatenate([part for log in logs for part in log.parts[name]])
        for name in logs[0].parts
    }


def joined_tallies(tallies: Sequence[WarningTally]) -> WarningTally:
    whole = tallies[0]
    for later in tallies[1:]:
        whole.first_time = np.where(whole.periods > 0, whole.first_time, later.first_time)
        whole.periods = whole.periods + later.periods
    return whole


def water_balance(recordings: Sequence[Recording], duration: int) -> dict[str, float]:
    def totals(*names: str) -> dict[str, float]:
        return {name: sum(getattr(r.recorder.volumes, name) for r in recordings) for name in names}

    sources = totals("from_reservoirs", "from_junctions")
    uses = totals("demand", "emitters", "leakage", "to_reservoirs", "stored", "spilled")
    if not duration:  # no time passes, so the tanks' volumes say nothing
        uses["stored"] = totals("to_tanks")["to_tanks"]
    imbalance = sum(sources.values()) - sum(uses.values())
    return sources | uses | totals("unserved") | {"imbalance": imbalance}
