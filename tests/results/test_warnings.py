"""Warnings, and the answers that go with them."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import inpnet
from tests.builders import MAIN, main_loss, one_pipe, pumped, quietly, valved

pytestmark = pytest.mark.filterwarnings("error::inpnet.InpnetWarning")


def short_of_pressure():
    network = one_pipe(elevation=45)
    network.options.demand_model, network.options.required_pressure = "PDA", 20
    return network


def behind_a_closed_pipe(demand):
    network = one_pipe()
    network.add_junction("Farm", demand=demand)
    network.add_pipe("Spur", "Town", "Farm", **MAIN, status="CLOSED")
    return network


def behind_a_flow_limit():
    network = one_pipe()
    network.add_junction("Farm", demand=0.01)
    network.add_valve("V", "Town", "Farm", kind="FCV", diameter=0.1, setting=0.005)
    return network


def with_control(network, control):
    network.add_control(control)
    return network


def with_twin_pipe():
    network = one_pipe()
    network.add_pipe("Twin", "Lake", "Town", **MAIN)
    return network


def reservoir_control():
    return with_control(with_twin_pipe(), "LINK Twin CLOSED IF NODE Lake ABOVE 500")


def disabled_control():
    return with_control(with_twin_pipe(), "LINK Twin CLOSED IF NODE Town ABOVE 1 DISABLED")


def pressure_control_on_a_pcv():
    return with_control(valved("PCV", 80, minor_loss=2), "LINK V 10 IF NODE In ABOVE 1")


TROUBLES = {
    "negative pressure": ("Town", lambda: one_pipe(elevation=49)),
    "demand not met": ("Town", short_of_pressure),
    "cut off": ("Farm", lambda: behind_a_closed_pipe(0.01)),
    "isolated": ("Farm", lambda: behind_a_closed_pipe(0)),
    "pump cannot deliver head": ("Lift", lambda: pumped(45)),
    "pump beyond its curve": ("Lift", lambda: pumped(-5)),
    "valve cannot deliver": ("V", lambda: valved("FCV", 0.5)),
    "valve cannot regulate": ("V", behind_a_flow_limit),
    "departure: reservoir control": ("Twin", reservoir_control),
    "departure: disabled control": ("Twin", disabled_control),
    "departure: pressure control on a GPV or PCV": ("V", pressure_control_on_a_pcv),
}


@pytest.mark.parametrize("run", [inpnet.solve, inpnet.simulate])
@pytest.mark.parametrize("kind", TROUBLES)
def test_each_kind_is_listed_and_raised_at_the_caller(kind, run):
    element, build = TROUBLES[kind]
    with pytest.warns(inpnet.InpnetWarning, match=f'"{element}"') as raised:
        answer = run(build())
    (warning,) = raised
    assert warning.filename == __file__
    assert answer.warnings.to_numpy().tolist() == [[kind, element, 0, 1, str(warning.message)]]


@pytest.mark.parametrize(
    "network", [one_pipe(), one_pipe(demand=0, elevation=60), pumped(30), valved("PRV", 70)]
)
def test_no_trouble_no_warning(network):
    assert inpnet.solve(network).warnings.empty
    assert inpnet.simulate(network, 7200).warnings.empty


def test_a_lasting_trouble_is_told_once_with_its_start_and_length():
    network = one_pipe(elevation=45, hours=4)
    network.add_pattern("1", [1, 1, 2, 2, 1])
    with pytest.warns(inpnet.InpnetWarning, match="in 2 periods from 2:00"):
        results = inpnet.simulate(network)
    assert results.warnings[["time", "periods"]].to_numpy().tolist() == [[7200, 2]]


def test_many_elements_share_one_python_warning():
    network = one_pipe()
    for number in range(9):
        network.add_junction(f"J{number}", elevation=80, demand=1e-4)
        network.add_pipe(f"P{number}", "Town", f"J{number}", **MAIN)
    with pytest.warns(inpnet.InpnetWarning, match='Likewise junctions "J1", .* 3 more') as raised:
        solution = inpnet.solve(network)
    assert (len(raised), len(solution.warnings)) == (1, 9)


class TestCutOff:
    def test_demand_goes_unserved_until_the_pipe_reopens(self):
        network = with_control(behind_a_closed_pipe(0.01), "LINK Spur OPEN AT TIME 2")
        results = quietly(inpnet.simulate, network, 3 * 3600)
        served = 50 - main_loss(0.03) - main_loss(0.01)
        assert list(results.head["Farm"]) == approx([np.nan, np.nan, served, served], nan_ok=True)
        assert list(results.demand["Farm"]) == approx([0, 0, 0.01, 0.01])
        assert list(results.flow["Main"]) == approx([0.02, 0.02, 0.03, 0.03])
        assert list(results.headloss["Spur"][:2]) == [0, 0]
        assert results.water_balance["unserved"] == approx(72)

    def test_nothing_circulates_in_a_cut_off_loop(self):
        network = behind_a_closed_pipe(0.01)
        network.add_junction("Barn", demand=0.002, emitter=0.001)
        network.add_pipe("There", "Farm", "Barn", **MAIN)
        network.add_pipe("Back", "Barn", "Farm", **MAIN)
        solution = quietly(inpnet.solve, network)
        assert list(solution.links.flow[["Spur", "There", "Back"]]) == [0, 0, 0]
        assert list(solution.nodes.demand[["Farm", "Barn"]]) == [0, 0]
        assert set(solution.warnings.element) == {"Farm", "Barn"}

    def test_by_a_check_valve_that_faces_the_wrong_way(self):
        network = one_pipe()
        network.add_junction("Farm", demand=0.01)
        network.add_pipe("Spur", "Farm", "Town", **MAIN, status="CV")
        solution = quietly(inpnet.solve, network)
        assert list(solution.warnings.kind) == ["cut off"]
        assert solution.links.flow["Main"] == approx(0.02)

    def test_an_empty_tank_supplies_no_more_than_it_held(self):
        network = inpnet.Network()
        network.add_tank("T", elevation=30, initial_level=1, max_level=2, diameter=10)
        network.add_junction("Town", demand=0.0101)  # empties it in 7776.2 s, which rounds down
        network.add_pipe("Main", "T", "Town", **MAIN)
        results = quietly(inpnet.simulate, network, 4 * 3600)
        assert results.water_balance["demand"] == approx(25 * np.pi, abs=0.0101)
        assert results.warnings[["kind", "time"]].to_numpy().tolist() == [
            ["cut off", 7776],
            ["tank empty", 7776],
        ]
        assert results.warnings["message"][1] == (
            'Tank "T": empty, so it cannot supply (from 2:09:36, for 1:50:24 in all).'
        )
        assert results.events["cause"].tolist() == ["tank T is empty"]


class TestDeparturesFromEpanet:
    @pytest.mark.parametrize("build", [reservoir_control, disabled_control])
    def test_a_control_that_should_not_act_does_not(self, build):
        assert quietly(inpnet.solve, build()).links.status["Twin"] == "OPEN"

    def test_a_pressure_control_moves_a_pcv(self):
        expected = inpnet.solve(valved("PCV", 10, minor_loss=2)).flow
        assert quietly(inpnet.solve, pressure_control_on_a_pcv()).flow == approx(expected, abs=1e-6)

    def test_pump_power_in_us_units_is_no_departure(self):
        network = pumped(20, power=1e4)
        network.options.flow_units = "GPM"
        assert inpnet.solve(network).warnings.empty
