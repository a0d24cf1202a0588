import pytest

import inpnet

HOSTILE = "<img/src=x>"


def chain(length):
    network = inpnet.Network(title=HOSTILE)
    nodes = [f"{HOSTILE}{number}" for number in range(length + 1)]
    network.add_reservoir(nodes[0], head=50)
    for number, node in enumerate(nodes[1:]):
        network.add_junction(node, demand=1e-4, elevation=60, tag=HOSTILE)
        network.add_pipe(node, nodes[number], node, length=10, diameter=0.3, roughness=120)
    return network


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda network: network,
        inpnet.solve,
        inpnet.simulate,
        lambda network: inpnet.simulate(network, keep=["flow"]),
        lambda network: inpnet.solve(network, "nodal", steps=True).steps,
        lambda network: inpnet.compare(network, chain(299)),
    ],
)
def test_text_is_escaped_and_large_models_are_cut_short(make):
    html = make(chain(300))._repr_html_()
    assert "<img" not in html
    assert "&lt;img/src=x&gt;" in html
    assert html.count("<tr>") < 50


def test_numbers_are_in_the_models_units():
    network = inpnet.from_table("from,to,K,node,inflow [cfs]\nA,B,3,A,7\n,,,B,-7")
    assert ">3</td>" in network._repr_html_()
    html = inpnet.solve(network)._repr_html_()
    assert "head [ft]" in html
    assert ">-147</td>" in html
    assert "datum, node &quot;A&quot;" in html


def test_an_empty_or_faulty_network_is_shown():
    assert "empty" in inpnet.Network()._repr_html_()
    network = chain(1)
    network.pipes["diameter"] = "wide"
    assert ">wide</td>" in network._repr_html_()
