import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba

import inpnet
from inpnet import plot


def drawn(ax, gid):
    return next(artist for artist in ax.collections if artist.get_gid() == gid)


def test_scales_span_the_values_in_the_units_of_the_file(town):
    results = inpnet.simulate(town)
    ax = plot.network(town, results, nodes="pressure", links="diameter", time=8 * 3600)
    _, links, nodes = ax.figure.axes
    psi = results.pressure.loc[8 * 3600] / 0.3048 * 0.4333
    assert nodes.get_ylabel() == "Pressure [psi] at 8:00"
    assert nodes.get_ylim() == pytest.approx((psi.min(), psi.max()))
    assert links.get_ylabel() == "Diameter [in]"
    assert links.get_ylim()[1] == pytest.approx(town.pipes["diameter"].max() / 0.0254)
    green = drawn(ax, "junctions").get_facecolors()[:, 1]  # which rises all along viridis
    assert (np.diff(green[psi[town.junctions.index].to_numpy().argsort()]) >= 0).all()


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
        ({"ax": "left"}, "one matplotlib Axes"),
    ],
)
def test_bad_requests(town, options, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        plot.network(town, **{"results": inpnet.solve(town)} | options)
