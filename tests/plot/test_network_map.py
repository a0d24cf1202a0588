import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgba

import inpnet
from inpnet import plot
from inpnet.plot.classes import CUT_OFF, SEVERE, WARNING


def drawn(ax, gid):
    return next(artist for artist in ax.collections if artist.get_gid() == gid)


def key_of(ax, place=-1):
    bar = ax.figure.axes[place]
    return bar.get_ylabel(), [tick.get_text() for tick in bar.get_yticklabels()]


def test_a_range_gives_a_continuous_scale_in_the_units_of_the_file(town):
    results = inpnet.simulate(town)
    ax = plot.network(town, results, nodes="pressure", node_range=(0, 150), time=8 * 3600)
    psi = results.pressure.loc[8 * 3600] / 0.3048 * 0.4333
    assert key_of(ax)[0] == "Pressure [psi] at 8:00"
    assert ax.figure.axes[1].get_ylim() == (0, 150)
    green = drawn(ax, "junctions").get_facecolors()[:, 1]  # which rises all along viridis
    assert (np.diff(green[psi[town.junctions.index].to_numpy().argsort()]) >= 0).all()


def hillside(elevations, valves=False):
    """A chain of junctions under a still head of 50 m."""
    network = inpnet.Network()
    network.add_reservoir("J-1", head=50, x=-1, y=0)
    for i, elevation in enumerate(elevations):
        network.add_junction(f"J{i}", elevation=elevation, x=i, y=0)
        ends = f"L{i}", f"J{i - 1}", f"J{i}"
        if valves and i:
            network.add_valve(*ends, kind="TCV", diameter=0.3)
        else:
            network.add_pipe(*ends, length=1, diameter=0.3, roughness=120)
    return network


def test_negative_and_low_pressures_stand_out():
    network = hillside([56, 40, 19, 25])  # -6, 10, 31 and 25 m
    for limit, alarms in (None, [1, 0]), (28, [1, 3, 0]):
        ax = plot.network(network, inpnet.solve(network), nodes="pressure", min_pressure=limit)
        on_top = drawn(ax, "junction alarms")
        assert on_top.get_offsets()[:, 0].tolist() == alarms
        assert [to_hex(c) for c in on_top.get_facecolors()[-2:]] == [WARNING, SEVERE]
        assert key_of(ax)[1][:2] == ["below 0", f"0 to {limit or 15}"]
    assert to_hex(drawn(ax, "reservoirs").get_facecolors()[0]) == "#999999"


@pytest.mark.parametrize("name", ["lowest pressure", "highest pressure", "pressure range"])
def test_extremes_over_the_run_with_the_callers_breaks(town, name):
    results = inpnet.simulate(town)
    psi = results.pressure[town.junctions.index].to_numpy() / 0.3048 * 0.4333
    psi = {"l": psi.min(0), "h": psi.max(0), "p": np.ptp(psi, axis=0)}[name[0]]
    edge = psi.mean()
    ax = plot.network(town, results, nodes=name, node_breaks=[edge])
    colours = drawn(ax, "junctions").get_facecolors()
    assert (colours == colours[psi.argmax()]).all(axis=1).tolist() == (psi >= edge).tolist()
    assert key_of(ax)[0].endswith("over the run")


def test_a_crowd_of_valves_is_drawn_small_and_under_the_junctions():
    few, many = (plot.network(hillside([0] * count, valves=True)) for count in (5, 400))
    assert drawn(few, "valves").get_zorder() > drawn(few, "junctions").get_zorder()
    assert drawn(many, "valves").get_zorder() < drawn(many, "junctions").get_zorder()
    assert drawn(many, "valves").get_sizes()[0] < drawn(few, "valves").get_sizes()[0] / 10


def test_symbols_stand_at_their_elements(town):
    ax = plot.network(town)
    assert drawn(ax, "tanks").get_offsets().tolist() == town.tanks[["x", "y"]].to_numpy().tolist()
    ends = town.junctions.loc[town.valves.loc["Reducer", ["start", "end"]], ["x", "y"]]
    assert drawn(ax, "valves").get_offsets().tolist() == [pytest.approx(ends.mean().tolist())]


def test_a_series_colours_only_its_own_elements(town):
    first, second = town.pipes.index[:2]
    ax = plot.network(town, links=pd.Series({second: "iron", first: "PVC"}, name="Material"))
    colours = [tuple(colour) for colour in drawn(ax, "links").get_colors()[:3]]
    assert colours == [to_rgba(colour) for colour in ("#0072B2", "#D55E00", "#999999")]
    assert [tick.get_text() for tick in ax.figure.axes[1].get_yticklabels()] == ["PVC", "iron"]


@pytest.mark.parametrize("name", ["tag", "kind", "status", "setting", "power", "overflow"])
def test_sparse_columns_and_no_coordinates(town, name):
    for table in town.junctions, town.reservoirs, town.tanks:
        table[["x", "y"]] = np.nan
    among = "nodes" if name == "overflow" else "links"
    ax = plot.network(town, labels=town.tanks.index, **{among: name})
    assert np.isfinite(drawn(ax, "junctions").get_offsets()).all()
    assert len(ax.figure.axes) == (1 if name in ("tag", "power") else 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nodes": "presure"}, 'Did you mean "pressure"'),
        ({"nodes": "pressure", "results": None}, "is a result"),
        ({"nodes": "pressure", "time": 8}, "no results at time 8"),
        ({"nodes": "quality"}, "no water quality"),
        ({"links": {"Market": 1}}, "not the IDs of links"),
        ({"nodes": "head", "node_range": (2, 1)}, "low, high"),
        ({"nodes": "head", "node_breaks": [2, 1]}, "rising numbers"),
        ({"nodes": "head", "node_breaks": [1], "diverging": True}, "cannot go with"),
        ({"nodes": "lowest presure"}, 'Did you mean "lowest pressure"'),
        ({"nodes": "lowest pressure", "time": 0}, "takes no `time`"),
        ({"ax": "left"}, "one matplotlib Axes"),
    ],
)
def test_bad_requests(town, options, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        plot.network(town, **{"results": inpnet.solve(town)} | options)


def test_only_a_junction_that_is_cut_off_is_black():
    network = hillside([56, 0])
    network.add_tank(
        "T", elevation=50, initial_level=1, min_level=0, max_level=2, diameter=1, x=3, y=1
    )
    network.add_junction("Dry", demand=0.001, x=2, y=1)
    network.add_pipe("Out", "T", "Dry", length=10, diameter=0.1, roughness=120)
    with pytest.warns(inpnet.InpnetWarning):
        results = inpnet.simulate(network, duration=7200)
    for shown in {"nodes": "pressure", "time": 7200}, {"nodes": "lowest pressure"}:
        ax = plot.network(network, results, **shown)
        assert [to_hex(c) for c in drawn(ax, "junction alarms").get_facecolors()] == [
            SEVERE,
            CUT_OFF,
        ]
        assert key_of(ax)[1][:2] == ["cut off", "below 0"]
    for name in "pressure", "highest pressure":
        assert "cut off" not in key_of(plot.network(network, results, nodes=name))[1]
