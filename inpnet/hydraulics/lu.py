"""A sparse LU solve of head equations that are not symmetric, on the pattern of `ldl`.

A regulating valve's flow depends on the head at one end only, so each pair of junctions has two
weights. As in `ldl`, a pivot is the sum of the weights that leave its junction and nothing is
subtracted. A zone whose only tie to a fixed head is 1e-20 of its pipes' conductance is still solved
to full precision, where a general solver would find it singular.
"""

import numpy as np
from numpy.typing import NDArray

from inpnet.hydraulics.system import Factor
from inpnet.jit.decorators import entry, signed
from inpnet.jit.structs import Floats, Ints


def solve_heads(
    factor: Factor,
    links: Ints,
    start: Ints,
    end: Ints,
    by_start: Floats,
    by_end: Floats,
    surplus: Floats,
) -> Floats:
    """Return the change in each node's head that takes away its surplus.

    A branch's flow changes by `by_start` δH_start − `by_end` δH_end. The first branches are the
    system's own, numbered by `links`. Any others must end at a fixed head.
    """
    size, entries = factor.size, len(factor.row)
    first, second = factor.position[start], factor.position[end]
    ground = _totals(first, by_start * (second == size), size + 1)
    ground += _totals(second, by_end * (first == size), size + 1)
    inner = np.flatnonzero((np.maximum(first, second) < size) & (first != second))
    slot, is_forward = factor.slot[links[inner]], first[inner] < second[inner]
    outward = _totals(slot, np.where(is_forward, by_start[inner], by_end[inner]), entries)
    inward = _totals(slot, np.where(is_forward, by_end[inner], by_start[inner]), entries)
    rhs = _totals(factor.position, surplus, size + 1)
    _solve_in_place(factor, outward, inward, ground, rhs)
    rhs[size] = 0.0
    return rhs[factor.position]


def _totals(places: NDArray[np.integer], values: Floats, count: int) -> Floats:
    return np.bincount(places, values, count).astype(float)


@entry
def _solve_in_place(
    factor: Factor, outward: Floats, inward: Floats, ground: Floats, rhs: Floats
) -> None:
    """Each entry's weights lead out of, and into, the junction of its column."""
    first, row = factor.first, factor.row
    for j in range(factor.size):
        pivot = ground[j]
        for place in range(first[j], first[j + 1]):
            pivot += outward[place]
        rhs[j] /= pivot
        for place in range(first[j], first[j + 1]):
            inward[place] /= pivot
        for place in range(first[j], first[j + 1]):
            i = row[place]
            rhs[i] += outward[place] * rhs[j]
            ground[i] += inward[place] * ground[j]
            target = signed(first[i])
            for below in range(place + 1, first[j + 1]):
                while row[target] != row[below]:
                    target += 1
                outward[target] += inward[place] * outward[below]
                inward[target] += inward[below] * outward[place]
    for j in range(factor.size - 1, -1, -1):
        for place in range(first[j], first[j + 1]):
            rhs[j] += inward[place] * rhs[row[place]]
