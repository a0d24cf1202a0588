import difflib
import json
import re
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest

import inpnet
from inpnet.units import FLOW_UNITS
from tests.formats.support import (
    CASES,
    EVERY_SECTION,
    SMALL,
    assert_same_model,
    epanet_heads,
    saved,
)

KINDS = {case["name"]: case["kind"] for case in json.loads((CASES / "cases.json").read_text())}
# EPANET 2.3.5 misjudges this pump whatever we write.
TWINS = [name for name, kind in KINDS.items() if kind == "twin" and "kilowatts" not in name]


@pytest.fixture
def network():
    return inpnet.read(EVERY_SECTION)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.inp"


def changes(path):
    before, after = (file.read_text().splitlines() for file in (EVERY_SECTION, path))
    lines = list(difflib.unified_diff(before, after, n=0))[2:]
    return [line[0] + " ".join(line[1:].split()) for line in lines if line[0] != "@"]


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind == "solve"])
def test_a_sound_file_comes_back_byte_for_byte_and_converts(name, out):
    path = CASES / f"{name}.inp"
    network = inpnet.read(path)
    inpnet.write(network, out)
    assert out.read_bytes() == path.read_bytes()
    inpnet.write(network, out, units="LPS" if network.units.is_us else "GPM")
    assert epanet_heads(out, out.parent) == pytest.approx(epanet_heads(path, out.parent), abs=0.01)


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize("name", TWINS)
def test_a_file_that_epanet_misreads_is_written_so_that_it_does_not(name, out):
    inpnet.write(inpnet.read(CASES / f"{name}.inp"), out)
    expected = epanet_heads(CASES / f"{name}.clean.inp", out.parent)
    assert epanet_heads(out, out.parent) == pytest.approx(expected, abs=1e-3)


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize("units", FLOW_UNITS)
def test_converting_there_and_back_keeps_the_model_and_every_comment(network, out, units):
    inpnet.write(network, out, units=units)
    converted = inpnet.read(out)
    assert converted.options.flow_units == units
    inpnet.write(converted, out, units="GPM")
    again = inpnet.read(out)
    assert_same_model(again, network)
    assert (again.report, again.backdrop) == (network.report, network.backdrop)
    for comment in re.findall(";.*", EVERY_SECTION.read_text()):
        assert out.read_text().count(comment) == 1


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "expected"),
    [
        ("pipes", "P1", "diameter", 0.4064, "P1 A B 1000 16 120 0.5 Open ;relined"),
        ("pipes", "P2", "roughness", 95, "P2 B C 800 8 95"),
        ("pipes", "P2", "status", "CLOSED", "P2 B C 800 8 110 0 CLOSED"),
        ("pipes", "P6", "status", "CLOSED", "P6 CLOSED"),
        ("pipes", "P1", "comment", "new", "P1 A B 1000 12 120 0.5 Open ;new"),
        ("junctions", "B", "elevation", 30.48, "B 100 999"),
        ("junctions", "B", "pattern", "Tide", "B 20 Tide ;homes"),
        ("junctions", "B", "x", 11, "B 11 0.125"),
        ("pumps", "Spare", "status", "OPEN", "Spare OPEN"),
        ("pumps", "Lift", "speed", 0.9, "Lift Lake A HEAD Duty SPEED 0.9"),
    ],
)
def test_one_edit_changes_one_line(network, out, table, row, column, value, expected):
    getattr(network, table).loc[row, column] = value
    inpnet.write(network, out)
    assert changes(out)[1:] == [f"+{expected}"]


def test_a_converted_rule_acts_where_it_did(tmp_path, out):
    # J1 draws 2.5 L/s. Unshifted, EPANET's margin of 0.001 m³/s would make this rule true.
    rule = "[RULES]\nRULE 1\nIF NODE J1 DEMAND > 3\nTHEN PIPE P3 STATUS IS CLOSED\n"
    path = saved(tmp_path, f"{SMALL}[PIPES]\nP3 R J2 100 200 120\n{rule}[TIMES]\nDURATION 1\n")
    with pytest.warns(inpnet.InpnetWarning, match="thresholds"):
        inpnet.write(inpnet.read(path), out, units="CMS")
    assert epanet_heads(out, tmp_path) == pytest.approx(epanet_heads(path, tmp_path), abs=1e-4)


