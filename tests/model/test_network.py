import math
import pickle

import pytest

from inpnet import InpnetError, Network
from inpnet.model.options import Options, Times, option_columns
from inpnet.model.schema import TABLES


@pytest.fixture
def network():
    network = Network()
    network.add_reservoir("R", head=50)
    network.add_junction("J", elevation=10, demand=0.02, tag="north")
    network.add_pipe("P", "R", "J", length=800, diameter=0.2, roughness=120, status="cv")
    return network


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_tables_follow_the_schema_even_when_empty(network, table):
    frame = getattr(network, table.name)
    assert frame.dtypes.to_dict() == {column.name: column.dtype for column in table}
    assert frame.index.name == table.index


def test_rows_take_defaults_and_any_column_by_keyword(network):
    assert network.junctions.loc["J", ["tag", "pattern", "emitter"]].tolist() == ["north", "", 0]
    assert math.isnan(network.junctions.at["J", "x"])
    assert network.pipes.at["P", "status"] == "CV"


def test_edits_and_additions_interleave(network):
    network.junctions.loc["J", "demand"] = 0.03
    network.add_junction(7, elevation=5)
    network.add_demand("J", 0.001)
    assert len(network.extra_demands) == 1
    network.add_demand("7", 0.002, category="fire")
    assert network.junctions["demand"].to_dict() == {"J": 0.03, "7": 0}
    assert network.junctions.index.dtype == network.junctions["tag"].dtype == object
    assert network.extra_demands["junction"].to_dict() == {0: "J", 1: "7"}


@pytest.mark.parametrize("duplicate", [Network.copy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_is_independent(network, duplicate):
    network.add_pattern("Day", [1, 2])
    assert len(network.pipes) == 1
    copy = duplicate(network)
    copy.pipes.loc["P", "length"] = 1
    copy.patterns["Day"].multipliers[0] = 9
    copy.options.trials = 1
    copy.add_junction("K")
    assert network.pipes.at["P", "length"] == 800
    assert network.patterns["Day"].multipliers == [1, 2]
    assert network.options.trials == 200
    assert (len(network.junctions), len(copy.junctions)) == (1, 2)


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda n: n.add_junction("R"), 'already a reservoir "R"'),
        (lambda n: n.add_pump("P", "R", "J", power=1), 'already a pipe "P"'),
        (lambda n: n.add_junction("K", height=3), 'no "height"'),
        (lambda n: n.add_junction("K", elevation="high"), "must be a number"),
        (lambda n: n.add_tank("T", elevation=1, initial_level=1, max_level=2), "needs a diameter"),
        (lambda n: n.add_pattern("Day", 3), "list of numbers"),
        (lambda n: n.add_curve("C", [1, 2], kind="PUMP"), "pairs"),
        (lambda n: n.add_curve("C", [(1, 2)], kind="FAN"), "must be one of"),
    ],
)
def test_a_bad_addition_is_refused_and_changes_nothing(network, add, message):
    with pytest.raises(InpnetError, match=message):
        add(network)
    assert repr(network) == "<Network in LPS: 1 junction, 1 reservoir, 1 pipe>"


def test_every_column_is_documented():
    names = {column.name for table in TABLES.values() for column in table}
    assert {name for name in names if f"``{name}``" not in Network.__doc__} == set()


@pytest.mark.parametrize("group", [Options, Times])
def test_every_option_is_documented(group):
    assert [name for name in option_columns(group) if f"{name} : " not in group.__doc__] == []
