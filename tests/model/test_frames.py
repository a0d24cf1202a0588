"""A table stays frozen until it is asked for, and then behaves as any DataFrame."""

import pickle

import numpy as np
import pytest

import inpnet
from inpnet.model.arrays import Columns
from inpnet.model.frames import FrozenTable
from inpnet.model.schema import TABLES

MODEL = """
[JUNCTIONS]
J1 10 5 day
J2 12 3
[RESERVOIRS]
R 60
[TANKS]
T 40 2 0 5 10 0
[PIPES]
P1 R J1 100 200 120 0 CV ;old
P2 J1 J2 100 200 120
P3 J2 T 100 200 120
[PATTERNS]
day 1 2
[CONTROLS]
LINK P3 CLOSED IF NODE T ABOVE 4
[OPTIONS]
UNITS LPS
"""


@pytest.fixture
def network(tmp_path):
    (path := tmp_path / "town.inp").write_text(MODEL)
    return inpnet.read(path)


def test_a_plain_run_makes_no_dataframe_of_the_model(network):
    inpnet.simulate(network)
    assert all(isinstance(network._peek(name), FrozenTable) for name in TABLES)


def test_frozen_columns_are_those_of_the_dataframe(network):
    thawed = network.copy()
    for table in TABLES.values():
        assert list(getattr(thawed, table.name).columns) == list(table.columns)
        for name in table.columns:
            frozen, expected = (Columns(it)(table.name, name) for it in (network, thawed))
            np.testing.assert_array_equal(frozen, expected, strict=True)
            assert not frozen.flags.writeable


@pytest.mark.parametrize(
    "duplicate", [inpnet.Network.copy, lambda n: pickle.loads(pickle.dumps(n))]
)
def test_an_edit_after_a_solve_reaches_the_next_but_not_a_copy(network, duplicate):
    assert inpnet.solve(network).nodes.demand["J2"] == pytest.approx(0.003)
    twin = duplicate(network)
    network.junctions.loc["J2", "demand"] = 0.007
    assert inpnet.solve(network).nodes.demand["J2"] == pytest.approx(0.007)
    assert inpnet.solve(twin).nodes.demand["J2"] == pytest.approx(0.003)


def test_rows_can_be_added_to_a_frozen_table(network):
    with pytest.raises(inpnet.InpnetError, match="already a tank"):
        network.add_junction("T")
    network.add_junction("J3", demand=0.001)
    network.add_pipe("P4", "J2", "J3", length=10, diameter=0.1, roughness=120)
    assert inpnet.solve(network).links.flow["P4"] == pytest.approx(0.001)
