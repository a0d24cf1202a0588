"""A fault shows the file's line only if the file has that fault."""

from dataclasses import replace
from math import nan

import pytest

import inpnet
from inpnet.model.controls import Action
from inpnet.model.validation import find_faults
from inpnet.model.validation.suspicions import find_suspicions
from tests.builders import pumped, quietly


@pytest.fixture(params=["m.inp", "m.xlsx", "m", "m.geojson", "m.json"])
def network(request, tmp_path):
    network = pumped(20, curve="Duty")
    network.add_tank("Tower", elevation=30, initial_level=2, max_level=5, diameter=10)
    network.add_junction("End")
    network.add_pipe("Spur", "Tower", "End", length=50, diameter=0.1, roughness=120)
    network.add_pattern("Day", [1, 2])
    network.add_control("LINK Lift CLOSED AT TIME 1")
    quietly(inpnet.write, network, tmp_path / request.param)
    return quietly(inpnet.read, tmp_path / request.param)


def set_cell(table, row, column, value):
    def edit(network):
        getattr(network, table).loc[row, column] = value

    return edit


def set_speed(network):
    network.controls[0] = replace(network.controls[0], action=Action("Lift", -3))


@pytest.mark.parametrize(
    ("edit", "shown"),
    [
        (set_cell("pipes", "Spur", "status", "shut"), '"shut"'),
        (set_cell("pipes", "Spur", "length", -7), "-7 m"),
        (set_cell("tanks", "Tower", "max_level", 1.5), "1.5 m"),  # blamed on the initial level
        (lambda n: setattr(n.options, "trials", -4), "-4"),
        (lambda n: setattr(n.times, "duration", -9), "-9"),
        (lambda n: n.patterns["Day"].multipliers.append(nan), "nan at index 2"),
        (lambda n: setattr(n.curves["Duty"], "y", ["high"]), "'high' at index 0"),
        (set_speed, "-3"),
    ],
)
def test_an_edit_is_shown_in_place_of_the_file(network, edit, shown):
    edit(network)
    (fault,) = find_faults(network)
    assert shown in fault.cause
    assert (fault.line, fault.text) == (0, "")
    assert ", row " not in fault.file


def test_a_suspicious_edit_is_not_blamed_on_the_file(network):
    network.pipes.loc["Spur", "diameter"] = 100
    (found,) = (found for found in find_suspicions(network) if "Spur" in found.cause)
    assert not found.line
    assert ", row " not in found.file


def test_the_files_own_fault_keeps_its_line_until_the_value_is_edited(tmp_path):
    (tmp_path / "m.inp").write_text(
        "[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 60\n[PIPES]\nP R A -5 200 120\n[OPTIONS]\nUnits LPS\n"
    )
    network = inpnet.read(tmp_path / "m.inp")
    network.pipes.loc["P", "roughness"] = 0
    assert [(fault.line, fault.token) for fault in find_faults(network)] == [(6, "-5"), (0, "")]
    network.pipes.loc["P", "length"] = -6
    assert all("has been edited" in fault.fix for fault in find_faults(network))
