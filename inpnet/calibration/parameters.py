"""What a change in a parameter does in one period, before any head has moved."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from inpnet.calibration.trajectory import Period
from inpnet.hydraulics.losses import branch_loss, evaluate_pipes, update_resistances
from inpnet.hydraulics.system import ACTIVE, DEMAND, FCV, PRV, PSV, System
from inpnet.jit.decorators import entry, kernel, unsigned
from inpnet.jit.structs import Floats, Ints

# An active PRV or PSV is a link of this conductance [m²/s] from its target to the head it holds.
REGULATION = 1e7
_STEP = 1e-5  # of a value. The laws are smooth and good to 1e-14, so their slopes are to 1e-9.
_LEAST_SIZES = {"roughness": 1e-5, "diameter": 1e-3, "minor_loss": 1.0, "setting": 1.0}


@dataclass(frozen=True)
class Parameters:
    """Columns of a Jacobian. A unit of column `columns[i]` moves `elements[i]` by `scale[i]`.

    The kind is a pipe's "roughness", "diameter" or "minor_loss", a valve's "setting", a junction's
    first base "demand", or a "demand_factor" on all of its demands. Elements are numbers of
    branches or of junctions, each at most once.
    """

    kind: str
    elements: Ints
    columns: Ints
    scale: Floats

    @property
    def of_junctions(self) -> bool:
        return self.kind.startswith("demand")

    @property
    def width(self) -> int:
        return int(np.count_nonzero(np.bincount(self.columns)))


def values_of(system: System, kind: str) -> Floats:
    """Return the system's own array of a parameter of links."""
    values: Floats = getattr(system.pipes if kind == "roughness" else system.branches, kind)
    return values


class DirectEffect:
    """Gives the extra flow in each link, or the extra draw at each junction, at fixed heads."""

    def __init__(self, initial: System, parameters: Parameters) -> None:
        self._initial, self._parameters = initial, parameters
        if not parameters.of_junctions:
            self._twins = initial.copy(), initial.copy()
            self._per_loss = 1 / self._part_twins()

    def __call__(self, period: Period) -> Floats:
        parameters = self._parameters
        effect = self._drawn(period) if parameters.of_junctions else self._passed(period)
        return effect * parameters.scale

    def _part_twins(self) -> Floats:
        """Give two copies of the system values either side of the true ones. Return the gap."""
        kind, elements = self._parameters.kind, self._parameters.elements
        above, below = (values_of(twin, kind) for twin in self._twins)
        value = above[elements]
        step = _STEP * np.fmax(np.abs(value), _LEAST_SIZES[kind])
        above[elements], below[elements] = value + step, np.maximum(value - step, np.fmin(value, 0))
        for twin in self._twins:
            twin.pipes.edited = True
        return np.nan_to_num(above[elements] - below[elements], nan=np.inf)

    def _passed(self, period: Period) -> Floats:
        links, branches = self._parameters.elements, self._initial.branches
        passed = self._per_loss.copy()
        _pass_flows(*self._twins, period.flow, period.conductance, links, passed)
        if self._parameters.kind != "setting":
            return passed
        kind, is_active = branches.kind[links], (period.state == ACTIVE)[links] & period.live[links]
        held = REGULATION * (kind == PRV) - REGULATION * (kind == PSV) + (kind == FCV)
        # Once a control has replaced a setting, the model's own has no effect.
        return (passed + is_active * held) * (period.setting[links] == branches.setting[links])

    def _drawn(self, period: Period) -> Floats:
        system, junctions = self._initial, self._parameters.elements
        if self._parameters.kind == "demand":
            demands = system.demands
            asked = period.multipliers[demands.pattern[junctions]] * demands.multiplier
        else:
            asked = period.requested[junctions]
        return asked * _shares_delivered(system, period)[junctions]


def _shares_delivered(system: System, period: Period) -> Floats:
    share, outlets = 1.0 - np.isnan(period.head), system.outlets
    if outlets.drives_demand:
        own = np.flatnonzero(outlets.purpose == DEMAND)
        junctions = system.branches.start[system.branches.first_outlet + own]
        pressure = (period.head[junctions] - outlets.threshold[own]) / outlets.pressure_range[own]
        by_pressure = np.fmin(np.fmax(pressure, 0), 1) ** outlets.exponent[own]
        share[junctions] = np.where(period.requested[junctions] < 0, share[junctions], by_pressure)
    return share


@entry
def _pass_flows(
    above: System, below: System, flow: Floats, conductance: Floats, links: Ints, passed: Floats
) -> None:
    """Multiply `passed` by how much more each link passes in one twin, by the solver's own laws."""
    _evaluate(above, flow)
    _evaluate(below, flow)
    for place in range(len(links)):
        j = links[place]
        if j < above.branches.first_pump:
            saved = below.branches.loss[j] - above.branches.loss[j]
        else:
            saved = branch_loss(below, j, flow[j])[0] - branch_loss(above, j, flow[j])[0]
        passed[place] *= 0.0 if isnan(saved) else saved * conductance[j]


@kernel
def _evaluate(system: System, flow: Floats) -> None:
    if system.pipes.edited:
        update_resistances(system)
        system.pipes.edited = False
    for k in range(unsigned(system.branches.first_pump)):
        system.branches.flow[k] = flow[k]
    evaluate_pipes(system)
