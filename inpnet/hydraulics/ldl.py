"""The sparse LDLᵀ solve of the head equations.

The matrix is that of a network of conductances, so it is held as one: the weight joining each pair
of junctions, then the weight from each junction to the fixed heads (its "ground"). Eliminating a
junction is the star-mesh transform. Its pivot is the sum of its weights, and nothing is ever
subtracted, so the factor keeps full precision when a short wide pipe meets a long narrow one
(the device of Grassmann, Taksar and Heyman for Markov chains).
"""

from inpnet.hydraulics.system import Factor
from inpnet.jit.decorators import formula, kernel, unsigned
from inpnet.jit.structs import Floats

LONG_COLUMN = 24  # from this length on, listing a column's updates would take too much memory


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
    weights, grounds = factor.weights, unsigned(len(factor.row))
    top, update, one = unsigned(0), unsigned(0), unsigned(1)
    for j in range(unsigned(factor.size)):
        length, ground, supply = unsigned(factor.length[j]), weights[grounds + j], factor.rhs[j]
        if length == 1:  # a dead end
            weight = weights[top]
            _pass_on(factor, top, weight * _invert(factor, j, weight + ground), ground, supply)
        elif length == 2:  # between two pipes in series
            weight, other = weights[top], weights[top + one]
            inverse = _invert(factor, j, weight + other + ground)
            _pass_on(factor, top, weight * inverse, ground, supply)
            _pass_on(factor, top + one, other * inverse, ground, supply)
            weights[factor.targets[update]] += weight * inverse * other
            update += one
        elif length == 3:  # a tee
            weight, other, third = weights[top], weights[top + one], weights[top + one + one]
            inverse = _invert(factor, j, weight + other + (third + ground))
            _pass_on(factor, top, weight * inverse, ground, supply)
            _pass_on(factor, top + one, other * inverse, ground, supply)
            _pass_on(factor, top + one + one, third * inverse, ground, supply)
            weights[factor.targets[update]] += weight * inverse * other
            weights[factor.targets[update + one]] += weight * inverse * third
            weights[factor.targets[update + one + one]] += other * inverse * third
            update += length
        else:
            update = _eliminate_star(factor, j, update)
        top += length
    _substitute_back(factor, factor.rhs)


@kernel
def substitute(factor: Factor, rhs: Floats) -> None:
    """Replace another right-hand side by its solution, with the factor as it stands."""
    for entry in range(unsigned(len(factor.row))):
        rhs[factor.row[entry]] += factor.weights[entry] * rhs[factor.column[entry]]
    _substitute_back(factor, rhs)


@kernel
def _substitute_back(factor: Factor, rhs: Floats) -> None:
    weights, row, one = factor.weights, factor.row, unsigned(1)
    j, top = unsigned(factor.size), unsigned(len(row))
    rhs[j] = 0.0
    while j > 0:
        j -= one
        length = unsigned(factor.length[j])
        top -= length
        total = rhs[j] * factor.inverse_pivots[j]
        if length == 1:
            total += weights[top] * rhs[row[top]]
        elif length == 2:
            total += weights[top] * rhs[row[top]] + weights[top + one] * rhs[row[top + one]]
        else:
            for entry in range(top, top + length):
                total += weights[entry] * rhs[row[entry]]
        rhs[j] = total


@formula
def _invert(factor: Factor, j: int, pivot: float) -> float:
    inverse = factor.inverse_pivots[j] = 1 / pivot if pivot > 0 else 0.0
    return inverse


@formula
def _pass_on(factor: Factor, entry: int, share: float, ground: float, supply: float) -> None:
    """Hand one neighbour its share of a junction's ground and supply."""
    i = factor.row[entry]
    factor.weights[entry] = share
    factor.weights[unsigned(len(factor.row)) + i] += share * ground
    factor.rhs[i] += share * supply


@formula
def _eliminate_star(factor: Factor, j: int, update: int) -> int:
    """Eliminate a junction with any number of neighbours, and return the next update's number."""
    first, row, weights = factor.first, factor.row, factor.weights
    top, stop = unsigned(first[j]), unsigned(first[j + unsigned(1)])
    total = ground = weights[unsigned(len(row)) + j]
    for entry in range(top, stop):
        total += weights[entry]
    inverse, supply = _invert(factor, j, total), factor.rhs[j]
    for entry in range(top, stop):
        share = weights[entry] * inverse
        _pass_on(factor, entry, share, ground, supply)
        if stop - top < LONG_COLUMN:
            for below in range(entry + unsigned(1), stop):
                weights[factor.targets[update]] += share * weights[below]
                update += unsigned(1)
        else:
            target = unsigned(first[row[entry]])
            for below in range(entry + unsigned(1), stop):
                while row[target] != row[below]:
                    target += unsigned(1)
                weights[target] += share * weights[below]
    return update
