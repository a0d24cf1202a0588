from functools import partial
from math import pi

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from inpnet.hydraulics import laws
from tests.physics import VISCOSITY, pipe_loss

LEAST_SLOPE = 1e-6
LENGTH, DIAMETER, MINOR_LOSS = 500.0, 0.15, 3.0
UNIT_REYNOLDS = 4 / (pi * DIAMETER * VISCOSITY)
ROUGHNESS = {"H-W": 110.0, "C-M": 0.012, "D-W": 2e-4}
# At these flows the pipe's Reynolds number is 80, 1700, 2500, 3700, 8300 and 420,000.
FLOWS = 1e-5, 2e-4, 3e-4, 4.5e-4, 1e-3, 0.05


def pipe(formula, flow):
    minor, roughness = laws.minor_resistance(MINOR_LOSS, DIAMETER), ROUGHNESS[formula]
    if formula == "D-W":
        resistance = laws.darcy_resistance(LENGTH, DIAMETER)
        return laws.darcy_weisbach(flow, resistance, roughness / DIAMETER, UNIT_REYNOLDS, minor)
    resistance, exponent = {
        "H-W": (laws.hazen_williams_resistance, 1.852),
        "C-M": (laws.manning_resistance, 2.0),
    }[formula]
    return laws.exponential_loss(
        flow, resistance(LENGTH, DIAMETER, roughness), exponent, minor, LEAST_SLOPE
    )


LAWS = {formula: partial(pipe, formula) for formula in ROUGHNESS} | {
    "valve": lambda flow: laws.open_valve(flow, 500.0, LEAST_SLOPE),
    "loss-free valve": lambda flow: laws.open_valve(flow, 0.0, LEAST_SLOPE),
    "pump": lambda flow: laws.power_curve_pump(flow, 0.9, 40.0, 900.0, 1.5, LEAST_SLOPE),
    "concave pump": lambda flow: laws.power_curve_pump(flow, 1.2, 40.0, 90.0, 0.7, LEAST_SLOPE),
    "constant power": lambda flow: laws.constant_power_pump(flow, 0.9, 1e4),
    "outlet": lambda flow: laws.outlet_pressure(flow, 0.002, 0.6, LEAST_SLOPE),
}


@pytest.mark.parametrize("formula", ROUGHNESS)
@pytest.mark.parametrize("flow", [*FLOWS, -0.05, -3e-4])
def test_pipe_loss_is_the_manuals(formula, flow):
    expected = pipe_loss(formula, flow, LENGTH, DIAMETER, ROUGHNESS[formula], MINOR_LOSS)
    assert pipe(formula, flow)[0] == approx(expected, rel=1e-8)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("flow", [*FLOWS, -0.02])
def test_slope_is_the_derivative(name, flow):
    law, step = LAWS[name], abs(flow) * 1e-4
    difference = (law(flow + step)[0] - law(flow - step)[0]) / (2 * step)
    assert law(flow)[1] == approx(difference, rel=1e-5)


@pytest.mark.parametrize("name", LAWS)
def test_slope_can_be_divided_by_at_zero_flow(name):
    assert LEAST_SLOPE / 2 <= LAWS[name](0.0)[1] < 1e12


@pytest.mark.parametrize("name", [*ROUGHNESS, "valve", "loss-free valve", "outlet"])
def test_no_flow_loses_no_head(name):
    assert LAWS[name](0.0)[0] == 0


@pytest.mark.parametrize("reynolds", [2000, 4000])
def test_darcy_weisbach_is_smooth_between_regimes(reynolds):
    flow = reynolds / UNIT_REYNOLDS
    assert pipe("D-W", flow * (1 - 1e-9)) == approx(pipe("D-W", flow * (1 + 1e-9)), rel=1e-6)


def test_laminar_flow_is_hagen_poiseuille():
    resistance, flow = laws.darcy_resistance(LENGTH, DIAMETER), 1e-4
    loss, _ = laws.darcy_weisbach(flow, resistance, 0.01, UNIT_REYNOLDS, 0.0)
    assert loss == approx(128 * VISCOSITY * LENGTH * flow / (pi * 9.81456 * DIAMETER**4))


@pytest.mark.parametrize(
    ("reynolds", "relative_roughness", "colebrook"),
    [(1e5, 1e-4, 0.0185), (1e6, 1e-3, 0.0199), (1e7, 1e-2, 0.0379)],
)
def test_friction_factor_is_on_the_moody_chart(reynolds, relative_roughness, colebrook):
    assert laws.swamee_jain(reynolds, relative_roughness)[0] == approx(colebrook, rel=0.01)


def test_minor_loss_is_velocity_heads():
    flow = 2.0 * pi * 0.1**2 / 4  # 2 m/s
    loss, _ = laws.open_valve(flow, laws.minor_resistance(5.0, 0.1), LEAST_SLOPE)
    assert loss == approx(5 * 2.0**2 / (2 * 9.81), rel=1e-3)


def test_pump_obeys_the_affinity_laws():
    full, _ = laws.power_curve_pump(0.06, 1.0, 40.0, 900.0, 1.5, LEAST_SLOPE)
    half, _ = laws.power_curve_pump(0.03, 0.5, 40.0, 900.0, 1.5, LEAST_SLOPE)
    assert full == approx(900 * 0.06**1.5 - 40)
    assert half == approx(full / 4)


def test_ten_kilowatts_lift_fifty_litres_a_second_by_twenty_metres():
    assert laws.constant_power_pump(0.05, 1.0, 1e4)[0] == approx(-20.403, abs=1e-3)


@pytest.mark.parametrize(("pressure", "flow"), [(25.0, 0.01), (-4.0, -0.004), (0.0, 0.0)])
def test_outlet_laws_are_inverses(pressure, flow):
    assert laws.outlet_flow(pressure, 0.002, 0.5) == approx(flow)
    assert laws.outlet_pressure(flow, 0.002, 0.5, LEAST_SLOPE)[0] == approx(pressure)


@pytest.mark.parametrize("formula", ROUGHNESS)
def test_losses_of_many_pipes_at_once(formula):
    physical = LENGTH, DIAMETER, ROUGHNESS[formula], MINOR_LOSS, np.nan, np.nan
    by_resistance = np.nan, np.nan, np.nan, 0.0, 400.0, 1.9
    flows = np.array([*FLOWS, -0.05])
    losses, slopes = laws.pipe_losses(
        flows.repeat(2), [physical, by_resistance], formula, VISCOSITY, False
    )
    assert np.c_[losses, slopes][::2] == approx(np.array([pipe(formula, q) for q in flows]))
    assert losses[1::2] == approx(400 * flows * abs(flows) ** 0.9)
    assert slopes[1::2] == approx(1.9 * 400 * abs(flows) ** 0.9)
