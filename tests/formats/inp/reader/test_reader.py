import json
import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.formats import read_leniently
from inpnet.model.controls import Action, Control
from inpnet.model.validation import find_faults
from tests.formats.support import (
    CASES,
    EVERY_SECTION,
    SMALL,
    assert_same_model,
    read_quietly,
    saved,
)
from tests.references import epanet_project

GPM, FOOT, PSI = 6.30901964e-5, 0.3048, 0.3048 / 0.4333
KINDS = {case["name"]: case["kind"] for case in json.loads((CASES / "cases.json").read_text())}


@pytest.fixture
def read(tmp_path):
    return lambda text: inpnet.read(saved(tmp_path, text))


def test_every_section_arrives_in_si():
    network = inpnet.read(EVERY_SECTION)
    junctions, pipes, valves = network.junctions, network.pipes, network.valves
    assert junctions.loc["A", ["pattern", "tag", "comment"]].tolist() == [
        "Day",
        "School",
        "by the school",
    ]
    assert junctions.loc["B", ["demand", "category", "y"]].tolist() == pytest.approx(
        [20 * GPM, "homes", 0.125]
    )
    assert network.extra_demands.iloc[0].tolist() == pytest.approx(["B", 15 * GPM, "", "works"])
    assert junctions.at["E", "emitter"] == pytest.approx(1.5 * GPM / PSI**0.5)
    assert pipes.loc["P1", ["length", "diameter", "minor_loss"]].tolist() == [304.8, 0.3048, 0.5]
    assert pipes.at["P1", "wall_coefficient"] == pytest.approx(-FOOT / 86400)
    assert pipes.at["P5", "status"] == "CV"
    assert network.pumps["status"].tolist() == ["OPEN", "CLOSED"]
    assert network.pumps.at["Spare", "power"] == pytest.approx(20 * 745.7)
    assert valves["setting"].tolist() == pytest.approx([40 * PSI, 100 * GPM, 0])
    assert valves.at["Meter", "curve"] == "Loss"
    assert network.tanks.loc["Tower", ["overflow", "mixing", "mixing_fraction"]].tolist() == [
        True,
        "2COMP",
        0.4,
    ]
    assert network.sources.at["A", "strength"] == 2
    kinds = [curve.kind for curve in network.curves.values()]
    assert kinds == ["PUMP", "VOLUME", "HEADLOSS", "EFFICIENCY", "PUMP"]
    assert network.curves["Shape"].y[1] == pytest.approx(15000 * FOOT**3)
    assert network.patterns["Day"].multipliers == [0.5, 1, 1.5, 1.2, 0.8]
    assert network.patterns["Day"].comment == "Weekday"
    assert network.controls[0] == Control(
        Action("Lift", "CLOSED"), "ABOVE", 5.7912, "Tower", comment="full"
    )
    assert (network.times.duration, network.times.start_clocktime) == (6 * 3600, 17 * 3600)
    assert network.labels.iloc[0].tolist() == [5, 5, "Upper zone", "A"]
    assert network.other_options == ["Map       hillside.map"]
    assert {pipes.index.dtype.kind, pipes["start"].dtype.name} == {"O", "object"}


@pytest.mark.parametrize(
    "name",
    [
        "utf8-bom-before-options",
        "decimal-commas-throughout",
        "non-breaking-spaces-between-columns",
        "singular-section-names",
        "pattern-of-48-values-on-one-line",
    ],
)
def test_an_untidy_file_equals_its_clean_twin(name):
    assert_same_model(read_quietly(CASES / f"{name}.inp"), inpnet.read(CASES / f"{name}.clean.inp"))


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind != "refuse"])
def test_sound_cases_have_no_faults(name):
    assert find_faults(read_quietly(CASES / f"{name}.inp")) == []


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("utf8-bom-before-options", "byte-order mark"),
        ("pattern-of-48-values-on-one-line", "stops after 39"),
        ("tank-volume-curve-zero-diameter", "keeps it a tank"),
        ("constant-power-pump-in-kilowatts", "1.341"),
    ],
)
def test_departures_that_change_the_results_are_announced(name, warning):
    with pytest.warns(inpnet.InpnetWarning, match=warning):
        inpnet.read(CASES / f"{name}.inp")


