"""Each verdict, on differences whose cause is known because it was planted."""

from dataclasses import replace

import pytest
from epanet import toolkit

import inpnet
from inpnet.comparison import cross_check
from inpnet.comparison.stored import stored_run
from inpnet.comparison.tolerances import Tolerances
from inpnet.hydraulics.system import OPEN
from inpnet.results.results import Results
from tests.builders import MAIN, one_pipe
from tests.references import WNTR_MODELS

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
TOLERANCES = Tolerances(0.01, 1e-4, 1e-3)


def town():
    """A pump lifts to a loop with a tank, and a PRV feeds a lower zone."""
    network = inpnet.Network()
    network.times.duration, network.options.accuracy = 4 * 3600, 1e-5
    network.add_reservoir("Well", head=10)
    network.add_tank("Tower", elevation=50, initial_level=3, min_level=0, max_level=9, diameter=20)
    for name in "A", "B", "C", "Low":
        network.add_junction(name, elevation=5, demand=0.01)
    network.add_pump("Lift", "Well", "A", power=30e3)
    for start, end in ("A", "B"), ("B", "C"), ("A", "C"), ("C", "Tower"):
        network.add_pipe(start + end, start, end, length=800, diameter=0.2, roughness=120)
    network.add_valve("Reducer", "B", "Low", kind="PRV", diameter=0.1, setting=20)
    return network


@pytest.fixture
def out_of(tmp_path):
    def run(network):
        project = toolkit.createproject()
        # US units, since EPANET 2.3 misreads a metric pump's power
        inpnet.write(network, tmp_path / "other.inp", units="GPM")
        paths = (str(tmp_path / f"other.{suffix}") for suffix in ("inp", "rpt", "out"))
        toolkit.runproject(project, *paths, None)
        toolkit.deleteproject(project)
        return tmp_path / "other.out"

    return run


def check_run(network, path, alter):
    check = cross_check.CrossCheck(network, None, TOLERANCES)
    return check.with_run(alter(stored_run(str(path), network, check.duration)))


def test_the_same_model_agrees(out_of):
    comparison = inpnet.compare(town(), reference=out_of(town()))
    assert (comparison.verdict, comparison.passed, comparison.culprits) == ("agree", True, [])
    assert list(comparison.history.index) == [0, 3600, 7200, 10800, 14400]
    assert comparison.history["head"].max() == comparison.differences["difference"]["head"]


@pytest.mark.parametrize(
    ("table", "element", "column", "value", "words"),
    [
        ("pipes", "AB", "diameter", 0.16, "diameter 160 mm, not 200 mm"),
        ("pipes", "AB", "roughness", 90.0, "roughness 90, not 120"),
        ("pipes", "AB", "minor_loss", 20.0, "minor loss 20, not 0"),
        ("junctions", "B", "emitter", 0.001, "emitter coefficient 1, not 0"),
        ("tanks", "Tower", "max_level", 3.2, "maximum level 3.2 m, not 9 m"),
        ("pipes", "BC", "status", "CLOSED", "closed at 0:00, not open"),
        ("junctions", "B", "demand", 0.015, "demand 15 L/s, not 10 L/s"),
        ("junctions", "C", "elevation", 7.0, "elevation 7 m, not 5 m"),
        ("pumps", "Lift", "power", 40e3, "power 40 kW, not 30 kW"),
        ("pumps", "Lift", "speed", 0.9, "at speed 0.9"),
        ("valves", "Reducer", "setting", 25.0, "set to 25 m at 0:00, not set to 20 m"),
        ("reservoirs", "Well", "head", 12.0, "head 12 m, not 10 m"),
        ("tanks", "Tower", "initial_level", 4.0, "initial level 4 m, not 3 m"),
        ("tanks", "Tower", "diameter", 15.0, "diameter 15 m, not 20 m"),
    ],
)
def test_another_model_is_named_with_its_value(table, element, column, value, words, out_of):
    other = town()
    getattr(other, table).loc[element, column] = value
    comparison = inpnet.compare(town(), reference=out_of(other))
    assert (comparison.verdict, comparison.culprits) == ("different-model", [element])
    assert words in comparison.summary
    assert not comparison.passed


