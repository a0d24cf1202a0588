import pytest

import inpnet
from inpnet.formats.fallbacks import find_renames, tcv_setting
from tests.formats.support import epanet_heads, heads_in_22


def throttled(percent_open, points=()):
    network = inpnet.Network()
    network.add_reservoir("High", head=50)
    network.add_reservoir("Low", head=10)
    network.add_junction("A")
    network.add_junction("B")
    network.add_pipe("In", "High", "A", length=500, diameter=0.2, roughness=120)
    network.add_pipe("Out", "B", "Low", length=500, diameter=0.2, roughness=120)
    network.add_valve("V", "A", "B", kind="PCV", diameter=0.2, setting=percent_open, minor_loss=2)
    if points:
        network.add_curve("Opening", points, kind="VALVE")
        network.valves.loc["V", "curve"] = "Opening"
    return network


def test_half_the_capacity_is_four_times_the_loss():
    assert tcv_setting(throttled(50), "V", 50) == pytest.approx(8)


def test_a_shut_valve_loses_more_than_one_barely_open():
    assert tcv_setting(throttled(0), "V", 0) > tcv_setting(throttled(0), "V", 1e-9)


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize("points", [(), [(20, 5), (90, 70)], [(20, 5), (100, 60)]])
@pytest.mark.parametrize("percent_open", [0, 10, 80, 100])
def test_epanet_22_solves_the_tcv_as_23_solves_the_pcv(tmp_path, monkeypatch, percent_open, points):
    monkeypatch.chdir(tmp_path)
    network = throttled(percent_open, points)
    inpnet.write(network, "new.inp")
    inpnet.write(network, "old.inp", version="2.2", drop=True)
    assert heads_in_22("old.inp") == pytest.approx(epanet_heads("new.inp", tmp_path), abs=0.001)


def test_a_new_id_is_not_one_that_is_taken():
    network = inpnet.Network()
    network.add_junction("High St")
    network.add_junction("High_St")
    assert find_renames(network, "utf-8")["nodes"] == {"High St": "High_St~1"}
