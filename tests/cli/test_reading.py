import pytest

from inpnet import read

FLAGS = "--column", "Weite=pipes.diameter", "--column", "Jahr=", "--default", "length=1 km"


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "nodes.csv").write_text("ID,Head (m),Demand (L/s)\nLake,60,\nA,,2\n")
    (tmp_path / "pipes.csv").write_text("ID,From,To,Weite (mm),C,Jahr\nP,Lake,A,200,120,1974\n")
    return tmp_path


@pytest.mark.parametrize("command", ["check", "info", "run"])
def test_commands_take_a_mapping(inpnet, tables, command):
    assert inpnet(command, tables).status == 1
    outcome = inpnet(command, tables, *FLAGS)
    assert outcome.status == 0
    assert "Jahr" not in outcome.err


def test_convert_takes_a_mapping(inpnet, tables):
    assert inpnet("convert", tables, tables / "town.inp", *FLAGS).status == 0
    assert read(tables / "town.inp").pipes.loc["P", ["length", "diameter"]].tolist() == [1000, 0.2]


@pytest.mark.parametrize("flags", [("--column", "Weite"), ("--snap", "0"), ("--split-lines",)])
def test_a_flag_that_is_malformed_or_idle_is_bad_usage(inpnet, tables, flags):
    outcome = inpnet("info", tables, *flags)
    assert outcome.status == 2
    assert flags[0] in outcome.err
