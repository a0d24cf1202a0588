import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import inpnet
from tests.builders import FIXTURE_NAMES, MAIN, fixture, one_pipe, pumped, valved
from tests.physics import assert_balanced
from tests.strategies import networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")

SETTERS = {
    "set_demands": ("junctions", "demand"),
    "set_diameters": ("pipes", "diameter"),
    "set_roughness": ("pipes", "roughness"),
}


def warmed_up(network):
    simulation = inpnet.Simulation(network)
    simulation.solve()
    return simulation


def assert_as_afresh(solution, network):
    fresh = inpnet.solve(network)
    assert solution.head == approx(fresh.head, abs=1e-4, nan_ok=True)
    assert solution.flow == approx(fresh.flow, abs=2e-6)
    assert solution.velocity == approx(fresh.velocity, abs=1e-3)
    assert solution.links.status.equals(fresh.links.status)
    assert solution.warnings.equals(fresh.warnings)


class TestSettersEqualEditingTheNetwork:
    @pytest.mark.parametrize("name", FIXTURE_NAMES)
    @pytest.mark.parametrize("setter", SETTERS)
    def test_whole_column(self, setter, name):
        network, (table, column) = fixture(name), SETTERS[setter]
        simulation, frame = warmed_up(network), getattr(network, table)
        frame[column] *= np.linspace(0.7, 1.4, len(frame))
        getattr(simulation, setter)(frame[column].to_numpy())
        assert_as_afresh(simulation.solve(), network)

    @pytest.mark.parametrize("form", [dict, pd.Series])
    @pytest.mark.parametrize("setter", SETTERS)
    def test_by_id(self, setter, form):
        network, (table, column) = fixture("hazen-williams"), SETTERS[setter]
        simulation, frame = warmed_up(network), getattr(network, table)
        changes = frame[column].iloc[[3, 1]] * 1.5
        frame.loc[changes.index, column] = changes
        getattr(simulation, setter)(form(changes))
        assert_as_afresh(simulation.solve(), network)

    def test_new_demand_in_a_pressure_driven_model(self):
        network = one_pipe(demand=0, elevation=45)
        network.options.demand_model, network.options.required_pressure = "PDA", 20
        simulation = warmed_up(network)
        for demand in 0.02, -0.01, 0.0, 0.03:
            simulation.set_demands({"Town": demand})
            network.junctions.loc["Town", "demand"] = demand
            assert_as_afresh(simulation.solve(), network)

    @pytest.mark.parametrize(
        ("name", "table", "link", "statuses"),
        [
            ("hazen-williams", "pipes", "West", ("CLOSED", "OPEN")),
            ("hazen-williams", "pipes", "Old", ("OPEN", "CLOSED")),
            ("hazen-williams", "pipes", "Seep", ("CLOSED", "OPEN")),
            ("emitters-and-leaks", "pipes", "Feed", ("CLOSED", "OPEN")),
            ("pressure-driven", "pipes", "Ascent", ("CLOSED", "OPEN")),
            ("pumps", "pumps", "Spare", ("OPEN", "CLOSED")),
            ("regulating-valves", "valves", "Reduce", ("OPEN", "CLOSED")),
            ("throttling-valves", "valves", "Meter", ("CLOSED", "OPEN")),
        ],
    )
    def test_status(self, name, table, link, statuses):
        network = fixture(name)
        simulation = warmed_up(network)
        for status in statuses:
            simulation.set_status(link, status)
            getattr(network, table).loc[link, "status"] = status
            assert_as_afresh(simulation.solve(), network)

    def test_a_check_valve_closes_and_is_a_check_valve_again_when_opened(self):
        network = one_pipe()
        network.add_pipe("Flap", "Lake", "Town", **MAIN, status="CV")
        simulation = warmed_up(network)
        simulation.set_status("Flap", "CLOSED")
        assert simulation.solve().flow == approx([0.02, 0])
        simulation.set_status("Flap", "OPEN")
        assert simulation.solve().flow == approx([0.01, 0.01], abs=1e-6)
        simulation.set_demands([-0.02])
        assert simulation.solve().flow == approx([-0.02, 0])

    @pytest.mark.parametrize(
        ("kind", "values"),
        [
            ("PRV", (30, 70, 15, 40)),
            ("PSV", (85, 50, 110, 90)),
            ("PBV", (30, 5)),
            ("FCV", (0.03, 0.5, 0, 0.01)),
            ("TCV", (40, 0, 900)),
            ("PCV", (25, 100, 5)),
        ],
    )
    def test_valve_setting(self, kind, values):
        simulation = warmed_up(valved(kind, 1, minor_loss=2, status="CLOSED"))
        for setting in values:
            simulation.set_setting("V", setting)
            assert_as_afresh(simulation.solve(), valved(kind, setting, minor_loss=2))

    @pytest.mark.parametrize("pump", [{"curve": "Duty"}, {"power": 1e4}])
    def test_pump_speed(self, pump):
        simulation = warmed_up(pumped(20, **pump))
        for speed in 0.8, 0, 1.2, 0.5, 1:
            simulation.set_setting("Lift", speed)
            assert_as_afresh(simulation.solve(), pumped(20, **pump, speed=speed))

    @settings(max_examples=settings().max_examples // 2)
    @given(networks(), st.floats(0, 3), st.floats(0.7, 2))
    def test_random_networks(self, network, more_demand, wider):
        simulation = warmed_up(network)
        network.junctions["demand"] *= more_demand
        network.pipes["diameter"] *= wider
        simulation.set_demands(network.junctions.demand)
        simulation.set_diameters(network.pipes.diameter)
        assert_balanced(network, simulation.solve())


class TestIndependence:
    def test_setters_change_neither_the_network_nor_earlier_answers(self):
        network = one_pipe()
        simulation = inpnet.Simulation(network)
        first = simulation.solve()
        simulation.set_demands([0.05])
        simulation.set_diameters([0.3])
        simulation.set_roughness([90])
        simulation.solve()
        assert network.pipes.equals(one_pipe().pipes)
        assert network.junctions.equals(one_pipe().junctions)
        assert_as_afresh(first, network)

    def test_later_edits_to_the_network_do_not_reach_it(self):
        network = one_pipe()
        simulation = inpnet.Simulation(network)
        network.junctions.loc["Town", ["demand", "elevation"]] = 0.05, 0
        network.pipes.loc["Main", ["diameter", "roughness"]] = 0.1, 80
        assert simulation.solve().nodes.equals(inpnet.solve(one_pipe()).nodes)

    @pytest.mark.parametrize(
        "duplicate",
        [copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))],
        ids=["deepcopy", "pickle"],
    )
    def test_a_duplicate_obeys_its_own_setters(self, duplicate):
        original = warmed_up(one_pipe())
        twin, edited = duplicate(original), one_pipe(demand=0.03)
        edited.pipes.loc["Main", "diameter"] = 0.3
        twin.set_demands([0.03])
        twin.set_diameters([0.3])
        assert_as_afresh(twin.solve(), edited)
        assert_as_afresh(original.solve(), one_pipe())


