"""What one iteration shows of its work, in SI units and by branch or node number."""

from typing import NamedTuple

from inpnet.jit.structs import Floats, Indices


class LoopStep(NamedTuple):
    """Loop i is entries first[i]:first[i + 1]. Flows and losses are signed by its direction."""

    first: Indices
    branch: Indices
    flow: Floats  # as it stood when the loop was taken
    loss: Floats
    slope: Floats  # n·|h/Q|, or dh/dQ
    available: Floats  # by loop: the fixed head at a pseudo-loop's start, less that at its end
    correction: Floats  # by loop: ΔQ, which for Hardy Cross is −(Σh − available)/Σslope or less


class NodeStep(NamedTuple):
    node: Indices
    head: Floats  # as it stood when the node was taken
    imbalance: Floats  # inflow less outflow and demand
    conductance: Floats  # Σ|Q/(n·h)|
    correction: Floats  # ΔH
    group_correction: Floats | None = None  # what its groups added, just before this sweep


class FlowStep(NamedTuple):
    branch: Indices
    flow: Floats  # about which the law was made linear
    loss: Floats
    slope: Floats  # of that line: h/Q for linear theory, dh/dQ for Newton
    next_flow: Floats


Step = LoopStep | NodeStep | FlowStep
