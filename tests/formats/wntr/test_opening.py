"""wntr opens what we write, by each route, for models that only EPANET would take as they are."""

import pytest
import wntr

import inpnet
from inpnet.model.differences import differences
from tests.formats.support import read_quietly, saved

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")

TOWN = """\
[JUNCTIONS]
A 10 20
if 10 0
[RESERVOIRS]
R 60
[TANKS]
T 40 5 0 9 20 0
[PIPES]
P R A 800 200 120
OR A if 800 200 120
Q if T 800 200 120
[OPTIONS]
UNITS LPS
"""


def rule(label="a", test="SYSTEM TIME >= 2", link="Q"):
    return f"[RULES]\nRULE {label}\nIF {test}\nTHEN LINK {link} STATUS IS CLOSED\n"


ODDITIES = {
    "averaged": "[TIMES]\nSTATISTIC AVERAGED",
    "undefined default": "PATTERN Daily",
    "undefined default beside pattern 1": "PATTERN Daily\n[PATTERNS]\n1 5 5",
    "one name twice": rule() + rule(),
    "keyword as label": rule("Priority"),
    "keyword as link": rule(link="OR"),
    "keyword as node": rule(test="NODE if PRESSURE < 5"),
    "obsolete options": "SEGMENTS 100\nVERIFY map.ver",
    "option with no value": "MAP",
    "pipe given a number": "[CONTROLS]\nLINK Q 0 AT TIME 1",
    "other units": "QUALITY Coliforms CFU/mL",
    "tank at a level": rule(test="TANK T LEVEL = 5\nOR TANK T HEAD <> 44"),
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_in_memory_and_as_json(oddity, tmp_path):
    network = read_quietly(saved(tmp_path, TOWN + ODDITIES[oddity]))
    assert differences(network, inpnet.from_wntr(inpnet.to_wntr(network))) == []
    inpnet.write(network, tmp_path / "town.json")
    assert wntr.network.read_json(str(tmp_path / "town.json")).num_controls == len(
        network.rules + network.controls
    )


@pytest.mark.parametrize("oddity", [name for name in ODDITIES if name != "tank at a level"])
def test_as_inp(oddity, tmp_path):
    path, new = saved(tmp_path, TOWN + ODDITIES[oddity] + "\n[END]\n"), tmp_path / "new.inp"
    network = read_quietly(path)
    inpnet.write(network, new)
    assert new.read_bytes() == path.read_bytes()
    inpnet.write(network, new, units="GPM")
    model = wntr.network.WaterNetworkModel(str(new))
    assert model.num_controls == len(network.rules + network.controls)
    assert wntr.metrics.expected_demand(model)["A"].iloc[0] == pytest.approx(0.02)
    assert read_quietly(new).options.chemical_units == network.options.chemical_units
