import pickle
from math import pi

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import inpnet
from tests import physics
from tests.builders import FIXTURE_NAMES, fixture, main_loss, one_pipe, pumped

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")

OF_NODES, OF_LINKS = ("head", "pressure", "demand"), ("flow", "velocity", "headloss", "status")


def test_solution_by_hand():
    solution, loss = inpnet.solve(one_pipe()), main_loss(0.02)
    assert solution.nodes.to_dict("index") == {
        "Town": approx({"head": 50 - loss, "pressure": 40 - loss, "demand": 0.02}),
        "Lake": approx({"head": 50, "pressure": 0, "demand": -0.02}),
    }
    main = {"flow": 0.02, "velocity": 2 / pi, "headloss": loss, "status": "OPEN"}
    assert solution.links.to_dict("index") == {"Main": approx(main)}


def test_pump_has_a_negative_loss_and_no_velocity():
    pump = inpnet.solve(pumped(30)).links.loc["Lift"]
    assert (pump.headloss, pump.velocity) == (approx(-30), 0)


@pytest.mark.parametrize("name", FIXTURE_NAMES)
def test_solve_is_the_first_period_of_simulate(name):
    network = fixture(name)
    solution, results = inpnet.solve(network), inpnet.simulate(network, 0)
    for table in solution.nodes, solution.links:
        for quantity in table:
            assert dict(getattr(results, quantity).loc[0]) == dict(table[quantity])


@pytest.mark.parametrize("name", FIXTURE_NAMES)
def test_solving_leaves_the_network_as_it_was(name):
    network = fixture(name)
    before = network.copy()
    inpnet.simulate(network)
    for table in "junctions", "reservoirs", "tanks", "pipes", "pumps", "valves", "extra_demands":
        pd.testing.assert_frame_equal(
            getattr(network, table), getattr(before, table), check_exact=True
        )
    for part in "patterns", "curves", "controls", "rules", "options", "times":
        assert getattr(network, part) == getattr(before, part)


@pytest.mark.parametrize(
    ("duration", "start", "times"),
    [
        (0, 0, [0]),
        (5400, 0, [0, 3600]),
        (10800, 7200, [7200, 10800]),
        (7200, 1800, [1800, 5400]),
        (3600, 7200, [0, 3600]),
    ],
)
def test_report_times(duration, start, times):
    network = one_pipe(hours=24)
    network.times.report_start = start
    head = inpnet.simulate(network, duration).head
    assert head["Town"].to_dict() == approx(dict.fromkeys(times, 50 - main_loss(0.02)))


def test_progress_rises_to_the_duration():
    calls = []
    inpnet.simulate(one_pipe(hours=1000), progress=lambda *call: calls.append(call))
    assert len(calls) > 1
    assert calls == sorted(calls)
    assert calls[-1] == (3_600_000, 3_600_000)


def test_results_can_be_sent_between_processes():
    results = inpnet.simulate(fixture("controls"))
    again = pickle.loads(pickle.dumps(results))
    assert again.head.equals(results.head)
    assert again.events.equals(results.events)


class TestResiduals:
    @pytest.mark.parametrize("name", ["hazen-williams", "darcy-weisbach", "chezy-manning", "tanks"])
    def test_are_the_true_ones(self, name):
        network = fixture(name)
        results = inpnet.simulate(network)
        for time, flow in results.flow.iterrows():
            closed = flow.index[results.status.loc[time] == "CLOSED"]
            headloss = physics.headloss_error(network, flow, results.head.loc[time], closed)
            continuity = physics.continuity_error(network, flow, results.demand.loc[time])
            assert results.periods.headloss_residual[time] == approx(headloss, abs=1e-8)
            assert results.periods.continuity_residual[time] == approx(continuity, abs=1e-12)

    @pytest.mark.parametrize("name", FIXTURE_NAMES)
    def test_are_small_however_loose_the_models_accuracy(self, name):
        network = fixture(name)
        network.options.accuracy = 0.1
        periods = inpnet.simulate(network).periods
        assert periods.converged.all()
        assert periods.iterations.min() >= 1
        assert periods.headloss_residual.max() <= 1e-5
        assert periods.continuity_residual.max() <= 1e-7


