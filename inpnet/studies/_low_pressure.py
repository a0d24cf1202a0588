"""Which junctions fall below a pressure, when, and for how long."""

import numpy as np
import pandas as pd

from inpnet.model.arguments import require_number
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.studies.flow_field import SolvedNetwork

_TOLERANCE = 1e-6  # m, so that a junction which a valve holds at the minimum is not below it


def low_pressure(
    network: Network, results: Results | Solution, min_pressure: float
) -> pd.DataFrame:
    """List the junctions that fall below a pressure, or are cut off, at any report time.

    Parameters
    ----------
    network : Network
        The model.
    results : Results or Solution
        What `simulate` or `solve` returned for it.
    min_pressure : float
        The pressure that junctions need [m].

    Returns
    -------
    pandas.DataFrame
        A row for each such junction's ID, worst first.

        - `pressure`: its lowest [m]. NaN if it is ever cut off, which is worse than any pressure.
        - `time`: when it is first at its worst [s].
        - `first`, `last`: the first and last report times at which it is below [s].
        - `duration`: how long it is below in all [s]. Each report time stands until the next.
        - `customer`: whether it has a positive base demand.

    Raises
    ------
    InpnetError
        If `min_pressure` is not a number, or the results lack a junction.
    """
    min_pressure = require_number(min_pressure, "min_pressure", "m")
    solved = SolvedNetwork(network, results)
    history = solved.history("pressure", network.junctions.index)
    pressure, times = history.to_numpy(float), history.index.to_numpy()
    below = ~(pressure >= min_pressure - _TOLERANCE)
    low = np.flatnonzero(below.any(axis=0))
    pressure, below = pressure[:, low], below[:, low]
    table = {
        "pressure": pressure.min(axis=0),
        "time": times[pressure.argmin(axis=0)],  # NaN counts as the least
        "first": times[below.argmax(axis=0)],
        "last": times[::-1][below[::-1].argmax(axis=0)],
        "duration": np.diff(times, append=times[-1]) @ below,
        "customer": solved.is_customer[low],
    }
    frame = pd.DataFrame(table, history.columns[low].rename("junction"))
    return frame.sort_values("pressure", na_position="first", kind="stable")
