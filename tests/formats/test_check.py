import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import inpnet
from inpnet.cli.app import app

FAULTY = Path(__file__).parents[2] / "fixtures/cases/pipe-ends-at-undefined-node.inp"


@pytest.fixture
def network():
    network = inpnet.Network()
    network.add_reservoir("Lake", head=50)
    network.add_junction("Town", demand=0.01)
    network.add_pipe("Main", "Lake", "Town", length=800, diameter=0.3, roughness=120)
    return network


def test_a_file_has_the_findings_that_the_command_lists():
    listed = json.loads(CliRunner().invoke(app, ["check", str(FAULTY), "--json"]).stdout)
    expected = [
        [kind, it["line"], it["cause"]]
        for kind in ("fault", "suspicion")
        for it in listed[f"{kind}s"]
    ]
    assert expected
    assert inpnet.check(FAULTY)[["kind", "line", "cause"]].values.tolist() == expected


def test_a_network_is_checked_as_it_stands(network):
    assert inpnet.check(network).empty
    network.pipes.loc["Main", ["length", "diameter"]] = -1, 300
    assert inpnet.check(network)["kind"].tolist() == ["fault", "suspicion"]
    network.pipes = network.pipes.drop(columns="diameter")
    assert inpnet.check(network)["kind"].tolist() == ["fault"]


@pytest.mark.parametrize("run", [inpnet.solve, inpnet.simulate])
def test_a_solve_warns_of_millimetres_typed_as_metres(network, run):
    network.pipes.loc["Main", "diameter"] = 300
    with pytest.warns(inpnet.InpnetWarning, match='Pipe "Main" has a diameter of 300 m'):
        run(network)


@pytest.mark.filterwarnings("error")
def test_a_dummy_pipe_of_1000_inches_passes(network):
    network.pipes.loc["Main", "diameter"] = 25.4
    assert inpnet.solve(network).nodes["head"]["Town"] == pytest.approx(50)
