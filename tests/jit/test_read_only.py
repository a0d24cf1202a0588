"""joblib and Dask hand a worker its arrays in read-only memory, as pickle's protocol 5 can."""

import pickle

import pandas as pd
import pytest

import inpnet
from tests.jit.jobs import read

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def sent(value, kind=bytes):
    """Return a value as a worker gets it, and a check that its buffers are untouched."""
    buffers = []
    data = pickle.dumps(value, 5, buffer_callback=buffers.append)
    given = [kind(buffer) for buffer in buffers]
    before = [bytearray(buffer) for buffer in given]
    return pickle.loads(data, buffers=given), lambda: given == before


@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_a_simulation_can_be_edited_and_run(kind):
    network = read("tanks")
    original = inpnet.Simulation(network, quality="age")
    original.solve()
    original.step()
    twin, is_untouched = sent(original, kind)
    for simulation in twin, original:
        simulation.set_diameters(network.pipes["diameter"].to_numpy() * 0.8)
        simulation.set_roughness({network.pipes.index[0]: 90.0})
    pd.testing.assert_frame_equal(twin.solve().links, original.solve().links)
    pd.testing.assert_frame_equal(twin.run().quality, original.run().quality)
    assert is_untouched()


@pytest.mark.parametrize("solve", [inpnet.solve, lambda it: inpnet.simulate(it, quality="age")])
def test_every_table_of_a_result_can_be_read(solve):
    original = solve(read("tanks"))
    twin, is_untouched = sent(original)
    names = [name for name in dir(original) if not name.startswith("_")]
    tables = [name for name in names if isinstance(getattr(original, name), pd.DataFrame)]
    assert len(tables) >= 2
    for name in tables:
        pd.testing.assert_frame_equal(getattr(twin, name), getattr(original, name))
    assert repr(twin) == repr(original)
    assert is_untouched()


def test_a_network_can_be_solved():
    network = read("tanks")
    twin, is_untouched = sent(network)
    pd.testing.assert_frame_equal(inpnet.simulate(twin).head, inpnet.simulate(network).head)
    assert is_untouched()
