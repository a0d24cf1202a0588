"""The sparse LDLᵀ solve of the head equations.

The matrix is that of a network of conductances, so it is held as one: the weight joining each pair
of junctions, then the weight from each junction to the fixed heads (its "ground"). Eliminating a
junction is the star-mesh transform. Its pivot is the sum of its weights, and nothing is ever
subtracted, so the factor keeps full precision when a short wide pipe meets a long narrow one
(the device of Grassmann, Taksar and Heyman for Markov chains).
"""

from inpnet.hydraulics.compiling import kernel, unsigned
from inpnet.hydraulics.system import Factor

LONG_COLUMN = 24  # from this length on, listing a column's updates would take too much memory
_ONE = unsigned(1)


@kernel
def clear(factor: Factor) -> None:
    for slot in range(unsigned(len(factor.weights))):
        factor.weights[slot] = 0.0


@kernel
def add_ground(factor: Factor, row: int, weight: float) -> None:
    factor.weights[len(factor.row) + row] += weight


@kernel
def solve_in_place(factor: Factor) -> None:
    """Factorise `weights` and replace `rhs` by the solution. A junction tied to nothing gets 0."""
    first, row, weights, rhs = factor.first, factor.row, factor.weights, factor.rhs
    grounds = unsigned(len(row))
    update = unsigned(0)
    for j in range(unsigned(factor.size)):
        top, stop = unsigned(first[j]), unsigned(first[j + _ONE])
        ground, supply = weights[grounds + j], rhs[j]
        pivot = ground
        for entry in range(top, stop):
            pivot += weights[entry]
        inverse = 1 / pivot if pivot > 0 else 0.0
        rhs[j] = supply * inverse
        for entry in range(top, stop):
            i, share = row[entry], weights[entry] * inverse
            weights[entry] = share
            weights[grounds + i] += share * ground
            rhs[i] += share * supply
            if stop - top < LONG_COLUMN:
                for below in range(entry + _ONE, stop):
                    weights[factor.targets[update]] += share * weights[below]
                    update += _ONE
            else:
                target = unsigned(first[i])
                for below in range(entry + _ONE, stop):
                    while row[target] != row[below]:
                        target += _ONE
                    weights[target] += share * weights[below]
    for back in range(grounds):
        entry = grounds - _ONE - back
        rhs[factor.column[entry]] += weights[entry] * rhs[row[entry]]
    rhs[factor.size] = 0.0
