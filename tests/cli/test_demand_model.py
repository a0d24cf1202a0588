"""`inpnet run --demand-model`."""

import pytest

from inpnet import write
from tests.hydraulics.test_leaks import town


@pytest.fixture
def path(tmp_path):
    write(town(), tmp_path / "town.inp", units="GPM")
    return tmp_path / "town.inp"


def test_demands_follow_the_pressures_given_in_the_files_unit(inpnet, path):
    flags = "--demand-model", "pda", "--required-pressure", "90", "--minimum-pressure", "10"
    before, after = (
        inpnet("run", path, "--time", "0", "--node", "C", "--json", *more).json["nodes"][0]
        for more in ((), flags)
    )
    share = ((after["pressure"] - 10) / 80) ** 0.5
    assert after["demand"] == pytest.approx(share * before["demand"], rel=1e-4)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--demand-model pdd", "Choose dda or pda"),
        ("--demand-model pda", "Add --required-pressure"),
        ("--required-pressure 20", "Use --demand-model pda"),
        ("--demand-model pda --required-pressure nan", "not a pressure"),
        ("--demand-model pda --required-pressure 5 --minimum-pressure 9", "not above the minimum"),
    ],
)
def test_flags_that_cannot_apply_are_refused(inpnet, path, flags, message):
    assert message in " ".join(inpnet("run", path, *flags.split()).err.split())
