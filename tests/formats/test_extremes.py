"""Whatever is written can be read back, and whatever cannot is refused with its cause."""

from dataclasses import replace

import pandas as pd
import pytest

import inpnet
from tests.formats.support import SMALL, read_quietly, saved

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
NAMES = "out.inp", "out.json", "out.geojson", "out.gpkg", "out.shp", "out.xlsx", "out"


@pytest.fixture
def network(tmp_path):
    return read_quietly(saved(tmp_path, SMALL + "[CONTROLS]\nLINK P2 CLOSED IF NODE J1 ABOVE 5\n"))


def assert_refused(network, path, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        inpnet.write(network, path, units="GPM")
    assert [file.name for file in path.parent.iterdir()] == ["model.inp"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("elevation", -1e308, '"J1" has elevation -1e.308, which is too large'),
        ("demand", 10**400, "finite"),
        ("tag", ["a"], "not text"),
    ],
    ids=["overflow", "integer", "list"],
)
def test_cells(network, tmp_path, name, column, value, message):
    network.junctions[column] = pd.Series({"J1": value, "J2": 1}, dtype=object)
    assert_refused(network, tmp_path / name, message)


@pytest.mark.parametrize(
    ("option", "value"),
    [("viscosity", 1e308), ("least_slope", 5e-324), ("trials", 0.5), ("specific_gravity", 1e300)],
)
def test_options(network, tmp_path, option, value):
    setattr(network.options, option, value)
    assert_refused(network, tmp_path / "out.inp", option)


@pytest.mark.parametrize("name", ["out.inp", "out.json", "out.geojson", "out"])
@pytest.mark.parametrize(("gravity", "exponent"), [(99, 0.5), (1, 100), (1e-5, 1e-5), (1e30, 1)])
def test_every_format_takes_the_same_scaling(network, tmp_path, name, gravity, exponent):
    network.options.specific_gravity, network.options.emitter_exponent = gravity, exponent
    inpnet.write(network, tmp_path / name, units="GPM")
    options = read_quietly(tmp_path / name).options
    assert (options.specific_gravity, options.emitter_exponent) == (gravity, exponent)


@pytest.mark.parametrize("name", NAMES)
def test_scaling_that_overflows(network, tmp_path, name):
    network.options.flow_units = "LPS"
    network.options.specific_gravity, network.options.emitter_exponent = 1e30, 100
    assert_refused(network, tmp_path / name, "emitter_exponent")


def test_a_simple_control_cannot_make_a_link_active(network, tmp_path):
    control = network.controls[0]
    network.controls[0] = replace(control, action=replace(control.action, value="ACTIVE"))
    assert_refused(network, tmp_path / "out.inp", "only a rule")


def test_a_control(network, tmp_path):
    network.controls[0] = replace(network.controls[0], value=1.7e308)
    assert_refused(network, tmp_path / "out.inp", "control 1")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("out.inp", "a\0b", "cannot hold"),
        ("out.gpkg", "a\0b", "cannot hold"),
        ("out.shp", "a\0b", "cannot hold"),
        ("out", "\x01" * 100, "cannot hold"),
        ("out", "a" * 200_000, "longer than"),
    ],
    ids=["inp", "gpkg", "shp", "control", "long"],
)
def test_text(network, tmp_path, name, text, message):
    network.pipes.loc["P1", "comment"] = text
    assert_refused(network, tmp_path / name, message)
