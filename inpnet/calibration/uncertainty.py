"""What the readings say about each unknown, from the linear model at the fitted point."""

from typing import NamedTuple

import numpy as np

from inpnet.jit.structs import Floats, Ints

ALONE, IN_COMBINATION, NOT_AT_ALL = "yes", "in combination", "no"
_PRIOR_SHARE = 0.25  # the most of its variance that a determined unknown owes to the priors


class Uncertainty(NamedTuple):
    deviation: Floats  # as a share of the prior's
    determined: list[str]
    partner: Ints  # the unknown that best stands in for one determined in combination, or -1


def assess(slopes: Floats) -> Uncertainty:
    """Take the readings' derivatives, in their standard deviations for each one of the priors'.

    The covariance is C = (JᵀJ + I)⁻¹, of which C² comes from the priors and the rest from noise.
    """
    _, singular, directions = np.linalg.svd(slopes, full_matrices=False)
    left = 1 / (1 + singular**2)  # of the prior's variance, along each direction
    squares = directions.T**2
    unseen = np.fmax(1 - squares.sum(axis=1), 0) * (len(singular) < slopes.shape[1])
    variance, from_priors = unseen + squares @ left, unseen + squares @ left**2
    deviation = np.sqrt(variance)
    is_alone = from_priors < _PRIOR_SHARE * variance
    is_felt = 1 / (1 + (slopes**2).sum(axis=0)) < _PRIOR_SHARE  # were all the others known
    partner = np.full(len(variance), -1)
    for unknown in np.flatnonzero(is_felt & ~is_alone):
        likeness = np.abs((directions[:, unknown] * (1 - left)) @ directions) / deviation
        likeness[unknown] = -1
        partner[unknown] = likeness.argmax()
    verdicts = np.select([is_alone, is_felt], [ALONE, IN_COMBINATION], NOT_AT_ALL)
    return Uncertainty(deviation, verdicts.tolist(), partner)
