from pathlib import Path

import pytest
from epanet import toolkit
from hypothesis import given

import inpnet
from inpnet.equivalents import reduce
from tests.references import epanet_project, run_epanet
from tests.strategies import networks

FIXTURES = sorted((Path(__file__).parents[2] / "fixtures").glob("*.inp"))
pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@pytest.mark.parametrize("inches", [8, 12, 24])
def test_a_diameter_threshold_keeps_wider_pipes(inches):
    import wntr

    path = Path(wntr.__file__).parent / "library/networks/Net3.inp"
    network = inpnet.read(path)
    reduced = reduce(network, max_diameter=inches * 0.0254, approximate=True).network
    wide = network.pipes[network.pipes["diameter"] > (inches + 0.01) * 0.0254]
    assert reduced.pipes.loc[wide.index].equals(wide)
    narrower = reduce(network, max_diameter=(inches - 0.01) * 0.0254, approximate=True).network
    assert len(reduced.pipes) < len(narrower.pipes)  # a pipe at the threshold may go


@pytest.fixture
def town():
    """R - A - B = C - D - T, with twin pipes from B to C and the branch C - E - F."""
    network = inpnet.Network()
    network.times.duration = 3 * 3600
    network.add_pattern("day", [0.5, 1, 2])
    network.add_reservoir("R", head=60)
    network.add_tank("T", elevation=50, initial_level=3, max_level=3.5, diameter=10)
    for x, id in enumerate("ABCDEF"):
        network.add_junction(id, demand=0.004 * (id in "CEF"), x=x, y=0)
    network.add_demand("F", 0.003, pattern="day", category="school")
    for n, id in enumerate(["RA", "BA", "BC", "CB", "CD", "DT", "CE", "FE"]):
        network.add_pipe(id, *id, length=300 + 50 * n, diameter=0.3 - 0.02 * n, roughness=110 + n)
    return network


def assert_exact(network, reduction):
    assert reduction.head_error().abs().max(axis=None) < 1e-3
    recovered = reduction.recover_heads(inpnet.simulate(reduction.network))
    wanted = inpnet.simulate(network).head[recovered.columns]
    assert recovered.to_numpy() == pytest.approx(wanted.to_numpy(), abs=1e-3, nan_ok=True)


def test_all_three_steps_and_their_table(town):
    reduction = reduce(town)
    reduced = reduction.network
    assert list(reduced.junctions.index) == ["C"]
    assert reduced.junctions.loc["C", "demand"] == pytest.approx(0.012)
    assert reduced.extra_demands.to_numpy().tolist() == [["C", 0.003, "day", "school"]]
    rows = reduction.replaced.set_index("id")
    assert set(rows.index) == {*"ABDEF", *town.pipes.index}
    assert rows.loc["F"].tolist() == ["junction", "branch", "junction", "C"]
    assert rows.loc["CB", "step"] == "parallel"
    assert set(rows["by_id"]) == {"C", *reduced.pipes.index}
    assert sorted(reduced.vertices["x"]) == [0, 1, 3]
    assert len(town.junctions) == 6
    assert_exact(town, reduction)


@given(networks())
def test_exact_reductions_move_no_head(network):
    assert_exact(network, reduce(network))


@given(networks())
def test_approximate_reductions_keep_the_demand_and_open_in_epanet(tmp_path_factory, network):
    reduced = reduce(network, approximate=True).network
    assert reduced.junctions["demand"].sum() == pytest.approx(network.junctions["demand"].sum())
    inpnet.write(reduced, path := tmp_path_factory.mktemp("reduced") / "model.inp")
    with epanet_project(path) as project:
        assert toolkit.getcount(project, toolkit.LINKCOUNT) == len(reduced.pipes) + len(
            reduced.pumps
        )


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_fixtures_reduce_exactly(path):
    network = inpnet.read(path)
    assert_exact(network, reduce(network))


def test_epanet_finds_the_same_heads_in_the_reduced_file(town, tmp_path):
    inpnet.write(town, tmp_path / "whole.inp")
    inpnet.write(reduce(inpnet.read(tmp_path / "whole.inp")).network, tmp_path / "reduced.inp")
    whole, reduced = (run_epanet(tmp_path / name).head for name in ("whole.inp", "reduced.inp"))
    assert reduced.to_numpy() == pytest.approx(whole[reduced.columns].to_numpy(), abs=1e-3)


def set_cell(table, id, column, value):
    def edit(network):
        getattr(network, table).loc[id, column] = value

    return edit


@pytest.mark.parametrize(
    "edit",
    [
        lambda n: n.add_control("LINK RA CLOSED IF NODE F BELOW 1"),
        lambda n: n.add_control("LINK FE CLOSED AT TIME 2"),
        lambda n: n.add_rule("RULE 1\nIF LINK FE FLOW > 99\nTHEN LINK RA STATUS IS CLOSED"),
        lambda n: n.add_rule("RULE 1\nIF NODE E DEMAND > 5\nTHEN LINK RA STATUS IS CLOSED"),
        lambda n: n.add_source("F", strength=1),
        lambda n: n.report.append("NODES F"),
        lambda n: setattr(n.options, "trace_node", "F"),
        lambda n: setattr(n.options, "demand_model", "PDA"),
        set_cell("junctions", "F", "emitter", 1e-4),
        set_cell("pipes", "FE", "leak_area", 1e-8),
    ],
)
def test_what_the_model_depends_on_is_kept(town, edit):
    edit(town)
    reduction = reduce(town)
    assert "F" in reduction.network.junctions.index
    assert_exact(town, reduction)


def test_what_the_user_names_is_kept(town):
    reduced = reduce(town, keep_nodes="A", keep_links=["CB"]).network
    assert list(reduced.junctions.index) == ["A", "B", "C"]
    assert reduced.pipes.loc["CB"].equals(town.pipes.loc["CB"])
    assert reduce(town, branches=False, series=False, parallel=False).replaced.empty
    with pytest.raises(inpnet.InpnetError, match='Did you mean "A"'):
        reduce(town, keep_nodes=["a"])


def test_a_demand_between_two_pipes_moves_only_on_request(town):
    town.junctions.loc[["A", "B"], "demand"] = 0.005
    assert "B" in reduce(town, keep_nodes=["A", "C"]).network.junctions.index
    reduction = reduce(town, keep_nodes=["A", "C"], approximate=True)
    assert "B" not in reduction.network.junctions.index
    moved = inpnet.simulate(reduction.network).head["C"] - inpnet.simulate(town).head["C"]
    assert reduction.head_error()["C"].tolist() == pytest.approx(moved.tolist())
    assert 0 < moved.abs().max() < 0.05


def test_recovery_refuses_another_networks_results(town):
    with pytest.raises(inpnet.InpnetError, match="reduced network"):
        reduce(town).recover_heads(inpnet.simulate(town))


def test_pipes_given_by_resistance_alone(town):
    town.pipes.loc[["RA", "BC", "FE"], ["length", "diameter", "roughness"]] = float("nan")
    town.pipes.loc[["RA", "BC", "FE"], ["resistance", "exponent"]] = 900.0, 1.852
    town.pipes.loc["BA", "minor_loss"] = 5.0
    reduction = reduce(town)
    assert list(reduction.network.junctions.index) == ["C"]
    assert_exact(town, reduction)
