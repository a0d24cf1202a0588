import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import inpnet
from inpnet import plot
from inpnet.methods import METHODS

FOOT, GPM = 0.3048, 3.785411784e-3 / 60


def pumped(points=None, town="Town", pump="Pump"):
    network = inpnet.Network()
    network.add_reservoir("Well", head=0)
    network.add_reservoir("Top", head=20)
    network.add_junction(town, elevation=3)
    network.add_pattern("speeds", [1, 0.9, 0])
    if points:
        network.add_curve("C", points, kind="PUMP")
    law = {"curve": "C"} if points else {"power": 10_000}
    network.add_pump(pump, "Well", town, pattern="speeds", **law)
    network.add_pipe("Main", town, "Top", length=900, diameter=0.2, roughness=120)
    return network


def test_time_series(town):
    results, (_, mine) = inpnet.simulate(town), plt.subplots()
    assert plot.time_series(results, "flow", "Lift", ax=mine) is mine
    assert mine.get_ylabel() == "Flow [gpm]"
    assert mine.lines[0].get_xdata().tolist() == list(range(25))
    assert mine.lines[0].get_ydata() == pytest.approx(results.flow["Lift"].to_numpy() / GPM)
    status = plot.time_series(results, "status", "Lift").lines[0].get_ydata()
    assert status.tolist() == (results.status["Lift"] == "OPEN").tolist()


def test_grade_line_takes_the_shortest_way_unless_led():
    network = inpnet.Network()
    network.options.flow_units = "GPM"
    network.add_reservoir("A", head=50)
    for name, elevation in ("B", 10), ("C", 20), ("D", 5):
        network.add_junction(name, elevation=elevation, demand=0.01)
    for number, (ends, length) in enumerate([("AB", 100), ("BA", 700), ("DB", 200), ("AC", 50)]):
        network.add_pipe(str(number), *ends, length=length, diameter=0.2, roughness=100)
    network.add_pipe("long", "C", "D", length=900, diameter=0.2, roughness=100)
    solution = inpnet.solve(network)
    head, ground = plot.grade_line(network, solution, ["A", "D"]).lines
    assert head.get_xdata() * FOOT == pytest.approx([0, 100, 300])
    assert head.get_ydata() * FOOT == pytest.approx(solution.nodes["head"][list("ABD")].to_numpy())
    assert ground.get_ydata() * FOOT == pytest.approx([10, 5])
    head, _ = plot.grade_line(network, solution, list("ACD")).lines
    assert head.get_xdata() * FOOT == pytest.approx([0, 50, 950])
    with pytest.raises(inpnet.InpnetError, match="at least two"):
        plot.grade_line(network, solution, "A")


@pytest.mark.parametrize(
    "points",
    [
        None,
        [(0.04, 35)],
        [(0, 50), (0.04, 35), (0.06, 10)],
        [(0.01, 50), (0.03, 40), (0.05, 25), (0.07, 5)],
    ],
)
def test_operating_points_lie_on_the_curves_of_their_speeds(points):
    network = pumped(points)
    results = inpnet.simulate(network, 7200)
    ax = plot.pump_curve(network, results)
    assert [line.get_label() for line in ax.lines] == ["Pump at speed 1", "Pump at speed 0.9"]
    for line, (flow, head), time in zip(
        ax.lines, ax.collections[0].get_offsets(), (0, 3600), strict=True
    ):
        assert flow == pytest.approx(results.flow.loc[time, "Pump"] * 1000)
        assert head == pytest.approx(results.head.loc[time, "Town"])
        assert np.interp(flow, *line.get_data()) == pytest.approx(head, abs=0.01)


@pytest.mark.parametrize("options", [{"pump": "Main"}, {"speeds": [0]}, {"speeds": "fast"}])
def test_bad_pumps_and_speeds(options):
    with pytest.raises(inpnet.InpnetError, match=r"no pump|above 0"):
        plot.pump_curve(pumped(), **options)


def test_convergence_follows_each_method_to_its_end(town):
    for method, line in zip(METHODS, plot.convergence(town).lines, strict=True):
        iterations, residuals = inpnet.solve(town, method).iterations, line.get_ydata()
        assert line.get_label() == f"{method} ({iterations})"
        assert len(residuals) == iterations
        assert residuals[0] > 10
        assert residuals[-1] < 0.01


def test_a_method_that_runs_out_of_trials_says_so(town):
    town.options.trials = 1
    town.pipes["roughness"] = 1e-300
    assert "not converged" in plot.convergence(town, "newton").lines[0].get_label()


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
