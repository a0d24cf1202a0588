"""Looking up piecewise-linear curves."""

from inpnet.hydraulics.system import Curves
from inpnet.jit.decorators import kernel
from inpnet.jit.structs import Floats


@kernel
def segment(curves: Curves, curve: int, x: float) -> tuple[float, float]:
    """Return the intercept and slope of the segment that holds x. The end segments run on."""
    point, last = curves.first[curve] + 1, curves.first[curve + 1] - 1
    while point < last and curves.x[point] < x:
        point += 1
    slope = (curves.y[point] - curves.y[point - 1]) / (curves.x[point] - curves.x[point - 1])
    return curves.y[point] - slope * curves.x[point], slope


@kernel
def y_at(curves: Curves, curve: int, x: float) -> float:
    """Interpolate, holding the end values beyond the ends."""
    return _interpolate(curves.x, curves.y, curves.first[curve], curves.first[curve + 1], x)


@kernel
def x_at(curves: Curves, curve: int, y: float) -> float:
    """Invert a rising curve."""
    return _interpolate(curves.y, curves.x, curves.first[curve], curves.first[curve + 1], y)


@kernel
def _interpolate(xs: Floats, ys: Floats, first: int, stop: int, x: float) -> float:
    if x <= xs[first]:
        return ys[first]
    for point in range(first + 1, stop):
        if x <= xs[point]:
            share = (xs[point] - x) / (xs[point] - xs[point - 1])
            return ys[point] - share * (ys[point] - ys[point - 1])
    return ys[stop - 1]
