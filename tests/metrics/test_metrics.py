from pathlib import Path

import numpy as np
import pytest
import wntr
from pytest import approx  # noqa: PT013

import inpnet
from inpnet import metrics
from tests.builders import main_loss, one_pipe

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
NET3 = Path(wntr.__file__).parent / "library/networks/Net3.inp"
TIMES = [0, 12 * 3600]


@pytest.fixture
def net3():
    network = inpnet.read(NET3)
    network.times.duration, network.options.quality = 24 * 3600, "NONE"
    return network


@pytest.mark.parametrize(
    ("index", "options", "expected"),
    [
        (metrics.todini_index, {"tanks": False}, [0.2150, 0.5922]),
        (metrics.todini_index, {}, [0.2427, 0.5390]),
        (metrics.modified_resilience_index, {}, [0.8558, 1.0303]),
        (metrics.network_resilience_index, {"tanks": False}, [0.2076, 0.5767]),
    ],
)
def test_the_indices_of_net3_are_those_of_epanets_results(net3, index, options, expected):
    found = index(net3, inpnet.simulate(net3), required_pressure=20, **options)
    assert found[TIMES].tolist() == approx(expected, abs=1e-4)


def test_the_service_in_net3(net3):
    assert metrics.population(net3).sum() == 78_832
    affected = metrics.population_affected(net3, inpnet.simulate(net3), min_pressure=30)
    assert affected[TIMES].tolist() == [2242, 340]
    net3.options.demand_model, net3.options.required_pressure = "PDA", 40
    availability = metrics.service_availability(net3, inpnet.simulate(net3))
    assert availability[TIMES].tolist() == approx([0.9821, 0.9965], abs=1e-4)


def test_wntr_makes_the_same_of_the_same_results(net3):
    model, run = wntr.network.WaterNetworkModel(str(NET3)), inpnet.simulate(net3)
    todini = wntr.metrics.todini_index(run.head, run.pressure, run.demand, run.flow, model, 20)
    ours = metrics.todini_index(net3, run, required_pressure=20, tanks=False)
    np.testing.assert_allclose(ours, todini)
    at = net3.junctions.index
    modified = wntr.metrics.modified_resilience_index(
        run.pressure[at], net3.junctions["elevation"], 20, run.demand[at], per_junction=False
    )
    ours = metrics.modified_resilience_index(net3, run, required_pressure=20)
    np.testing.assert_allclose(ours, modified)
    assert metrics.population(net3).to_dict() == wntr.metrics.population(model).to_dict()


def test_the_datum_moves_only_the_published_modified_index(net3):
    def indices():
        run = inpnet.simulate(net3, duration=0)
        return [
            metrics.modified_resilience_index(net3, run, required_pressure=20)[0],
            metrics.modified_resilience_index(net3, run, required_pressure=20, from_ground=True)[0],
            metrics.todini_index(net3, run, required_pressure=20)[0],
        ]

    before = indices()
    net3.junctions["elevation"] += 100
    net3.tanks["elevation"] += 100
    net3.reservoirs["head"] += 100
    assert indices() == approx([0.162, *before[1:]], abs=5e-4)


def test_a_served_network_is_fully_available_whatever_its_pattern_start(net3):
    net3.times.pattern_start = 3 * 3600
    for by in "time", "junction":
        np.testing.assert_allclose(
            metrics.service_availability(net3, inpnet.simulate(net3), by=by), 1
        )


@pytest.mark.parametrize("model", ["DDA", "PDA"])
def test_an_emitter_is_no_customer(model):
    network = one_pipe()
    network.options.demand_model, network.options.required_pressure = model, 60
    network.junctions["emitter"] = 0.002
    run = inpnet.simulate(network)
    flow, pressure = run.flow["Main"][0], run.pressure["Town"][0]
    drawn = flow - 0.002 * pressure**0.5
    assert metrics.service_availability(network, run)[0] == approx(drawn / 0.02, abs=1e-4)
    expected = drawn * (20 - main_loss(flow)) / (flow * 50 - drawn * 30)
    assert metrics.todini_index(network, run, required_pressure=20)[0] == approx(expected, abs=1e-4)


def test_people_who_are_cut_off_are_affected():
    network = one_pipe()
    network.add_junction("Farm", demand=0.005)
    network.add_pipe("Spur", "Town", "Farm", length=9, diameter=0.1, roughness=99, status="CLOSED")
    run, people = inpnet.simulate(network, quality="trace:Lake"), {"Farm": 7, "Town": 100}
    assert metrics.population_affected(network, run, min_pressure=1, people=people)[0] == 7
    assert metrics.population_affected(network, run, min_quality=50, people=people)[0] == 107
    assert metrics.population_affected(network, run, max_quality=50, people=people)[0] == 7
    assert metrics.service_availability(network, run)[0] == approx(0.8)
    assert np.isfinite(metrics.todini_index(network, run, required_pressure=20)[0])


def test_a_population_covers_a_long_pattern_and_no_inflow():
    network = one_pipe()
    network.add_pattern("Days", [1] * 24 + [3] * 24)
    network.junctions["pattern"] = "Days"
    network.add_junction("Well", demand=-0.01)
    network.add_pipe("Spur", "Town", "Well", length=9, diameter=0.1, roughness=99)
    assert metrics.population(network, per_person=1e-4).to_dict() == {"Town": 400, "Well": 0}


def test_results_that_lack_something_are_refused(net3):
    for results, message in (
        (inpnet.solve(net3), "Expected what simulate returns"),
        (inpnet.simulate(net3, nodes=["10"]), "have no demand for"),
        (inpnet.simulate(net3, keep=["head"]), 'did not keep "demand"'),
    ):
        with pytest.raises(inpnet.InpnetError, match=message):
            metrics.todini_index(net3, results, required_pressure=20)
    with pytest.raises(inpnet.InpnetError, match="no water quality"):
        metrics.population_affected(net3, inpnet.simulate(net3), max_quality=1)
