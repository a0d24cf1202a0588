import numpy as np
import pytest

import inpnet
from tests.formats.support import CASES, EVERY_SECTION, epanet_heads, heads_in_22, read_quietly
from tests.references import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "out.inp"


@pytest.mark.parametrize("emitters", [False, True])
@pytest.mark.parametrize("gravity", [1.0, 1.2])
@pytest.mark.parametrize(
    ("units", "pressure"),
    [("GPM", "PSI"), ("CFS", "FEET"), ("LPS", "METERS"), ("CMH", "KPA"), ("CMS", "BAR")],
)
def test_22_and_23_get_the_same_heads_from_a_file_for_22(out, units, pressure, gravity, emitters):
    network = inpnet.read(EVERY_SECTION)
    network.options.specific_gravity = gravity
    network.junctions["emitter"] *= emitters
    inpnet.write(network, out)
    expected = epanet_heads(out, out.parent)
    inpnet.write(network, out, units=units, pressure_units=pressure, version="2.2", drop=True)
    assert heads_in_22(out) == pytest.approx(expected, abs=0.005)
    assert epanet_heads(out, out.parent) == pytest.approx(expected, abs=0.005)


def test_a_dropped_pcv_loses_the_same_head(out):
    original = CASES / "positional-control-valve-with-curve.inp"
    inpnet.write(inpnet.read(original), out, version="2.2", drop=True)
    assert heads_in_22(out) == pytest.approx(epanet_heads(original, out.parent), abs=0.001)


@pytest.mark.parametrize(
    ("path", "version", "named"),
    [
        (CASES / "pipe-leakage-section.inp", "2.2", "leakage"),
        (CASES / "emitter-backflow-forbidden.inp", "2.2", "BACKFLOW"),
        (FIXTURES / "throttling-valves.inp", "2.2", 'PCVs "Gate"'),
        (FIXTURES / "pressure-driven.inp", "2.0", "pressure-driven"),
        (EVERY_SECTION, "2.0", 'overflow of tanks "Tower"'),
    ],
)
def test_what_a_version_lacks_is_an_error_unless_dropped(out, path, version, named):
    network = read_quietly(path)
    with pytest.raises(inpnet.InpnetError, match=named):
        inpnet.write(network, out, version=version)
    assert not out.exists()
    with pytest.warns(inpnet.InpnetWarning, match=named):
        inpnet.write(network, out, version=version, drop=True)
    assert np.isfinite(heads_in_22(out)).all()
    inpnet.write(inpnet.read(out), out, version=version)  # nothing is left to drop


def test_a_file_for_20_has_short_lines_and_no_later_keywords(out):
    network = inpnet.read(FIXTURES / "pressure-driven.inp")
    network.title, network.options.head_error = "Długi tytuł " * 40, 0.01
    network.junctions["comment"] = "a long note " * 40
    network.report = ["NODES " + " ".join([*network.junctions.index] * 100)]
    inpnet.write(network, out, version="2.0", drop=True)
    assert max(map(len, out.read_bytes().splitlines())) < 253
    words = set(out.read_text("utf-8").upper().split())
    assert not words & {"MODEL", "MINIMUM", "REQUIRED", "EXPONENT", "HEADERROR"}
