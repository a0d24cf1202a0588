"""Sensitivities against central differences of whole runs, and against hand calculations."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wntr
from hypothesis import assume, given
from hypothesis import strategies as st

import inpnet
from inpnet.calibration.probes import Probes
from inpnet.calibration.sensitivity import PARAMETERS, each_element, sensitivities
from inpnet.calibration.sweeps import jacobian
from inpnet.calibration.trajectory import record_run
from inpnet.simulation.engine import Engine
from tests.device_strategies import HOUR, operated_networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
ROOT = Path(__file__).parents[2]


def at(element, quantity="head", time=0):
    return pd.DataFrame({"element": [element], "quantity": quantity, "time": time})


def table_of(network, parameter):
    return {"demand": network.junctions, "setting": network.valves}.get(parameter, network.pipes)


def everything(network):
    links = [*network.pipes.index, *network.pumps.index, *network.valves.index]
    rows = [(node, "head") for node in (*network.junctions.index, *network.tanks.index)]
    rows += [(node, "demand") for node in network.junctions.index]
    rows += [(link, "flow") for link in links]
    return pd.DataFrame(rows, columns=["element", "quantity"]).assign(time=network.times.duration)


def moved(network, wanted, parameter, change):
    """Return the values at the end of a run with this change."""
    network = network.copy()
    table_of(network, parameter)[parameter] += change
    results = inpnet.simulate(network, quality=False)
    last = {name: getattr(results, name).iloc[-1] for name in ("head", "flow", "demand")}
    pairs = zip(wanted["quantity"], wanted["element"], strict=True)
    return np.array([last[quantity][element] for quantity, element in pairs], float)


def compare_with_differences(network, parameter, step, tolerance):
    """Compare every result that is smooth over the step. Return the share of them that is."""
    values, wanted = table_of(network, parameter)[parameter], everything(network)
    direction = values.fillna(0) * np.random.default_rng(0).uniform(0.2, 1, len(values))
    below, middle, above = (
        moved(network, wanted, parameter, direction * size) for size in (-step, 0, step)
    )
    found = sensitivities(network, wanted, parameter).to_numpy() @ direction.to_numpy()
    right = (above - below) / (2 * step)
    allowed = tolerance * (np.abs(right) + np.where(wanted["quantity"] == "head", 1, 1e-2))
    # At a change of state there is no derivative: the two one-sided differences disagree.
    smooth = np.abs(above - 2 * middle + below) / step < allowed
    np.testing.assert_array_less(np.abs(found - right)[smooth], allowed[smooth])
    return smooth.mean()


def solvable(network):
    network.options.accuracy = 1e-8
    try:
        return np.nanmax(inpnet.simulate(network).head.abs()) < 1e4
    except inpnet.InpnetError:
        return False


@pytest.mark.parametrize("parameter", PARAMETERS)
@given(network=operated_networks(max_hours=0, controls=False))
def test_steady_sensitivities_match_central_differences(parameter, network):
    assume(len(table_of(network, parameter)) and solvable(network))
    assume(compare_with_differences(network, parameter, 1e-4, 2e-3) > 0.5)


@given(operated_networks(max_hours=3, controls=False), st.sampled_from(PARAMETERS))
def test_runs_with_tanks_match_central_differences(network, parameter):
    assume(len(table_of(network, parameter)) and solvable(network))
    # Steps are whole seconds, so the change must be larger and the comparison looser.
    assume(compare_with_differences(network, parameter, 5e-3, 0.05) > 0.5)


@given(operated_networks(max_hours=3), st.sampled_from(PARAMETERS))
def test_forward_equals_adjoint(network, parameter):
    assume(len(table_of(network, parameter)) and solvable(network))
    engine, wanted = Engine(network), everything(network)
    probes, initial = Probes.of(engine, wanted), engine.system.copy()
    periods, columns = record_run(engine), [each_element(engine, parameter)[1]]
    forward, adjoint = (jacobian(initial, periods, probes, columns, way) for way in (False, True))
    np.testing.assert_allclose(forward, adjoint, atol=1e-5 * (1 + np.abs(forward).max()))


@pytest.mark.parametrize("parameter", ["roughness", "diameter", "demand"])
@pytest.mark.parametrize(
    "model", ["inpnet/cli/demo.inp", "fixtures/tanks.inp", "fixtures/pressure-driven.inp"]
)
def test_whole_runs_match_central_differences(model, parameter):
    assert compare_with_differences(inpnet.read(ROOT / model), parameter, 5e-3, 0.05) > 0.5


def test_a_moving_switch_reverses_the_sign_on_net1():
    network = inpnet.read(Path(wntr.__file__).parent / "library/networks/Net1.inp")
    found = sensitivities(network, at("2", time=18 * HOUR), "roughness")["10"].item()
    assert found == pytest.approx(-0.044, abs=0.001)  # +0.026 with the switching times held


def test_one_pipe_by_hand():
    network = inpnet.Network()
    network.add_reservoir("R", head=50)
    network.add_junction("J", elevation=0, demand=0.02)
    network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=100)
    loss = 50 - inpnet.solve(network).nodes.loc["J", "head"]
    per_loss = {"roughness": 1.852 / 100, "diameter": 4.871 / 0.2, "demand": -1.852 / 0.02}
    for parameter, right in per_loss.items():
        found = sensitivities(network, at("J", "pressure"), parameter)
        assert found.squeeze() == pytest.approx(right * loss, rel=1e-5)
    assert sensitivities(network, at("J"), "setting").shape == (1, 0)
    network.pipes["status"] = "CLOSED"
    assert sensitivities(network, at("J"), "demand").isna().all(axis=None)


def test_a_control_replaces_a_setting_even_with_the_same_value():
    network = inpnet.read(ROOT / "inpnet/cli/demo.inp")  # sets the valve's own 25 m at 5:00
    wanted = at("Mill", time=8 * HOUR)
    assert sensitivities(network, wanted, "setting").squeeze() == 0
    network.controls.clear()
    assert sensitivities(network, wanted, "setting").squeeze() == pytest.approx(1)


def test_an_unknown_parameter_gets_a_hint():
    with pytest.raises(inpnet.InpnetError, match='"roughness"'):
        sensitivities(inpnet.read(ROOT / "inpnet/cli/demo.inp"), at("Mill"), "rougness")


def test_twin_tanks_that_fill_together_share_the_switching_time():
    network = inpnet.Network()
    network.times.duration = HOUR
    network.add_reservoir("R", head=30)
    network.add_junction("J", elevation=0, demand=0.01)
    network.add_pipe("Feed", "R", "J", length=500, diameter=0.2, roughness=100)
    for name in "AB":
        levels = {"initial_level": 3.5, "min_level": 0, "max_level": 4}
        network.add_tank(name, elevation=10, diameter=10, **levels)
        network.add_pipe(f"To{name}", "J", name, length=500, diameter=0.15, roughness=100)
    network.add_control("LINK Feed CLOSED IF NODE A ABOVE 4")
    network.add_control("LINK Feed CLOSED IF NODE B ABOVE 4")
    found = sensitivities(network, at("J", time=HOUR), "roughness").squeeze()
    assert found["ToA"] == pytest.approx(found["ToB"], rel=1e-6)
    wanted, both = at("J", time=HOUR), np.array([0, 2.0, 2.0])
    above, below = (moved(network, wanted, "roughness", way * both) for way in (1, -1))
    assert found @ both == pytest.approx((above - below).item() / 2, rel=0.1)


@pytest.mark.parametrize("rows", [1, 20], ids=["adjoint", "forward"])
def test_tanks_that_magnify_their_difference_are_named(rows):
    network = inpnet.Network()
    network.times.duration = 8 * HOUR
    network.add_junction("J", elevation=0, demand=0.01)
    for name in "AB":
        levels = {"initial_level": 5, "min_level": 0, "max_level": 10}
        network.add_tank(name, elevation=10, diameter=10, **levels)
        network.add_pipe(f"From{name}", name, "J", length=100, diameter=0.2, roughness=100)
    wanted = pd.concat([at("A", time=8 * HOUR)] * rows)
    with pytest.warns(inpnet.InpnetWarning, match='level of "A".*"B"'):
        sensitivities(network, wanted, "roughness")
    network.times.hydraulic_step = 300
    with warnings.catch_warnings(action="error"):
        sensitivities(network, wanted, "roughness")
