from pathlib import Path

TEXTBOOK = Path(__file__).parents[3] / "fixtures/textbook"


def test_figures_are_in_the_files_units(inpnet, model):
    facts = inpnet("info", model(), "--json").json
    assert facts["totals"] == {"pipe_length": 1000, "base_demand": 500}
    assert facts["ranges"]["pipe_diameter"] == [8, 8]
    assert (facts["units"]["flow"], facts["times"]["duration"]) == ("gpm", 7200)
    text = inpnet("info", model()).out
    assert "1 junction, 1 reservoir" in text
    assert "1,000 ft in all" in text


def test_a_stated_encoding_is_used(inpnet, model):
    path = model({"One pipe": "Łódź"}, encoding="cp1250")
    assert inpnet("info", path, "--encoding", "cp1250", "--json").json["title"] == "Łódź"
    assert inpnet("info", path, "--encoding", "klingon").status == 2


def test_pipes_given_by_k_and_n_have_no_sizes(inpnet):
    path = TEXTBOOK / "five-pipes.inp"
    facts = inpnet("info", path, "--json").json
    assert facts["totals"] == {"pipe_length": 0, "base_demand": 4.45}
    assert "pipe_diameter" not in facts["ranges"]
    assert "without 5 pipes given by K and n" in inpnet("info", path).out
