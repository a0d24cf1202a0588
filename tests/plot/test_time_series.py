import matplotlib.pyplot as plt
import pytest

import inpnet
from inpnet import plot

GPM = 3.785411784e-3 / 60


def test_time_series(town):
    results, (_, mine) = inpnet.simulate(town), plt.subplots()
    assert plot.time_series(results, "flow", "Lift", ax=mine) is mine
    assert mine.get_ylabel() == "Flow [gpm]"
    assert mine.lines[0].get_xdata().tolist() == list(range(25))
    assert mine.lines[0].get_ydata() == pytest.approx(results.flow["Lift"].to_numpy() / GPM)
    status = plot.time_series(results, "status", "Lift").lines[0].get_ydata()
    assert status.tolist() == (results.status["Lift"] == "OPEN").tolist()
