"""Sources, tank mixing and reactions give EPANET's values at every node and link."""

import pytest

import inpnet
from tests.quality.models import assert_as_epanet, town

MIXING = ["MIXED", "2COMP 0.2", "2COMP 0.6", "FIFO", "LIFO"]
REACTIONS = {
    "bulk 0": "Order Bulk 0\nOrder Tank 0\nGlobal Bulk -0.8",
    "bulk 1": "Global Bulk -1.5",
    "bulk 2": "Order Bulk 2\nOrder Tank 2\nGlobal Bulk -2",
    "bulk 1.5, tank 0.5": "Order Bulk 1.5\nOrder Tank 0.5\nGlobal Bulk -1",
    "Michaelis-Menten decay": "Order Bulk -1\nOrder Tank -1\nGlobal Bulk -1\nLimiting Potential 3",
    "Michaelis-Menten growth": "Order Bulk -1\nGlobal Bulk 1\nLimiting Potential 3",
    "limited growth": "Global Bulk 2\nLimiting Potential 3",
    "limited decay": "Order Bulk 2\nGlobal Bulk -4\nLimiting Potential 0.5",
    "own coefficients": "Global Bulk -0.2\nBulk Main -3\nWall Street -1\nTank Tower -2",
    "wall 1": "Global Wall -0.5",
    "wall 0": "Order Wall 0\nGlobal Wall -20",
    "wall 1, no transfer limit": "Global Wall -0.1\n[OPTIONS]\nDiffusivity 0",
    "wall 0, no transfer limit": "Order Wall 0\nGlobal Wall -15\n[OPTIONS]\nDiffusivity 0",
    "wall 1, fast diffusion": "Global Wall -0.5\n[OPTIONS]\nDiffusivity 3\nViscosity 1.3",
    "wall 1, bulk 2": "Order Bulk 2\nGlobal Bulk -1\nGlobal Wall -0.3",
    "wall 0, bulk 1": "Order Wall 0\nGlobal Bulk -1\nGlobal Wall -10",
}


def test_the_town_has_reversals_and_laminar_flow(tmp_path):
    results = inpnet.simulate(inpnet.read(town(tmp_path)))
    assert results.flow.Riser.min() < -0.01 < 0.01 < results.flow.Riser.max()
    assert (results.velocity.Trickle * 0.08 / 1e-6).between(1, 2300).all()


@pytest.mark.parametrize("pattern", ["", "Dose"])
@pytest.mark.parametrize("node", ["Well", "Cross", "Tower", "Lake"])
@pytest.mark.parametrize("source", ["CONCEN 2", "MASS 900", "SETPOINT 0.9", "FLOWPACED 0.5"])
def test_sources(tmp_path, source, node, pattern):
    # At a reservoir, EPANET follows only a steady setpoint on clean water. See test_running.py.
    clean = ""
    if node == "Lake" and "SETPOINT" in source:
        clean, pattern = "[QUALITY]\nLake 0", pattern and "Flat"
    assert_as_epanet(town(tmp_path, f"[SOURCES]\n{node} {source} {pattern}\n{clean}"))


def test_a_mass_source_that_pauses_in_us_units(tmp_path):
    assert_as_epanet(town(tmp_path, "[SOURCES]\nWorks MASS 900 Pulse", units="GPM"))


@pytest.mark.parametrize("overflows", [False, True])
@pytest.mark.parametrize("quality", ["Age", "Trace Lake", "Chlorine mg/L"])
@pytest.mark.parametrize("mixing", MIXING)
def test_mixing(tmp_path, mixing, quality, overflows):
    extra = f"[MIXING]\nTower {mixing}\n[REACTIONS]\nGlobal Bulk -1\n[OPTIONS]\nQuality {quality}"
    if overflows and mixing == "FIFO":
        # EPANET spills all through a step that ends full, so stop before the tank refills.
        extra += "\n[TIMES]\nPattern Timestep 6\nDuration 26"
    results = assert_as_epanet(town(tmp_path, extra, overflows=overflows))
    assert (results.head.Tower.max() == pytest.approx(43)) == overflows


@pytest.mark.parametrize("units", ["LPS", "GPM"])
@pytest.mark.parametrize("reaction", REACTIONS)
def test_reactions(tmp_path, reaction, units):
    results = assert_as_epanet(town(tmp_path, f"[REACTIONS]\n{REACTIONS[reaction]}", units=units))
    assert abs(results.mass_balance.reacted) > 0.005 * results.mass_balance.inflow


@pytest.mark.parametrize("units", ["LPS", "GPM"])
@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize(("formula", "factor"), [("H-W", -40), ("D-W", -2), ("C-M", -30)])
def test_roughness_correlation(tmp_path, formula, factor, order, units):
    factor *= 1 if order else 40
    extra = f"[REACTIONS]\nOrder Wall {order}\nRoughness Correlation {factor}\nWall Spur -0.1"
    results = assert_as_epanet(town(tmp_path, extra, units=units, formula=formula))
    assert results.mass_balance.reacted > 0.005 * results.mass_balance.inflow
