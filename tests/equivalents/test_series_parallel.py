"""The worked examples are from Jeppson, Analysis of Flow in Pipe Networks (1977), chapter IV."""

import pytest

import inpnet
from inpnet.equivalents import minor_losses_to_length, parallel, series
from inpnet.units import CUBIC_FOOT, FOOT, INCH
from tests.equivalents.builders import head, side_by_side

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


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
