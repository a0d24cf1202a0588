"""One period's equations, linearised at its solution with the links' states held.

Each branch's flow changes by δQ = s + a δH_start − b δH_end, with s a parameter's direct effect.
For most, a and b are the conductance. A regulating valve follows the head at one end, or neither.
Arrays have a column for each parameter, or in the adjoint for each probe.
"""

import numpy as np

from inpnet.calibration.parameters import REGULATION
from inpnet.calibration.trajectory import Period
from inpnet.hydraulics import lu
from inpnet.hydraulics.lu import Equations
from inpnet.hydraulics.system import ACTIVE, PRV, PSV, System
from inpnet.jit.decorators import entry, unsigned
from inpnet.jit.entries import FloatRows
from inpnet.jit.structs import Codes, Flags, Floats


class Linearised:
    def __init__(self, system: System) -> None:
        self._system, branches = system, system.branches
        ends = branches.start.astype(int), branches.end.astype(int)
        self._equations = lu.new_equations(system.factor, np.arange(branches.count), *ends)
        self._rows = system.factor.size + 1

    def forward(self, period: Period, head: Floats, flow: Floats) -> Floats:
        """Solve in place, and return the change in each tank's inflow.

        On entry `head` holds what junctions draw and how fixed heads move, and `flow` holds s.
        """
        inflow = np.zeros((len(period.area), head.shape[1]))
        rhs = self._prepare(period, head.shape[1])
        _forward(self._system, self._equations, head, flow, inflow, rhs)
        return inflow

    def backward(self, period: Period, head: Floats, flow: Floats, inflow: Floats) -> None:
        """The transpose of `forward`: turn weights on its results into weights on its inputs."""
        rhs = self._prepare(period, head.shape[1])
        _backward(self._system, self._equations, head, flow, inflow, rhs)

    def _prepare(self, period: Period, width: int) -> Floats:
        """Factorise the period's equations, and return room for their right-hand sides."""
        _factorise(self._system, self._equations, period.conductance, period.state, period.live)
        return np.zeros((self._rows, width))


@entry
def _factorise(
    system: System, equations: Equations, conductance: Floats, state: Codes, live: Flags
) -> None:
    branches = system.branches
    for k in range(unsigned(branches.count)):
        equations.by_start[k] = equations.by_end[k] = conductance[k]
    for j in range(branches.first_valve, branches.first_outlet):
        if state[j] == ACTIVE and live[j]:
            if branches.kind[j] == PRV:
                equations.by_end[j] = REGULATION
            elif branches.kind[j] == PSV:
                equations.by_start[j] = REGULATION
    lu.factorise(equations)


@entry
def _forward(
    system: System,
    equations: Equations,
    head: FloatRows,
    flow: FloatRows,
    inflow: FloatRows,
    rhs: FloatRows,
) -> None:
    nodes, branches, position = system.nodes, system.branches, system.factor.position
    columns = unsigned(head.shape[1])
    for i in range(unsigned(nodes.junction_count)):
        for column in range(columns):
            rhs[position[i], column], head[i, column] = -head[i, column], 0.0
    for k in range(unsigned(branches.count)):
        start, end = branches.start[k], branches.end[k]
        up, down = equations.by_start[k], equations.by_end[k]
        start_row, end_row = equations.start_row[k], equations.end_row[k]
        for column in range(columns):
            moved = flow[k, column] + up * head[start, column] - down * head[end, column]
            rhs[start_row, column] -= moved
            rhs[end_row, column] += moved
    lu.solve(equations, rhs, False)
    for i in range(unsigned(nodes.junction_count)):
        for column in range(columns):
            head[i, column] = rhs[position[i], column]
    for k in range(unsigned(branches.count)):
        start, end = branches.start[k], branches.end[k]
        up, down = equations.by_start[k], equations.by_end[k]
        for column in range(columns):
            flow[k, column] += up * head[start, column] - down * head[end, column]
    for tank in range(len(inflow)):
        i = nodes.first_tank + tank
        for place in range(nodes.first_incident[i], nodes.first_incident[i + 1]):
            j = nodes.incident[place]
            for column in range(columns):
                inflow[tank, column] += flow[j, column] * (1 if branches.end[j] == i else -1)


@entry
def _backward(
    system: System,
    equations: Equations,
    head: FloatRows,
    flow: FloatRows,
    inflow: FloatRows,
    rhs: FloatRows,
) -> None:
    nodes, branches, position = system.nodes, system.branches, system.factor.position
    columns = unsigned(head.shape[1])
    for tank in range(len(inflow)):
        i = nodes.first_tank + tank
        for place in range(nodes.first_incident[i], nodes.first_incident[i + 1]):
            j = nodes.incident[place]
            for column in range(columns):
                flow[j, column] += inflow[tank, column] * (1 if branches.end[j] == i else -1)
    for i in range(unsigned(nodes.junction_count)):
        for column in range(columns):
            rhs[position[i], column] = head[i, column]
    for k in range(unsigned(branches.count)):
        start_row, end_row = equations.start_row[k], equations.end_row[k]
        for column in range(columns):
            rhs[start_row, column] += equations.by_start[k] * flow[k, column]
            rhs[end_row, column] -= equations.by_end[k] * flow[k, column]
    lu.solve(equations, rhs, True)
    for k in range(unsigned(branches.count)):
        start, end = branches.start[k], branches.end[k]
        start_row, end_row = equations.start_row[k], equations.end_row[k]
        for column in range(columns):
            weight = flow[k, column] = (
                flow[k, column] + rhs[end_row, column] - rhs[start_row, column]
            )
            head[start, column] += equations.by_start[k] * weight
            head[end, column] -= equations.by_end[k] * weight
    for i in range(unsigned(nodes.junction_count)):
        for column in range(columns):
            head[i, column] = -rhs[position[i], column]
