import pytest

import inpnet
from inpnet import studies
from inpnet.cli.commands.demo import DEMO

PIPE = {"length": 100, "diameter": 0.2, "roughness": 120}


def two_sources():
    network = inpnet.Network()
    network.add_reservoir("East", head=50)
    network.add_reservoir("West", head=50)
    for name, demand in ("A", 0.01), ("B", 0.03), ("C", 0.02), ("D", 0.02):
        network.add_junction(name, demand=demand)
    for start, end in ("East", "A"), ("West", "B"), "AC", "CB", "CD", "AD":
        network.add_pipe(start + end, start, end, **PIPE)
    return network


def test_shares_match_a_settled_water_quality_trace():
    network = two_sources()
    results = inpnet.simulate(network, 6 * 3600, "trace:East")
    settled = results.quality.iloc[-1] / 100
    down = studies.trace_downstream(network, results, "East").nodes
    assert 0.01 < settled["D"] < 0.99
    for junction in network.junctions.index:
        up = studies.trace_upstream(network, results, junction).nodes
        assert down.get(junction, 0) == pytest.approx(settled[junction], abs=1e-3)
        assert up.get("East", 0) == pytest.approx(settled[junction], abs=1e-3)


def test_water_that_a_pump_sends_round_is_counted_once():
    network = two_sources()
    network.add_pump("Round", "D", "C", power=500)
    account = studies.head_account(network, solution := inpnet.solve(network), "D")
    shares = [studies.trace_downstream(network, solution, s).nodes["D"] for s in ("East", "West")]
    assert sum(shares) == pytest.approx(1)
    assert account.sources[["East", "West"]].tolist() == pytest.approx(shares)
    assert account.terms.sum() == pytest.approx(account.pressure, abs=1e-12)


def test_zones_end_at_pumps_and_reducing_valves_despite_a_bypass():
    network = inpnet.read(DEMO)
    network.add_pipe("Bypass", "Works", "Outlet", status="CV", **PIPE)
    network.pipes.loc["Rising", "status"] = "CV"
    zones = studies.pressure_zones(network, inpnet.simulate(network))
    assert list(zones.nodes.index[zones.nodes == 2]) == ["Ford", "Mill", "Wharf", "Meadow"]
    assert zones.zones["sources"].tolist() == [["Beacon"], [], ["Works"]]
    assert zones.zones["inlets"].tolist() == [["Lift"], ["Reducer"], []]
    assert zones.zones.loc[2, "highest_head"] == pytest.approx(37 + 25)