def test_a_non_breaking_space_may_be_part_of_an_id():
    network = inpnet.read(CASES / "non-breaking-space-inside-ids.inp")
    assert network.junctions.at["Hydrant\xa021", "elevation"] == 15


def test_absent_units_mean_gpm(read):
    network = read(SMALL.replace("UNITS LPS", ""))
    assert network.junctions.at["J1", "demand"] == pytest.approx(2.5 * GPM)
    assert network.options.required_pressure == pytest.approx(0.1 * PSI)


def test_legacy_forms(read):
    network = read(
        SMALL.replace("LPS", "SI")
        + "[TANKS]\nWell 40\nPond 30 5 0 9 0\n"
        + "[PUMPS]\nOne Well J1 30 12\nFive Pond J1 50 40 10 20 25\n"
        + "[DEMANDS]\nMULTIPLY 1.5\n[SOURCES]\nR 0.7\n[QUALITY]\nJ1 J2 0.3\n"
        + "[STATUS]\nP1 P2 CLOSED\n"
        + "[TIMES]\nSTART CLOCKTIME 18 PM\nMINIMUM TRAVELTIME 0:05\n[COORDS]\nJ1 4 5\n"
    )
    assert network.reservoirs["head"].to_dict() == {"R": 60, "Well": 40, "Pond": 35}
    one, five = (network.curves[name] for name in network.pumps["curve"])
    assert (one.x, one.y, five.x, five.y) == ([0.012], [30], [0, 0.01, 0.025], [50, 40, 20])
    assert network.options.demand_multiplier == 1.5
    assert network.sources.loc["R"].tolist() == ["CONCEN", 0.7, ""]
    assert network.junctions["initial_quality"].tolist() == [0.3, 0.3]
    assert network.pipes["status"].tolist() == ["CLOSED", "CLOSED"]
    assert network.times.start_clocktime == 18 * 3600
    assert network.junctions.at["J1", "x"] == 4


@pytest.mark.parametrize(
    ("value", "status", "speed"), [("OPEN", "OPEN", 1), ("0.8", "OPEN", 0.8), ("0", "CLOSED", 1.2)]
)
def test_status_folds_into_a_pumps_row(read, value, status, speed):
    network = read(f"{SMALL}[PUMPS]\nU R J1 HEAD C SPEED 1.2\n[CURVES]\nC 1 1\n[STATUS]\nU {value}")
    assert network.pumps.loc["U", ["status", "speed"]].tolist() == [status, speed]


def test_a_curve_with_two_uses_is_converted_for_each(read):
    network = read(
        SMALL.replace("LPS", "GPM")
        + "[PUMPS]\nU R J1 HEAD C\n[CURVES]\nC 100 50\n[ENERGY]\nPUMP U EFFIC C\n"
    )
    head, efficiency = network.pumps.loc["U", ["curve", "efficiency_curve"]]
    assert (network.curves[head].y, network.curves[efficiency].y) == ([15.24], [50])


def test_options_mean_the_same_in_any_order(read):
    network = read(SMALL + "MINIMUM PRESSURE 10\nVISCOSITY 1.3e-6\nPRESSURE FEET\nDEMAND MODEL PDA")
    assert network.options.minimum_pressure == 3.048
    assert network.options.required_pressure == pytest.approx(10.1 * FOOT)
    assert network.options.viscosity == 1.3e-6


def test_an_option_with_no_value_is_not_ignored_silently(read):
    with pytest.warns(inpnet.InpnetWarning, match="UNITS has no value"):
        assert read(SMALL.replace("UNITS LPS", "UNITS=LPS")).options.flow_units == "GPM"


