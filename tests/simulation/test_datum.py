import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import fsolve

import inpnet
from inpnet.methods import METHODS

PROBLEM = Path(__file__).parents[2] / "fixtures/textbook/two-loops.csv"
CFS, FOOT = 0.3048**3, 0.3048


@pytest.fixture
def network():
    return inpnet.read(PROBLEM)


def exact_flows():
    def flows(x):
        return np.array([60 + x[0], 15 + x[0] - x[1], 40 - x[0], 25 + x[1], 5 - x[1]])

    def loop_losses(x):
        h = np.array([1, 3, 2, 4, 5]) * flows(x) * abs(flows(x))
        return h[0] + h[1] - h[2], h[3] - h[4] - h[1]

    return flows(fsolve(loop_losses, [0, 0]))


@pytest.mark.parametrize("datum", [None, "C", {"B": 30}])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_a_balanced_network_from_any_datum(network, method, datum):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solution = inpnet.solve(network, method, datum=datum)
    flow, head = exact_flows(), solution.nodes["head"]
    assert solution.flow / CFS == pytest.approx(flow, abs=1e-3)
    assert list(head.index) == list(network.junctions.index)
    assert solution.datum == next(iter(datum or "A"))
    assert head[solution.datum] == (30 if solution.datum == "B" else 0)
    assert (head["A"] - head["B"]) / FOOT == pytest.approx(flow[0] ** 2)
    assert solution.links.loc["CD", "headloss"] / FOOT == pytest.approx(5 * flow[4] ** 2)
    assert solution.demand / CFS == pytest.approx([-100, 20, 50, 30], abs=1e-3)
    assert solution.warnings.empty
    assert network.reservoirs.empty


def test_a_simulation_has_a_datum_too(network):
    network.junctions["elevation"] = 5.0
    results = inpnet.simulate(network, 3600, datum={"B": 30})
    assert results.datum == "B"
    assert list(results.pressure["B"]) == [25, 25]
    assert list(results.head) == list(network.junctions.index)
    assert results.flow.loc[3600].to_numpy() / CFS == pytest.approx(exact_flows(), abs=1e-3)
    assert results.warnings.empty


def test_an_imbalance_is_given(network):
    network.add_demand("D", 2.5 * CFS)
    with pytest.raises(inpnet.ModelError, match=r"100 cfs enters and 102\.5 cfs .* of 2\.5 cfs"):
        inpnet.solve(network)


def test_a_balanced_island_beside_a_reservoir_is_refused(network):
    network.add_reservoir("Lake", head=10)
    network.add_junction("Town", demand=0.01)
    network.add_pipe("Main", "Lake", "Town", resistance=1, exponent=2)
    with pytest.raises(inpnet.ModelError, match="no path to a reservoir"):
        inpnet.solve(network)


def test_what_the_nodal_flows_do_not_decide_is_refused(network):
    with pytest.raises(inpnet.ModelError, match="no reservoir or tank"):
        inpnet.Simulation(network)
    network.pipes.loc[["BD", "CD"], "status"] = "CLOSED"
    with pytest.raises(inpnet.ModelError, match='no open path joins "D"'):
        inpnet.solve(network)
    network.add_pattern("Day", [1, 2])
    network.junctions.loc["B", "pattern"] = "Day"
    with pytest.raises(inpnet.ModelError, match="different patterns"):
        inpnet.solve(network)
    network.junctions.loc["B", "emitter"] = 0.1
    with pytest.raises(inpnet.ModelError, match="emitters"):
        inpnet.solve(network)


@pytest.mark.parametrize("datum", ["Z", {}, {"A": 1, "B": 2}, {"A": "high"}])
def test_a_bad_datum_is_refused(network, datum):
    with pytest.raises(inpnet.InpnetError, match=r"datum|junction"):
        inpnet.solve(network, datum=datum)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("run", [inpnet.solve, inpnet.simulate])
def test_the_datum_never_makes_up_for_a_flow_that_is_blocked(network, run, method):
    network.pipes.loc[["BD", "CD"], "status"] = "CV"
    network.junctions.loc[["A", "D"], "demand"] *= [0.4, -1]
    with pytest.raises(inpnet.ConvergenceError, match='"D"'):
        run(network, method=method)
