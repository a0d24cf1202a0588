from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet import studies
from tests.builders import quietly

COLUMNS = ["scenario", "element", "attribute", "value", "factor"]


def add_category(network, junction, demand):
    row = {"junction": junction, "demand": demand, "pattern": "", "category": ""}
    network.extra_demands = pd.DataFrame([row])


@pytest.fixture
def town():
    network = inpnet.read(Path(inpnet.__file__).parent / "cli/demo.inp")
    network.controls.clear()
    add_category(network, "Mill", 0.001)
    return network


def changes(*rows):
    return pd.DataFrame(rows, columns=COLUMNS)


def edit_demands(network):
    network.junctions["demand"] *= 1.5
    network.extra_demands["demand"] *= 1.5


def edit_mill(network):
    network.junctions.loc["Mill", "demand"] *= 2
    network.extra_demands["demand"] *= 2


def edit_roughness(network):
    network.pipes["roughness"] *= 0.8


def cell(table, element, column, value):
    def edit(network):
        getattr(network, table).loc[element, column] = value

    return edit


@pytest.mark.parametrize(
    ("row", "edit"),
    [
        ((None, None, None, None), lambda network: None),
        (("*", "demand", None, 1.5), edit_demands),
        (("Mill", "demand", None, 2), edit_mill),
        (("*", "roughness", None, 0.8), edit_roughness),
        (("Mill", "demand", 0.004, None), cell("junctions", "Mill", "demand", 0.004)),
        (("High1", "diameter", 0.1, None), cell("pipes", "High1", "diameter", 0.1)),
        (("Rising", "diameter", None, 0.8), cell("pipes", "Rising", "diameter", 0.2)),
        (("High1", "status", "closed", None), cell("pipes", "High1", "status", "CLOSED")),
        (("Reducer", "setting", 30, None), cell("valves", "Reducer", "setting", 30.0)),
        (("Reducer", "setting", None, 1.2), cell("valves", "Reducer", "setting", 30.0)),
        (("Reducer", "setting", -2, None), cell("valves", "Reducer", "setting", -2.0)),
        (("Reducer", "setting", "open", None), cell("valves", "Reducer", "status", "OPEN")),
        (("High1", "setting", 0, None), cell("pipes", "High1", "status", "CLOSED")),
        (("Lift", "setting", 0.95, None), cell("pumps", "Lift", "speed", 0.95)),
    ],
)
def test_a_change_is_like_editing_the_network(town, row, edit):
    table = studies.scenarios(
        town,
        changes(("before", "*", "diameter", None, 0.7), ("it", *row)),
        quantities=["pressure", "velocity"],
        statistics=["min", "mean", "max", "p25"],
        duration=6 * 3600,
        workers=1,
    ).set_index(["scenario", "quantity", "element"])
    edit(town)
    results = quietly(inpnet.simulate, town, 6 * 3600)
    for quantity in "pressure", "velocity":
        expected = getattr(results, quantity).describe().T[["min", "mean", "max", "25%"]]
        got = table.xs(("it", quantity)).drop(columns="error")
        assert list(got.index) == list(expected.index)
        np.testing.assert_allclose(got, expected, atol=1e-3)


def test_the_order_of_scenarios_changes_nothing(town):
    rows = [(pipe, pipe, "status", "CLOSED", None) for pipe in town.pipes.index]
    forward, backward = (
        studies.scenarios(town, changes(*order), workers=1).set_index(["scenario", "element"])
        for order in (rows, rows[::-1])
    )
    pd.testing.assert_frame_equal(forward.sort_index(), backward.sort_index(), check_exact=True)
    assert np.isnan(forward.loc[("Bank", "Mill"), "min"])  # cut off


def test_a_failed_scenario_is_a_row(town):
    table = studies.scenarios(
        town,
        changes(("absurd", "*", "demand", 1e200, None), ("fine", None, None, None, None)),
        nodes=["Mill", "School"],
    )
    assert table["scenario"].tolist() == ["absurd", "fine", "fine"]
    assert table["element"].tolist() == ["", "Mill", "School"]
    assert (table["error"] != "").tolist() == table["min"].isna().tolist() == [True, False, False]


@pytest.mark.parametrize(
    "text",
    [
        "scenario,element,attribute,value\na,High1,diameter,150.5\na,Mill,demand,4\n",
        "Scenario;Element;Attribute;Value\r\n\r\na; High1 ;Diameter;150,5\r\na;Mill;DEMAND;4\r\n",
    ],
)
def test_a_file_is_in_the_units_of_the_model(town, tmp_path, text):
    (tmp_path / "changes.csv").write_text(text, encoding="utf-8-sig", newline="")
    in_si = changes(("a", "High1", "diameter", 0.1505, None), ("a", "Mill", "demand", 0.004, None))
    pd.testing.assert_frame_equal(
        studies.scenarios(town, tmp_path / "changes.csv"), studies.scenarios(town, in_si)
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("a", "Hihg1", "diameter", 1, None), 'Did you mean "High1"'),
        (("a", "Lift", "diameter", 1, None), "is not a pipe"),
        (("a", "Beacon", "demand", 1, None), "is not a junction"),
        (("a", "High1", "colour", 1, None), '"colour" is not known'),
        (("a", "High1", "diameter", 1, 2), "either a value or a factor"),
        (("a", "High1", "diameter", None, None), "either a value or a factor"),
        (("a", "High1", "diameter", "wide", None), '"wide"'),
        (("a", "High1", "diameter", 0, None), "above 0"),
        (("a", "*", "demand", None, -1), "0 or more"),
        (("a", "High1", "status", "ajar", None), '"OPEN" or "CLOSED"'),
        (("a", "High1", "setting", None, 1), "has no setting"),
        (("a", "Lift", "setting", -1, None), "from 0 up"),
        (("a", None, "demand", 1, None), "Name the element"),
        ((None, "Mill", "demand", 1, None), "Name the scenario"),
    ],
)
def test_a_bad_row_is_refused_before_any_run(town, row, message):
    with pytest.raises(inpnet.InpnetError, match=f"(?s)row 1.*{message}"):
        studies.scenarios(town, changes(row))


@pytest.mark.parametrize(
    "cells",
    ["factor (%)\nup,A,demand,130", "factor\nup,A,demand,130%", "value\nup,A,demand,156 L/min"],
)
def test_changes_with_percentages_and_units(tmp_path, cells):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=60)
    network.add_junction("A", demand=0.002)
    network.add_pipe("P1", "Lake", "A", length=100, diameter=0.2, roughness=120)
    (path := tmp_path / "changes.csv").write_text(f"scenario,element,attribute,{cells}\n")
    table = studies.scenarios(network, path, nodes=["A"], quantities=["demand"], workers=1)
    assert table["max"].tolist() == pytest.approx([0.0026])
