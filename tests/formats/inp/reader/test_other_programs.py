import pytest

import inpnet
from tests.formats.support import SMALL, epanet_refusal, saved


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("无", "gbk"), ("無", "big5"), ("なし", "cp932"), ("Нет", "cp1251"), ("Ninguno", "ascii")],
)
def test_none_in_another_language_leaves_a_valve_regulating(tmp_path, word, encoding):
    text = f"{SMALL}[VALVES]\nV J1 J2 100 TCV 25\n[STATUS]\nV {word}\n"
    with pytest.warns(inpnet.InpnetWarning) as said:
        valve = inpnet.read(saved(tmp_path, text.encode(encoding))).valves.loc["V"]
    assert (valve["status"], valve["setting"]) == ("ACTIVE", 25)
    assert "no fixed status" in str(said[0].message)


def test_emitter_backflow_is_written_as_epanet_takes_it(tmp_path):
    network = inpnet.read(path := saved(tmp_path, SMALL + "Emitter Backflow NO"))
    assert (network.options.emitter_backflow, network.options.emitter_exponent) == (False, 0.5)
    inpnet.write(network, path)
    assert not epanet_refusal(path)


@pytest.mark.parametrize(
    ("section", "line"),
    [
        ("REACTIONS", "GLOBAL NewBulk 0 0"),
        ("TIMES", "Start Date 2021:3:9"),
        ("RULES", "RULE Spare"),
    ],
)
def test_an_idle_line_is_announced_and_kept_as_a_comment(tmp_path, section, line):
    with pytest.warns(inpnet.InpnetWarning, match="ignored"):
        network = inpnet.read(path := saved(tmp_path, f"{SMALL}[{section}]\n{line}\n"))
    assert network.times.start_clocktime == 0
    inpnet.write(network, path, units="GPM")
    assert f";{line}\n" in path.read_text()
    assert not epanet_refusal(path)


def test_a_lone_return_does_not_revive_a_row(tmp_path):
    text = SMALL.replace("[RES", ";removed\rJ9 5 5\n[RES")
    assert inpnet.read(saved(tmp_path, text)).junctions.index.tolist() == ["J1", "J2"]


def test_a_row_that_a_lone_return_hides_is_announced(tmp_path):
    with pytest.warns(inpnet.InpnetWarning, match="line 10: a carriage return"):
        network = inpnet.read(saved(tmp_path, SMALL.replace("LPS", "LPS\rTRIALS 7")))
    assert network.options.trials == 200
