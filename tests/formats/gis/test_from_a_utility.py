import json
import warnings
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import inpnet
from tests.formats.gis.utility import at, draw_messily, line, point, save

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning", "ignore:'crs' was not")
BORE = {"diameter": 150.0, "roughness": 120.0}
ELBOW = line((0, 0), (500, 0)), line((500, 0), (500, 400))


@pytest.fixture
def gpkg(tmp_path):
    """A GeoPackage with the reservoir R at the origin."""
    save(tmp_path / "town.gpkg", "reservoirs", [point(0, 0)], id="R", head=60.0)
    return tmp_path / "town.gpkg"


def mains(path, *shapes, layer="pipes", **fields):
    save(path, layer, shapes, **{"id": list("pqrs")} | BORE | fields)


def read(path, **options):
    """Return the network, and all that was said of it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = inpnet.read(path, **{"units": "LPS"} | options)
    return network, "\n".join(str(warning.message) for warning in caught)


def ends(table):
    return {id: (row.start, row.end) for id, row in table.iterrows()}


@pytest.mark.parametrize("crs", ["EPSG:25831", "EPSG:4326", "EPSG:3857", "EPSG:2263"])
@pytest.mark.parametrize(("snap", "junctions"), [(None, 4), (0.45, 4), (0.55, 3)])
def test_snap_is_in_metres_on_the_ground(tmp_path, crs, snap, junctions):
    move = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    east = [move(*pyproj.Geod(ellps="WGS84").fwd(-74, 41, 90, m)[:2]) for m in (0, 80, 80.5, 200)]
    mains(tmp_path, shapely.LineString(east[:2]), shapely.LineString(east[2:]), crs=crs)
    network, _ = read(tmp_path / "pipes.shp", snap=snap)
    assert len(network.junctions) == junctions
    assert network.pipes["length"].tolist() == pytest.approx([80, 119.5], abs=1e-3)


def test_a_map_with_no_system_is_in_the_models_unit(tmp_path):
    mains(tmp_path, line((0, 0), (100, 0)), line((100.3, 0), (200, 0)), crs=None)
    assert len(read(tmp_path / "pipes.shp", units="GPM")[0].junctions) == 3
    assert len(read(tmp_path / "pipes.shp", units="LPS")[0].junctions) == 4


def test_what_was_snapped_and_what_was_not_is_told(gpkg):
    mains(gpkg, ELBOW[0], line((500.04, 0), (500, 400)), line((500, 400.6), (500, 900)))
    network, said = read(gpkg)
    assert ends(network.pipes) == {"p": ("R", "N1"), "q": ("N1", "N2"), "r": ("N3", "N4")}
    assert '"N1" (430500.00, 4580000.00): snapped 0.04 m' in said
    assert '"N3" (430500.00, 4580400.60): disconnected part of 2, 0.6 m from pipe "q"' in said
    assert network.junctions["comment"]["N2"] == 'misses pipe "r" by 0.6 m'


def test_a_pipe_shorter_than_the_tolerance_keeps_two_ends(gpkg):
    mains(gpkg, ELBOW[0], line((500, 0), (500.05, 0)), line((500.05, 0), (900, 0)))
    assert ends(read(gpkg)[0].pipes) == {"p": ("R", "N1"), "q": ("N1", "N2"), "r": ("N2", "N3")}


def test_a_ring_is_halved_and_a_speck_left_out(gpkg):
    mains(gpkg, ELBOW[0], line((500, 0), (600, 0), (600, 90), (500, 0)), line((7, 7), (7, 7)))
    network, said = read(gpkg)
    assert ends(network.pipes) == {"p": ("R", "N1"), "q": ("N1", "N2"), "q_2": ("N2", "N1")}
    assert 'no length: "r"' in said


def test_a_main_is_split_at_a_tee_only_when_asked(gpkg):
    branches = line((100, 0.08), (100, 50)), line((100, -0.08), (100, -50))
    mains(gpkg, ELBOW[0], *branches, length=[600.0, 50, 50], minor_loss=[5.0, 0, 0])
    network, said = read(gpkg)
    assert len(network.pipes) == 3
    assert 'lies on pipe "p"' in said
    assert "--split-lines" in said
    pipes = read(gpkg, split_lines=True)[0].pipes
    assert pipes.end["p"] == pipes.start["p_2"] == pipes.start["q"] == pipes.start["r"]
    shared = pipes.loc[["p", "p_2"], ["length", "minor_loss"]].to_numpy()
    assert shared == pytest.approx(np.array([[120, 1], [480, 4]]))


def test_lines_that_only_cross_are_not_joined(gpkg):
    mains(gpkg, ELBOW[0], line((100, -50), (100, 50)))
    assert len(read(gpkg, split_lines=True)[0].pipes) == 2


@pytest.mark.parametrize(("z", "pipes", "word"), [(10.3, 4, "at a cross"), (13, 3, "by 3 m")])
def test_z_tells_a_cross_from_a_bridge(gpkg, z, pipes, word):
    halves = line((100, -50, z), (100, 0, z)), line((100, 0, z), (100, 50, z))
    mains(gpkg, line((0, 0, 10), (500, 0, 10)), *halves)
    network, said = read(gpkg, split_lines=True)
    assert len(network.pipes) == pipes
    assert word in said


def test_parts_merge_in_any_order_and_direction(gpkg):
    parts = line((300, 0), (500, 0)), line((300.01, 0), (200, 0)), line((0, 0), (200, 0))
    mains(gpkg, shapely.MultiLineString(parts))
    network, _ = read(gpkg)
    assert ends(network.pipes) == {"p": ("R", "N1")}
    assert network.pipes["length"]["p"] == pytest.approx(500, rel=1e-3)


def test_parts_that_branch_share_the_length(gpkg):
    parts = line((0, 0), (200, 0)), line((200, 0), (300, 0)), line((200, 0), (200, 100))
    mains(gpkg, shapely.MultiLineString(parts), length=800.0)
    pipes = read(gpkg)[0].pipes
    assert ends(pipes) == {"p": ("R", "N1"), "p_2": ("N1", "N2"), "p_3": ("N1", "N3")}
    assert pipes["length"].tolist() == pytest.approx([400, 200, 200])


@pytest.mark.parametrize(("crs", "metres"), [("EPSG:25831", 1), ("EPSG:2263", 1200 / 3937)])
def test_z_is_the_elevation_where_none_is_given(tmp_path, crs, metres):
    shapes = [point(0, 0, 5), point(500, 0, 22)]
    save(tmp_path, "nodes", shapes, crs, id=["A", "B"], elevation=[7, np.nan])
    lines = line((0, 0, 5), (500, 0, 21)), line((500, 0, 21), (500, 400, 35))
    mains(tmp_path, *lines, crs=crs)
    elevations = read(tmp_path / "pipes.shp")[0].junctions["elevation"].to_dict()
    assert elevations == pytest.approx({"A": 7, "B": 22 * metres, "N1": 35 * metres})


def test_a_closed_valve_drawn_as_a_point_stops_the_flow(gpkg):
    save(gpkg, "junctions", [point(500, 0)], id="A", demand=3.0)
    mains(gpkg, ELBOW[0], line((0, 0), (250, 90), (500, 0)), diameter=[150.0, 100])
    save(gpkg, "wSystemValve", [point(200, 0.03)], id="p", type="Gate", status="Closed")
    network, _ = read(gpkg)
    assert network.valves.loc["valve_p", ["kind", "diameter"]].tolist() == ["TCV", 0.15]
    flow = inpnet.solve(network).links["flow"]
    assert flow[["p", "p_2", "q"]].tolist() == pytest.approx([0, 0, 0.003], abs=1e-7)


@pytest.mark.parametrize("place", [(0, 0), (200, 0), (500, 0)])
def test_a_pump_drawn_as_a_point_lifts_the_water(gpkg, place):
    save(gpkg, "junctions", [point(500, 400)], id="A", demand=10.0)
    mains(gpkg, *ELBOW, diameter=2000.0)
    save(gpkg, "pumps", [point(*place)], id="Booster", power=2.0, head=80.0)
    network, said = read(gpkg)
    assert 'ignored the column "head"' in said
    head = inpnet.solve(network).nodes["head"]["A"]
    assert head == pytest.approx(60 + 2000 / (9810 * 0.01), abs=0.05)


def test_a_valve_among_the_nodes_that_lines_name_as_their_end(gpkg):
    fields = {"id": ["V", "A"], "type": ["PRV", "Hydrant"], "setting": [25, np.nan], "demand": 1.0}
    save(gpkg, "assets", [point(500, 0), point(500, 400)], **fields)
    mains(gpkg, *ELBOW, FromNode=["R", "V"], ToNode=["V", "A"], diameter=2000.0)
    assert inpnet.solve(read(gpkg)[0]).nodes["head"]["A"] == pytest.approx(25, abs=1e-3)


@pytest.mark.parametrize(("fields", "level"), [({}, 14), ({"elev_ft": 100.0}, 30.48)])
def test_a_pressure_valve_stands_at_the_level_of_its_pipe(gpkg, fields, level):
    save(gpkg, "junctions", [point(500, 0), point(500, 400)], id=["A", "B"], elevation=[10.0, 26])
    mains(gpkg, *ELBOW)
    save(gpkg, "valves", [point(500, 100)], type="PRV", setting=20.0, **fields)
    network, _ = read(gpkg, defaults={"demand": 0.01})
    assert inpnet.solve(network).nodes["head"]["B"] == pytest.approx(level + 20, abs=1e-3)


def test_a_valve_on_no_pipe_is_told(gpkg):
    mains(gpkg, *ELBOW)
    save(gpkg, "valves", [point(200, 3)], id="V")
    network, said = read(gpkg)
    assert network.valves.empty
    assert 'lie on no pipe: "V". The nearest is 3 m' in said


@pytest.mark.parametrize("names", [("town_junctions", "town_pipes"), ("Town Nodes", "TownMains")])
@pytest.mark.parametrize("given", [0, 1])
def test_shapefiles_that_share_a_prefix(tmp_path, names, given):
    save(tmp_path, names[0], [point(0, 0), point(500, 0), point(500, 400)], id=list("ABC"))
    mains(tmp_path, *ELBOW, layer=names[1])
    mains(tmp_path, *ELBOW, layer="city_pipes")
    network, said = read(tmp_path / f"{names[given]}.shp")
    assert ends(network.pipes) == {"p": ("A", "B"), "q": ("B", "C")}
    assert 'ignored the shapefiles "city_pipes.shp"' in said


@pytest.mark.parametrize("names", [[101, 102], ["A", "B"]])
def test_an_id_that_is_the_primary_key(tmp_path, names):
    path, key = tmp_path / "town.gpkg", {"FID": "id"}
    save(path, "nodes", [point(0, 0), point(500, 0)], options=key, id=[101, 102], name=["A", "B"])
    mains(path, ELBOW[0], options=key, id=7, start=names[0], end=names[1])
    assert ends(read(path)[0].pipes) == {"7": tuple(map(str, names))}


@pytest.mark.parametrize(("unit", "metres"), [("metre", 1), ("foot", 0.3048)])
def test_a_site_grid(tmp_path, unit, metres):
    grid = f'LOCAL_CS["site",UNIT["{unit}",{metres}],AXIS["E",EAST],AXIS["N",NORTH]]'
    mains(tmp_path / "site.gpkg", ELBOW[0], crs=grid)
    network, _ = read(tmp_path / "site.gpkg")
    assert network.pipes["length"].tolist() == pytest.approx([500 * metres])
    inpnet.write(network, tmp_path / "site.geojson")
    assert read(tmp_path / "site.geojson")[0].junctions["x"]["N2"] == at(500, 0)[0]


@pytest.mark.parametrize(("span", "length"), [(80, 80), (0.01, 40_075_017 / 36_000)])
@pytest.mark.parametrize("name", ["site.geojson", "site.gpkg"])
def test_a_small_grid_is_told_from_degrees(tmp_path, name, span, length):
    mains(tmp_path / name, shapely.LineString([(0, 0), (span, 0)]), crs=None)
    assert read(tmp_path / name)[0].pipes["length"].tolist() == pytest.approx([length])


@pytest.mark.parametrize("named", [{}, {"FromNode": ["R", "N1"], "ToNode": ["N1", "N2"]}])
@pytest.mark.parametrize("layer", ["pipes", "network"])
def test_fields_of_an_asset_register_are_set_aside(gpkg, layer, named):
    mains(gpkg, *ELBOW, layer=layer, SOURCE="GPS", type=["PVC", "Pipe"], Laid=1974, **named)
    network, said = read(gpkg)
    assert ends(network.pipes) == {"p": ("R", "N1"), "q": ("N1", "N2")}
    assert all(f'"{word}"' in said for word in ("SOURCE", "PVC", "Laid"))


def test_columns_defaults_and_other_layers(gpkg):
    save(gpkg, "mains", ELBOW, Nr=["a", "b"], Weite=6.0, status="In service")
    save(gpkg, "roads", [line((0, 9), (500, 9))], name="High Street")
    columns = {"Nr": "id", "Weite": "diameter [in]", "status": None}
    network, said = read(gpkg, columns=columns, defaults={"roughness": 110})
    assert network.pipes["diameter"].to_dict() == pytest.approx({"a": 0.1524, "b": 0.1524})
    assert network.pipes["roughness"].tolist() == [110, 110]
    assert 'ignored the layer "roads"' in said


@pytest.mark.parametrize(
    "properties", [[[1, "x"]], "text", 7, {"head": [60]}, {"head": {"m": 60}}, {"head": True}]
)
def test_properties_of_the_wrong_type(tmp_path, properties):
    feature = {"geometry": {"type": "Point", "coordinates": [900, 900]}, "properties": properties}
    (tmp_path / "town.geojson").write_text(json.dumps({"features": [feature]}))
    with pytest.raises(inpnet.InpnetError, match=r"properties|not a number"):
        inpnet.read(tmp_path / "town.geojson")


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_a_value_too_large_for_the_files_units_is_refused(tmp_path, suffix):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=-1e308, x=0, y=0)
    with pytest.raises(inpnet.InpnetError, match="too large"):
        inpnet.write(network, tmp_path / f"town{suffix}", units="GPM")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".inp", ".geojson"])
def test_the_lost_route_of_a_renamed_pipe_is_told(tmp_path, suffix):
    (tmp_path / "town.inp").write_text(
        "[JUNCTIONS]\nTown 10 20\n[RESERVOIRS]\nLake 50\n[PIPES]\nMain Lake Town 800 200 120\n"
        "[OPTIONS]\nUnits LPS\n[COORDINATES]\nTown 8 0\nLake 0 0\n[VERTICES]\nMain 4 3\n[END]\n"
    )
    network = inpnet.read(tmp_path / "town.inp")
    network.pipes = network.pipes.rename(index={"Main": "Trunk"})
    with pytest.warns(inpnet.InpnetWarning, match='vertices of "Main"'):
        inpnet.write(network, tmp_path / f"new{suffix}")


def test_a_real_model_drawn_messily_gives_the_same_heads(tmp_path):
    wntr = pytest.importorskip("wntr")
    original = inpnet.read(Path(wntr.__file__).parent / "library/networks/ky4.inp")
    original.add_pattern("flat", [1.0])  # since layers hold no patterns
    original.junctions["pattern"] = "flat"
    original.junctions.loc["J-198", "x"] += 5  # a dead end that ky4 draws on another pipe
    draw_messily(original, tmp_path)
    network, _ = read(tmp_path / "Water_Mains.shp", split_lines=True, columns={"HW": "roughness"})
    expected, heads = (inpnet.solve(each).nodes["head"] for each in (original, network))
    served = original.junctions.query("demand > 0").index
    assert heads[served].to_numpy() == pytest.approx(expected[served].to_numpy(), abs=0.001)


@pytest.mark.parametrize(
    ("layer", "fields", "status"),
    [
        ("valves", {"type": "Non-return"}, "CV"),
        ("junctions", {"type": "Check valve"}, "CV"),
        ("Check_Valves", {}, "CV"),
        ("valves", {"type": "check", "status": "Closed"}, "CLOSED"),
    ],
)
def test_a_check_valve_makes_its_piece_of_pipe_one_way(gpkg, layer, fields, status):
    mains(gpkg, line((0, 0), (500, 0)), line((100, 0), (100, 50)))
    save(gpkg, layer, [point(300, 0)], id="v", **fields)
    network, said = read(gpkg, split_lines=True)
    assert network.pipes["status"].to_dict() == {"p": "OPEN", "q": "OPEN", "p_2": status}
    assert network.valves.empty
    assert "check valves drawn as points" in said


def test_a_number_that_overflows_in_si_is_a_fault(gpkg):
    mains(gpkg, *ELBOW, length_km=1e308)
    with pytest.raises(inpnet.InpnetError, match=r'"length_km": the number is too large'):
        read(gpkg)


@pytest.mark.parametrize(("layer", "kind"), [("valves", "Air release"), ("wBlowOffValve", "")])
def test_a_shut_vent_does_not_shut_its_main(gpkg, layer, kind):
    mains(gpkg, *ELBOW)
    save(gpkg, layer, [point(300, 0)], id="v", type=kind, status="Closed")
    network, said = read(gpkg)
    assert (len(network.pipes), len(network.valves)) == (2, 0)
    assert 'not in the flow: "v"' in said


def test_a_fault_names_the_row_that_the_feature_has_in_the_file(gpkg):
    mains(gpkg, *ELBOW)
    save(gpkg, "valves", [point(300, 0), point(100, 0)], type=["Gate", "Odd"])
    with pytest.raises(inpnet.InpnetError, match='row 2, column "type": "Odd"'):
        read(gpkg)


def test_a_source_typed_in_another_language(gpkg):
    mains(gpkg, *ELBOW)
    save(gpkg, "nodes", [point(500, 400)], id="E", Tipo="Embalse", Cota=70.0)
    assert read(gpkg)[0].reservoirs["head"].to_dict() == {"R": 60, "E": 70}
