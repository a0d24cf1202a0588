from datetime import timedelta

import openpyxl
import pytest

import inpnet
from tests.formats.support import assert_same_model, read_quietly

NODES = "Name,Elevation (m),Demand (L/s),Head (m)\nLac é,,,60\n007,10.5,2.5,\nNA,12,1,\n"
PIPES = "ID,From,To,Length (km),Diameter (inches),C\nP1,Lac é,007,1.2,8,120\n1E5,007,NA,0.5,6,110\n"


def folder(path, nodes=NODES, pipes=PIPES, save=str.encode):
    (path / "Nodes.csv").write_bytes(save(nodes))
    (path / "pipes.csv").write_bytes(save(pipes))
    return path


def by_hand():
    network = inpnet.Network()
    network.add_reservoir("Lac é", head=60)
    network.add_junction("007", elevation=10.5, demand=0.0025)
    network.add_junction("NA", elevation=12, demand=0.001)
    network.add_pipe("P1", "Lac é", "007", length=1200, diameter=0.2032, roughness=120)
    network.add_pipe("1E5", "007", "NA", length=500, diameter=0.1524, roughness=110)
    return network


SAVED = {
    "clean": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "returns": lambda text: text.replace("\n", "\r").encode(),
    "commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title": lambda text: f"Survey, 2024\n\n{text}\n,,,\n\x1a".encode(),
    "wide": lambda text: text.replace("(m)", "（m）").replace("2.5", "２．５").encode(),
    "padded": lambda text: text.replace(",", " , ").encode(),
    "capitals": lambda text: (text[: text.index("\n")].upper() + text[text.index("\n") :]).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_two_tables_however_saved(tmp_path, way):
    assert_same_model(by_hand(), read_quietly(folder(tmp_path, save=SAVED[way])))


def test_a_type_column_and_assumed_units(tmp_path):
    nodes = "id,type,elevation\nLac é,Reservoir,100\n007,junction,10\nNA,,5\n"
    with pytest.warns(inpnet.InpnetWarning, match='took "elevation" in m'):
        assert inpnet.read(folder(tmp_path, nodes)).reservoirs["head"].to_dict() == {"Lac é": 100}
    assert inpnet.read(tmp_path, units="GPM").reservoirs.at["Lac é", "head"] == 30.48


def test_a_type_of_pipe_may_be_its_material(tmp_path):
    pipes = PIPES.replace("C\n", "C,Type\n").replace("0\n", "0,PVC\n")
    with pytest.warns(inpnet.InpnetWarning, match='ignored the column "Type"'):
        assert_same_model(by_hand(), inpnet.read(folder(tmp_path, pipes=pipes)))


def test_a_roughness_height_means_darcy_weisbach(tmp_path):
    network = inpnet.read(folder(tmp_path, pipes=PIPES.replace(",C\n", ",Roughness (mm)\n")))
    assert (network.options.headloss, network.pipes.at["P1", "roughness"]) == ("D-W", 0.12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5", "0,5", "row 3: .* under no header"),
        ("0.5", "long", '"long" is not a number'),
        ("(km)", "(gpm)", '"gpm" is not a unit'),
        (",To,", ",Towards,", 'no "end" column'),
        (",NA,", ",na,", r'(?s)row 3, column "To".*Did you mean "NA"'),
        (",110", ",0.1", "too low for a Hazen-Williams C"),
        ("1E5", "P1", 'row 3, column "ID": there is already a pipe'),
        ("P1", '"P1', "unmatched quote"),
    ],
)
def test_faults_name_their_place_and_cause(tmp_path, old, new, message):
    with pytest.raises(inpnet.InpnetError, match=message) as caught:
        inpnet.read(folder(tmp_path, pipes=PIPES.replace(old, new)))
    assert "pipes.csv" in str(caught.value)


def test_a_mark_that_nothing_settles_is_an_error(tmp_path):
    pipes = PIPES.replace("1.2", '"1,200"').replace("0.5", "5")
    with pytest.raises(inpnet.InpnetError, match=r'(?s)row 2, column "Length.*1200'):
        inpnet.read(folder(tmp_path, NODES.replace(".5", ""), pipes))


def test_a_bad_value_is_placed_when_solving(tmp_path):
    network = inpnet.read(folder(tmp_path, pipes=PIPES.replace(",6,", ",-6,")))
    with pytest.raises(inpnet.ModelError, match=r'pipes\.csv, row 3, column "Diameter'):
        inpnet.solve(network)


def workbook(path, length):
    book = openpyxl.Workbook()
    book.active.title = "Nodes"
    for row in (["Survey"], [], ["ID", "Head [ft]"], [1, 100], [2]):
        book.active.append(row)
    pipes = book.create_sheet("Pipe table")
    pipes.append([None, "name", "from", "to", "length_ft", "dia in", "C"])
    pipes.append([None, 10, 1, 2, length, 12, 100])
    book.save(path)
    return path


def test_a_workbook_made_by_hand(tmp_path):
    with pytest.warns(inpnet.InpnetWarning, match="no elevation column"):
        network = inpnet.read(workbook(tmp_path / "typed.xlsx", 1000))
    assert network.pipes.loc["10", ["start", "end", "length"]].tolist() == ["1", "2", 304.8]
    assert network.options.flow_units == "GPM"


def test_a_cell_formatted_as_24_hours_is_a_duration(tmp_path):
    path = tmp_path / "model.xlsx"
    inpnet.write(by_hand(), path)
    book = openpyxl.load_workbook(path)
    (row,) = (row for page in book for row in page if row[0].value == "duration")
    row[1].value = timedelta(hours=24)
    row[1].number_format = "[h]:mm:ss"
    book.save(path)
    assert inpnet.read(path).times.duration == 24 * 3600


def test_a_formula_with_no_value_is_not_an_empty_cell(tmp_path):
    with pytest.raises(inpnet.InpnetError, match="cell E2: this formula"):
        inpnet.read(workbook(tmp_path / "typed.xlsx", "=2*500"))


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "text.xlsx").write_text(NODES, encoding="utf-8")
    with pytest.raises(inpnet.InpnetError, match=r"not an \.xlsx workbook"):
        inpnet.read(tmp_path / "text.xlsx")
