import numpy as np
import pytest
from scipy.spatial.distance import pdist

import inpnet
from inpnet.plot.layout import link_paths, node_positions


def build(links, **places):
    network = inpnet.Network()
    for node in dict.fromkeys([*places, *(node for link in links for node in link)]):
        x, y = places.get(node, (None, None))
        network.add_junction(node, x=x, y=y)
    for number, (start, end) in enumerate(links):
        network.add_pipe(f"P{number}", start, end, length=1, diameter=1, roughness=100)
    return network


def test_missing_nodes_go_among_their_neighbours():
    network = build(["AB", "BM", "MC", "CL", "XY"], A=(0, 0), B=(10, 0), C=(10, 40))
    a, b, c, middle, leaf, *island = node_positions(network)
    assert np.array([a, b, c]).tolist() == [[0, 0], [10, 0], [10, 40]]
    assert middle == pytest.approx([10, 20], abs=2)
    assert np.hypot(*(leaf - c)) == pytest.approx(10, rel=0.1)
    assert all(x > 10 for x, _ in island)


def test_a_grid_without_coordinates_is_drawn_as_a_grid():
    links = [((i, j), (i + 1, j)) for i in range(7) for j in range(8)]
    links += [(a[::-1], b[::-1]) for a, b in links]
    network = build([(str(a), str(b)) for a, b in links])
    positions = node_positions(network)
    lengths = [np.hypot(*(end - start)) for start, end in link_paths(network, positions)]
    assert 0.9 < min(lengths) <= max(lengths) < 1.5
    assert pdist(positions).min() > 0.9
    assert np.array_equal(positions, node_positions(network.copy()))


@pytest.mark.parametrize("links", [["AB"], ["AB", "BC"], ["AB", "AC", "AD", "AE", "AE", "XY"]])
def test_no_two_nodes_share_a_place(links):
    assert pdist(node_positions(build(links))).min() > 0.5


def test_paths_pass_through_their_vertices_in_order():
    network = build(["AB", "BA"], A=(0, 0), B=(9, 0))
    for row, vertex in enumerate([("P1", 6.0, 1.0), ("gone", 0.0, 0.0), ("P1", 3.0, 1.0)]):
        network.vertices.loc[row] = vertex
    paths = [path.tolist() for path in link_paths(network, node_positions(network))]
    assert paths == [[[0, 0], [9, 0]], [[9, 0], [6, 1], [3, 1], [0, 0]]]


def test_an_empty_network():
    network = inpnet.Network()
    assert node_positions(network).shape == (0, 2)
    assert link_paths(network, node_positions(network)) == []
