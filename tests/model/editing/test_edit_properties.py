"""What edits leave alone, on random networks with controls and rules."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.model.editing.references import SPACES, all_ids
from inpnet.model.validation import find_faults
from tests.device_strategies import numbers, operated_networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
few = settings(max_examples=max(settings().max_examples // 2, 25))


def heads(network):
    network.options.accuracy = 1e-7
    try:
        return inpnet.simulate(network).head
    except inpnet.ConvergenceError:
        assume(False)


def some(data, ids):
    return data.draw(st.lists(st.sampled_from(list(ids)), unique=True)) if len(ids) else []


def assert_same_heads(network, before):
    after = inpnet.simulate(network).head[before.columns]
    np.testing.assert_allclose(after, before, atol=1e-3, rtol=1e-5)


@few
@given(operated_networks(), st.data())
def test_renaming_moves_no_head(network, data):
    before, renames = heads(network), {}
    for space in SPACES:
        ids = all_ids(network, space)
        renames[space] = dict(zip(ids, data.draw(st.permutations([*ids, "1"])), strict=False))
    network.rename(**renames)
    assert_same_heads(network, before.rename(columns=renames["nodes"]))


@few
@given(operated_networks(), st.data())
def test_splitting_moves_no_head(network, data):
    pipes = some(data, network.pipes.index)
    # Leakage is drawn at a pipe's ends, so a split moves some of it to another pressure.
    network.pipes.loc[pipes, ["leak_area", "leak_expansion"]] = 0.0
    before = heads(network)
    for pipe in pipes:
        network.split_pipe(pipe, data.draw(numbers(0.05, 0.95)))
    assert_same_heads(network, before)


@few
@given(operated_networks(), st.data())
def test_reversing_a_pipe_moves_no_head(network, data):
    before = heads(network)
    for pipe in some(data, network.pipes.index[network.pipes.status != "CV"]):
        network.reverse_link(pipe)
    assert_same_heads(network, before)


@few
@given(operated_networks(), st.data())
def test_removal_leaves_no_dangling_reference(network, data):
    nodes, links = all_ids(network, "nodes"), all_ids(network, "links")
    for node in nodes:
        network.add_source(node, strength=1)
    for junction in network.junctions.index:
        network.add_demand(junction, 0.001)
    network.options.quality, network.options.trace_node = "TRACE", nodes[0]
    network.report = [" ".join(["NODES", *nodes]), " ".join(["LINKS", *links])]
    asked = {"nodes": some(data, nodes[:-1]), "links": some(data, links)}
    gone = network.remove(**asked)

    assert find_faults(network, solvable=False) == []
    left = {*all_ids(network, "nodes"), *all_ids(network, "links")}
    assert left.isdisjoint([*asked["nodes"], *asked["links"]])
    assert {id for line in network.report for id in line.split()[1:]} == left
    kinds = "junction", "reservoir", "tank", "pipe", "pump", "valve"
    assert set(gone["id"][gone["kind"].isin(kinds)]) == {*nodes, *links} - left
