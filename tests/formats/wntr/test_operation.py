"""Controls and rules made in wntr act in inpnet as they do in WNTRSimulator."""

import random
from functools import reduce

import pytest
import wntr
from wntr.network import controls as ctl

import inpnet

HOUR, CLOSED, OPEN = 3600, 0, 1


@pytest.fixture
def model():
    model = wntr.network.WaterNetworkModel()
    model.options.time.duration = 30 * HOUR
    model.add_reservoir("Lake", base_head=50)
    model.add_pattern("Day", [1, 1, 3, 3, 1, 1])
    model.add_junction("Town", elevation=10, base_demand=0.02, demand_pattern="Day")
    for name in "Old", "New":
        model.add_pipe(name, "Lake", "Town", length=800, diameter=0.2, roughness=120)
    return model


@pytest.fixture(params=["object", "json"])
def convert(request, tmp_path):
    def through_json(model):
        wntr.network.write_json(model, str(tmp_path / "model.json"))
        return inpnet.read(tmp_path / "model.json")

    return inpnet.from_wntr if request.param == "object" else through_json


def order(model, status):
    return ctl.ControlAction(model.get_link("Old"), "status", status)


def control(model, condition, status, priority=3):
    name = f"c{model.num_controls}"
    model.add_control(name, ctl.Control(condition, order(model, status), priority))


def time(model, relation, hours, **more):
    return ctl.SimTimeCondition(model, relation, hours * HOUR, **more)


def between(model, first, last):
    return ctl.AndCondition(time(model, ">=", first), time(model, "<", last))


