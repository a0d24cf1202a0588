import pandas as pd
import pytest


@pytest.fixture
def out(inpnet, model, tmp_path):
    assert inpnet("run", model(), "-o", tmp_path / "model.out").status == 0
    return tmp_path / "model.out"


@pytest.mark.parametrize(
    ("flags", "heading", "pressure"),
    [([], "Town [psi]", 61.43), (["--units", "LPS"], "Town [m]", 43.21)],
)
def test_results_convert_to_tables(inpnet, out, tmp_path, flags, heading, pressure):
    assert inpnet("convert", out, tmp_path / "csv", *flags).status == 0
    table = pd.read_csv(tmp_path / "csv" / "pressure.csv")
    assert table[heading].tolist() == pytest.approx([pressure] * 3, abs=0.01)
    assert not (tmp_path / "csv" / "periods.csv").exists()


@pytest.mark.parametrize("name", ["results.xlsx", "results.parquet", "results.json"])
def test_results_convert_to_each_format(inpnet, out, tmp_path, name):
    assert inpnet("convert", out, tmp_path / name).status == 0
    assert (tmp_path / name).stat().st_size


def test_convert_refuses_what_makes_no_sense_for_results(inpnet, model, out, tmp_path):
    assert "no effect on results" in inpnet("convert", out, tmp_path / "csv", "--drop").err
    assert "overwrite the results" in inpnet("convert", out, out).err
    assert "inpnet run -o" in inpnet("convert", model(), out).err


def test_a_report_claims_no_convergence(inpnet, model, out, tmp_path):
    page = tmp_path / "page.html"
    assert inpnet("report", model(), "--results", out, "-o", page).status == 0
    text = page.read_text("utf-8").partition("<script")[0]
    assert "61.43" in text
    assert "Not checked" in text
    assert "Converged" not in text
    assert "Water balance" not in text


def test_a_report_refuses_another_models_results(inpnet, model, out, tmp_path):
    other = model({"Main": "Trunk"})
    outcome = inpnet("report", other, "--results", out, "-o", tmp_path / "page.html")
    assert outcome.status != 0
    assert "is not of this model" in outcome.err


def test_results_in_place_of_a_model_are_named(inpnet, out):
    assert "EPANET's binary results" in inpnet("run", out).err
