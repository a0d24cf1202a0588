import os
from pathlib import Path

import pytest
import typer

from inpnet.cli.guard import check_model_output, check_output


@pytest.mark.parametrize(
    ("name", "suffixes", "message"),
    [
        ("model.inp", (), "overwrite the model"),
        ("table.txt", (".csv", ".md"), r"must end in \.csv or \.md"),
        ("folder.csv", (".csv",), "is a folder"),
        ("missing/table.csv", (), "does not exist"),
        ("model.inp/results", (), "is a file"),
    ],
)
def test_an_output_with_nowhere_to_go(model, tmp_path, name, suffixes, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(typer.BadParameter, match=message):
        check_output(tmp_path / name, "--output", *suffixes, model=model())


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def inputs(inpnet, model, tmp_path, monkeypatch):
    """The same model in several formats, and other names for some of their files."""
    monkeypatch.chdir(tmp_path)
    for name in "tables", "town.shp":
        assert inpnet("convert", model(), name).status == 0
    Path("out").mkdir()
    for name in "sizes.inp", "out/pumps.csv":
        Path(name).write_text("Diameter (in),Cost ($/ft)\n8,10\n")
    Path("linked").mkdir()
    Path("linked/flow.csv").symlink_to("../tables/pipes.csv")
    Path("alias").symlink_to("tables")
    Path("soft.html").symlink_to("town_junctions.dbf")
    Path("dangling.csv").symlink_to("tables/nodes.csv")
    Path("small.replaced.csv").symlink_to("tables/pipes.csv")
    os.link("tables/junctions.csv", "hard.csv")
    os.link("model.inp", "other_tanks.dbf")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "study criticality tables --min-pressure 20 -o tables/pipes.csv",
        "study criticality tables/pipes.csv --min-pressure 20 -o alias/junctions.csv",
        "study criticality tables --min-pressure 20 -o tables/Pipes.CSV",
        "study criticality tables --min-pressure 20 -o hard.csv",
        "study criticality tables --min-pressure 20 -o dangling.csv",
        "run tables -o linked",
        "run town.shp -o town.inpnet.json",
        "run tables --method hardy-cross --save-steps tables/options.csv",
        "report town.shp -o soft.html",
        "reduce tables small.inp",
        "convert tables alias",
        "convert tables/pipes.csv missing/../tables",
        "convert town.shp town_junctions.shp",
        "convert town_tanks.shp town.shp",
        "convert town.shp town.SHP",
        "convert town.shp town.inpnet.json",
        "convert model.inp other.shp",
        "design size model.inp --catalogue sizes.inp --min-pressure 20 -o sizes.inp",
        "design split model.inp --catalogue sizes.inp --min-pressure 20 -o sizes.inp",
    ],
)
def test_no_command_changes_an_input(inpnet, inputs, command):
    before = contents(inputs)
    outcome = inpnet(*command.split())
    assert outcome.status == 2
    assert "that would" in outcome.err
    assert contents(inputs) == before


def test_shapefiles_that_are_read_together_are_guarded_together(tmp_path):
    for name in "wMain_2020.shp", "wValves_2020.shp":
        (tmp_path / name).touch()
    with pytest.raises(typer.BadParameter, match="part of the model"):
        check_model_output(tmp_path / "wValves_2020.shp", "OUT", model=tmp_path / "wMain_2020.shp")


def test_a_folder_of_tables_does_not_replace_a_catalogue(inputs):
    with pytest.raises(typer.BadParameter, match="overwrite the catalogue"):
        check_model_output(Path("out"), "--output", catalogue=Path("out/pumps.csv"))


@pytest.mark.parametrize(
    "command",
    [
        "convert tables tables/town.inp",
        "convert town.shp town_2.shp",
        "convert town.shp town.json",
        "convert town.shp .",
    ],
)
def test_an_output_may_stand_beside_its_input(inpnet, inputs, command):
    assert inpnet(*command.split()).status == 0
