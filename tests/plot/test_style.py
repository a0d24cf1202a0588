import io

import matplotlib.pyplot as plt
import pytest

import inpnet
from inpnet import plot
from tests.plot.models import pumped


@pytest.mark.parametrize("name", [r"$\nonsense$", "_hidden"])
def test_ids_stay_text(name):
    network = pumped(town=name, pump=name)
    results = inpnet.simulate(network)
    for ax in (
        plot.network(network, labels=True),
        plot.time_series(results, "head", name),
        plot.grade_line(network, results, ["Top", name]),
        plot.pump_curve(network),
    ):
        with plt.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(page := io.StringIO(), format="svg")
        assert f"{name}</text>" in page.getvalue()
