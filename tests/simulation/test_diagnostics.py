"""Periods that have no solution."""

import pickle

import pytest

import inpnet
from tests.builders import MAIN, one_pipe


@pytest.fixture
def restless():
    """At 2:00 the pressure is 30.2 m with one pipe open and 37.3 m with two: neither can last."""
    network = one_pipe(hours=3)
    network.add_pattern("1", [1, 1, 2, 1])
    network.add_pipe("Twin", "Lake", "Town", **MAIN, status="CLOSED")
    network.add_control("LINK Twin OPEN IF NODE Town BELOW 32")
    network.add_control("LINK Twin CLOSED IF NODE Town ABOVE 35")
    return network


def test_error_names_the_time_the_links_and_the_way_on(restless):
    with pytest.raises(inpnet.ConvergenceError) as failure:
        inpnet.simulate(restless)
    assert failure.value.time == 7200
    for words in "at 2:00", 'keep switching: "Twin".', "undo each other", "UNBALANCED CONTINUE":
        assert words in str(failure.value)


def test_solve_fails_likewise(restless):
    restless.times.pattern_start = 7200
    with pytest.raises(inpnet.ConvergenceError, match="at 0:00"):
        inpnet.solve(restless)


def test_error_can_be_sent_between_processes(restless):
    with pytest.raises(inpnet.ConvergenceError) as failure:
        inpnet.simulate(restless)
    again = pickle.loads(pickle.dumps(failure.value))
    assert (str(again), again.time) == (str(failure.value), 7200)


def test_unbalanced_continue_flags_the_period_and_recovers(restless):
    restless.options.unbalanced = "CONTINUE"
    with pytest.warns(inpnet.InpnetWarning, match="No balanced solution was found at 2:00"):
        results = inpnet.simulate(restless)
    assert list(results.periods.converged) == [True, True, False, True]
    assert list(results.warnings.kind) == ["unbalanced"]
    assert results.head.loc[10800, "Town"] == pytest.approx(results.head.loc[0, "Town"])


def test_unbalanced_solution_says_so(restless):
    restless.options.unbalanced, restless.times.pattern_start = "CONTINUE", 7200
    with pytest.warns(inpnet.InpnetWarning, match="do not trust"):
        solution = inpnet.solve(restless)
    assert not solution.converged
    assert "NOT converged" in repr(solution)


def test_simulation_recovers_once_the_cause_is_removed(restless):
    simulation = inpnet.Simulation(restless)
    simulation.set_demands({"Town": 0.04})
    with pytest.raises(inpnet.ConvergenceError):
        simulation.solve()
    simulation.set_demands({"Town": 0.02})
    assert simulation.solve().flow == pytest.approx([0.02, 0])


@pytest.mark.parametrize("unbalanced", ["STOP", "CONTINUE"])
def test_overflow_is_never_passed_off_as_an_answer(unbalanced):
    network = one_pipe(demand=1e200)
    network.options.unbalanced = unbalanced
    with pytest.raises(inpnet.InpnetError, match="demand"):
        inpnet.solve(network)


def test_simulation_recovers_from_an_overflow():
    simulation = inpnet.Simulation(one_pipe())
    simulation.set_demands([1e200])
    with pytest.raises(inpnet.ConvergenceError):
        simulation.solve()
    simulation.set_demands([0.02])
    assert simulation.solve().head == pytest.approx(inpnet.solve(one_pipe()).head)
