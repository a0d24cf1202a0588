from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet.calibration.placement import place_sensors
from inpnet.calibration.sensitivity import sensitivities

TOWN = Path(__file__).parents[2] / "inpnet/cli/demo.inp"


@pytest.fixture
def town():
    return inpnet.read(TOWN)


def uncertainty(network, nodes):
    """Invert the information matrix of a factor on each pipe, with a prior spread of 1.3."""
    pairs = [(node, "head", hour * 3600) for node in nodes for hour in range(25)]
    wanted = pd.DataFrame(pairs, columns=["element", "quantity", "time"])
    slopes = sensitivities(network, wanted, "roughness") * network.pipes["roughness"]
    slopes = slopes.to_numpy() * np.log(1.3) / 0.1
    return np.sqrt(np.linalg.inv(np.eye(slopes.shape[1]) + slopes.T @ slopes).diagonal().mean())


def test_each_choice_is_the_best_given_those_before(town):
    chosen, sites = place_sensors(town, 2, roughness="each", existing=["Beacon"]), ["Beacon"]
    for junction, left in chosen["uncertainty"].items():
        others = {
            it: uncertainty(town, [*sites, it]) for it in town.junctions.index.difference(sites)
        }
        assert left == pytest.approx(others[junction]) == pytest.approx(min(others.values()))
        sites.append(junction)


def test_pipes_behind_a_regulator_need_a_logger_behind_it(town):
    chosen = place_sensors(town, 1, roughness={"River1": "river", "River4": "river"})
    assert chosen.index[0] in ("Mill", "Wharf", "Meadow")
    assert chosen["informs"].item() == "roughness: river"


def test_only_free_candidates_are_chosen(town):
    sites = {"candidates": ["Mill", "Green", "Ford"], "existing": ["Mill"], "demand": "all"}
    assert list(place_sensors(town, 2, **sites).index) == ["Green", "Ford"]
    with pytest.raises(inpnet.InpnetError, match="only 2 can"):
        place_sensors(town, 3, **sites)
