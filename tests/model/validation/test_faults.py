import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from inpnet import ModelError, Network
from inpnet.model.arguments import did_you_mean
from inpnet.model.controls import Action, Control
from inpnet.model.patterns_curves import Curve
from inpnet.model.validation import find_faults, validate
from inpnet.model.validation.context import components

PIPE = {"length": 100, "diameter": 0.2, "roughness": 120}


@pytest.fixture
def network():
    network = Network()
    network.add_reservoir("Lake", head=50)
    network.add_tank("Tower", elevation=70, initial_level=2, max_level=5, diameter=10)
    for name in ("J40", "J41", "J42"):
        network.add_junction(name, demand=0.01)
    network.add_curve("Duty", [(0.05, 30)], kind="PUMP")
    network.add_pattern("Day", [0.5, 1.5])
    network.add_pump("Lift", "Lake", "J40", curve="Duty")
    network.add_pipe("P1", "J40", "J41", **PIPE)
    network.add_pipe("P2", "J41", "Tower", **PIPE)
    network.add_valve("V1", "J41", "J42", kind="PRV", diameter=0.1, setting=20)
    return network


def only_fault(network):
    (fault,) = find_faults(network)
    return str(fault)


def test_a_sound_network_yields_its_columns(network):
    columns = validate(network)
    assert columns.nodes[columns.link_ends("end")].tolist() == ["J41", "Tower", "J40", "J42"]


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "expected"),
    [
        ("pipes", "P1", "end", "J-41", 'ends at "J-41", which is not a node.\nDid you mean "J41"?'),
        ("pipes", "P1", "end", None, 'pipe "P1" has no end.'),
        ("pipes", "P1", "end", 41, "has end 41, which is not text"),
        ("pipes", "P1", "end", "J40", 'starts and ends at "J40"'),
        ("pipes", "P1", "diameter", -0.15, "has diameter -150 mm, but it must be above 0."),
        ("pipes", "P1", "diameter", "0.3", "has diameter '0.3', which is not a number"),
        ("pipes", "P1", "length", np.nan, 'pipe "P1" has no length'),
        ("pipes", "P1", "length", np.inf, "has length inf, but it must be a finite number"),
        ("pipes", "P1", "minor_loss", -1, "must be at least 0"),
        ("pipes", "P1", "status", "closd", 'Did you mean "CLOSED"?'),
        ("pipes", "P1", "status", False, "has status False, which is not a keyword"),
        ("junctions", "J40", "pattern", "day", 'is not a pattern.\nDid you mean "Day"?'),
        ("junctions", "J40", "x", -np.inf, "must be a finite number"),
        ("tanks", "Tower", "initial_level", 6, "level 6 m, outside its range of 0 m to 5 m"),
        ("tanks", "Tower", "min_level", 7, "minimum level 7 m, above its maximum 5 m"),
        ("tanks", "Tower", "diameter", 0, "neither a diameter nor a volume curve"),
        ("tanks", "Tower", "overflow", "NO", "not True or False"),
        ("tanks", "Tower", "volume_curve", "Duty", 'kind VOLUME, but "Duty" is of kind PUMP'),
        ("pumps", "Lift", "curve", "", "neither a head curve nor a power"),
        ("valves", "V1", "kind", "GPV", "is a GPV with no curve"),
        ("valves", "V1", "start", "Tower", 'joined directly to the tank or reservoir "Tower"'),
    ],
)
def test_one_bad_cell_is_one_fault(network, table, row, column, value, expected):
    frame = getattr(network, table)
    frame[column] = frame[column].astype(object)
    frame.loc[row, column] = value
    network.add_pipe("Spare", "J40", "Tower", **PIPE)
    assert expected in only_fault(network)


