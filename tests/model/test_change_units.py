import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.units import FLOW_UNITS, PRESSURE_UNITS
from tests.formats.support import EVERY_SECTION, SMALL, assert_same_model, epanet_heads, saved


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(
    units=st.sampled_from(list(FLOW_UNITS)),
    pressure=st.sampled_from([None, *PRESSURE_UNITS]),
    exponent=st.floats(0.4, 1.2),
    gravity=st.floats(0.8, 1.3),
    wall_order=st.sampled_from([0.0, 1.0]),
    darcy=st.booleans(),
)
def test_any_units_keep_the_model_and_epanets_heads(
    tmp_path_factory, units, pressure, exponent, gravity, wall_order, darcy
):
    folder, network = tmp_path_factory.mktemp("units"), inpnet.read(EVERY_SECTION)
    options, network.rules = network.options, []
    options.emitter_exponent, options.specific_gravity = exponent, gravity
    options.wall_order, options.wall_coefficient = wall_order, -1e-6
    if darcy:
        options.headloss, network.pipes["roughness"] = "D-W", 2e-4
    inpnet.write(network, folder / "a.inp")
    inpnet.write(network, folder / "b.inp", units=units, pressure_units=pressure)
    assert_same_model(network, inpnet.read(folder / "b.inp"))
    before, after = (epanet_heads(folder / name, folder) for name in ("a.inp", "b.inp"))
    assert np.abs(after - before).max() < 0.01


def test_report_limits_convert(tmp_path):
    limits = "Elevation BELOW 30.48 ;low\nDiameter above 254\nHeadloss ABOVE 5\nFlow PRECISION 3"
    path = saved(tmp_path, f"{SMALL}[REPORT]\n{limits}\n")
    inpnet.write(inpnet.read(path), path, units="GPM")
    expected = limits.replace("30.48", "100").replace("254", "10")
    assert inpnet.read(path).report == expected.splitlines()


@pytest.mark.parametrize("option", [{"crs": "EPSG:4326"}, {"time": 0}, {"drop": True}])
def test_an_option_without_effect_is_refused(tmp_path, option):
    with pytest.raises(inpnet.InpnetError, match="no effect"):
        inpnet.write(inpnet.read(EVERY_SECTION), tmp_path / "out.inp", **option)


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize(("old", "new"), [("Price 0.1", "Price 0 0.1"), ("Map   ", '"a b";')])
def test_stray_words_that_epanet_refuses_are_not_written_back(tmp_path, old, new):
    path = saved(tmp_path, EVERY_SECTION.read_text().replace(old, new))
    inpnet.write(inpnet.read(path), path)
    assert epanet_heads(path, tmp_path) == pytest.approx(epanet_heads(EVERY_SECTION, tmp_path))


# The last byte of 聽 and of а is the one that Windows-1252 takes for a non-breaking space.
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("泵聽", "gbk"),
        ("Узел", "cp1251"),
        ("Река", "cp866"),
        ("ポンプー", "cp932"),
        ("Koło", "cp1250"),
    ],
)
def test_another_code_page_is_noticed_and_keeps_its_structure(tmp_path, name, encoding):
    data = SMALL.replace("J2", name).encode(encoding)
    path = saved(tmp_path, data)
    with pytest.warns(inpnet.InpnetWarning, match="line 3.*--encoding"):
        network = inpnet.read(path)
    assert len(network.junctions.index[1]) == len(name.encode(encoding))
    inpnet.write(network, path)
    assert path.read_bytes() == data
    assert inpnet.read(path, encoding=encoding).junctions.index[1] == name


@pytest.mark.filterwarnings("error")
def test_western_comments_raise_no_doubt(tmp_path):
    title = "Estação, Größe: 5 m³/h à 20 °C – “l’été”"
    assert (
        inpnet.read(saved(tmp_path, f"[TITLE]\n{title}\n{SMALL}".encode("cp1252"))).title == title
    )
