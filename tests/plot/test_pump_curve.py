import numpy as np
import pytest

import inpnet
from inpnet import plot
from tests.plot.models import pumped


@pytest.mark.parametrize(
    "points",
    [
        None,
        [(0.04, 35)],
        [(0, 50), (0.04, 35), (0.06, 10)],
        [(0.01, 50), (0.03, 40), (0.05, 25), (0.07, 5)],
    ],
)
def test_operating_points_lie_on_the_curves_of_their_speeds(points):
    network = pumped(points)
    results = inpnet.simulate(network, 7200)
    ax = plot.pump_curve(network, results)
    assert [line.get_label() for line in ax.lines] == ["Pump at speed 1", "Pump at speed 0.9"]
    for line, (flow, head), time in zip(
        ax.lines, ax.collections[0].get_offsets(), (0, 3600), strict=True
    ):
        assert flow == pytest.approx(results.flow.loc[time, "Pump"] * 1000)
        assert head == pytest.approx(results.head.loc[time, "Town"])
        assert np.interp(flow, *line.get_data()) == pytest.approx(head, abs=0.01)


@pytest.mark.parametrize("options", [{"pump": "Main"}, {"speeds": [0]}, {"speeds": "fast"}])
def test_bad_pumps_and_speeds(options):
    with pytest.raises(inpnet.InpnetError, match=r"no pump|above 0"):
        plot.pump_curve(pumped(), **options)
