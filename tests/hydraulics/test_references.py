"""Whole runs against EPANET 2.3, EPANET 2.2 and wntr's own solver."""

import json

import pytest

import inpnet
from tests.builders import FIXTURE_NAMES, fixture
from tests.references import FIXTURES, WNTR_MODELS, assert_agree, assert_close, run_epanet, run_wntr

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")

MODELS = {name: FIXTURES / f"{name}.inp" for name in FIXTURE_NAMES} | {
    name: WNTR_MODELS / f"{name}.inp" for name in ("Net1", "Net2", "Net3", "ky4")
}
# wntr cannot pass on leakage, a PCV, or a rule on FILLTIME.
NEED_EPANET_2_3 = {"emitters-and-leaks", "throttling-valves", "rules"}
# wntr's solver lacks the other formulas, pump speeds and overflowing tanks.
WITHIN_WNTR = "hazen-williams", "regulating-valves", "pressure-driven", "controls"
CASES = FIXTURES / "cases"


def cases(*kinds):
    listed = json.loads((CASES / "cases.json").read_text(encoding="utf-8"))
    return [pytest.param(case, id=case["name"]) for case in listed if case["kind"] in kinds]


def simulate(path):
    return inpnet.simulate(inpnet.read(path))


@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_epanet_2_3(name):
    results, answer = simulate(MODELS[name]), run_epanet(MODELS[name])
    assert_agree(results, answer)
    assert_close(results.velocity, answer.velocity, "velocity", atol=1e-3)
    assert_close(results.headloss, answer.headloss, "head loss", atol=1e-3)
    assert (results.status == "CLOSED").equals(answer.status[results.status.columns] == "CLOSED")


@pytest.mark.parametrize("name", [name for name in MODELS if name not in NEED_EPANET_2_3])
def test_agrees_with_epanet_2_2(name):
    assert_agree(simulate(MODELS[name]), run_wntr(MODELS[name], "EpanetSimulator"))


@pytest.mark.parametrize("name", [*WITHIN_WNTR, "Net1", "Net2", "Net3"])
def test_agrees_with_wntr(name):
    assert_agree(simulate(MODELS[name]), run_wntr(MODELS[name], "WNTRSimulator"), head=0.01)


@pytest.mark.parametrize("name", ["chezy-manning", "controls", "rules", "Net1"])
def test_solves_at_the_same_times_as_epanet(name):
    assert list(simulate(MODELS[name]).periods.index) == run_epanet(MODELS[name]).solved_times


@pytest.mark.parametrize("case", cases("solve", "twin"))
def test_awkward_file_gives_epanets_answer_to_its_plain_form(case):
    path = CASES / f"{case['name']}.inp"
    answer = run_epanet(path.with_suffix(".clean.inp") if case["kind"] == "twin" else path)
    results = simulate(path)
    flow = results.flow.rename(columns=case.get("clean_ids", {}))
    assert_close(results.head, answer.head, "head", atol=2e-3)
    assert_close(flow, answer.flow, "flow", atol=1e-5, rtol=1e-3)


@pytest.mark.parametrize("case", cases("refuse"))
def test_unsolvable_file_is_refused(case):
    with pytest.raises(inpnet.InpnetError) as refusal:
        simulate(CASES / f"{case['name']}.inp")
    assert all(word in str(refusal.value) for word in case["mentions"])


def test_references_leave_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    run_epanet(MODELS["pumps"])
    run_wntr(MODELS["pumps"], "EpanetSimulator")
    assert not list(tmp_path.iterdir())


class TestFixturesDoWhatTheirTitlesSay:
    """Agreement on a feature proves nothing unless the run reaches it."""

    def test_one_pipe_passes_through_every_flow_regime(self):
        network = fixture("darcy-weisbach")
        velocity = inpnet.simulate(network).velocity["Left"]
        reynolds = velocity * network.pipes.diameter["Left"] / network.options.viscosity
        for low, high in (1, 2000), (2000, 4000), (4000, 1e6):
            assert reynolds.between(low, high).any()

    def test_valves_reach_every_state(self):
        status = simulate(MODELS["regulating-valves"]).status
        assert set(status["Reduce"]) == set(status["Sustain"]) == {"ACTIVE", "OPEN", "CLOSED"}
        assert set(status["Limit"]) == {"ACTIVE", "OPEN"}

    def test_tanks_fill_spill_and_empty(self):
        network = fixture("tanks")
        results = inpnet.simulate(network)
        levels = results.pressure[network.tanks.index]
        assert dict(levels.max()) == pytest.approx(dict(network.tanks.max_level))
        assert dict(levels.min()) == pytest.approx(dict(network.tanks.min_level), abs=1e-9)
        assert results.water_balance["spilled"] > 1

    def test_every_rule_acts(self):
        network = fixture("rules")
        causes = set(inpnet.simulate(network).events.cause)
        assert causes == {f"rule {rule.label}" for rule in network.rules}

    def test_every_control_acts(self):
        network = fixture("controls")
        assert inpnet.simulate(network).events.cause.nunique() == len(network.controls)
