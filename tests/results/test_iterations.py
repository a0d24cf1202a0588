from pathlib import Path

import pandas as pd
import pytest

import inpnet

TEXTBOOK = Path(__file__).parents[2] / "fixtures/textbook"
GUESS = {"AB": 0.06, "BC": 0.04, "CD": 0.0, "DA": -0.04}


def steps_of(name, method, **options):
    return inpnet.solve(inpnet.read(TEXTBOOK / name), method, steps=True, **options).steps


@pytest.fixture
def steps():
    return steps_of("one-loop.inp", "hardy-cross", loops=[list(GUESS)], first_flows=GUESS)


def test_the_first_table_is_the_textbooks(steps):
    first = steps[0]
    assert dict(zip(first["link"], first["flow"], strict=True)) == pytest.approx(GUESS)
    assert list(first["headloss"]) == pytest.approx([60.36, 69.58, 0, -27.91], abs=0.05)
    assert list(first["headloss_per_flow"]) == pytest.approx([1006, 1739.5, 0, 697.8], rel=1e-3)
    assert list(first["sum_headloss"]) == pytest.approx([102.03] * 4, abs=0.1)
    assert list(first["flow_correction"]) == pytest.approx([-0.01482] * 4, abs=1e-5)
    assert list(steps[1]["flow"]) == pytest.approx(list(first["flow"] + first["flow_correction"]))


def test_pseudo_loops_spend_their_fixed_head():
    last = steps_of("three-reservoirs.inp", "hardy-cross")[-1]
    assert set(last["fixed_head"].abs().round(6)) <= {20, 40}
    assert list(last["sum_headloss"]) == pytest.approx(list(last["fixed_head"]), abs=1e-3)


def test_each_head_follows_from_the_last():
    table = steps_of("three-reservoirs.inp", "nodal").table
    corrected = list(table["head"] + table["head_correction"])
    assert list(table["head"][1:]) == pytest.approx(corrected[:-1])
    assert corrected[-1] == pytest.approx(85.618, abs=1e-3)


@pytest.mark.parametrize("method", ["newton-loops", "newton-heads", "linear-theory"])
def test_the_table_holds_every_iteration(method):
    steps = steps_of("two-loops.inp", method)
    parts = [part.drop(columns="iteration") for _, part in steps.table.groupby("iteration")]
    assert len(steps[1:]) == len(parts) - 1
    for part, step in zip(parts, steps, strict=True):
        pd.testing.assert_frame_equal(part.reset_index(drop=True), step)


def test_csv_is_in_si_or_the_files_units(steps, tmp_path):
    steps.to_csv(tmp_path / "si.csv")
    steps.to_csv(tmp_path / "own.csv", file_units=True)
    assert pd.read_csv(tmp_path / "si.csv")["flow [m³/s]"][0] == 0.06
    own = pd.read_csv(tmp_path / "own.csv")
    assert len(own) == 4 * len(steps)
    assert own["flow [L/s]"][0] == 60
    assert own["headloss_per_flow [m/(L/s)]"][0] == pytest.approx(1.006, abs=1e-3)


def test_ids_stay_text(tmp_path):
    text = (TEXTBOOK / "one-loop.inp").read_text()
    model = tmp_path / "odd.inp"
    model.write_text(text.replace("AB", "=1+1").replace("BC", "<b>|x").replace("CD", "007"))
    steps = inpnet.solve(inpnet.read(model), "hardy-cross", steps=True).steps
    steps.to_csv(tmp_path / "s.csv")
    steps.to_markdown(tmp_path / "s.md")
    written = (tmp_path / "s.csv").read_text("utf-8-sig")
    assert '"\'=1+1"' in written
    assert '"007"' in written
    assert r"| \<b\>\|x |" in (tmp_path / "s.md").read_text("utf-8")


def test_markdown_with_no_path_is_returned(steps, tmp_path):
    assert steps.to_markdown(tmp_path / "steps.md") is None
    assert steps.to_markdown() == (tmp_path / "steps.md").read_text(encoding="utf-8")


def test_group_corrections_account_for_every_head():
    steps = steps_of("two-loops.csv", "nodal")
    assert len(steps) > 11
    heads, own, group = (
        steps.table.pivot_table(name, "iteration", "node").to_numpy()
        for name in ("head", "head_correction", "group_correction")
    )
    assert not group[:10].any()
    assert group[10].any()
    assert heads[1:] == pytest.approx(heads[:-1] + own[:-1] + group[1:], abs=1e-9)
    assert "group ΔH" in steps.to_markdown()


def test_a_solve_that_fails_keeps_its_steps():
    network = inpnet.read(TEXTBOOK / "two-loops.csv")
    network.pipes.loc[["BD", "CD"], "status"] = "CV"
    network.junctions.loc[["A", "D"], "demand"] *= [0.4, -1]
    with pytest.raises(inpnet.ConvergenceError) as failure:
        inpnet.solve(network, "newton-heads", steps=True, datum="A")
    assert "## Iteration 1" in failure.value.steps.to_markdown()
