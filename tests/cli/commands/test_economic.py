from pathlib import Path

import pytest

from inpnet import read, solve

FIXTURES = Path(__file__).parents[3] / "fixtures/economic"
SIZES, FORK = FIXTURES / "sizes.csv", FIXTURES / "fork.inp"


def test_main_in_us_units_is_saved_in_them(inpnet, tmp_path):
    duty = "--units gpm --flow 634.013 --length 6561.68 --head 65.6168 --formula beta"
    options = f"{duty} --roughness 0.0021 --new-roughness 0.0014 --json".split()
    saved = tmp_path / "main.inp"
    answer = inpnet("design", "main", "--catalogue", SIZES, *options, "-o", saved).json
    assert answer["theoretical_diameter"] * 25.4 == pytest.approx(223.0, abs=0.05)
    assert answer["surplus_head"] * 0.3048 == pytest.approx(6.667, abs=1e-3)
    network = read(saved)
    assert network.units.flow == "GPM"
    assert solve(network).nodes.loc["Change", "head"] == pytest.approx(13.12, abs=0.01)


def test_tree(inpnet):
    options = ["--deliver=East=16", "--deliver=West=24", "--beta=0.0021", "--cost-exponent=1.09"]
    out = inpnet("design", "tree", FORK, *options).out
    assert "diameter [mm]" in out
    assert "13.14" in out


def test_pumping(inpnet):
    duty = "--flow 50 --length 2000 --lift 30 --roughness 0.1 --formula D-W --pump-efficiency 0.7"
    options = f"{duty} --price 0.15 --years 30 --discount-rate 0 --unit-cost 400 --json".split()
    answer = inpnet("design", "pumping", *options).json
    assert answer["electrical_power"] == pytest.approx(20.979 * answer["head"] / 30, rel=1e-4)


@pytest.mark.parametrize("option", ["--deliver=16", "--beta=-1", "--beta=x", f"--output={FORK}"])
def test_bad_usage(inpnet, option):
    assert inpnet("design", "tree", FORK, option).status == 2


def test_deliveries_may_share_an_option_but_not_an_id(inpnet):
    pipes = inpnet("design", "tree", FORK, "--deliver=East=16,West=24", "--json").json["pipes"]
    assert [pipe["flow"] for pipe in pipes] == pytest.approx([40, 16, 24])
    twice = inpnet("design", "tree", FORK, "--deliver=East=16,West=24", "--deliver=East=1")
    assert twice.status == 2
    assert "twice" in twice.err