def test_edits_beyond_the_tables_change_only_their_lines(network, out):
    network.patterns["Day"].multipliers[3] = 1.25
    network.patterns["Tide"].comment = "Spring tide"
    network.controls[0] = replace(
        network.controls[0], action=replace(network.controls[0].action, link="Spare")
    )
    network.rules[0] = replace(network.rules[0], priority=3)
    network.times.duration = 7200
    network.options.demand_multiplier = 1.5
    inpnet.write(network, out)
    assert [line for line in changes(out) if line[0] == "+"] == [
        "+Day 1.25 0.8",
        "+;Spring tide",
        "+LINK Spare CLOSED IF NODE Tower ABOVE 19 ;full",
        "+PRIORITY 3",
        "+Duration 2:00",
        "+DEMAND MULTIPLIER 1.5",
    ]


def test_added_and_removed_elements_touch_only_their_lines(network, out):
    network.junctions = network.junctions.drop("F")
    network.valves = network.valves.drop("Limiter")
    network.rules.clear()
    network.add_junction("H", elevation=30.48, x=1, y=2)
    network.add_pipe(
        "P7", "G", "H", length=304.8, diameter=0.1524, roughness=100, leak_area=1e-6 / 30.48
    )
    inpnet.write(network, out)
    assert_same_model(inpnet.read(out), network)
    assert [line for line in changes(out) if line[0] == "+" and line != "+"] == [
        "+H 100 0",
        "+P7 G H 1000 6 100 0 OPEN",
        "+H 1 2",
        "+[LEAKAGE]",
        "+P7 1 0",
    ]
    assert len(epanet_heads(out, out.parent)) == 7


@pytest.mark.parametrize("text", [SMALL, SMALL.rstrip(), SMALL.replace("\n", "\r\n")])
def test_new_sections_go_where_epanet_needs_them(tmp_path, out, text):
    network = inpnet.read(saved(tmp_path, text))
    network.title = "Now with a tank"
    network.add_tank("T", elevation=50, initial_level=2, max_level=5, diameter=10)
    network.add_pipe("P3", "J2", "T", length=10, diameter=0.1, roughness=100)
    network.add_control("LINK P3 CLOSED AT TIME 1")
    inpnet.write(network, out)
    assert_same_model(inpnet.read(out), network)
    assert set(text.splitlines()) <= set(out.read_text().splitlines())
    assert len(set(re.findall(rb"\r?\n", out.read_bytes()))) == 1
    assert epanet_heads(out, tmp_path)[0, -1] == pytest.approx(52)


def test_an_edit_inside_an_id_range_is_not_lost(tmp_path, out):
    network = inpnet.read(saved(tmp_path, SMALL + "[QUALITY]\nJ1 J2 0.5\n[STATUS]\nP1 P2 CLOSED\n"))
    network.junctions.loc["J2", "initial_quality"] = 0
    network.pipes.loc["P1", "status"] = "OPEN"
    inpnet.write(network, out)
    assert_same_model(inpnet.read(out), network)


def test_reordered_rows_stay_reordered(network, out):
    network.pipes = network.pipes.iloc[::-1]
    inpnet.write(network, out)
    assert_same_model(inpnet.read(out), network)


def test_converted_numbers_keep_twelve_digits_and_others_keep_all(network, out):
    network.pipes["length"] *= np.random.default_rng(1).uniform(0.5, 2, len(network.pipes))
    network.junctions.loc["A", "x"] = 0.1 + 0.2
    inpnet.write(network, out)
    again = inpnet.read(out)
    assert again.pipes["length"].tolist() == pytest.approx(
        network.pipes["length"].tolist(), rel=1e-12
    )
    assert again.junctions.at["A", "x"] == 0.1 + 0.2


@pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
@pytest.mark.parametrize(
    "data",
    [
        SMALL.encode("utf-16"),
        SMALL.replace("\n", "\r"),
        SMALL + "[OWNER]\nThe water board\n",
        "[DEMANDS]\nJ1 2.5\n" + SMALL,
        SMALL + "[TAGS]\nNODE Gone old\n",
        SMALL + "[REPORT]\nNODES J1 Gone\nCOLOUR RED\nHEADLOSS H-W\n",
        SMALL + "[TIMES]\nSTART CLOCKTIME 18 PM\n",
        SMALL.replace("J1 10 2.5", "J1 10 2.5 ;" + "long " * 400),
        SMALL.replace("J2", '"Far end"'),
    ],
    ids=range(9),
)
def test_epanet_opens_what_it_would_have_refused(tmp_path, out, data):
    network = inpnet.read(saved(tmp_path, data))
    inpnet.write(network, out)
    expected = epanet_heads(saved(tmp_path, SMALL), tmp_path)
    assert epanet_heads(out, tmp_path) == pytest.approx(expected)
    assert inpnet.read(out).unknown_sections == network.unknown_sections


def test_impossible_ids_are_renamed_everywhere_with_a_warning(tmp_path, out):
    long = "é" * 20
    text = re.sub(r"\b(Tower|Lift|Day|Duty)\b", rf"{long}\1", EVERY_SECTION.read_text())
    network = inpnet.read(saved(tmp_path, text.replace("Spare", f"{long}Spare")))
    with pytest.warns(inpnet.InpnetWarning, match="31 bytes"):
        inpnet.write(network, out)
    assert f"{long}Lift" in network.pumps.index
    assert epanet_heads(out, tmp_path) == pytest.approx(epanet_heads(EVERY_SECTION, tmp_path))


def test_a_network_built_in_code_uses_no_new_keywords(out):
    network = inpnet.Network(title="[draft]")
    network.add_reservoir("R", head=50)
    network.add_junction("J", demand=0.01, tag="north zone", comment="two\nlines")
    network.add_pipe("P", "R", "J", length=1000, diameter=0.35, roughness=120)
    network.add_pattern("1", range(2, 102))
    network.options.default_pattern = ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        inpnet.write(network, out)
    assert ["title" in str(warning.message) for warning in caught] == [True]
    assert not re.search("LEAKAGE|BACKFLOW|PRESSURE", out.read_text())
    assert " 350 " in out.read_text()
    assert inpnet.read(out).junctions.at["J", "tag"] == "north zone"
    loss = 10.6668 * 1000 * 0.01**1.852 / (120**1.852 * 0.35**4.871)
    assert epanet_heads(out, out.parent)[0, 0] == pytest.approx(50 - loss, abs=1e-4)


def test_nothing_is_written_for_a_bad_network_or_argument(network, out):
    with pytest.raises(inpnet.InpnetError, match="not a flow unit"):
        inpnet.write(network, out, units="buckets")
    with pytest.raises(inpnet.InpnetError, match=r"must end in (?!.*\.csv).*\.xlsx"):
        inpnet.write(network, out.with_suffix(".doc"))
    network.pipes.loc["P1", "diameter"] = -1
    with pytest.raises(inpnet.ModelError, match="P1"):
        inpnet.write(network, out)
    assert not list(out.parent.iterdir())


def test_an_added_column_is_named_as_left_out(tmp_path):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=50)
    network.reservoirs["Head"] = 60.0
    with pytest.warns(inpnet.InpnetWarning, match='"Head" of network.reservoirs.*mean "head"'):
        inpnet.write(network, tmp_path / "lake.inp")
    assert inpnet.read(tmp_path / "lake.inp").reservoirs.loc["Lake", "head"] == 50


def test_a_program_can_write_before_it_has_read_anything(out):
    program = "import inpnet, sys; inpnet.write(inpnet.Network(title='New'), sys.argv[1])"
    subprocess.run([sys.executable, "-c", program, out], check=True)
    assert inpnet.read(out).title == "New"
