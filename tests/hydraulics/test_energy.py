"""Pump energy against the energy report in EPANET's binary output, which is not rounded."""

from contextlib import chdir

import numpy as np
import pytest
from epanet import toolkit as en

import inpnet
from tests.builders import pumped, quietly
from tests.references import WNTR_MODELS

COLUMNS = ["usage", "efficiency", "kwh_per_m3", "mean_kw", "peak_kw", "cost_per_day"]
STATION = """
[JUNCTIONS]
Out 0 40 Use
[RESERVOIRS]
Sump 0
[TANKS]
Tower 25 3 0 8 20
[PIPES]
Main Out Tower 800 300 120
[PUMPS]
Duty Sump Out HEAD Lift
Assist Sump Out HEAD Lift
[CURVES]
Lift 30 32
Yield 10 45
Yield 30 80
Yield 50 60
[PATTERNS]
Use 0.5 1 1.6 1.2
Tariff 0.5 0.5 2 1 3
Night 0.2 1.5
Speed 1 0.9 0 1.2
[CONTROLS]
LINK Assist CLOSED IF NODE Tower ABOVE 3.5
LINK Assist OPEN IF NODE Tower BELOW 3.1
[TIMES]
Duration 36
Pattern Timestep 3
[OPTIONS]
Units LPS
[ENERGY]
Global Price 0.12
"""
CURVE = "Pump Duty Efficiency Yield\n"
VARIANTS = {
    "global efficiency": "Global Efficiency 62",
    "efficiency curve": CURVE,
    "fixed speed": CURVE + "[STATUS]\nDuty 1.15",
    "speed pattern": CURVE + "[PUMPS]\nSpare Sump Out HEAD Lift PATTERN Speed\n"
    "[ENERGY]\nPump Spare Efficiency Yield",
    "price patterns": "Global Pattern Tariff\nPump Duty Price 0.3\nPump Assist Pattern Night",
    "late pattern start": "Global Pattern Tariff\n[TIMES]\nPattern Start 3",
    "demand charge": "Demand Charge 7.5",
    "heavy fluid": "[OPTIONS]\nSpecific Gravity 1.2",
    "single period": "Demand Charge 2\n[TIMES]\nDuration 0",
    "idle pump": "[PUMPS]\nSpare Sump Out HEAD Lift\n[STATUS]\nSpare CLOSED",
}


def epanet_energy(path, folder):
    """Return each pump's row of `COLUMNS`, and the demand charge."""
    project = en.createproject()
    with chdir(folder):
        quietly(en.runproject, project, str(path), "report.txt", "results.bin", None)
    en.deleteproject(project)
    raw = (folder / "results.bin").read_bytes()
    nodes, _, links, pumps, _, _, _, units = np.frombuffer(raw, "i4", 8, 8)
    periods = np.frombuffer(raw[-12:-8], "i4")[0]
    end = len(raw) - 28 - periods * (16 * nodes + 32 * links)
    report = np.frombuffer(raw[end - 28 * pumps - 4 : end], "f4").astype(float)
    rows = report[:-1].reshape(pumps, 7)[:, 1:]
    if units < en.LPS:
        rows[:, 2] /= 3785.411784  # m³ in a million gallons
    return rows, report[-1]


def assert_as_epanet(path, folder):
    results = quietly(inpnet.simulate, inpnet.read(path), quality=False)
    rows, demand_charge = epanet_energy(path, folder)
    assert results.energy.kwh.sum() > 0
    np.testing.assert_allclose(results.energy[COLUMNS], rows, rtol=5e-3)
    assert results.demand_charge == pytest.approx(demand_charge, rel=5e-3)


@pytest.mark.parametrize("name", ["Net1", "Net3"])
def test_example_networks(tmp_path, name):
    assert_as_epanet(WNTR_MODELS / f"{name}.inp", tmp_path)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_pumping_station(tmp_path, variant):
    path = tmp_path / "station.inp"
    path.write_text(f"{STATION}{VARIANTS[variant]}\n[END]\n")
    assert_as_epanet(path, tmp_path)


def test_a_pump_against_a_shut_line_has_the_intensity_of_its_shutoff_head():
    network = pumped(30)
    network.pipes["status"] = "CLOSED"
    energy = quietly(inpnet.simulate, network).energy.loc["Lift"]
    assert energy.kwh_per_m3 == pytest.approx(9.81 * 40 / 0.75 / 3600, rel=2e-3)
    assert energy.kwh == pytest.approx(0, abs=1e-3)


def test_a_steady_lift_by_hand():
    network = pumped(30)
    network.times.duration = 10 * 3600
    energy, kw = inpnet.simulate(network).energy.loc["Lift"], 9.81 * 0.05 * 30 / 0.75
    assert (energy.usage, energy.peak_kw, energy.kwh) == pytest.approx((100, kw, 10 * kw), rel=2e-3)
