"""Random extended periods, with tanks, reversing flows and loops round a pump."""

from math import pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from tests.builders import quietly
from tests.quality.models import assert_conserved

STEP = 600


@st.composite
def rings(draw, mixing=("MIXED", "2COMP", "FIFO", "LIFO")):
    """A ring between "Lake" and "Tower", which neither fills nor empties, reported every step."""
    network = inpnet.Network()
    times = network.times
    times.duration, times.pattern_step = 8 * 3600, 3600
    times.hydraulic_step = times.report_step = times.quality_step = STEP
    network.options.quality_tolerance = draw(st.sampled_from([0.0, 0.01, 0.5]))
    network.add_pattern("Tide", draw(st.permutations([0.9, 0.95, 1.05, 1.1])))
    network.add_reservoir("Lake", head=50, pattern="Tide")
    network.add_tank("Tower", elevation=40, initial_level=10, max_level=20, diameter=12)
    network.tanks["mixing"] = draw(st.sampled_from(mixing))
    network.tanks["mixing_fraction"] = draw(st.floats(0.1, 1))
    ring = [f"J{number}" for number in range(draw(st.integers(3, 6)))]
    for junction in ring:
        network.add_junction(junction, demand=draw(st.just(0.0) | st.floats(1e-4, 2e-3)))
    pairs = [("Lake", ring[0]), (ring[1], "Tower"), *zip(ring, ring[1:] + ring[:1], strict=True)]
    if draw(st.booleans()):
        network.add_curve("Duty", [(0.03, 15)], kind="PUMP")
        network.add_pump("Round", *pairs.pop(), curve="Duty")
    for number, pair in enumerate(pairs):
        sizes = {"length": draw(st.floats(5, 1500)), "diameter": draw(st.floats(0.1, 0.25))}
        network.add_pipe(f"P{number}", *draw(st.permutations(pair)), **sizes, roughness=120)
    return network


def with_chemical(network):
    network.options.quality = "CHEMICAL"
    network.reservoirs["initial_quality"] = 2.0
    network.junctions["initial_quality"] = np.linspace(0, 1, len(network.junctions))
    network.tanks["initial_quality"] = 0.5
    return network


@settings(max_examples=30)
@given(rings(mixing=["MIXED"]))
def test_the_reported_values_account_for_all_mass(network):
    # A pipe's own volume is what it holds only if water takes a step or more to go round the ring.
    network.pipes.loc["P2", ["length", "diameter"]] = 1500.0, 0.25
    results = quietly(inpnet.simulate, with_chemical(network))
    pipes, junctions = network.pipes, network.junctions.index
    in_pipes = results.link_quality[pipes.index] @ (pi / 4 * pipes.diameter**2 * pipes.length)
    stored = in_pipes + results.quality.Tower * (results.head.Tower - 40) * pi / 4 * 12**2
    volume, value = results.demand.iloc[:-1] * STEP, results.quality.iloc[1:]
    used = (volume[junctions].to_numpy() * value[junctions].to_numpy()).sum()
    supplied = -2.0 * volume.Lake.clip(upper=0).sum()
    # What returns to the lake is not reported, so take it from the balance.
    returned = results.mass_balance.outflow / 1000 - used
    scale = 1e-6 * (stored.iloc[0] + supplied)
    assert -scale <= returned <= 2.0 * volume.Lake.clip(lower=0).sum() + scale
    assert stored.iloc[-1] == pytest.approx(stored.iloc[0] + supplied - used - returned, abs=scale)


@settings(max_examples=30)
@given(rings(), st.sampled_from([0, 1, 2]), st.floats(-1e-4, 0), st.floats(-1e-5, 0))
def test_mass_balances_under_decay(network, order, bulk, wall):
    options = with_chemical(network).options
    options.bulk_order, options.bulk_coefficient, options.wall_coefficient = order, bulk, wall
    results = quietly(inpnet.simulate, network)
    assert_conserved(results)
    assert -1e-9 <= results.quality.to_numpy().min() <= results.quality.to_numpy().max() <= 2 + 1e-9


@settings(max_examples=30)
@given(rings(), st.sampled_from(["Lake", "Tower", "J0", "J2"]))
def test_a_trace_stays_a_percentage(network, node):
    results = quietly(inpnet.simulate, network, quality=f"trace:{node}")
    assert_conserved(results)
    for table in results.quality, results.link_quality:
        assert -1e-9 <= table.to_numpy().min() <= table.to_numpy().max() <= 100 + 1e-9
