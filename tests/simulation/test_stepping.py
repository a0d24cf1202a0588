"""Holding links, and the setters for tanks, reservoirs, patterns and emitters."""

import pickle
from math import pi
from pathlib import Path

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import inpnet
from tests.builders import fixture

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
HOUR = 3600


@pytest.fixture
def town():
    return inpnet.read(Path(inpnet.__file__).parent / "cli/demo.inp")


def step_to(simulation, time):
    while simulation.time < time:
        simulation.step()
    return simulation


def assert_same_run(results, network):
    fresh = inpnet.simulate(network)
    np.testing.assert_allclose(results.head, fresh.head, atol=2e-3)
    np.testing.assert_allclose(results.pressure, fresh.pressure, atol=2e-3)
    np.testing.assert_allclose(results.flow, fresh.flow, atol=1e-5)
    np.testing.assert_allclose(results.water_balance, fresh.water_balance, atol=0.1)


@pytest.mark.parametrize(
    ("setter", "table", "element", "column", "value"),
    [
        ("set_reservoir_heads", "reservoirs", "Works", "head", 50.0),
        ("set_emitters", "junctions", "Mill", "emitter", 4e-4),
    ],
)
def test_a_setter_is_like_an_edit_and_outlasts_a_reset(town, setter, table, element, column, value):
    simulation = inpnet.Simulation(town)
    earlier = simulation.step()
    pressure = earlier.pressure.copy()
    getattr(simulation, setter)({element: value})
    simulation.step()
    simulation = pickle.loads(pickle.dumps(simulation))
    simulation.reset()
    getattr(town, table).loc[element, column] = value
    assert_same_run(simulation.run(), town)
    assert earlier.pressure.tolist() == pressure.tolist()


@pytest.mark.parametrize("level", [0.5, 1.2, 5.0])
def test_a_tank_level_is_like_an_initial_level(town, level):
    simulation = inpnet.Simulation(town)
    simulation.set_tank_levels({"Beacon": level})
    town.tanks.loc["Beacon", "initial_level"] = level
    assert_same_run(simulation.run(), town)


def test_a_pattern_may_change_its_length(town):
    simulation = inpnet.Simulation(town)
    simulation.set_patterns({"Homes": [0.5, 1.5, 1.0]})
    town.patterns["Homes"].multipliers = [0.5, 1.5, 1.0]
    assert_same_run(simulation.run(), town)


@pytest.mark.parametrize("method", ["newton", "hardy-cross"])
@pytest.mark.parametrize("name", ["emitters-and-leaks", "pressure-driven", "hazen-williams"])
def test_emitters_come_and_go_among_other_outlets(name, method):
    network, random = fixture(name), np.random.default_rng(1)
    simulation, count = inpnet.Simulation(network, method=method), len(network.junctions)
    for share in 0.5, 1, 1, 0, 0.3:
        coefficients = random.uniform(1e-4, 1e-3, count) * (random.random(count) < share)
        simulation.set_emitters(coefficients)
        network.junctions["emitter"] = coefficients
        assert simulation.solve().flow == approx(inpnet.solve(network).flow, abs=5e-6)


def test_a_new_emitter_leaves_a_timed_leak_as_it_was(town):
    town.add_leak("Mill", area=1e-4, start_time=2 * HOUR, end_time=5 * HOUR)
    simulation = inpnet.Simulation(town)
    simulation.set_emitters({"Dairy": 5e-4})
    town.junctions.loc["Dairy", "emitter"] = 5e-4
    assert_same_run(simulation.run(), town)


def test_an_emitter_opened_in_a_run_keeps_the_balances(town):
    simulation = step_to(inpnet.Simulation(town, quality="trace:Works"), 6 * HOUR)
    simulation.set_emitters({"Dairy": 5e-4})
    results = simulation.run()
    extra = results.demand["Dairy"] - inpnet.simulate(town).demand["Dairy"][6:]
    np.testing.assert_allclose(extra, 5e-4 * results.pressure["Dairy"] ** 0.5, rtol=1e-4)
    assert results.water_balance["emitters"] > 100
    assert results.water_balance["imbalance"] == approx(0, abs=0.1)
    assert abs(results.mass_balance["imbalance"]) < 1e-9 * results.mass_balance["inflow"]


