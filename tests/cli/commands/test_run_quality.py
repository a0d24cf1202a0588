import json
from math import pi

import pandas as pd
import pytest

# The pipe's volume over its flow of 500 gpm, in hours.
TRAVEL = 1000 * pi / 9 * 7.48052 / 500 / 60
AGE = {"Units GPM": "Units GPM\nQuality Age\nTolerance 0.0001"}
PUMPED = {
    "[PIPES]\nMain Lake Town 1000 8 100": "[PUMPS]\nLift Lake Town HEAD Duty\n"
    "[CURVES]\nDuty 500 100\n[ENERGY]\nGlobal Price 0.1\nDemand Charge 2"
}


def test_age_is_the_travel_time(inpnet, model):
    answer = inpnet("run", model(), "--quality", "age", "--time", "2", "--json").json
    assert answer["units"]["quality"] == "h"
    assert answer["quality"]["highest"][0]["quality"] == pytest.approx(TRAVEL, rel=0.02)
    assert answer["nodes"][0]["quality"] == pytest.approx(TRAVEL, rel=0.02)
    assert "quality [h]" in inpnet("run", model(AGE), "--link", "Main").out
    assert "Age: mass balance [h·L]" in inpnet("run", model(AGE)).out


def test_quality_can_be_skipped(inpnet, model):
    assert inpnet("run", model(AGE), "--quality", "none", "--json").json["quality"] is None


@pytest.mark.parametrize("kind", ["", "chlorine", "trace", "trace:Nowhere"])
def test_an_unknown_quality_is_bad_usage(inpnet, model, kind):
    assert inpnet("run", model(), "--quality", kind).status == 2


def test_every_format_saves_quality(inpnet, model, tmp_path):
    for name in "out", "out.json", "out.xlsx", "out.parquet":
        assert inpnet("run", model(), "--quality", "trace:Lake", "-o", tmp_path / name).status == 0
    rows = pd.read_parquet(tmp_path / "out.parquet").set_index("id")
    saved = json.loads((tmp_path / "out.json").read_text())
    for values in (
        pd.read_csv(tmp_path / "out/quality.csv")["Town [%]"],
        pd.read_excel(tmp_path / "out.xlsx", "link_quality")["Main [%]"],
        rows.loc["Main", "link_quality"],
        saved["quality"]["Town"],
    ):
        assert list(values) == pytest.approx([0, 100, 100])
    assert "Trace of Lake [%·L]" in saved["mass_balance"]


def test_gis_files_hold_quality(inpnet, model, tmp_path):
    placed = {"[TIMES]": "[COORDINATES]\nTown 0 0\nLake 1 1\n[TIMES]\nQuality Timestep 0:00:05"}
    inpnet("convert", model(AGE | placed), tmp_path / "out.geojson", "--time", "2")
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    ages = {f["properties"].get("id"): f["properties"].get("result_quality [h]") for f in features}
    assert ages["Town"] == pytest.approx(TRAVEL, rel=0.02)
    assert ages["Main"] == pytest.approx(TRAVEL / 2, rel=0.05)


def test_energy_matches_a_hand_calculation(inpnet, model):
    kw = 500 * 100 / 3960 * 0.7457 / 0.75
    answer = inpnet("run", model(PUMPED), "--json").json
    (pump,) = answer["energy"]
    assert pump["kwh_per_mgal"] == pytest.approx(kw / (500 * 60e-6), rel=0.005)
    assert (pump["cost"], answer["demand_charge"]) == pytest.approx((0.2 * kw, 2 * kw), rel=0.005)
    assert "demand charge" in inpnet("run", model(PUMPED)).out


def test_a_chemical_that_is_nowhere_takes_one_sentence(inpnet, model, tmp_path):
    absent = {"Units GPM": "Units GPM\nQuality Chlorine mg/L"}
    dosed = absent | {"[TIMES]": "[QUALITY]\nLake 1\n[TIMES]"}
    page = tmp_path / "report.html"
    for changes, is_absent in (absent, True), (dosed, False):
        inpnet("report", model(changes), "-o", page)
        for text in inpnet("run", model(changes)).out, page.read_text("utf-8"):
            assert ("Chlorine is 0 mg/L everywhere" in text) == is_absent
            assert ("Chlorine: mass balance" in text) != is_absent
