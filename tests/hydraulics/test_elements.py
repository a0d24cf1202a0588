"""Each kind of element on its own, against a hand calculation."""

from math import pi, sqrt

import pytest
from pytest import approx  # noqa: PT013

import inpnet
from tests.builders import main_loss, one_pipe, pumped, valved

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def flow_for(loss):
    """Invert the Hazen-Williams law of the builders' pipe."""
    return (abs(loss) / main_loss(1.0)) ** (1 / 1.852) * (1 if loss > 0 else -1)


@pytest.mark.parametrize(
    ("kind", "setting", "upstream", "status", "loss_per_pipe"),
    [
        ("PRV", 30, 100, "ACTIVE", 10),
        ("PRV", 70, 100, "OPEN", 40),
        ("PRV", 15, 100, "CLOSED", 0),
        ("PRV", 30, 10, "CLOSED", 0),
        ("PSV", 85, 100, "ACTIVE", 15),
        ("PSV", 50, 100, "OPEN", 40),
        ("PSV", 110, 100, "CLOSED", 0),
        ("PSV", 5, 10, "CLOSED", 0),
        ("PBV", 30, 100, "ACTIVE", 25),
        ("PBV", 30, 10, "ACTIVE", -20),
        ("FCV", 0.03, 100, "ACTIVE", main_loss(0.03)),
        ("FCV", 0.5, 100, "OPEN", 40),
        ("FCV", 0.03, 10, "OPEN", -5),
    ],
)
def test_valve_state(kind, setting, upstream, status, loss_per_pipe):
    valve = inpnet.solve(valved(kind, setting, upstream=upstream)).links.loc["V"]
    assert valve.status == status
    assert valve.flow == approx(flow_for(loss_per_pipe), abs=1e-6)


@pytest.mark.parametrize("kind", ["PRV", "PSV", "PBV", "FCV", "TCV", "PCV"])
@pytest.mark.parametrize(("status", "loss_per_pipe"), [("OPEN", -5), ("CLOSED", 0)])
def test_fixed_valve_ignores_its_setting(kind, status, loss_per_pipe):
    valve = inpnet.solve(valved(kind, 30, upstream=10, status=status)).links.loc["V"]
    assert (valve.status, valve.flow) == (status, approx(flow_for(loss_per_pipe), abs=1e-6))


@pytest.mark.parametrize(("kind", "setting", "coefficient"), [("TCV", 40, 40), ("PCV", 25, 32)])
def test_throttle_loses_velocity_heads(kind, setting, coefficient):
    valve = inpnet.solve(valved(kind, setting, minor_loss=2)).links.loc["V"]
    assert valve.headloss == approx(coefficient * valve.velocity**2 / (2 * 9.81), rel=1e-3)


@pytest.mark.parametrize(
    ("lift", "pump", "flow"),
    [
        (30, {"curve": "Duty"}, 0.05),
        (6, {"curve": "Duty", "speed": 0.5}, sqrt((10 - 6) / 4000)),
        (41, {"curve": "Duty"}, 0),
        (10, {"curve": "Duty", "speed": 0}, 0),
        (20.403, {"power": 1e4}, 0.05),
        (20.403, {"power": 1e4, "speed": 0.5}, 0.05 / 8),
    ],
)
def test_pump_duty_point(lift, pump, flow):
    assert inpnet.solve(pumped(lift, **pump)).links.flow["Lift"] == approx(flow, abs=2e-6)


@pytest.mark.parametrize(("elevation", "share"), [(10, 1), (36, 0.75), (44, 0.25), (47, 0)])
def test_pressure_driven_demand(elevation, share):
    network = one_pipe(elevation=elevation)
    network.pipes.loc["Main", ["length", "diameter"]] = 0.01, 2.0
    options = network.options
    options.demand_model, options.minimum_pressure, options.required_pressure = "PDA", 5, 21
    assert inpnet.solve(network).nodes.demand["Town"] == approx(0.02 * share, abs=1e-6)


@pytest.mark.parametrize(
    ("elevation", "backflow", "sign"), [(10, True, 1), (60, True, -1), (60, False, 0)]
)
def test_emitter(elevation, backflow, sign):
    network = one_pipe(demand=0, elevation=elevation)
    network.junctions.loc["Town", "emitter"] = 0.003
    network.options.emitter_backflow = backflow
    town = inpnet.solve(network).nodes.loc["Town"]
    assert town.demand == approx(sign * 0.003 * sqrt(abs(town.pressure)), abs=1e-7)
    assert town["head"] == approx(50 - main_loss(town.demand), abs=1e-5)


def filling_tank(**tank):
    """An inflow of 36 m³ an hour into a tank of 100 m² that has room for 90 m³."""
    network = inpnet.Network()
    network.add_junction("Spring", demand=-0.01)
    network.add_tank(
        "T", elevation=0, initial_level=1, max_level=1.9, diameter=sqrt(400 / pi), **tank
    )
    network.add_pipe("Inlet", "Spring", "T", length=10, diameter=0.2, roughness=120)
    network.times.duration = 4 * 3600
    return network


def test_tank_rises_then_spills():
    results = inpnet.simulate(filling_tank(overflow=True))
    assert list(results.pressure["T"]) == approx([1, 1.36, 1.72, 1.9, 1.9])
    assert 9000 in results.periods.index
    assert list(results.water_balance[["stored", "spilled"]]) == approx([90, 54])


def test_tank_follows_its_volume_curve():
    network = filling_tank(volume_curve="Funnel")
    network.add_curve("Funnel", [(0, 0), (1.2, 120), (2, 520)], kind="VOLUME")
    levels = inpnet.simulate(network, 7200).pressure["T"]
    assert list(levels) == approx([1, 1.2 + 16 / 500, 1.2 + 52 / 500])


def test_short_wide_pipes_with_no_flow_converge():
    network = one_pipe(demand=0)
    for name in "AB":
        network.add_pipe(name, "Lake", "Town", length=0.1, diameter=2.5, roughness=150)
    solution = inpnet.solve(network)
    assert solution.nodes["head"]["Town"] == approx(50)
    assert solution.flow == approx(0, abs=1e-5)
