"""A sparse LU solve of head equations that are not symmetric, on the pattern of `ldl`.

A regulating valve's flow depends on the head at one end only, so each pair of junctions has two
weights. As in `ldl`, a pivot is the sum of the weights that leave its junction and nothing is
subtracted. A zone whose only tie to a fixed head is 1e-20 of its pipes' conductance is still solved
to full precision, where a general solver would find it singular.
"""

import numpy as np

from inpnet.hydraulics.system import Factor
from inpnet.jit.decorators import entry, kernel, signed, unsigned
from inpnet.jit.entries import FloatRows
from inpnet.jit.structs import Floats, Indices, Ints, Struct


class Equations(Struct):
    """Continuity, where each branch's flow changes by `by_start` δH_start − `by_end` δH_end."""

    pattern: Factor
    slot: Indices  # by branch, as in the pattern
    start_row: Indices
    end_row: Indices
    by_start: Floats
    by_end: Floats
    outward: Floats  # by entry: the weight out of the junction of its column
    inward: Floats
    ground: Floats  # by row
    inverse_pivots: Floats


def new_equations(pattern: Factor, links: Ints, start: Ints, end: Ints) -> Equations:
    """The first branches are the system's own, numbered by `links`. Others end at a fixed head."""
    slot = np.zeros(len(start), np.uint32)
    slot[: len(links)] = pattern.slot[links]
    return Equations(
        pattern=pattern,
        slot=slot,
        start_row=pattern.position[start],
        end_row=pattern.position[end],
        by_start=np.zeros(len(start)),
        by_end=np.zeros(len(start)),
        outward=np.zeros(len(pattern.row)),
        inward=np.zeros(len(pattern.row)),
        ground=np.zeros(pattern.size + 1),
        inverse_pivots=np.zeros(pattern.size),
    )


def solve_heads(equations: Equations, surplus: Floats) -> Floats:
    """Return the change in each node's head that takes away its surplus."""
    position = equations.pattern.position
    rhs = np.bincount(position, surplus, equations.pattern.size + 1).astype(float)
    _factorise_and_solve(equations, rhs[:, None])
    return rhs[position]


@entry
def _factorise_and_solve(equations: Equations, rhs: FloatRows) -> None:
    factorise(equations)
    solve(equations, rhs, False)


@kernel
def factorise(equations: Equations) -> None:
    """A junction that is tied to nothing gets an inverse pivot of 0, and so no change of head."""
    first, row = equations.pattern.first, equations.pattern.row
    outward, inward, ground = equations.outward, equations.inward, equations.ground
    _assemble(equations)
    for j in range(equations.pattern.size):
        top, stop, pivot = unsigned(first[j]), unsigned(first[j + 1]), ground[j]
        for place in range(top, stop):
            pivot += outward[place]
        inverse = equations.inverse_pivots[j] = 1 / pivot if pivot > 0 else 0.0
        for place in range(top, stop):
            i, share = row[place], inward[place] * inverse
            ground[i] += share * ground[j]
            target = signed(first[i])
            for below in range(place + unsigned(1), stop):
                while row[target] != row[below]:
                    target += 1
                outward[target] += share * outward[below]
                inward[target] += inward[below] * inverse * outward[place]


@kernel
def _assemble(equations: Equations) -> None:
    outward, inward, ground = equations.outward, equations.inward, equations.ground
    for place in range(unsigned(len(outward))):
        outward[place] = inward[place] = 0.0
    for j in range(unsigned(len(ground))):
        ground[j] = 0.0
    for k in range(unsigned(len(equations.slot))):
        start, end, slot = equations.start_row[k], equations.end_row[k], equations.slot[k]
        forward, backward = equations.by_start[k], equations.by_end[k]
        if max(start, end) == equations.pattern.size:
            ground[start] += forward
            ground[end] += backward
        elif start != end:
            outward[slot] += forward if start < end else backward
            inward[slot] += backward if start < end else forward


@kernel
def solve(equations: Equations, rhs: FloatRows, transposed: bool) -> None:
    """Replace each column of `rhs` by its solution. The last row, that of fixed heads, gets 0."""
    first, row, size = equations.pattern.first, equations.pattern.row, equations.pattern.size
    down = equations.inward if transposed else equations.outward
    up = equations.outward if transposed else equations.inward
    columns = unsigned(rhs.shape[1])
    for j in range(unsigned(size)):
        for place in range(first[j], first[j + unsigned(1)]):
            i, share = row[place], down[place] * equations.inverse_pivots[j]
            for column in range(columns):
                rhs[i, column] += share * rhs[j, column]
    for back in range(size):
        j = unsigned(size - 1 - back)
        for place in range(first[j], first[j + unsigned(1)]):
            i, weight = row[place], up[place]
            for column in range(columns):
                rhs[j, column] += weight * rhs[i, column]
        for column in range(columns):
            rhs[j, column] *= equations.inverse_pivots[j]
    for column in range(columns):
        rhs[size, column] = 0.0
