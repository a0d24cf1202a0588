import json

import pandas as pd
import pytest

import inpnet
from inpnet.errors import InpnetError, InpnetWarning

# Hazen-Williams by hand, for 50 L/s in 1000 m of 200 mm pipe with C = 120.
LOSS = 10.667 * 1000 * 0.05**1.852 / (120**1.852 * 0.2**4.871)
PIPE = {"length": 1000, "diameter": 0.2, "roughness": 120}


@pytest.fixture
def before():
    network = inpnet.Network()
    network.add_reservoir("R", head=50, x=0, y=0)
    network.add_junction("J", demand=0.05, x=10, y=0)
    network.add_junction("Stub", x=20, y=0)
    network.add_pipe("P", "R", "J", **PIPE)
    network.add_pipe("Spur", "J", "Stub", **PIPE)
    return network


@pytest.fixture
def after(before):
    network = before.copy()
    network.pipes.loc["P", "length"] = 2000
    return network


def test_twice_the_length_loses_as_much_again(before, after):
    comparison = inpnet.compare(before, after, min_pressure=30)
    row = comparison.effects.pressure.loc["J"]
    assert row[["mean_change", "largest_change", "lowest_change"]].tolist() == pytest.approx(
        [-LOSS] * 3, rel=1e-3
    )
    assert row["lowest_after"] == pytest.approx(50 - 2 * LOSS, rel=1e-3)
    assert (comparison.passed, comparison.culprits) == (False, ["P"])
    assert comparison.summary.startswith('1 customer newly falls below 30 m: "J".')


@pytest.mark.parametrize(("limit", "service"), [(10, ""), (30, "newly below"), (40, "")])
def test_only_customers_that_cross_the_limit_are_named(before, after, limit, service):
    table = inpnet.compare(before, after, min_pressure=limit).effects.pressure
    assert table["service"].to_dict() == {"J": service, "Stub": ""}


def test_undoing_a_change_recovers(before, after):
    assert "no longer falls" in inpnet.compare(after, before, min_pressure=30).summary


def test_cut_off_and_reconnected(before, after):
    after.pipes.loc["Spur", "status"] = "CLOSED"
    for network in before, after:
        network.add_demand("Stub", 0.001)
    comparison = inpnet.compare(before, after)
    assert comparison.effects.pressure.loc["Stub", "service"] == "newly cut off"
    assert any("from 0 m³ to 3.6 m³" in note for note in comparison.notes)
    assert inpnet.compare(after, before).effects.pressure.loc["Stub", "service"] == "reconnected"


def test_a_second_source_reverses_the_main(before):
    after = before.copy()
    after.add_reservoir("High", head=200)
    after.add_pipe("Feed", "High", "J", **PIPE)
    flow = inpnet.compare(before, after).effects.flow
    assert flow["reversals"].to_dict() == {"P": 1, "Spur": 0, "Feed": 0}
    assert flow.loc["P", "reversal_before"] == pytest.approx(0.05)
    assert flow.loc["Feed", "presence"] == "added"
    assert flow["mean_after"][["P", "Feed"]].sum() == pytest.approx(0.05)
    assert inpnet.compare(after, before).effects.flow.loc["Feed", "presence"] == "removed"


def test_a_pipe_drawn_the_other_way_has_not_reversed(before):
    after = before.copy()
    after.pipes.loc["P", ["start", "end"]] = "J", "R"
    row = inpnet.compare(before, after).effects.flow.loc["P"]
    assert (row["reversals"], row["mean_before"]) == (0, pytest.approx(-0.05))


def test_a_tank_falls_by_the_extra_volume_drawn():
    before = inpnet.Network()
    before.add_tank("T", elevation=30, initial_level=5, min_level=0, max_level=6, diameter=10)
    before.add_junction("J", demand=0.01)
    before.add_pipe("P", "T", "J", **PIPE)
    after = before.copy()
    after.junctions.loc["J", "demand"] = 0.02
    row = inpnet.compare(before, after, duration=7200).effects.tanks.loc["T"]
    assert (row["largest_change"], row["time"]) == (pytest.approx(-72 / 78.54, rel=1e-3), 7200)


def test_a_new_pump_adds_its_power_all_day(before):
    after = before.copy()
    after.add_pump("Boost", "R", "J", power=7500)
    row = inpnet.compare(before, after).effects.energy.loc["Boost"]
    assert row["kwh_per_day_before"] == 0
    assert row["kwh_per_day_change"] == pytest.approx(24 * 7.5 / 0.75, rel=2e-3)


def test_no_shared_report_time_is_said(before, after):
    after.times.duration = after.times.report_start = 3600
    comparison = inpnet.compare(before, after)
    assert not comparison.passed
    assert "share no report time" in comparison.summary


def test_tables_are_saved_in_the_first_models_units(before, after, tmp_path):
    before.options.flow_units = "GPM"
    effects = inpnet.compare(before, after).effects
    for name in "csv", "e.xlsx", "e.json":
        effects.save(tmp_path / name)
    psi = pytest.approx(-LOSS / 0.3048 * 0.4333, rel=1e-3)
    assert pd.read_csv(tmp_path / "csv/pressure_effects.csv")["mean_change [psi]"][0] == psi
    assert pd.read_excel(tmp_path / "e.xlsx", "pressure")["mean_change [psi]"][0] == psi
    assert (
        json.loads((tmp_path / "e.json").read_text())["pressure"]["rows"][0]["mean_change"] == psi
    )


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_layers_are_the_second_model_with_the_effects(before, after, tmp_path, suffix):
    import pyogrio.raw

    before.add_pipe("Old", "J", "Stub", **PIPE)
    path = tmp_path / f"e{suffix}"
    with pytest.warns(InpnetWarning, match='lack "Old"'):
        inpnet.compare(before, after).effects.save(path, crs="EPSG:27700")
    assert inpnet.read(path).pipes["length"].to_dict() == {"P": 2000, "Spur": 1000}
    if suffix == ".gpkg":
        about, _, _, columns = pyogrio.raw.read(path, layer="junctions")
        fields = dict(zip(about["fields"], columns, strict=True))
        assert fields["result_mean_change [m]"][0] == pytest.approx(-LOSS, rel=1e-3)


def test_bad_arguments(before, tmp_path):
    with pytest.raises(InpnetError, match="second model"):
        inpnet.compare(before, min_pressure=20)
    with pytest.raises(InpnetError, match="min_pressure"):
        inpnet.compare(before, before, min_pressure="high")
    with pytest.raises(InpnetError, match="End the name in"):
        inpnet.compare(before, before).effects.save(tmp_path / "e.doc")
