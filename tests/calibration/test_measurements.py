import pandas as pd
import pytest

import inpnet
from inpnet import InpnetError, InpnetWarning
from inpnet.calibration import errors, read_measurements, residuals


@pytest.fixture
def network():
    """The tank's level falls from 5 m by 0.36 m an hour, and the main's flow is -0.01 m³/s."""
    network = inpnet.Network()
    network.add_tank(
        "T", elevation=50, initial_level=5, min_level=0, max_level=6, diameter=11.283791671
    )
    network.add_junction("J", elevation=10, demand=0.01)
    network.add_pipe("P", "J", "T", length=100, diameter=0.3, roughness=130)
    network.times.duration = 4 * 3600
    return network


@pytest.fixture
def read(network, tmp_path):
    def run(text, **options):
        (path := tmp_path / "data.txt").write_text(text, "utf-8")
        return read_measurements(path, network, **options)

    return run


def readings(element, quantity, times, values):
    return pd.DataFrame({"element": element, "quantity": quantity, "time": times, "value": values})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (';Flows\n"P" 0.5 10 ;first\n1:30,12.5\n', {"quantity": "flow"}),
        ("time,F_P\n30 min,10\n1.5 h,12.5\n", {}),
        ("0.5 10\n1.5 12.5\n", {"quantity": "flow", "element": "P"}),
        ("element,quantity,time [s],value [SI]\nP,flow,1800,0.01\nP,Flow,5400,0.0125\n", {}),
        ("Link;Time (min);Flow (m³/h)\nP;30;36\nP;90;45,0\n", {}),
        ("id,type,hours,value,unit\nP,flow,0.5,36,m3/h\nP,flow,1.5,12.5,L/s\n", {}),
        ("Export\n\ntime,P\n0:30,10\n1:30,12.5\n", {"quantity": "flow"}),
        ("DATETIME,F_P\n13/01/14 00:30,10\n13/01/14 01:30,12.5\n", {"start": "2014-01-13"}),
        (
            "date,time,P flow\n1/13/2014,12:30 AM,10\n1/13/2014,1:30 AM,12.5\n",
            {"start": "2014-01-13"},
        ),
        ("time,F_P\n2/1/14 0:30,10\n2/1/14 1:30,12.5\n", {"start": "2014-02-01", "dates": "mdy"}),
        (
            "time,F_P\n2024-03-31T00:30+01:00,10\n2024-03-31T02:30+02:00,12.5\n",
            {"start": "2024-03-31"},
        ),
        (
            "When,M7,X\n0:30,36,a\n1:30,45,b\n",
            {"columns": {"When": "time", "M7": "flow:P [m3/h]", "X": None}},
        ),
    ],
)
def test_each_form_gives_the_same_readings(read, text, options):
    table = read(text, **options)
    assert table[["element", "quantity", "time"]].to_numpy().tolist() == [
        ["P", "flow", 1800],
        ["P", "flow", 5400],
    ]
    assert table["value"].tolist() == pytest.approx([0.01, 0.0125])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("J 1 2\n", {}, "does not say what it measures"),
        ("1 2\n", {"quantity": "head"}, "line 1: the reading has no ID"),
        ("J 1 2\nJ 2,5 3,5\n", {"quantity": "head"}, "line 2: expected"),
        ("J 1 2\nK 1 2\n", {"quantity": "head"}, 'row 2: the model has no node "K"'),
        ("time,P_J\n45369.5,2\n", {}, "numbers for dates"),
        ("hours,L_J\n1,2\n", {}, 'no tank "J"'),
        ("hours,P_J\n1,Bad\n", {}, 'row 2, column "P_J": "Bad" is not a number'),
        ("hours,P_J [L/s]\n1,2\n", {}, "not a unit of pressure"),
        ("hours,P_J\n9,2\n", {}, "outside the run"),
        ("time,P_J\n02/01/14 00,2\n", {"start": "2014-01-02"}, "02 January or 01 February"),
        ("time,P_J\n2014-01-02 00:00,2\n", {}, "say when the run starts"),
    ],
)
def test_faults_are_named(read, text, options, message):
    with pytest.raises(InpnetError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hours,P_J\n1,2\n2,N/A\n", "1 of 2 readings are empty"),
        ("hours,P_J\n1,2\n5,2\n", "row 3, at 5:00"),
        ("hours,P_J,S_P\n1,2,1\n", 'ignored "S_P"'),
        ("time,P_J\n1,2\n", "taken as hours"),
    ],
)
def test_nothing_is_left_out_or_assumed_in_silence(read, text, message):
    with pytest.warns(InpnetWarning, match=message):
        assert read(text)["value"].tolist() == [2]


def test_errors_match_a_hand_calculation(network):
    network.times.report_start = 7200
    observed = readings("T", "level", [1800, 14400], [4.82 - 0.1, 3.56 + 0.3])
    row = errors(network, observed, bands=[0.2, "10%"]).iloc[0]
    names = ["count", "bias", "mean_error", "rms_error", "within_0.2", "within_10%"]
    assert row[names].tolist() == pytest.approx([2, -0.1, 0.2, 0.05**0.5, 0.5, 1], abs=1e-5)


def test_flows_keep_their_sign(network):
    both = [readings("P", "flow", [0], [-0.01]), readings("J", "demand", [0], [0.01])]
    assert errors(network, both)["rms_error"].tolist() == pytest.approx([0, 0], abs=1e-8)


def test_quality_needs_an_analysis_and_age_is_in_hours(network, read):
    with pytest.raises(InpnetError, match="QUALITY option"):
        errors(network, readings("T", "quality", [0], [1]))
    network.options.quality = "AGE"
    table = residuals(network, read("hours,quality:T [min]\n2,120\n"))
    assert table.loc[0, ["value", "computed"]].tolist() == pytest.approx([2, 2], abs=0.01)


def test_the_plot_is_in_file_units(network):
    table = residuals(network, readings("P", "flow", [0, 3600], [-0.012, -0.009]))
    points = inpnet.plot.observed(table, "flow").lines[0].get_xydata()
    assert points.ravel().tolist() == pytest.approx([-12, -10, -9, -10])


def test_a_single_period_is_held_against_readings_of_any_time(network):
    network.times.duration = 0
    with pytest.warns(InpnetWarning, match="times are ignored"):
        table = residuals(network, readings("T", "level", [0, 3600, 7200], [5, 4.9, 5.2]))
    assert table["error"].tolist() == pytest.approx([0, 0.1, -0.2])


def test_a_workbook_with_dates_is_read(network, tmp_path):
    times = pd.to_datetime(["2024-03-01 00:30", "2024-03-01 01:30"])
    table = pd.DataFrame({"Timestamp": times, "F_P [m3/h]": [36, 45]})
    table.to_excel(path := tmp_path / "data.xlsx", index=False)
    found = read_measurements(path, network, start="2024-03-01")
    assert found["time"].tolist() == [1800, 5400]
    assert found["value"].tolist() == pytest.approx([0.01, 0.0125])
