import base64
import zlib

import numpy as np
import pytest

import inpnet
from inpnet.cli.commands.demo import DEMO
from inpnet.report import payload, write_report


@pytest.fixture
def town():
    return inpnet.read(DEMO)


def test_packing_keeps_five_figures_and_missing_values():
    values = np.array([[0.0, -1234.5678, np.nan], [1e-9, 255.99999, 7e8]])
    text = payload.pack_series([payload.Series("node", "head", "Head", "m", values)])
    planes = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(3, -1)
    floats = np.column_stack([*planes, np.zeros(6, np.uint8)]).view(">f4")
    np.testing.assert_allclose(floats.reshape(3, 2).T, values, rtol=1.6e-5)


@pytest.mark.parametrize(("times", "stride"), [(25, 1), (24, 2), (5, 5), (0, 25)])
def test_times_are_thinned_to_fit(town, monkeypatch, times, stride):
    monkeypatch.setattr(payload, "MOST_VALUES", times * (4 * 16 + 5 * 20))
    assert payload.stride_of(inpnet.simulate(town)) == stride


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
