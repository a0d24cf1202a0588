import pytest

from inpnet import read

SPUR = {
    "Town 50 500": "Town 50 500\n=Farm 50 100",
    "Main Lake Town 1000 8 100": "Main Lake Town 1000 8 100 10\nSpur Town =Farm 500 4 100",
}


def test_reduce_writes_the_model_and_the_table(inpnet, model, tmp_path):
    outcome = inpnet("reduce", model(SPUR), tmp_path / "small.inp")
    assert outcome.status == 0
    assert "2 to 1" in outcome.out
    assert "0.0000 ft" in outcome.out
    assert list(read(tmp_path / "small.inp").junctions.index) == ["Town"]
    table = (tmp_path / "small.replaced.csv").read_text("utf-8-sig")
    assert '"junction","\'=Farm","branch","junction","Town"' in table


def test_reduce_keeps_what_is_named(inpnet, model, tmp_path):
    outcome = inpnet("reduce", model(SPUR), tmp_path / "a.inp", "--keep-node", "=Farm", "--json")
    assert outcome.json["junctions"] == {"before": 2, "after": 2}
    assert outcome.json["head_error"]["largest"] == 0


@pytest.mark.parametrize(("inches", "junctions"), [(1, 2), (100, 1)])
def test_reduce_keeps_pipes_over_a_diameter(inpnet, model, tmp_path, inches, junctions):
    command = "reduce", model(SPUR), tmp_path / "a.inp", "--json", "--max-diameter"
    assert inpnet(*command, inches).json["junctions"]["after"] == junctions
    assert inpnet(*command, 0).status == 2


def test_reduce_never_overwrites_its_model(inpnet, model):
    assert inpnet("reduce", model(), model()).status == 2


def test_equivalent_lengths_give_the_same_pressure(inpnet, model):
    exact, converted = (
        inpnet("run", model(SPUR), "--time", 0, "--json", "--minor-losses", choice).json["nodes"]
        for choice in ("exact", "equivalent-length")
    )
    assert [node["head"] for node in converted] == pytest.approx([node["head"] for node in exact])
