"""The interior-point fallback, made to solve periods that would not need it."""

import numpy as np
import pytest

import inpnet
from inpnet.hydraulics import build
from inpnet.hydraulics.lu import new_equations, solve_heads
from inpnet.simulation.engine import Engine
from tests.references import FIXTURES, WNTR_MODELS, run_epanet

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
MAIN = {"length": 500, "diameter": 0.2, "roughness": 120}


def hobbled(network, monkeypatch):
    """Allow the usual iteration a single step."""
    monkeypatch.setattr(build, "MOST_TRIALS", 1)
    return network


@pytest.mark.parametrize(
    "path", [*sorted(FIXTURES.glob("*.inp")), WNTR_MODELS / "Net3.inp"], ids=lambda path: path.stem
)
def test_it_agrees_with_epanet(path, monkeypatch):
    expected = run_epanet(path).head.iloc[0]
    results = inpnet.simulate(hobbled(inpnet.read(path), monkeypatch), expected.name, quality=False)
    assert results.head.iloc[-1][expected.index].tolist() == pytest.approx(
        expected.tolist(), abs=1e-3
    )


def test_a_run_goes_on_after_it(monkeypatch):
    network = inpnet.read(WNTR_MODELS / "Net1.inp")
    usual = inpnet.simulate(network, quality=False)
    slow = inpnet.simulate(hobbled(network, monkeypatch), quality=False)
    np.testing.assert_allclose(slow.head, usual.head, atol=1e-3)
    assert slow.events["cause"].tolist() == usual.events["cause"].tolist()


def test_the_studies_use_it(monkeypatch):
    network = inpnet.read(WNTR_MODELS / "Net1.inp")

    def study():
        return (
            inpnet.studies.fire_flow(network, hydrants=["22"], min_pressure=14).iloc[:, 0],
            inpnet.studies.criticality(network, pipes=["10", "31"], min_pressure=14).iloc[:, 0],
        )

    usual = study()
    hobbled(network, monkeypatch)
    for slow, expected in zip(study(), usual, strict=True):
        np.testing.assert_allclose(slow, expected, rtol=1e-3)


@pytest.mark.parametrize(("kind", "setting"), [("FCV", 0.005), ("PSV", 59.9)])
def test_a_valve_that_would_starve_a_fixed_demand_is_left_open(kind, setting, monkeypatch):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=60)
    network.add_junction("Above")
    network.add_junction("Town", demand=0.02, emitter=1e-4)
    network.options.emitter_backflow = False
    network.add_pipe("Trunk", "Lake", "Above", **MAIN)
    network.add_valve("Limit", "Above", "Town", kind=kind, diameter=0.2, setting=setting)
    solution = inpnet.solve(hobbled(network, monkeypatch))
    assert solution.warnings["kind"].tolist() == ["valve cannot regulate"]
    assert solution.head[1] == pytest.approx(solution.head[0], abs=1e-4)


def test_the_unsymmetric_solve_agrees_with_a_dense_one():
    system = Engine(inpnet.read(WNTR_MODELS / "Net3.inp")).system
    start, end = (ends.astype(int) for ends in (system.branches.start, system.branches.end))
    size, count, random = (
        system.nodes.junction_count,
        len(system.nodes.head),
        np.random.default_rng(1),
    )
    by_start, by_end = random.uniform(0.1, 10, (2, len(start)))
    surplus, matrix = random.normal(size=count), np.zeros((count, count))
    for s, e, out, back in zip(start, end, by_start, by_end, strict=True):
        matrix[[s, e], s] += out, -out
        matrix[[s, e], e] += -back, back
    equations = new_equations(system.factor, np.arange(len(start)), start, end)
    equations.by_start, equations.by_end = by_start, by_end
    found = solve_heads(equations, surplus)
    np.testing.assert_allclose(found[:size], np.linalg.solve(matrix[:size, :size], surplus[:size]))
