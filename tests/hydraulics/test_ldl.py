"""The ordering and the sparse factor together, against a dense solve."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import inpnet
from inpnet.hydraulics import ldl
from inpnet.simulation.engine import Engine
from tests.builders import MAIN, quietly
from tests.physics import assert_balanced


def grid(side):
    across = [(i, i + 1) for i in range(side * side) if (i + 1) % side]
    return across + [(i, i + side) for i in range(side * (side - 1))]


def tangle(size, chords):
    random = np.random.default_rng(2)
    return [*pairwise(range(size)), *(random.choice(size, 2, False) for _ in range(chords))]


GRAPHS = {
    "pair": [(0, 1)],
    "parallel": [(0, 1), (1, 0), (0, 1), (1, 2)],
    "star": [(0, i) for i in range(1, 40)],
    "ring": [(i, (i + 1) % 30) for i in range(30)],
    "grid": grid(12),
    "complete": list(combinations(range(ldl.LONG_COLUMN + 6), 2)),
    "tangle": tangle(150, 450),
}


def network_of(edges):
    """Number junctions as the edges do, and feed the first and the last."""
    network, size = inpnet.Network(), np.max(edges) + 1
    network.add_reservoir("R", head=100)
    for i in range(size):
        network.add_junction(str(i), demand=1e-3)
    for k, (start, end) in enumerate([*edges, ("R", 0), (size - 1, "R")]):
        network.add_pipe(f"P{k}", str(start), str(end), **MAIN)
    return network


def sparse_solve(system, conductances, supplies):
    factor = system.factor
    rows = factor.position[: factor.size]
    ldl.clear(factor)
    np.add.at(factor.weights, factor.slot, conductances)
    factor.rhs[rows] = supplies
    ldl.solve_in_place(factor)
    return factor.rhs[rows]


@pytest.mark.parametrize("name", GRAPHS)
def test_equals_a_dense_solve(name):
    system, random = Engine(network_of(GRAPHS[name])).system, np.random.default_rng(3)
    nodes = np.arange(system.factor.size)[:, None]
    incidence = 1.0 * (nodes == system.branches.start) - (nodes == system.branches.end)
    for _ in range(2):  # the second time shows that nothing is left over from the first
        conductances = 10 ** random.uniform(-2, 2, system.branches.count)
        supplies = random.uniform(0, 1, len(nodes))
        expected = np.linalg.solve(incidence * conductances @ incidence.T, supplies)
        assert sparse_solve(system, conductances, supplies) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["complete", "tangle"])
def test_compiled_solver_balances_a_network_with_long_columns(name):
    network = network_of(GRAPHS[name])
    lengths = np.diff(Engine(network).system.factor.first)
    assert lengths.min() < ldl.LONG_COLUMN < lengths.max()
    assert_balanced(network, quietly(inpnet.solve, network))


def test_a_tree_has_no_fill():
    assert len(Engine(network_of(GRAPHS["star"])).system.factor.row) == len(GRAPHS["star"])


def test_keeps_precision_where_a_dense_solve_would_be_singular():
    system = Engine(network_of(GRAPHS["pair"])).system
    heads = sparse_solve(system, [1e12, 1e-9, 1e-9], [1.0, 3.0])
    assert heads == pytest.approx([2e9, 2e9], rel=1e-14)
