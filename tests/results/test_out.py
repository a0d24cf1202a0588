"""EPANET's binary results, against the files of EPANET 2.2 and 2.3 and wntr's reader."""

import json
import random
import struct
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wntr
from epanet import toolkit as en
from numpy.testing import assert_allclose

import inpnet
from inpnet import InpnetError, InpnetWarning
from inpnet.formats import out_layout as codes
from inpnet.formats.out import read_out
from inpnet.formats.out_match import match_network

FIXTURES = Path(__file__).parents[2] / "fixtures"
NET1 = Path(wntr.__file__).parent / "library" / "networks" / "Net1.inp"
MODELS = "darcy-weisbach", "pumps", "regulating-valves", "throttling-valves", "controls", "tanks"
SERIES = "head", "pressure", "demand", "flow", "velocity", "headloss"

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # EPANET puts its scratch files in the working folder


def run_epanet(model, version="2.3"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if version == "2.2":
            wntr.epanet.toolkit.runepanet(str(model), "epanet.rpt", "epanet.out")
        else:
            project = en.createproject()
            en.runproject(project, str(model), "epanet.rpt", "epanet.out", None)
            en.deleteproject(project)
    return Path("epanet.out")


def both_files(network, version="2.3", **units):
    """Return the model as written, EPANET's file for it, and ours."""
    network.options.accuracy = 1e-5
    inpnet.write(network, "model.inp", version=version, **units)
    network = inpnet.read("model.inp")
    inpnet.simulate(network, quality=True).save("ours.out")
    return network, run_epanet("model.inp", version), Path("ours.out")


def assert_close(ours, theirs, name, share=2e-3):
    theirs = np.asarray(theirs, float)
    assert_allclose(ours, theirs, atol=share * np.abs(theirs).max(initial=1e-9), err_msg=name)


def assert_same_file(network, theirs, ours):
    theirs, ours = (
        match_network(read_out(path, network.options.headloss), network, "")[0]
        for path in (theirs, ours)
    )
    for name in "title", "kind", "duration", "quality_kind", "trace_node":
        assert getattr(ours, name) == getattr(theirs, name)
    for name in (*SERIES, "times", "elevation", "length", "diameter", "demand_charge"):
        assert_close(getattr(ours, name), getattr(theirs, name), name)
    assert_close(np.sort(ours.tank_area), np.sort(theirs.tank_area), "area")
    for name in codes.ENERGY:
        assert_close(ours.energy[name], theirs.energy[name], name)
    has_setting = np.array(ours.kind) != "GPV"  # EPANET gives the number of its curve
    assert_allclose(ours.setting[:, has_setting], theirs.setting[:, has_setting], rtol=1e-4)
    assert np.array_equal(ours.status > codes.CLOSED, theirs.status > codes.CLOSED)
    moving = theirs.headloss > 0.01  # EPANET works it out from heads in single precision
    assert_allclose(ours.friction_factor[moving], theirs.friction_factor[moving], rtol=0.02)


@pytest.mark.parametrize("name", MODELS)
def test_our_file_holds_what_epanets_does(name):
    assert_same_file(*both_files(inpnet.read(FIXTURES / f"{name}.inp")))


@pytest.mark.parametrize("version", ["2.2", "2.3"])
@pytest.mark.parametrize("units", codes.FLOW_CODES[:-1])
def test_wntr_reads_the_same_from_both_files(units, version):
    _, *files = both_files(inpnet.read(NET1), version, units=units)
    theirs, ours = (wntr.epanet.io.BinFile().read(str(path)) for path in files)
    for of, name in [("node", n) for n in ours.node] + [("link", n) for n in ours.link]:
        if name not in ("reaction_rate", "friction_factor"):
            one, other = getattr(ours, of)[name], getattr(theirs, of)[name]
            assert one.index.equals(other.index)
            assert_close(one[other.columns], other, name, 0.05 if name == "quality" else 5e-3)


@pytest.mark.parametrize(
    ("version", "units", "pressure"),
    [("2.2", "LPS", "METERS"), ("2.2", "CMH", "KPA"), ("2.2", "GPM", "PSI")]
    + [("2.3", "CMS", pressure) for pressure in codes.PRESSURE_CODES],
)
def test_pressure_is_in_metres_whatever_the_unit_and_the_liquid(version, units, pressure):
    network = inpnet.read(NET1)
    network.options.specific_gravity = 1.2
    network, *files = both_files(network, version, units=units, pressure_units=pressure)
    expected = inpnet.simulate(network)
    for path in files:
        results = inpnet.read_results(path)
        for name in SERIES:
            table = getattr(expected, name)
            assert_close(getattr(results, name)[table.columns], table, name)
        pd.testing.assert_frame_equal(results.energy, expected.energy, rtol=2e-3)
        assert results.status.equals(expected.status)
    assert_close(wntr.epanet.io.BinFile().read("ours.out").link["flowrate"], expected.flow, "flow")


@pytest.mark.parametrize("version", ["2.2", "2.3"])
@pytest.mark.parametrize(
    ("kind", "name", "unit"), [("AGE", "Age", "h"), ("TRACE", "Trace of 9", "%")]
)
def test_quality_is_named_as_in_a_simulation(version, kind, name, unit):
    network = inpnet.read(NET1)
    network.options.quality, network.options.trace_node = kind, "9" * (kind == "TRACE")
    _, *files = both_files(network, version)
    theirs, ours = (inpnet.read_results(path, network) for path in files)
    assert (theirs.quality_name, theirs.quality_unit) == (name, unit)
    assert (ours.quality_name, ours.quality_unit) == (name, unit)
    assert (ours.quality - theirs.quality).abs().mean().mean() < 0.01 * theirs.quality.max().max()


def test_what_the_file_lacks_is_absent():
    results = inpnet.read_results(run_epanet(NET1))
    for name in "periods", "events", "water_balance":
        with pytest.raises(InpnetError, match=r"an \.out file holds no"):
            getattr(results, name)
    assert results.mass_balance is None
    results.save("results.json")
    saved = json.loads(Path("results.json").read_text("utf-8"))
    assert not {"periods", "events", "water_balance", "mass_balance"} & set(saved)
    assert saved["head"]["9"][0] == pytest.approx(800)


def test_saving_again_changes_no_number():
    inpnet.read_results(run_epanet(NET1)).save("again.out")
    again, first = read_out("again.out"), read_out("epanet.out")
    for name in (*codes.NODE_SERIES, *codes.LINK_SERIES, "mass_rates", "tank_area"):
        assert np.array_equal(getattr(again, name), getattr(first, name))


def line_of(*names):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=50)
    for number, (start, end) in enumerate(zip(("Lake", *names), names, strict=False)):
        network.add_junction(end, elevation=10, demand=0.01)
        network.add_pipe(f"P{number}", start, end, length=100, diameter=0.3, roughness=130)
    return network


