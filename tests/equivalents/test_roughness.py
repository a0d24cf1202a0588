import pytest

import inpnet
from inpnet.equivalents import convert_headloss
from tests.formats.support import SMALL, epanet_heads, saved
from tests.references import FIXTURES


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
@pytest.mark.parametrize("name", ["hazen-williams", "darcy-weisbach", "chezy-manning"])
def test_the_reported_error_is_the_one_that_epanet_finds(tmp_path, name, formula):
    original = FIXTURES / f"{name}.inp"
    conversion = convert_headloss(inpnet.read(original), formula)
    inpnet.write(conversion.network, tmp_path / "out.inp")
    error = abs(epanet_heads(tmp_path / "out.inp", tmp_path) - epanet_heads(original, tmp_path))
    assert conversion.network.options.headloss == formula
    assert conversion.head_error().abs().max().max() == pytest.approx(error.max(), abs=0.002)
    assert conversion.unmatched or error[0].max() < 0.01


def test_a_pipe_smoother_than_smooth_is_named(tmp_path):
    network = inpnet.read(saved(tmp_path, SMALL.replace("200 120", "200 190")))
    assert convert_headloss(network, "D-W").unmatched == ["P1"]


def test_correlated_wall_coefficients_stay(tmp_path):
    network = inpnet.read(saved(tmp_path, f"{SMALL}[REACTIONS]\nRoughness Correlation -120"))
    pipes = convert_headloss(network, "C-M").network.pipes
    assert pipes.loc["P1", "wall_coefficient"] * 86400 == pytest.approx(-1)
