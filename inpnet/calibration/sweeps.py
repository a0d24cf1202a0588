"""Derivatives of a whole run, carried forward through its periods or backward by the adjoint.

Over a step of length Δt with net inflow Q, a tank's volume changes by

    δV′ = δV + Δt δQ + Q (δt′ − δt)

where δt is how far a period's start has moved. If the step ends when one tank reaches a level, δt′
is whatever leaves that tank's δV′ at 0. If it ends at a fixed time, δt′ is 0.
"""

from collections.abc import Sequence

import numpy as np

from inpnet.calibration.linearised import Linearised
from inpnet.calibration.parameters import DirectEffect, Parameters
from inpnet.calibration.probes import Probes
from inpnet.calibration.trajectory import FIXED_LENGTH, Period
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, unsigned
from inpnet.jit.entries import FloatRows
from inpnet.jit.structs import Floats, Ints

_COLUMNS_AT_A_TIME = 64  # so that a period's arrays stay small
_PROBES_TRACED = 4  # back to the tanks, after a forward sweep


def jacobian(
    initial: System,
    periods: list[Period],
    probes: Probes,
    parameters: Sequence[Parameters],
    adjoint: bool | None = None,
    *,
    gain: Floats | None = None,
) -> Floats:
    """Return each probe's derivative by each column, by whichever sweep takes fewer solves.

    `gain` receives, for each tank, the most that a probe moves per metre of its earlier level.
    Only the adjoint finds that, so a forward sweep traces back the probes that moved most.
    """
    count = max(int(each.columns.max(initial=-1)) for each in parameters) + 1
    if not count:
        return np.zeros((probes.count, 0))
    if adjoint is None:
        lengths = np.searchsorted([period.time for period in periods], probes.last_times) + 1
        adjoint = bool(lengths.sum() < count * len(periods))
    sweep = _Sweep(initial, periods, probes, parameters)
    found = np.zeros((probes.count, count))
    order = np.argsort(probes.last_times) if adjoint else np.arange(count)
    for first in range(0, len(order), _COLUMNS_AT_A_TIME):
        block = order[first : first + _COLUMNS_AT_A_TIME]
        if adjoint:
            found[block] = sweep.backward(block, count, gain).T
        else:
            found[:, block] = sweep.forward(first, len(block))
    if gain is not None and len(gain) and len(periods) > 1 and not adjoint:
        largest = np.fmax(found.max(axis=1), -found.min(axis=1))
        sweep.backward(np.argsort(-largest)[:_PROBES_TRACED], count, gain)
    return found


class _Sweep:
    def __init__(
        self,
        initial: System,
        periods: list[Period],
        probes: Probes,
        parameters: Sequence[Parameters],
    ) -> None:
        self._periods, self._probes, self._linearised = periods, probes, Linearised(initial)
        nodes = initial.nodes
        self._tanks, self._first_flow = slice(nodes.first_tank, nodes.count), nodes.count + 1
        self._size = self._first_flow + initial.branches.count
        self._effects = [
            (
                each,
                each.elements + self._first_flow * (not each.of_junctions),
                DirectEffect(initial, each),
            )
            for each in parameters
        ]

    def forward(self, first: int, width: int) -> Floats:
        """Return every probe's derivative by `width` columns."""
        found, shift = np.zeros((self._probes.count, width)), np.zeros(width)
        volume = np.zeros((len(self._periods[0].area), width))
        inputs = []
        for each, places, effect in self._effects:
            own = np.flatnonzero((each.columns >= first) & (each.columns < first + width))
            if len(own):
                inputs.append((places[own] * width + each.columns[own] - first, own, effect))
        state = np.empty((self._size, width))
        head, flow, flat = state[: self._first_flow], state[self._first_flow :], state.ravel()
        for period in self._periods:
            flat.fill(0.0)
            for cells, own, effect in inputs:
                flat[cells] += effect(period)[own]
            state[self._tanks] = level = volume / period.area[:, None]
            inflow = self._linearised.forward(period, head, flow)
            if terms := self._probes.by_time.get(period.time):
                _add_terms(*terms, state, found)
            volume += period.step * (inflow - period.leak_slope[:, None] * level)
            if period.delay is not None:
                longer = period.delay @ volume
            else:
                longer = 0 * shift if period.ended_by == FIXED_LENGTH else -shift
            volume += period.inflow[:, None] * longer
            volume[period.at_limit] = 0.0
            shift += longer
        return found

    def backward(self, probes: Ints, count: int, gain: Floats | None) -> Floats:
        """Return some probes' derivatives by every column. Each step undoes one of `forward`."""
        width, last = len(probes), self._probes.last_times[probes].max()
        column_of = np.full(self._probes.count, -1)
        column_of[probes] = np.arange(width)
        volume, shift = np.zeros((len(self._periods[0].area), width)), np.zeros(width)
        totals = [np.zeros((len(places), width)) for _, places, _ in self._effects]
        for period in reversed([period for period in self._periods if period.time <= last]):
            volume[period.at_limit] = 0.0
            if gain is not None:
                np.fmax(gain, np.abs(volume).max(axis=1) * period.area, out=gain)
            longer = shift + period.inflow @ volume
            if period.delay is not None:
                volume += period.delay[:, None] * longer
            elif period.ended_by != FIXED_LENGTH:
                shift = shift - longer
            state, inflow = np.zeros((self._size, width)), period.step * volume
            if terms := self._probes.by_time.get(period.time):
                own = column_of[terms.probes] >= 0
                cells = terms.places[own], column_of[terms.probes[own]]
                np.add.at(state, cells, terms.weights[own])
            head, flow = state[: self._first_flow], state[self._first_flow :]
            self._linearised.backward(period, head, flow, inflow)
            by_level = head[self._tanks] - period.leak_slope[:, None] * inflow
            volume += by_level / period.area[:, None]
            for total, (_, places, effect) in zip(totals, self._effects, strict=True):
                _add_terms(np.arange(len(places)), places, effect(period), state, total)
        found = np.zeros((count, width))
        for total, (each, _, _) in zip(totals, self._effects, strict=True):
            rows = np.arange(len(total))
            _add_terms(each.columns.astype(np.int64), rows, np.ones(len(rows)), total, found)
        return found


@entry
def _add_terms(
    rows: Ints, places: Ints, weights: Floats, state: FloatRows, sums: FloatRows
) -> None:
    for term in range(len(rows)):
        row, place = rows[term], places[term]
        for column in range(unsigned(state.shape[1])):
            sums[row, column] += weights[term] * state[place, column]