def test_all_faults_come_at_once_in_the_users_units(network):
    network.options.flow_units = "GPM"
    network.pipes.loc["P1", "diameter"] = -0.3048
    network.pipes.loc["P2", "end"] = "Nowhere"
    network.times.duration = -1
    with pytest.raises(ModelError, match="-12 in") as caught:
        validate(network)
    assert len(caught.value.faults) == 3


@pytest.mark.filterwarnings("ignore:Setting an item of incompatible dtype")
def test_a_row_added_with_loc_takes_the_defaults(network):
    network.junctions.loc["New", "elevation"] = 3.0
    network.tanks.loc["Vat", ["elevation", "initial_level", "min_level"]] = 1.0
    network.tanks.loc["Vat", ["max_level", "diameter"]] = 2.0
    columns = validate(network)
    assert columns("junctions", "demand")[-1] == 0
    assert columns("junctions", "pattern")[-1] == ""
    assert columns("tanks", "overflow").tolist() == [False, False]
    assert columns("tanks", "mixing")[-1] == "MIXED"


def test_pandas_own_dtypes_are_accepted(network):
    network.pipes = network.pipes.convert_dtypes().astype({"status": "category"})
    network.pipes.index = network.pipes.index.astype("string")
    network.pipes.loc["P1", ["minor_loss", "tag"]] = pd.NA
    network.junctions["tag"] = 1987
    columns = validate(network)
    assert columns("pipes", "minor_loss").tolist() == [0, 0]
    assert columns("pipes", "tag").tolist() == ["", ""]
    assert columns("junctions", "tag")[0] == "1987"


def test_a_renamed_column_is_named(network):
    network.pipes = network.pipes.rename(columns={"diameter": "Diameter"})
    assert 'Rename "Diameter" to "diameter"' in only_fault(network)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Lift", "same ID as another link"),
        (7, "ID of type int"),
        ("", "empty ID"),
        ("a;b", "';' in its ID"),
        ("[a]", "'[' in its ID"),
    ],
)
def test_bad_ids(network, name, expected):
    network.pipes = network.pipes.rename(index={"P1": name})
    assert expected in only_fault(network)


def test_a_duplicate_node_does_not_hide_other_faults(network):
    network.junctions = pd.concat([network.junctions, network.junctions.iloc[:1]])
    network.pipes.loc["P2", "end"] = "Nowhere"
    duplicate, dangling = find_faults(network)
    assert 'junction "J40" has the same ID' in duplicate.cause
    assert "Nowhere" in dangling.cause


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"flow_units": "lps"}, 'Did you mean "LPS"?'),
        ({"specific_gravity": 0}, "must be above 0"),
        ({"trials": "many"}, "not a number"),
        ({"emitter_backflow": "NO"}, "not True or False"),
        ({"demand_model": "PDA", "minimum_pressure": 5}, "not above the minimum pressure, 5 m"),
        ({"quality": "TRACE", "trace_node": "lake"}, 'Did you mean "Lake"?'),
        ({"price_pattern": "Tariff"}, '"Tariff", which is not a pattern'),
    ],
)
def test_bad_options(network, changes, expected):
    for name, value in changes.items():
        setattr(network.options, name, value)
    assert expected in only_fault(network)


@pytest.mark.parametrize(
    ("flows", "heads", "expected"),
    [
        ([], [], "has no x values"),
        ([0.1], [1, 2], "1 x values but 2 y values"),
        ([0.1], [np.nan], "not all finite"),
        ([0], [30], "no flow or no head"),
        ([0.02, 0.01], [30, 20], "x going from 20 L/s to 10 L/s"),
        ([0.01, 0.02], [30, 30], "Head must fall"),
        ([0, 0.1, 0.101], [30, 29.9, 1], "too abruptly"),
    ],
)
def test_bad_pump_curves(network, flows, heads, expected):
    network.curves["Duty"] = Curve("PUMP", flows, heads)
    assert expected in only_fault(network)


