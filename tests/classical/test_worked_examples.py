"""Examples from Jeppson (1977) and Perona (2016), against figures recomputed with scipy."""

import numpy as np
import pytest

import inpnet
from inpnet.methods import METHODS
from inpnet.units import CUBIC_FOOT, FOOT, GRAVITY, Quantity
from tests.builders import fixture

SEVEN_FIRST = np.array([1.75, 3.55, 1.05, 1.75, 1.8, 1.5, 0.4])
SEVEN_SIGNS = np.array([[1, 1, -1, -1, 0, 0, 0], [0, -1, 0, 0, -1, 1, 1]])
SEVEN_LOOPS = [["1", "2", "3", "4"], ["6", "7", "2", "5"]]
# In each file's own unit, with the last place given
FLOWS = {
    "one-loop": ([44.803, 24.803, -15.197, -55.197], 1e-3),
    "two-loops": ([31.974, 10.366, -18.026, -28.026, 21.607, -18.393], 1e-3),
    "three-reservoirs": ([142.61, -33.34, -109.27], 1e-2),
    "five-pipes": ([3.3470, 0.8976, 1.1030, 1.3395, 2.0005], 1e-4),
    "six-pipes": ([0.13951, 0.08349, 0.02749, 0.04170, 0.09781, 0.01319], 1e-5),
    "seven-pipes": (list([0.07521, 0.13719] @ SEVEN_SIGNS + SEVEN_FIRST), 2e-5),
}
FIVE_K = np.array([2.018, 5.722, 19.674, 4.847, 1.009])


def steps_of(name, method, flows, **options):
    network = fixture(f"textbook/{name}")
    si = np.array(flows) * network.units.factor(Quantity.FLOW)
    first_flows = dict(zip(network.pipes.index, si, strict=True))
    return inpnet.solve(network, method, steps=True, first_flows=first_flows, **options).steps


def corrections(table, unit=1e-3):
    return list(table.groupby("loop").flow_correction.first() / unit)


def two_loops(**options):
    loops = [["1", "2", "3", "4"], ["5", "6", "2"]]
    return steps_of("two-loops", "hardy-cross", [40, 0, -10, -20, 40, 0], loops=loops, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FLOWS)
def test_flows(name, method):
    network, (flows, last_place) = fixture(f"textbook/{name}"), FLOWS[name]
    ours = inpnet.solve(network, method).links.flow / network.units.factor(Quantity.FLOW)
    assert list(ours) == pytest.approx(flows, abs=last_place)


@pytest.mark.parametrize("method", METHODS)
def test_head_between_three_reservoirs(method):
    solution = inpnet.solve(fixture("textbook/three-reservoirs"), method)
    assert solution.nodes["head"]["J"] == pytest.approx(85.618, abs=1e-3)


def test_one_loop_tables():
    steps = steps_of("one-loop", "hardy-cross", [60, 40, 0, -40], loops=[["AB", "BC", "CD", "DA"]])
    assert list(steps[0].link) == ["AB", "BC", "CD", "DA"]
    assert list(steps[0].flow) == pytest.approx([0.06, 0.04, 0, -0.04])
    # The book's g is 9.81.
    assert list(steps[0].headloss * GRAVITY / 9.81) == pytest.approx(
        [60.36, 69.58, 0, -27.91], abs=0.006
    )
    assert corrections(steps[0]) == pytest.approx([-14.82], abs=0.005)
    assert list(steps[1].flow * 1e3) == pytest.approx([45.18, 25.18, -14.82, -54.82], abs=0.005)


def test_two_loops_corrected_at_once():
    steps = two_loops(simultaneous=True)
    assert corrections(steps[0]) == pytest.approx([-7.04, -20], abs=0.005)
    assert list(steps[1].query("link == '2'").flow * 1e3) == pytest.approx(
        [12.96, -12.96], abs=0.005
    )


def test_in_turn_the_second_loop_sees_the_first_correction():
    steps = two_loops()
    assert list(steps[0].query("link == '2'").flow * 1e3) == pytest.approx([0, 7.04], abs=0.005)
    assert len(steps) <= len(two_loops(simultaneous=True))


@pytest.mark.parametrize("method", ["hardy-cross", "newton-loops"])
def test_seven_pipe_corrections_add_up_to_the_exact_ones(method):
    steps = steps_of("seven-pipes", method, SEVEN_FIRST, loops=SEVEN_LOOPS)
    total = np.sum([corrections(table, CUBIC_FOOT) for table in steps], axis=0)
    assert list(total) == pytest.approx([0.07521, 0.13719], abs=2e-5)


def test_first_newton_step_on_loops():
    k = np.array([1.793, 0.497, 4.108, 2.717, 0.755, 2.722, 1.628])
    n = np.array([1.929, 1.938, 1.921, 1.945, 1.917, 1.942, 1.878])
    loss = k * SEVEN_FIRST**n
    jacobian = SEVEN_SIGNS * (n * loss / SEVEN_FIRST) @ SEVEN_SIGNS.T
    by_hand = np.linalg.solve(jacobian, -SEVEN_SIGNS @ loss)
    steps = steps_of("seven-pipes", "newton-loops", SEVEN_FIRST, loops=SEVEN_LOOPS)
    assert corrections(steps[0], CUBIC_FOOT) == pytest.approx(list(by_hand))


@pytest.mark.parametrize(("method", "n"), [("linear-theory", 1), ("newton-flows", 1.852)])
def test_first_step_on_flows(method, n):
    first = np.array([3.0, 0.89, 1.45, 1.0, 2.34])
    loss = FIVE_K * first**1.852
    slope = n * loss / first
    nodes = np.array([[1, -1, 0, -1, 0], [0, 0, 0, 1, 1], [0, 1, 1, 0, -1]])
    loops = np.array([[1, 1, -1, 0, 0], [0, -1, 0, 1, -1]])
    by_hand = np.linalg.solve(
        np.vstack([nodes, loops * slope]), [1.11, 3.34, 0, *loops @ (slope * first - loss)]
    )
    table = steps_of("five-pipes", method, first)[0]
    assert list(table.slope * CUBIC_FOOT / FOOT) == pytest.approx(list(slope))
    assert list(table.next_flow / CUBIC_FOOT) == pytest.approx(list(by_hand))


@pytest.mark.parametrize("method", ["nodal", "newton-heads"])
def test_first_step_on_heads(method):
    drop = np.array([100, 80, 60]) - 85.0
    k = 10.667 * np.array([1000, 800, 1200]) / 120**1.852 / np.array([0.3, 0.2, 0.25]) ** 4.871
    flow = np.sign(drop) * (abs(drop) / k) ** (1 / 1.852)
    conductance = (flow / (1.852 * drop)).sum()
    network = fixture("textbook/three-reservoirs")
    (row,) = inpnet.solve(network, method, steps=True, first_heads={"J": 85}).steps[0].itertuples()
    assert (row.node, row.head) == ("J", 85)
    assert (row.imbalance, row.conductance) == pytest.approx((flow.sum(), conductance), rel=1e-4)
    assert row.head_correction == pytest.approx(flow.sum() / conductance, rel=1e-4)
