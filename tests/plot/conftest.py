from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import inpnet


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def town():
    """The demo, shown in US units so that a missed conversion is seen."""
    network = inpnet.read(Path(inpnet.__file__).parent / "cli/demo.inp")
    network.options.flow_units, network.options.pressure_units = "GPM", "PSI"
    return network
