"""Tables as engineers keep them, against values worked out by hand."""

import warnings

import openpyxl
import pytest

import inpnet
from inpnet import InpnetError, InpnetWarning
from tests.formats.support import assert_same_model

NODES = "Name,Elevation (m),Demand (L/s),Head (m)\nLake,,,60\nA,10,2.5,\nB,12,1.25,\n"
PIPES = "ID,From,To,Length (m),Diameter (mm),C\nP1,Lake,A,1200,200,120\nP2,A,B,450,150,120\n"
GALLON = 3.785411784e-3


def by_hand():
    network = inpnet.Network()
    network.add_reservoir("Lake", head=60)
    network.add_junction("A", elevation=10, demand=0.0025)
    network.add_junction("B", elevation=12, demand=0.00125)
    network.add_pipe("P1", "Lake", "A", length=1200, diameter=0.2, roughness=120)
    network.add_pipe("P2", "A", "B", length=450, diameter=0.15, roughness=120)
    return network


def headed(header, table):
    return header + table[table.index("\n") :]


def heard(path, **options):
    """Return the network, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InpnetWarning)
        network = inpnet.read(path, **options)
    return network, " ".join(str(each.message) for each in caught).replace(str(path), "")


@pytest.fixture
def read(tmp_path):
    def read(nodes=NODES, pipes=PIPES, tables=(), **options):
        for name, text in ({"nodes": nodes, "pipes": pipes} | dict(tables)).items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return heard(tmp_path, **options)

    return read


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in ("nodes", NODES), ("pipes", PIPES):
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([float(c) if c[:1].isdigit() else c or None for c in line.split(",")])
    return book


def saved(book, tmp_path):
    book.save(tmp_path / "town.xlsx")
    return heard(tmp_path / "town.xlsx")


SAME_PIPES = [
    headed("ID,From,To,Length,Diameter,C\n,,,m,mm,", PIPES),
    headed("ID,From,To,Length,Diameter,Roughness\nUnits,-,-,(m),[mm],H-W", PIPES),
    headed("ID,Node,,Length,Diameter (mm),C\n,From,To,(m),,", PIPES),
    headed("Pipe No.,From Node,To Node,Length (m.),Dia. (mm.),Roughness (H-W)", PIPES),
    headed("Pipe #,Start Node,Stop Node,L (m),ID (mm),C-factor", PIPES),
    headed("Tubería,Nudo inicial,Nudo final,Longitud (m),Diámetro (mm),Rugosidad", PIPES),
    headed("Trecho,Nó inicial,Nó final,Comprimento (m),Diâmetro (mm),Rugosidade", PIPES),
    headed("N°,Nœud amont,Nœud aval,Longueur en m,Diamètre (mm),Rugosité", PIPES),
    headed("Leitung,Von,Nach,Länge [m],Durchmesser [mm],Rauheit", PIPES),
    PIPES.replace(",150,", ",15 cm,").replace("1200", "1.2km"),
    PIPES.replace(" (mm)", "").replace(",200,", ",DN200,").replace(",150,", ",Ø150 mm,"),
    PIPES.replace("150,120", '150,"'),
    PIPES.replace("150,120", "150,〃"),
    PIPES.replace("\n", "," * 4000 + "\n"),
    PIPES.replace("P2", PIPES.split("\n")[0] + "\nP2"),
    "ID,From,To,Length (m),Dia,Dia units,C\nP1,Lake,A,1200,200,mm,120\nP2,A,B,450,15,cm,120\n",
]
SAME_NODES = [
    headed("Nodo,Cota (msnm),Demanda (l/s),Carga (m)", NODES),
    headed("Nó,Cota (m),Consumo (L/s),Nível (m)", NODES),
    headed("Nœud,Altitude (m NGF),Demande (l/s),Charge (m)", NODES),
    headed("Knoten,Höhe (m ü. NN),Bedarf (l/s),Wasserspiegel (m)", NODES),
    NODES.replace("Lake,,,", "Lake,-,N/A,").replace("5,\n", "5,<Null>\n"),
    NODES.replace("2.5", "216000 L/day"),
]


@pytest.mark.parametrize(
    "tables",
    [{"pipes": text} for text in SAME_PIPES] + [{"nodes": text} for text in SAME_NODES],
)
def test_spellings_of_one_model(read, tables):
    network, said = read(**tables)
    assert_same_model(by_hand(), network)
    assert not said


@pytest.mark.parametrize(
    ("cell", "inches"), [('6"', 6), ("6 in.", 6), ('1 1/2"', 1.5), ('¾"', 0.75)]
)
def test_inches_in_a_cell(read, cell, inches):
    network, _ = read(pipes=PIPES.replace(",150,", f",{cell},"))
    assert network.pipes.at["P2", "diameter"] == pytest.approx(inches * 0.0254)


@pytest.mark.parametrize(("unit", "size"), [("gpd", GALLON), ("L/day", 1e-3), ("m³/día", 1)])
def test_daily_demands(read, unit, size):
    network, _ = read(NODES.replace("L/s", unit))
    assert network.junctions.at["A", "demand"] == pytest.approx(2.5 * size / 86400)


@pytest.mark.parametrize("cell", ["", "NULL", "-", "-9999"])
def test_a_missing_elevation_is_announced_or_takes_the_default(read, cell):
    nodes = NODES.replace("A,10", f"A,{cell}")
    assert '"Elevation (m)": took 0 for the empty cell of "A"' in read(nodes)[1]
    network, said = read(nodes, defaults={"elevation": "10 ft"})
    assert (network.junctions["elevation"].tolist(), said) == ([3.048, 12], "")


def test_merged_cells_give_each_row_their_value(book, tmp_path):
    book["nodes"].merge_cells("B3:B4")
    network, said = saved(book, tmp_path)
    assert network.junctions["elevation"].tolist() == [10, 10]
    assert "B3:B4" in said


def test_formats_that_show_a_percentage_or_a_unit(book, tmp_path):
    options = book.create_sheet("options")
    for row in ("name", "value"), ("pump_efficiency", 0.8), ("demand_multiplier", 1.3):
        options.append(row)
    options["B2"].number_format = options["B3"].number_format = "0%"
    book["pipes"]["D2"].value, book["pipes"]["D2"].number_format = 1.125, '0.0 "km"'
    book["pipes"].cell(9, 16384).number_format = "0.0"
    network, _ = saved(book, tmp_path)
    assert network.options.pump_efficiency == 80
    assert network.options.demand_multiplier == pytest.approx(1.3)
    assert network.pipes["length"].tolist() == [1125, 450]


@pytest.mark.parametrize(
    "text", ["id,multiplier (%)\nD,130", "id,Factor%\nD,130", "id,factor\nD,130%"]
)
def test_multipliers_in_percent(read, text):
    assert read(tables={"patterns": text})[0].patterns["D"].multipliers == [1.3]


def test_pasted_coordinates_are_no_evidence_of_the_decimal_mark(read):
    nodes = "Name;Demand (L/s);Head (m);X;Y\nLake;;60;0.5;1.5\nA;2,500;;1.5;2.5\nB;1,250;;2.5;3.5\n"
    network, said = read(nodes)
    assert network.junctions["demand"].tolist() == [0.0025, 0.00125]
    assert 'took "2,500" as 2.5' in said


def test_another_table_settles_the_decimal_mark(read):
    nodes = NODES.replace(",", ";").replace(".", ",")
    network, _ = read(nodes, PIPES.replace(",", ";").replace("1200", "1.200"))
    assert network.pipes.at["P1", "length"] == 1200
    network, _ = read(nodes, PIPES.replace("1200", "1.200"))
    assert network.pipes.at["P1", "length"] == 1.2


def test_each_column_has_its_own_decimal_mark(read):
    nodes = "Name;Elevation (m);Demand (L/s);Head (m)\nLake;;;60\nA;10.125;2,500;\nB;9.5;1,25;\n"
    network, said = read(nodes)
    assert network.junctions.loc["A", ["elevation", "demand"]].tolist() == [10.125, 0.0025]
    assert not said


def test_ditto_marks_swallow_no_row(read):
    pipes = (
        headed("ID,From,To,Length (m),Diameter (mm),C", PIPES) + 'P3,Lake,B,9,","\nP4,A,B,9,80,"\n'
    )
    network, _ = read(pipes=pipes + 'P5,A,B,9,80,"\n')
    assert network.pipes["diameter"].tolist() == [0.2, 0.15, 0.15, 0.08, 0.08]
    assert set(network.pipes["roughness"]) == {120}


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Zone 2 subtotal", "Summe", "Average"])
def test_totals_are_no_elements(read, label):
    network, said = read(f"{NODES}{label},,3.75,\nSurveyed in May\n", f"{PIPES},,{label},1650,,\n")
    assert_same_model(by_hand(), network)
    assert label in said


def test_a_linked_node_may_be_called_total(read):
    network, _ = read(NODES.replace("B,", "Total,"), PIPES.replace("B,", "Total,"))
    assert list(network.junctions.index) == ["A", "Total"]


@pytest.mark.parametrize("name", ["junctions", "nodes"])
def test_computed_heads_make_no_reservoirs(read, name):
    text = "Label,Elevation (m),Demand (L/s),Head (m)\nA,10,2.5,59.8\nB,12,0,59.7\n"
    network, said = read("", tables={name: text, "reservoirs": "Label,Head (m)\nLake,60\n"})
    assert list(network.junctions.index) == ["A", "B"]
    assert 'ignored "Head (m)" for each junction' in said


@pytest.mark.parametrize(
    ("header", "options", "loss"),
    [
        ("resistance,exponent", {"units": "LPS"}, 200),
        ("K,n", {"units": "CFS"}, 200 * 0.3048),
        ("K (s²/m⁵),n", {"units": "LPS"}, 2e-4),
        ("K [m/(L/min)^n],n", {"units": "LPS"}, 2 * 600**2),
    ],
)
def test_k_follows_the_tables_units(read, header, options, loss):
    nodes, pipes = "id,demand,head\nA,,1000\nB,10,\n", f"id,from,to,{header}\nAB,A,B,2,2\n"
    network, _ = read(nodes, pipes, **options)
    k, flow = network.pipes.at["AB", "resistance"], network.junctions.at["B", "demand"]
    assert k * flow**2 == pytest.approx(loss)


@pytest.mark.parametrize(
    ("header", "cells", "formula", "values"),
    [
        ("k (mm)", "0.1", "D-W", [1e-4, 0]),
        ("n", "0.011", "C-M", [0.011, 0]),
        ("n,K", "0.011,2", "C-M", [0.011, 2]),
        ("C,K", "120,2", "H-W", [120, 2]),
    ],
)
def test_k_and_n_beside_a_diameter(read, header, cells, formula, values):
    network, _ = read(pipes=PIPES.replace(",C\n", f",{header}\n").replace(",120\n", f",{cells}\n"))
    assert network.options.headloss == formula
    assert network.pipes.loc["P1", ["roughness", "minor_loss"]].tolist() == pytest.approx(values)


def test_node_1_is_found_for_1_point_0(read):
    nodes, pipes = NODES.replace("A,", "1,"), PIPES.replace("A,", "1.0,")
    assert read(nodes, pipes)[0].pipes["end"].tolist() == ["1", "B"]


def test_the_bore_and_the_end_node_outrank_their_rivals(read):
    pipes = PIPES.replace("C\n", "C,Internal diameter (mm),SOURCE\n").replace(
        "120\n", "120,96,GPS\n"
    )
    network, said = read(pipes=pipes)
    assert network.pipes.loc["P1", ["start", "diameter"]].tolist() == ["Lake", 0.096]
    assert '"Diameter (mm)", "SOURCE"' in said


ODD_PIPES = "Kod,Od,Do,Dlugosc (m),Srednica,Uwagi\nP1,Lake,A,1200,200,x\nP2,A,B,450,150,y\n"
MAPPING = {"Kod": "pipes.id", "od": "start", "Do": "end", "Dlugosc": "length", "Uwagi": None}


def test_a_mapping_and_a_default(read):
    columns = MAPPING | {"Srednica": "pipes.diameter [mm]"}
    network, said = read(pipes=ODD_PIPES, columns=columns, defaults={"roughness": 120})
    assert_same_model(by_hand(), network)
    assert not said


def test_a_mapped_header_overrules_a_known_one(read):
    pipes = PIPES.replace("C\n", "C,Aged\n").replace("120\n", "120,90\n")
    network, said = read(pipes=pipes, columns={"Aged": "roughness"})
    assert set(network.pipes["roughness"]) == {90}
    assert '"C - overruled"' in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--column HEADER=COLUMN"),
        ({"columns": MAPPING}, '--column "Srednica=diameter", or give --default diameter='),
        ({"columns": MAPPING | {"Srednika": "diameter"}}, 'Did you mean "Srednica"'),
        ({"columns": {"Srednica": "diametr"}}, 'Did you mean "diameter"'),
        ({"columns": ["Srednica"]}, "must be a dict"),
        ({"columns": MAPPING, "defaults": {"roughness": "smooth", "diameter": 9}}, "not a number"),
        ({"snap": 1}, "no effect"),
    ],
)
def test_errors_lead_to_the_mapping(read, options, message):
    with pytest.raises(InpnetError, match=message):
        read(pipes=ODD_PIPES, **options)


def test_no_elevation_column_is_announced(tmp_path):
    (tmp_path / "nodes.csv").write_text("Name,Head (m)\nLake,60\nA,\nB,\n")
    (tmp_path / "pipes.csv").write_text(PIPES)
    assert "no elevation column, so its junctions are at 0" in heard(tmp_path)[1]
    assert "elevation" not in heard(tmp_path, defaults={"elevation": "5 m"})[1]


def test_portuguese_kinds_of_node(tmp_path):
    nodes = "Nó,Cota (m),Tipo\nLake,60,Reservatório\nA,10,Nó\nB,12,Nó\n"
    (tmp_path / "nodes.csv").write_text(nodes, "utf-8")
    (tmp_path / "pipes.csv").write_text(PIPES)
    assert heard(tmp_path)[0].junctions["elevation"].to_dict() == {"A": 10, "B": 12}
