"""Valve segments beside wntr, and a graph search for each one."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import wntr

import inpnet
from inpnet import studies
from tests.studies.test_outages import NET3


def valves_at_starts(network):
    return pd.DataFrame({"link": network.pipes.index, "node": network.pipes["start"].array})


def test_net3_with_a_valve_on_each_pipe():
    network = inpnet.read(NET3)
    table = studies.segments(network, valves_at_starts(network))
    assert (len(table), table["isolated"].map(bool).sum()) == (95, 15)
    row = next(row for row in table.itertuples() if "245" in row.links)
    assert (row.nodes, sorted(row.isolated)) == (("213",), ["215", "217", "219", "225"])
    demand = network.junctions["demand"]
    assert row.isolated_demand == pytest.approx(demand[list(row.isolated)].sum())
    assert table["demand"].sum() == pytest.approx(demand.sum())
    assert table["customers"].sum() == (demand > 0).sum()


@pytest.mark.parametrize("count", [20, 80, 200])
def test_random_valves(count):
    network, model = inpnet.read(NET3), wntr.network.WaterNetworkModel(str(NET3))
    graph = model.to_graph()
    places = [(link, node) for *ends, link in graph.edges(keys=True) for node in ends]
    valves = pd.DataFrame(places, columns=["link", "node"]).sample(count, random_state=count)
    table = studies.segments(network, valves)
    nodes, links, sizes = wntr.metrics.valve_segments(graph, valves.reset_index(drop=True))
    expected = {
        (*sorted(nodes.index[nodes == i]), "|", *sorted(links.index[links == i]))
        for i in sizes.index
    }
    assert {(*sorted(it.nodes), "|", *sorted(it.links)) for it in table.itertuples()} == expected
    sources = {*network.tanks.index, *network.reservoirs.index}
    for row in table.itertuples():
        bounding = valves[valves["link"].isin(row.links) != valves["node"].isin(row.nodes)]
        assert sorted(row.valves) == sorted(bounding["link"] + "@" + bounding["node"])
        rest = nx.Graph([(a, b) for a, b, link in graph.edges(keys=True) if link not in row.links])
        rest.add_nodes_from(graph)
        rest.remove_nodes_from(row.nodes)
        dry = [part for part in nx.connected_components(rest) if not part & sources]
        assert sorted(row.isolated) == sorted(set().union(*dry))


@pytest.fixture
def line():
    network = inpnet.Network()
    network.add_reservoir("R", head=50)
    for name, demand in ("A", 0.001), ("B", 0.002), ("C", 0.004):
        network.add_junction(name, demand=demand)
    network.add_pipe("1", "R", "A", length=100, diameter=0.2, roughness=120)
    network.add_valve("Gate", "A", "B", kind="TCV", diameter=0.2)
    network.add_pipe("2", "B", "C", length=100, diameter=0.2, roughness=120)
    return network


def test_the_models_own_valves(line):
    table = studies.segments(line)
    assert table["valves"].tolist() == [("Gate",), ("Gate",)]
    assert table["isolated"].tolist() == [("B", "C"), ()]
    np.testing.assert_allclose(table[["demand", "isolated_demand"]], [[0.001, 0.006], [0.006, 0]])
    with pytest.raises(inpnet.InpnetError, match="no valves"):
        studies.segments(inpnet.read(NET3))


def test_a_file_with_names_and_a_repeated_row(line, tmp_path):
    path = tmp_path / "valves.csv"
    path.write_text("Valve;Pipe;Node\nV7;2.0;B\nV8;2;B\n")
    assert studies.segments(line, path)["valves"].tolist() == [("V7",), ("V7",)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link,node\ngate,A", 'row 2.*no link "gate".*Did you mean "Gate"'),
        ("link,node\n1,C", 'row 2.*not an end of link "1".*"R" or "A"'),
        ("link,node\n1,", "row 2.*node is missing"),
        ("link\n1", 'no "node" column'),
        ("link,node", "has no valves"),
    ],
)
def test_a_bad_table_is_refused(line, tmp_path, text, message):
    (tmp_path / "valves.csv").write_text(text)
    with pytest.raises(inpnet.InpnetError, match=f"(?s){message}"):
        studies.segments(line, tmp_path / "valves.csv")


def test_criticality_shuts_off_segments(line):
    table = studies.segments(line, pd.DataFrame({"link": ["Gate", "2"], "node": ["B", "C"]}))
    instant = studies.criticality(line, min_pressure=20, segments=table)
    assert instant["cut_off"].tolist() == [("A", "B", "C"), ("B", "C"), ("C",)]
    hour = studies.criticality(line, min_pressure=20, segments=table.loc[[3, 2]], duration=3600)
    assert hour["unserved_volume"].to_dict() == pytest.approx({3: 14.4, 2: 21.6})
