"""Devices that pass nothing, or are at a limit. Each expected value follows by hand."""

import numpy as np
import pytest

import inpnet
from inpnet.hydraulics.conditions import meets_conditions
from inpnet.hydraulics.system import ACTIVE, CLOSED, HEAD_EXCEEDED, OPEN
from inpnet.hydraulics.timestep import CONNECT, POLISH, run_stages
from inpnet.methods import METHODS
from inpnet.simulation.engine import Engine

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
MAIN = {"length": 500, "diameter": 0.2, "roughness": 120}


def town(head=60, demand=0.01):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=head)
    network.add_junction("Above")
    network.add_junction("Town", elevation=10, demand=demand)
    network.add_pipe("Trunk", "Lake", "Above", **MAIN)
    return network


def pump(network, name, start, end, points):
    network.add_curve(name, points, kind="PUMP")
    network.add_pump(name, start, end, curve=name)


@pytest.mark.parametrize("method", METHODS)
def test_a_stronger_pump_does_not_drive_a_flat_one_backwards(method):
    """At 25 L/s the new pump lifts 50.95 m, which is above the worn one's shut-off head."""
    network = town(head=3, demand=0.025)
    for name, more in ("New", 1), ("Worn", 0):
        pump(
            network, name, "Above", "Town", [(0, 50 + more), (0.03, 49.8 + more), (0.05, 38 + more)]
        )
    links = inpnet.solve(network, method).links
    assert links["flow"][["New", "Worn"]].tolist() == pytest.approx([0.025, 0], abs=1e-7)
    assert links["status"]["Worn"] == "CLOSED"


@pytest.mark.parametrize("method", METHODS)
def test_a_zone_below_an_fcv_at_zero_stands_at_its_lowest_customer(method):
    network = town()
    network.options.demand_model, network.options.required_pressure = "PDA", 15
    for name in "Below", "Chamber", "Reduced":
        network.add_junction(name)
    network.add_valve("Ration", "Above", "Below", kind="FCV", diameter=0.2, setting=0)
    network.add_pipe("Feeder", "Below", "Chamber", **MAIN)
    network.add_valve("Reducer", "Chamber", "Reduced", kind="PRV", diameter=0.2, setting=35)
    network.add_pipe("Street", "Reduced", "Town", **MAIN)
    assert inpnet.solve(network, method).nodes["pressure"]["Town"] == pytest.approx(0, abs=1e-3)


def test_a_prv_whose_inlet_is_a_dead_stub_is_closed():
    network = town()
    network.add_junction("Stub")
    network.add_pipe("Street", "Above", "Town", **MAIN)
    network.add_pipe("Shut", "Lake", "Stub", **MAIN, status="CLOSED")
    network.add_valve("Reducer", "Stub", "Town", kind="PRV", diameter=0.15, setting=30)
    solution = inpnet.solve(network)
    assert solution.links["status"]["Reducer"] == "CLOSED"
    assert solution.warnings["kind"].tolist() == ["isolated"]


def test_pumps_in_series_start_together_though_neither_could_alone():
    network = town(head=0, demand=0)
    network.add_junction("Between")
    network.add_reservoir("Tower", head=150)
    pump(network, "First", "Above", "Between", [(0.02, 30)])
    pump(network, "Second", "Between", "Town", [(0.02, 60)])
    network.add_pipe("Rising", "Town", "Tower", **MAIN, status="CV")
    network.add_pattern("Level", [1, 2 / 3])
    network.reservoirs.loc["Tower", "pattern"] = "Level"
    flow = inpnet.simulate(network, 3600).flow["Rising"]
    assert flow[0] == 0
    assert 0.01 < flow[3600] < 0.02


