"""Logarithms and powers that the compiler can vectorise, which it cannot do to the C library's.

Both are accurate to about 1e-14 for positive, normal arguments. Interpreted kernels call the C
library, which for them is many times quicker.
"""

import math
from collections.abc import Callable
from math import factorial, floor, inf, log, sqrt

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from inpnet.jit.decorators import compiled_as, formula, unsigned

_MANTISSA_BITS = 52
_BIAS = 1023
_ROOT_HALF_BITS = int(np.float64(sqrt(0.5)).view(np.int64))
_ATANH_SERIES = tuple(2 / (log(2) * odd) for odd in range(17, 0, -2))
_EXP2_SERIES = tuple(log(2) ** n / factorial(n) for n in range(11, -1, -1))


@formula
def _log2_by_series(x: float) -> float:
    """Split x into m·2^e with m near 1, and sum ln m = 2 atanh((m − 1)/(m + 1))."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    return np.int32(exponent) + ratio * series


@compiled_as(_log2_by_series)
def log2(x: float) -> float:
    return np.float64(math.log2(x)) if 1e-300 < x < inf else _log2_by_series(x)


@formula
def exp2(x: float) -> float:
    """Split x into a whole power of two and a remainder within ±½, whose series is short."""
    x = min(max(x, -1000.0), 1000.0)
    whole = floor(x + 0.5)
    series = 0.0
    for coefficient in _EXP2_SERIES:
        series = series * (x - whole) + coefficient
    return series * np.int64((whole + _BIAS) << _MANTISSA_BITS).view(np.float64)


@formula
def _power_by_series(base: float, exponent: float) -> float:
    return exp2(exponent * log2(base))


@compiled_as(_power_by_series)
def power(base: float, exponent: float) -> float:
    """Return base^exponent for base > 0.

    >>> float(round(power(0.1, 0.852), 12)) == round(0.1**0.852, 12)
    True
    """
    if 1e-30 < base < 1e30 and not abs(exponent) > 9:  # where the series would not saturate
        return np.float64(base) ** exponent
    return _power_by_series(base, exponent)


def fixed_power(exponent: float) -> Callable[[float], float]:
    """Return a quicker `power` for one exponent: a polynomial in the mantissa, times a table."""
    scales = 2.0 ** np.clip(exponent * (np.arange(2 * _BIAS + 2) - _BIAS), -1000, 1000)
    fit = Chebyshev.interpolate(lambda t: (1 + t) ** exponent, 17, [sqrt(0.5) - 1, sqrt(2) - 1])
    terms = fit.convert(kind=Polynomial).coef[::-1].tolist()
    pairs = tuple(zip(terms[::2], terms[1::2], strict=True))

    @formula
    def by_polynomial(base: float) -> float:
        bits = np.float64(base).view(np.int64)
        whole = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
        t = np.int64(bits - (whole << _MANTISSA_BITS)).view(np.float64) - 1
        odd = even = 0.0  # two short chains of products overlap, where one long one would wait
        for high, low in pairs:
            odd, even = odd * (t * t) + high, even * (t * t) + low
        return (odd * t + even) * scales[unsigned((whole + _BIAS) & (2 * _BIAS + 1))]

    @compiled_as(by_polynomial)
    def by_library(base: float) -> float:
        return power(base, exponent)

    return by_library
