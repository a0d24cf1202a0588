"""What we save or print as JSON has no NaN or Infinity, which strict parsers refuse."""

import json
from math import inf, nan

import pytest

import inpnet
from inpnet.cli.terminal import say_json
from tests.builders import one_pipe, quietly


def strictly(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_printed(capsys):
    say_json({"rows": [{"id": "NaN", "cost": inf, "head": nan}]})
    assert strictly(capsys.readouterr().out) == {
        "rows": [{"id": "NaN", "cost": None, "head": None}]
    }


@pytest.mark.filterwarnings("ignore:overflow")
def test_saved_results_that_overflow_in_the_files_units(tmp_path):
    network = one_pipe()
    network.options.flow_units = "GPM"
    network.junctions["elevation"] = -1.7e308
    quietly(inpnet.simulate, network).save(tmp_path / "run.json")
    assert strictly((tmp_path / "run.json").read_text())["pressure"]["Town"] == [None]
