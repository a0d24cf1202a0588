import pytest

from inpnet.cli.commands.demo import DEMO


def test_the_account_is_in_the_files_units(inpnet, model):
    answer = inpnet("run", model(), "--why", "Town", "--min-pressure", "70", "--json").json
    terms = {"source": 200, "pumps": 0, "pipes": -8.23, "valves": 0, "ground": -50}
    assert answer["why"]["terms"] == pytest.approx(terms, abs=0.01)
    assert answer["why"]["links"][0]["unit_headloss"] == pytest.approx(8.23, abs=0.01)
    [low] = answer["low_pressure"]
    assert (low["pressure"], low["duration"]) == (pytest.approx(61.43, abs=0.01), 7200)
    assert "No junction is below 60 psi" in inpnet("run", model(), "--min-pressure", "60").out


def test_traces_and_zones_as_json(inpnet, model):
    answer = inpnet("run", model(), "--downstream", "Lake", "--zones", "--json").json
    assert answer["downstream"]["links"] == {"Main": 1}
    assert answer["zones"][0]["nodes"] == ["Town", "Lake"]


def test_the_grade_line_names_the_valve(inpnet, tmp_path):
    picture = tmp_path / "why.svg"
    outcome = inpnet("run", str(DEMO), "--why", "Wharf", "--time", "1", "--plot", str(picture))
    assert "at 1:00" in outcome.out
    assert "Nodes at" not in outcome.out
    assert "PRV Reducer" in picture.read_text()


@pytest.mark.parametrize(
    "flags",
    [("--why", "Lake"), ("--upstream", "Twon"), ("--plot", "a.png"), ("--min-pressure", "nan")],
)
def test_what_cannot_be_answered_is_bad_usage(inpnet, model, flags):
    outcome = inpnet("run", model(), *flags)
    assert outcome.status == 2
    assert flags[0] in outcome.err
