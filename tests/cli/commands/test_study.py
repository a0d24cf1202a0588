import pandas as pd
import pytest

# The one-pipe model loses 8.23 ft at 500 gpm, of the 150 ft between the lake and the town.
PSI_PER_FOOT = 0.4333


def pressure_at(gpm):
    return (150 - 8.23 * (gpm / 500) ** 1.852) * PSI_PER_FOOT


def test_fire_flow_is_in_the_units_of_the_file(inpnet, model):
    answer = inpnet("study", "fire-flow", model(), "--min-pressure", 20, "--json").json
    assert answer["units"] == {"flow": "gpm", "pressure": "psi", "static_pressure": "psi"}
    (row,) = answer["rows"]
    assert (row["hydrant"], row["limiting_node"], row["error"]) == ("Town", "Town", "")
    assert pressure_at(500 + row["flow"]) == pytest.approx(20, abs=0.05)


def test_fire_flow_checks_a_required_flow(inpnet, model, tmp_path):
    (needs := tmp_path / "needs.csv").write_text("hydrant,required_flow\nTown,1000\n")
    command = "study", "fire-flow", model(), "--min-pressure", 20, "--time", "peak"
    (row,) = inpnet(*command, "--required-flows", needs, "--json").json["rows"]
    assert (row["required_flow"], row["passes"]) == (1000, True)
    assert row["residual_pressure"] == pytest.approx(pressure_at(1500), abs=0.05)
    assert "required flow: 0 of 1" in inpnet(*command, "--required-flow", 5000).out


def test_fire_flow_stops_at_the_largest_flow(inpnet, model):
    shown = inpnet("study", "fire-flow", model(), "--min-pressure", 20, "--max-flow", 100).out
    assert "flow [gpm]" in shown
    assert shown.splitlines()[-1].split()[:2] == ["Town", "100.00"]


def test_criticality_saves_text_as_text(inpnet, model, tmp_path):
    saved = tmp_path / "pipes.csv"
    path = model({"Town": "=Town"})
    outcome = inpnet("study", "criticality", path, "--min-pressure", 20, "-o", saved)
    assert outcome.out.splitlines()[-1].split() == ["Main", "500.00", "1", "0", "=Town"]
    row = pd.read_csv(saved).iloc[0]
    assert (row["pipe"], row["unserved [gpm]"], row["cut_off"]) == ("Main", 500, "'=Town")


def test_scenarios_go_on_past_a_failure(inpnet, model, tmp_path):
    changes = tmp_path / "changes.csv"
    changes.write_text(
        "scenario,element,attribute,value\nabsurd,Town,demand,1e200\nbusy,Town,demand,800\n"
    )
    outcome = inpnet("study", "scenarios", model(), changes, "--node", "Town", "--json")
    failed, busy = outcome.json["rows"]
    assert (outcome.status, failed["min"], busy["unit"]) == (0, None, "psi")
    assert 'scenario "absurd" failed' in outcome.err
    assert busy["min"] == pytest.approx(pressure_at(800), abs=0.02)


def test_every_scenario_may_fail(inpnet, model, tmp_path):
    changes = tmp_path / "changes.csv"
    changes.write_text("scenario,element,attribute,value\nabsurd,Town,demand,1e200\n")
    outcome = inpnet("study", "scenarios", model(), changes)
    assert (outcome.out, "failed" in outcome.err) == ("", True)


def test_monte_carlo_is_the_same_on_any_number_of_threads(inpnet, model):
    command = "study", "monte-carlo", model(), "--runs", 50, "--demand-cv", 0.1, "--json"
    one, two = (inpnet(*command, "--workers", workers).json for workers in (1, 2))
    assert one == two
    assert one["rows"][0]["mean"] == pytest.approx(pressure_at(500), abs=0.3)


def test_the_changes_are_never_overwritten(inpnet, model, tmp_path):
    changes = tmp_path / "changes.csv"
    changes.write_text("kept")
    assert inpnet("study", "scenarios", model(), changes, "-o", changes).status == 2
    assert changes.read_text() == "kept"


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--hydrant", "Twon"], 1, 'Did you mean "Town"'),
        (["--time", "5:00"], 1, "duration of 2:00"),
        (["-o", "table.xlsx"], 2, "must end in .csv"),
        (["-o", "absent/table.csv"], 2, "does not exist"),
    ],
)
def test_bad_options(inpnet, model, options, status, message):
    outcome = inpnet("study", "fire-flow", model(), "--min-pressure", 20, *options)
    assert (outcome.status, message in outcome.err) == (status, True)
