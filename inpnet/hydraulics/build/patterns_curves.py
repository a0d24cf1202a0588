"""Building arrays of patterns and curves."""

from collections.abc import Collection, Sequence
from itertools import accumulate

import numpy as np

from inpnet.hydraulics.system import Curves, Patterns
from inpnet.jit.structs import Floats, Indices, Ints
from inpnet.model.arrays import Columns
from inpnet.model.patterns_curves import Curve, Pattern


def build_patterns(patterns: Collection[Pattern]) -> Patterns:
    series = [[1.0], *(p.multipliers if len(p.multipliers) else [1.0] for p in patterns)]
    return Patterns(first=starts(series), multipliers=_joined(series), now=np.ones(len(series)))


def build_curves(curves: Collection[Curve]) -> Curves:
    xs, ys = [curve.x for curve in curves], [curve.y for curve in curves]
    return Curves(first=starts(xs), x=_joined(xs), y=_joined(ys))


def pattern_numbers(columns: Columns, table: str, column: str, default: str = "") -> Indices:
    """Return each row's pattern or else the default. 0 is the constant one that stands for none."""
    own, usual = columns.positions(table, column), columns.numbers("patterns").get(default, -1)
    return (np.where(own < 0, usual, own) + 1).astype(np.uint32)


def starts(groups: Sequence[Collection[object]]) -> Ints:
    """Return where each group begins when all are laid end to end, and where the last stops."""
    return np.array([0, *accumulate(map(len, groups))])


def _joined(series: Sequence[Sequence[float]]) -> Floats:
    return np.concatenate([[], *series])