class TestWaterBalance:
    @pytest.mark.parametrize("name", FIXTURE_NAMES)
    def test_closes(self, name):
        network = fixture(name)
        balance = inpnet.simulate(network).water_balance
        supplied = balance[["from_reservoirs", "from_junctions"]].sum()
        used = balance[["demand", "emitters", "leakage", "to_reservoirs", "stored", "spilled"]]
        assert balance["imbalance"] == approx(supplied - used.sum(), abs=1e-9)
        assert used.sum() == approx(supplied, rel=1e-4)  # tanks fill and empty on whole seconds

    @pytest.mark.parametrize(("hours", "volume"), [(0, 72), (3, 216)])
    def test_by_hand(self, hours, volume):
        balance = inpnet.simulate(one_pipe(hours=hours)).water_balance
        assert dict(balance[balance.abs() > 1e-9]) == approx(
            {"from_reservoirs": volume, "demand": volume}
        )

    def test_covers_the_duration_when_the_last_step_overruns_it(self):
        assert inpnet.simulate(one_pipe(), 5400).water_balance["demand"] == approx(0.02 * 5400)

    def test_stored_is_the_change_in_level(self):
        results = inpnet.simulate(fixture("controls"))
        level = results.pressure["Tower"]
        rise = level.iloc[-1] - level.iloc[0]
        assert results.water_balance["stored"] == approx(rise * pi * 11**2 / 4)

    def test_tells_emitters_from_leaks(self):
        network = fixture("emitters-and-leaks")
        results = inpnet.simulate(network)
        pressure = results.pressure[network.junctions.index].iloc[:-1]
        sprayed = np.sign(pressure) * pressure.abs() ** 0.6 * network.junctions.emitter
        assert results.water_balance["emitters"] == approx(3600 * sprayed.sum().sum(), rel=1e-5)
        assert results.water_balance["demand"] == approx(0.005 * 3 * 3600)

    def test_unserved_is_what_low_pressure_withholds(self):
        balance = inpnet.simulate(fixture("pressure-driven")).water_balance
        asked = 0.017 * (0.3 + 1 + 1.5 + 2.2 + 3.5) * 3600
        assert balance["unserved"] == approx(asked - balance["demand"], rel=1e-5)


class TestKeeping:
    @pytest.mark.parametrize("quantity", OF_NODES + OF_LINKS)
    def test_a_selection_equals_that_part_of_the_whole(self, quantity):
        network, nodes, links = (
            fixture("controls"),
            ["Tower", "Edge"],
            ["Reducer", "Lift", "Narrow"],
        )
        whole = getattr(inpnet.simulate(network), quantity)
        part = inpnet.simulate(network, keep=[quantity], nodes=nodes, links=links)
        expected = whole[nodes if quantity in OF_NODES else links]
        pd.testing.assert_frame_equal(getattr(part, quantity), expected, check_exact=True)

    def test_one_name_needs_no_list(self):
        results = inpnet.simulate(one_pipe(), keep="flow", nodes="Town", links="Main")
        assert results.flow.to_dict() == {"Main": {0: approx(0.02)}}

    def test_keeping_nothing_still_gives_events_and_balance(self):
        network = fixture("controls")
        bare, whole = (
            inpnet.simulate(network, keep=[], nodes=[], links=[]),
            inpnet.simulate(network),
        )
        assert bare.events.equals(whole.events)
        assert bare.water_balance.equals(whole.water_balance)

    def test_a_quantity_not_kept_says_so(self):
        with pytest.raises(inpnet.InpnetError, match='did not keep "head"'):
            _ = inpnet.simulate(one_pipe(), keep=["flow"]).head


class TestRefusals:
    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"keep": ["heads"]}, 'Cannot keep "heads". Choose from head, '),
            ({"nodes": ["Twon"]}, 'no node "Twon". Did you mean "Town"'),
            ({"nodes": ["Town", "Main"]}, 'no node "Main"'),
            ({"links": [10]}, r"no link 10 \(IDs are text\)"),
            *(({"duration": bad}, "duration must be") for bad in (-1, np.nan, np.inf, "24:00")),
            ({"duration": 1e12}, "past the limit of 10,000,000"),
        ],
    )
    def test_bad_argument(self, options, message):
        with pytest.raises(inpnet.InpnetError, match=message):
            inpnet.simulate(one_pipe(), **options)

    def test_path_instead_of_a_network(self):
        with pytest.raises(inpnet.InpnetError, match=r"Use inpnet\.read"):
            inpnet.solve("town.inp")

    def test_too_many_values_are_refused_before_any_solving(self):
        network = fixture("controls")
        for number in range(60):
            network.add_reservoir(f"R{number}", head=10)
            network.add_pipe(f"P{number}", f"R{number}", "Well", length=1, diameter=1, roughness=99)
        with pytest.raises(inpnet.InpnetError, match="past the limit of 500,000,000"):
            inpnet.simulate(network, 9e6 * 3600, progress=lambda *_: pytest.fail("it ran"))

    def test_periods_added_by_events_count_towards_the_limit(self, monkeypatch):
        monkeypatch.setattr("inpnet.simulation.buffers.MAX_PERIODS", 40)
        with pytest.raises(inpnet.InpnetError, match="has passed the limit of 40 periods"):
            inpnet.simulate(fixture("controls"))
