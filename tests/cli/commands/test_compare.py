from pathlib import Path

import pytest

from inpnet.classical.driver import CLASSICAL_METHODS
from inpnet.methods import METHODS
from inpnet.simulation.engine import Engine

TWO_LOOPS = Path(__file__).parents[3] / "fixtures/textbook/two-loops.inp"


def test_all_seven_agree(inpnet):
    outcome = inpnet("compare", TWO_LOOPS, "--methods", "--json")
    rows = outcome.json["methods"]
    assert outcome.status == 0
    assert tuple(row["method"] for row in rows) == METHODS
    assert all(row["agrees"] and row["head_difference"] < 1e-3 for row in rows)


def test_rounding_of_absurd_heads_is_no_disagreement(inpnet, model):
    pipes = "Main Lake Town 1000 0.0001 100\nTwin Lake Town 700 0.0001 100"
    assert inpnet("compare", model({"Main Lake Town 1000 8 100": pipes}), "--methods").status == 0


def test_a_failure_is_a_row_with_its_reason(inpnet, monkeypatch):
    monkeypatch.setitem(
        CLASSICAL_METHODS, "nodal", CLASSICAL_METHODS["nodal"]._replace(most_iterations=0)
    )
    outcome = inpnet("compare", TWO_LOOPS, "--methods")
    assert outcome.status == 0
    assert "failed: No balanced solution" in outcome.out
    assert outcome.out.count("agrees") == 5


@pytest.mark.parametrize(("error", "shown"), [(0.3048, pytest.approx(1, abs=1e-3)), ("nan", None)])
def test_a_disagreement_fails(inpnet, model, monkeypatch, error, shown):
    honest = Engine.solution

    def faulty(engine):
        solution = honest(engine)
        if engine.method == "nodal":
            solution.head[0] += float(error)
        return solution

    monkeypatch.setattr(Engine, "solution", faulty)
    outcome = inpnet("compare", model(), "--methods", "--json")
    assert outcome.status == 1
    wrong = [row for row in outcome.json["methods"] if not row["agrees"]]
    assert [(row["method"], row["head_difference"]) for row in wrong] == [("nodal", shown)]


def test_agreement_with_epanet_exits_0(inpnet, model):
    outcome = inpnet("compare", model(), "--reference", "epanet-2.3")
    assert outcome.status == 0
    assert "0.0328 ft of head or 0.01 % of pressure, and 1.59 gpm plus 0.1 %" in outcome.out


def test_two_models_differ_in_the_files_units(inpnet, model):
    first, second = model(), model({"1000 8 100": "2000 8 100"}, name="longer.inp")
    outcome = inpnet("compare", first, second, "--json")
    assert outcome.status == 1
    assert [(c["id"], c["first"], c["second"]) for c in outcome.json["changes"]] == [
        ("Main", "1000 ft", "2000 ft")
    ]
    assert outcome.json["differences"][0]["difference"] == pytest.approx(8.23, abs=0.01)
    assert inpnet("compare", first, second, "--head-tolerance", 8.3).status == 0
    assert inpnet("compare", first, second, "--head-tolerance", 8.2).status == 1


def test_a_change_leads_with_its_effect(inpnet, model, tmp_path):
    first, second = model(), model({"1000 8 100": "2000 8 100"}, name="longer.inp")
    saving = "-o", tmp_path / "effects", "--plot", tmp_path / "p.svg"
    outcome = inpnet("compare", first, second, "--min-pressure", 60, *saving)
    assert outcome.status == 1
    assert outcome.out.splitlines()[1:3] == [
        '  1 customer newly falls below 60 psi: "Town".',
        '  1 junction loses pressure, "Town": 3.56 psi on average.',  # 8.225 ft by hand
    ]
    assert "FAIL" not in outcome.out
    assert "newly below" in (tmp_path / "effects/pressure_effects.csv").read_text()
    assert "Head difference [ft]" in (tmp_path / "p.svg").read_text()


def test_results_of_another_model_get_their_verdict_first(inpnet, model, tmp_path):
    inpnet("run", model({"1000 8 100": "1000 6 100"}, name="other.inp"), "-o", tmp_path / "o.out")
    outcome = inpnet("compare", model(), "--reference", tmp_path / "o.out", "--accept-drift")
    verdict = outcome.out.splitlines()[0]
    assert outcome.status == 1
    assert verdict.startswith("different-model: ")
    assert '"Main"' in verdict


def test_a_reference_is_held_to_the_time_limit(inpnet, model):
    outcome = inpnet("compare", model(), "--time-limit", 0.001)
    assert (outcome.status, "time limit of 0.001 s" in outcome.err) == (1, True)


def test_the_relative_head_tolerance_is_a_share_of_pressure(inpnet, model):
    """The heads differ by 8.2 ft, where the pressure is 133 ft or 142 ft."""
    pair = model(), model({"1000 8 100": "2000 8 100"}, name="longer.inp")
    assert inpnet("compare", *pair, "--relative-head-tolerance", 0.07).status == 0
    assert inpnet("compare", *pair, "--relative-head-tolerance", 0.05).status == 1


def test_neither_model_is_overwritten(inpnet, model, tmp_path):
    first, second = model(), tmp_path / "second.json"
    inpnet("convert", first, second)
    for pair in (first, second), (second, first):
        outcome = inpnet("compare", *pair, "-o", second)
        assert (outcome.status, "would overwrite the model" in outcome.err) == (2, True)


def test_a_bad_model_does_not_stop_a_folder(inpnet, model, tmp_path):
    model({"Main Lake Town": "Main Lake Nowhere"}, name="bad.inp")
    model(name="good.INP")
    outcome = inpnet("compare", tmp_path, "--reference", "epanet-2.3")
    assert outcome.status == 1
    rows = [line.split()[:2] for line in outcome.out.splitlines()[1:3]]
    assert rows == [["bad.inp", "error"], ["good.INP", "agree"]]
    document = inpnet("compare", tmp_path, "--reference", "epanet-2.3", "--json").json
    assert document["verdicts"] == {"error": 1, "agree": 1}
    assert "Nowhere" in document["models"][0]["summary"]


def test_a_folder_of_tables_is_one_model(inpnet, model, tmp_path):
    inpnet("convert", model(), tmp_path / "tables")
    model(name="tables/stray.inp")
    assert inpnet("compare", tmp_path / "tables", model()).status == 0


@pytest.mark.parametrize(
    "flags",
    [
        ["--reference", "swmm"],
        ["--methods", "--duration", "1"],
        ["--min-pressure", "20"],
        ["--plot", "picture.doc"],
        ["other.inp", "--accept-drift"],
        ["other.inp", "--crs", "EPSG:27700"],
    ],
)
def test_bad_usage(inpnet, model, flags):
    assert inpnet("compare", model(), *flags).status == 2


def test_reading_flags_apply_to_both_models(inpnet, tmp_path):
    tables = tmp_path / "tables"
    assert inpnet("convert", TWO_LOOPS, f"{tables}/").status == 0
    pipes = tables / "pipes.csv"
    pipes.write_text(pipes.read_text().replace("diameter", "Weite", 1))
    for models in (tables, tables), (TWO_LOOPS, tables), (tables, TWO_LOOPS):
        assert inpnet("compare", *models, "--column", "Weite=diameter").status == 0
    assert inpnet("compare", TWO_LOOPS, TWO_LOOPS, "--column", "Weite=diameter").status == 2