def test_long_ids_are_shortened_apart_and_found_again():
    network = line_of("Ж" * 20 + "1", "Ж" * 20 + "2", "Église")
    with pytest.warns(InpnetWarning, match="shortens"):
        inpnet.simulate(network).save("long.out")
    short = ["Ж" * 14 + "~1", "Ж" * 14 + "~2", "Église", "Lake"]
    assert list(wntr.epanet.io.BinFile().read("long.out").node["head"]) == short
    assert list(inpnet.read_results("long.out", network).head)[:3] == list(network.junctions.index)


@pytest.mark.parametrize(("name", "encoding"), [("Église", "cp1252"), ("Школа", "cp1251")])
def test_ids_in_the_models_code_page(name, encoding):
    inpnet.write(line_of(name), "utf8.inp")
    Path("model.inp").write_text(Path("utf8.inp").read_text("utf-8-sig"), encoding)
    network = inpnet.read("model.inp", encoding=encoding)
    assert list(inpnet.read_results(run_epanet("model.inp"), network).head) == [name, "Lake"]


def test_a_cut_off_node_has_no_head_and_leaves_a_warning():
    network = line_of("A", "B")
    network.pipes.loc["P1", "status"] = "CLOSED"
    inpnet.simulate(network).save("cut.out")
    with pytest.warns(InpnetWarning, match="cut off"):
        results = inpnet.read_results("cut.out")
    assert results.head.isna().loc[0].to_dict() == {"A": False, "B": True, "Lake": False}
    assert np.isnan(wntr.epanet.io.BinFile().read("cut.out").node["head"].loc[0, "B"])


