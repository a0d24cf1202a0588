import json

import pandas as pd
import pyarrow.parquet
import pytest

import inpnet

PSI = 0.4333 / 0.3048  # per metre


@pytest.fixture(scope="module")
def network():
    network = inpnet.Network()
    network.options.flow_units = "GPM"
    network.times.duration = 7200
    network.add_reservoir("R", head=80)
    network.add_junction("=A1")
    network.add_junction("007", demand=0.01)
    network.add_pipe("P", "R", "=A1", length=100, diameter=0.2, roughness=120)
    network.add_valve("V", "=A1", "007", kind="PRV", diameter=0.2, setting=30)
    network.add_control("LINK V 50 AT TIME 1")
    return network


@pytest.fixture(scope="module")
def results(network):
    return inpnet.simulate(network)


PRESSURES = pytest.approx([30 * PSI, 50, 50], abs=1e-3)


def test_csv(results, tmp_path):
    results.save(tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/pressure.csv")["007 [psi]"].tolist() == PRESSURES
    event = pd.read_csv(tmp_path / "out/events.csv").iloc[-1]
    assert (event["setting"], event["unit"]) == (50, "psi")


def test_workbook(results, tmp_path):
    results.save(tmp_path / "out.xlsx")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None)
    assert sheets["pressure"]["007 [psi]"].tolist() == PRESSURES
    assert "=A1 [ft]" in sheets["head"]
    assert sheets["periods"]["converged"].all()


def test_json(results, tmp_path):
    results.save(tmp_path / "out.json")
    saved = json.loads((tmp_path / "out.json").read_text())
    assert saved["pressure"]["007"] == PRESSURES
    assert (saved["time"], saved["units"]["pressure"]) == ([0, 3600, 7200], "psi")


def test_parquet(results, tmp_path):
    results.save(tmp_path / "out.parquet")
    saved = pd.read_parquet(tmp_path / "out.parquet")
    assert saved.query("id == '007'")["pressure"].tolist() == PRESSURES
    assert saved.query("id == 'V'")["status"].tolist() == ["ACTIVE"] * 3


def test_only_what_was_kept_is_saved(network, tmp_path):
    inpnet.simulate(network, keep=["flow"]).save(tmp_path / "out.parquet")
    assert list(pd.read_parquet(tmp_path / "out.parquet")) == ["time", "element", "id", "flow"]


def test_an_unknown_suffix_is_refused(results, tmp_path):
    with pytest.raises(inpnet.InpnetError, match="name a folder"):
        results.save(tmp_path / "out.csv")


def test_an_earlier_runs_files_are_kept_and_named(network, tmp_path):
    inpnet.simulate(network, quality="age").save(tmp_path)
    with pytest.warns(inpnet.InpnetWarning, match="run: quality.csv, link_quality.csv, mass_bal"):
        inpnet.simulate(network).save(tmp_path)
    with pytest.warns(inpnet.InpnetWarning, match="run: head.csv, demand.csv") as caught:
        inpnet.simulate(network, keep=["pressure"]).save(tmp_path)
    assert caught[0].filename == __file__
    assert (tmp_path / "quality.csv").exists()


def test_tables_too_long_for_parquet_metadata_go_beside_it(results, tmp_path, monkeypatch):
    monkeypatch.setattr("inpnet.results.export._METADATA_BYTES", 100)
    results.save(tmp_path / "out.parquet")
    about = json.loads(pyarrow.parquet.read_schema(tmp_path / "out.parquet").metadata[b"inpnet"])
    periods = pd.read_parquet(tmp_path / about["files"]["periods"])
    assert periods["time [s]"].tolist() == results.periods.index.tolist()
    assert "periods" not in about
    assert about["demand_charge"] == {"cost": [0]}
