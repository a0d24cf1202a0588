"""Writing GIS files beside, over and into the user's own."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

import inpnet

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, length, patterns=()):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=60, x=530000, y=180000)
    network.add_junction("A", elevation=10, x=530100, y=180000)
    network.add_pipe("P", "Lake", "A", length=length, diameter=0.2, roughness=120)
    for pattern in patterns:
        network.add_pattern(pattern, [1, 2])
    inpnet.write(network, name, crs="EPSG:27700")


def length(name):
    return inpnet.read(name).pipes.loc["P", "length"]


def add_layer(name, layer):
    shapes = shapely.to_wkb([shapely.Point(1, 50), shapely.LineString([(1, 50), (2, 51)])])
    options = {"layer": layer, "geometry_type": "Unknown", "crs": "EPSG:4326"}
    pyogrio.raw.write(name, shapes, [np.array([7, 8])], ["n"], **options)


def editor(name):
    """Open a GeoPackage as QGIS does, and save an edit in its log."""
    database = sqlite3.connect(name, isolation_level=None)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("CREATE TABLE survey (depth REAL)")
    return closing(database)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".SHP"])
@pytest.mark.parametrize("stem", ["!jobs/town", "new!town", "a;b", "a?b#", "a.zip!town", "é 'v1.2"])
def test_any_path_reaches_that_very_file(stem, suffix):
    Path("!jobs").mkdir()
    write(f"town{suffix}", 1)
    write(stem + suffix, 2)
    assert (length(f"town{suffix}"), length(stem + suffix)) == (1, 2)


def test_parts_of_an_old_shapefile_in_another_case_do_not_linger():
    write("town.shp", 1)
    Path("town.dbf").rename("town.DBF")
    write("town.shp", 2)
    assert len([file for file in Path().iterdir() if file.name.lower() == "town.dbf"]) == 1
    assert length("town.shp") == 2


def test_a_geopackage_keeps_other_layers_and_nothing_of_the_old_model():
    add_layer("project.gpkg", "parcels")
    write("project.gpkg", 1, patterns=["old"])
    write("project.gpkg", 2)
    assert pyogrio.raw.read("project.gpkg", layer="parcels")[3][0].tolist() == [7, 8]
    with pytest.warns(inpnet.InpnetWarning, match="parcels"):
        network = inpnet.read("project.gpkg")
    assert not network.patterns
    assert network.junctions.loc["A", "x"] == 530100
    assert network.pipes.loc["P", "length"] == 2


@pytest.mark.parametrize("layer", ["pipes", "Nodes"])
def test_a_users_layer_with_one_of_our_names_is_not_replaced(layer):
    add_layer("assets.gpkg", layer)
    before = Path("assets.gpkg").read_bytes()
    with pytest.raises(inpnet.InpnetError, match=layer):
        write("assets.gpkg", 1)
    assert Path("assets.gpkg").read_bytes() == before


@pytest.mark.parametrize("endings", [("", "-wal", "-shm"), ("-wal", "-shm")])
def test_a_log_left_by_a_crash_does_not_overrule_the_new_model(endings):
    write("open.gpkg", 1)
    with editor("open.gpkg"):
        for ending in endings:
            shutil.copy(f"open.gpkg{ending}", f"town.gpkg{ending}")
    write("town.gpkg", 2)
    assert [file.name for file in Path().glob("town*")] == ["town.gpkg"]
    assert length("town.gpkg") == 2
    with closing(sqlite3.connect("town.gpkg")) as database:
        surveys = database.execute("SELECT * FROM sqlite_master WHERE name = 'survey'").fetchall()
    assert len(surveys) == ("" in endings)


def test_a_geopackage_that_is_being_edited_is_refused():
    write("town.gpkg", 1)
    with editor("town.gpkg"), pytest.raises(inpnet.InpnetError, match="has it open"):
        write("town.gpkg", 2)
    assert length("town.gpkg") == 1
