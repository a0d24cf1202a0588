import csv

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.formats.tables import xlsx
from inpnet.model.differences import differences
from inpnet.units import FLOW_UNITS
from tests.formats.support import EVERY_SECTION, assert_same_model, read_quietly
from tests.strategies import networks

both_formats = pytest.mark.parametrize("name", ["model", "model.xlsx"])
AWKWARD = ["007", "1E5", "NA", "=A1", "'x", "#N/A", "-1", "TRUE", "1,5", "_x0041_", "Žižkov"]


def trip(network, path):
    inpnet.write(network, path)
    return inpnet.read(path)


def awkward_network():
    network = inpnet.Network(title="=1+1\n\n  second; line")
    network.add_reservoir("R", head=50)
    for name in AWKWARD:
        network.add_junction(name, demand=0.001, tag=name)
        network.add_pipe(name, "R", name, length=1 / 3, diameter=0.1, roughness=100)
        network.add_control(f"LINK {name} CLOSED IF NODE {name} BELOW 3")
    return network


@both_formats
def test_every_section_comes_back(tmp_path, name):
    network = read_quietly(EVERY_SECTION)
    network.unknown_sections["EMPTY"] = []
    back = trip(network, tmp_path / name)
    assert_same_model(network, back)
    assert (back.report, back.backdrop) == (network.report, network.backdrop)


@both_formats
@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    network=networks(max_junctions=5),
    units=st.sampled_from(list(FLOW_UNITS)),
    note=st.text(st.sampled_from(" \t\"',;=+_x0é\n\x1b"), max_size=8),
)
def test_random_networks_come_back(tmp_path_factory, name, network, units, note):
    network.options.flow_units = units
    network.junctions["comment"] = note
    back = trip(network, tmp_path_factory.mktemp("trip") / name)
    assert not differences(network, back)
    assert set(back.junctions["comment"]) == {note}


@both_formats
def test_ids_stay_text(tmp_path, name):
    back = trip(awkward_network(), tmp_path / name)
    assert back.junctions.index.tolist() == AWKWARD
    assert_same_model(awkward_network(), back)


def test_no_cell_is_a_formula(tmp_path):
    inpnet.write(awkward_network(), tmp_path / "model.xlsx")
    column = openpyxl.load_workbook(tmp_path / "model.xlsx")["junctions"]["A"]
    assert {cell.data_type for cell in column} == {"s"}
    inpnet.write(awkward_network(), tmp_path)
    with (tmp_path / "junctions.csv").open(encoding="utf-8-sig", newline="") as file:
        assert "'=A1" in [row[0] for row in csv.reader(file)]


def test_a_folder_keeps_other_files_and_no_earlier_model(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    inpnet.write(read_quietly(EVERY_SECTION), tmp_path)
    assert_same_model(awkward_network(), trip(awkward_network(), tmp_path))
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_failed_write_changes_no_file(tmp_path):
    (tmp_path / "junctions.csv").write_text("before")
    (tmp_path / "text.csv").mkdir()
    with pytest.raises(inpnet.InpnetError, match=r"text\.csv"):
        inpnet.write(awkward_network(), tmp_path)
    assert (tmp_path / "junctions.csv").read_text() == "before"
    assert len(list(tmp_path.iterdir())) == 2


def test_editing_the_flow_unit_changes_no_value(tmp_path):
    inpnet.write(awkward_network(), tmp_path)
    options = tmp_path / "options.csv"
    options.write_bytes(options.read_bytes().replace(b'"LPS"', b'"GPM"'))
    assert_same_model(awkward_network(), inpnet.read(tmp_path))


def test_a_later_version_is_refused(tmp_path):
    inpnet.write(awkward_network(), tmp_path)
    options = tmp_path / "options.csv"
    options.write_bytes(options.read_bytes().replace(b'version",1', b'version",3'))
    with pytest.raises(inpnet.InpnetError, match="later inpnet"):
        inpnet.read(tmp_path)


def test_too_wide_a_sheet_is_refused():
    with pytest.raises(inpnet.InpnetError, match="16,385 columns"):
        xlsx.check_size("big.xlsx", {"flow": (2, 16_385)})
