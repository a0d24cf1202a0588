import math

import numba
import numpy as np
import pytest

from inpnet.hydraulics import powers

RANDOM = np.random.default_rng(1)
NEAR_SEAMS = [np.nextafter(x, to) for x in (math.sqrt(0.5), 1.0, math.sqrt(2)) for to in (0, x, 9)]
POSITIVE = [*NEAR_SEAMS, 1e-300, 1e300, *10 ** RANDOM.uniform(-30, 30, 300)]


def test_log2():
    expected = [math.log2(x) for x in POSITIVE]
    for log2 in powers.log2, numba.njit(lambda x: powers.log2(x)):
        assert [log2(x) for x in POSITIVE] == pytest.approx(expected, rel=1e-14, abs=0)


def test_exp2():
    arguments = [0.0, 0.5, -0.5, 1.5, 999.0, -999.0, *RANDOM.uniform(-100, 100, 300)]
    expected = [math.exp2(x) for x in arguments]
    assert [powers.exp2(x) for x in arguments] == pytest.approx(expected, rel=2e-14, abs=0)


def test_exp2_saturates_rather_than_wrapping_round():
    assert 1e300 < powers.exp2(5000.0) < math.inf
    assert 0 < powers.exp2(-5000.0) < 1e-300


@pytest.mark.parametrize("exponent", [0.0, 0.5, 0.852, 1.0, -0.9, -1.852, -4.871])
def test_compiled_power(exponent):
    bases = 10 ** RANDOM.uniform(-30, 6, 2000)
    np.testing.assert_allclose(_powers_of(bases, exponent), bases**exponent, rtol=2e-13)


@pytest.mark.parametrize("base", [0.0, 1e-320, 1e-40, 0.3, 1e40, math.inf])
@pytest.mark.parametrize("exponent", [0.852, -1.852, 40.0])
def test_python_agrees_with_compiled_code_at_the_extremes(base, exponent):
    (compiled,) = _powers_of(np.array([base]), exponent)
    assert powers.power(base, exponent) == pytest.approx(compiled, rel=1e-12, abs=0)


@numba.njit
def _powers_of(bases, exponent):
    results = bases.copy()
    for i in range(len(bases)):
        results[i] = powers.power(bases[i], exponent)
    return results


@pytest.mark.parametrize("exponent", [0.852, -0.9])
def test_fixed_power(exponent):
    fixed, bases = powers.fixed_power(exponent), [x for x in POSITIVE if 1e-100 < x < 1e100]
    for way in fixed, numba.njit(lambda x: fixed(x)):
        assert [way(x) for x in bases] == pytest.approx(
            [x**exponent for x in bases], rel=1e-13, abs=0
        )
