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


def add_tank(network, **shape):
    network.add_tank("T", elevation=40, initial_level=3, min_level=1, max_level=5, **shape)
    network.add_pipe("Riser", "B", "T", **PIPE)


def test_a_volume_curve_with_its_columns_swapped(network):
    network.add_curve("V", [(0, 0), (5, 400)], kind="VOLUME")
    add_tank(network, volume_curve="V", diameter=0)
    network.times.duration = 3600
    assert find_suspicions(network) == []
    curve = network.curves["V"]
    curve.x, curve.y = curve.y, curve.x
    assert 'tank "T" has a volume curve whose columns look swapped' in only_suspicion(network)


def test_a_token_tank_matters_only_in_an_extended_run(network):
    add_tank(network, diameter=0.1)
    assert find_suspicions(network) == []
    network.times.duration = 3600
    assert 'tank "T" has room for only 0.0314159 m³' in only_suspicion(network)
    network.pipes.loc["Riser", "diameter"] = 0.02  # a laboratory rig
    assert find_suspicions(network) == []


def test_a_volume_curve_that_holds_almost_nothing(network):
    network.add_curve("V", [(0, 0), (5, 0.5)], kind="VOLUME")
    add_tank(network, volume_curve="V", diameter=20)
    network.times.duration = 3600
    assert "room for only 0.4 m³" in only_suspicion(network)


@pytest.mark.parametrize(("best", "expected"), [(0, "above 0."), (0.8, "above 1 %")])
def test_an_efficiency_curve_of_zeros_or_fractions(network, best, expected):
    network.add_curve("E", [(0, 0), (0.02, 80)], kind="EFFICIENCY")
    network.add_pump("Lift", "Lake", "B", power=1e3, efficiency_curve="E")
    assert find_suspicions(network) == []
    network.curves["E"].y[1] = best
    assert f"an efficiency curve that is nowhere {expected}" in only_suspicion(network)


def test_a_global_efficiency_given_as_a_fraction(network):
    network.add_pump("Lift", "Lake", "B", power=1e3)
    network.options.pump_efficiency = 0.75
    assert "efficiency is 0.75 %" in only_suspicion(network)
