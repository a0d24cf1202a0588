import pytest

import inpnet
from tests.formats.support import SMALL, saved


def faults_of(folder, text):
    with pytest.raises(inpnet.ModelError) as caught:
        inpnet.read(saved(folder, text))
    return caught.value.faults


@pytest.mark.parametrize("section", ["JUNCTIONS", "RESERVOIRS", "PIPES", "OPTIONS"])
@pytest.mark.parametrize(
    "form", ["[{0} {1}]", "{0}{1}]", '"[{0}{1}]"', "x[{0}{1}]", "{0}{1}", ";[{0}{1}]"]
)
def test_a_damaged_header_is_the_only_fault(tmp_path, section, form):
    header = form.format(section[:2], section[2:])
    text = "[TITLE]\n" + SMALL.replace(f"[{section}]", header)
    [fault] = faults_of(tmp_path, text)
    assert fault.line == text.split("\n").index(header) + 1
    assert f"Write [{section}]" in fault.fix


@pytest.mark.parametrize(("right", "wrong"), [("JUNCTIONS", "JUNCTOINS"), ("PIPES", "PIEPS")])
def test_a_misspelt_header_is_the_only_fault(tmp_path, right, wrong):
    [fault] = faults_of(tmp_path, SMALL.replace(right, wrong))
    assert fault.text == f"[{wrong}]"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (SMALL.replace("J1", "Old mill lane"), ["Old mill lane"]),
        (SMALL.replace("J1", "Node 1").replace("J2", "Node 2"), ["Node 1", "Node 2"]),
        (SMALL.replace("P1", "Pipe 1").replace("P2", "Pipe 2"), ["Pipe 1", "Pipe 2"]),
        (SMALL.replace("P2", "High street") + "[STATUS]\nHigh street OPEN", ["High street"]),
        (SMALL + "[TANKS]\nTop tank 5 1 0 2 9\n[PIPES]\nP3 J2 Top tank 9 90 99", ["Top tank"]),
        (SMALL + "[PUMPS]\nWell pump R J2 POWER 5", ["Well pump"]),
        (SMALL + "[VALVES]\nV 7 J1 J2 100 TCV 5", ["V 7"]),
        (SMALL + "[PATTERNS]\nWeek day 1 2\n[DEMANDS]\nJ1 2 Week day", ["Week day"]),
        (SMALL + "[CURVES]\nBig pump 1 9 30\n[PUMPS]\nU R J2 HEAD Big pump 1", ["Big pump 1"]),
    ],
)
def test_each_id_with_a_blank_is_one_fault(tmp_path, text, names):
    assert [fault.cause.split('"')[1] for fault in faults_of(tmp_path, text)] == names


def test_an_unrelated_fault_is_still_listed(tmp_path):
    text = SMALL.replace("J1", "Old mill").replace("J2 12", "J2 twelve")
    assert [fault.line for fault in faults_of(tmp_path, text)] == [2, 3]


@pytest.mark.parametrize("base", ["", "||||||| base\nJ2 12 1\n"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_conflict_is_one_fault(tmp_path, base, newline):
    both = f"<<<<<<< HEAD\nJ2 12 1.5\n{base}=======\nJ2 12 3\n>>>>>>> survey\n"
    [fault] = faults_of(tmp_path, SMALL.replace("J2 12 1.5\n", both).replace("\n", newline))
    assert (fault.line, fault.cause) == (3, "a merge left conflict markers here.")


def test_epanet_3_options_are_given_their_epanet_2_names(tmp_path):
    [fault] = faults_of(tmp_path, SMALL.replace("UNITS", "FLOW_UNITS") + "TIME_WEIGHT 0")
    assert fault.fix == "For EPANET 2, write UNITS for FLOW_UNITS, remove TIME_WEIGHT."


@pytest.mark.parametrize(
    "start", [b"\x06\x09<EPANET2>", b"\x12\x09\0\0\0" + "<EPANET2>".encode("utf-16-le")]
)
def test_a_binary_project_is_named(tmp_path, start):
    with pytest.raises(inpnet.InpnetError, match="an EPANET project"):
        inpnet.read(saved(tmp_path, start + b"\x03\x25\x4e"))


def test_a_cut_off_demand_is_shown_in_the_category_that_has_it(tmp_path):
    network = inpnet.read(saved(tmp_path, SMALL + "[JUNCTIONS]\nIsle 3\n[DEMANDS]\nIsle 0\nIsle 2"))
    with pytest.raises(inpnet.ModelError) as caught:
        inpnet.solve(network)
    assert [fault.text for fault in caught.value.faults] == ["Isle 2"]
