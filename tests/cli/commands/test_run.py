import pandas as pd
import pytest


def test_the_summary_matches_a_hand_calculation(inpnet, model):
    summary = inpnet("run", model(), "--json").json
    assert summary["lowest_pressures"][0]["pressure"] == pytest.approx(61.43, abs=0.01)
    assert summary["highest_velocities"][0]["velocity"] == pytest.approx(3.191, abs=0.001)
    assert summary["water_balance"]["demand"] == pytest.approx(500 * 120 / 7.48052, rel=1e-5)
    outcome = inpnet("run", model())
    assert outcome.status == 0
    for expected in ("Converged: 3 periods", "pressure [psi]", "61.43", "No warnings."):
        assert expected in outcome.out


def test_extremes_name_their_time(inpnet, model):
    path = model({"[TIMES]": "[PATTERNS]\n1 0.5 1 0.2\n[TIMES]"})
    summary = inpnet("run", path, "--json").json
    assert summary["lowest_pressures"][0]["time"] == 3600
    assert summary["highest_pressures"][0]["time"] == 7200


def test_a_warning_is_shown_once(inpnet, model):
    outcome = inpnet("run", model({"Town 50": "Town 250"}))
    assert outcome.status == 0
    assert (outcome.out + outcome.err).lower().count("negative") == 1


def test_a_node_over_time(inpnet, model):
    rows = inpnet("run", model(), "--node", "Town", "--duration", "1", "--json").json["nodes"]
    assert [(row["id"], row["time"]) for row in rows] == [("Town", 0), ("Town", 3600)]
    assert rows[1]["head"] == pytest.approx(191.77, abs=0.01)


def test_everything_at_a_time(inpnet, model):
    lines = [line.split() for line in inpnet("run", model(), "--time", "1:00").out.splitlines()]
    assert ["Town", "191.77", "61.43", "500.00"] in lines
    assert ["Main", "500.00", "3.19", "8.23", "OPEN"] in lines


def test_event_settings_are_in_the_files_units(inpnet, model):
    valve = "[JUNCTIONS]\nLow 0 5\n[VALVES]\nV Town Low 6 PRV 40\n[CONTROLS]\nLINK V 30 AT TIME 1\n"
    path = model({"[TIMES]": valve + "[TIMES]"})
    event = inpnet("run", path, "--json").json["events"][-1]
    assert (event["time"], event["setting"], event["unit"]) == (3600, 30, "psi")
    assert "Events" in inpnet("run", path, "--link", "V").out


@pytest.mark.parametrize(
    ("args", "hint"),
    [
        (["--node", "town"], 'Did you mean "Town"?'),
        (["--node", "Main"], "use --link"),
        (["--time", "0:20"], "Try 0:00 or 1:00"),
        (["--time", "5"], "ends at 2:00"),
        (["--duration", "soon"], "not a time"),
    ],
)
def test_bad_usage(inpnet, model, args, hint):
    outcome = inpnet("run", model(), *args)
    assert (outcome.status, outcome.out) == (2, "")
    assert hint in outcome.err


def test_a_faulty_model_fails_on_standard_error(inpnet, model):
    outcome = inpnet("run", model({"Lake Town": "Lake Nowhere"}))
    assert (outcome.status, outcome.out) == (1, "")
    assert "line 8" in outcome.err


def test_csv_has_units_and_inert_ids(inpnet, model, tmp_path):
    path = model({"Town": "=1+1", "Lake": "007", " 50 ": " 250 "})
    assert inpnet("run", path, "--output", tmp_path / "new" / "out").status == 0
    head = pd.read_csv(tmp_path / "new/out/head.csv", index_col="time [s]")
    assert head.loc[7200].to_dict() == pytest.approx(
        {"'=1+1 [ft]": 191.77, "007 [ft]": 200}, abs=0.01
    )
    assert pd.read_csv(tmp_path / "new/out/warnings.csv")["element"].tolist() == ["'=1+1"]
    assert pd.read_csv(tmp_path / "new/out/status.csv")["Main [status]"].tolist() == ["OPEN"] * 3


def test_results_never_overwrite_the_model(inpnet, model, tmp_path):
    path = model()
    before = path.read_bytes()
    (tmp_path / "flow.csv").symlink_to(path)
    assert inpnet("run", path, "--output", tmp_path).status == 2
    assert inpnet("run", path, "--output", path).status == 2
    assert path.read_bytes() == before
