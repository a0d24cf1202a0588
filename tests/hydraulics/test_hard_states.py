"""Arrangements in which links' states are easy to get wrong. Each answer follows by hand."""

import pytest

import inpnet

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def lake_and(*junctions, head=100):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=head)
    for name, demand in junctions:
        network.add_junction(name, elevation=0, demand=demand)
    return network


def join(network, start, end, **details):
    sizes = {"length": 300, "diameter": 0.2, "roughness": 120}
    network.add_pipe(f"{start}-{end}", start, end, **sizes | details)


def test_a_standby_prv_makes_up_what_an_fcv_holds_back():
    network = lake_and(("A", 0), ("B", 0), ("C", 0), ("Town", 0.03))
    for start, end in ("Lake", "A"), ("B", "Town"), ("C", "Town"):
        join(network, start, end)
    network.add_valve("Limit", "A", "B", diameter=0.2, kind="FCV", setting=0.02)
    network.add_valve("Standby", "A", "C", diameter=0.2, kind="PRV", setting=40)
    simulation = inpnet.Simulation(network)
    simulation.set_demands({"Town": 0.01})
    assert simulation.solve().links.loc["Standby", "status"] == "CLOSED"
    simulation.set_demands({"Town": 0.03})
    flow = simulation.solve().links["flow"]
    assert flow[["Limit", "Standby"]].tolist() == pytest.approx([0.02, 0.01], abs=1e-7)


@pytest.mark.parametrize("settings", [(0.01, 0.02), (0.02, 0.01)])
def test_of_two_fcvs_in_series_the_lower_regulates(settings):
    network = lake_and(("A", 0), ("B", 0), ("C", 0), ("D", 0))
    network.add_reservoir("Sea", head=0)
    for start, end in ("Lake", "A"), ("B", "C"):
        join(network, start, end)
    network.add_junction("E", elevation=0)
    join(network, "E", "Sea")
    network.add_valve("First", "A", "B", diameter=0.2, kind="FCV", setting=settings[0])
    network.add_valve("Second", "C", "D", diameter=0.2, kind="FCV", setting=settings[1])
    join(network, "D", "E")
    assert inpnet.solve(network).links["flow"].tolist() == pytest.approx([0.01] * 6, abs=1e-7)


def test_an_idle_branch_behind_a_check_valve_regains_its_head():
    network = lake_and(("Spur", 0))
    join(network, "Lake", "Spur", status="CV")
    simulation = inpnet.Simulation(network)
    simulation.set_demands([-0.01])
    assert simulation.solve().links["status"].tolist() == ["CLOSED"]
    simulation.set_demands([0.0])
    assert simulation.solve().nodes.loc["Spur", "head"] == pytest.approx(100)


@pytest.mark.parametrize("ends", [("Low", "Tower"), ("Tower", "Low")])
def test_a_constant_power_pump_feeds_a_prv_however_the_pipes_are_drawn(ends):
    network = lake_and(("High", 0), ("Low", 0), head=10)
    network.add_reservoir("Tower", head=60)
    network.add_pump("Lift", "Lake", "High", power=15e3)
    network.add_valve("Reducer", "High", "Low", diameter=25, kind="PRV", setting=61)
    join(network, *ends)
    solution = inpnet.solve(network)
    flow, lift = solution.links.loc["Lift", "flow"], solution.nodes.loc["High", "head"] - 10
    assert solution.warnings["kind"].tolist() == ["departure: pump into a PRV"]
    assert solution.nodes.loc["Low", "head"] == pytest.approx(61)
    assert 9802 * flow * lift == pytest.approx(15e3, rel=1e-3)


def test_demands_that_rise_over_a_narrow_range_of_pressure_settle():
    names = [f"J{number}" for number in range(20)]
    network = lake_and(*((name, 0.01) for name in names), head=20)
    for start, end in zip(["Lake", *names], names, strict=False):
        join(network, start, end, diameter=0.15)
    network.options.demand_model, network.options.required_pressure = "PDA", 0.1
    nodes = inpnet.solve(network).nodes.loc[names]
    expected = 0.01 * (nodes["pressure"] / 0.1).clip(0, 1) ** 0.5
    assert 0 < nodes["demand"].sum() < 0.1
    assert nodes["demand"].tolist() == pytest.approx(expected.tolist(), abs=1e-6)