class TestStepping:
    @pytest.mark.parametrize("name", FIXTURE_NAMES)
    def test_equals_simulate_exactly(self, name):
        network = fixture(name)
        results, steps = inpnet.simulate(network), {s.time: s for s in inpnet.Simulation(network)}
        assert list(steps) == list(results.periods.index)
        assert [step.iterations for step in steps.values()] == list(results.periods.iterations)
        for quantity in "head", "demand", "flow":
            table = getattr(results, quantity)
            np.testing.assert_array_equal([getattr(steps[t], quantity) for t in table.index], table)

    @pytest.mark.parametrize("name", FIXTURE_NAMES)
    def test_reset_repeats_the_run_exactly(self, name):
        simulation = inpnet.Simulation(fixture(name))
        first = simulation.run()
        simulation.reset()
        assert (simulation.time, simulation.finished) == (0, False)
        second = simulation.run()
        for table in "head", "flow", "status", "periods", "events", "warnings", "water_balance":
            assert getattr(second, table).equals(getattr(first, table)), table

    def test_run_takes_over_from_steps(self):
        network = fixture("controls")
        simulation, whole = inpnet.Simulation(network), inpnet.simulate(network)
        while simulation.time < 30000:
            simulation.step()
        since, rest = simulation.time, simulation.run()
        assert rest.head.equals(whole.head.loc[since:])
        assert rest.events.equals(whole.events[whole.events.time >= since].reset_index(drop=True))

    def test_solve_stays_put_and_step_sees_a_change_made_after_it(self):
        simulation = warmed_up(one_pipe(hours=1))
        simulation.set_demands([0.03])
        solution = simulation.step()
        assert (solution.time, solution.flow[0], simulation.time) == (0, approx(0.03), 3600)

    def test_reset_undoes_statuses_but_keeps_sizes_and_demands(self):
        simulation = inpnet.Simulation(one_pipe())
        simulation.set_demands([0.03])
        simulation.set_status("Main", "CLOSED")
        simulation.step()
        simulation.reset()
        assert_as_afresh(simulation.solve(), one_pipe(demand=0.03))

    def test_a_change_by_the_caller_is_an_event(self):
        simulation = inpnet.Simulation(valved("PRV", 30), duration=7200)
        simulation.step()
        simulation.set_setting("V", 35)
        events = simulation.run().events
        assert events.to_numpy().tolist() == [[3600, "V", "ACTIVE", 35, "set by the caller"]]

    @pytest.mark.parametrize("method", ["step", "run"])
    def test_past_the_end(self, method):
        simulation = inpnet.Simulation(one_pipe(hours=24), duration=3600)
        assert [solution.time for solution in simulation] == [0, 3600]
        with pytest.raises(inpnet.InpnetError, match=r"Call reset\(\)"):
            getattr(simulation, method)()


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("set_demands", [{"Inn": 1}], 'no junction "Inn". Did you mean "In"'),
        ("set_demands", [{"In": 0.01, "High": 1}], 'no junction "High"'),
        ("set_demands", [[0.01]], "each of the 2 junctions"),
        ("set_demands", [0.01], "each of the 2 junctions"),
        ("set_demands", [[0.01, np.nan]], 'junction "Out" must be a number'),
        ("set_demands", [{"In": "lots"}], "must be a number"),
        ("set_diameters", [{"Before": 0.1, "After": 0}], 'pipe "After" must be above 0'),
        ("set_diameters", [{"V": 0.1}], 'no pipe "V"'),
        ("set_roughness", [[90, np.inf]], 'pipe "After" must be a number'),
        ("set_roughness", [[90, -1]], 'pipe "After" must be above 0'),
        ("set_status", ["V", "SHUT"], '"OPEN" or "CLOSED"'),
        ("set_status", ["W", "OPEN"], 'no link "W"'),
        ("set_status", [["Before", "After"], "CLOSED"], "link"),
        ("set_status", [None, "CLOSED"], "link"),
        ("set_setting", ["Before", -1], "from 0 up"),
        ("set_setting", ["V", 10**400], "or a number"),
        ("set_setting", ["V", np.nan], "or a number"),
        ("set_setting", ["V", "open"], 'Did you mean "OPEN"'),
    ],
)
def test_a_bad_argument_is_refused_and_changes_nothing(method, arguments, message):
    network = valved("PRV", 30)
    simulation = inpnet.Simulation(network)
    with pytest.raises(inpnet.InpnetError, match=message):
        getattr(simulation, method)(*arguments)
    assert_as_afresh(simulation.solve(), network)
