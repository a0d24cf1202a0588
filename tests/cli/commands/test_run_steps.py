from itertools import islice
from pathlib import Path

import pytest

from inpnet.classical.driver import CLASSICAL_METHODS
from inpnet.methods import METHODS

TEXTBOOK = Path(__file__).parents[3] / "fixtures/textbook"
ONE_LOOP = "run", TEXTBOOK / "one-loop.inp"
BY_HAND = "--method", "hardy-cross", "--steps"
GUESS = "--loop", "AB,BC,CD,DA", "--first-flows", "AB=60,BC=40", "--first-flows", "CD=0,DA=-40"


@pytest.mark.parametrize("method", METHODS)
def test_a_whole_run_by_any_method(inpnet, model, method):
    summary = inpnet("run", model(), "--method", method, "--json").json
    assert summary["lowest_pressures"][0]["pressure"] == pytest.approx(61.43, abs=0.01)


@pytest.mark.parametrize("method", METHODS[1:])
def test_steps_of_a_network_with_no_loop(inpnet, model, method, tmp_path):
    for name in ("steps.csv", "steps.md"):
        outcome = inpnet("run", model(), "--method", method, "--save-steps", tmp_path / name)
        assert "61.43" in outcome.out
        assert "iteration" in (tmp_path / name).read_text("utf-8").lower()


def test_steps_read_like_a_hand_calculation(inpnet):
    rows = [line.split() for line in inpnet(*ONE_LOOP, *BY_HAND, *GUESS).out.splitlines()]
    sums = next(row for row in rows if row[:1] == ["Σ"])
    assert list(map(float, sums[1:])) == pytest.approx([102.03, 3.443, 6.886, -14.82], rel=1e-3)
    assert ["AB", "44.80"] in [row[:2] for row in rows]


def test_a_shortened_correction_is_shown_beside_the_formulas(inpnet):
    assert "formula" not in inpnet(*ONE_LOOP, *BY_HAND, *GUESS).out
    guess = "--loop", "AJ,CJ", "--first-flows", "AJ=2,BJ=-1,CJ=-1"
    out = inpnet("run", TEXTBOOK / "three-reservoirs.inp", *BY_HAND, *guess).out
    sums = next(row for row in map(str.split, out.splitlines()) if row[:1] == ["Σ"])
    loss, _, slope, fixed_head, formula, applied = map(float, sums[1:])
    assert formula == pytest.approx((fixed_head - loss) / slope, rel=0.01)
    assert 0 < applied < formula


def test_first_heads_are_in_the_files_units(inpnet, model):
    options = "--method", "nodal", "--steps", "--first-heads", "Town=191.77", "--json"
    first = inpnet("run", model(), *options).json["steps"][0]
    assert first["head"] == pytest.approx(191.77)
    assert first["imbalance"] == pytest.approx(0, abs=0.5)


def test_long_working_is_abridged_but_saved_whole(inpnet, tmp_path):
    saved = tmp_path / "steps.md"
    out = inpnet("run", TEXTBOOK / "two-loops.inp", *BY_HAND, "--save-steps", saved).out
    count = saved.read_text("utf-8").count("## Iteration")
    assert f"Iterations 6 to {count - 1} are left out" in out
    assert f"Iteration {count}\n" in out
    assert "Iteration 6\n" not in out


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--method", "hardy"], 2, "Choose from newton, hardy-cross"),
        (["--steps"], 2, "choose a classical method"),
        (["--method", "hardy-cross", "--simultaneous"], 2, "Add --steps"),
        ([*BY_HAND, "--time", "0"], 2, "only time 0"),
        ([*BY_HAND, "--save-steps", "steps.xlsx"], 2, ".csv or .md"),
        ([*BY_HAND, "--first-flows", "AB=lots"], 2, "not an ID and a number"),
        ([*BY_HAND, "--first-flows", "AB=1,AB=2"], 2, "twice"),
        ([*BY_HAND, "--first-flows", "AB=60,BC=40,CD=0,DA=40"], 1, "continuity"),
        ([*BY_HAND, "--loop", "AB,BC"], 1, "does not close"),
        (["--method", "nodal", "--steps", "--simultaneous"], 1, "does not take"),
    ],
)
def test_bad_options_are_explained(inpnet, options, status, message):
    outcome = inpnet(*ONE_LOOP, *options)
    assert outcome.status == status
    assert message in outcome.err


def test_a_problem_in_one_table_states_its_datum(inpnet):
    problem = "run", TEXTBOOK / "two-loops.csv"
    assert 'node "A", taken as 0 ft' in inpnet(*problem).out
    document = inpnet(*problem, *BY_HAND, "--datum", "D=100", "--json").json
    assert document["datum"] == "D"
    assert document["nodes"][3]["head"] == pytest.approx(100)
    assert inpnet(*problem, "--json").json["datum"] == "A"


def test_a_solve_that_fails_shows_and_saves_its_steps(inpnet, monkeypatch, tmp_path):
    hardy_cross = CLASSICAL_METHODS["hardy-cross"]
    gives_up = hardy_cross._replace(iterate=lambda *args: islice(hardy_cross.iterate(*args), 1))
    monkeypatch.setitem(CLASSICAL_METHODS, "hardy-cross", gives_up._replace(most_iterations=1))
    outcome = inpnet(*ONE_LOOP, *BY_HAND, *GUESS, "--save-steps", tmp_path / "steps.md")
    assert "No balanced solution" in outcome.err
    assert "-14.82" in outcome.out
    assert "-14.82" in (tmp_path / "steps.md").read_text("utf-8")
