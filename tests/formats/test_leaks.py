"""Leaks and junctions' pressure limits in files. `test_schema` has the round trips."""

import json

import pytest

import inpnet
from inpnet.model.differences import differences
from tests.hydraulics.test_leaks import leaking_town, town

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@pytest.mark.parametrize(("network", "version"), [(town(), 1), (leaking_town(), 2)])
def test_only_a_model_that_needs_version_2_gets_it(tmp_path, network, version):
    inpnet.write(network, tmp_path / "tables")
    inpnet.write(network, tmp_path / "model.json")
    text = (tmp_path / "model.json").read_text()
    assert json.loads(text)["inpnet"]["version"] == version
    assert f'"format_version",{version}' in (tmp_path / "tables/options.csv").read_text()
    assert {
        "leak_discharge_coeff" in text,
        (tmp_path / "tables/node_leaks.csv").exists(),
        "required_pressure" in (tmp_path / "tables/junctions.csv").read_text(),
    } == {version == 2}


@pytest.mark.parametrize("name", ["tables", "model.gpkg", "model.shp"])
def test_leaks_do_not_outlive_their_model(tmp_path, name):
    inpnet.write(leaking_town(), tmp_path / name)
    inpnet.write(town(), tmp_path / name)
    assert inpnet.read(tmp_path / name).leaks.empty


def test_a_users_own_record_of_leaks_is_left_alone(tmp_path):
    (tmp_path / "leaks.csv").write_text(record := "street,date\nHigh St,2020\n")
    inpnet.write(leaking_town(), tmp_path)
    assert inpnet.read(tmp_path).leaks["node"].tolist() == ["B"]
    assert (tmp_path / "leaks.csv").read_text() == record


def test_an_inp_file_warns_and_follows_edits(tmp_path):
    path = tmp_path / "model.inp"
    with pytest.warns(inpnet.InpnetWarning) as caught:
        inpnet.write(leaking_town(), path)
    assert sum("which EPANET does not read" in str(it.message) for it in caught) == 2
    path.write_text(text := path.read_text().replace("[PIPES]", "; mine\n[PIPES]"))
    inpnet.write(network := inpnet.read(path), path)
    assert path.read_text() == text
    network.leaks.loc[0, "area"] = 1e-3
    assert [(it.table, it.cosmetic) for it in differences(network, inpnet.read(path))] == [
        ("leaks", False)
    ]
    inpnet.write(network, path)
    assert differences(network, inpnet.read(path)) == []


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("LEAK Lake 100", "Lake"),
        ("LEAK A -1", "cannot be negative"),
        ("LEAK A 100 75", "at most 1"),
        ("LEAK A 100 * 2:30 1", "does not end after it starts"),
        ("PRESSURE Tower 5", "Tower"),
    ],
)
def test_a_faulty_line_is_refused(tmp_path, line, message):
    inpnet.write(town(), path := tmp_path / "model.inp")
    path.write_text(f"{path.read_text()}[INPNET]\nVERSION 2\n{line}\n")
    with pytest.raises(inpnet.ModelError, match=message):
        inpnet.read(path)