def test_what_was_not_kept_stays_absent():
    kept = inpnet.simulate(inpnet.read(NET1), keep=["pressure", "flow"], nodes=["12"], links=["9"])
    with pytest.warns(InpnetWarning, match="not kept"):
        kept.save("part.out")
    results = inpnet.read_results("part.out")
    pd.testing.assert_frame_equal(results.pressure, kept.pressure)
    pd.testing.assert_frame_equal(results.flow, kept.flow)
    with pytest.raises(InpnetError, match="did not keep"):
        _ = results.status
    assert wntr.epanet.io.BinFile().read("part.out").link["flowrate"]["10"].isna().all()


def test_another_model_is_named():
    inpnet.simulate(line_of("A", "B")).save("line.out")
    for network, message in [
        (line_of("A", "C"), 'lacks the nodes "C"'),
        (line_of("A"), 'also has the nodes "B"'),
        (line_of("B", "A"), 'other ends there: "P0", "P1"'),
    ]:
        with pytest.raises(InpnetError, match=f"not of this model.*{message}"):
            inpnet.read_results("line.out", network)
    network = line_of("A", "B")
    network.pipes.loc["P1", "diameter"] = 0.2
    with pytest.warns(InpnetWarning, match='diameter of "P1" is 300 mm there and 200 mm'):
        results = inpnet.read_results("line.out", network)
    assert results.warnings["kind"].tolist() == ["model differs"]


def test_results_go_on_a_map():
    network = inpnet.read(NET1)
    results = inpnet.read_results(run_epanet(NET1), network)
    inpnet.write(network, "map.geojson", results=results, time=3600, crs="EPSG:27700")
    assert "pressure" in Path("map.geojson").read_text("utf-8")
    (line,) = inpnet.plot.time_series(results, "head", ["9"]).get_lines()
    assert_allclose(line.get_ydata(), 800)


def test_a_run_that_halted_says_so():
    Path("short.out").write_bytes(with_number(run_epanet(NET1).read_bytes(), 14, 48 * 3600))
    with pytest.warns(InpnetWarning, match="stop at 24:00, in a run of 48:00"):
        inpnet.read_results("short.out")


def test_a_statistic_is_not_taken_for_a_series():
    network = inpnet.read(NET1)
    network.times.statistic = "MAXIMUM"
    inpnet.write(network, "model.inp")
    with pytest.raises(InpnetError, match="only a statistic, the maximum"):
        inpnet.read_results(run_epanet("model.inp"))


def with_number(data, place, number):
    return data[: 4 * place] + struct.pack("<i", number) + data[4 * place + 4 :]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data[:100], "truncated"),
        (lambda data: data[:-700], "truncated: it ends after 23 report times"),
        (lambda data: b"  Page 1  E P A N E T", "not EPANET's binary results. It is text"),
        (lambda data: b"PK\3\4" + data, "not EPANET's binary results"),
        (lambda data: with_number(data, 1, 200_000), "layout of version 200000"),
        (lambda data: with_number(data, 2, 2**31 - 1), "past the limit"),
        (lambda data: with_number(data, 2, 9_000_000), "damaged.*9,000,000 nodes"),
        (lambda data: with_number(data, 4, -1), "damaged.*impossible"),
    ],
)
def test_a_bad_file_is_named(spoil, message):
    Path("bad.out").write_bytes(spoil(run_epanet(NET1).read_bytes()))
    with pytest.raises(InpnetError, match=rf"bad\.out .*{message}"):
        inpnet.read_results("bad.out")


def test_a_mutated_file_is_read_or_refused():
    data, network, chance = run_epanet(NET1).read_bytes(), inpnet.read(NET1), random.Random(14)
    words, refused = len(data) // 4, 0
    for turn in range(400):
        place = chance.choice(
            chance.choice([range(15), range(221, 520), range(words - 200, words)])
        )
        number = chance.choice([0, 1, -1, 2, 11, 2**31 - 1, chance.getrandbits(31)])
        Path("bad.out").write_bytes(with_number(data, place, number))
        try:
            results = inpnet.read_results("bad.out", network if turn % 2 else None)
            assert results.head.shape == (25, 11)
            assert results.status.shape == (25, 13)
            assert len(results.energy) == 1
            results.save("again.out")
        except InpnetError:
            refused += 1
    assert 50 < refused < 350