def town_with(**options):
    network = town()
    for name, value in options.items():
        setattr(network.options, name, value)
    if network.options.headloss == "D-W":
        network.pipes["roughness"] = 1e-4
    return network


DARCY, PDA = {"headloss": "D-W"}, {"demand_model": "PDA", "required_pressure": 60}


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        ({}, DARCY, "by Darcy-Weisbach, not Hazen-Williams"),
        (DARCY, {}, "by Hazen-Williams, not Darcy-Weisbach"),
        (DARCY | {"friction": "COLEBROOK"}, DARCY, "not that of FRICTION COLEBROOK"),
        (DARCY, DARCY | {"viscosity": 1.533e-6}, "viscosity is 1.5 times"),
        ({}, {"demand_multiplier": 1.2}, "every demand is 1.2 times"),
        ({}, PDA, "(PDA), with the required pressure 60 m"),
        (PDA, {}, "at any pressure (DDA)"),
    ],
)
def test_a_difference_in_the_whole_model_blames_no_element(ours, theirs, words, out_of):
    comparison = inpnet.compare(town_with(**ours), reference=out_of(town_with(**theirs)))
    assert (comparison.verdict, comparison.culprits) == ("different-model", [])
    assert words in comparison.summary


@pytest.mark.parametrize("sizes", [{}, MAIN], ids=["no sizes", "sizes"])
def test_k_and_n_are_named_as_what_epanet_does_not_see(sizes):
    network = town()
    network.add_pipe("Given", "A", "C", resistance=3e4, exponent=3, **sizes)
    comparison = inpnet.compare(network)
    assert (comparison.verdict, comparison.culprits) == ("different-model", ["Given"])
    assert "lacks its K and n" in comparison.summary


def test_another_pump_curve_is_not_called_a_speed(out_of):
    ours, other = town(), town()
    for network, point in (ours, (0.06, 50)), (other, (0.07, 55)):
        network.add_curve("Duty", [point], kind="PUMP")
        network.pumps.loc["Lift", ["power", "curve"]] = float("nan"), "Duty"
    comparison = inpnet.compare(ours, reference=out_of(other))
    assert (comparison.verdict, comparison.culprits) == ("different-model", ["Lift"])
    lift = 55 * (4 - (72.5 / 70) ** 2) / 3
    assert f"a curve that gives {lift:.3g}"[:-1] in comparison.summary
    assert "at 72.5 L/s" in comparison.summary


def test_a_narrower_pipe_is_found_from_heads_and_flows_alone(out_of):
    other = town()
    other.pipes.loc["AB", "diameter"] = 0.16
    outcome = check_run(town(), out_of(other), lambda run: replace(run, sizes={}))
    assert (outcome.verdict.name, outcome.verdict.culprits) == ("different-model", ["AB"])
    assert "diameter 160 mm" in outcome.summary
    assert f"roughness {120 * 0.8 ** (4.871 / 1.852):.4g}" in outcome.summary


def test_a_pump_that_is_idle_on_both_sides_does_not_hide_a_narrower_pipe(out_of):
    ours = town()
    ours.add_junction("End", elevation=5)
    ours.add_pump("Idle", "C", "End", power=5e3)
    other = ours.copy()
    other.pipes.loc["AB", "diameter"] = 0.16

    def stall(run):
        pump, end, start = run.link_ids.get_loc("Idle"), *run.node_ids.get_indexer(["End", "C"])
        run.flow[:, pump], run.state[:, pump], run.head[:, end] = 0, OPEN, run.head[:, start] + 1
        return replace(run, sizes={})

    verdict = check_run(ours, out_of(other), stall).verdict
    assert (verdict.name, verdict.culprits) == ("different-model", ["AB"])


def test_a_control_at_another_time_is_no_drift(out_of):
    ours, other = town(), town()
    ours.add_control("LINK BC CLOSED AT TIME 1")
    other.add_control("LINK BC CLOSED AT TIME 3")
    comparison = inpnet.compare(ours, reference=out_of(other), accept_drift=True)
    assert (comparison.verdict, comparison.culprits) == ("different-model", ["BC"])
    assert not comparison.passed


