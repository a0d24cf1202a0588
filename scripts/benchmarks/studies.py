"""Fire flow and criticality at time 0, beside the same studies through EPANET's toolkit."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from epanet import toolkit as en
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed
from benchmarks.toolkit import TIGHT, opened, reader
from inpnet import studies
from inpnet.units import Quantity, Units

MIN_PRESSURE = 14.0  # m, or 20 psi
MOST_CASES = 2000
EXPONENT = 1.852
FIRST_FLOW, MAX_FLOW, FLOW_TOLERANCE, HEAD_TOLERANCE = 0.03, 10.0, 1e-6, 1e-3  # as in inpnet


class Toolkit:
    """An open project. Arrays count from 0, and EPANET from 1."""

    def __init__(self, project: Any, units: Units) -> None:
        self.project, self.metre = project, 1 / units.factor(Quantity.LENGTH)
        self.flow_unit = units.factor(Quantity.FLOW)
        self.heads = reader(project, "head")
        self.junctions = en.getcount(project, en.NODECOUNT) - en.getcount(project, en.TANKCOUNT)
        numbers = range(1, self.junctions + 1)
        elevation = np.array([en.getnodevalue(project, i, en.ELEVATION) for i in numbers])
        self.min_head = elevation + MIN_PRESSURE * self.metre
        self.bases = [
            [en.getbasedemand(project, i, c + 1) for c in range(en.getnumdemands(project, i))]
            for i in numbers
        ]
        self.is_customer = np.array([max(bases, default=0) > 0 for bases in self.bases])
        en.addpattern(project, "fire-flow")
        en.openH(project)
        en.initH(project, en.NOSAVE)

    def margins(self) -> Any:
        """Solve, and return each junction's pressure above the minimum [m], or else NaN."""
        try:
            en.runH(self.project)
        except Exception:  # the toolkit raises nothing narrower
            en.initH(self.project, en.INITFLOW)
            return np.full(self.junctions, np.nan)
        return (self.heads()[: self.junctions] - self.min_head) / self.metre

    def scale_demands(self, junctions: list[int], factor: float) -> None:
        for i in junctions:
            for category, base in enumerate(self.bases[i], 1):
                en.setbasedemand(self.project, i + 1, category, base * factor)


def fire_flows(model: Toolkit, hydrants: list[str], customers: list[str]) -> list[float]:
    project, intact, flows = model.project, model.margins(), []
    watched = np.array([0, *(en.getnodeindex(project, name) - 1 for name in customers)])
    unit = model.flow_unit * en.getoption(project, en.DEMANDMULT)

    def margins_at(node: int, category: int, flow: float) -> Any:
        en.setbasedemand(project, node, category, flow / unit)
        return model.margins()[watched]

    for hydrant in hydrants:
        node = en.getnodeindex(project, hydrant)
        watched[0] = node - 1
        en.adddemand(project, node, 0.0, "fire-flow", "")
        category = en.getnumdemands(project, node)
        flows.append(largest_flow(partial(margins_at, node, category), intact[watched]))
        en.setbasedemand(project, node, category, 0.0)
    return flows


def largest_flow(margins_at: Callable[[float], Any], last: Any) -> float:
    """Take a secant for every node in flow^1.852, and bisect if that leaves the bracket."""
    if last.min() < HEAD_TOLERANCE:
        return 0.0
    low, high, last_flow, flow = 0.0, inf, 0.0, FIRST_FLOW
    for probe in range(80):
        margins = margins_at(flow)
        least = margins.min()
        if np.isnan(least):
            return least
        low = flow if least > -HEAD_TOLERANCE else low
        high = flow if least < HEAD_TOLERANCE else high
        if high - low <= FLOW_TOLERANCE or low >= MAX_FLOW:
            break
        slopes = (last - margins) / (flow**EXPONENT - last_flow**EXPONENT)
        falling = slopes > 0
        load = flow**EXPONENT + (margins[falling] / slopes[falling]).min(initial=inf)
        guess = min(max(load, 0.0) ** (1 / EXPONENT), 30 * flow)
        if not low < guess < high or (probe > 8 and probe % 2):
            guess = (low + high) / 2 if high < inf else 4 * low
        last, last_flow, flow = margins, flow, min(guess, MAX_FLOW)
    return low


