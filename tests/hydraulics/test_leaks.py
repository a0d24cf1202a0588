"""Leaks, and the pressure limits of single junctions."""

from math import pi, sqrt

import numpy as np
import pytest

import inpnet
from inpnet.hydraulics.fallback import rebalance
from inpnet.methods import METHODS
from inpnet.simulation.engine import Engine
from inpnet.studies.statistics import Baseline

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
HOUR = 3600


def orifice(area, pressure, coefficient=0.75):
    return coefficient * area * np.sqrt(2 * 9.81 * pressure)


def town():
    network = inpnet.Network()
    network.add_reservoir("Lake", head=50)
    network.add_tank("Tower", elevation=40, initial_level=4, max_level=9, diameter=20)
    for name, elevation in ("A", 10), ("B", 15), ("C", 20):
        network.add_junction(name, elevation=elevation, demand=0.01)
    for start, end in ("Lake", "A"), ("A", "B"), ("B", "C"), ("A", "C"), ("C", "Tower"):
        network.add_pipe(start + end, start, end, length=800, diameter=0.2, roughness=120)
    network.times.duration = 4 * HOUR
    return network


def leaking_town():
    network = town()
    network.add_leak("B", area=5e-4, start_time=1000, end_time=2.5 * HOUR)
    network.options.demand_model, network.options.required_pressure = "PDA", 20.0
    network.junctions.loc["C", ["minimum_pressure", "required_pressure"]] = 5.0, 45.0
    network.junctions.loc["A", ["required_pressure", "pressure_exponent"]] = 60.0, 0.8
    return network


@pytest.mark.parametrize("method", METHODS)
def test_every_method_obeys_the_laws(method):
    network = leaking_town()
    network.add_leak("B", area=1e-4, discharge_coefficient=0.6, start_time=2 * HOUR)
    network.add_leak("Tower", area=2e-4)
    network.add_leak("A", area=0)
    results = inpnet.simulate(network, method=method)
    pressure, close = results.pressure, {"rtol": 1e-4, "atol": 1e-9}
    size = np.array([0, 1, 1, 0, 0]) * 0.75 * 5e-4 + np.array([0, 0, 1, 1, 1]) * 0.6 * 1e-4
    np.testing.assert_allclose(results.leak["B"], orifice(size, pressure["B"], 1), **close)
    np.testing.assert_allclose(results.leak["Tower"], orifice(2e-4, pressure["Tower"]), **close)
    np.testing.assert_allclose(results.demand["A"], 0.01 * (pressure["A"] / 60) ** 0.8, **close)
    np.testing.assert_allclose(results.demand["B"], 0.01, **close)
    share = ((pressure["C"] - 5) / 40) ** 0.5
    np.testing.assert_allclose(results.demand["C"], 0.01 * share, **close)
    assert {1000, 2.5 * HOUR} <= set(results.periods.index)
    assert results.water_balance["imbalance"] == pytest.approx(0, abs=0.01)


def test_the_fallback_finds_the_same_solution():
    network = leaking_town()
    network.add_leak("C", area=3e-4)
    engine = Engine(network)
    engine.set_up()
    assert rebalance(engine.system, engine._scratch)
    expected = inpnet.solve(network)
    assert engine.system.nodes.head[:-1] == pytest.approx(expected.head, abs=1e-4)
    assert engine.system.nodes.leak[:-1] == pytest.approx(expected.leak, abs=1e-6)


def test_a_tank_drains_as_torricelli_says_and_stops_when_empty():
    network = town()
    network.pipes.loc["CTower", "status"] = "CLOSED"
    network.tanks.loc["Tower", ["diameter", "min_level"]] = 4.0, 1.0
    network.add_leak("Tower", area=1e-3)
    network.times.hydraulic_step = 10
    results = inpnet.simulate(network)
    floor = pi * 4
    level = (sqrt(4) - orifice(1e-3, 1) / floor * HOUR / 2) ** 2
    assert results.pressure.loc[HOUR, "Tower"] == pytest.approx(level, abs=0.002)
    assert results.leak.loc[4 * HOUR, "Tower"] == 0
    assert results.water_balance["leakage"] == pytest.approx(3 * floor, abs=0.01)


def test_leaks_take_their_water_out_of_the_quality_balance():
    network = leaking_town()
    network.add_leak("Tower", area=2e-3)
    network.options.quality = "CHEMICAL"
    for table in network.junctions, network.reservoirs, network.tanks:
        table["initial_quality"] = 1.0
    results = inpnet.simulate(network)
    water, mass = results.water_balance, results.mass_balance
    assert mass["outflow"] == pytest.approx(1000 * (water["demand"] + water["leakage"]), rel=1e-5)
    assert mass["final"] - mass["initial"] == pytest.approx(1000 * water["stored"], rel=1e-4)


def test_a_model_without_leaks_has_no_such_result():
    assert inpnet.simulate(town()).leak is None
    assert list(inpnet.solve(town()).nodes) == ["head", "pressure", "demand"]


