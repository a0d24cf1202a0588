"""The worked example is from Jeppson, Analysis of Flow in Pipe Networks (1977), chapter IV."""

from math import log10, pi

import pytest
from hypothesis import given

import inpnet
from inpnet.equivalents import minor_losses_to_length
from inpnet.units import FOOT, INCH
from tests.equivalents.builders import head, side_by_side
from tests.strategies import networks

GPM = 231 * INCH**3 / 60
pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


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
        ({"0": "fast"}, "must be a number"),
    ],
)
def test_bad_flows_are_refused(flows, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        minor_losses_to_length(side_by_side("H-W", 120, (800, 8), minor_loss=1), flows=flows)
