"""Choosing, keeping and stepping water quality."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import inpnet
from tests.builders import FIXTURE_NAMES, fixture, quietly
from tests.quality.models import assert_conserved, town


@pytest.fixture
def network(tmp_path):
    extra = "[REACTIONS]\nGlobal Bulk -1\nGlobal Wall -0.2\n[SOURCES]\nWell CONCEN 2 Dose"
    return inpnet.read(town(tmp_path, extra + "\n[MIXING]\nTower FIFO"))


@pytest.mark.parametrize("name", FIXTURE_NAMES)
def test_age_and_trace_work_on_any_model(name):
    network = fixture(name)
    age = quietly(inpnet.simulate, network, quality="age")
    assert (age.quality >= -1e-9).all(axis=None)
    assert age.quality.le(age.quality.index / 3600 + 1e-9, axis=0).all(axis=None)
    source = [*network.reservoirs.index, *network.tanks.index][0]
    trace = quietly(inpnet.simulate, network, quality=f"trace:{source}")
    assert (trace.quality[source] == 100).all()
    assert (abs(trace.quality - 50) <= 50 + 1e-9).all(axis=None)
    assert_conserved(age)
    assert_conserved(trace)


@pytest.mark.parametrize(
    ("quality", "name", "unit", "lake"),
    [
        (True, "Chlorine", "mg/L", 1),
        ("Age", "Age", "h", 0),
        ("trace:Well", "Trace of Well", "%", 0),
    ],
)
def test_the_choice_overrides_the_model_without_editing_it(network, quality, name, unit, lake):
    results = inpnet.simulate(network, quality=quality)
    assert (results.quality_name, results.quality_unit) == (name, unit)
    assert (results.quality.Lake == lake).all()
    assert network.options.quality == "CHEMICAL"


@pytest.mark.parametrize("quality", ["none", False])
def test_quality_can_be_skipped(network, quality):
    results = inpnet.simulate(network, quality=quality)
    assert results.quality is results.link_quality is results.mass_balance is None
    assert_frame_equal(results.head, inpnet.simulate(network).head)


@pytest.mark.parametrize("quality", ["", "salt", "trace", "trace:", "age:Lake"])
def test_a_bad_choice_lists_the_good_ones(network, quality):
    with pytest.raises(inpnet.InpnetError, match="age, trace:NODE or none"):
        inpnet.simulate(network, quality=quality)


def test_an_unknown_trace_node_is_named(network):
    with pytest.raises(inpnet.InpnetError, match="Lakke"):
        inpnet.simulate(network, quality="trace:Lakke")


@pytest.mark.parametrize(
    ("kept", "dropped", "ids"),
    [
        ("quality", "link_quality", ["Tower", "Well"]),
        ("link_quality", "quality", ["Spur", "Main"]),
    ],
)
def test_keeping_less_changes_nothing(network, kept, dropped, ids):
    some = inpnet.simulate(network, keep=[kept], nodes=["Tower", "Well"], links=["Spur", "Main"])
    whole = getattr(inpnet.simulate(network), kept)
    assert_frame_equal(getattr(some, kept), whole[ids], check_exact=True, check_like=True)
    with pytest.raises(inpnet.InpnetError, match=f'did not keep "{dropped}"'):
        getattr(some, dropped)


def test_stepping_equals_simulating_before_and_after_a_reset(network):
    expected, simulation = inpnet.simulate(network).quality, inpnet.Simulation(network)
    for _ in range(2):
        stepped = {solution.time: solution.quality for solution in simulation}
        np.testing.assert_array_equal([stepped[time] for time in expected.index], expected)
        simulation.reset()


def test_a_run_carries_on_from_steps(network):
    simulation = inpnet.Simulation(network)
    for _ in range(5):
        simulation.step()
    rest = simulation.run().link_quality
    assert rest.index[0] > 0
    np.testing.assert_array_equal(rest, inpnet.simulate(network).link_quality.loc[rest.index])


def test_a_setpoint_at_a_reservoir_follows_its_pattern(tmp_path):
    path = town(tmp_path, "[SOURCES]\nLake SETPOINT 2 Dose\n[QUALITY]\nLake 0")
    results = quietly(inpnet.simulate, inpnet.read(path))
    assert list(results.quality.Lake.iloc[1:9:2]) == [2, 1, 4, 3]


@pytest.mark.parametrize(
    ("source", "words", "values"),
    [
        ("SETPOINT 3", "holds its setpoint", [3, 3, 3, 3]),
        ("CONCEN 3 Pulse", "stops when its pattern is 0", [3, 1, 6, 1]),
        ("CONCEN 3 Dose", None, [3, 1.5, 6, 4.5]),
    ],
)
def test_departures_at_reservoir_sources(tmp_path, source, words, values):
    results = quietly(inpnet.simulate, inpnet.read(town(tmp_path, f"[SOURCES]\nLake {source}")))
    assert list(results.quality.Lake.iloc[1:9:2]) == values
    found = results.warnings[results.warnings.kind == "departure: reservoir source"]
    assert [words in message for message in found.message] == ([True] if words else [])