def test_an_added_pipe_is_another_model_and_another_network_is_a_mismatch(out_of):
    other = town()
    other.add_pipe("Relief", "A", "C", **MAIN)
    assert inpnet.compare(town(), reference=out_of(other)).culprits == ["Relief"]
    with pytest.raises(inpnet.InpnetError, match=r"other\.out does not match the model"):
        inpnet.compare(one_pipe(), reference=out_of(other))


def test_epanets_metric_pump_is_given_its_true_power():
    comparison = inpnet.compare(town(), reference="epanet-2.3")
    assert (comparison.verdict, comparison.culprits) == ("different-model", ["Lift"])
    assert f"power {30 / 0.7457:.4g} kW" in comparison.summary


def test_a_flow_that_breaks_continuity_is_the_references_fault(out_of):
    def spoil(run):
        run.flow[2, run.link_ids.get_loc("AB")] += 0.005
        return run

    outcome = check_run(town(), out_of(town()), spoil)
    assert outcome.verdict.name == "reference-wrong"
    assert set(outcome.verdict.culprits) == {"AB", "A", "B"}
    assert "at 2:00" in outcome.summary


def test_our_own_broken_solution_is_blamed_on_us(monkeypatch):
    head = inpnet.simulate(town()).head.copy()
    head.loc[7200, "Low"] += 0.5
    monkeypatch.setattr(Results, "head", property(lambda _: head), raising=False)
    comparison = inpnet.compare(town())
    assert (comparison.verdict, comparison.culprits) == ("inpnet-wrong", ["Reducer"])
    assert 'at 2:00 valve "Reducer" is 0.5 m off' in comparison.summary


def test_moved_switching_is_drift_and_passes_only_if_accepted():
    options = {"duration": 24 * 3600}
    comparison = inpnet.compare(WNTR_MODELS / "Net6.inp", **options)
    assert (comparison.verdict, comparison.passed) == ("drift", False)
    assert comparison.culprits[0] in comparison.summary
    assert inpnet.compare(WNTR_MODELS / "Net6.inp", accept_drift=True, **options).passed


def test_results_that_end_early_are_undecided(out_of):
    shorter = town()
    shorter.times.duration = 7200
    comparison = inpnet.compare(town(), reference=out_of(shorter))
    assert (comparison.verdict, comparison.passed) == ("undecided", False)
    assert "no results for 3:00" in comparison.summary


def test_heads_have_a_relative_tolerance():
    network = one_pipe()
    network.junctions["demand"] *= 40
    assert inpnet.solve(network).nodes["pressure"].min() < -2000
    assert inpnet.compare(network).passed
    assert not inpnet.compare(network, relative_head_tolerance=0).passed


def test_progress_ends_at_the_duration_and_a_time_limit_stops_the_reference():
    calls = []
    inpnet.compare(town(), progress=lambda *call: calls.append(call))
    assert calls[-1] == (14400, 14400)
    with pytest.raises(inpnet.InpnetError, match=r"passed the time limit of 0\.01 s"):
        inpnet.compare(town(), reference="wntr", time_limit=0.01)


@pytest.mark.parametrize("reference", ["epanet-2.2", "epanet-2.3", "wntr"])
@pytest.mark.parametrize(
    "oddity",
    [
        "[OPTIONS]\nPattern Undefined\n",
        "[RULES]\n" + "RULE Twice\nIF SYSTEM TIME >= 1\nTHEN PIPE P STATUS IS OPEN\n" * 2,
    ],
    ids=["undefined default pattern", "two rules with one name"],
)
def test_the_rewrite_of_a_valid_model_runs(oddity, reference, tmp_path):
    model = "[JUNCTIONS]\nJ 0 30\n[RESERVOIRS]\nR 60\n[PIPES]\nP R J 700 6 115\n"
    (tmp_path / "odd.inp").write_text(model + oddity)
    network = inpnet.read(tmp_path / "odd.inp")
    network.pipes["roughness"] = 100.0
    assert inpnet.compare(network, reference=reference).verdict == "agree"


def test_a_junction_without_links_does_not_stop_the_reference():
    network = town()
    network.add_junction("Spare")
    assert inpnet.compare(network).verdict == "agree"
    assert inpnet.compare(network, reference="epanet-2.3").culprits == ["Lift"]
