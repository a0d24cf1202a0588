"""The sparse LDLᵀ solve of the head equations.

The matrix is that of a network of conductances, so it is held as one: the weight joining each pair
of junctions, then the weight from each junction to the fixed heads (its "ground"). Eliminating a
junction is the star-mesh transform. Its pivot is the sum of its weights, and nothing is ever
subtracted, so the factor keeps full precision when a short wide pipe meets a long narrow one
(the device of Grassmann, Taksar and Heyman for Markov chains).
"""

from inpnet.hydraulics.system import Factor
from inpnet.jit.decorators import formula, kernel, unsigned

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
    first, row, weights, rhs = factor.first, factor.row, factor.weights, factor.rhs
    size, grounds = unsigned(factor.size), unsigned(len(row))
    update = unsigned(0)
    for j in range(size):
        top, stop = unsigned(first[j]), unsigned(first[j + unsigned(1)])
        length = stop - top
        if length == 1:  # a dead end
            _pass_on(factor, top, j, _invert_pivot(factor, j, weights[top]))
        elif length == 2:  # between two pipes in series
            other = weights[top + unsigned(1)]
            inverse = _invert_pivot(factor, j, weights[top] + other)
            weights[factor.targets[update]] += _pass_on(factor, top, j, inverse) * other
            _pass_on(factor, top + unsigned(1), j, inverse)
            update += unsigned(1)
        else:
            update = _eliminate_star(factor, j, update)
    for j in range(size):
        rhs[j] *= factor.inverse_pivots[j]
    for back in range(grounds):
        entry = grounds - unsigned(1) - back
        rhs[factor.column[entry]] += weights[entry] * rhs[row[entry]]
    rhs[factor.size] = 0.0


@formula
def _invert_pivot(factor: Factor, j: int, total_weight: float) -> float:
    pivot = total_weight + factor.weights[unsigned(len(factor.row)) + j]
    inverse = factor.inverse_pivots[j] = 1 / pivot if pivot > 0 else 0.0
    return inverse


@formula
def _pass_on(factor: Factor, entry: int, j: int, inverse: float) -> float:
    """Hand one neighbour its share of junction j's ground and supply, and return that share."""
    weights, grounds, i = factor.weights, unsigned(len(factor.row)), factor.row[entry]
    share = weights[entry] = weights[entry] * inverse
    weights[grounds + i] += share * weights[grounds + j]
    factor.rhs[i] += share * factor.rhs[j]
    return share


@formula
def _eliminate_star(factor: Factor, j: int, update: int) -> int:
    """Eliminate a junction with any number of neighbours, and return the next update's number."""
    first, row, weights = factor.first, factor.row, factor.weights
    top, stop = unsigned(first[j]), unsigned(first[j + unsigned(1)])
    total = 0.0
    for entry in range(top, stop):
        total += weights[entry]
    inverse = _invert_pivot(factor, j, total)
    for entry in range(top, stop):
        share = _pass_on(factor, entry, j, inverse)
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
