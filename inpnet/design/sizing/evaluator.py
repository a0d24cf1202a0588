"""Pricing a choice of sizes and testing it on the prepared solver."""

from math import inf, isnan

import numpy as np
from numpy.typing import ArrayLike

from inpnet.design.catalogue import Catalogue
from inpnet.design.requirements import Requirements
from inpnet.hydraulics.editing import start_cold
from inpnet.hydraulics.recorder import Recorder, Reports, new_recorder
from inpnet.hydraulics.restore import restore_operation
from inpnet.hydraulics.system import CHECK_VALVE, CLOSED, OPEN, PIPE, System, has_memory
from inpnet.hydraulics.timestep import ADVANCE, SOLVE, run_stages
from inpnet.jit.decorators import entry, kernel, signed, unsigned
from inpnet.jit.structs import Floats, Indices, Ints, Struct, later
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine

HOPELESS = 1e6  # the violation of a design for each junction that it cuts off
_METRES_PER_VELOCITY = 10.0  # how an excess of 1 m/s weighs against a lack of head
_ROUGH_TOLERANCE = 100.0  # times the usual, for a design that is not the best so far


class Problem(Struct):
    """A sizing problem as arrays, with the best design that has been tried."""

    system: System
    recorder: Recorder
    pipes: Indices
    diameters: Floats  # by size
    roughness: Floats  # by size; NaN leaves the pipe's own
    own_roughness: Floats  # by sized pipe
    costs: Floats  # by sized pipe, then size
    min_head: Floats
    max_head: Floats
    max_velocity: Floats  # empty if there is no limit
    times: Ints
    has_memory: bool  # so the run must be stepped through, not jumped about in
    initial: System  # at time 0
    applied: Ints  # the sizes that the system has now
    evaluations: int = later()
    best: Ints
    best_cost: float
    best_violation: float


class Evaluator:
    """Sizes are rows of the catalogue, one for each pipe to be sized.

    A design's violation is the sum, over times and junctions, of the head [m] by which it misses
    its limits, plus a like amount for excess velocity. It is feasible if that is 0.
    """

    def __init__(self, network: Network, catalogue: Catalogue, requirements: Requirements) -> None:
        self.pipe_count, self.size_count = len(requirements.pipes), len(catalogue.diameter)
        blank = network.copy()  # the sizes in the file play no part
        blank.pipes.loc[blank.pipes.index[requirements.pipes], "diameter"] = catalogue.diameter[-1]
        system = Engine(blank, int(requirements.times[-1]), strict=True).system
        system.tolerances.trials = 100
        if catalogue.diameter[0] == 0:
            system.graph.is_switchable[requirements.pipes] = True
        elevation = system.nodes.elevation[: system.nodes.junction_count]
        remembers = has_memory(system) or len(system.leaks.node) > 0  # patterns do not time leaks
        is_limited = np.isfinite(requirements.max_velocity).any()
        self.costs = np.outer(system.pipes.length[requirements.pipes], catalogue.cost)
        self.costs[:, catalogue.diameter == 0] = 0.0
        self.problem = Problem(
            system=system,
            recorder=new_recorder(system, Reports()),
            pipes=requirements.pipes.astype(np.uint32),
            diameters=catalogue.diameter,
            roughness=catalogue.roughness,
            own_roughness=system.pipes.roughness[requirements.pipes],
            costs=self.costs.ravel(),
            min_head=elevation + requirements.min_pressure,
            max_head=elevation + requirements.max_pressure,
            max_velocity=requirements.max_velocity if is_limited else np.empty(0),
            times=requirements.times if remembers else _distinct_times(system, requirements.times),
            has_memory=remembers,
            initial=system.copy(),
            applied=np.full(self.pipe_count, -1),
            best=np.full(self.pipe_count, self.size_count - 1),
            best_cost=inf,
            best_violation=inf,
        )

    @property
    def evaluations(self) -> int:
        return self.problem.evaluations

    @property
    def best_cost(self) -> float:
        """Infinite until some design has been feasible."""
        return self.problem.best_cost if self.problem.best_violation == 0 else inf

    def assess(self, designs: ArrayLike) -> tuple[Floats, Floats]:
        """Return the cost and the violation of each row of sizes."""
        rows = np.array(designs, np.int64, ndmin=2, order="C")
        costs = self.costs[np.arange(self.pipe_count), rows].sum(axis=1)
        pairs = zip(rows, costs.tolist(), strict=True)
        return costs, np.array([violation_of(self.problem, row, cost) for row, cost in pairs])


