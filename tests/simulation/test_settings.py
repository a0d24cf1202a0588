"""`set_setting` takes and refuses just what a control does."""

from math import nan

import pytest

import inpnet
from inpnet.model.controls import Action, Control
from tests.builders import pumped, quietly, valved


def with_check_valve():
    network = valved("TCV", 5)
    network.pipes.loc["Before", "status"] = "CV"
    return network


def with_gpv():
    network = valved("TCV", 0)
    network.add_curve("Loss", [(0, 0), (0.1, 5)], kind="HEADLOSS")
    network.valves.loc["V", ["kind", "curve"]] = "GPV", "Loss"
    return network


def flows_or_refusal(solve):
    try:
        return quietly(solve).links["flow"].tolist()
    except inpnet.ConvergenceError:
        raise
    except inpnet.InpnetError:
        return None


@pytest.mark.parametrize("value", [-2, 0, 0.9, "OPEN", "CLOSED", "ajar", nan])
@pytest.mark.parametrize(
    ("build", "link"),
    [
        (lambda: valved("PRV", 30), "V"),
        (lambda: valved("PSV", 30), "V"),
        (lambda: valved("PRV", 30), "Before"),
        (lambda: pumped(20, curve="Duty"), "Lift"),
        (with_check_valve, "Before"),
        (with_gpv, "V"),
    ],
)
def test_a_setting_is_a_control_at_time_zero(build, link, value):
    network = build()
    simulation = inpnet.Simulation(network)
    network.controls.append(Control(Action(link, value), "TIME", 0))

    def set_and_solve():
        simulation.set_setting(link, value)
        return simulation.solve()

    by_control = flows_or_refusal(lambda: inpnet.solve(network))
    assert flows_or_refusal(set_and_solve) == pytest.approx(by_control, abs=1e-7)
