"""When controls and rules act, and which one wins."""

import pytest

import inpnet
from tests.builders import MAIN, one_pipe

TRUE, FALSE = "JUNCTION Town PRESSURE > 5", "JUNCTION Town PRESSURE > 500"
CLOSE, OPEN = "PIPE Twin STATUS IS CLOSED", "PIPE Twin STATUS IS OPEN"


def switches(*, rules=(), controls=(), hours=3, start_clocktime=0):
    """Return when a spare pipe changes status. Rules are tested every 360 s."""
    network = one_pipe(hours=hours)
    network.add_pipe("Twin", "Lake", "Town", **MAIN)
    network.times.start_clocktime = start_clocktime
    for control in controls:
        network.add_control(control)
    for number, rule in enumerate(rules):
        network.add_rule(f"RULE {number}\n" + rule.replace(", ", "\n"))
    events = inpnet.simulate(network).events
    return list(zip(events.time, events.status, strict=True))


@pytest.mark.parametrize(
    ("premises", "holds"),
    [
        (f"{TRUE}, AND {FALSE}", False),
        (f"{FALSE}, OR {TRUE}", True),
        (f"{FALSE}, AND {TRUE}, OR {TRUE}", False),
        (f"{TRUE}, OR {FALSE}, AND {FALSE}", False),
        (f"{TRUE}, AND {FALSE}, OR {TRUE}", True),
    ],
)
def test_or_binds_tighter_than_and(premises, holds):
    assert switches(rules=[f"IF {premises}, THEN {CLOSE}"]) == [(360, "CLOSED")] * holds


def test_else_acts_while_the_premise_fails():
    rule = f"IF SYSTEM TIME >= 2, THEN {OPEN}, ELSE {CLOSE}"
    assert switches(rules=[rule]) == [(360, "CLOSED"), (7200, "OPEN")]


@pytest.mark.parametrize(
    ("first", "second", "closes"),
    [
        (f"{OPEN}, PRIORITY 1", f"{CLOSE}, PRIORITY 2", True),
        (f"{OPEN}, PRIORITY 2", f"{CLOSE}, PRIORITY 1", False),
        (CLOSE, OPEN, True),
        (OPEN, CLOSE, False),
    ],
)
def test_highest_priority_wins_and_then_the_earliest(first, second, closes):
    rules = [f"IF {TRUE}, THEN {action}" for action in (first, second)]
    assert switches(rules=rules) == [(360, "CLOSED")] * closes


def test_rule_for_an_exact_time_acts_at_the_next_test():
    assert switches(rules=[f"IF SYSTEM TIME = 1:01, THEN {CLOSE}"]) == [(3960, "CLOSED")]


def test_rule_for_a_clock_time_wraps_at_midnight():
    rule = f"IF SYSTEM CLOCKTIME = 11:59 PM, THEN {CLOSE}"
    assert switches(rules=[rule], start_clocktime=23 * 3600) == [(3600, "CLOSED")]


def test_clock_controls_repeat_daily():
    controls = "LINK Twin CLOSED AT CLOCKTIME 12:15 AM", "LINK Twin OPEN AT CLOCKTIME 1 AM"
    assert switches(controls=controls, hours=27, start_clocktime=23 * 3600) == [
        (day + time, status)
        for day in (0, 86400)
        for time, status in ((4500, "CLOSED"), (7200, "OPEN"))
    ]


def test_last_control_wins():
    controls = ["LINK Twin OPEN AT TIME 1", "LINK Twin CLOSED AT TIME 1"]
    assert switches(controls=controls) == [(3600, "CLOSED")]
    assert switches(controls=controls[::-1]) == []
