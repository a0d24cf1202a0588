import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet import InpnetError, InpnetWarning
from inpnet.design import Friction, design_tree

BETA = Friction("BETA", 0.0021)


def tree(heads, demands, pipes, roughness=120):
    network = inpnet.Network()
    for node, head in heads.items():
        network.add_reservoir(node, head=head)
    for node, demand in demands.items():
        network.add_junction(node, demand=demand)
    for (start, end), length in pipes.items():
        network.add_pipe(start + end, start, end, length=length, diameter=0.1, roughness=roughness)
    return network


def three_reservoirs():
    return tree({"A": 28, "B": 0, "C": 0}, {"J": 0}, {"AJ": 1300, "JB": 600, "CJ": 1000})


def draw_offs():
    return tree({"A": 25}, {"B": 0.02, "C": 0.025, "D": 0.015}, {"AB": 800, "BC": 600, "CD": 500})


def random_tree(seed, size, roughness=120, reach=None):
    random = np.random.default_rng(seed)
    names = [f"n{at}" for at in range(size + 1)]
    pipes = {
        (names[random.integers(max(0, at - (reach or at)), at)], names[at]): random.uniform(20, 2e3)
        for at in range(1, size + 1)
    }
    demands = dict(zip(names[1:], 10 ** random.uniform(-4, -2, size), strict=True))
    network = tree({"n0": 100}, demands, pipes, roughness)
    network.junctions["elevation"] = random.uniform(0, 79, size)
    return network


def test_three_reservoirs_survive_a_file(tmp_path):
    wanted = {"B": 0.016, "C": 0.024}
    design = design_tree(three_reservoirs(), deliveries=wanted, cost_exponent=1.09, friction=BETA)
    assert design.pipes["diameter"].tolist() == pytest.approx([0.2175, 0.1365, 0.1749], abs=5e-5)
    design.write(tmp_path / "three.inp")
    nodes = inpnet.solve(inpnet.read(tmp_path / "three.inp")).nodes
    assert nodes.loc["J", "head"] == pytest.approx(13.141, abs=5e-4)
    assert nodes["demand"][["B", "C"]].to_dict() == pytest.approx(wanted, rel=1e-5)


def test_main_with_draw_offs():
    pipes = design_tree(draw_offs(), friction=Friction("BETA", 0.0021, exponent=5)).pipes
    assert pipes["headloss"].tolist() == pytest.approx([12.202, 7.994, 4.804], abs=5e-4)
    assert pipes["diameter"].tolist() == pytest.approx([0.2183, 0.1907, 0.1375], abs=5e-5)


def assert_least_cost_condition(design, alpha):
    pipes, margin = design.pipes, design.margins["margin"]
    term = pipes["diameter"] ** (alpha + 5.33) / pipes["flow"] ** 2
    leaving = term.groupby(pipes["start"]).sum().reindex(margin.index, fill_value=0)
    ratio = leaving / term.groupby(pipes["end"]).sum()[margin.index]
    assert margin.min() > -1e-5
    assert ratio.max() < 1 + 1e-5
    assert np.allclose(ratio[margin > 1e-3], 1, atol=1e-5)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 40), st.floats(0.8, 2))
def test_entering_and_leaving_sums_balance_at_free_nodes(seed, size, alpha):
    network = random_tree(seed, size)
    design = design_tree(network, min_pressure=20, cost_exponent=alpha, friction=BETA)
    assert_least_cost_condition(design, alpha)


@pytest.mark.parametrize("reach", [1, 5, None])
def test_thousands_of_pipes(reach):
    design = design_tree(random_tree(1, 2000, reach=reach), min_pressure=20, friction=BETA)
    assert_least_cost_condition(design, 1)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.integers(0, 2**32),
    st.integers(2, 12),
    st.sampled_from([("H-W", 120), ("D-W", 2e-4), ("C-M", 0.011)]),
)
def test_no_feasible_perturbation_is_cheaper(seed, size, law):
    network = random_tree(seed, size, law[1])
    network.options.headloss = law[0]
    network.pipes["minor_loss"] = 3.0
    design = design_tree(network, min_pressure=20, cost_exponent=1.3)
    simulation, random = inpnet.Simulation(design.network), np.random.default_rng(seed)

    def lowest_pressure(diameter):
        simulation.set_diameters(diameter)
        return simulation.solve().pressure[:size].min()

    for spread in [0.1, 0.01, 0.001] * 10:
        diameter = design.pipes["diameter"].to_numpy() * random.lognormal(0, spread, size)
        cost = (diameter**1.3 * design.pipes["length"]).sum()
        slightly_cheaper = diameter * (0.99999 * design.cost / cost) ** (1 / 1.3)
        assert lowest_pressure(slightly_cheaper) < 20


def test_a_dead_end_takes_the_smallest_size_and_keeps_its_pressure():
    network = draw_offs()
    network.add_junction("E", elevation=20)
    network.add_pipe("BE", "B", "E", length=10, diameter=1, roughness=120)
    with pytest.warns(InpnetWarning, match='no flow in "BE"'):
        design = design_tree(network)
    assert design.margins.loc["E", "margin"] == pytest.approx(0, abs=1e-5)
    assert design.pipes.loc["BE", "diameter"] == design.pipes.loc["CD", "diameter"]


def test_the_network_is_left_alone():
    network = draw_offs()
    design_tree(network, friction=BETA)
    pd.testing.assert_frame_equal(network.pipes, draw_offs().pipes)


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (draw_offs(), {"min_pressure": {"C": 28, "D": 0}}, '"C" is 3 m short'),
        (draw_offs(), {"min_pressure": {"C": 5}}, 'minimum pressure at "D"'),
        (draw_offs(), {"deliveries": {"B": 1}}, "not a reservoir or tank"),
        (draw_offs(), {"deliveries": {"A": 1}}, "Nothing supplies"),
        (draw_offs(), {"cost_exponent": 0}, "cost exponent"),
        (three_reservoirs(), {}, "all but one"),
        (three_reservoirs(), {"deliveries": {"A": 0.01, "B": 0.01}}, '"A" is 28 m short'),
        (tree({"A": 9}, {"B": 0.1}, {"AB": 5, "BA": 5}), {}, "1 loop"),
        (tree({"A": 9}, {"B": -0.1}, {"AB": 5}), {}, "Nothing limits"),
        (tree({"A": 9}, {"B": 0}, {"AB": 5}), {}, "No pipe carries"),
    ],
)
def test_refusals(network, options, message):
    with pytest.raises(InpnetError, match=message):
        design_tree(network, **options)