@pytest.mark.parametrize(
    ("points", "expected"),
    [([(0, 90), (5, 10)], "Volume must rise"), ([(0, 0), (4, 90)], "covers only 0 m to 4 m")],
)
def test_bad_volume_curves(network, points, expected):
    network.add_curve("Shape", points, kind="VOLUME")
    network.tanks.loc["Tower", "volume_curve"] = "Shape"
    assert expected in only_fault(network)


@pytest.mark.parametrize("multipliers", [[], [1, np.nan], ["1"], None])
def test_bad_patterns(network, multipliers):
    network.patterns["Day"].multipliers = multipliers
    assert only_fault(network).startswith('pattern "Day" has')


@pytest.mark.parametrize(("kind", "start", "end"), [("PRV", "J40", "J42"), ("PSV", "J42", "J40")])
def test_two_valves_may_not_set_one_pressure(network, kind, start, end):
    network.add_valve("V2", start, end, kind=kind, diameter=0.1)
    assert 'sets the pressure at "J42", as valve "V1" does' in only_fault(network)


def test_controls_and_rules_follow_later_edits(network):
    network.add_control("LINK P1 CLOSED IF NODE Tower ABOVE 4")
    network.add_rule("RULE Night\nIF LINK P2 FLOW > 1\nTHEN PUMP Lift STATUS IS OPEN")
    network.controls.append(Control(Action("Lift", -1.0), "BELOW", 1.0, "Gone"))
    network.pipes.loc["P1", "status"] = "CV"
    network.pipes = network.pipes.drop("P2")
    assert [fault.cause for fault in find_faults(network)] == [
        'a control acts on pipe "P1", which is a check valve.',
        'a control sets "Lift" to -1.',
        'a control watches "Gone", which is not a node.',
        'rule "Night" tests "P2", which is not a link.',
    ]


def test_a_source_needs_a_node(network):
    network.add_source("Well", strength=1)
    assert 'a source is at "Well", which is not a node' in only_fault(network)


def test_only_an_island_with_demand_is_a_fault(network):
    network.add_junction("Isle")
    network.add_junction("Skerry")
    network.add_pipe("Strait", "Isle", "Skerry", **PIPE)
    network.pipes.loc["P1", "status"] = "CLOSED"
    assert find_faults(network) == []
    network.add_demand("Skerry", 0.001)
    assert 'junction "Skerry" has a demand but no path' in only_fault(network)
    assert find_faults(network, solvable=False) == []


def test_an_empty_network_can_be_written_but_not_solved():
    assert find_faults(Network(), solvable=False) == []
    assert "no reservoir or tank" in only_fault(Network())


def test_a_flood_of_faults_is_counted(network):
    for number in range(1200):
        network.add_pipe(f"X{number}", "J40", "J41", length=0, diameter=1, roughness=1)
    faults = find_faults(network)
    assert len(faults) == 1001
    assert faults[-1].cause.startswith("200 more")


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), min_size=1, max_size=40))
def test_components_agree_with_scipy(edges):
    start, end = np.array(edges).T
    _, theirs = connected_components(coo_array((np.ones(len(edges)), (start, end)), (30, 30)))
    lowest = [np.flatnonzero(theirs == part)[0] for part in theirs]
    assert components(30, start, end).tolist() == lowest


def test_suggestions_among_very_many_choices():
    choices = {f"Node{number}" for number in range(100_000)}
    assert did_you_mean("Ndoe512", choices) == "Node512"
    assert did_you_mean("Reservoir", choices) is None


@pytest.mark.parametrize(
    ("part", "value"),
    [
        ("title", None),
        ("report", "STATUS YES"),
        ("backdrop", None),
        ("other_options", [1]),
        ("unknown_sections", None),
        ("unknown_sections", {"NOTES": "text"}),
    ],
)
def test_text_parts_of_the_wrong_type_are_named(network, part, value):
    setattr(network, part, value)
    with pytest.raises(ModelError, match=f"network.{part}"):
        validate(network)
