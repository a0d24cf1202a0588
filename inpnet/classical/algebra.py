"""The general sparse solve that the classical methods use, apart from the default solver's own."""

import numpy as np
from scipy.sparse import csc_array, sparray
from scipy.sparse.linalg import splu

from inpnet.jit.structs import Floats


def solve_sparse(matrix: sparray, rhs: Floats) -> Floats:
    """Solve by LU. A singular matrix gives NaN, which ends the iteration as unconverged."""
    if not len(rhs):
        return rhs
    try:
        return splu(csc_array(matrix)).solve(rhs)
    except RuntimeError:
        return np.full(len(rhs), np.nan)
