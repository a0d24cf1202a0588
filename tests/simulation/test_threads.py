import pandas as pd
import pytest

import inpnet
from tests.builders import MAIN, one_pipe

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def tidal_town(**times):
    """A check valve opens and shuts with the demand, which at its peak makes pressure negative."""
    network = one_pipe(demand=0.02)
    network.add_pattern("1", [0.2, 1, 3, 9, 0.5])
    network.add_reservoir("Standby", head=network.reservoirs["head"].iloc[0] - 8)
    network.add_pipe("Reserve", "Standby", "Town", **MAIN, status="CV")
    for name, seconds in {"duration": 23 * 3600, **times}.items():
        setattr(network.times, name, seconds)
    return network


@pytest.mark.parametrize("workers", [2, 5, 100])
@pytest.mark.parametrize(
    "times",
    [{}, {"report_start": 27000, "hydraulic_step": 1500}, {"report_step": 7200, "duration": 81000}],
)
def test_threads_give_one_threads_results(times, workers):
    network = tidal_town(**times)
    alone, shared = inpnet.simulate(network), inpnet.simulate(network, workers=workers)
    assert len(alone.events) > 4
    assert len(alone.warnings)
    for name in "head", "flow", "status", "events", "warnings":
        pd.testing.assert_frame_equal(getattr(shared, name), getattr(alone, name), atol=1e-5)
    assert shared.periods.index.equals(alone.periods.index)
    pd.testing.assert_series_equal(shared.water_balance, alone.water_balance, atol=1e-3)


def test_a_model_with_memory_stays_on_one_thread():
    network = tidal_town()
    network.add_control("LINK Main CLOSED AT TIME 1")
    assert inpnet.simulate(network, workers=3).flow.equals(inpnet.simulate(network).flow)


@pytest.mark.parametrize("workers", [0, 1.5, None])
def test_bad_count_is_refused(workers):
    with pytest.raises(inpnet.InpnetError, match="workers"):
        inpnet.simulate(tidal_town(), workers=workers)
