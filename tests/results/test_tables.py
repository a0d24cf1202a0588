import pytest

import inpnet
from tests.builders import MAIN, fixture, one_pipe, pumped, valved

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def story(network, hours):
    events = inpnet.simulate(network, hours * 3600).events
    return list(zip(events.time / 3600, events.status, events.cause, strict=True))


def swing(network, reservoir, *multipliers):
    network.add_pattern("Swing", multipliers)
    network.reservoirs.loc[reservoir, "pattern"] = "Swing"
    return network


def test_a_quiet_run_has_an_empty_table():
    events = inpnet.simulate(one_pipe(hours=2)).events
    assert events.empty
    assert list(events) == ["time", "link", "status", "setting", "cause"]


def test_check_valve():
    network = one_pipe()
    network.add_reservoir("Pond", head=60)
    network.add_pipe("Flap", "Pond", "Town", **MAIN, status="CV")
    assert story(swing(network, "Pond", 1, 0.5), 2) == [
        (1, "CLOSED", "flow would reverse"),
        (2, "OPEN", "forward flow resumes"),
    ]


def test_pump_against_too_much_head():
    assert story(swing(pumped(30), "Hill", 1, 2), 2) == [
        (1, "CLOSED", "cannot deliver the head"),
        (2, "OPEN", "can deliver the head again"),
    ]


def test_speed_pattern():
    network = pumped(10, curve="Duty", pattern="Drive")
    network.add_pattern("Drive", [1, 0.8, 0.8, 0])
    assert inpnet.simulate(network, 3 * 3600).events.to_numpy().tolist() == [
        [3600, "Lift", "OPEN", 0.8, "speed pattern"],
        [10800, "Lift", "CLOSED", 0, "speed pattern"],
    ]


def test_reducing_valve():
    assert story(swing(valved("PRV", 30), "High", 1, 0.3, 0.1), 3) == [
        (1, "OPEN", "setting is out of its reach"),
        (2, "CLOSED", "flow would reverse"),
        (3, "ACTIVE", "regulates to its setting"),
    ]


def test_tank_at_its_limits():
    events = inpnet.simulate(fixture("tanks")).events.query("link == 'ToTower'")
    assert list(events.status[:2]) == ["CLOSED", "OPEN"]
    assert list(events.cause[:2]) == [
        "tank Cylinder is full",
        "tank Cylinder was full, and water can move again",
    ]


@pytest.mark.parametrize(
    ("condition", "hour", "cause"),
    [
        ("AT TIME 1:30", 1.5, "control at time 1:30"),
        ("AT CLOCKTIME 2 AM", 2, "control at clocktime 2:00"),
        ("IF NODE Town ABOVE 20", 0, "control: Town above 20 psi"),
    ],
)
def test_control_is_named_in_the_files_units(condition, hour, cause):
    network = one_pipe()
    network.options.flow_units = "GPM"
    network.add_pipe("Twin", "Lake", "Town", **MAIN)
    network.add_control(f"LINK Twin CLOSED {condition}")
    assert story(network, 3) == [(hour, "CLOSED", cause)]


def test_disabled_controls_and_rules_do_not_take_the_blame():
    network = one_pipe()
    network.add_pipe("Twin", "Lake", "Town", **MAIN)
    network.add_control("LINK Twin CLOSED AT TIME 0:30 DISABLED\nLINK Twin CLOSED AT TIME 1")
    network.add_rule("RULE Off\nIF SYSTEM TIME >= 1.5\nTHEN PIPE Twin STATUS IS OPEN\nDISABLED")
    network.add_rule("RULE On\nIF SYSTEM TIME >= 2\nTHEN PIPE Twin STATUS IS OPEN")
    assert story(network, 3) == [(1, "CLOSED", "control at time 1:00"), (2, "OPEN", "rule On")]


def test_a_long_run_loses_no_event():
    network = pumped(10, curve="Duty", pattern="Drive")
    network.add_pattern("Drive", [1, 0])
    assert [hour for hour, *_ in story(network, 3000)] == list(range(1, 3001))
