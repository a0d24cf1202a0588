"""Options and times that no 64-bit integer holds."""

from dataclasses import fields, replace

import pytest

import inpnet
from inpnet.limits import MAX_COUNT, MAX_SECONDS
from inpnet.model.options import Options, Times
from tests.builders import one_pipe

COUNTS = [field.name for field in fields(Options) if field.type is int]
TIMES = [field.name for field in fields(Times) if field.type is int]
MODEL = "[JUNCTIONS]\nA 10 1\n[RESERVOIRS]\nLake 60\n[PIPES]\nP Lake A 100 200 120\n"


@pytest.mark.parametrize("value", [2**63, 1e300, 10**400], ids=["2**63", "1e300", "10**400"])
@pytest.mark.parametrize("name", COUNTS + TIMES)
def test_set_in_python(name, value):
    network = one_pipe(hours=2)
    setattr(network.times if name in TIMES else network.options, name, value)
    with pytest.raises(inpnet.ModelError, match=f"{name} is .*, but it must be"):
        inpnet.simulate(network)


@pytest.mark.parametrize(
    "line",
    [
        f"[OPTIONS]\nCHECKFREQ {2**63}",
        "[OPTIONS]\nTRIALS 1e300",
        "[OPTIONS]\nMAXCHECK 1e19",
        "[OPTIONS]\nUNBALANCED CONTINUE 1e300",
        "[TIMES]\nDURATION 1e300",
        "[TIMES]\nPATTERN START 9e8 DAYS",
        "[CONTROLS]\nLINK P CLOSED AT TIME 1e300",
    ],
)
def test_in_a_file(tmp_path, line):
    (tmp_path / "m.inp").write_text(f"{MODEL}{line}\n")
    with pytest.raises(inpnet.ModelError, match="line 8"):
        inpnet.solve(inpnet.read(tmp_path / "m.inp"))


@pytest.mark.parametrize("trigger", ["TIME", "CLOCKTIME"])
def test_the_time_of_a_control(trigger):
    network = one_pipe(hours=2)
    network.add_control("LINK Main CLOSED AT TIME 1")
    network.controls[0] = replace(network.controls[0], trigger=trigger, value=1e300)
    with pytest.raises(inpnet.ModelError, match=rf"{trigger} of 1e\+300 s"):
        inpnet.simulate(network)


def test_the_largest_values_allowed_are_written_read_and_run(tmp_path):
    network = one_pipe()
    for name in COUNTS:
        setattr(network.options, name, MAX_COUNT)
    for name in set(TIMES) - {"report_start"}:
        setattr(network.times, name, MAX_SECONDS)
    inpnet.write(network, tmp_path / "m.inp")
    results = inpnet.simulate(inpnet.read(tmp_path / "m.inp"))
    assert results.flow.index.tolist() == [0, MAX_SECONDS]


def test_an_emitter_exponent_that_no_unit_can_be_raised_to():
    network = one_pipe()
    network.options.flow_units, network.options.emitter_exponent = "GPM", 1e6
    with pytest.raises(inpnet.ModelError, match=r"emitter_exponent is 1e\+06"):
        inpnet.solve(network)
