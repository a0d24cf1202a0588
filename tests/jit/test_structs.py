import copy
import pickle

import numba
import numpy as np
import pytest

from inpnet.jit.interpreter import interpreted
from inpnet.jit.structs import Floats, Indices, Struct, later


class Gauge(Struct):
    readings: Floats
    total: float = later()


class Station(Struct):
    gauge: Gauge
    chosen: Indices = later()
    visits: int = later()
    seen: bool = later()


@numba.njit
def visit(station):
    for i in station.chosen:
        station.gauge.total += station.gauge.readings[i]
        station.gauge.readings[i] = 0
    station.visits += 1
    station.seen = True


@pytest.fixture
def station():
    return Station(gauge=Gauge(readings=[1, 2, 4.5]), chosen=[0, 2])


def state(station):
    return list(station.gauge.readings), station.gauge.total, station.visits, station.seen


def test_python_sees_what_a_kernel_writes(station):
    visit(station)
    assert state(station) == ([0, 2, 0], 5.5, 1, True)


def test_a_kernel_sees_a_replaced_array_even_if_strided(station):
    visit(station)
    station.gauge.readings = np.arange(10.0)[::2]
    station.chosen = [4]
    visit(station)
    assert state(station) == ([0, 2, 4, 6, 0], 13.5, 2, True)


def test_an_interpreted_kernel_shares_memory_and_sees_a_replaced_array(station):
    interpreted(visit.py_func)(station)
    assert state(station) == ([0, 2, 0], 5.5, 1, True)
    station.gauge, station.chosen = Gauge(readings=[7, 8]), [1]
    interpreted(visit.py_func)(station)
    assert state(station) == ([7, 0], 8, 2, True)


def test_a_kernel_never_writes_to_read_only_memory(station):
    frozen = np.array([1.0, 2.0, 3.0]).tobytes()
    station.gauge.readings = np.frombuffer(frozen)
    visit(station)
    assert state(station) == ([0, 2, 0], 4, 1, True)
    assert np.frombuffer(frozen).tolist() == [1, 2, 3]


def test_fields_not_given_are_zero_or_empty():
    station = Station(gauge=Gauge(readings=[1]))
    assert (station.chosen.size, station.chosen.dtype) == (0, np.uint32)
    assert state(station) == ([1], 0, 0, False)


@pytest.mark.parametrize(
    "duplicate",
    [Struct.copy, copy.deepcopy, lambda struct: pickle.loads(pickle.dumps(struct))],
    ids=["copy", "deepcopy", "pickle"],
)
def test_a_duplicate_points_at_its_own_memory(station, duplicate):
    station.visits, station.gauge.total = 7, 0.25
    twin = duplicate(station)
    visit(twin)
    assert state(twin) == ([0, 2, 0], 5.75, 8, True)
    assert state(station) == ([1, 2, 4.5], 0.25, 7, False)
