"""Closures that last, beside EPANET and hand calculations."""

from math import nan, pi

import pandas as pd
import pytest

import inpnet
from inpnet import studies
from tests.studies.epanet_outages import shortfalls, volume
from tests.studies.test_outages import NET3

HOUR, DAY = 3600, 86400


def test_a_day_on_net3_agrees_with_epanet():
    network = inpnet.read(NET3)
    network.times.hydraulic_step = 60
    links = ["175", "10", "335", "60", "247", "233", *network.pipes.index[4::6]]
    table = studies.criticality(network, min_pressure=20, links=links, duration=DAY)
    base = volume(shortfalls(NET3, None, 20, DAY))
    periods = {link: shortfalls(NET3, link, 20, DAY) for link in links}
    expected = {link: volume(each) - base for link, each in periods.items()}
    assert table["unserved_volume"].to_dict() == pytest.approx(expected, rel=0.002, abs=0.5)
    harmful = table[table["unserved_volume"] > 1]
    assert len(harmful) >= 4
    first = {k: next(t for t, *_, lowest in periods[k] if lowest < 20) for k in harmful.index}
    assert harmful["time_to_impact"].to_dict() == pytest.approx(first, abs=60)


@pytest.fixture
def town():
    """A pump feeds 10 L/s to a town, whose tank holds enough for 5,000 s."""
    network = inpnet.Network()
    network.add_reservoir("R", head=0)
    network.add_junction("Town", demand=0.01)
    network.add_tank("T", elevation=40, initial_level=1, max_level=5, diameter=(200 / pi) ** 0.5)
    network.add_pump("Lift", "R", "Town", power=5000)
    network.add_pipe("Riser", "Town", "T", length=10, diameter=0.3, roughness=120)
    network.add_control("LINK Lift OPEN IF NODE T BELOW 0.5")
    return network


def test_a_tank_delays_the_harm_and_no_control_restarts_the_pump(town):
    row = studies.criticality(town, min_pressure=20, duration=9000).loc["Lift"]
    assert row["time_to_impact"] == pytest.approx(5000, abs=1)
    figures = row[["unserved_volume", "unserved_share", "unserved"]].tolist()
    assert figures == pytest.approx([40, 4 / 9, 0.01], rel=1e-3)
    assert (row["cut_off"], town.options.demand_model) == (("Town",), "DDA")


def test_a_later_outage_starts_from_the_tanks_level_then(town):
    town.times.duration = HOUR
    level = inpnet.simulate(town).pressure.loc[HOUR, "T"]
    table = studies.criticality(town, min_pressure=20, links=["Lift"], duration=DAY, time=HOUR)
    assert table["time_to_impact"].item() == pytest.approx(5000 * level, abs=2)


def test_what_the_base_case_lacks_is_not_counted(town):
    town.add_reservoir("Well", head=5)
    town.add_junction("Low", demand=0.002)
    town.add_pipe("Spur", "Well", "Low", length=1, diameter=0.3, roughness=120)
    table = studies.criticality(town, min_pressure=20, links=["Lift", "Spur"], duration=1000)
    assert table["unserved_volume"].tolist() == pytest.approx([0, 2 * (5 / 20) ** 0.5], rel=1e-4)
    assert table["time_to_impact"].tolist() == pytest.approx([nan, 0], nan_ok=True)


def test_a_shortage_that_only_moves_in_time_is_no_harm(town):
    """The pump cycles, and a customer on a hill is short whenever the tank is low."""
    town.add_control("LINK Lift CLOSED IF NODE T ABOVE 1")
    town.pumps.loc["Lift", "power"] = 8000
    for name, elevation, demand in ("Hill", 20.7, 1e-5), ("Farm", 0, 0.002):
        town.add_junction(name, elevation=elevation, demand=demand)
        town.add_pipe(f"To{name}", "Town", name, length=10, diameter=0.3, roughness=120)
    town.times.hydraulic_step = 300
    row = studies.criticality(town, min_pressure=20, links=["ToFarm"], duration=DAY).iloc[0]
    assert (row["cut_off"], row["below_pressure"]) == (("Farm",), ())


def test_an_instant_keeps_to_pipes_and_warns_of_tanks(town):
    with pytest.warns(inpnet.InpnetWarning, match="tanks.*duration"):
        table = studies.criticality(town, min_pressure=20)
    pd.testing.assert_index_equal(table.index, town.pipes.index.rename("pipe"), exact=False)
    assert "unserved_volume" not in table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"duration": 0}, "duration"),
        ({"duration": 1e13}, "past the limit"),
        ({"pipes": ["Riser"], "links": ["Lift"]}, "only one of"),
        ({"pipes": ["Lift"]}, "pump or valve.*links"),
        ({"links": ["lift"]}, 'no link "lift"'),
        ({"segments": "valves.csv"}, "rows of the table"),
    ],
)
def test_bad_arguments(town, arguments, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        studies.criticality(town, min_pressure=20, **arguments)