def test_an_unknown_section_is_kept_and_questioned(read):
    with pytest.warns(inpnet.InpnetWarning, match=r"Did you mean \[PIPES\]"):
        network = read(SMALL + "[PIPS]\nP3 J1 J2 1 1 1\n")
    assert network.unknown_sections == {"PIPS": ["P3 J1 J2 1 1 1"]}


@pytest.mark.parametrize(
    ("addition", "words"),
    [
        (
            "[PIPES]\nP3 J1 J-2 1 1 1",
            ['pipe "P3" ends at "J-2"', 'Did you mean "J2" (line 3)', "^^^"],
        ),
        ("[PIPES]\nP3 J1 J2 1O0 1 1", ['the length of "P3" is "1O0"']),
        ("[PIPES]\nP3 J1 J2 1,200 1 1", ["1200 or 1.200"]),
        ("[PIPES]\nP3 J1 J2 nan 1 1", ["not a number"]),
        ("[PIPES]\nP3 J1 J2 1e999 1 1", ["not a number"]),
        ("[PIPES]\nP3 J1 J2 1 1 1 0 Shut", ['"Shut"', "OPEN, CLOSED, CV"]),
        ("[PIPES]\nP3 J1", ["incomplete"]),
        ("[TANKS]\nJ1 1 1 0 2 5", ["already the ID of the junction on line 2"]),
        ("[TANKS]\nT 1 1 0 2", ["neither a reservoir nor a tank"]),
        ("[PUMPS]\nU R J1 CURVE 1", ["HEAD, POWER, SPEED, PATTERN"]),
        ("[DEMANDS]\nj1 5", ['Did you mean "J1"']),
        ("[STATUS]\nP9 CLOSED", ['"P9" is not a link']),
        ("[CURVES]\nC 1", ["x and a y"]),
        ("[CONTROLS]\nLINK P1 OPEN IF NODE T ABOVE 1", ['"T" is not a node']),
        ("[RULES]\nRULE 1\nIF SYSTEM TIME > 1", ["no action"]),
        ("[OPTIONS]\nUnts LPS", ["Did you mean UNITS"]),
        ("[OPTIONS]\nSpecific Gravity 0", ["above 0"]),
        ("[TIMES]\nDuration 2 weeks", ['"weeks" is not a unit']),
    ],
)
def test_a_fault_gives_its_place_cause_and_fix(read, addition, words):
    with pytest.raises(inpnet.ModelError) as caught:
        read(SMALL + addition)
    assert len(caught.value.faults) == 1
    section = addition.split()[0]
    for word in (f"model.inp, line 12, {section}", *words):
        assert word in str(caught.value)


def test_lenient_reading_lists_each_fault_once(tmp_path):
    text = (
        SMALL.replace("100 200", "x 200").replace("150 150", "150 -150") + "[TANKS]\nT 5 ? 3 9 4\n"
    )
    network, faults = read_leniently(saved(tmp_path, text))
    assert [fault.line for fault in faults] == [7, 12]
    assert [(fault.line, fault.token) for fault in find_faults(network)] == [(8, "-150")]


_WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "A",
    "P1",
    "*",
    '"',
    ";",
    "[",
    "[END]",
    "1,5",
    "\n",
    "\xa0",
    "GPV",
    "1:99",
    "Day",
]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True))
def test_damaged_text_gives_a_model_or_an_inpnet_error(tmp_path_factory, random):
    lines = [line.split() for line in EVERY_SECTION.read_text().splitlines() if line]
    for words in random.sample(lines, random.randint(1, 3)):
        at = random.randrange(len(words))
        words[at : random.choice([at, at + 1, None])] = [random.choice(_WORDS)]
    path = saved(tmp_path_factory.mktemp("damaged"), "\n".join(map(" ".join, lines)))
    with warnings.catch_warnings(), suppress(inpnet.InpnetError):
        warnings.simplefilter("ignore", inpnet.InpnetWarning)
        inpnet.write(inpnet.read(path), path, units=random.choice([None, "LPS"]))
        assert read_leniently(path)[1] == []
        with epanet_project(path):  # raises if EPANET refuses it
            pass
