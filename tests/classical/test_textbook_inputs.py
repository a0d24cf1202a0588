"""Colebrook-White friction, pipes given by K and n, and fitting one to the other."""

from math import log10, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

import inpnet
from inpnet.hydraulics import laws
from inpnet.model.validation.suspicions import find_suspicions, misspelt_columns
from inpnet.units import CUBIC_FOOT, FOOT, INCH
from tests.builders import fixture, one_pipe, quietly
from tests.physics import pipe_loss
from tests.references import FIXTURES, assert_agree, run_epanet
from tests.strategies import ROUGHNESS

EXAMPLES = sorted(f"textbook/{path.stem}" for path in (FIXTURES / "textbook").glob("*.inp"))


def mixed(formula="H-W", exponent=1.9, **more):
    network = one_pipe()
    network.options.headloss = formula
    network.pipes["roughness"] = sum(ROUGHNESS[formula]) / 2
    network.add_pipe("Twin", "Lake", "Town", resistance=5000, exponent=exponent, **more)
    return network


def written(network, path, **options):
    with pytest.warns(inpnet.InpnetWarning, match="EPANET does not read"):
        inpnet.write(network, path, **options)
    return inpnet.read(path)


@pytest.mark.parametrize("reynolds", [4e3, 1e5, 1e8])
@pytest.mark.parametrize("roughness", [0.0, 1e-4, 0.05])
def test_colebrook_solves_its_equation(reynolds, roughness):
    def residual(f):
        return 1 / sqrt(f) + 2 * log10(roughness / 3.7 + 2.51 / (reynolds * sqrt(f)))

    exact = brentq(residual, 1e-3, 1, xtol=1e-16)
    assert laws.colebrook_white(reynolds, roughness)[0] == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("reynolds", [500, 2000, 3000, 4000, 5000, -1e6])
def test_colebrook_slope_is_the_derivative(reynolds):
    def law(flow):
        return laws.darcy_weisbach(flow, 100.0, 1e-3, 1e6, 2.0, True)

    flow = reynolds / 1e6
    difference = (law(flow + 1e-9)[0] - law(flow - 1e-9)[0]) / 2e-9
    assert law(flow)[1] == pytest.approx(difference, rel=1e-5)


@pytest.mark.parametrize(
    ("cfs", "inches", "feet", "printed_k", "printed_n"),
    [
        (0.12, 4, 150, 21.0, 1.90),
        (0.10, 3, 100, 63.9, 1.92),
        (0.05, 3, 150, 85.2, 1.88),
        (0.05, 3, 100, 56.8, 1.88),
        (0.10, 4, 100, 13.6, 1.89),
        (0.05, 3, 141, 80.1, 1.88),
    ],
)
def test_fit_matches_jeppson(cfs, inches, feet, printed_k, printed_n):
    k, n = inpnet.fit_exponential(
        cfs * CUBIC_FOOT,
        length=feet * FOOT,
        diameter=inches * INCH,
        roughness=0.0102 * INCH,
        viscosity=1.217e-5 * FOOT**2,
    )
    assert k * CUBIC_FOOT**n / FOOT == pytest.approx(printed_k, rel=5e-3)
    assert n == pytest.approx(printed_n, abs=0.005)


@pytest.mark.parametrize("bad", [{"length": 0}, {"diameter": "8"}, {"roughness": 120}])
def test_fit_refuses_bad_sizes(bad):
    with pytest.raises(inpnet.InpnetError, match=next(iter(bad))):
        inpnet.fit_exponential(0.1, **{"length": 10, "diameter": 0.2, "roughness": 1e-4} | bad)


@pytest.mark.parametrize("formula", ROUGHNESS)
def test_given_and_ordinary_pipes_each_obey_their_own_law(formula):
    network = mixed(formula)
    links = inpnet.solve(network).links
    ordinary = pipe_loss(formula, links.flow["Main"], 1000, 0.2, network.pipes.roughness["Main"])
    assert links.flow.sum() == pytest.approx(0.02)
    assert 5000 * links.flow["Twin"] ** 1.9 == pytest.approx(ordinary, abs=1e-4)
    assert np.isnan(links.velocity["Twin"])
    assert not find_suspicions(network)


def test_a_diameter_gives_velocity_and_minor_loss():
    twin = inpnet.solve(mixed(diameter=0.1, minor_loss=10)).links.loc["Twin"]
    assert twin.velocity == pytest.approx(twin.flow / (np.pi * 0.05**2))
    minor = 10 * twin.velocity**2 / (2 * 9.81)
    assert twin.headloss == pytest.approx(5000 * twin.flow**1.9 + minor, rel=1e-3)


