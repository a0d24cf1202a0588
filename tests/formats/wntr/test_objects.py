from pathlib import Path

import numpy as np
import pytest
import wntr

import inpnet
from inpnet.model.differences import differences
from tests.formats.support import EVERY_SECTION, epanet_heads, read_quietly, saved

NET1 = Path(wntr.__file__).parent / "library" / "networks" / "Net1.inp"
QUIRKS = """\
[JUNCTIONS]
A 0 20
B 0 30
C 0 10
[RESERVOIRS]
R 40
[PIPES]
P B C 900 {size} 0.5
[PUMPS]
U R A HEAD H SPEED 1.1
[VALVES]
V A B {size} PRV 20
G A C {size} GPV L
T A C {size} PCV 40 900
[CURVES]
H 150 60
L 0 0
L 50 400
[DEMANDS]
C 5
C 8 Day
[PATTERNS]
Day 1 2 0.5
[EMITTERS]
C 0.7
[CONTROLS]
LINK V 25 AT TIME 1
LINK T 20 AT CLOCKTIME 12 PM
[RULES]
RULE 1
IF SYSTEM CLOCKTIME >= 12:30 PM
AND JUNCTION A LEVEL > 1
THEN PUMP U SETTING IS 1.3
[TIMES]
DURATION 3
START CLOCKTIME 10 AM
[OPTIONS]
UNITS {units}
PRESSURE {pressure}
HEADLOSS D-W
SPECIFIC GRAVITY 1.2
EMITTER EXPONENT 0.8
PATTERN Day
ACCURACY 0.00001
"""


@pytest.mark.filterwarnings("ignore:Changing the headloss", "ignore:.*no PCV")
@pytest.mark.parametrize(
    ("units", "pressure", "size"), [("GPM", "PSI", 4), ("CMH", "METERS", 150), ("LPM", "KPA", 80)]
)
def test_wntr_gets_epanets_results(units, pressure, size, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = saved(tmp_path, QUIRKS.format(units=units, pressure=pressure, size=size))
    inpnet.write(inpnet.read(path), "model.json")
    heads = wntr.sim.EpanetSimulator(wntr.network.read_json("model.json")).run_sim().node["head"]
    np.testing.assert_allclose(heads[list("ABCR")], epanet_heads(path, tmp_path), atol=0.005)


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
def test_a_trip_in_memory_loses_nothing_and_keeps_edits():
    network = read_quietly(EVERY_SECTION)
    model, pipe = inpnet.to_wntr(network), network.pipes.index[0]
    model.get_link(pipe).length = network.pipes.loc[pipe, "length"] = 123.0
    assert differences(network, inpnet.from_wntr(model)) == []


def test_wntrs_own_json_is_the_model_that_it_read(tmp_path):
    wntr.network.write_json(wntr.network.WaterNetworkModel(str(NET1)), str(tmp_path / "a.json"))
    theirs, ours = inpnet.read(tmp_path / "a.json"), inpnet.read(NET1)
    found = differences(ours, theirs, tolerance=1e-8)
    lacking = {"title", "labels", "report", "backdrop", "comment", "pattern", "rule_step"}
    assert [
        it for it in found if not lacking & {it[0], it[2]} and it[2] != "required_pressure"
    ] == []


def test_what_only_wntr_has_is_warned_of():
    model = wntr.network.WaterNetworkModel(str(NET1))
    model.get_node("12").add_leak(model, area=0.01)
    model.get_link("10").material = "iron"
    with pytest.warns(inpnet.InpnetWarning) as caught:
        network = inpnet.from_wntr(model)
    custom, leak = (str(warning.message) for warning in caught)
    assert 'custom attributes "material"' in custom
    assert 'leaks at "12" are left out: no control starts them' in leak
    assert len(network.controls) == 2


@pytest.mark.parametrize("convert", [inpnet.to_wntr, inpnet.from_wntr])
def test_a_path_is_not_a_model(convert):
    with pytest.raises(inpnet.InpnetError, match="not str"):
        convert("town.inp")