@pytest.mark.parametrize("levels", [[4.5], [1.0], [0.0, 3.0]])
@pytest.mark.parametrize("mixing", ["MIXED", "2COMP", "FIFO", "LIFO"])
def test_a_level_set_in_a_run_brings_water_like_the_tanks(town, mixing, levels):
    town.options.quality = "CHEMICAL"
    town.tanks.loc["Beacon", ["mixing", "mixing_fraction", "min_level"]] = mixing, 0.4, 0.0
    for table in town.junctions, town.reservoirs, town.tanks:
        table["initial_quality"] = 2.0
    simulation = step_to(inpnet.Simulation(town), 3 * HOUR)
    for level in levels:
        simulation.set_tank_levels([level])
    results = simulation.run()
    assert results.pressure["Beacon"].iloc[0] == approx(levels[-1])
    np.testing.assert_allclose(results.quality, 2.0)
    in_pipes = (pi / 4 * town.pipes["diameter"] ** 2 * town.pipes["length"]).sum()
    in_tank = pi / 4 * 14**2 * results.pressure["Beacon"].iloc[-1]
    assert results.mass_balance["final"] == approx(2000 * (in_pipes + in_tank), rel=1e-4)
    assert results.mass_balance["imbalance"] == approx(0, abs=1e-2)
    assert results.water_balance["imbalance"] == approx(0, abs=0.1)


@pytest.mark.parametrize("name", ["controls", "rules"])
def test_holding_every_link_is_like_having_no_logic(name):
    network = fixture(name)
    simulation = inpnet.Simulation(network)
    for link in simulation.link_ids:
        simulation.hold(link)
    held = simulation.run()
    simulation.reset()
    assert_same_run(simulation.run(), network)
    network.controls.clear()
    network.rules.clear()
    network.pumps["pattern"] = ""
    np.testing.assert_allclose(held.head, inpnet.simulate(network).head, atol=0.02)


def test_a_hold_overrules_a_speed_pattern_until_released(town):
    town.controls.clear()
    town.add_pattern("Speed", [1.0, 0.95])
    town.pumps.loc["Lift", "pattern"] = "Speed"
    simulation = inpnet.Simulation(town)
    simulation.hold("Lift", "CLOSED")
    assert step_to(simulation, HOUR).solve().links.loc["Lift", "flow"] == 0
    simulation.release("Lift")
    assert simulation.run().events.query("link == 'Lift'")["setting"].iloc[0] == 0.95


@pytest.mark.parametrize(("hours", "pressure"), [((2, 4), 18), ((2, 7), 25), ((6, 8), 25)])
def test_a_released_link_takes_the_order_that_it_missed(town, hours, pressure):
    simulation = step_to(inpnet.Simulation(town), hours[0] * HOUR)
    simulation.hold("Reducer", 30)
    assert step_to(simulation, hours[1] * HOUR).solve().nodes.loc["Ford", "pressure"] == approx(30)
    simulation.release("Reducer")
    assert simulation.solve().nodes.loc["Ford", "pressure"] == approx(pressure)


def test_a_check_valve_is_one_again_after_a_hold(town):
    town.pipes.loc["High1", "status"] = "CV"
    simulation = inpnet.Simulation(town)
    simulation.hold("High1", "CLOSED")
    assert simulation.solve().links.loc["High1", "flow"] == 0
    simulation.release("High1")
    assert_same_run(simulation.run(), town)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("set_tank_levels", [{"Beacon": 5.1}], "from 0.5 to 5 m"),
        ("set_tank_levels", [{"Works": 1}], 'no tank "Works"'),
        ("set_reservoir_heads", [{"Works": np.nan}], "must be a number"),
        ("set_emitters", [{"Dairy": 1e-3, "Mill": -1}], "0 or more"),
        ("set_patterns", [{"Shops": [2], "Homes": []}], "one or more"),
        ("set_patterns", [{"Home": [1]}], 'Did you mean "Homes"'),
        ("set_patterns", [[1]], "Expected a dict"),
        ("hold", ["Lift", -1], "from 0 up"),
        ("release", ["Lyft"], 'Did you mean "Lift"'),
    ],
)
def test_a_refused_change_alters_nothing(town, method, arguments, message):
    simulation = inpnet.Simulation(town)
    with pytest.raises(inpnet.InpnetError, match=message):
        getattr(simulation, method)(*arguments)
    assert_same_run(simulation.run(), town)
