import json

import pyogrio
import pytest

import inpnet

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


LAKE = feature("Point", [0, 0, 5], Name="Lac é", Head=50)
MAIN = feature("MultiLineString", [[[0, 0], [0.005, 0], [0.01, 0]]], Diameter=200, C=120)


def test_edits_made_in_a_gis(tmp_path):
    network, path = inpnet.Network(), tmp_path / "m.geojson"
    network.add_reservoir("R", head=50, x=0, y=0)
    network.add_junction("J", x=100, y=0)
    network.add_pipe("P", "R", "J", length=100, diameter=0.2, roughness=120)
    inpnet.write(network, path)
    document = json.loads(path.read_text("utf-8"))
    junction, _, pipe = document["features"]
    junction["geometry"]["coordinates"] = [100, 10]
    pipe["properties"]["diameter [mm]"] = 300
    document["features"] += [
        feature("Point", [130, 50], id=7, elevation=3),
        feature("LineString", [[100, 10], [130, 50]], diameter=100, roughness=100),
    ]
    path.write_text(json.dumps(document))
    edited = inpnet.read(path)
    assert edited.junctions["y"].to_dict() == {"J": 10, "7": 50}
    assert edited.pipes[["start", "end", "length", "diameter"]].T.to_dict("list") == {
        "P": ["R", "J", 100, 0.3],
        "L1": ["J", "7", 50, 0.1],
    }
    assert edited.vertices.empty


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_plain_points_and_lines(tmp_path, encoding):
    (tmp_path / "m.geojson").write_text(collection(LAKE, MAIN), encoding)
    with pytest.warns(inpnet.InpnetWarning, match="added junctions"):
        network = inpnet.read(tmp_path / "m.geojson")
    pipe = network.pipes.loc["L1"]
    assert (pipe["start"], pipe["end"], pipe["diameter"]) == ("Lac é", "N1", 0.2)
    assert pipe["length"] == pytest.approx(40_075_017 / 36_000)  # 0.01° of the equator
    assert network.vertices["x"].tolist() == [0.005]


@pytest.mark.parametrize("targets", [("nodes.shp", "pipes.shp"), ("a.gpkg", "a.gpkg")])
def test_layers_that_another_program_saved(tmp_path, targets):
    for target, one, name in zip(targets, (LAKE, MAIN), ("intakes", "mains"), strict=True):
        (tmp_path / "one.geojson").write_text(collection(one))
        about, _, shapes, fields = pyogrio.raw.read(tmp_path / "one.geojson")
        details = {key: about[key] for key in ("fields", "geometry_type", "crs")}
        pyogrio.raw.write(str(tmp_path / target), shapes, fields, layer=name, **details)
    network = inpnet.read(tmp_path / targets[1])
    assert inpnet.solve(network).nodes["head"].to_dict() == pytest.approx({"Lac é": 50, "N1": 50})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.geojson", '{"features": [', "line 1: not valid JSON"),
        ("m.geojson", "[]", "not a GeoJSON FeatureCollection"),
        ("m.geojson", collection(), "no points or lines"),
        ("m.geojson", collection(LAKE, feature("Point", ["a", 1])), "feature 2"),
        ("m.geojson", collection(feature("MultiPoint", [[0, 0], [1, 1]])), "separate parts"),
        ("m.geojson", collection(feature("Point", [0, 0], head="high")), "not a number"),
        ("m.geojson", '{"features": [], "inpnet": 3}', "damaged"),
        ("m.gpkg", "text", "not a GeoPackage"),
        ("m.gpkg", "SQLite format 3\0 cut short", "cannot be read"),
        ("m.shp", "text", "not a shapefile"),
    ],
)
def test_bad_files(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(inpnet.InpnetError, match=cause):
        inpnet.read(tmp_path / name)


def test_a_guessed_code_page_is_warned_of(tmp_path):
    (tmp_path / "m.geojson").write_text(collection(LAKE).replace("\\u00e9", "é"), "cp1252")
    with pytest.warns(inpnet.InpnetWarning, match="read as cp1252"):
        assert inpnet.read(tmp_path / "m.geojson").reservoirs.index.tolist() == ["Lac é"]
