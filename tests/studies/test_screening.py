"""Closures that are settled without a solve, beside the solves that they save."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet import studies
from inpnet.studies import _criticality
from inpnet.studies.baseline import solved_period
from inpnet.studies.bridges import find_bridges
from inpnet.studies.closures import of_pipes
from inpnet.studies.screening import screen_closures
from tests.studies.test_outages import NET3

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def random_town(seed):
    """A tree with a few loops, some inflows and idle junctions, check valves and a PRV."""
    random, network = np.random.default_rng(seed), inpnet.Network()
    network.add_reservoir("0", head=60)
    for i in range(1, 30):
        demand = random.choice([0, 0.001, 0.003, -0.001], p=[0.3, 0.35, 0.3, 0.05])
        network.add_junction(str(i), elevation=random.uniform(0, 25), demand=demand)
    ends = [(random.integers(max(i - 6, 0), i), i) for i in range(1, 30)]
    ends += [random.choice(30, 2, replace=False) for _ in range(8)]
    for k, (start, end) in enumerate(ends):
        link, diameter = (f"L{k}", str(start), str(end)), random.choice([0.1, 0.2, 0.3])
        if k == 20 and seed % 2:
            network.add_valve(*link, kind="PRV", diameter=diameter, setting=30)
        else:
            status = "CV" if k > 33 else "OPEN"
            network.add_pipe(*link, length=400, diameter=diameter, roughness=110, status=status)
    return network


def solve_all(_, closures):
    return np.zeros(len(closures.first) - 1, bool), {}


@pytest.mark.parametrize("seed", range(12))
def test_screening_changes_no_result(seed, monkeypatch):
    network = random_town(seed) if seed else inpnet.read(NET3)
    screened = studies.criticality(network, min_pressure=25)
    monkeypatch.setattr(_criticality, "screen_closures", solve_all)
    pd.testing.assert_frame_equal(screened, studies.criticality(network, min_pressure=25))


def test_most_closures_of_net3_need_no_solve():
    period, engine = solved_period(inpnet.read(NET3), 0, 14)
    is_known, cut_off = screen_closures(period, of_pipes(engine.elements, None)[0])
    assert is_known.mean() > 0.5
    assert 0 < len(cut_off) < is_known.sum()


@pytest.mark.parametrize("seed", range(4))
def test_bridges_agree_with_networkx(seed):
    system = solved_period(random_town(seed), 0, 0)[0].intact
    ends = list(zip(system.branches.start.tolist(), system.branches.end.tolist(), strict=True))
    bridges = find_bridges(system, np.ones(len(ends), bool))
    for k in range(len(ends)):
        graph = nx.empty_graph(30)
        graph.add_edges_from(ends[:k] + ends[k + 1 :])
        beyond = set(graph) - nx.node_connected_component(graph, 29)  # the reservoir comes last
        assert set(bridges.order[bridges.first[k] : bridges.stop[k]].tolist()) == beyond
