"""A run beside its model: what customers asked for, what they got, and at what head."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError, name_some
from inpnet.hydraulics.build import build_system
from inpnet.hydraulics.system import DEMAND, System
from inpnet.jit.structs import Floats
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate
from inpnet.results.results import Results


class Supply:
    """Arrays have a row for each report time, and columns in the system's order."""

    def __init__(self, network: Network, results: Results) -> None:
        self.columns = validate(require_network(network))
        if not isinstance(results, Results):
            raise InpnetError(f"Expected what simulate returns, not {type(results).__name__}.")
        self.results, self.system = results, build_system(self.columns)
        self.junctions = slice(self.system.nodes.junction_count)
        self.junction_ids = self.columns.nodes[self.junctions]
        self.elevation = self.system.nodes.elevation[self.junctions]

    def values(self, quantity: str, ids: "pd.Index[Any]") -> Floats:
        if not len(ids):
            return np.empty((len(self.times), 0))
        table = getattr(self.results, quantity)
        if len(missing := ids.difference(table.columns)):
            raise InpnetError(
                f"These results have no {quantity} for {name_some(missing)}. "
                "Simulate this network, and keep all its nodes and links."
            )
        values: Floats = table[ids].to_numpy(float)
        return values

    @property
    def times(self) -> "pd.Index[Any]":
        return self.results._times

    @cached_property
    def head(self) -> Floats:
        """At the junctions. NaN where one is cut off."""
        return self.values("head", self.junction_ids)

    @cached_property
    def requested(self) -> Floats:
        """By junction. Negative for an inflow."""
        clock, demands = self.system.clock, self.system.demands
        steps = (self.times.to_numpy() + clock.pattern_start) // clock.pattern_step
        factors = np.array([np.take(p, steps, mode="wrap") for p in multipliers(self.system)])
        requested = np.zeros((len(self.junction_ids), len(steps)))
        np.add.at(requested, demands.node, demands.base[:, None] * factors[demands.pattern])
        return requested.T * demands.multiplier

    @cached_property
    def delivered(self) -> Floats:
        """By junction, without what emitters and leakage take. Negative for an inflow."""
        outlets, branches = self.system.outlets, self.system.branches
        at, is_demand = branches.start[branches.first_outlet :], outlets.purpose == DEMAND
        outflow = self.values("demand", self.junction_ids)
        if is_demand.all():
            return outflow
        # A reported demand includes those flows, so there the pressure must tell what was drawn.
        share = np.ones_like(outflow)
        span = outlets.pressure_range[is_demand]
        height = self.head[:, at[is_demand]] - outlets.threshold[is_demand]
        share[:, at[is_demand]] = np.clip(height / span, 0, 1) ** outlets.exponent[is_demand]
        drawn = np.where(self.requested > 0, share, 1.0) * self.requested
        drawn[np.isnan(self.head)] = 0.0
        return np.where(np.isin(np.arange(outflow.shape[1]), at[~is_demand]), drawn, outflow)

    def series(self, values: Floats, name: str) -> "pd.Series[float]":
        return pd.Series(values, self.times, name=name)


def multipliers(system: System) -> list[Floats]:
    return np.split(system.patterns.multipliers, system.patterns.first[1:-1])


def ratio(part: Floats, whole: Floats) -> Floats:
    """Divide, with NaN where the whole is 0."""
    return part / np.where(whole == 0, np.nan, whole)
