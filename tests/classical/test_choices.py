"""The caller's own loops and first guesses, and methods that do not converge."""

from math import inf, nan

import pytest

import inpnet
from inpnet.classical import driver
from tests.builders import MAIN, fixture, one_pipe

FLOWS = {"1": 0.04, "2": 0.0, "3": -0.01, "4": -0.02, "5": 0.04, "6": 0.0}
HEADS = {"b": 90, "c": 80, "d": 85, "e": 70}
LEFT, RIGHT, OUTER = list("1234"), list("562"), list("15634")
ON_FLOWS = "hardy-cross", "linear-theory", "newton-flows", "newton-loops"


def solve(method, **options):
    return inpnet.solve(fixture("textbook/two-loops"), method, **options)


@pytest.mark.parametrize("method", ON_FLOWS)
@pytest.mark.parametrize("loops", [[LEFT, RIGHT], [OUTER, RIGHT[::-1]], [OUTER]])
def test_any_independent_loops_give_the_same_answer(method, loops):
    solution = solve(method, loops=loops, first_flows=FLOWS)
    assert list(solution.flow) == pytest.approx(solve("newton").flow, abs=1e-6)


@pytest.mark.parametrize("method", ["nodal", "newton-heads"])
@pytest.mark.parametrize("heads", [HEADS, dict.fromkeys(HEADS, 100), dict.fromkeys(HEADS, -500)])
def test_any_first_heads_give_the_same_answer(method, heads):
    solution = solve(method, first_heads=heads)
    assert list(solution.flow) == pytest.approx(solve("newton").flow, abs=1e-6)


def test_a_pseudo_loop_carries_the_difference_in_fixed_head():
    network, loops = fixture("textbook/three-reservoirs"), [["AJ", "BJ"], ["CJ", "AJ"]]
    table = inpnet.solve(network, "hardy-cross", loops=loops, steps=True).steps[0]
    assert list(table.fixed_head) == [20, 20, -40, -40]


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("hardy cross", {}, 'Did you mean "hardy-cross"'),
        ("newton", {"steps": True}, "does not take steps"),
        ("nodal", {"loops": [LEFT]}, "does not take loops"),
        ("newton-loops", {"simultaneous": True}, "does not take simultaneous"),
        ("hardy-cross", {"first_heads": HEADS}, "does not take first_heads"),
        ("hardy-cross", {"loops": LEFT}, "list of lists"),
        ("hardy-cross", {"loops": 2}, "list of lists"),
        ("hardy-cross", {"loops": [[]]}, "each of its links once"),
        ("hardy-cross", {"loops": [["1", "1"]]}, "each of its links once"),
        ("hardy-cross", {"loops": [["1", "2", "9"]]}, '"9"'),
        ("hardy-cross", {"loops": [["1", "2", "3"]]}, "does not close"),
        ("hardy-cross", {"loops": [["1", "3", "2", "4"]]}, "does not close"),
        ("hardy-cross", {"loops": [LEFT, RIGHT, OUTER]}, "Loop 3 .* combination"),
        ("hardy-cross", {"first_flows": {"1": 0.04}}, 'no first flow for link "2"'),
        ("hardy-cross", {"first_flows": FLOWS | {"2": nan}}, 'link "2"'),
        ("hardy-cross", {"first_flows": FLOWS | {"2": "x"}}, "as a number"),
        ("hardy-cross", {"first_flows": FLOWS | {"9": 0}}, '"9"'),
        ("hardy-cross", {"first_flows": FLOWS | {"4": 0.02}}, 'continuity at junction "d"'),
        ("nodal", {"first_heads": {"b": 90}}, 'no first head for node "c"'),
        ("nodal", {"first_heads": HEADS | {"c": inf}}, 'node "c"'),
        ("nodal", {"first_heads": [90, 80, 85, 70]}, "dict by node ID"),
    ],
)
def test_bad_choices_are_explained(method, options, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        solve(method, **options)


@pytest.mark.parametrize("options", [{"loops": [LEFT]}, {"first_flows": FLOWS}])
def test_closed_links_are_refused(options):
    network = fixture("textbook/two-loops")
    network.pipes.loc["3", "status"] = "CLOSED"
    with pytest.raises(inpnet.InpnetError, match="closed"):
        inpnet.solve(network, "hardy-cross", **options)


@pytest.mark.parametrize("method", driver.CLASSICAL_METHODS)
def test_stopping_short_raises_with_the_residual(method, monkeypatch):
    hurried = driver.CLASSICAL_METHODS[method]._replace(most_iterations=1)
    monkeypatch.setitem(driver.CLASSICAL_METHODS, method, hurried)
    monkeypatch.setattr(driver, "_ITERATIONS_PER_ROUND", 1)
    network = fixture("textbook/two-loops")
    network.options.unbalanced = "CONTINUE"  # which excuses only the default method
    with pytest.raises(inpnet.ConvergenceError) as caught:
        inpnet.solve(network, method)
    assert 1e-3 < max(caught.value.headloss_residual, caught.value.continuity_residual) < inf


@pytest.mark.parametrize("method", driver.CLASSICAL_METHODS)
def test_controls_that_undo_each_other_never_converge(method):
    network = one_pipe(demand=0.04)  # 30.2 m of pressure with one pipe open, and 37.3 m with two
    network.add_pipe("Twin", "Lake", "Town", **MAIN, status="CLOSED")
    network.add_control("LINK Twin OPEN IF NODE Town BELOW 32")
    network.add_control("LINK Twin CLOSED IF NODE Town ABOVE 35")
    with pytest.raises(inpnet.ConvergenceError, match='keep switching: "Twin"'):
        inpnet.solve(network, method)
