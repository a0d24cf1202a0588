import pytest

from inpnet import Network
from inpnet.model.validation.suspicions import find_suspicions

PIPE = {"length": 100, "diameter": 0.2, "roughness": 120}


@pytest.fixture
def network():
    network = Network()
    network.add_reservoir("Lake", head=50)
    network.add_junction("A", demand=0.01)
    network.add_junction("B", demand=0.01)
    network.add_pipe("P1", "Lake", "A", **PIPE)
    network.add_pipe("P2", "A", "B", **PIPE)
    return network


def only_suspicion(network):
    (suspicion,) = find_suspicions(network)
    return str(suspicion)


def test_an_ordinary_network_raises_none(network):
    assert find_suspicions(network) == []
    assert find_suspicions(Network()) == []


def test_placeholder_diameters_are_one_finding(network):
    network.pipes["diameter"] = 1e-7
    assert 'pipes "P1", "P2" have a diameter of 0.0001 mm, too small' in only_suspicion(network)


def test_millimetres_given_as_metres(network):
    network.pipes.loc["P2", "diameter"] = 300
    assert 'pipe "P2" has a diameter of 300000 mm, too large' in only_suspicion(network)


@pytest.mark.parametrize(
    ("formula", "roughness", "meant"),
    [("H-W", 0.25, "D-W"), ("H-W", 0.012, "C-M"), ("D-W", 0.13, "H-W"), ("C-M", 130, "H-W")],
)
def test_roughness_of_another_formula(network, formula, roughness, meant):
    network.options.headloss = formula
    network.pipes["roughness"] = roughness
    assert f"set HEADLOSS {meant}" in only_suspicion(network)


def test_unused_curves_and_patterns(network):
    network.add_curve("Spare", [(1, 1)], kind="PUMP")
    for name in ("1", "Used", "Idle"):
        network.add_pattern(name, [1])
    network.add_demand("A", 0.001, pattern="Used")
    causes = [suspicion.cause for suspicion in find_suspicions(network)]
    assert causes == ['nothing uses curve "Spare".', 'nothing uses pattern "Idle".']


def test_a_missing_default_pattern(network):
    network.options.default_pattern = "Day"
    assert 'default pattern "Day" does not exist' in only_suspicion(network)


def test_unlinked_nodes_without_demand(network):
    for name in ("Stray", "Isle", "Skerry"):
        network.add_junction(name)
    network.add_junction("Thirsty", demand=0.01)  # a fault, so not also a suspicion
    network.add_pipe("Strait", "Isle", "Skerry", **PIPE)
    network.add_reservoir("Pond", head=3)
    assert [suspicion.cause for suspicion in find_suspicions(network)] == [
        'junctions "Isle", "Skerry" have no path to a reservoir or tank.',
        'junction "Stray" has no link.',
        'reservoir "Pond" has no link.',
    ]


def test_a_demand_above_every_source(network):
    network.junctions.loc["B", "elevation"] = 60
    assert "above the highest source, 50 m" in only_suspicion(network)
    network.add_pump("Lift", "A", "B", power=1000)
    assert find_suspicions(network) == []


def test_valves_in_series(network):
    network.add_junction("C")
    network.add_valve("V1", "A", "C", kind="PRV", diameter=0.1)
    network.add_valve("V2", "C", "B", kind="PRV", diameter=0.1)
    assert 'valve "V2" has another valve directly upstream' in only_suspicion(network)
