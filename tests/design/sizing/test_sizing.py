"""The search against trying every design, on networks small enough for that."""

import signal
from itertools import product

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet.design import size_pipes

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
CATALOGUE = pd.DataFrame({"diameter": [0.1, 0.15, 0.2, 0.3], "cost": [20.0, 35, 55, 100]})


def ring():
    network = inpnet.Network()
    network.add_reservoir("Lake", head=60)
    for name, elevation, demand in ("A", 10, 0.01), ("B", 22, 0.02), ("C", 15, 0.015):
        network.add_junction(name, elevation=elevation, demand=demand)
    for start, end, length in ("Lake", "A", 900), ("A", "B", 700), ("B", "C", 400), ("C", "A", 500):
        network.add_pipe(start + end, start, end, length=length, diameter=1e-4, roughness=120)
    return network


def with_peak():
    network = ring()
    network.add_pattern("1", [0.5, 1.6, 0.5])
    network.times.duration = 5 * 3600
    return network


def with_tank():
    network = with_peak()
    network.add_tank("Tower", elevation=49, initial_level=1, max_level=4, diameter=6)
    network.add_pipe("Riser", "Tower", "B", length=100, diameter=0.15, roughness=120)
    return network


def cheapest_of_all(network, pipes, min_pressure, max_pressure=np.inf, max_velocity=np.inf):
    simulation, lengths = inpnet.Simulation(network), network.pipes.loc[pipes, "length"].to_numpy()
    costs = []
    for rows in map(list, product(range(len(CATALOGUE)), repeat=len(pipes))):
        simulation.reset()
        simulation.set_diameters(dict(zip(pipes, CATALOGUE["diameter"][rows], strict=True)))
        results = simulation.run()
        pressure = results.pressure.to_numpy()[:, :3]
        is_slow = results.velocity.to_numpy().max() <= max_velocity
        if min_pressure <= pressure.min() and pressure.max() <= max_pressure and is_slow:
            costs.append(lengths @ CATALOGUE["cost"].to_numpy()[rows])
    return min(costs)


@pytest.mark.parametrize(
    ("build", "limits"),
    [
        (ring, {"min_pressure": 25}),
        (ring, {"min_pressure": 10, "max_velocity": 1.0}),
        (ring, {"min_pressure": 20, "max_pressure": 45}),
        (with_peak, {"min_pressure": 25}),
        (with_tank, {"min_pressure": 25}),
    ],
)
def test_it_finds_the_cheapest_design(build, limits):
    network, pipes = build(), list(ring().pipes.index)
    design = size_pipes(network, CATALOGUE, pipes=pipes, evaluations=2000, **limits)
    assert design.cost == pytest.approx(cheapest_of_all(network, pipes, **limits))
    assert design.evaluations <= 2002
    assert (network.pipes.loc[pipes, "diameter"] == 1e-4).all()


def test_a_loop_that_is_not_needed_is_not_built():
    catalogue = pd.concat([pd.DataFrame({"diameter": [0.0], "cost": [0.0]}), CATALOGUE])
    design = size_pipes(ring(), catalogue, min_pressure=5, evaluations=3000)
    assert (design.pipes["diameter"] == 0).sum() == 1
    assert inpnet.solve(design.network).nodes["pressure"].iloc[:3].min() >= 5


def test_a_seed_and_a_count_repeat_whatever_the_files_diameters():
    other = ring()
    other.pipes["diameter"] = 0.2
    first, second = (
        size_pipes(network, CATALOGUE, min_pressure=25, evaluations=12, seed=3)
        for network in (ring(), other)
    )
    pd.testing.assert_frame_equal(first.pipes, second.pipes)


def test_an_impossible_problem_names_the_junction_and_its_shortfall():
    with pytest.raises(inpnet.InpnetError, match=r'"B" is 3\.\d+ m below'):
        size_pipes(ring(), CATALOGUE, min_pressure=40, evaluations=300)


def test_ctrl_c_returns_the_best_so_far():
    def press_ctrl_c(share, cost):
        if not pressed:
            pressed.append(cost)
            signal.raise_signal(signal.SIGINT)

    pressed, handler = [], signal.getsignal(signal.SIGINT)
    design = size_pipes(ring(), CATALOGUE, min_pressure=25, time_limit=600, progress=press_ctrl_c)
    assert design.interrupted
    assert design.cost <= pressed[0]
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("bad", [{"time_limit": 0}, {"seed": -1}, {"method": "ants"}])
def test_bad_options_are_refused(bad):
    with pytest.raises(inpnet.InpnetError):
        size_pipes(ring(), CATALOGUE, min_pressure=25, **bad)


def test_a_design_that_lives_off_a_tank_is_warned_of():
    with pytest.warns(inpnet.InpnetWarning, match='tank "Tower" ends well below'):
        size_pipes(with_tank(), CATALOGUE, min_pressure=5, evaluations=500)
