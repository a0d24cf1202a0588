import pytest

from inpnet import ModelError, Network
from inpnet.model.control_syntax import Scope, format_control, format_rule
from inpnet.model.controls import Action, Premise
from inpnet.model.numerals import format_truncated

PSI, GPM = 0.3048 / 0.4333, 6.30901964e-5
RULE = """
RULE refill ;at night
IF TANK T LEVEL BELOW 10
OR JUNCTION J PRESSURE <= 30
AND SYSTEM CLOCKTIME > 10:30 PM
AND LINK P STATUS NOT CLOSED
AND TANK T FILLTIME > 2
THEN VALVE V SETTING IS 100
AND PIPE P STATUS IS OPEN
ELSE VALVE V STATUS IS ACTIVE
PRIORITY 3
DISABLED
"""


@pytest.fixture
def network():
    network = Network()
    network.options.flow_units = "GPM"
    network.add_junction("J")
    network.add_tank("T", elevation=10, initial_level=1, max_level=5, diameter=4)
    network.add_pipe("P", "J", "T", length=1, diameter=1, roughness=100)
    network.add_pipe("Check", "J", "T", length=1, diameter=1, roughness=100, status="CV")
    network.add_valve("V", "J", "T", kind="FCV", diameter=1)
    return network


@pytest.mark.parametrize(
    ("text", "action", "trigger", "value"),
    [
        ("LINK P CLOSED IF NODE T ABOVE 10", "CLOSED", "ABOVE", 3.048),
        ("pipe P open if junction J below 10", "OPEN", "BELOW", 10 * PSI),
        ("LINK V 50 AT TIME 90 MIN", 50 * GPM, "TIME", 5400),
        ("LINK P OPEN AT TIME 1:05", "OPEN", "TIME", 3899),
        ("LINK P OPEN AT CLOCKTIME 12:30 AM", "OPEN", "CLOCKTIME", 1800),
        ("LINK P OPEN AT CLOCKTIME 12 PM DISABLED", "OPEN", "CLOCKTIME", 43200),
        ("LINK P OPEN AT CLOCKTIME 26", "OPEN", "CLOCKTIME", 7200),
    ],
)
def test_control_text_is_in_file_units_and_spells_back(network, text, action, trigger, value):
    network.add_control(text)
    control = network.controls[0]
    assert (control.action.value, control.trigger, control.value) == pytest.approx(
        (action, trigger, value)
    )
    assert control.enabled == ("DISABLED" not in text)
    network.add_control(" ".join(format_control(control, Scope(network))))
    assert network.controls[1] == control


def test_a_rule_is_read_and_spelt_back(network):
    network.add_rule(RULE)
    rule = network.rules[0]
    assert rule.premises[0] == Premise("IF", "NODE", "T", "LEVEL", "<", 3.048)
    values = [premise.value for premise in rule.premises[1:]]
    assert values == pytest.approx([30 * PSI, 81000, "CLOSED", 7200])
    assert rule.then[0].value == pytest.approx(100 * GPM)
    assert rule.otherwise == (Action("V", "ACTIVE"),)
    assert (rule.priority, rule.enabled, rule.comment) == (3, False, "at night")
    network.add_rule("\n".join(map(" ".join, format_rule(rule, Scope(network)))))
    assert network.rules[1].premises == rule.premises
    assert network.rules[1].then == rule.then


def test_every_time_survives_epanets_truncation():
    for second in [*range(0, 86400, 60), *range(1, 700_000, 97)]:
        parts = [float(part) for part in format_truncated(second).split(":")] + [0, 0]
        assert int(3600.0 * (parts[0] + parts[1] / 60.0 + parts[2] / 3600.0)) == second


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("LINK P OPEN", "incomplete"),
        ("LINK p OPEN AT TIME 1", 'Did you mean "P"'),
        ("LINK Check OPEN AT TIME 1", "check valve"),
        ("LINK P AJAR AT TIME 1", '"AJAR" is not a number or a status'),
        ("LINK P OPEN AT CLOCKTIME 15:30 AM", "not a time of day"),
        ("LINK P OPEN IF NODE T OVER 1", "ABOVE, BELOW"),
        ("RULE 1\nTHEN PIPE P STATUS IS OPEN", "out of place"),
        ("RULE 1\nIF TANK T LEVEL>3", "wrong number of words"),
        ("RULE 1\nIF JUNCTION J FILLTIME > 3", "has no FILLTIME"),
        ("RULE 1\nIF SYSTEM TIME > 3", "no action"),
    ],
)
def test_bad_text_is_explained(network, text, message):
    with pytest.raises(ModelError, match=message):
        (network.add_rule if text.startswith("RULE") else network.add_control)(text)
    assert not network.controls
    assert not network.rules
