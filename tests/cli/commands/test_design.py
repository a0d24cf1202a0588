import signal
from pathlib import Path

import pytest

from inpnet import read
from inpnet.cli import progress

FIXTURES = Path(__file__).parents[3] / "fixtures/design"
VILLAGE = [FIXTURES / "village.inp", "--catalogue", FIXTURES / "catalogue.csv"]


@pytest.fixture
def one_pipe(model, tmp_path):
    """Its 8 in pipe leaves 61.43 psi, at 3.191 ft/s."""
    (tmp_path / "sizes.csv").write_text("Diameter (in),Cost ($/ft)\n6,10\n8,15\n10,22\n")
    return [model(), "--catalogue", tmp_path / "sizes.csv"]


@pytest.mark.parametrize(
    ("limits", "diameter"),
    [
        (["--min-pressure", 61], 8),
        (["--min-pressure", 1, "--min-pressure", "Town=62"], 10),
        (["--min-pressure", 1, "--max-velocity", 3.2, "--time", "1:00", "--pipe", "Main"], 8),
    ],
)
def test_limits_and_answers_are_in_the_files_units(inpnet, one_pipe, limits, diameter):
    answer = inpnet("design", *one_pipe, *limits, "--evaluations", 200, "--json").json
    assert answer["pipes"][0]["diameter"] == diameter
    assert answer["cost"] == {8: 15_000, 10: 22_000}[diameter]
    assert answer["units"]["pressure"] == "psi"


def test_split_prints_and_saves(inpnet, one_pipe, tmp_path):
    outcome = inpnet("design", "split", *one_pipe, "--min-pressure", 62, "-o", tmp_path / "new.inp")
    assert "diameter [in]" in outcome.out
    assert read(tmp_path / "new.inp").pipes["diameter"].tolist() == pytest.approx([0.254, 0.2032])


def test_an_impossible_problem_exits_1(inpnet, one_pipe):
    outcome = inpnet("design", "size", *one_pipe, "--min-pressure", 70, "--evaluations", 200)
    assert outcome.status == 1
    assert "psi below its minimum of 70 psi" in outcome.err


def test_ctrl_c_saves_the_best_so_far(inpnet, tmp_path, monkeypatch):
    presses = [signal.SIGINT]
    monkeypatch.setattr(
        progress._Bar, "update", lambda *_: presses and signal.raise_signal(presses.pop())
    )
    outcome = inpnet("design", *VILLAGE, "--min-pressure", 20, "-o", tmp_path / "new.inp")
    assert outcome.status == 130
    assert "Best design so far" in outcome.out
    assert len(read(tmp_path / "new.inp").pipes) == 8


@pytest.mark.parametrize(
    "options", [["high"], ["20,5"], ["Farm=20,5"], [20, "-o", "new.csv"], [20, "-o", VILLAGE[0]]]
)
def test_bad_usage(inpnet, options):
    assert inpnet("design", *VILLAGE, "--min-pressure", *options).status == 2
