"""How far readings scatter about a model, and how much each therefore counts."""

import numpy as np
import pandas as pd

from inpnet.jit.structs import Floats

OUTLYING = 4.0  # standard deviations
_CAUCHY = 2.385  # the loss's width in standard deviations, for 95 % efficiency on normal noise
_MAD = 1.4826  # a normal distribution's standard deviation over its median absolute value
_MISSING = 1e3  # the error, in standard deviations, of a reading where the model has no water
_ENOUGH_READINGS = 100  # to outweigh a prior, however large their errors
_GUESS_WEIGHT = 2  # as how many readings a guessed accuracy counts
_HEAD_GUESS, _SHARE_GUESS, _LEAST_GUESS = 0.25, 0.05, 1e-5  # [m], of a sensor's RMS, in SI units


class Noise:
    """Readings of one quantity share a scale on their accuracies, found from their errors.

    An accuracy that the user states is only ever widened. A guessed one may be narrowed too.
    """

    def __init__(self, readings: pd.DataFrame) -> None:
        quantity, self._value = readings["quantity"].to_numpy(), readings["value"].to_numpy(float)
        kinds = pd.factorize(quantity)[0]
        self.sensor = pd.factorize(pd.factorize(readings["element"])[0] * len(kinds) + kinds)[0]
        self.time = readings["time"].to_numpy(float)
        size = np.sqrt(np.bincount(self.sensor, self._value**2) / np.bincount(self.sensor))
        size = size[self.sensor]
        # A sensor that reads about nothing is no more accurate than the others of its kind.
        size = np.fmax(size, 0.5 * (np.bincount(kinds, size) / np.bincount(kinds))[kinds])
        is_head = np.isin(quantity, ["head", "pressure", "level"])
        guess = np.where(is_head, _HEAD_GUESS, np.fmax(_SHARE_GUESS * size, _LEAST_GUESS))
        stated = readings["sigma"].to_numpy(float) if "sigma" in readings else np.nan * guess
        self._is_stated = stated > 0
        self._sigma = np.where(self._is_stated, stated, guess)
        self._class = 2 * kinds + self._is_stated

    def spread(self, computed: Floats, unknowns: int) -> Floats:
        """Return a standard deviation for each of the first readings, which are those computed."""
        sigma, classes = self._sigma[: len(computed)], self._class[: len(computed)]
        size, spread = np.abs(self.errors(computed, sigma)), sigma.copy()
        spare = max(1 - unknowns / len(computed), 0.5)  # fitting hides the rest of the scatter
        for each in np.unique(classes):
            own = np.flatnonzero(classes == each)
            squares = len(own) * (_MAD * np.median(size[own])) ** 2
            scale = np.sqrt((squares + _GUESS_WEIGHT) / (spare * len(own) + _GUESS_WEIGHT))
            spread[own] *= max(scale, 1.0) if self._is_stated[own[0]] else scale
        return spread

    def emphasis(self, spread: Floats) -> Floats:
        """Return factors on the residuals that undo the widening, if readings are few.

        Otherwise a large error in one or two readings would pass for noise, and the prior win.
        """
        most = np.sqrt(max(_ENOUGH_READINGS / len(self.time), 1))
        return np.clip(spread / self._sigma[: len(spread)], 1, most)

    def errors(self, computed: Floats, spread: Floats) -> Floats:
        """Return the errors in standard deviations."""
        return np.nan_to_num((computed - self._value[: len(computed)]) / spread, nan=_MISSING)

    def information(self, errors: Floats) -> Floats:
        """Return what each reading is worth, where 1 is an independent one with no error.

        An outlier is worth little. So is a reading whose error repeats its sensor's previous one.
        """
        weight, sensor = 1 / (1 + (errors / _CAUCHY) ** 2), self.sensor[: len(errors)]
        order = np.argsort(sensor, kind="stable")
        pulls, follows = (errors * weight)[order], np.diff(sensor[order]) == 0
        earlier, later = pulls[:-1][follows], pulls[1:][follows]
        if not (size := np.sqrt((earlier @ earlier) * (later @ later))):
            return weight
        correlation = earlier @ later / size
        if correlation < 2 / np.sqrt(len(earlier)):  # no more than chance gives
            return weight
        share = np.fmax((1 - correlation) / (1 + correlation), 1 / np.bincount(sensor)[sensor])
        return np.asarray(weight * share)


def softened(errors: Floats) -> tuple[Floats, Floats]:
    """Return residuals whose squares are Cauchy's loss, and their slopes by the errors."""
    ratio = np.fmax((errors / _CAUCHY) ** 2, 1e-300)
    shrink = np.sqrt(np.log1p(ratio) / ratio)
    return errors * shrink, 1 / ((1 + ratio) * shrink)
