"""Measured quantities as sums of a run's heads and flows."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from inpnet.calibration.trajectory import Period
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats, Ints
from inpnet.simulation.engine import Engine

HEAD, FLOW, DEMAND = range(3)


class Terms(NamedTuple):
    """Probe `probes[i]` includes `weights[i]` times the value at `places[i]` in one period."""

    probes: Ints
    places: Ints  # the nodes' heads, with the datum's, and then the branches' flows
    weights: Floats


class Probes:
    """Each is a head, a link's flow or a node's demand, interpolated between report steps.

    Those times are solved in every run, however the switching times move.
    """

    def __init__(self, system: System, kinds: Ints, elements: Ints, times: Floats) -> None:
        self.count, step = len(kinds), system.clock.report_step
        probes, places, weights = _in_space(system, kinds, elements)
        earlier, share = np.divmod(times[probes] / step, 1)
        time = (np.append(earlier, earlier + 1) * step).astype(int)
        weights = np.append(weights * (1 - share), weights * share)
        probes, places = np.tile(probes, 2), np.tile(places, 2)
        rows = np.flatnonzero(weights)
        rows = rows[np.argsort(time[rows], kind="stable")]
        solved, firsts = np.unique(time[rows], return_index=True)
        self.by_time = {
            at: Terms(probes[them], places[them], weights[them])
            for at, them in zip(solved.tolist(), np.split(rows, firsts)[1:], strict=True)
        }
        self.last_times = np.ceil(times / step).astype(int) * step

    @classmethod
    def of(cls, engine: Engine, readings: pd.DataFrame) -> Self:
        """Return the probes of checked readings. A pressure or level is probed as its head."""
        quantity, ids = readings["quantity"].to_numpy(), readings["element"].to_numpy()
        kinds = FLOW * (quantity == "flow") + DEMAND * (quantity == "demand")
        places, of_links = np.zeros(len(ids), int), kinds == FLOW
        for own, known in (
            (of_links, engine.elements.link_ids),
            (~of_links, engine.elements.node_ids),
        ):
            places[own] = [known.get_loc(name) for name in ids[own]]
        return cls(engine.system, kinds, places, readings["time"].to_numpy(float))

    def values(self, periods: list[Period]) -> Floats:
        total = np.zeros(self.count)
        for period in periods:
            if terms := self.by_time.get(period.time):
                state = np.concatenate((period.head, period.flow))
                np.add.at(total, terms.probes, terms.weights * state[terms.places])
        return total


def _in_space(system: System, kinds: Ints, elements: Ints) -> tuple[Ints, Ints, Floats]:
    """A demand is the net inflow through a node's links, less its leaks."""
    nodes, branches, first_flow = system.nodes, system.branches, system.nodes.count + 1
    simple = np.flatnonzero(kinds != DEMAND)
    parts = [
        (simple, elements[simple] + first_flow * (kinds[simple] == FLOW), np.ones(len(simple)))
    ]
    leaks = branches.first_outlet + system.leaks.outlet[system.leaks.outlet >= 0]
    for probe in np.flatnonzero(kinds == DEMAND):
        node = elements[probe]
        met = nodes.incident[nodes.first_incident[node] : nodes.first_incident[node + 1]].astype(
            int
        )
        met = met[(met < branches.first_outlet) | np.isin(met, leaks)]
        signs = np.where(branches.end[met] == node, 1.0, -1.0)
        parts.append((np.full(len(met), probe), first_flow + met, signs))
    probes, places, weights = map(np.concatenate, zip(*parts, strict=True))
    return probes, places, weights
