"""Bounded, regularised, robust least squares, on ever longer stretches of the readings.

A pump that starts a minute later changes a reading by metres, so over a long run the errors are a
rough function of the unknowns. Over the first hours they are smooth, and fitting those brings the
later switches near their true times.

Each unknown is counted from the model's own value, in standard deviations of its prior.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import csr_array, identity, vstack

from inpnet.calibration.noise import OUTLYING, Noise, softened
from inpnet.errors import ConvergenceError
from inpnet.jit.structs import Floats

_FIRST_STRETCH, _GROWTH = 2 * 3600.0, 3.0  # [s], and the ratio of each stretch to the one before
_ROUNDS = 16  # of narrowing the loss, on one stretch
_HOPS, _HOP_SIZES = 3, (1.0, 1.0, 1.5, 2.0, 2.0, 3.0)  # in standard deviations of the fit
_DENSE_UNKNOWNS = 150  # with more, steps are found iteratively
_INSIDE = 1e-3  # scipy takes tiny steps from a point that lies on a bound


class Effort(NamedTuple):
    runs: int  # the most in one round
    gain: float  # a fall in the cost, which is half of χ², that is not worth a run


_ON_THE_WAY, _AT_THE_END = Effort(8, 2.0), Effort(25, 0.01)


class Trial(NamedTuple):
    """The model's values for the first readings, and a way to get their derivatives."""

    computed: Floats
    differentiate: Callable[[], Floats]


class Predictor(Protocol):
    def __call__(self, point: Floats, count: int) -> Trial:
        """Run the model far enough for the first `count` readings."""


class _RoundOverError(Exception):
    pass


class Search:
    """Holds the best point so far, whenever it is interrupted. Readings are in order of time."""

    def __init__(self, predict: Predictor, noise: Noise, lower: Floats, upper: Floats) -> None:
        self._predict, self._noise = predict, noise
        self._lower, self._upper = lower, upper
        self.point: Floats = np.zeros(len(lower))
        self.converged = False
        self._trial = Trial(np.empty(0), lambda: np.empty(0))

    def run(self, progress: Callable[[float], object], *, switches: bool) -> None:
        """`progress` is told the share done. `switches` says that the unknowns can move those."""
        counts = _stretches(self._noise.time) if switches else [len(self._noise.time)]
        done = 0.0

        def after_run() -> None:
            nonlocal done
            done += 0.2 * (len(self._trial.computed) / counts[-1] - done)
            progress(done)

        for count in counts[:-1]:
            self._start_stretch(count)
            self._descend(_ON_THE_WAY, after_run)
        self._start_stretch(counts[-1])
        is_finished = self._descend(_AT_THE_END, after_run)
        for seed in range(_HOPS if switches else 0):
            if not self._hop(np.random.default_rng(seed), after_run):
                break
            is_finished = self._descend(_AT_THE_END, after_run)
        self.converged = is_finished

    def final_trial(self) -> Trial:
        """Return the best point's trial over all the readings."""
        if len(self._trial.computed) < len(self._noise.time):
            self._start_stretch(len(self._noise.time))
        return self._trial

    def _start_stretch(self, count: int) -> None:
        point = self._inside(self.point)
        try:
            self.point, self._trial = point, self._predict(point, count)
        except ConvergenceError:
            if not self.point.any():
                raise
            # What suits the early readings cannot be solved later on. The model's own values may.
            self.point = 0 * point
            self._trial = self._predict(self.point, count)

    def _spread(self) -> Floats:
        return self._noise.spread(self._trial.computed, len(self.point))

    def _has_narrowed(self, spread: Floats, ratio: float) -> bool:
        return bool((self._spread() < ratio * spread).any())

    def _descend(self, effort: Effort, after_run: Callable[[], None]) -> bool:
        """Narrow the loss as the errors shrink. Return False if the runs were used up."""
        for _ in range(_ROUNDS):
            spread = self._spread()
            is_finished = self._round(spread, effort, after_run)
            if not self._has_narrowed(spread, 0.9):
                return is_finished
        return False

    def _hop(self, random: np.random.Generator, after_run: Callable[[], None]) -> bool:
        """If outliers remain, try points that fit the other readings about as well.

        No derivative shows a switch that the model just misses. Return True if one is better.
        """
        spread, start = self._spread(), self.point
        if (np.abs(self._noise.errors(self._trial.computed, spread)) < OUTLYING).all():
            return False
        _, singular, directions = np.linalg.svd(self._slopes(spread), full_matrices=False)
        for size in _HOP_SIZES:
            step = size * (random.normal(size=len(singular)) / np.hypot(1, singular)) @ directions
            for point in start + step, start - step:
                self._try(self._inside(point), spread)
                after_run()
            if self.point is not start:
                return True
        return False

    def _inside(self, point: Floats) -> Floats:
        return point.clip(self._lower + _INSIDE, self._upper - _INSIDE)

    def _residuals(self, point: Floats, trial: Trial, spread: Floats) -> Floats:
        misfits = softened(self._noise.errors(trial.computed, spread))[0]
        return np.append(misfits * self._noise.emphasis(spread), point)

    def _slopes(self, spread: Floats) -> Floats:
        factors = softened(self._noise.errors(self._trial.computed, spread))[1] / spread
        return self._trial.differentiate() * (factors * self._noise.emphasis(spread))[:, None]

    def _try(self, point: Floats, spread: Floats) -> Floats:
        """Return a point's residuals, and move there if it is the best."""
        best = self._residuals(self.point, self._trial, spread)
        try:
            trial = self._predict(point, len(spread))
        except ConvergenceError:
            return np.full(len(best), np.inf)  # scipy then tries a shorter step
        found = self._residuals(point, trial, spread)
        if found @ found < best @ best:
            self.point, self._trial = point, trial
        return found

    def _round(self, spread: Floats, effort: Effort, after_run: Callable[[], None]) -> bool:
        """Descend with the loss at one width. Return False if the runs were used up."""
        start = self.point
        slopes: Floats = np.empty(0)

        def residuals(step: Floats) -> Floats:
            if not step.any():
                return self._residuals(start, self._trial, spread)
            move = start + step - self.point
            if np.sum((slopes @ move) ** 2) + move @ move < 2 * effort.gain:
                raise _RoundOverError
            found = self._try(start + step, spread)
            after_run()
            if self._has_narrowed(spread, 0.5):
                raise _RoundOverError
            return found

        def jacobian(_: Floats) -> Any:
            nonlocal slopes
            slopes = self._slopes(spread)
            if len(start) <= _DENSE_UNKNOWNS:
                return np.vstack([slopes, np.eye(len(start))])
            return vstack([csr_array(slopes), identity(len(start))], "csr")

        with suppress(_RoundOverError):
            # Counting from the start gives a first step of at most one standard deviation.
            bounds = self._lower - start, self._upper - start
            outcome = least_squares(
                residuals, 0 * start, jacobian, bounds, ftol=1e-5, max_nfev=effort.runs
            )
            return bool(outcome.success)
        return True


def _stretches(times: Floats) -> list[int]:
    """Return how many readings each stretch has. The last has them all."""
    span, ends = times[-1] - times[0], list[float]()
    while not ends or span >= _FIRST_STRETCH:
        ends.append(times[0] + span)
        span /= _GROWTH
    return sorted({len(times), *np.searchsorted(times, ends, "right").tolist()})
