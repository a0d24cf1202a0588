"""Every method against the conservation laws, wntr and EPANET."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings

import inpnet
from inpnet.methods import METHODS
from tests import physics
from tests.builders import FIXTURE_NAMES, fixture
from tests.references import FIXTURES, assert_agree, run_epanet, run_wntr
from tests.strategies import networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
CLASSICAL = [method for method in METHODS if method != "newton"]


@cache
def epanet(name):
    return run_epanet(FIXTURES / f"{name}.inp")


@pytest.mark.parametrize("method", CLASSICAL)
@settings(max_examples=settings().max_examples // 2)
@given(network=networks())
def test_obeys_continuity_and_every_loop_balances(method, network):
    physics.assert_balanced(network, inpnet.solve(network, method))


@settings(max_examples=settings().max_examples // 4)
@given(networks(formulas=("H-W",), pumps=False, check_valves=False))
def test_every_method_agrees_with_wntr(network):
    with TemporaryDirectory() as scratch:
        inpnet.write(network, Path(scratch, "random.inp"))
        theirs = run_wntr(Path(scratch, "random.inp"), "WNTRSimulator").head.iloc[0]
    for method in CLASSICAL:
        ours = inpnet.solve(network, method).nodes["head"]
        assert dict(ours) == pytest.approx(dict(theirs), abs=5e-3, rel=1e-4), method


@pytest.mark.parametrize("method", CLASSICAL)
@pytest.mark.parametrize("name", FIXTURE_NAMES)
def test_agrees_with_epanet_over_the_whole_run(name, method):
    assert_agree(inpnet.simulate(fixture(name), method=method), epanet(name))


@pytest.mark.parametrize("method", CLASSICAL)
def test_a_stepped_simulation_follows_a_change(method):
    network = fixture("textbook/two-loops")
    simulation = inpnet.Simulation(network, method=method)
    simulation.solve()
    simulation.set_demands({"e": 0.01})
    simulation.set_status("2", "CLOSED")
    network.junctions.loc["e", "demand"], network.pipes.loc["2", "status"] = 0.01, "CLOSED"
    assert list(simulation.solve().flow) == pytest.approx(inpnet.solve(network).flow, abs=1e-6)
