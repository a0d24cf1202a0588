import base64
import zlib

import numpy as np
import pytest

import inpnet
from inpnet.cli.commands.demo import DEMO
from inpnet.report import payload, write_report
from inpnet.report.times import thin
from inpnet.results.summary import summarise


@pytest.fixture
def town():
    return inpnet.read(DEMO)


def test_packing_keeps_five_figures_and_missing_values():
    values = np.array([[0.0, -1234.5678, np.nan], [1e-9, 255.99999, 7e8]])
    text = payload.pack_series([payload.Series("node", "head", "Head", "m", values)])
    planes = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(3, -1)
    floats = np.column_stack([*planes, np.zeros(6, np.uint8)]).view(">f4")
    np.testing.assert_allclose(floats.reshape(3, 2).T, values, rtol=1.6e-5)


@pytest.mark.parametrize("room", [25, 24, 8, 5, 1])
def test_thinning_keeps_the_headline_times(town, room):
    results = inpnet.simulate(town)
    summary = summarise(town, results)
    rows, stride = thin(results.head.index, summary, room)
    assert (stride == 1) == (room == 25)
    assert len(rows) <= max(room, 4)
    for table in (summary.lowest_pressures, summary.highest_pressures, summary.highest_velocities):
        assert table["time"].iloc[0] in results.head.index[rows]


def test_a_thinned_series_keeps_each_elements_extremes():
    values = np.array([[5.0, np.nan], [1, np.nan], [9, 3], [4, 2]])
    series = payload.Series("node", "head", "Head", "m", values)
    thinned = series.at_rows(np.array([0]), np.array([0, 10, 20, 30]))
    assert thinned.extremes.tolist() == [[1, 2], [9, 3]]
    assert thinned.extreme_times.tolist() == [[10, 30], [20, 20]]


@pytest.mark.parametrize("minimum", [-1, float("nan"), "20"])
def test_a_bad_minimum_is_refused(town, tmp_path, minimum):
    with pytest.raises(inpnet.InpnetError, match="min_pressure must be a number"):
        write_report(town, tmp_path / "town.html", min_pressure=minimum)


def test_page_holds_the_proof_and_the_chart_librarys_licence(town, tmp_path):
    write_report(town, tmp_path / "town.html")
    page = (tmp_path / "town.html").read_text("utf-8")
    for text in ("Largest continuity error", "2,160.0", "Licensed under the MIT license"):
        assert text in page
    assert 'id="thinned"' not in page


def test_unconverged_run_is_not_called_converged(town, tmp_path):
    results = inpnet.simulate(town)
    results.periods.loc[0, "converged"] = False
    write_report(town, tmp_path / "town.html", results)
    assert "Not converged" in (tmp_path / "town.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("kept", "message"),
    [({"nodes": ["School"]}, "without `nodes`"), ({"keep": ["pressure"]}, "did not keep")],
)
def test_partial_results_are_refused(town, tmp_path, kept, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        write_report(town, tmp_path / "town.html", inpnet.simulate(town, **kept))
    assert list(tmp_path.iterdir()) == []


def test_other_suffixes_are_refused(town, tmp_path):
    with pytest.raises(inpnet.InpnetError, match=r"End the name in \.html"):
        write_report(town, tmp_path / "town.inp")
