import json
import sys
import warnings
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.model.differences import differences
from tests.formats.support import EVERY_SECTION, read_quietly, saved
from tests.strategies import networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def beyond_wntr():
    network = inpnet.Network(title="Hill\nside")
    network.add_reservoir("Lake Ö", head=60, comment="north")
    network.add_junction("A", demand=0.01)
    network.add_junction("B", demand=0.01)
    network.add_pipe("K", "Lake Ö", "A", resistance=2000, exponent=1.9)
    network.add_pipe("P", "A", "B", length=900, diameter=0.1, roughness=100, leak_area=1e-8)
    network.add_valve("V", "A", "B", kind="PCV", diameter=0.1, setting=50, minor_loss=2)
    network.add_control("LINK P CLOSED AT TIME 1 DISABLED\nLINK V 25 AT TIME 2 ; night")
    network.add_rule("RULE peak\nIF SYSTEM DEMAND > 25\nTHEN PIPE P STATUS IS OPEN")
    return network


def edited(folder, edit, network=None):
    path = folder / "model.json"
    inpnet.write(network or beyond_wntr(), path)
    document = json.loads(path.read_text())
    edit(document)
    path.write_text(json.dumps(document))
    return inpnet.read(path)


def link(document, name):
    return next(link for link in document["links"] if link["name"] == name)


@pytest.mark.parametrize("build", [beyond_wntr, lambda: read_quietly(EVERY_SECTION)])
def test_a_trip_loses_nothing_and_needs_no_wntr(build, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wntr", None)
    assert differences(build(), edited(tmp_path, id, build()), tolerance=0) == []


@settings(max_examples=20, derandomize=True, deadline=None)
@given(networks(max_junctions=4), st.sampled_from(["GPM", "CMS", "AFD"]), st.text(), st.data())
def test_any_network_survives_the_trip(tmp_path_factory, network, units, comment, data):
    network.options.flow_units = units
    network.options.specific_gravity = data.draw(st.floats(0.5, 2))
    network.options.emitter_exponent = data.draw(st.floats(0.3, 2))
    network.junctions["emitter"] = data.draw(st.floats(0, 1))
    network.junctions["comment"] = comment
    name = data.draw(st.text("aé ", min_size=1, max_size=40).filter(str.strip))
    network.add_junction(name)
    network.add_valve("V", "J0", name, kind="PRV", diameter=0.1, setting=30)
    network.add_control(f"LINK V {data.draw(st.floats(0, 99))} IF NODE J0 BELOW 20")
    network.controls.append(replace(network.controls[0], enabled=data.draw(st.booleans())))
    again = edited(tmp_path_factory.mktemp("trip"), id, network)
    assert differences(network, again, tolerance=0) == []


def test_whatever_changes_wntrs_results_is_warned_of(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        inpnet.write(beyond_wntr(), tmp_path / "model.json")
    text = " ".join(str(warning.message) for warning in caught)
    for words in ('"K" as ordinary', 'leakage of pipes "P"', "no PCV", 'rule "peak"', '"Lake_Ö"'):
        assert words in text


def test_edits_win_over_the_extra_key(tmp_path):
    def edit(document):
        link(document, "K")["diameter"] = 0.5
        link(document, "P")["length"] = 10
        link(document, "V")["initial_setting"] = 7
        document["nodes"][0]["coordinates"] = [0, 4]
        document["options"]["time"]["quality_timestep"] = 60

    network = edited(tmp_path, edit)
    assert network.pipes.loc["K", "diameter"] == 0.5
    assert network.pipes["resistance"].isna().all()
    assert network.pipes.loc["P", ["length", "leak_area"]].tolist() == [10, 1e-8]
    assert network.valves.loc["V", ["kind", "setting"]].tolist() == ["TCV", 7]
    assert network.controls[1].action.value == 2 / 0.25**2
    assert network.junctions.loc["A", ["x", "y"]].tolist() == [0, 4]
    assert network.times.quality_step == 60


def test_vertices_left_under_an_old_name_are_warned_of(tmp_path):
    network = beyond_wntr()
    network.vertices.loc[0] = "Old", 1.0, 2.0
    with pytest.warns(inpnet.InpnetWarning, match='vertices of "Old"'):
        inpnet.write(network, tmp_path / "model.json")


def test_what_a_link_loses_by_a_new_name_is_warned_of(tmp_path):
    path = tmp_path / "model.json"
    inpnet.write(beyond_wntr(), path)
    document = json.loads(path.read_text("utf-8"))
    link(document, "K")["name"] = "Trunk"
    path.write_text(json.dumps(document))
    with pytest.warns(inpnet.InpnetWarning, match='"K" must have been renamed'):
        inpnet.read(path)


def test_controls_can_be_edited_added_and_removed(tmp_path):
    def after(edit):
        controls = edited(tmp_path, lambda document: edit(document["controls"])).controls
        return [(control.value / 3600, control.comment) for control in controls]

    later = {"condition": "SYSTEM TIME IS 05:00:00"}
    assert after(lambda them: them[0].update(later)) == [(1, ""), (5, "night")]
    assert after(lambda them: them.append(them[0] | later)) == [(1, ""), (2, "night"), (5, "")]
    assert after(list.clear) == [(1, "")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_is_read(encoding, tmp_path):
    text = '{"nodes": [{"name": "Ö", "node_type": "Junction", "base_demand": "0.5"}]}'
    network = inpnet.read(saved(tmp_path, text.encode(encoding), "model.json"))
    assert network.junctions["demand"].to_dict() == {"Ö": 0.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [\n,]}', "line 2, column 1: this is not valid JSON"),
        ('{"type": "FeatureCollection", "features": []}', "is GeoJSON"),
        ("[1]", "must be an object"),
        ("{}", 'no "nodes"'),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_other_files_are_refused(text, message, tmp_path):
    with pytest.raises(inpnet.InpnetError, match=message):
        inpnet.read(saved(tmp_path, text, "model.json"))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda it: link(it, "P").update(length="1,5"), '"length" of link "P" must be a number'),
        (lambda it: link(it, "P").pop("diameter"), 'link "P" has no "diameter"'),
        (lambda it: link(it, "P").update(end_node_name="C"), '"C", which is not a node'),
        (lambda it: link(it, "P").update(name="K"), 'two links named "K"'),
        (lambda it: it["inpnet"].update(version=3), "Upgrade inpnet"),
        (lambda it: it["inpnet"].update(amendments=[3]), "damaged"),
        (lambda it: it["inpnet"]["controls"][0]["set"].update(node=[]), "damaged"),
    ],
)
def test_a_fault_is_named(edit, message, tmp_path):
    with pytest.raises(inpnet.InpnetError, match=message):
        edited(tmp_path, edit)
