"""What the design, equivalents and studies functions all do with their arguments."""

import warnings

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet import design, equivalents, studies

SIZES = pd.DataFrame({"diameter": [0.125, 0.25, 0.5], "cost": [1, 2, 4]})
CHANGES = pd.DataFrame([{"scenario": "a", "element": "*", "attribute": "demand", "factor": 2}])
MAIN = {"flow": 0.0625, "length": 1000}
FRICTION = design.Friction("H-W", np.int64(120))
PUMPING = {"lift": 20, "price_per_kwh": 0.125, "years": 20, "discount_rate": 0.0625}

# Each function, its other arguments, its numbers (all exact as float32), and a figure it gives.
# fmt: off
ON_A_NETWORK = [
    (design.size_pipes, [SIZES],
     {"min_pressure": 20, "evaluations": 30, "time_limit": 60, "seed": 1}, lambda it: it.cost),
    (design.size_split_pipes, [SIZES],
     {"min_pressure": 20, "max_velocity": 2.5, "starts": 1, "seed": 1}, lambda it: it.cost),
    (design.design_tree, [], {"min_pressure": 20, "cost_exponent": 1.5}, lambda it: it.cost),
    (equivalents.series, [["P"]], {"diameter": 0.5, "flow": 0.125}, lambda it: it["length"]),
    (equivalents.parallel, [["P"]], {"length": 50, "flow": 0.125}, lambda it: it["diameter"]),
    (studies.criticality, [],
     {"min_pressure": 20, "time": 0, "workers": 1}, lambda it: it["unserved"].sum()),
    (studies.fire_flow, [], {"min_pressure": 20.5, "max_flow": 2}, lambda it: it["flow"].sum()),
    (studies.monte_carlo, [],
     {"runs": 3, "demand_cv": 0.25, "seed": 1, "workers": 2}, lambda it: it["mean"].sum()),
    (studies.scenarios, [CHANGES], {"duration": 3600, "workers": 1}, lambda it: it["min"].sum()),
]
ON_NUMBERS = [
    (design.pumping_power, {}, {"flow": 0.0625, "head": 30}, lambda it: it.electrical),
    (design.design_main, {"catalogue": SIZES, "worn": FRICTION},
     {**MAIN, "head": 20}, lambda it: it.cost),
    (design.design_rising_main, {"friction": FRICTION},
     {**MAIN, **PUMPING, "pump_efficiency": 0.75, "unit_cost": 500}, lambda it: it.cost),
    (inpnet.fit_exponential, {}, {**MAIN, "diameter": 0.25, "roughness": 0}, lambda it: it[0]),
]
# fmt: on


@pytest.fixture
def network():
    network = inpnet.Network()
    network.add_reservoir("R", head=50)
    network.add_junction("J", demand=0.05)
    network.add_pipe("P", "R", "J", length=1000, diameter=0.25, roughness=120)
    return network


def as_numpy(numbers):
    return {k: np.int64(v) if isinstance(v, int) else np.float32(v) for k, v in numbers.items()}


@pytest.mark.parametrize(("function", "others", "numbers", "figure"), ON_A_NETWORK)
def test_numpy_numbers_with_a_network(network, function, others, numbers, figure):
    plain, numpy = (function(network, *others, **it) for it in (numbers, as_numpy(numbers)))
    assert figure(numpy) == pytest.approx(figure(plain))


@pytest.mark.parametrize(("function", "others", "numbers", "figure"), ON_NUMBERS)
def test_numpy_numbers_alone(function, others, numbers, figure):
    plain, numpy = (function(**others, **it) for it in (numbers, as_numpy(numbers)))
    assert figure(numpy) == pytest.approx(figure(plain))


@pytest.mark.parametrize(
    ("function", "others", "numbers"),
    [
        *(case[:3] for case in ON_A_NETWORK),
        (equivalents.reduce, [], {}),
        (equivalents.minor_losses_to_length, [], {}),
        (equivalents.convert_headloss, ["D-W"], {}),
    ],
)
def test_a_path_is_not_a_network(function, others, numbers):
    with pytest.raises(inpnet.InpnetError, match="Expected a Network"):
        function("town.inp", *others, **numbers)


@pytest.mark.parametrize(
    ("function", "others", "numbers"),
    [case[:3] for case in ON_A_NETWORK if "equivalents" not in case[0].__module__],
)
def test_a_misspelt_column_is_pointed_out_once(network, function, others, numbers):
    network.pipes["diamter"] = 0.3
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(network, *others, **numbers)
    assert [it.filename for it in caught if "diamter" in str(it.message)] == [__file__]
