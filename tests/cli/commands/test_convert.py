import json
import subprocess
import sys

import pytest


def test_units_change(inpnet, model, tmp_path):
    outcome = inpnet("convert", model(), tmp_path / "out.inp", "--units", "lps")
    assert (outcome.status, outcome.out) == (0, "")
    assert "Main Lake Town 304.8 203.2 100" in " ".join((tmp_path / "out.inp").read_text().split())


def test_a_new_formula_reports_its_error(inpnet, model, tmp_path):
    outcome = inpnet("convert", model(), tmp_path / "out.inp", "--headloss", "D-W", "--json")
    assert outcome.json["head_error"]["largest"] < 1e-5
    assert "D-W" in (tmp_path / "out.inp").read_text()


def test_the_input_is_never_overwritten(inpnet, model, tmp_path):
    before = model().read_bytes()
    assert inpnet("convert", model(), model(), "--units", "LPS").status == 2
    assert (tmp_path / "model.inp").read_bytes() == before
    assert inpnet("convert", model(name="pipes.csv"), tmp_path).status == 2


@pytest.mark.parametrize("options", ["--units gallons", "--drop", "--time 1", "--crs EPSG:4326"])
def test_bad_usage(inpnet, model, tmp_path, options):
    outcome = inpnet("convert", model(), tmp_path / "out.inp", *options.split())
    assert outcome.status == 2
    assert options.split()[0] in outcome.err


def test_a_plain_conversion_needs_no_numba(model, tmp_path):
    code = "import sys; sys.modules['numba'] = None; from inpnet.cli import main; main()"
    arguments = "convert", model(), tmp_path / "out.inp", "--units", "LPS", "--version", "2.2"
    assert subprocess.run([sys.executable, "-c", code, *arguments], check=False).returncode == 0


def test_a_coordinate_system_carries_from_one_gis_file_to_the_next(inpnet, model, tmp_path):
    placed = model({"[TIMES]": "[COORDINATES]\nLake 530000 180000\nTown 530300 180000\n[TIMES]"})
    package, shapes, lonlat = (tmp_path / f"town.{it}" for it in ("gpkg", "shp", "geojson"))
    assert inpnet("convert", placed, package, "--crs", "EPSG:27700").status == 0
    assert "Warning" not in inpnet("convert", package, shapes).err
    assert "Warning" not in inpnet("convert", shapes, lonlat, "--time", "1:00").err
    features = json.loads(lonlat.read_text())["features"]
    point = next(it["geometry"] for it in features if it["geometry"]["type"] == "Point")
    assert point["coordinates"] == pytest.approx([-0.13, 51.5], abs=0.01)  # Westminster


def test_a_time_between_reports_is_answered_with_a_clock_time(inpnet, model, tmp_path):
    outcome = inpnet("convert", model(), tmp_path / "town.geojson", "--time", "1:07")
    assert outcome.status != 0
    assert "(1:00)" in outcome.err
