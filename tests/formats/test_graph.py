import sys
from pathlib import Path

import networkx as nx
import pytest
import wntr

import inpnet

NET3 = Path(wntr.__file__).parent / "library" / "networks" / "Net3.inp"


def test_the_graph_is_the_one_that_wntr_makes():
    ours = inpnet.to_networkx(inpnet.read(NET3))
    theirs = wntr.network.WaterNetworkModel(str(NET3)).to_graph()
    assert set(ours.edges) == set(theirs.edges)
    assert dict(ours.nodes(data="pos")) == dict(theirs.nodes(data="pos"))


def test_parallel_links_added_columns_and_absent_numbers():
    network = inpnet.Network()
    network.add_reservoir("R", head=50)
    network.add_junction("J")
    for id, length in (("long", 900), ("short", 100)):
        network.add_pipe(id, "R", "J", length=length, diameter=0.2, roughness=100)
    network.pipes["laid"] = [1950, 1990]
    network.vertices.loc[0] = ["long", 3.0, 4.0]
    graph = inpnet.to_networkx(network)
    assert nx.shortest_path_length(graph, "R", "J", weight="length") == 100
    long = graph.edges["R", "J", "long"]
    assert (long["type"], long["laid"], long["vertices"]) == ("pipe", 1950, [(3, 4)])
    assert "resistance" not in long
    assert "pos" not in graph.nodes["J"]


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(inpnet.InpnetError, match=r"\.\[graph\]"):
        inpnet.to_networkx(inpnet.Network())
