import pandas as pd
import pytest

import inpnet
from inpnet.cli.commands.demo import DEMO
from inpnet.model.result_schema import RESULTS, table_in_file_units
from inpnet.units import Units


@pytest.mark.parametrize("result", RESULTS.values(), ids=list(RESULTS))
def test_a_result_needs_only_what_it_declares(result):
    network = inpnet.read(DEMO)
    network.add_leak(network.tanks.index[-1], area=1e-4)
    whole = getattr(inpnet.simulate(network, 3600, "age"), result.name)
    last = whole.dropna(axis=1).columns[-1]
    only = {"nodes": [], "links": []} | {f"{result.of}s": [last]}
    alone = inpnet.simulate(network, 3600, "age", keep=result.name, **only)
    pd.testing.assert_frame_equal(getattr(alone, result.name), whole[[last]])
    assert getattr(inpnet.Results, result.name).__doc__
    if result.restates:
        steady = getattr(inpnet.solve(network), result.name)
        assert steady == pytest.approx(whole.loc[0].to_numpy(), nan_ok=True)
    elif not result.is_quality:
        steady = getattr(inpnet.solve(network), f"{result.of}s")[result.name]
        assert steady.to_dict() == pytest.approx(whole.loc[0].to_dict())


def test_tank_level_and_unit_headloss_restate_head_and_headloss(tmp_path):
    network = inpnet.read(DEMO)
    run = inpnet.simulate(network, 3600)
    run.save(tmp_path / "run.out")
    for results in run, inpnet.read_results(tmp_path / "run.out", network):
        assert results.tank_level.loc[0].dropna().to_dict() == pytest.approx({"Beacon": 3}, 1e-5)
        slope = results.unit_headloss.loc[0]
        assert list(slope.dropna().index) == list(network.pipes.index)
        fall = run.head.loc[0, "Outlet"] - run.head.loc[0, "Station"]
        assert slope["Rising"] == pytest.approx(fall / 900, 1e-5)


def test_a_restated_result_is_saved_only_on_request(tmp_path):
    network = inpnet.read(DEMO)
    inpnet.simulate(network, 0).save(tmp_path / "usual")
    assert not {"tank_level", "unit_headloss"} & {f.stem for f in (tmp_path / "usual").iterdir()}
    assert list(inpnet.solve(network).links) == ["flow", "velocity", "headloss", "status"]
    results = inpnet.simulate(network, 0, keep="unit_headloss")
    results.save(tmp_path / "asked")
    saved = pd.read_csv(tmp_path / "asked" / "unit_headloss.csv").loc[0, "Rising [m/km]"]
    assert saved == pytest.approx(1000 * results.unit_headloss.loc[0, "Rising"])


def test_a_table_is_converted_and_labelled_by_its_column_names():
    table = pd.DataFrame({"id": ["A"], "head": [3.048], "quality": [2.0], "status": ["OPEN"]})
    converted, labels = table_in_file_units(table, Units("GPM"), "mg/L")
    assert converted.iloc[0].tolist() == ["A", pytest.approx(10), 2, "OPEN"]
    assert labels == {"head": "ft", "quality": "mg/L"}
