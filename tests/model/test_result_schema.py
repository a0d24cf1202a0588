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
    last = whole.columns[-1]
    only = {"nodes": [], "links": []} | {f"{result.of}s": [last]}
    alone = inpnet.simulate(network, 3600, "age", keep=result.name, **only)
    pd.testing.assert_frame_equal(getattr(alone, result.name), whole[[last]])
    assert getattr(inpnet.Results, result.name).__doc__
    if not result.is_quality:
        steady = getattr(inpnet.solve(network), f"{result.of}s")[result.name]
        assert steady.to_dict() == pytest.approx(whole.loc[0].to_dict())


def test_a_table_is_converted_and_labelled_by_its_column_names():
    table = pd.DataFrame({"id": ["A"], "head": [3.048], "quality": [2.0], "status": ["OPEN"]})
    converted, labels = table_in_file_units(table, Units("GPM"), "mg/L")
    assert converted.iloc[0].tolist() == ["A", pytest.approx(10), 2, "OPEN"]
    assert labels == {"head": "ft", "quality": "mg/L"}
