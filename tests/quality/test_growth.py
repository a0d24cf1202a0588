"""Reactions that make a chemical: from nothing, up to a limit, and without bound."""

import pytest
from scipy.integrate import solve_ivp

import inpnet
from tests.builders import one_pipe, quietly
from tests.quality.models import assert_conserved, town

NO_CHEMICAL = "[QUALITY]\nLake 0\nTower 0\nCross 0\nHomes 0\nFarm 0\n"


def run(folder, reactions, extra=""):
    network = inpnet.read(town(folder, f"{extra}[REACTIONS]\n{reactions}"))
    return quietly(inpnet.simulate, network)


@pytest.mark.parametrize("limit", [0, 3])
@pytest.mark.parametrize("order", [-1, 0.1, 0.5, 1.01, 1.5, 2])
def test_nothing_grows_from_nothing(tmp_path, order, limit):
    reactions = f"Order Bulk {order}\nOrder Tank {order}\nGlobal Bulk 2\nLimiting Potential {limit}"
    results = run(tmp_path, f"{reactions}\nGlobal Wall 1\nOrder Wall {int(limit > 0)}", NO_CHEMICAL)
    assert not results.quality.to_numpy().any()
    assert not results.link_quality.to_numpy().any()


@pytest.mark.parametrize("rate", [2, 5000])
@pytest.mark.parametrize("order", [0.2, 0.5, 1, 2.5])
def test_growth_stops_at_the_limit(tmp_path, order, rate):
    orders = f"Order Bulk {order}\nOrder Tank {order}"
    results = run(tmp_path, f"{orders}\nGlobal Bulk {rate}\nLimiting Potential 3")
    assert 1 < results.quality.to_numpy().max() <= 3 + 1e-9
    assert_conserved(results)


@pytest.mark.parametrize("start", [1e-40, 1e-12, 1e-3])
def test_a_trace_grows_as_the_differential_equation_says(start):
    network = one_pipe(demand=0, hours=12)
    options, network.times.quality_step = network.options, 60
    options.quality, options.bulk_order, options.bulk_coefficient = "CHEMICAL", 0.5, 1e-5
    options.limiting_concentration = 3
    network.junctions["initial_quality"] = start
    exact = solve_ivp(lambda _, c: 1e-5 * (3 - c) / c**0.5, (0, 43200), [1e-3], rtol=1e-8).y[0, -1]
    assert inpnet.simulate(network).link_quality.Main.iloc[-1] == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize(
    ("reactions", "message"),
    [
        ("Order Bulk 2\nGlobal Bulk 50", "the GLOBAL BULK coefficient of 50 .* at order 2"),
        ("Global Bulk -1\nBulk Trickle 9000", 'pipe "Trickle" .* its own bulk coefficient of 9000'),
        ("Order Tank 2\nTank Tower 70", 'tank "Tower" .* its own bulk coefficient of 70'),
        ("Global Wall 900\n[OPTIONS]\nDiffusivity 0", "the GLOBAL WALL coefficient of 900"),
        ("Wall Trickle 900\n[OPTIONS]\nDiffusivity 0", "its own wall coefficient of 900"),
        ("Roughness Correlation 1e5\n[OPTIONS]\nDiffusivity 0", "ROUGHNESS CORRELATION"),
        ("[SOURCES]\nLake CONCEN 1e308", "a source's strength is too large"),
        ("[QUALITY]\nTower 1e308", "an initial quality"),
    ],
)
def test_an_overflow_names_its_cause(tmp_path, reactions, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        run(tmp_path, reactions)