def test_setters_leave_k_alone():
    simulation = inpnet.Simulation(mixed())
    simulation.set_diameters({"Main": 0.1, "Twin": 0.3})
    twin = simulation.solve().links.loc["Twin"]
    assert twin.headloss == pytest.approx(5000 * twin.flow**1.9, abs=1e-4)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"exponent": None}, "has no exponent"),
        ({"exponent": 0.5}, "has exponent 0.5"),
        ({"minor_loss": 1}, "needs a diameter"),
        ({"leak_area": 1e-8}, "needs a length"),
    ],
)
def test_incomplete_pipes_are_refused(more, message):
    with pytest.raises(inpnet.ModelError, match=message):
        inpnet.solve(mixed(**more))


def test_an_ordinary_pipe_still_needs_its_sizes():
    with pytest.raises(inpnet.InpnetError, match="no diameter or roughness"):
        one_pipe().add_pipe("Twin", "Lake", "Town", length=5)


@pytest.mark.parametrize("units", ["LPS", "CFS", "GPM"])
@pytest.mark.parametrize("sizes", [{}, {"diameter": 0.1}, {"length": 30, "roughness": 1e-4}])
def test_survives_write_then_read(tmp_path, units, sizes):
    network = mixed("D-W", **sizes)
    network.options.friction = "COLEBROOK"
    again = written(network, tmp_path / "a.inp", units=units)
    assert again.options.friction == "COLEBROOK"
    assert not again.unknown_sections
    numbers = ["length", "diameter", "roughness", "resistance", "exponent"]
    np.testing.assert_allclose(again.pipes[numbers], network.pipes[numbers], rtol=1e-12)


@pytest.mark.parametrize(("formula", "exponent"), [("H-W", 1.852), ("C-M", 2)])
def test_epanet_agrees_where_the_stand_in_is_exact(tmp_path, formula, exponent):
    network = mixed(formula, exponent)
    written(network, tmp_path / "a.inp")
    assert_agree(inpnet.simulate(network), run_epanet(tmp_path / "a.inp"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_unedited_examples_come_back_byte_for_byte_and_open_in_epanet(tmp_path, name):
    network = fixture(name)
    quietly(inpnet.write, network, tmp_path / "a.inp")
    assert (tmp_path / "a.inp").read_bytes() == (FIXTURES / f"{name}.inp").read_bytes()
    theirs = run_epanet(tmp_path / "a.inp").flow.iloc[0]
    assert dict(theirs) == pytest.approx(dict(inpnet.solve(network).links.flow), rel=0.05)


def test_an_edit_outside_the_section_changes_one_line(tmp_path):
    network = fixture("textbook/five-pipes")
    network.reservoirs["head"] *= 2
    written(network, tmp_path / "a.inp")
    original = (FIXTURES / "textbook/five-pipes.inp").read_text()
    assert (tmp_path / "a.inp").read_text() == original.replace(" 100\n", " 200\n")


@pytest.mark.filterwarnings("ignore:.*two_four")
def test_edits_to_the_section_are_written(tmp_path):
    network = fixture("textbook/five-pipes")
    network.pipes = network.pipes.rename(index={"24": "two four"})
    network.pipes["resistance"] *= 2
    again = written(network, tmp_path / "a.inp")
    assert again.pipes.resistance["two_four"] == pytest.approx(network.pipes.resistance["two four"])

    network = fixture("textbook/one-loop")
    network.options.friction = "SWAMEE-JAIN"
    inpnet.write(network, tmp_path / "a.inp")
    assert "INPNET" not in (tmp_path / "a.inp").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("VERSION 3", "Upgrade inpnet"),
        ("FRICTION MOODY", "not understood"),
        ("PIPE AJ 5", "not understood"),
        ("PIPE AJJ 5 2", '"AJJ" is not a pipe'),
        ("PIPE AJ five 2", "not a number"),
        ("PIPE AJ -5 2", "above 0"),
        ("PIPE AJ 2 500", "K comes first"),
    ],
)
def test_bad_lines_are_reported_with_their_place(tmp_path, line, message):
    text = (FIXTURES / "textbook/three-reservoirs.inp").read_text() + f"[INPNET]\n{line}\n"
    (tmp_path / "a.inp").write_text(text)
    with pytest.raises(inpnet.ModelError, match=message) as caught:
        inpnet.read(tmp_path / "a.inp")
    assert caught.value.faults[0].line == text.count("\n")


def test_only_added_columns_like_real_ones_are_called_misspelt():
    network = one_pipe()
    network.pipes["Diameter"], network.pipes["installed"] = 0.3, 1962
    (warning,) = misspelt_columns(network)
    assert 'Did you mean "diameter"?' in warning
