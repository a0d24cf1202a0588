"""Running a model at a trial point, for its values at the readings and their derivatives."""

from functools import cache

import numpy as np
import pandas as pd

from inpnet.calibration.misfit import computed_by
from inpnet.calibration.parameters import Parameters
from inpnet.calibration.probes import Probes
from inpnet.calibration.search import Trial
from inpnet.calibration.sweeps import jacobian
from inpnet.calibration.trajectory import record_run
from inpnet.calibration.unknowns import Factors, Rates, shares_of
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine

_STEP = 0.025  # in the prior's deviations, or 5 % of a rate: enough to outweigh merged parcels
_TOLERANCE_SHARE = 0.1  # of the model's quality tolerance, for the same reason


class HydraulicPredictor:
    """Prepares the model once, and differentiates each run exactly."""

    def __init__(self, network: Network, readings: pd.DataFrame, unknowns: list[Factors]) -> None:
        self._engine, self._unknowns = Engine(network), unknowns
        nodes = self._engine.elements.node_ids.get_indexer(pd.Index(readings["element"]))
        is_relative = readings["quantity"].isin(["pressure", "level"]).to_numpy()
        self._datum = is_relative * self._engine.system.nodes.elevation[nodes]
        self._probes = cache(lambda count: Probes.of(self._engine, readings[:count]))

    def __call__(self, point: Floats, count: int) -> Trial:
        engine, probes = self._engine.copy(), self._probes(count)
        system, parameters, first = engine.system, [], 0
        for each, share in zip(self._unknowns, shares_of(point, self._unknowns), strict=True):
            _, elements, numbers = each.groups
            kind, scale = "demand_factor", np.full(len(elements), each.deviation)
            if each.parameter == "demand":
                factors = each.by_element(share, system.nodes.junction_count)
                system.demands.base *= factors[system.demands.node]
            else:
                system.pipes.roughness[elements] *= each.values(share)[numbers]
                system.pipes.edited = True
                kind, scale = "roughness", scale * system.pipes.roughness[elements]
            parameters.append(Parameters(kind, elements, first + numbers, scale))
            first += len(share)
        system.clock.duration = int(probes.last_times.max())
        initial, periods = system.copy(), record_run(engine)
        computed = probes.values(periods) - self._datum[:count]

        def differentiate() -> Floats:
            slopes = np.nan_to_num(jacobian(initial, periods, probes, parameters))
            slopes[np.isnan(computed)] = 0.0
            return slopes

        return Trial(computed, cache(differentiate))


class QualityPredictor:
    """Differentiates by finite differences, since there are few reaction coefficients."""

    def __init__(self, network: Network, readings: pd.DataFrame, unknowns: list[Rates]) -> None:
        self._network, self._readings, self._unknowns = network.copy(), readings, unknowns
        self._network.options.quality_tolerance *= _TOLERANCE_SHARE

    def __call__(self, point: Floats, count: int) -> Trial:
        computed = self._run(point, count)

        def differentiate() -> Floats:
            moved = [self._run(point + step, count) for step in _STEP * np.eye(len(point))]
            return np.nan_to_num((np.array(moved) - computed).T / _STEP)

        return Trial(computed, cache(differentiate))

    def _run(self, point: Floats, count: int) -> Floats:
        for each, share in zip(self._unknowns, shares_of(point, self._unknowns), strict=True):
            each.apply(self._network, share)
        return computed_by(self._network, self._readings[:count])
