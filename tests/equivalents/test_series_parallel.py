"""The worked examples are from Jeppson, Analysis of Flow in Pipe Networks (1977), chapter IV."""

from math import log10, pi

import pytest
from hypothesis import given

import inpnet
from inpnet.equivalents import minor_losses_to_length, parallel, series
from inpnet.units import CUBIC_FOOT, FOOT, INCH
from tests.strategies import networks

GPM = 231 * INCH**3 / 60
pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def side_by_side(formula, roughness, *sizes, demand=0.05, **more):
    """Pipes "0", "1", ... from a reservoir to one junction, each sized in feet and inches."""
    network = inpnet.Network()
    network.options.headloss, network.options.friction = formula, "COLEBROOK"
    network.options.viscosity = 1.084e-5 * FOOT**2
    network.add_reservoir("R", head=100)
    network.add_junction("J", demand=demand)
    for id, (feet, inches) in enumerate(sizes):
        size = {"length": feet * FOOT, "diameter": inches * INCH}
        network.add_pipe(str(id), "R", "J", roughness=roughness, **size, **more)
    return network


def head(network):
    return inpnet.solve(network).nodes.loc["J", "head"]


def test_jeppsons_pipes_in_series():
    network = side_by_side("D-W", 0.0102 * INCH, (100, 12), (300, 10))
    pipe = series(network, ["0", "1"], diameter=10 * INCH, flow=5 * CUBIC_FOOT)
    assert pipe["length"] / FOOT == pytest.approx(338.8, abs=0.05)
    with pytest.raises(inpnet.InpnetError, match="one flow only"):
        series(network, ["0", "1"])


def test_jeppsons_pipes_in_parallel():
    pipe = parallel(side_by_side("H-W", 120, (500, 8), (500, 6)), ["0", "1"])
    assert pipe["diameter"] / INCH == pytest.approx(9.260, abs=5e-4)
    single = side_by_side("H-W", 120, (500, pipe["diameter"] / INCH), demand=CUBIC_FOOT)
    assert (100 - head(single)) / FOOT == pytest.approx(1.178, abs=1e-3)  # K is the loss at 1 cfs


def test_jeppsons_globe_valve():
    network = side_by_side("D-W", 0.0102 * INCH, (800, 8), demand=700 * GPM, minor_loss=10)
    for flows in ("solved", {"0": -700 * GPM}):
        added = minor_losses_to_length(network, flows=flows).pipes.loc["0", "length"] / FOOT - 800
        assert added == pytest.approx(306.6, abs=0.1)
        assert 10 * (8 / 12) / added == pytest.approx(0.02174, abs=1e-5)
    assert network.pipes.loc["0", "minor_loss"] == 10


def test_wholly_rough_length_follows_von_karman():
    network = side_by_side("D-W", 0.0102 * INCH, (800, 8), minor_loss=10)
    friction = 0.25 / log10(0.0102 / 8 / 3.7) ** 2
    length = minor_losses_to_length(network, flows="rough").pipes.loc["0", "length"] / FOOT
    assert length - 800 == pytest.approx(10 * (8 / 12) / friction, rel=1e-3)


@pytest.mark.parametrize(("demand", "flow"), [(0.05, 0.05), (0, pi / 4 * (8 * INCH) ** 2)])
def test_hazen_williams_length_is_matched_at_the_flow_or_1_m_per_s(demand, flow):
    network = side_by_side("H-W", 120, (800, 8), demand=demand, minor_loss=10)
    added = minor_losses_to_length(network).pipes.loc["0", "length"] - 800 * FOOT
    assert added == pytest.approx(
        0.00775 * 10 * flow**0.148 * 120**1.852 * (8 * INCH) ** 0.871, rel=2e-3
    )


def test_a_lengthened_pipe_leaks_no_more():
    network = side_by_side("H-W", 120, (800, 8), minor_loss=10, leak_area=1e-6)
    assert head(minor_losses_to_length(network)) == pytest.approx(head(network), abs=1e-6)


def test_pipes_given_by_resistance():
    network = side_by_side("H-W", 120, (1, 8), (1, 8), resistance=400, exponent=2)
    assert series(network, ["0", "1"])["resistance"] == pytest.approx(800)
    assert parallel(network, ["0", "1"])["resistance"] == pytest.approx(100)
    network.pipes["minor_loss"] = 5.0
    assert head(minor_losses_to_length(network)) == pytest.approx(head(network), abs=1e-6)


def test_darcy_weisbach_in_parallel_holds_at_the_given_flow():
    network = side_by_side("D-W", 1e-4, (500, 8), (900, 3), minor_loss=4)
    pipe = parallel(network, ["0", "1"], length=100 * FOOT, flow=0.05)
    single = side_by_side("D-W", 1e-4, (100, pipe["diameter"] / INCH))
    assert head(single) == pytest.approx(head(network), abs=1e-6)


@given(networks())
def test_lengths_at_solved_flows_move_no_head(network):
    converted = minor_losses_to_length(network)
    assert not converted.pipes["minor_loss"].any()
    before, after = (inpnet.solve(n).nodes["head"].to_numpy() for n in (network, converted))
    assert after == pytest.approx(before, abs=1e-3)


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("smooth", "must be"),
        ({}, "must include"),
        ({"0": 1, "P": 1}, 'no link "P"'),
        ({"0": "fast"}, "finite"),
    ],
)
def test_bad_flows_are_refused(flows, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        minor_losses_to_length(side_by_side("H-W", 120, (800, 8), minor_loss=1), flows=flows)
