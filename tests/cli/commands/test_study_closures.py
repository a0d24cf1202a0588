"""`inpnet study criticality` with a duration, and `inpnet study segments`."""

import pytest


@pytest.fixture
def valves(tmp_path):
    path = tmp_path / "valves.csv"
    path.write_text("link,node\nMain,Town\n")
    return path


def test_an_outage_is_in_the_files_units(inpnet, model):
    command = "study", "criticality", model(), "--min-pressure", 20, "--duration", "2:00"
    cubic_feet = 500 * 120 * 231 / 12**3
    shown = inpnet(*command).out.splitlines()[-1].split()
    assert shown == ["Main", f"{cubic_feet:,.2f}", "100.00", "0:00", "500.00", "1", "0"]
    (row,) = inpnet(*command, "--json").json["rows"]
    assert (row["unserved_volume"], row["time_to_impact"]) == (pytest.approx(cubic_feet), 0)


def test_segments_and_their_criticality(inpnet, model, valves):
    rows = inpnet("study", "segments", model(), "--valves", valves, "--json").json["rows"]
    assert [(row["demand"], row["isolated_demand"]) for row in rows] == [(500, 0), (0, 500)]
    outcome = inpnet("study", "criticality", model(), "--min-pressure", 20, "--valves", valves)
    assert outcome.out.count("Main@Town") == 2


@pytest.mark.parametrize("command", [["segments"], ["criticality", "--min-pressure", 20]])
def test_the_table_of_valves_is_not_overwritten(inpnet, model, valves, command):
    assert inpnet("study", *command, model(), "--valves", valves, "-o", valves).status == 2
    assert valves.read_text() == "link,node\nMain,Town\n"
