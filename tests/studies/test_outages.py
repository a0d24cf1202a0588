"""Scenarios whose changes hold against controls, or last for a span of time."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet import studies
from tests.builders import one_pipe
from tests.references import run_epanet

NET3 = Path(find_spec("wntr").origin).parent / "library/networks/Net3.inp"
COLUMNS = ["element", "attribute", "value", "factor", "start", "end"]
HOUR = 3600


def changes(*rows):
    return pd.DataFrame(rows, columns=COLUMNS).assign(scenario="it")


@pytest.mark.parametrize(
    ("pump", "start", "end", "instead"),
    [
        ("10", None, None, []),
        ("335", None, None, []),
        ("10", 0, 19_800, ["OPEN AT TIME 5:30", "CLOSED AT TIME 15"]),
        ("10", 12_000, 72_000, ["OPEN AT TIME 1", "CLOSED AT TIME 3:20"]),
    ],
)
def test_a_pump_outage_is_epanet_with_other_controls(tmp_path, pump, start, end, instead):
    network = inpnet.read(NET3)
    network.times.duration = (20 if pump == "10" else 6) * HOUR  # before the tanks run dry
    outage = changes((pump, "status", "CLOSED", None, start, end))
    tanks = list(network.tanks.index)
    table = studies.scenarios(network, outage, quantities=["head"], nodes=tanks)
    assert np.abs(table["mean"] - inpnet.simulate(network).head[tanks].mean().array).max() > 0.1

    network.controls[:] = [each for each in network.controls if each.action.link != pump]
    network.pumps.loc[pump, "status"] = "CLOSED"
    for control in instead:
        network.add_control(f"LINK {pump} {control}")
    inpnet.write(network, tmp_path / "outage.inp")
    expected = run_epanet(tmp_path / "outage.inp").head[tanks].agg(["min", "mean", "max"]).T
    np.testing.assert_allclose(table[["min", "mean", "max"]], expected, atol=2e-3)


def test_spans_overlap_and_end():
    rows = ("Town", "demand", 0.01, None, HOUR, 3 * HOUR), ("*", "demand", None, 3, "2:00", "4 h")
    table = studies.scenarios(one_pipe(hours=4), changes(*rows), quantities=["flow"])
    assert table["mean"].item() == pytest.approx(np.mean([0.02, 0.01, 0.03, 0.06, 0.02]))


@pytest.mark.parametrize(
    "span", ["start,end\n1,3", "start,end\n1:00,180min", "start (min),end\n60,3"]
)
def test_a_file_gives_times_in_hours_unless_it_says(tmp_path, span):
    header, cells = span.split("\n")
    path = tmp_path / "changes.csv"
    path.write_text(f"scenario,element,attribute,value,{header}\nit,Main,status,closed,{cells}\n")
    table = studies.scenarios(one_pipe(hours=4), path, quantities=["flow"])
    assert table["mean"].item() == pytest.approx(0.02 * 3 / 5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("Main", "status", "CLOSED", None, 60, 60), "must be after the start"),
        (("Main", "status", "CLOSED", None, "5:00", None), "after the run ends at 4:00"),
        (("Main", "status", "CLOSED", None, "6 PM", None), "not a time since the start"),
        (("Main", "status", "CLOSED", None, -1, None), "not a time since the start"),
        (("Main", "diameter", 0.1, None, 60, None), "cannot change during a run"),
    ],
)
def test_a_bad_span_is_refused(row, message):
    with pytest.raises(inpnet.InpnetError, match=f"(?s)row 1.*{message}"):
        studies.scenarios(one_pipe(hours=4), changes(row))