def test_a_prv_with_a_generous_bypass_converges():
    network = lake_and(("A", 0), ("Town", 0.04))
    join(network, "Lake", "A", length=3000)
    join(network, "A", "Town", length=30)
    network.add_valve("Reducer", "A", "Town", diameter=0.2, kind="PRV", setting=500)
    upstream = inpnet.solve(network).nodes.loc["A", "head"]
    # A hundredth of the main's length loses this much with half of its flow.
    network.valves.loc["Reducer", "setting"] = upstream - (100 - upstream) / 100 * 0.5**1.852
    assert inpnet.solve(network).links.loc["Reducer", "flow"] == pytest.approx(0.02, rel=1e-3)


def test_a_pcv_beyond_its_curve_heads_for_fully_open():
    network = lake_and(("Town", 0.02))
    network.add_curve("Short", [(10, 4), (50, 30)], kind="VALVE")
    sizes = {"diameter": 0.1, "minor_loss": 2.0}
    network.add_valve("Gate", "Lake", "Town", kind="PCV", setting=75, curve="Short", **sizes)
    solution = inpnet.solve(network)
    velocity = solution.links.loc["Gate", "velocity"]
    loss = 2.0 / 0.65**2 * velocity**2 / (2 * 9.81)  # halfway from 30 % to 100 % of capacity
    assert solution.links.loc["Gate", "headloss"] == pytest.approx(loss, rel=2e-3)
    assert solution.warnings["kind"].tolist() == ["departure: PCV beyond its curve"]


def test_a_pump_does_not_keep_restarting_on_an_empty_zone():
    """The booster would pull the zone's head far below that of its lowest customer."""
    network = lake_and(("Main", 0), ("Low", 0.01), ("Lifted", 0), ("Hill", 0.01), head=50)
    network.options.demand_model, network.options.required_pressure = "PDA", 20
    join(network, "Lake", "Main")
    join(network, "Lifted", "Hill")
    network.add_curve("Duty", [(0.02, 60)], kind="PUMP")
    network.add_pump("Feed", "Low", "Main", curve="Duty")
    network.add_pump("Booster", "Low", "Lifted", curve="Duty")
    results = inpnet.simulate(network)
    assert results.flow.iloc[0].abs().max() == pytest.approx(0, abs=1e-9)
    assert results.periods["iterations"].max() < 30


def test_pressure_driven_demands_follow_a_falling_source_in_few_iterations():
    network = lake_and(*((f"J{i}", 0.002) for i in range(10)), head=30)
    network.options.demand_model, network.options.required_pressure = "PDA", 20
    for i in range(10):
        join(network, "Lake", f"J{i}")
    network.add_pattern("Ration", [1, 0.001, 0.5, 0.001])
    network.reservoirs.loc["Lake", "pattern"] = "Ration"
    results = inpnet.simulate(network, 3 * 3600)
    share = (results.pressure["J0"] / 20).clip(upper=1) ** 0.5
    assert results.demand["J0"].tolist() == pytest.approx((0.002 * share).tolist(), abs=1e-6)
    assert results.periods["iterations"].max() <= 5


def test_a_check_valve_that_opens_a_little_does_not_upset_its_neighbours():
    network = lake_and(("A", 0), ("B", 0), ("Town", 0.002))
    for side in "AB":
        join(network, "Lake", side)
        join(network, side, "Town")
    join(network, "A", "B", status="CV", diameter=0.6)
    simulation = inpnet.Simulation(network)
    simulation.set_demands({"A": 0.001})
    assert simulation.solve().links.loc["A-B", "status"] == "CLOSED"
    simulation.set_demands({"A": 0, "B": 0.001})
    solution = simulation.solve()
    assert solution.links.loc["A-B", "flow"] == pytest.approx(0.0005, rel=0.02)
    assert solution.iterations <= 6
