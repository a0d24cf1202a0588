from pathlib import Path

import numpy as np
import pytest

import inpnet
from inpnet import studies
from inpnet.cli.commands.demo import DEMO

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
PIPE = {"length": 1000, "diameter": 0.2, "roughness": 120}


def loss(flow):
    return 10.667 * 1000 * flow**1.852 / (120**1.852 * 0.2**4.871)


def town():
    network = inpnet.Network()
    network.add_reservoir("Lake", head=50)
    network.add_junction("Mid", elevation=5)
    network.add_junction("Town", elevation=10, demand=0.02)
    network.add_pipe("First", "Lake", "Mid", **PIPE)
    network.add_pipe("Second", "Town", "Mid", **PIPE)
    return network


def add_tank(network, level):
    sizes = {"min_level": 0, "max_level": 5, "diameter": 5}
    network.add_tank("Tower", elevation=70, initial_level=level, **sizes)
    network.add_pipe("Riser", "Tower", "Town", **PIPE)


def explain(network, junction="Town", **options):
    return studies.head_account(network, inpnet.simulate(network), junction, **options)


def found(account, kind):
    rows = account.findings[account.findings["kind"] == kind]
    return dict(zip(rows["element"], rows["message"], strict=True))


def test_the_account_matches_a_hand_calculation():
    account = studies.head_account(network := town(), inpnet.solve(network), "Town")
    expected = {"source": 50, "pumps": 0, "pipes": -2 * loss(0.02), "valves": 0, "ground": -10}
    assert account.terms.to_dict() == pytest.approx(expected, rel=1e-3)
    assert account.path == ["Lake", "Mid", "Town"]
    assert account.links["flow"].tolist() == pytest.approx([0.02, 0.02])


@pytest.mark.parametrize("name", ["Net3", "ky10"])
def test_the_account_sums_exactly_on_real_models(name):
    folder = Path(pytest.importorskip("wntr").__file__).parent / "library" / "networks"
    network = inpnet.read(folder / f"{name}.inp")
    results = inpnet.simulate(network, min(network.times.duration, 86400), "none")
    pressure = results.pressure[network.junctions.index].dropna(axis=1)
    for junction in pressure.columns[:: pressure.shape[1] // 20]:
        account = studies.head_account(network, results, junction)
        assert account.terms.sum() == pytest.approx(pressure[junction].min(), abs=1e-10)
        assert account.sources.empty or account.sources.sum() == pytest.approx(1)


def test_the_account_starts_at_the_source_that_gives_the_most():
    network = town()
    network.add_reservoir("Well", head=50)
    network.add_pipe("Short", "Well", "Town", **PIPE)
    account, ratio = explain(network), 2 ** (1 / 1.852)
    expected = {"Well": ratio / (1 + ratio), "Lake": 1 / (1 + ratio)}
    assert account.sources.to_dict() == pytest.approx(expected, rel=1e-4)
    assert account.path == ["Well", "Town"]


def test_an_inflow_has_its_share_but_sets_no_head():
    network = town()
    network.junctions.loc["Mid", "demand"] = -0.015
    account = explain(network)
    assert account.sources.to_dict() == pytest.approx({"Mid": 0.75, "Lake": 0.25})
    assert account.path[0] == "Lake"


def test_a_dead_end_takes_its_head_through_still_water():
    network = town()
    network.add_junction("End", elevation=30)
    network.add_pipe("Stub", "End", "Town", **PIPE)
    account = explain(network, "End")
    assert account.path == ["Lake", "Mid", "Town", "End"]
    assert found(account, "no flow")


def test_a_reducing_valve_and_a_stopped_pump_are_named():
    network = inpnet.read(DEMO)
    account = explain(network, "Wharf")
    assert "hold its outlet at 18.00 m" in found(account, "throttling valve")["Reducer"]
    assert "31.00 m above" in found(account, "available head")["Reducer"]  # 37 + 18 - 24
    assert not found(account, "stopped pump")  # it could not raise the valve's outlet
    account = explain(network, "Hillside", time=account.time)
    assert "Beacon above 4.6 m" in found(account, "stopped pump")["Lift"]


def test_a_tank_that_has_run_dry_is_named():
    network = town()
    add_tank(network, 1)
    network.times.duration = 7200
    account = explain(network)
    assert (account.time, account.path[0]) == (3600, "Lake")
    assert '"Riser"' in found(account, "empty tank")["Tower"]


@pytest.mark.parametrize(("head", "named"), [(80, ["Tie"]), (20, [])])
def test_a_closed_pipe_is_named_only_with_more_head_behind_it(head, named):
    network = town()
    network.add_reservoir("Other", head=head)
    network.add_pipe("Tie", "Town", "Other", status="CLOSED", **PIPE)
    assert list(found(explain(network), "closed link")) == named


def test_a_cut_off_junction_is_told_what_cut_it_off():
    network = town()
    add_tank(network, 1)
    network.pipes.loc["First", "status"] = "CLOSED"
    network.times.duration = 7200
    account = explain(network)
    assert np.isnan(account.pressure)
    assert (account.time, account.path) == (3600, [])
    assert account.findings["element"].tolist() == ["Town", "Tower", "First"]
    low = studies.low_pressure(network, inpnet.simulate(network), 5)
    assert low.loc["Town", ["first", "duration"]].tolist() == [3600, 3600]


def test_low_pressure_tells_when_and_for_how_long():
    network = town()
    network.add_pattern("Day", [1, 2, 1, 3, 1])
    network.junctions.loc["Town", "pattern"] = "Day"
    network.times.duration = 4 * 3600
    low = studies.low_pressure(network, inpnet.simulate(network), 40 - 2 * loss(0.03))
    assert low.loc["Town"].tolist() == [
        pytest.approx(40 - 2 * loss(0.06), abs=0.05),
        *(hours * 3600 for hours in (3, 1, 3, 2)),
        True,
    ]
    assert not low.loc["Mid", "customer"]
    assert studies.low_pressure(network, inpnet.solve(network), 0).empty


def test_bad_arguments_are_refused():
    network = town()
    with pytest.raises(inpnet.InpnetError, match="is a reservoir"):
        explain(network, "Lake")
    with pytest.raises(inpnet.InpnetError, match="not a report time"):
        explain(network, time=5)
    with pytest.raises(inpnet.InpnetError, match='no node "Mid"'):
        studies.head_account(network, inpnet.simulate(network, nodes=["Town"]), "Town")