def test_wntr_simulator_agrees():
    wntr = pytest.importorskip("wntr")
    network = leaking_town()
    network.junctions["pressure_exponent"] = np.nan
    network.add_leak("B", area=5e-4, start_time=3.5 * HOUR)
    ours, model = inpnet.simulate(network), inpnet.to_wntr(network)
    theirs = wntr.sim.WNTRSimulator(model).run_sim().node
    for name, table, margin in (
        ("head", ours.head, 0.005),
        ("demand", ours.demand, 1e-5),
        ("leak_demand", ours.leak, 1e-6),
    ):
        np.testing.assert_allclose(theirs[name][table.columns].astype(float), table, atol=margin)
    del model.options.user.inpnet
    assert inpnet.from_wntr(model).leaks.equals(network.leaks)


def test_wntrs_json_brings_leaks_and_limits(tmp_path):
    wntr = pytest.importorskip("wntr")
    model = inpnet.to_wntr(town())
    del model.options.user.inpnet
    model.get_node("A").add_leak(model, 1e-3, 0.6, 2 * HOUR, 30 * HOUR)
    model.get_node("B").add_leak(model, 1e-3)
    model.get_node("C").required_pressure = 30
    wntr.network.write_json(model, str(tmp_path / "theirs.json"))
    with pytest.warns(inpnet.InpnetWarning, match='leaks at "B" are left out: no control starts'):
        network = inpnet.read(tmp_path / "theirs.json")
    assert network.leaks.to_numpy().tolist() == [["A", 1e-3, 0.6, 2 * HOUR, 30 * HOUR]]
    assert network.junctions.loc["C", "required_pressure"] == 30
    inpnet.write(network, tmp_path / "ours.json")
    assert wntr.network.read_json(str(tmp_path / "ours.json")).get_node("A").leak_area == 1e-3


@pytest.mark.parametrize(
    ("node", "more", "message"),
    [
        ("Lake", {}, "is at a reservoir"),
        ("Nowhere", {}, "Nowhere"),
        ("A", {"start_time": HOUR, "end_time": 60}, "not after its start"),
        ("A", {"discharge_coefficient": 75}, "discharge coefficient"),
    ],
)
def test_a_faulty_leak_is_refused(node, more, message):
    network = town()
    network.add_leak(node, area=1e-4, **more)
    with pytest.raises(inpnet.ModelError, match=message):
        inpnet.solve(network)


def test_a_junctions_limits_must_be_in_order():
    network = leaking_town()
    network.junctions.loc["B", "minimum_pressure"] = 25.0
    with pytest.raises(inpnet.ModelError, match='"B" has a required pressure of 20 m'):
        inpnet.solve(network)


def test_a_table_without_the_limits_can_be_assigned():
    network = town()
    network.junctions = network.junctions.drop(columns=["minimum_pressure", "required_pressure"])
    assert inpnet.solve(network).head == pytest.approx(inpnet.solve(town()).head)


def test_reduce_keeps_leaks_and_limits():
    network = town()
    for name in "DEF":
        network.add_junction(name, demand=0.001)
        network.add_pipe(name, "A", name, length=50, diameter=0.1, roughness=120)
    network.add_leak("D", area=1e-4)
    network.junctions.loc["E", "required_pressure"] = 30.0
    reduced = inpnet.equivalents.reduce(network, approximate=True).network
    assert set(reduced.junctions.index) & set("DEF") == set("DE")


def test_compare_says_what_a_reference_would_not_see():
    pytest.importorskip("wntr")
    with pytest.raises(inpnet.InpnetError, match='not see the leaks at "B" and the pressure'):
        inpnet.compare(leaking_town())


def test_a_burst_is_a_leak_on_a_split_pipe():
    network = town()
    with pytest.raises(inpnet.InpnetError, match="must be a number"):
        network.add_burst("AB", area=1e-3, start_time="noon")
    assert len(network.pipes) == len(town().pipes)
    burst = network.add_burst("AB", area=1e-3, at=0.2, end_time=HOUR)
    results = inpnet.simulate(network)
    expected = orifice(1e-3, results.head.loc[0, burst] - 11)
    assert results.leak[burst].tolist() == pytest.approx([expected, 0, 0, 0, 0], rel=1e-4)


def test_edits_carry_leaks_along():
    network = leaking_town()
    network.rename(nodes={"B": "Z"})
    assert network.leaks["node"].tolist() == ["Z"]
    network.remove(nodes=["Z"])
    assert network.leaks.empty


def test_threads_and_studies_see_leaks():
    network = leaking_town()
    network.pipes, network.tanks = network.pipes.drop("CTower"), network.tanks.drop("Tower")
    alone = inpnet.simulate(network).leak
    np.testing.assert_allclose(inpnet.simulate(network, workers=2).leak, alone, atol=1e-6)
    baseline = Baseline.of(network, None, ["leak"], None, None)
    for _ in range(2):  # a run leaves nothing behind for the next
        np.testing.assert_allclose(baseline.series(baseline.fresh_engine()), alone, atol=1e-6)
