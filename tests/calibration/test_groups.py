import pandas as pd
import pytest

import inpnet
from inpnet.calibration.groups import find_groups


@pytest.fixture
def network():
    network = inpnet.Network()
    network.add_reservoir("R", head=80)
    for name in "ABCD":
        network.add_junction(name, elevation=0, demand=0.001)
    for name, ends, diameter in ("1", "RA", 0.3), ("2", "AB", 0.1), ("3", "CD", 0.1):
        network.add_pipe(name, *ends, length=100, diameter=diameter, roughness=100)
    network.add_valve("V", "B", "C", kind="PRV", diameter=0.1, setting=30)
    network.pipes.loc["2", "tag"] = "iron"
    return network


def members(network, grouping):
    groups = find_groups(network, "roughness", grouping)
    ids = network.pipes.index[groups.elements]
    return {name: "".join(ids[groups.numbers == i]) for i, name in enumerate(groups.names)}


@pytest.mark.parametrize(
    ("grouping", "expected"),
    [
        ("all", {"all": "123"}),
        ("each", {"1": "1", "2": "2", "3": "3"}),
        ("tag", {"iron": "2"}),
        ("diameter", {"100 mm": "23", "300 mm": "1"}),
        ("zone", {"1": "12", "2": "3"}),
        (pd.Series({"3": 7, "2": None, "1": 0}), {"0": "1", "7": "3"}),
        (pd.DataFrame({"Pipe": ["3", "1"], "Group": ["old", None]}), {"old": "3"}),
    ],
)
def test_ways_to_group(network, grouping, expected):
    assert members(network, grouping) == expected


@pytest.mark.parametrize(
    ("parameter", "grouping", "message"),
    [
        ("demand", "tag", "No junction has a tag"),
        ("demand", "diameter", "Junctions have no diameter"),
        ("roughness", "zones", 'Did you mean "zone"'),
        ("roughness", {"9": "old"}, 'no pipe "9"'),
        ("roughness", pd.Series([1, 2], ["1", "1"]), "listed twice"),
        ("roughness", pd.DataFrame({"id": ["1"]}), "needs the columns"),
    ],
)
def test_bad_groups(network, parameter, grouping, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        find_groups(network, parameter, grouping)
