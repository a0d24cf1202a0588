import random

import pytest
from epanet import toolkit

import inpnet
from tests.formats.support import SMALL, epanet_refusal, saved
from tests.references import epanet_project

MORE = "[JUNCTIONS]\nJ3 0\nJ4 0\n[VALVES]\n"


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ("[JUNCTIONS]\nLone 3", 'no link to junction "Lone"'),
        ("[CURVES]\nSpare 2 1\nSpare 1 1", 'curve "Spare"'),
        (MORE + "V J2 J3 99 PRV 9\nT J1 J2 99 TCV 1\nW J3 J4 99 FCV 1", 'FCV at "J3"'),
        ("RQTOL 2", "RQTOL"),
        (
            "[VALVES]\nV J1 J2 99 PBV 1\n[RULES]\nRULE a\nIF SYSTEM TIME > 1\n"
            "THEN VALVE V SETTING IS -1",
            "negative setting",
        ),
    ],
)
@pytest.mark.parametrize("units", [None, "GPM"])
def test_a_file_that_epanet_refuses_is_announced(tmp_path, lines, reason, units):
    network = inpnet.read(path := saved(tmp_path, SMALL + lines))
    with pytest.warns(inpnet.InpnetWarning, match=f"EPANET will refuse.*{reason}"):
        inpnet.write(network, path, units=units)
    assert epanet_refusal(path)


def test_stale_hydraulics_are_announced(tmp_path):
    network = inpnet.read(path := saved(tmp_path, SMALL + "HYDRAULICS USE old.hyd"))
    with pytest.warns(inpnet.InpnetWarning, match="HYDRAULICS USE old.hyd"):
        inpnet.write(network, path)


@pytest.mark.parametrize("word", ["ELEV", "Qual", "DIAM", "VELO", "REACT", "PRES"])
def test_a_short_report_field_is_spelt_out(tmp_path, word):
    network = inpnet.read(path := saved(tmp_path, f"{SMALL}[REPORT]\n{word} YES"))
    with pytest.warns(inpnet.InpnetWarning, match=f'written as "{word.upper()}'):
        inpnet.write(network, path)
    assert not epanet_refusal(path)


def test_converted_numbers_are_short(tmp_path):
    path = saved(tmp_path, SMALL.replace("LPS", "GPM").replace("J1 10 2", "J1 152.08 2"))
    inpnet.write(inpnet.read(path), path, units="LPS")
    assert "46.353984" in path.read_text().split()
    inpnet.write(inpnet.read(path), path, units="GPM")
    assert "152.08" in path.read_text().split()


def test_a_number_that_would_overflow_is_refused(tmp_path):
    network = inpnet.read(saved(tmp_path, SMALL))
    network.pipes["length"] = 1e308
    with pytest.raises(inpnet.InpnetError, match="too large"):
        inpnet.write(network, tmp_path / "out.inp", units="GPM")


@pytest.mark.filterwarnings("ignore:WARNING")
@pytest.mark.parametrize("head", [500, -100], ids=["filling", "draining"])
@pytest.mark.parametrize(("old", "new"), [("GPM", "CMH"), ("LPS", "GPM")])
def test_epanet_shuts_every_tank_at_its_limit(tmp_path, head, old, new):
    chance, count = random.Random(1), 150
    text = f"[OPTIONS]\nUNITS {old}\n[TIMES]\nDURATION 100\n[RESERVOIRS]\nR {head}\n"
    for n in range(count):
        elevation, top = (
            chance.choice([0, chance.randint(1, 3000) / 10]),
            chance.randint(50, 250) / 10,
        )
        shape = chance.choice(["0", str(chance.randint(1, 90)), f"0 C{n}"])
        text += (
            f"[TANKS]\nT{n} {elevation} 4 {chance.randint(0, 30) / 10} {top} {5 + n / 10} {shape}\n"
        )
        text += f"[CURVES]\nC{n} 0 0\nC{n} 4.5 {50 + n}\nC{n} {chance.choice([top, 30])} 700\n"
        text += f"[PIPES]\nP{n} R T{n} 1000 {6 if old == 'GPM' else 150} 100\n"
    inpnet.write(
        inpnet.read(path := saved(tmp_path, text + "[JUNCTIONS]\nJ -200\n[PIPES]\nP R J 9 9 99")),
        path,
        units=new,
    )
    with epanet_project(path) as project:
        toolkit.solveH(project)
        flows = [toolkit.getlinkvalue(project, n + 1, toolkit.FLOW) for n in range(count)]
    assert flows == pytest.approx([0] * count, abs=0.01)
