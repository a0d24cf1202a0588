"""A network as the solvers see it: arrays in SI units, with no names.

Nodes are numbered junctions, reservoirs, tanks, and last a datum of head 0. Branches are numbered
pipes, pumps, valves (together, the links) and outlets. An outlet is an emitter, a leak or a
pressure-driven demand: a branch from its junction to the datum. So every method solves one kind of
problem, a graph with some fixed heads and a law h(Q) on each branch.
"""

from typing import Any

from inpnet.jit.patience import expect_work
from inpnet.jit.structs import Codes, Flags, Floats, Indices, Ints, Struct, later

# Kinds of branch. Plain integers, because numba compiles enums far more slowly.
PIPE, CHECK_VALVE, PUMP, PRV, PSV, FCV, PBV, TCV, GPV, PCV, OUTLET = range(11)

# States of a branch. The first four are shut: by the hydraulics for now, or by order.
NOTHING_TO_PASS, HEAD_EXCEEDED, TANK_LIMIT, CLOSED, OPEN, ACTIVE = range(-1, 5)

HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = range(3)
POWER_CURVE, SEGMENTS, CONSTANT_POWER = range(3)
EMITTER, LEAKAGE, DEMAND, LEAK = range(4)  # LEAKAGE is along pipes, and a LEAK is one hole
AT_TIME, AT_CLOCKTIME, ABOVE, BELOW = range(4)

# Why a link last changed. Controls and rules follow, numbered from FIRST_CONTROL.
BY_HYDRAULICS, BY_PATTERN, BY_USER, FIRST_CONTROL = range(4)

NEVER = 2**62


class Nodes(Struct):
    junction_count: int
    first_tank: int
    count: int  # without the datum
    elevation: Floats
    head: Floats
    requested: Floats  # what a junction's customers ask for now
    demand: Floats  # the part of that which is drawn whatever the pressure
    inflow: Floats  # net, through all branches and a tank's holes
    outflow: Floats  # as reported: demand, emitters and leakage, or a store's net inflow
    leak: Floats  # through the node's holes, which is no part of `outflow`
    cut_off: Flags
    warning: Codes
    first_incident: Indices = later()  # node i's branches are incident[first[i]:first[i + 1]]
    incident: Indices = later()


class Branches(Struct):
    first_pump: int
    first_valve: int
    first_outlet: int
    count: int
    control_valves: Ints  # the PRVs, PSVs and FCVs
    kind: Codes
    is_check_valve: Flags  # as built: one that is shut by hand counts as a PIPE meanwhile
    start: Indices
    end: Indices
    diameter: Floats
    minor_loss: Floats  # K
    minor: Floats  # m in h = m Q |Q|
    first_flow: Floats
    state: Codes
    setting: Floats  # a pump's speed or a valve's setting; NaN on pipes and fixed valves
    cause: Ints
    # Controls, rules and patterns leave a held link alone. Their orders wait for its release.
    held: Flags
    deferred_state: Codes
    deferred_setting: Floats
    live: Flags  # neither shut nor cut off
    flow: Floats
    loss: Floats  # h(Q)
    conductance: Floats  # dQ/dh
    excess: Floats  # the head across the branch less its loss: the residual of its law
    rounding: Floats  # how much of that may be only the rounding of the heads
    warning: Codes
    # For each valve, at the last iteration: its flow, and the correction that its node called for
    tried_flow: Floats
    tried_correction: Floats


class Pipes(Struct):
    formula: int
    colebrook: bool  # rather than Swamee-Jain, for Darcy-Weisbach
    edited: bool  # the resistances must be worked out again
    are_current: bool = later()  # their losses are as the last solve left them, and still right
    viscosity: float
    length: Floats
    roughness: Floats
    resistance: Floats
    exponent: Floats
    relative_roughness: Floats
    unit_reynolds: Floats  # Re per m³/s
    given_resistance: Floats  # K in h = K Qⁿ, or NaN where the formula applies
    given: Indices  # the pipes that have one


class Pumps(Struct):
    law: Codes
    curve: Ints
    shutoff: Floats  # the highest lift at full speed
    droop: Floats
    exponent: Floats
    watts: Floats
    runout: Floats  # the flow at the end of the curve
    pattern: Indices
    specific_gravity: float
    usual_efficiency: float
    efficiency_curve: Ints
    price: Floats
    price_pattern: Indices
    efficiency: Floats  # in the latest period; 0 while the pump is shut
    kw: Floats


class Outlets(Struct):
    """Each gives Q = C (H − threshold)^γ, kept between `least` and `most`."""

    purpose: Codes
    coefficient: Floats
    exponent: Floats
    threshold: Floats
    least: Floats
    most: Floats
    pressure_range: Floats  # over which a pressure-driven demand rises from none to all
    drives_demand: bool


class Leaks(Struct):
    """Holes that give Q = C √p from `start` until `end`.

    One at a junction is an outlet. One in a tank changes no head within a period, so it is only a
    term in the tank's balance.
    """

    node: Indices
    outlet: Ints  # -1 at a tank, and for a hole of no size, which never starts
    coefficient: Floats
    start: Ints
    end: Ints


