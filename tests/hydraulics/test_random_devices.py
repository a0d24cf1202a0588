import pytest
from hypothesis import given, settings

import inpnet
from tests.device_physics import assert_lawful
from tests.device_strategies import operated_networks
from tests.references import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@settings(max_examples=2 * settings().max_examples)
@given(operated_networks())
def test_every_period_obeys_every_law(network):
    assert_lawful(network, inpnet.Simulation(network))


@given(operated_networks(max_junctions=3, max_loops=1, max_hours=12))
def test_small_networks_obey_every_law_for_longer(network):
    assert_lawful(network, inpnet.Simulation(network))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("devices/*.inp")), ids=lambda path: path.stem)
def test_networks_in_which_a_link_is_easily_shut_for_no_reason(path):
    network = inpnet.read(path)
    assert_lawful(network, inpnet.Simulation(network))


def zone(kind="PRV", setting=30, status="ACTIVE", diameter=10, demand=0.01, control=""):
    """Return a tank that feeds a town through a valve."""
    network = inpnet.Network()
    network.times.duration = 7200
    network.add_tank("Tower", elevation=60, initial_level=3, max_level=6, diameter=diameter)
    network.add_junction("Inlet")
    network.add_junction("Town", demand=demand, emitter=0.001)
    network.add_pipe("Main", "Tower", "Inlet", length=100, diameter=0.3, roughness=130)
    size = {"kind": kind, "setting": setting, "status": status, "diameter": 0.2}
    network.add_valve("Valve", "Inlet", "Town", **size)
    if control:
        network.add_control(control)
    return network


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"setting": 29.9}, "to spare"),
        ({"setting": 30.1}, "lacks"),
        ({"status": "OPEN"}, "lacks"),
        ({"kind": "FCV", "setting": 0.012}, "to spare"),
        ({"diameter": 10.1}, "water balance"),
        ({"demand": 0.0101}, "outflow"),
        ({"control": "LINK Valve 20 AT TIME 1"}, "Valve at 3600 s"),
    ],
)
def test_the_audit_notices_the_answer_to_another_model(change, complaint):
    assert_lawful(zone(**change), inpnet.Simulation(zone(**change)))
    with pytest.raises(AssertionError, match=complaint):
        assert_lawful(zone(), inpnet.Simulation(zone(**change)))
