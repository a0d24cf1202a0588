import pickle

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet.model.schema import TABLES

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def contents(network):
    tables = {name: getattr(network, name).to_csv() for name in TABLES}
    rest = "patterns", "curves", "controls", "rules", "options", "report"
    return tables, repr([getattr(network, name) for name in rest])


def test_a_split_shares_out_the_pipe(network):
    network.pipes["laid"] = 1962
    network.pipes.loc["P1", "leak_area"] = 1e-8
    junction, pipe = network.split_pipe("P1", at=0.4)
    parts = network.pipes.loc[["P1", pipe]]
    assert parts[["start", "end"]].values.tolist() == [["A", junction], [junction, "B"]]
    np.testing.assert_allclose(parts[["length", "minor_loss"]], [[400, 1.6], [600, 2.4]])
    assert parts[["leak_area", "laid"]].values.tolist() == [[1e-8, 1962]] * 2
    assert network.junctions.loc[junction, ["elevation", "x", "y"]].tolist() == [14, 80, 0]
    assert network.vertices["link"].tolist() == ["P1", pipe]


@pytest.mark.parametrize(
    ("start", "end", "elevation"), [("R", "A", 10), ("A", "T", 20), ("R", "R2", 25)]
)
def test_the_elevation_of_a_split_beside_a_source(network, start, end, elevation):
    network.add_reservoir("R2", head=25)
    network.add_pipe("New", start, end, resistance=800, exponent=2)
    junction, pipe = network.split_pipe("New", 0.25)
    assert network.junctions.loc[junction, "elevation"] == elevation
    assert network.pipes.loc[["New", pipe], "resistance"].tolist() == [200, 600]


def test_new_ids_are_unique_and_short_enough_for_epanet(network):
    network.rename(links={"P1": (long := "é" * 15)})
    junctions = [network.split_pipe(long)[0] for _ in range(20)]
    assert len(set(junctions)) == 20
    assert max(len(id.encode()) for id in junctions) <= 31


def test_reversing_turns_the_route_and_the_sign_of_the_flow(network):
    flow = inpnet.solve(network).links["flow"]["P1"]
    network.reverse_link("P1")
    assert network.vertices["x"].tolist() == [100, 50]
    assert inpnet.solve(network).links["flow"]["P1"] == pytest.approx(-flow)


def test_removal_says_what_went(network):
    gone = network.remove(nodes=["T"], links=["P1"])
    assert sorted(gone[["kind", "id"]].values.tolist()) == [
        ["control", "U"],
        ["label anchor", "T"],
        ["pipe", "P1"],
        ["pipe", "P4"],
        ["report entry", "T"],
        ["rule", "low"],
        ["tank", "T"],
        ["trace node", "T"],
        ["vertex", "P1"],
        ["vertex", "P1"],
    ]
    assert network.options.quality == "NONE"
    assert network.report == ["Nodes  A  ;of interest", "Links  P2"]


def test_leaks_follow_their_node(network):
    network.add_leak("A", area=1e-4)
    network.rename(nodes={"A": "X"})
    assert network.leaks["node"].tolist() == ["X"]
    assert "leak" in network.remove(nodes="X")["kind"].tolist()
    assert network.leaks.empty


def test_a_rule_outlives_one_of_its_actions(network):
    assert "rule action" in network.remove(links="P2")["kind"].tolist()
    assert [action.link for action in network.rules[0].then] == ["U"]


def test_a_pattern_renamed_to_the_absent_default_does_not_become_it(network):
    before = inpnet.simulate(network).demand
    network.rename(patterns={"Day": "1"})
    pd.testing.assert_frame_equal(inpnet.simulate(network).demand, before)


def test_edits_mix_with_additions_changes_by_hand_and_copies(network):
    network.rename(nodes={"A": "X"})
    network.add_junction("A")
    with pytest.raises(inpnet.InpnetError, match="already a junction"):
        network.add_junction("X")
    network.pipes.loc["P2", "end"] = "A"
    network.add_control("LINK P1 CLOSED IF NODE A ABOVE 5")
    network.rename(nodes={"A": "Y"})
    for twin in (pickle.loads(pickle.dumps(network)), network.copy()):
        assert twin.remove(nodes="Y")["id"].tolist().count("P2") == 3  # with control and report
        assert [control.node for control in twin.controls] == ["T"]
    assert network.junctions.index.tolist() == ["X", "B", "C", "Y"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda n: n.rename(nodes={"A": "X"}, links={"p1": "Q"}), 'Did you mean "P1"'),
        (lambda n: n.rename(nodes={"A": "T"}), 'already a node "T"'),
        (lambda n: n.rename(nodes={"A": "X", "B": "X"}), "cannot all be renamed"),
        (lambda n: n.rename(nodes={"A": "a;b"}), "cannot hold"),
        (lambda n: n.rename(nodes={"A": 5}), "IDs are text"),
        (lambda n: n.rename(nodes=["A"]), "must be a dict"),
        (lambda n: n.remove(nodes=["A", "Z"], links=["P1"]), 'no node "Z"'),
        (lambda n: n.split_pipe("U"), "only a pipe"),
        (lambda n: n.split_pipe("P1", 1), "below 1"),
        (lambda n: n.split_pipe("P1", pipe="U"), 'already a link "U"'),
        (lambda n: n.reverse_link("A"), 'no link "A"'),
        (lambda n: n.merge(n), "Both networks have nodes"),
        (lambda n: n.merge(n, prefix="b", shared="Z"), 'no node "Z"'),
    ],
)
def test_a_failed_edit_changes_nothing(network, edit, message):
    before = contents(network)
    with pytest.raises(inpnet.InpnetError, match=message):
        edit(network)
    assert contents(network) == before


@pytest.mark.parametrize("defaults", [("1", "Day"), ("Day", "1"), ("Day", "Day")])
def test_merged_networks_that_share_a_reservoir_keep_their_heads(network, defaults):
    other = network.copy()
    network.options.default_pattern, other.options.default_pattern = defaults
    other.options.flow_units = "GPM"
    ours, theirs = inpnet.simulate(network).head, inpnet.simulate(other).head.drop(columns="R")
    network.merge(other, prefix="b.", shared="R")
    expected = ours.join(theirs.add_prefix("b."))
    np.testing.assert_allclose(inpnet.simulate(network).head[expected.columns], expected, atol=1e-4)


def test_merging_refuses_another_formula_and_warns_of_other_settings(network):
    other = network.copy()
    other.times.duration = 0
    with pytest.warns(inpnet.InpnetWarning, match="differ in times.duration"):
        network.merge(other, prefix="b.")
    other.options.headloss = "C-M"
    with pytest.raises(inpnet.InpnetError, match="headloss is H-W in this network and C-M"):
        network.merge(other, prefix="c.")
