import pandas as pd
import pytest

from inpnet import InpnetError
from inpnet.design import Friction, design_rising_main, pumping_power

DUTY = {"flow": 0.05, "length": 2000, "lift": 30, "friction": Friction("BETA", 0.0021)}
DUTY |= {"price_per_kwh": 0.15, "years": 30, "discount_rate": 0.05, "pump_efficiency": 0.7}
KW_PER_METRE = 998 * 9.81 * 0.05 / 0.7 / 1000
WORTH_OF_A_KW = sum(0.15 * 8760 / 1.05**year for year in range(1, 31))


def test_worked_example():
    power = pumping_power(flow=0.05, head=30, pump_efficiency=0.875, motor_efficiency=0.8)
    assert power == pytest.approx((14690, 20980), abs=5)


def test_continuous_diameter_matches_the_closed_form():
    design = design_rising_main(**DUTY, unit_cost=900, cost_exponent=1.4, pump_cost_per_kw=500)
    loss_cost = (WORTH_OF_A_KW + 500) * KW_PER_METRE * 0.0021 * 0.05**2
    assert design.diameter == pytest.approx((5.33 * loss_cost / (1.4 * 900)) ** (1 / 6.73))
    assert design.margins.loc["Outlet", "margin"] == pytest.approx(0, abs=1e-5)


def test_catalogue_size_of_least_life_cycle_cost():
    prices = {0.2: 95, 0.3: 165, 0.4: 250}
    sizes = pd.DataFrame(prices.items(), columns=["diameter", "cost"])
    design = design_rising_main(sizes, **DUTY)
    costs = [
        2000 * price + WORTH_OF_A_KW * KW_PER_METRE * (30 + 0.0021 * 0.05**2 * 2000 / size**5.33)
        for size, price in prices.items()
    ]
    assert design.alternatives["cost"].tolist() == pytest.approx(costs)
    assert (design.diameter, design.cost) == pytest.approx((0.3, min(costs)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "catalogue or by a unit cost"),
        ({"unit_cost": 1, "pump_efficiency": 70}, "up to 1"),
        ({"unit_cost": 1e-20}, "Check the prices"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InpnetError, match=message):
        design_rising_main(**DUTY | change)
