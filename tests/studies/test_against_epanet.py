"""Fire flow and criticality beside plain, slow searches that use only EPANET."""

from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from epanet import toolkit as en

import inpnet
from inpnet import studies
from inpnet.units import FOOT, GALLON
from tests.references import epanet_project

LIBRARY = Path(find_spec("wntr").origin).parent / "library/networks"
GPM = GALLON / 60


class Epanet:
    """A model in US units, solved from cold at time 0. Results are in SI units."""

    def __init__(self, project):
        self.project = project
        en.setoption(project, en.ACCURACY, 1e-7)
        en.setstatusreport(project, en.NO_REPORT)
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        self.junctions = [i for i in nodes if en.getnodetype(project, i) == en.JUNCTION]
        self.sources = set(nodes) - set(self.junctions)
        self.customers = [i for i in self.junctions if en.getbasedemand(project, i, 1) > 0]

    def solve(self):
        en.initH(self.project, en.INITFLOW)
        en.runH(self.project)

    def node(self, i, code):
        return en.getnodevalue(self.project, i, code)

    def pressures(self, nodes):
        return {i: (self.node(i, en.HEAD) - self.node(i, en.ELEVATION)) * FOOT for i in nodes}

    def names(self, nodes):
        return {en.getnodeid(self.project, i) for i in nodes}

    def cut_off(self):
        links = range(1, en.getcount(self.project, en.LINKCOUNT) + 1)
        is_open = [k for k in links if en.getlinkvalue(self.project, k, en.STATUS)]
        graph = nx.Graph([tuple(en.getlinknodes(self.project, k)) for k in is_open])
        graph.add_edges_from((0, source) for source in self.sources)
        return set(self.junctions) - nx.node_connected_component(graph, 0)


@contextmanager
def opened(path, close=None):
    with epanet_project(path) as project:
        if close:
            k = en.getlinkindex(project, close)
            k = en.setlinktype(project, k, en.PIPE, en.UNCONDITIONAL)
            en.setlinkvalue(project, k, en.INITSTATUS, en.CLOSED)
            for control in range(en.getcount(project, en.CONTROLCOUNT), 0, -1):
                if en.getcontrol(project, control)[1] == k:
                    en.deletecontrol(project, control)
        en.addpattern(project, "steady")
        en.openH(project)
        yield Epanet(project)
        en.closeH(project)


def bisect_fire_flow(model, hydrant, min_pressure):
    """Return the flow, and the pressures of the hydrant and the customers at that flow."""
    i = en.getnodeindex(model.project, hydrant)
    en.adddemand(model.project, i, 0.0, "steady", "fire")
    category = en.getnumdemands(model.project, i)
    low, high = 0.0, 10.0
    while high - low > 1e-6:
        flow = (low + high) / 2
        en.setbasedemand(model.project, i, category, flow / GPM)
        model.solve()
        pressures = model.pressures([i, *model.customers])
        low, high = (flow, high) if min(pressures.values()) >= min_pressure else (low, flow)
    en.setbasedemand(model.project, i, category, 0.0)
    return low, {en.getnodeid(model.project, i): value for i, value in pressures.items()}


@pytest.mark.parametrize(("name", "every"), [("Net3", 1), ("ky4", 40)])
def test_fire_flow(name, every):
    path = LIBRARY / f"{name}.inp"
    table = studies.fire_flow(inpnet.read(path), min_pressure=14.0).iloc[::every]
    assert (table["error"] == "").all()
    assert (table["flow"] > 0).mean() > 0.9
    with opened(path) as model:
        for hydrant, row in table.iterrows():
            flow, pressures = bisect_fire_flow(model, hydrant, 14.0)
            assert row["flow"] == pytest.approx(flow, rel=1e-3, abs=1e-5), hydrant
            assert row["pressure"] == pytest.approx(pressures[hydrant], abs=0.02), hydrant
            if row["limiting_node"]:
                assert pressures[row["limiting_node"]] < min(pressures.values()) + 0.005, hydrant
            else:
                assert flow == pytest.approx(10.0)


def test_fire_flow_with_low_customers_a_required_flow_and_a_velocity_limit():
    path, least, fastest, required = LIBRARY / "Net3.inp", 30.0, 2.5, 0.1
    with pytest.warns(inpnet.InpnetWarning, match="left out"):
        table = studies.fire_flow(
            inpnet.read(path), min_pressure=least, required_flow=required, max_velocity=fastest
        )
    with opened(path) as model:
        project = model.project
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)

        def is_slow(k):
            return en.getlinkvalue(project, k, en.VELOCITY) * FOOT <= fastest

        def holds(i, flow):
            en.setbasedemand(project, i, en.getnumdemands(project, i), flow / GPM)
            model.solve()
            return min(model.pressures([i, *kept]).values()) >= least and all(map(is_slow, pipes))

        model.solve()
        kept = [i for i, pressure in model.pressures(model.customers).items() if pressure > least]
        pipes = [k for k in links if en.getlinktype(project, k) <= en.PIPE and is_slow(k)]
        assert set(table.attrs["left_out"]) == model.names(set(model.customers) - set(kept))
        for hydrant, row in table.iterrows():
            i = en.getnodeindex(project, hydrant)
            en.adddemand(project, i, 0.0, "steady", "fire")
            assert holds(i, required) == row["passes"], hydrant
            assert row["residual_pressure"] == pytest.approx(model.pressures([i])[i], abs=0.02)
            assert holds(i, 0.99 * row["flow"]) == (row["flow"] > 0), hydrant
            assert not holds(i, 1.01 * row["flow"]), hydrant
            holds(i, 0.0)


def harm(path, pipe, min_pressure):
    """Return the demand of each junction cut off, and the customers below pressure."""
    with opened(path, pipe) as model:
        model.solve()
        cut_off = model.cut_off()
        lost = {
            en.getnodeid(model.project, i): max(model.node(i, en.FULLDEMAND), 0) * GPM
            for i in cut_off
        }
        for i in cut_off:  # or EPANET draws their water through the closed pipe
            en.setbasedemand(model.project, i, 1, 0.0)
        model.solve()
        pressures = model.pressures(set(model.customers) - cut_off)
        return lost, model.names(i for i, value in pressures.items() if value < min_pressure)


@pytest.mark.parametrize(
    ("name", "every", "hard"), [("Net3", 1, []), ("ky4", 25, ["P-18", "P-1018", "P-1024"])]
)
def test_criticality(name, every, hard):
    """The hard pipes are not bridges, but leave junctions with only an empty tank."""
    path = LIBRARY / f"{name}.inp"
    whole = studies.criticality(inpnet.read(path), min_pressure=28.0)
    assert (whole["error"] == "").all()
    lowering = whole.index[whole["below_pressure_count"] > 0][:15]
    table = whole.loc[whole.index[::every].union(lowering).union(hard)]
    assert table["cut_off_count"].any()
    assert table["below_pressure_count"].any()
    already_lost, already_low = harm(path, None, 28.0)
    for pipe, row in table.iterrows():
        lost, low = harm(path, pipe, 28.0)
        unserved = sum(lost.values()) - sum(already_lost.values())
        assert set(row["cut_off"]) == set(lost) - set(already_lost), pipe
        assert set(row["below_pressure"]) == low - already_low, pipe
        assert row["unserved"] == pytest.approx(unserved, rel=1e-4, abs=1e-9), pipe
    assert np.array_equal(whole["cut_off_count"], whole["cut_off"].map(len))
    assert np.array_equal(whole["below_pressure_count"], whole["below_pressure"].map(len))