class Tanks(Struct):
    area: Floats
    curve: Ints
    min_head: Floats
    max_head: Floats
    min_volume: Floats
    max_volume: Floats
    overflows: Flags
    volume: Floats
    full: Flags
    empty: Flags
    # Since these were last cleared
    stored: float = later()
    spilled: float = later()


class Curves(Struct):
    first: Ints  # curve i is points first[i]:first[i + 1]
    x: Floats
    y: Floats


class Patterns(Struct):
    """Pattern 0 is the constant 1."""

    first: Ints
    multipliers: Floats
    now: Floats


class Demands(Struct):
    """One category for each junction, in order, and then any others."""

    node: Indices
    base: Floats
    pattern: Indices
    multiplier: float


class Controls(Struct):
    trigger: Codes
    node: Indices
    value: Floats  # a time or a head
    link: Indices
    state: Codes
    setting: Floats


class Rules(Struct):
    first_premise: Ints
    first_action: Ints  # rule i has THEN actions from [2i] and ELSE actions from [2i + 1]
    priority: Floats
    # Premises
    is_or: Flags
    variable: Codes
    element: Indices
    relation: Codes
    value: Floats
    tolerance: Floats
    # Actions
    rule: Indices
    link: Indices
    state: Codes
    setting: Floats
    # Scratch: the action that wins each link, and the links that have one
    winner: Ints
    contested: Indices


class Connectivity(Struct):
    """Which nodes water can reach.

    Switchable links are those that can shut. The other links join nodes into components, once;
    the open switchable links join components into zones, as often as they change.
    """

    edited: bool  # the components must be found again
    is_switchable: Flags
    switchable: Indices
    switchable_count: int = later()
    component: Indices
    component_count: int = later()
    has_fixed_head: Flags
    floor: Floats  # the lowest head at which any of a component's outlets flows
    zone: Indices
    anchored: Flags
    dry: Flags  # by component, as the nodes' `cut_off` flags now stand
    zone_demand: Floats
    zone_floor: Floats
    zone_head: Floats
    zone_ties: Floats
    representative: Indices  # scratch, for joining components that control valves do not part
    cut_off: Indices
    cut_off_count: int = later()
    # The switchable links as they stood before a review of their states
    state_before: Codes
    setting_before: Floats
    overrun: Flags  # valves that fixed demands have been shown to force open in this period
    backfed: Flags  # links held shut in this period by water that emitters draw in beyond them
    gave_way: Flags  # scratch, for control valves in series
    switches: Indices  # how often each link has changed in this period, once it is proving hard


class Clock(Struct):
    time: int = later()
    finished: bool = later()
    duration: int
    pause: int  # a step ends at this time, and a batch of periods stops there
    hydraulic_step: int
    rule_step: int
    pattern_step: int
    pattern_start: int
    report_step: int
    next_report: int
    start_clocktime: int


class Tolerances(Struct):
    accuracy: float  # of flows, as a share of their sum
    head: float
    flow: float
    continuity: float
    state_head: float  # HTOL
    state_flow: float  # QTOL
    least_slope: float  # RQTOL
    trials: int
    check_frequency: int
    max_check: int
    stop_if_unbalanced: bool


class Outcome(Struct):
    """How the latest solve ended."""

    is_cold: bool  # nothing has been solved yet
    converged: bool = later()
    iterations: int = later()
    continuity_residual: float = later()
    headloss_residual: float = later()
    head_breach: float = later()  # of the conditions, in the latest test of them
    flow_breach: float = later()
    trapped_inflow: int  # a junction whose inflow has been shown to have no way out, or -1
    has_warnings: bool = later()


class Factor(Struct):
    """The sparse LDLᵀ of the head equations. See `ldl`."""

    size: int
    position: Indices  # each node's row; fixed heads share the spare row `size`
    first: Indices  # column j is entries first[j]:first[j + 1]
    length: Indices
    row: Indices
    column: Indices
    targets: Indices
    slot: Indices  # where each branch's conductance goes in `weights`
    start_row: Indices
    end_row: Indices
    weights: Floats
    inverse_pivots: Floats
    rhs: Floats
    second_rhs: Floats
    conductance: Floats  # by branch, as factorised
    is_reusable: bool = later()  # it is that of the last solve, which converged


class System(Struct):
    nodes: Nodes
    branches: Branches
    pipes: Pipes
    pumps: Pumps
    valve_curve: Ints
    outlets: Outlets
    leaks: Leaks
    reservoir_pattern: Indices
    tanks: Tanks
    curves: Curves
    patterns: Patterns
    demands: Demands
    controls: Controls
    rules: Rules
    graph: Connectivity
    clock: Clock
    tolerances: Tolerances
    outcome: Outcome
    factor: Factor

    def __setstate__(self, values: dict[str, Any]) -> None:
        super().__setstate__(values)
        expect_run(self.branches, self.clock)  # a worker process has not seen it built


def expect_run(branches: Branches, clock: Clock) -> None:
    """Have the solver compiled at once if this run is too long to interpret."""
    # Setting up and starting cold cost about as much as three more periods.
    expect_work(branches.count * (clock.duration // clock.hydraulic_step + 4))


def has_memory(system: System) -> bool:
    """Can a period depend on the one before? Then a run must be stepped through in order."""
    return bool(len(system.tanks.volume) or len(system.controls.link) or len(system.rules.link))
