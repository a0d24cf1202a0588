from math import pi

import pandas as pd
import pytest

import inpnet
from inpnet import InpnetError, InpnetWarning
from inpnet.studies import fire_flow

RESISTANCE = 10.667 * 500 / (120**1.852 * 0.2**4.871)
AVAILABLE = (36 / RESISTANCE) ** (1 / 1.852) - 0.01
AREA = pi * 0.1**2


def town(low_pressure=None):
    network = inpnet.Network()
    network.add_reservoir("R", head=60)
    network.add_junction("J", elevation=10, demand=0.01)
    network.add_pipe("Main", "R", "J", length=500, diameter=0.2, roughness=120)
    if low_pressure is not None:
        network.add_reservoir("Other", head=low_pressure)
        network.add_junction("Low", demand=0.001)
        network.add_pipe("Short", "Other", "Low", length=1, diameter=1, roughness=120)
    return network


@pytest.mark.parametrize("pressure", [10, 14, 14.0005])
def test_a_customer_with_nothing_to_spare_is_left_out(pressure):
    with pytest.warns(InpnetWarning, match='"Low".*left out'):
        table = fire_flow(town(pressure), min_pressure=14)
    assert table["flow"].tolist() == pytest.approx([AVAILABLE, 0], rel=1e-3)
    assert table.attrs["left_out"] == pytest.approx({"Low": pressure})
    assert table.loc["Low", "note"].startswith("The hydrant is")


def test_named_customers_are_strict():
    with pytest.warns(InpnetWarning, match="no hydrant has any flow"):
        row = fire_flow(town(10), min_pressure=14, customers=["Low"]).loc["J"]
    assert (row["flow"], row["note"]) == (0, 'Customer "Low" is below the minimum with no fire.')


def test_a_limit_with_little_to_spare_is_noted():
    row = fire_flow(town(), min_pressure=48).loc["J"]
    assert row["flow"] > 0
    assert "within 10 %" in row["note"]


@pytest.mark.parametrize(("start", "hour"), [(0, 2), (1, 1)])
def test_peak(start, hour):
    network = town()
    network.times.duration, network.times.pattern_start = 3 * 3600, start * 3600
    network.add_pattern("Day", [1, 2, 3, 1, 1, 9])
    network.junctions.loc["J", "pattern"] = "Day"
    table = fire_flow(network, min_pressure=14, time="peak")
    assert table.attrs["time"] == hour * 3600
    assert table.loc["J", "flow"] == pytest.approx(AVAILABLE - 0.02, rel=1e-3)


@pytest.mark.parametrize(("flow", "passes"), [(0.05, True), (0.12, False)])
@pytest.mark.parametrize("max_flow", [0.01, 10])
def test_required_flow(flow, passes, max_flow):
    row = fire_flow(town(), min_pressure=14, required_flow=flow, max_flow=max_flow).loc["J"]
    left = pytest.approx(50 - RESISTANCE * (flow + 0.01) ** 1.852, abs=0.02)
    assert (row["passes"], row["residual_pressure"], row["lowest_pressure"]) == (passes, left, left)


def test_required_flows_by_hydrant(tmp_path):
    (path := tmp_path / "needs.csv").write_text("Hydrant,Required flow (L/s)\nJ,50\n")
    frame = pd.DataFrame({"hydrant": ["J"], "required_flow": [0.05]})
    for needs in {"J": 0.05}, pd.Series({"J": 0.05}), frame, path:
        table = fire_flow(town(30), min_pressure=14, required_flow=needs)
        assert table["required_flow"].to_dict() == pytest.approx({"J": 0.05})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"required_flow": -1}, "above 0"),
        ({"required_flow": {"K": 1}}, 'no junction "K"'),
        ({"required_flow": {"J": 1}, "hydrants": ["Low"]}, 'No required flow is given for "Low"'),
        ({"required_flow": pd.Series([1, 2], ["J", "J"])}, "More than one"),
        ({"required_flow": pd.DataFrame({"hydrant": ["J"], "flow": [None]})}, "above 0"),
        ({"max_velocity": 0}, "above 0"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InpnetError, match=message):
        fire_flow(town(30), min_pressure=14, **arguments)


def test_velocity_limit():
    row = fire_flow(town(), min_pressure=14, max_velocity=2, required_flow=0.06).loc["J"]
    assert row["flow"] == pytest.approx(2 * AREA - 0.01, rel=2e-3)
    assert (row["limiting_pipe"], row["limiting_node"], row["passes"]) == ("Main", "", False)


def test_a_pipe_that_is_too_fast_already_is_left_out():
    with pytest.warns(InpnetWarning, match='"Main".*left out'):
        table = fire_flow(town(), min_pressure=14, max_velocity=0.2)
    assert table.loc["J", "flow"] == pytest.approx(AVAILABLE, rel=1e-3)
    assert table.attrs["left_out_pipes"] == pytest.approx({"Main": 0.01 / AREA})
