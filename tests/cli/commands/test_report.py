import sys

import pytest


def test_page_is_named_after_the_model_and_in_its_units(inpnet, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = inpnet("report", model())
    assert (outcome.status, outcome.out) == (0, "")
    assert "model.html" in outcome.err
    page = (tmp_path / "model.html").read_text("utf-8")
    assert "<h1>One pipe</h1>" in page
    assert '61.43 <span class="unit">psi' in page


def test_options_change_the_run_and_the_heading(inpnet, model, tmp_path):
    options = "--duration", "5", "--quality", "age", "--title", "A & B"
    assert inpnet("report", model(), "-o", tmp_path / "a.html", *options).status == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    for text in ("<h1>A &amp; B</h1>", "5:00 hours simulated", "Age: mass balance"):
        assert text in page


def test_minimum_pressure_is_in_the_files_units(inpnet, model, tmp_path):
    path = tmp_path / "a.html"
    for psi, too_low in [("61", False), ("62", True)]:  # the junction has 61.43 psi
        assert inpnet("report", model(), "-o", path, "--min-pressure", psi).status == 0
        assert (f"1 customer junction below {psi} " in path.read_text("utf-8")) == too_low
    assert inpnet("report", model(), "-o", path, "--min-pressure", "nan").status == 2


def test_warnings_are_mentioned(inpnet, model, tmp_path):
    outcome = inpnet("report", model({"Town 50": "Town 250"}), "-o", tmp_path / "a.html")
    assert outcome.status == 0
    assert "1 warning" in outcome.err


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.pdf", "end in .html"), ("no/a.html", "does not exist"), ("model.inp", "overwrite")],
)
def test_bad_destination_is_bad_usage(inpnet, model, tmp_path, name, message):
    outcome = inpnet("report", model(), "-o", tmp_path / name)
    assert outcome.status == 2
    assert message in outcome.err


def test_missing_extra_is_named(inpnet, model, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    outcome = inpnet("report", model(), "-o", tmp_path / "a.html")
    assert outcome.status == 1
    assert ".[report]" in outcome.err


def test_studies_and_an_earlier_model_are_added(inpnet, model, tmp_path):
    before = tmp_path / "old.inp"
    before.write_text(model({"Town 50": "Town 40"}).read_text())
    (tmp_path / "valves.csv").write_text("link,node\nMain,Town\n")
    options = ["--before", before, "--fire-flow", "--min-pressure", "20", "--criticality"]
    options += ["--required-flow", "1e5"]
    options += ["--outage", "2", "--segments", "--valves", tmp_path / "valves.csv"]
    assert inpnet("report", model(), "-o", tmp_path / "a.html", *options).status == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    for text in (
        "from old.inp to model.inp",
        "1 hydrant tested at 0:00, with a minimum pressure of 20 psi",
        "The required flow is not available at 1 hydrant.",
        "2 segments closed in turn for 2 h at 0:00, with a minimum pressure of 20 psi",
        "<h2>Valve segments</h2>",
    ):
        assert text in page


def test_hydrants_are_chosen_by_name_or_by_table(inpnet, tmp_path):
    town, needs, page = tmp_path / "town.inp", tmp_path / "needs.csv", tmp_path / "a.html"
    inpnet("demo", "--save", town)
    needs.write_text("hydrant,required_flow\nMill,1\nSchool,1\nDairy,1e4\n")
    command = "report", town, "-o", page, "--duration", "0", "--fire-flow", "--min-pressure", "14"
    for options, finding in (
        (["--hydrant", "Mill", "--hydrant", "School"], "2 hydrants tested"),
        (["--hydrant", "Mill", "--time", "peak"], "tested at 0:00"),  # the only time in the run
        (["--required-flows", needs], "not available at 1 hydrant."),
    ):
        assert inpnet(*command, *options).status == 0
        assert finding in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "needed"),
    [
        (["--fire-flow"], "--min-pressure"),
        (["--outage", "2"], "--criticality"),
        (["--hydrant", "Town"], "--fire-flow"),
        (["--required-flows", "needs.csv"], "--fire-flow"),
        (["--valves", "v.csv"], "--segments"),
    ],
)
def test_an_option_is_never_ignored(inpnet, model, tmp_path, options, needed):
    outcome = inpnet("report", model(), "-o", tmp_path / "a.html", *options)
    assert outcome.status == 2
    assert f"needs {needed}" in outcome.err
