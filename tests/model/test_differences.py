from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

import inpnet
from inpnet.model.differences import Difference, differences
from inpnet.units import Quantity


@pytest.fixture
def pair():
    a = inpnet.Network(title="Hill")
    a.add_reservoir("R", head=50)
    a.add_junction("A", elevation=10, x=1, y=2)
    a.add_junction("B")
    a.add_demand("A", 0.01)
    a.add_demand("A", 0.02, category="shops")
    a.add_pipe("P", "R", "A", length=100, diameter=0.2, roughness=100)
    a.add_valve("V", "A", "B", kind="FCV", diameter=0.1, setting=0.01)
    a.add_pattern("day", [1, 2])
    a.add_curve("C", [(0.1, 20)], kind="PUMP")
    a.add_control("LINK P CLOSED AT TIME 1\nLINK P OPEN AT TIME 2")
    a.add_rule("RULE r\nIF SYSTEM DEMAND > 25\nTHEN PIPE P STATUS IS OPEN")
    a.vertices.loc[0], a.vertices.loc[1] = ["P", 1.0, 1.0], ["P", 2.0, 2.0]
    return a, a.copy()


def places(a, b):
    return [(d.table, d.id, d.column, d.cosmetic) for d in differences(a, b)]


def test_row_order_and_display_units_are_no_difference(pair):
    a, b = pair
    b.junctions, b.extra_demands = b.junctions[::-1], b.extra_demands[::-1]
    b.controls.reverse()
    b.options.flow_units = "GPM"
    assert differences(a, b) == []


def test_a_file_in_other_units_is_the_same_model(tmp_path):
    a = inpnet.read(Path(__file__).parents[2] / "fixtures" / "controls.inp")
    inpnet.write(a, tmp_path / "b.inp", units="CFS")
    assert differences(a, inpnet.read(tmp_path / "b.inp")) == []


def test_a_cell_has_its_values_and_quantity(pair):
    a, b = pair
    b.valves.loc["V", "setting"] = 0.02
    assert differences(a, b) == [Difference("valves", "V", "setting", 0.01, 0.02, Quantity.FLOW)]


@pytest.mark.parametrize(("length", "count"), [(100.00000001, 0), (100.001, 1), (inf, 1)])
def test_tolerance_is_relative(pair, length, count):
    a, b = pair
    b.pipes.loc["P", "length"] = length
    assert len(differences(a, b)) == count


def test_elements_added_removed_and_changed_in_kind(pair):
    a, b = pair
    b.junctions, b.valves = b.junctions.drop("B"), b.valves.drop("V")
    b.add_reservoir("B", head=1)
    b.add_junction("N")
    assert {d[:5] for d in differences(a, b)} == {
        ("junctions", "B", "", "junction", "reservoir"),
        ("junctions", "N", "", None, "junction"),
        ("valves", "V", "", "valve", None),
    }


def test_every_other_part(pair):
    a, b = pair
    b.junctions.loc["B", "x"] = 5
    b.extra_demands.loc[0, "demand"] = 0.5
    b.vertices = b.vertices[::-1]
    b.labels.loc[0] = [0.0, 0.0, "Here", ""]
    b.patterns["day"].multipliers.append(3)
    b.curves["C"].y[0] = 21
    b.controls[0] = replace(b.controls[0], value=60)
    b.rules[0] = replace(b.rules[0], comment="why")
    b.options.headloss, b.times.duration, b.title = "D-W", 60, "Dale"
    b.unknown_sections["MINE"] = ["x"]
    assert places(a, b) == [
        ("junctions", "B", "x", True),
        ("extra_demands", "A", "", False),
        ("vertices", "P", "", True),
        ("labels", "Here", "", True),
        ("patterns", "day", "multipliers", False),
        ("curves", "C", "y", False),
        ("controls", "P", "", False),
        ("rules", "r", "comment", True),
        ("options", "", "headloss", False),
        ("times", "", "duration", False),
        ("title", "", "", True),
        ("unknown_sections", "MINE", "", True),
    ]