class Connections:
    """Which junctions hang on one link, among the links that are open in the intact network."""

    def __init__(self, model: Toolkit) -> None:
        project, self.source = model.project, model.junctions  # all stores count as one node
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
        self.links = np.array([k for k in links if en.getlinkvalue(project, k, en.STATUS)])
        ends = [en.getlinknodes(project, k) for k in self.links.tolist()]
        self.ends = np.minimum(np.array(ends) - 1, self.source)
        pairs = [tuple(sorted(pair)) for pair in self.ends.tolist()]
        bridges = {tuple(sorted(pair)) for pair in nx.bridges(nx.MultiGraph(pairs))}
        self.bridges = set(self.links[[pair in bridges for pair in pairs]].tolist())

    def cut_off_by(self, link: int) -> list[int]:
        if link not in self.bridges:
            return []
        start, end = self.ends[self.links != link].T
        graph = coo_array((np.ones(len(start)), (start, end)), (self.source + 1,) * 2)
        _, parts = connected_components(graph, directed=False)
        return np.flatnonzero(parts != parts[self.source]).tolist()


def unserved_demands(model: Toolkit, pipes: list[str]) -> list[float]:
    project, rows = model.project, []
    well_served = model.is_customer & (model.margins() >= 0)
    demand = np.array([en.getnodevalue(project, i + 1, en.DEMAND) for i in range(model.junctions)])
    connections = Connections(model)
    for pipe in pipes:
        k = en.getlinkindex(project, pipe)
        cut_off, status = connections.cut_off_by(k), en.getlinkvalue(project, k, en.STATUS)
        model.scale_demands(cut_off, 0.0)
        en.setlinkvalue(project, k, en.STATUS, en.CLOSED)
        is_low = well_served & (model.margins() < 0)
        is_low[cut_off] = False
        rows.append((demand[cut_off].clip(0).sum() * model.flow_unit, np.flatnonzero(is_low)))
        en.setlinkvalue(project, k, en.STATUS, status)
        model.scale_demands(cut_off, 1.0)
    return [unserved for unserved, _ in rows]


def in_epanet(path: Path, units: Units, study: Callable[..., Any], answers: list[float]) -> float:
    def work(project: Any) -> None:
        answers[:] = study(Toolkit(project, units))

    with opened(path, TIGHT) as project:
        en.setdemandmodel(project, en.DDA, 0.0, 0.1, 0.5)
        return timed(work, project)()


def spaced(ids: Any) -> list[str]:
    return list(ids[:: -(-len(ids) // MOST_CASES)])


def measure(bench: Bench) -> Iterator[Row]:
    for path in bench.models():
        network = inpnet.read(path)
        network.options.demand_model = "DDA"
        # A customer who is already short of pressure would end every search at no flow.
        pressure = inpnet.solve(network).nodes["pressure"]
        demands = network.junctions["demand"]
        customers = [name for name in demands.index[demands > 0] if pressure[name] > MIN_PRESSURE]
        hydrants = spaced(network.junctions.index)
        pipes = spaced(network.pipes.index[network.pipes["status"] != "CV"])  # EPANET closes no CV
        fire = {"hydrants": hydrants, "customers": customers}
        for name, study, through_toolkit, cases, column in (
            ("fire flow", studies.fire_flow, fire_flows, fire, "flow"),
            ("criticality", studies.criticality, unserved_demands, {"pipes": pipes}, "unserved"),
        ):
            ours = partial(study, network, min_pressure=MIN_PRESSURE, **cases)
            table, answers = ours(), []  # also loads the compiled code
            one, two, theirs = bench.best(
                timed(ours, workers=1),
                timed(ours, workers=2),
                partial(in_epanet, path, network.units, partial(through_toolkit, **cases), answers),
            )
            agree = np.isclose(table[column], answers, rtol=0.01, atol=1e-4)
            yield {
                "Model": path.stem,
                "Study": name,
                "Cases": f"{len(table):,}",
                "inpnet": duration(one),
                "EPANET at 1e-5": beside(theirs, one),
                "inpnet on two threads": f"{duration(two)} ({one / two:.1f}× faster)",
                "Flows within 1% + 0.1 L/s": f"{agree.sum():,}",
            }
