import json

import pytest


def test_errors_are_given_in_the_models_units(inpnet, tmp_path):
    model, data = tmp_path / "model.inp", tmp_path / "flows.dat"
    model.write_text(
        "[JUNCTIONS]\nJ 0 100\n[RESERVOIRS]\nR 90\n[PIPES]\nP R J 100 12 130\n[OPTIONS]\nUNITS GPM"
    )
    data.write_text("P 0 104\n0 98\n")
    outcome = inpnet("calibrate", model, f"flow={data}", "--bands", "3", "--json")
    flow = json.loads(outcome.out)["errors"]["flow"]
    assert flow["unit"] == "gpm"
    figures = [flow["all"][name] for name in ("bias", "mean_error", "within 3 gpm")]
    assert figures == pytest.approx([-1, 3, 50])
    page = tmp_path / "page.html"
    inpnet("report", model, "--measurements", f"flow={data}", "-o", page)
    assert "2 readings at 1 sensor, with a bias of -1 gpm" in page.read_text("utf-8")
