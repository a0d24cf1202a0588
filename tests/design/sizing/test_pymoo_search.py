import random
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet.design import size_pipes

FIXTURES = Path(__file__).parents[3] / "fixtures/design"
PRICES = {0.05: 21, 0.1: 38, 0.15: 61, 0.2: 89, 0.25: 122}
pytestmark = pytest.mark.parametrize("method", ["genetic", "swarm"])


@pytest.fixture
def village():
    return inpnet.read(FIXTURES / "village.inp")


def test_finds_the_least_cost_of_all_combinations(village, method):
    pipes, simulation, costs = ["P1", "P2", "P3", "P8"], inpnet.Simulation(village), []
    for sizes in product(PRICES, repeat=len(pipes)):
        simulation.set_diameters(dict(zip(pipes, sizes, strict=True)))
        if simulation.solve().pressure[: len(village.junctions)].min() >= 20:
            costs.append(village.pipes.loc[pipes, "length"] @ [PRICES[size] for size in sizes])
    table = pd.DataFrame(PRICES.items(), columns=["diameter", "cost"])
    found = size_pipes(
        village, table, min_pressure=20, pipes=pipes, method=method, evaluations=1500
    )
    assert found.cost == pytest.approx(min(costs))


def test_a_seed_repeats_its_search(village, method):
    options = {"min_pressure": 20, "method": method, "evaluations": 300, "seed": 7}
    first, again = (size_pipes(village, FIXTURES / "catalogue.csv", **options) for _ in range(2))
    assert first.pipes.equals(again.pipes)


def test_the_callers_random_state_is_left_alone(village, method):
    before = random.getstate(), np.random.get_state()
    size_pipes(village, FIXTURES / "catalogue.csv", min_pressure=20, method=method, evaluations=300)
    np.testing.assert_equal((random.getstate(), np.random.get_state()), before)
