import pytest

import inpnet
from inpnet.errors import InpnetError


@pytest.fixture
def pair():
    """The second's reservoir is 10 ft lower, and it lacks a junction."""
    second = inpnet.Network()
    second.options.flow_units = "GPM"
    second.add_reservoir("R", head=50)
    second.add_junction("J", demand=0.01)
    second.add_pipe("P", "R", "J", length=100, diameter=0.2, roughness=120)
    first = second.copy()
    first.reservoirs.loc["R", "head"] += 3.048
    first.add_junction("Gone")
    first.add_pipe("Spur", "J", "Gone", length=100, diameter=0.2, roughness=120)
    return first, second


def test_differences_are_drawn_in_the_files_units(pair):
    ax = inpnet.plot.differences(inpnet.compare(*pair, duration=7200, head_tolerance=0.3048))
    sizes, tolerance, _ = ax.lines
    assert list(sizes.get_xdata()) == [0, 1, 2]
    assert sizes.get_ydata() == pytest.approx([10] * 3)
    assert tolerance.get_ydata()[0] == pytest.approx(1)
    assert ax.get_ylabel() == "Head difference [ft]"


def test_no_difference_and_no_tolerance_still_draws(pair):
    ax = inpnet.plot.differences(inpnet.compare(pair[0], pair[0], flow_tolerance=0), "flow")
    assert list(ax.lines[0].get_ydata()) == [0]


def test_a_loss_is_red_on_a_scale_centred_on_zero(pair):
    change = inpnet.compare(*pair).effects.pressure["mean_change"]
    ax = inpnet.plot.network(pair[1], nodes=change, diverging=True)
    red, _, blue, _ = next(c for c in ax.collections if c.get_gid() == "junctions").get_facecolor()[
        0
    ]
    assert red > 2 * blue
    assert ax.figure.axes[1].get_ylim() == pytest.approx((-3.048, 3.048))


def test_bad_arguments(pair):
    with pytest.raises(InpnetError, match="Expected what inpnet"):
        inpnet.plot.differences(pair[0])
    with pytest.raises(InpnetError, match="no quantity"):
        inpnet.plot.differences(inpnet.compare(*pair), "age")
    with pytest.raises(InpnetError, match="zero inside"):
        inpnet.plot.network(pair[0], nodes="elevation", node_range=(1, 2), diverging=True)
