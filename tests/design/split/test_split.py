from pathlib import Path

import pandas as pd
import pytest
from scipy.optimize import linprog

import inpnet
from inpnet.design import size_split_pipes
from tests.references import run_epanet

FIXTURES = Path(__file__).parents[3] / "fixtures/design"
CATALOGUE = FIXTURES / "catalogue.csv"
FLOWS = {"P1": 52, "P2": 25, "P3": 21, "P4": 14, "P5": 5, "P6": 7, "P7": 1, "P8": 4}


@pytest.fixture
def village():
    return inpnet.read(FIXTURES / "village.inp")


@pytest.fixture
def main():
    network = inpnet.Network()
    network.add_reservoir("R", head=50, x=0, y=0)
    network.add_junction("J", elevation=10, demand=0.04, x=1000, y=1000)
    network.add_pipe("M", "R", "J", length=2000, diameter=1, roughness=130)
    return network


def gradient(diameter):
    return 10.6668 * 0.04**1.852 / (130**1.852 * diameter**4.871)


def test_a_main_takes_the_two_sizes_that_spend_its_head(main):
    narrow = (20 - 2000 * gradient(0.2)) / (gradient(0.15) - gradient(0.2))
    main.vertices = pd.DataFrame({"link": ["M"], "x": [1000.0], "y": [0.0]})
    design = size_split_pipes(main, CATALOGUE, min_pressure=20)
    assert design.pipes["diameter"].tolist() == [0.2, 0.15]
    assert design.pipes["length"].tolist() == pytest.approx([2000 - narrow, narrow], abs=0.05)
    assert design.cost == pytest.approx(89 * (2000 - narrow) + 61 * narrow, abs=2)
    joint = design.network.junctions.loc["M.j1"]
    assert [joint.x, joint.y] == pytest.approx([1000, 1000 - narrow], abs=0.05)


def test_a_velocity_limit_rules_out_small_sizes(main):
    design = size_split_pipes(main, CATALOGUE, min_pressure=20, max_velocity=1)
    assert design.pipes["diameter"].tolist() == [0.25]


def test_head_above_a_reducing_valve_is_spent_down_to_its_setting(main):
    main.add_junction("Low", demand=0.001)
    main.add_valve("V", "J", "Low", diameter=0.1, kind="PRV", setting=28)
    design = size_split_pipes(main, CATALOGUE, min_pressure={"Low": 28})
    assert design.margins.loc["J", "pressure"] == pytest.approx(18, abs=1e-3)


@pytest.mark.parametrize(("formula", "roughness"), [("H-W", 130), ("D-W", 1e-4), ("C-M", 0.011)])
def test_loops_spend_all_their_head_in_epanet(village, tmp_path, formula, roughness):
    village.options.headloss = formula
    village.pipes["roughness"], village.pipes["minor_loss"] = roughness, 2.0
    village.add_pattern("Day", [0.6, 1])
    village.junctions["pattern"], village.times.duration = "Day", 3600
    size_split_pipes(village, CATALOGUE, min_pressure=20, starts=1).write(tmp_path / "split.inp")
    pressure = run_epanet(tmp_path / "split.inp").head - village.junctions["elevation"]
    assert pressure.min().min() == pytest.approx(20, abs=1e-3)


def test_given_flows_are_kept_and_iterated_ones_cost_less(village):
    flows = pd.Series(FLOWS) / 1000
    given = size_split_pipes(village, CATALOGUE, min_pressure=20, flows=flows)
    solved = inpnet.solve(given.network).links.loc[flows.index, "flow"]
    assert solved.tolist() == pytest.approx(flows.tolist(), abs=1e-6)
    assert size_split_pipes(village, CATALOGUE, min_pressure=20, starts=3).cost < given.cost
    flows["P8"] = 0.005
    with pytest.raises(inpnet.InpnetError, match='do not balance at "Green", "Farm"'):
        size_split_pipes(village, CATALOGUE, min_pressure=20, flows=flows)


def test_other_pipes_are_left_alone(village):
    design = size_split_pipes(village, CATALOGUE, min_pressure=20, pipes=["P1"], starts=1)
    assert set(design.pipes["pipe"]) == {"P1"}
    assert design.network.pipes.loc["P2":"P8", "diameter"].tolist() == [0.3] * 7
    assert design.margins["margin"].min() == pytest.approx(0, abs=1e-4)


def test_ctrl_c_gives_the_best_so_far(village):
    def interrupt(share, cost):
        raise KeyboardInterrupt

    assert size_split_pipes(village, CATALOGUE, min_pressure=20, progress=interrupt).interrupted


def test_an_impossible_problem_gives_the_shortfall_with_the_largest_size(main):
    assert 2000 * gradient(0.3) == pytest.approx(2.355, abs=1e-3)
    with pytest.raises(inpnet.InpnetError, match=r'"J" is 2.35\d* m below'):
        size_split_pipes(main, CATALOGUE, min_pressure=40)


def test_a_programme_that_defeats_presolve_is_solved_without_it(main, monkeypatch):
    def fragile(*problem, options=None, **parts):
        return linprog(*problem, options=options or {"maxiter": 0, "presolve": False}, **parts)

    expected = size_split_pipes(main, CATALOGUE, min_pressure=20).cost
    monkeypatch.setattr("inpnet.design.split.lp.linprog", fragile)
    assert size_split_pipes(main, CATALOGUE, min_pressure=20).cost == pytest.approx(expected)
