import tempfile
from dataclasses import replace

import numpy as np
import pytest

import inpnet
from inpnet.comparison import references
from inpnet.hydraulics.build import links
from tests.builders import MAIN, one_pipe
from tests.references import FIXTURES, WNTR_MODELS

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
NET1 = WNTR_MODELS / "Net1.inp"


def against_epanet(model, **options):
    return inpnet.compare(model, reference="epanet-2.3", **options)


@pytest.mark.parametrize(
    ("name", "reference"),
    [("Net3", None), ("Net1", "wntr"), ("Net2", "epanet-2.3"), ("ky4", "epanet-2.3")],
)
def test_public_models_pass_and_leave_no_files(name, reference, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    comparison = inpnet.compare(WNTR_MODELS / f"{name}.inp", reference=reference)
    assert comparison.passed
    assert comparison.differences["compared"].min() > 100
    assert not any("rewrite" in note for note in comparison.notes)
    assert not list(tmp_path.iterdir())


def test_a_planted_wrong_law_fails(monkeypatch):
    def too_lossy(columns):
        pipes = links.build_pipes(columns)
        pipes.length *= 1.005
        return pipes

    monkeypatch.setattr("inpnet.hydraulics.build.build_pipes", too_lossy)
    comparison = against_epanet(NET1)
    assert not comparison.passed
    assert "The results first part at 0:00." in comparison.notes


def test_a_loose_reference_is_run_again(tmp_path):
    network = inpnet.read(WNTR_MODELS / "Net3.inp")
    network.options.accuracy = 0.1
    inpnet.write(network, tmp_path / "loose.inp")
    comparison = against_epanet(tmp_path / "loose.inp", duration=0)
    assert comparison.passed
    assert "loosely converged" in comparison.notes[0]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("decimal-commas-throughout", "refused it"),
        ("link-ids-longer-than-31-characters", "refused it"),
        ("pattern-of-48-values-on-one-line", "reads the file itself differently"),
    ],
)
def test_it_says_when_the_reference_got_a_rewrite(case, words):
    comparison = against_epanet(FIXTURES / "cases" / f"{case}.inp")
    assert comparison.passed
    assert words in " ".join(comparison.notes)


def test_accented_ids_are_matched():
    assert against_epanet(FIXTURES / "cases/windows-1252-accented-ids.inp").passed


def test_an_edited_network_is_not_compared_with_its_old_file():
    network = inpnet.read(NET1)
    network.pipes["roughness"] = 70.0
    assert against_epanet(network).passed


def test_files_that_a_model_names_are_not_written(tmp_path):
    network = one_pipe()
    network.report.append(f"FILE {tmp_path / 'report.txt'}")
    network.other_options.append(f"HYDRAULICS SAVE {tmp_path / 'saved.hyd'}")
    inpnet.write(network, tmp_path / "model.inp")
    assert against_epanet(tmp_path / "model.inp").passed
    assert [path.name for path in tmp_path.iterdir()] == ["model.inp"]


def test_a_cut_off_demand_is_explained():
    network = one_pipe()
    network.add_junction("Farm", elevation=0, demand=0.01)
    network.add_pipe("Spur", "Town", "Farm", **MAIN, status="CLOSED")
    comparison = against_epanet(network)
    assert not comparison.passed
    assert (comparison.verdict, comparison.culprits[0]) == ("reference-wrong", "Farm")
    assert "closed links cut it off" in comparison.summary


def test_a_crash_is_an_error_with_its_reason(tmp_path, monkeypatch):
    (tmp_path / "crash.py").write_text("import os; os._exit(139)")
    monkeypatch.setattr(references.worker, "__file__", str(tmp_path / "crash.py"))
    with pytest.raises(inpnet.InpnetError, match="crashed with status 139"):
        against_epanet(NET1)


def test_units_and_row_order_make_no_difference(tmp_path):
    network = inpnet.read(NET1)
    network.pipes = network.pipes.iloc[::-1]
    inpnet.write(network, tmp_path / "metric.inp", units="LPS")
    comparison = inpnet.compare(NET1, tmp_path / "metric.inp")
    assert comparison.passed
    assert comparison.changes == []


def test_the_first_status_to_differ_is_named():
    first = one_pipe()
    first.times.duration = 4 * 3600
    first.add_pipe("Twin", "Lake", "Town", **MAIN)
    second = first.copy()
    first.add_control("LINK Twin CLOSED AT TIME 1.5")
    (note,) = inpnet.compare(first, second).notes
    assert 'at 2:00: link "Twin" is closed in the first and open in the second' in note
    assert "at 1:30 (control" in note


def test_a_feature_that_the_reference_lacks_is_named_without_advice_to_drop_it():
    with pytest.raises(inpnet.InpnetError, match="cannot express the leakage") as raised:
        inpnet.compare(FIXTURES / "emitters-and-leaks.inp")
    assert "drop" not in str(raised.value)
    assert "epanet-2.3" in str(raised.value)


@pytest.mark.parametrize("units", [{"units": "GPM"}, {"units": "CMH", "pressure_units": "KPA"}])
def test_rules_in_other_units_are_listed_only_if_edited(units, tmp_path):
    original, converted = FIXTURES / "rules.inp", tmp_path / "converted.inp"
    inpnet.write(inpnet.read(original), converted, **units)
    assert inpnet.compare(original, converted, duration=0).changes == []
    assert inpnet.compare(converted, original, duration=0).changes == []

    edited = inpnet.read(converted)
    rule = edited.rules[0]
    edited.rules[0] = replace(rule, priority=99)
    changes = inpnet.compare(original, edited, duration=0).changes
    assert [(change.table, change.id) for change in changes] == [("rules", rule.label)]


def test_tolerances_may_be_numpy_numbers():
    comparison = inpnet.compare(one_pipe(), one_pipe(), head_tolerance=np.float32(0.5))
    assert comparison.passed
    assert comparison.tolerances.head == 0.5
