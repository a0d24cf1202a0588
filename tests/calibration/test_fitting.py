from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

import inpnet
from inpnet.calibration import calibrate
from inpnet.units import DAY, HOUR

TOWN = files("inpnet.cli") / "demo.inp"
SENSORS = ["Station", "Market", "School", "Green", "Hillside", "Wharf", "Beacon"]


@pytest.fixture
def town():
    network = inpnet.read(TOWN)
    network.times.duration = DAY
    return network


def readings(network, roughness=0.8, demand=1.1, seed=0, sensors=SENSORS):
    """Heads, with 5 cm of noise, of a model whose values are scaled."""
    truth = network.copy()
    truth.pipes["roughness"] *= roughness
    truth.junctions["demand"] *= demand
    table = long(inpnet.simulate(truth, quality=False).head[sensors], "head")
    table["value"] += np.random.default_rng(seed).normal(0, 0.05, len(table))
    return table


def long(wide, quantity):
    table = wide.rename_axis(index="time").reset_index().melt("time", var_name="element")
    return table.assign(quantity=quantity)


def main_of_two_pipes():
    """R feeds B through two equal pipes. A third leads to C, which draws nothing."""
    network = inpnet.Network()
    network.add_reservoir("R", head=100)
    for name, demand in ("A", 0), ("B", 0.05), ("C", 0):
        network.add_junction(name, elevation=10, demand=demand)
    for name in "RA", "AB", "BC":
        network.add_pipe(name, *name, length=1000, diameter=0.2, roughness=120)
    return network


def pressure_at_b(roughness):
    loss = 10.667 * 2000 * 0.05**1.852 / (roughness**1.852 * 0.2**4.871)
    reading = {"element": "B", "quantity": "pressure", "time": 0, "value": 90 - loss, "sigma": 0.05}
    return pd.DataFrame([reading])


@pytest.mark.parametrize("roughness", [45, 60, 96, 150])
def test_roughness_from_one_pressure_matches_hazen_williams(roughness):
    fit = calibrate(main_of_two_pipes(), pressure_at_b(roughness), roughness="all")
    assert fit.network.pipes["roughness"].tolist() == pytest.approx([roughness] * 3, rel=2e-3)
    assert fit.converged


def test_pipes_in_series_are_determined_only_together_and_an_idle_one_not_at_all():
    found = calibrate(main_of_two_pipes(), pressure_at_b(96), roughness="each").parameters
    assert found["determined"].tolist() == ["in combination", "in combination", "no"]
    assert found["trades_with"].tolist() == ["roughness AB", "roughness RA", ""]
    assert found["value"].tolist() == pytest.approx([0.8, 0.8, 1], abs=0.01)


def test_a_bound_stops_a_factor():
    network, observed = main_of_two_pipes(), pressure_at_b(96)
    found = calibrate(network, observed, roughness="all", roughness_bounds=(0.9, 1.1)).parameters
    assert found["value"].item() == pytest.approx(0.9, abs=0.005)
    assert found["at_bound"].item()


def test_hidden_factors_are_found_though_the_pump_switches(town):
    fit = calibrate(town, readings(town), roughness="all", demand="all")
    assert fit.parameters["value"].tolist() == pytest.approx([0.8, 1.1], abs=0.005)
    assert fit.errors["rms_after"].item() == pytest.approx(0.05, rel=0.15)
    assert not fit.sensors["suspect"].any()
    assert town.pipes.loc["Rising", "roughness"] == 130


def test_a_sensor_with_a_wrong_datum_is_pointed_out_and_does_not_spoil_the_fit(town):
    observed = readings(town)
    observed.loc[observed["element"] == "Market", "value"] += 3
    fit = calibrate(town, observed, roughness="diameter", demand="all")
    assert fit.sensors.query("suspect")["element"].tolist() == ["Market"]
    assert fit.parameters["value"].iloc[-1] == pytest.approx(1.1, abs=0.01)


def test_held_out_readings_do_not_affect_the_fit(town):
    observed = readings(town)
    is_held = (observed["element"] == "Green") | (observed["time"] > 12 * HOUR)
    fit = calibrate(
        town, observed, roughness="all", demand="all", hold_out="Green", hold_out_after=12 * HOUR
    )
    alone = calibrate(town, observed[~is_held], roughness="all", demand="all")
    assert fit.parameters["value"].tolist() == alone.parameters["value"].tolist()
    held = fit.errors.query("held_out").iloc[0]
    assert held["count"] == is_held.sum()
    assert held["rms_after"] < 0.1 < held["rms_before"]


def test_only_changed_lines_are_saved(tmp_path):
    network = inpnet.read(TOWN)
    fit = calibrate(network, readings(network, demand=1), roughness={"Rising": "main"})
    inpnet.write(fit.network, tmp_path / "fitted.inp")
    pairs = zip(
        TOWN.read_text().splitlines(),
        (tmp_path / "fitted.inp").read_text().splitlines(),
        strict=True,
    )
    assert [new.split()[0] for old, new in pairs if old != new] == ["Rising"]


def test_bulk_and_wall_coefficients_are_found_from_none(town):
    town.options.quality, town.options.quality_tolerance = "CHEMICAL", 1e-4
    town.options.bulk_coefficient = town.options.wall_coefficient = 0.0
    town.reservoirs["initial_quality"] = town.tanks["initial_quality"] = 1.0
    truth = town.copy()
    truth.options.bulk_coefficient, truth.options.wall_coefficient = -0.6 / DAY, -0.3 / DAY
    observed = long(inpnet.simulate(truth).quality[SENSORS], "quality")
    options = calibrate(town, observed, bulk="all", wall="all").network.options
    found = options.bulk_coefficient * DAY, options.wall_coefficient * DAY
    assert found == pytest.approx((-0.6, -0.3), rel=0.02)


def test_an_interrupt_keeps_the_best_so_far(town):
    shares = []

    def interrupt(done, total):
        shares.append(done / total)
        if len(shares) == 3:
            raise KeyboardInterrupt

    fit = calibrate(town, readings(town), roughness="all", demand="all", progress=interrupt)
    assert fit.interrupted
    assert not fit.converged
    assert 0 < shares[0] < shares[1] < shares[2] < 1
    assert fit.errors["rms_after"].item() < fit.errors["rms_before"].item()


def test_ninety_percent_intervals_hold_the_truth_about_that_often(town):
    random, holds = np.random.default_rng(1), []
    pipes = pd.Series(np.arange(len(town.pipes)) % 3, town.pipes.index)
    for seed in range(40):
        hidden = np.append(random.uniform(0.7, 1.1, 3), random.uniform(0.85, 1.15))
        observed = readings(town, hidden[pipes], hidden[3], seed)
        found = calibrate(town, observed, roughness=pipes, demand="all").parameters
        holds.extend((found["low"] <= hidden) & (hidden <= found["high"]))
    assert 0.8 <= np.mean(holds) <= 0.97


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to adjust"),
        ({"bulk": "all"}, "fitted to readings of quality"),
        ({"demand": "all", "hold_out": "A"}, 'no sensor "A"'),
        ({"demand": "all", "hold_out": "B"}, "Every reading is held out"),
        ({"demand": "all", "hold_out_after": 60}, "No reading is later"),
        ({"demand": "all", "demand_bounds": (2, 1)}, "greatest demand factor"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        calibrate(main_of_two_pipes(), pressure_at_b(96), **arguments)