def test_a_pump_stops_supplying_when_its_suction_tank_runs_dry():
    network = inpnet.Network()
    network.options.demand_model, network.options.required_pressure = "PDA", 15
    network.add_tank("Cistern", elevation=0, initial_level=1, max_level=4, diameter=6)
    network.add_junction("Inlet")
    network.add_junction("Town", elevation=10, demand=0.008)
    network.add_pipe("Suction", "Cistern", "Inlet", length=5, diameter=0.3, roughness=120)
    pump(network, "Lift", "Inlet", "Town", [(0.03, 40)])
    results = inpnet.simulate(network, 3 * 3600)
    assert results.demand["Town"].tolist() == pytest.approx([0.008, 0, 0, 0])
    assert results.water_balance["demand"] == pytest.approx(9 * np.pi, abs=0.008)


def test_a_constant_power_pump_with_a_dry_suction_stops():
    network = town()
    network.options.demand_model, network.options.required_pressure = "PDA", 15
    network.add_pump("Lift", "Town", "Above", power=2000)
    solution = inpnet.solve(network)
    assert solution.links["status"]["Lift"] == "CLOSED"
    assert np.isnan(solution.nodes["head"]["Town"])
    assert solution.warnings["kind"].tolist() == ["cut off", "pump has no supply"]


@pytest.mark.parametrize("duration", [0, 3600])
def test_the_state_at_time_0_does_not_depend_on_a_tanks_volume(duration):
    heads = []
    for diameter in 20, 0.001:
        network = town(head=30)
        network.add_pipe("Street", "Above", "Town", **MAIN)
        network.add_tank("Tower", elevation=50, initial_level=2, max_level=4, diameter=diameter)
        network.add_pipe("Riser", "Tower", "Town", **MAIN)
        results = inpnet.simulate(network, duration)
        heads.append(results.head.loc[0, "Town"])
    assert heads[0] == heads[1]
    assert results.events["time"].tolist() == ([1] if duration else [])


def test_an_idle_pipe_carries_exactly_nothing():
    network = town()
    network.add_pipe("Street", "Above", "Town", **MAIN)
    network.add_junction("Suction")
    network.add_reservoir("High", head=80)
    network.add_pipe("In", "Town", "Suction", **MAIN)
    pump(network, "Lift", "Suction", "High", [(0.03, 40)])
    network.add_pattern("1", [1, 1.3, 0.7, 1.1])
    network.add_control("LINK Lift CLOSED AT TIME 1")
    assert (inpnet.simulate(network, 24 * 3600).flow["In"].iloc[2:] == 0).all()


def test_an_inflow_with_no_way_out_is_named():
    network = town(demand=-0.02)
    network.options.demand_model, network.options.required_pressure = "PDA", 15
    network.add_junction("Farm", demand=0.005)
    network.add_pipe("Check", "Above", "Town", **MAIN, status="CV")
    network.add_pipe("Lane", "Town", "Farm", **MAIN)
    with pytest.raises(inpnet.ConvergenceError, match=r'no solution at 0:00.*junction "Town"'):
        inpnet.solve(network)


@pytest.mark.parametrize(
    ("kind", "setting", "wrong_state"),
    [
        ("PRV", 25, OPEN),
        ("PRV", 25, CLOSED),
        ("PSV", 55, OPEN),
        ("PSV", 55, CLOSED),
        ("FCV", 0.005, OPEN),
        ("FCV", 0.5, ACTIVE),
        ("pump", None, HEAD_EXCEEDED),
    ],
)
def test_a_balanced_solution_in_a_wrong_state_is_not_converged(kind, setting, wrong_state):
    network = town()
    network.add_reservoir("Sea", head=20)
    network.add_pipe("Outfall", "Town", "Sea", **MAIN)
    if kind == "pump":
        pump(network, "Device", "Above", "Town", [(0.03, 40)])
    else:
        network.add_valve("Device", "Above", "Town", kind=kind, diameter=0.2, setting=setting)
    engine = Engine(network)
    engine.solve()
    system = engine.system
    assert meets_conditions(system)
    system.branches.state[2] = wrong_state
    if kind == "FCV":
        system.branches.flow[2] = setting
    assert not run_stages(system, engine._scratch, CONNECT | POLISH, 1)
    assert max(system.outcome.head_breach, 100 * system.outcome.flow_breach) > 0.1
