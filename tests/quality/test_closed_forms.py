"""Plug flow along one pipe."""

from math import exp, pi

import pytest

import inpnet
from inpnet.quality.segments import room
from tests.builders import MAIN, one_pipe

VOLUME = pi / 4 * MAIN["diameter"] ** 2 * MAIN["length"]


def plug_flow(quality, *, demand, hours=12, step=10):
    network = one_pipe(demand=demand, hours=hours)
    network.options.quality, network.options.quality_tolerance = quality, 0.0
    network.times.quality_step = step
    return network


@pytest.mark.parametrize("demand", [0.001, 0.004, 0.02])
def test_age_is_the_time_of_travel(demand):
    results, travel = inpnet.simulate(plug_flow("AGE", demand=demand)), VOLUME / demand / 3600
    expected = [min(hour, travel) for hour in range(13)]
    assert list(results.quality.Town) == pytest.approx(expected, abs=1e-3)
    assert results.link_quality.Main.iloc[-1] == pytest.approx(travel / 2, abs=10 / 3600)


@pytest.mark.parametrize("rate", [-1e-5, -1e-4, 2e-5])
def test_first_order_reaction_is_exponential(rate):
    network = plug_flow("CHEMICAL", demand=0.004)
    network.options.bulk_coefficient = rate
    network.reservoirs["initial_quality"] = 2.0
    results, exponent = inpnet.simulate(network), rate * VOLUME / 0.004
    assert results.quality.Town.iloc[-1] == pytest.approx(2 * exp(exponent), rel=1e-3)
    mean = 2 * (exp(exponent) - 1) / exponent
    assert results.link_quality.Main.iloc[-1] == pytest.approx(mean, rel=1e-3)
    assert results.mass_balance.inflow == pytest.approx(2 * 4 * 12 * 3600, rel=1e-5)


def test_a_nearly_still_pipe_holds_a_bounded_number_of_segments():
    simulation = inpnet.Simulation(plug_flow("AGE", demand=1e-6, hours=500, step=60))
    assert simulation.run().quality.Town.iloc[-1] == pytest.approx(500)
    segments = simulation._engine.quality._water.segments
    assert 2 < len(segments.volume) - room(segments) < 100  # of 30,000 steps, each a different age