def hours_closed(network):
    status = inpnet.simulate(network).status["Old"]
    return [at // HOUR for at in status.index[status == "CLOSED"]]


def hours_closed_in_wntr(model):
    status = wntr.sim.WNTRSimulator(model).run_sim().link["status"]["Old"]
    return [at // HOUR for at in status.index[status == CLOSED]]


def shut_while(model, condition):
    model.add_control("r", ctl.Rule(condition, [order(model, CLOSED)], [order(model, OPEN)]))


@pytest.mark.parametrize(("windows", "rules"), [(2, 1), (9, 10)])
def test_time_windows(model, convert, windows, rules):
    spells = [between(model, 3 * at + 1.5, 3 * at + 2.5) for at in range(windows)]
    shut_while(model, reduce(ctl.OrCondition, spells))
    network = convert(model)
    assert len(network.rules) == rules
    assert hours_closed(network) == [3 * at + 2 for at in range(windows)]


@pytest.mark.parametrize("seed", range(6))
def test_any_nesting(model, convert, seed):
    draw = random.Random(seed)

    def nested(depth):
        if not depth or draw.random() < 0.15:
            return time(model, draw.choice(["<", ">="]), draw.randrange(30) + 0.5)
        kind = draw.choice([ctl.AndCondition, ctl.OrCondition])
        return kind(nested(depth - 1), nested(depth - 1))

    shut_while(model, nested(4))
    ours, theirs = hours_closed(convert(model)), hours_closed_in_wntr(model)
    assert ours == [hour for hour in theirs if hour]  # EPANET tests no rule at time 0


def test_the_control_of_higher_priority_wins(model):
    control(model, time(model, "=", 2), CLOSED, priority=6)
    control(model, time(model, "=", 2), OPEN, priority=0)
    assert hours_closed(inpnet.from_wntr(model)) == hours_closed_in_wntr(model) == [*range(2, 31)]


@pytest.mark.parametrize("relation", [">=", "="])
@pytest.mark.parametrize("priority", [1, 5])
def test_a_lasting_control_against_a_later_one(model, relation, priority):
    control(model, time(model, ">=", 2), CLOSED)
    control(model, time(model, relation, 5), OPEN, priority)
    assert hours_closed(inpnet.from_wntr(model)) == hours_closed_in_wntr(model)


def test_controls_before_and_after_a_time(model, convert):
    control(model, time(model, "<=", 4), CLOSED)
    control(model, time(model, ">=", 3), OPEN)
    assert hours_closed(convert(model)) == hours_closed_in_wntr(model) == [0, 1, 2]


@pytest.mark.parametrize(
    ("repeat", "start", "hours"),
    [(True, 0, [3, 4, 27, 28]), (True, 22, [3, 4, 27, 28]), (12 * HOUR, 0, [3, 4, 15, 16, 27, 28])],
)
def test_repeating_controls(model, convert, repeat, start, hours):
    model.options.time.start_clocktime = start * HOUR
    control(model, time(model, "=", 3, repeat=repeat), CLOSED)
    control(model, time(model, "=", 5, repeat=repeat), OPEN)
    assert hours_closed(convert(model)) == hours


@pytest.mark.parametrize("relation", ["=", ">="])
@pytest.mark.parametrize(("repeat", "day"), [(False, 0), (False, 1), (True, 1)])
def test_a_time_of_day_on_certain_days(model, relation, repeat, day):
    model.options.time.start_clocktime = HOUR
    control(model, ctl.TimeOfDayCondition(model, relation, 3 * HOUR, repeat, day), CLOSED)
    ours = hours_closed(inpnet.from_wntr(model))
    assert ours == hours_closed_in_wntr(model) == [*range(24 * day + 2, 31)]


def test_a_control_on_a_flow_becomes_a_rule(model, convert):
    control(model, ctl.ValueCondition(model.get_link("New"), "flow", ">=", 0.025), CLOSED)
    with pytest.warns(inpnet.InpnetWarning, match="become rules|size of the flow"):
        network = convert(model)
    assert hours_closed(network) == hours_closed_in_wntr(model)[1:] == [*range(3, 31)]


def test_rules_that_tie_are_named_unless_they_exclude_each_other(model, convert):
    model.add_control("a", ctl.Rule(time(model, "<", 2), [order(model, CLOSED)]))
    model.add_control("b", ctl.Rule(time(model, ">=", 2), [order(model, OPEN)]))
    assert hours_closed(convert(model)) == [1]
    model.add_control("c", ctl.Rule(time(model, ">=", 9), [order(model, CLOSED)]))
    with pytest.warns(inpnet.InpnetWarning, match='"b".*"c".*same priority'):
        convert(model)


def test_a_report_of_every_step(model, convert):
    model.options.time.hydraulic_timestep, model.options.time.report_timestep = 1800, "ALL"
    assert len(inpnet.simulate(convert(model)).head) == 61


def test_report_and_map_options_are_kept(model, convert):
    model.options.report.status, model.options.report.nodes = "FULL", ["Town"]
    model.options.graphics.dimensions = [0, 0, 9, 9]
    network = convert(model)
    assert network.report == ["STATUS FULL", "NODES Town"]
    assert network.backdrop == ["DIMENSIONS 0 0 9 9"]


def relative(model):
    town, lake = model.get_node("Town"), model.get_node("Lake")
    control(model, ctl.RelativeCondition(town, "head", "<", lake, "head"), CLOSED)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda model: model.add_msx_model(), "MSX"),
        (relative, 'control "c0" is left out'),
        (lambda model: setattr(model.get_link("Old"), "material", "PVC"), '"material" of links'),
        (lambda model: setattr(model.get_node("Town"), "zone", 4), '"zone" of nodes'),
        (lambda model: setattr(model, "owner", "Town"), '"owner"'),
        (lambda model: setattr(model.options.user, "year", 2030), '"year"'),
        (lambda model: setattr(model.get_link("Old"), "initial_quality", 1.0), "initial quality"),
    ],
)
def test_what_is_left_behind_is_named(model, edit, words):
    edit(model)
    with pytest.warns(inpnet.InpnetWarning, match=words):
        inpnet.from_wntr(model)
