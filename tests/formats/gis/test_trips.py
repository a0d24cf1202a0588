import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.model.differences import differences
from tests.strategies import networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
EVERY_SECTION = Path(__file__).parents[1] / "every_section.inp"
each_format = pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])


@pytest.fixture
def town():
    """In UTM zone 31 N, whose point (500000, 0) is at 3° E on the equator."""
    network = inpnet.Network()
    network.add_reservoir("007", head=50, x=500000, y=0)
    network.add_junction("1E5", elevation=10, demand=0.02, x=500800, y=0, comment="é" * 300)
    network.add_junction("NA", emitter=1.23456789e-14)
    network.add_pipe("=A1", "007", "1E5", length=800, diameter=0.2, roughness=120)
    network.add_pipe("Spur", "1E5", "NA", length=80, diameter=0.1, roughness=120)
    network.vertices.loc[0], network.vertices.loc[1] = ["=A1", 500400.0, 30.0], ["Spur", 1.0, 2.0]
    return network


def features(path):
    return {f["properties"]["id"]: f for f in json.loads(path.read_text("utf-8"))["features"]}


@each_format
def test_every_section_and_an_empty_model_survive(tmp_path, suffix):
    for network in (inpnet.read(EVERY_SECTION), inpnet.Network()):
        inpnet.write(network, tmp_path / f"m{suffix}")
        assert differences(network, inpnet.read(tmp_path / f"m{suffix}")) == []


@each_format
@pytest.mark.parametrize("crs", [None, "EPSG:32631"])
def test_awkward_ids_long_text_and_undrawn_nodes_survive(town, tmp_path, suffix, crs):
    inpnet.write(town, tmp_path / f"m{suffix}", crs=crs)
    assert differences(town, inpnet.read(tmp_path / f"m{suffix}")) == []


@each_format
@settings(max_examples=10, deadline=None, derandomize=True)
@given(network=networks(), data=st.data())
def test_any_network_survives(tmp_path_factory, suffix, network, data):
    coordinate = st.floats(-1e7, 1e7)
    for id in network.junctions.index:
        for axis in "xy":
            network.junctions.loc[id, axis] = data.draw(coordinate | st.just(float("nan")))
        network.junctions.loc[id, "tag"] = data.draw(st.text("aé=0,水", max_size=4))
    for id in network.pipes.index[:4]:
        network.vertices.loc[len(network.vertices)] = [id, data.draw(coordinate), 1.0]
    path = tmp_path_factory.mktemp("trip") / f"m{suffix}"
    inpnet.write(network, path, units=data.draw(st.sampled_from([None, "GPM", "CMH"])))
    assert differences(network, inpnet.read(path)) == []


def test_geojson_is_in_degrees_or_says_that_it_is_not(town, tmp_path):
    path = tmp_path / "m.geojson"
    with pytest.warns(inpnet.InpnetWarning, match="not reprojected"):
        inpnet.write(town, path)
    inpnet.write(town, path, crs="EPSG:32631")
    assert features(path)["007"]["geometry"]["coordinates"] == pytest.approx([3, 0])
    assert len(features(path)["=A1"]["geometry"]["coordinates"]) == 3
    assert pyogrio.read_info(path)["features"] == 5


@each_format
def test_reading_projects_to_the_crs_given(town, tmp_path, suffix):
    inpnet.write(town, tmp_path / f"m{suffix}", crs="EPSG:32631")
    network = inpnet.read(tmp_path / f"m{suffix}", crs="EPSG:4326")
    assert network.reservoirs.loc["007", "x"] == pytest.approx(3)


def test_an_earlier_projection_does_not_outlive_its_shapefile(town, tmp_path):
    inpnet.write(town, tmp_path / "m.shp", crs="EPSG:32631")
    inpnet.write(town, tmp_path / "m.shp")
    assert not list(tmp_path.glob("*.prj"))


@pytest.mark.parametrize("run", [inpnet.solve, inpnet.simulate])
def test_results_are_fields_in_file_units_and_are_not_read_back(town, tmp_path, run):
    path = tmp_path / "m.geojson"
    inpnet.write(town, path, results=run(town), time=0)
    assert features(path)["=A1"]["properties"]["result_flow [L/s]"] == pytest.approx(20)
    assert features(path)["007"]["properties"]["result_head [m]"] == 50
    assert differences(town, inpnet.read(path)) == []
    with pytest.raises(inpnet.InpnetError, match="no results at 60 s"):
        inpnet.write(town, path, results=run(town), time=60)


@each_format
def test_a_failed_write_leaves_the_old_files(town, tmp_path, suffix):
    inpnet.write(town, tmp_path / f"m{suffix}")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(inpnet.InpnetError, match="not a known coordinate system"):
        inpnet.write(town, tmp_path / f"m{suffix}", crs="Mars")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_later_version_is_refused(town, tmp_path):
    inpnet.write(town, tmp_path / "m.gpkg")
    with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database, database:
        database.execute("UPDATE inpnet SET version = '2'")
    with pytest.raises(inpnet.InpnetError, match="Upgrade"):
        inpnet.read(tmp_path / "m.gpkg")
