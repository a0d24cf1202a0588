import pytest

import inpnet
from inpnet import plot

FOOT = 0.3048


def test_grade_line_takes_the_shortest_way_unless_led():
    network = inpnet.Network()
    network.options.flow_units = "GPM"
    network.add_reservoir("A", head=50)
    for name, elevation in ("B", 10), ("C", 20), ("D", 5):
        network.add_junction(name, elevation=elevation, demand=0.01)
    for number, (ends, length) in enumerate([("AB", 100), ("BA", 700), ("DB", 200), ("AC", 50)]):
        network.add_pipe(str(number), *ends, length=length, diameter=0.2, roughness=100)
    network.add_pipe("long", "C", "D", length=900, diameter=0.2, roughness=100)
    solution = inpnet.solve(network)
    head, ground = plot.grade_line(network, solution, ["A", "D"]).lines
    assert head.get_xdata() * FOOT == pytest.approx([0, 100, 300])
    assert head.get_ydata() * FOOT == pytest.approx(solution.nodes["head"][list("ABD")].to_numpy())
    assert ground.get_ydata() * FOOT == pytest.approx([10, 5])
    head, _ = plot.grade_line(network, solution, list("ACD")).lines
    assert head.get_xdata() * FOOT == pytest.approx([0, 50, 950])
    with pytest.raises(inpnet.InpnetError, match="at least two"):
        plot.grade_line(network, solution, "A")