def _distinct_times(system: System, times: Ints) -> Ints:
    """Leave out the times at which every pattern stands as at an earlier one."""
    patterns, clock = system.patterns, system.clock
    steps = (times[:, None] + clock.pattern_start) // clock.pattern_step
    multipliers = patterns.multipliers[patterns.first[:-1] + steps % np.diff(patterns.first)]
    return times[np.sort(np.unique(multipliers, axis=0, return_index=True)[1])]


@entry
def violation_of(problem: Problem, sizes: Ints, cost: float) -> float:
    """Test a design, and keep it if it is the best so far."""
    _apply(problem, sizes)
    problem.evaluations += 1
    tolerances = problem.system.tolerances
    usual = tolerances.accuracy, tolerances.head, tolerances.flow
    violation = 0.0
    for slack in _ROUGH_TOLERANCE, 1.0:
        tolerances.accuracy, tolerances.head = slack * usual[0], slack * usual[1]
        tolerances.flow = slack * usual[2]
        violation = _run(problem)
        is_best = (violation, cost) < (problem.best_violation, problem.best_cost)
        if not is_best:
            break
    tolerances.accuracy, tolerances.head, tolerances.flow = usual
    if is_best:
        problem.best_violation, problem.best_cost = violation, cost
        for pipe in range(len(sizes)):
            problem.best[pipe] = sizes[pipe]
    return violation


@kernel
def _apply(problem: Problem, sizes: Ints) -> None:
    branches, pipes = problem.system.branches, problem.system.pipes
    for pipe in range(len(sizes)):
        size, k = sizes[pipe], problem.pipes[pipe]
        if size == problem.applied[pipe]:
            continue
        problem.applied[pipe], pipes.edited = size, True
        is_built = problem.diameters[size] > 0
        if is_built:
            branches.diameter[k] = problem.diameters[size]
            given = problem.roughness[size]
            pipes.roughness[k] = problem.own_roughness[pipe] if isnan(given) else given
        if problem.diameters[0] == 0:
            branches.state[k] = problem.initial.branches.state[k] = OPEN if is_built else CLOSED
            branches.kind[k] = CHECK_VALVE if is_built and branches.is_check_valve[k] else PIPE
            problem.initial.branches.kind[k] = branches.kind[k]


@kernel
def _run(problem: Problem) -> float:
    system, clock = problem.system, problem.system.clock
    if problem.has_memory:
        restore_operation(system, problem.initial)
    violation, solved = 0.0, -1
    for time in problem.times:
        while solved < time:
            if not problem.has_memory:
                clock.time = time
            elif solved >= 0:
                run_stages(system, problem.recorder, signed(ADVANCE), signed(1))
            if not run_stages(system, problem.recorder, signed(SOLVE), signed(1)):
                start_cold(system)
                return 100 * HOPELESS
            solved = clock.time
        violation += _violation(problem)
    return violation


@kernel
def _violation(problem: Problem) -> float:
    nodes, branches = problem.system.nodes, problem.system.branches
    total = 0.0
    for i in range(unsigned(nodes.junction_count)):
        head = nodes.head[i]
        if nodes.cut_off[i]:
            total += HOPELESS if nodes.requested[i] != 0 or problem.min_head[i] > -inf else 0.0
        elif not problem.min_head[i] <= head <= problem.max_head[i]:
            total += max(problem.min_head[i] - head, head - problem.max_head[i])
    for k in range(len(problem.max_velocity)):
        velocity = abs(branches.flow[k]) / (np.pi / 4 * branches.diameter[k] ** 2)
        if velocity > problem.max_velocity[k]:
            total += _METRES_PER_VELOCITY * (velocity - problem.max_velocity[k])
    return total
