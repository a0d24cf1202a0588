def test_the_town_has_an_untroubled_day(inpnet):
    day = inpnet("demo", "--json").json
    assert (day["duration"], day["warnings"], day["convergence"]["unconverged"]) == (86400, [], 0)
    assert day["lowest_pressures"][0]["pressure"] > 20
    assert {event["status"] for event in day["events"] if event["link"] == "Lift"} == {
        "OPEN",
        "CLOSED",
    }


def test_the_saved_town_is_clean_and_is_never_overwritten(inpnet, tmp_path):
    path = tmp_path / "town.inp"
    assert inpnet("demo", "--save", path).status == 0
    assert "no faults, no suspicions" in inpnet("check", path).out
    path.write_text("my edits")
    assert inpnet("demo", "--save", path).status == 2
    assert path.read_text() == "my edits"
