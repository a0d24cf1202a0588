from math import inf, nan

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet import InpnetError
from inpnet.model.arguments import find_ids, require_integer, require_number

IDS = pd.Index(["J1", "J2", "Tower"], dtype=object)


@pytest.mark.parametrize("kind", [int, float, np.uint8, np.int32, np.int64, np.float32, np.float64])
def test_python_and_numpy_numbers_come_back_as_python_numbers(kind):
    number, integer = require_number(kind(3), "length"), require_integer(kind(3), "workers")
    assert (type(number), number, type(integer), integer) == (float, 3, int, 3)


@pytest.mark.parametrize("require", [require_number, require_integer])
@pytest.mark.parametrize("value", [None, "3", True, np.True_, nan, inf, 10**400, 1j, [3]])
def test_what_is_no_finite_number_is_refused_by_name(require, value):
    with pytest.raises(InpnetError, match=r"^duration must be a"):
        require(value, "duration")


@pytest.mark.parametrize(
    ("value", "bounds", "message"),
    [
        (0, {"above": 0}, "above 0 m, not 0."),
        (np.float64(-1), {"at_least": 0}, "of at least 0 m, not -1.0."),
        (2001, {"above": 0, "at_most": 2000}, "above 0 and up to 2,000 m, not 2001."),
    ],
)
def test_a_number_out_of_range_is_told_the_range(value, bounds, message):
    with pytest.raises(InpnetError) as raised:
        require_number(value, "length", "m", **bounds)
    assert str(raised.value) == f"length must be a number {message}"


def test_an_integer_may_be_at_its_bounds_but_not_a_fraction():
    assert require_integer(1, "workers", at_least=1, at_most=1) == 1
    with pytest.raises(InpnetError, match="whole number"):
        require_integer(1.5, "workers")


@pytest.mark.parametrize(
    ("wanted", "numbers"),
    [("J2", [1]), (["Tower", "J1"], [2, 0]), (np.array(["J2"]), [1]), (IDS[1:], [1, 2]), ([], [])],
)
def test_ids_are_found_singly_or_together(wanted, numbers):
    assert find_ids(IDS, wanted, "node").tolist() == numbers


@pytest.mark.parametrize(
    ("wanted", "message"),
    [(["J1", "tower"], 'no node "tower". Did you mean "Tower"'), (1, "IDs are text")],
)
def test_an_unknown_id_is_named(wanted, message):
    with pytest.raises(InpnetError, match=message):
        find_ids(IDS, wanted, "node")


@pytest.mark.parametrize(
    "use", [inpnet.to_wntr, inpnet.to_networkx, lambda path: inpnet.write(path, "copy.inp")]
)
def test_a_path_in_place_of_a_network_is_told_how_to_get_one(use):
    with pytest.raises(InpnetError, match=r"Expected a Network, not str\. Use inpnet\.read"):
        use("town.inp")


@pytest.mark.parametrize("name", ["model.inp", "model.json", "model.xlsx", "tables"])
def test_a_network_of_numpy_numbers_can_be_written(tmp_path, name):
    network = inpnet.Network()
    network.add_reservoir("R", head=np.int64(50))
    network.add_junction("J", demand=np.float32(0.25))
    network.add_pipe("P", "R", "J", length=np.int32(90), diameter=np.float32(0.5), roughness=120)
    network.times.duration, network.options.trials = np.int64(7200), np.int32(50)
    network.options.accuracy = np.float32(0.0625)
    inpnet.write(network, tmp_path / name, drop=np.False_)
    again = inpnet.read(tmp_path / name)
    assert (again.times.duration, again.options.trials) == (7200, 50)
    assert (again.options.accuracy, again.pipes.loc["P", "length"]) == (0.0625, 90)
