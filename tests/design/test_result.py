from math import nan

import pandas as pd
import pytest

import inpnet
from inpnet.design.catalogue import load_catalogue
from inpnet.design.requirements import Requirements
from inpnet.design.result import from_sizes
from tests.references import run_epanet

CATALOGUE = load_catalogue(pd.DataFrame({"diameter": [0, 0.3], "cost": [0, 70]}))


@pytest.fixture
def twins():
    """By hand, one 300 mm pipe loses 6.43 m at the peak of 100 L/s, and runs at 1.415 m/s."""
    network = inpnet.Network()
    network.add_pattern("Day", [0.5, 1])
    network.add_reservoir("R", head=40)
    network.add_junction("J", demand=0.1, pattern="Day")
    for name in "AB":
        network.add_pipe(name, "R", "J", length=1000, diameter=0.1, roughness=130)
    network.times.duration = 3600
    return network


def test_a_pipe_that_is_not_built_is_free_and_closed_in_epanet(twins, tmp_path):
    design = from_sizes(twins, CATALOGUE, Requirements.of(twins, min_pressure=30), [1, 0])
    assert design.cost == 70_000
    assert design.margins.loc["J"].tolist() == pytest.approx([33.57, 3600, 30, 3.57], abs=0.01)
    assert twins.pipes["diameter"].tolist() == [0.1, 0.1]
    design.write(tmp_path / "design.inp")
    assert run_epanet(tmp_path / "design.inp").head["J"].min() == pytest.approx(33.57, abs=0.01)


def test_limits_hold_only_at_the_times_asked(twins):
    requirements = Requirements.of(twins, min_pressure=35, times=[0])
    assert from_sizes(twins, CATALOGUE, requirements, [1, 0]).margins.loc["J", "time"] == 0


@pytest.mark.parametrize(
    ("limits", "sizes", "message"),
    [
        ({"min_pressure": 35}, [1, 0], r'"J" is 1.42\d* m below its minimum of 35 m at 1:00'),
        ({"min_pressure": 0, "max_pressure": 35}, [1, 0], r'"J" is 3.2\d* m above .* at 0:00'),
        ({"min_pressure": 0, "max_velocity": {"A": 1}}, [1, 0], r'"A" is 0.41\d* m/s above'),
        ({"min_pressure": 0}, [0, 0], '"J" is cut off'),
    ],
)
def test_a_failure_says_where_and_by_how_much(twins, limits, sizes, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        from_sizes(twins, CATALOGUE, Requirements.of(twins, **limits), sizes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"min_pressure": "30"}, "must be a number"),
        ({"min_pressure": nan}, "cannot be nan"),
        ({"min_pressure": {"j": 1}}, 'Did you mean "J"'),
        ({"max_pressure": 10}, "above the maximum"),
        ({"max_velocity": 0}, "above 0"),
        ({"pipes": []}, "no pipes"),
        ({"pipes": ["C"]}, 'no pipe "C"'),
        ({"times": [1]}, "not a report time"),
    ],
)
def test_bad_requirements(twins, arguments, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        Requirements.of(twins, **{"min_pressure": 20} | arguments)
