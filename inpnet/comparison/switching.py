"""The orders that links are under: which a run shows, and where two runs first part."""

from collections import defaultdict
from dataclasses import dataclass, replace
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from inpnet.comparison.findings import Finding, Names
from inpnet.comparison.runs import Run
from inpnet.hydraulics import system as codes
from inpnet.hydraulics.controls import apply_timed_and_level_controls
from inpnet.hydraulics.system import ACTIVE, CLOSED, PUMP, TANK_LIMIT, System
from inpnet.hydraulics.tanks import volume_at
from inpnet.jit.structs import Codes, Flags, Floats
from inpnet.units import Quantity, clock

_SHUT, _FREE = -1.0, -2.0  # as orders: closed, and open with no setting. Any other is a setting.
_SAME = 2e-4  # of a setting, which may have been stored in single precision and rounded units


def _orders_of(system: System, links: Any, state: Codes, setting: Floats) -> Floats:
    """Leave out what the hydraulics make of an order, such as a check valve's closing."""
    kind, is_set = system.branches.kind[links], ~np.isnan(setting)
    shuts_itself = (kind == codes.CHECK_VALVE) | (is_set & (kind > PUMP))
    return np.where((state == CLOSED) & ~shuts_itself, _SHUT, np.where(is_set, setting, _FREE))


def orders(system: System, run: Run) -> Floats:
    return _orders_of(system, np.arange(len(run.link_ids)), run.state, run.settings)


def _same(one: Floats | float, other: Floats | float) -> Flags:
    return np.asarray(np.isclose(one, other, _SAME, 1e-9))


def possible_orders(system: System) -> dict[int, list[float]]:
    """List all that the file, a control, a rule or a pattern can order, by link."""
    branches, patterns = system.branches, system.patterns
    links = np.arange(branches.first_outlet)
    sources: list[tuple[Any, Codes, Floats]] = [
        (links, branches.state[links], branches.setting[links])
    ]
    sources += [(it.link, it.state, it.setting) for it in (system.controls, system.rules)]
    possible = defaultdict(list)
    for link, state, setting in sources:
        for k, order in zip(link.tolist(), _orders_of(system, link, state, setting), strict=True):
            possible[k].append(1.0 if order == _FREE and branches.kind[k] == PUMP else order)
    for k, pattern in enumerate(system.pumps.pattern.tolist(), branches.first_pump):
        if pattern:
            speeds = patterns.multipliers[patterns.first[pattern] : patterns.first[pattern + 1]]
            possible[k] += np.where(speeds > 0, speeds, _SHUT).tolist()
    return possible


def with_known_orders(theirs: Run, ours: Run, system: System) -> Run:
    """Put a reference's states and settings in our terms, filling in what it does not tell."""
    kind, possible = system.branches.kind[: len(ours.link_ids)], possible_orders(system)
    state = theirs.state.copy()
    if theirs.setting is None:
        setting = ours.settings[[ours.row_at(time) for time in theirs.times]]
        for k in np.flatnonzero((state == CLOSED).any(0)).tolist():
            if _SHUT not in possible[k] and (kind[k] == PUMP or system.graph.is_switchable[k]):
                state[state[:, k] == CLOSED, k] = TANK_LIMIT
    else:
        setting = np.where((kind < PUMP) | (kind == codes.GPV), nan, theirs.setting)
    for k in np.flatnonzero((kind >= PUMP) & (kind != codes.GPV)).tolist():
        values = setting[:, k]
        for order in possible[k]:
            values[_same(values, order) & (order >= 0)] = order
        if kind[k] == PUMP:
            usual = next((order for order in possible[k] if order > 0), 1.0)
            values[values == 0] = usual
            values[state[:, k] == CLOSED] = 0.0
        elif theirs.setting is not None:  # EPANET gives a fixed valve the setting 0
            may_be_fixed = 0.0 not in possible[k] or min(possible[k]) < 0
            values[(values == 0) & (state[:, k] != ACTIVE) & may_be_fixed] = nan
    return replace(theirs, state=state, setting=setting)


def setting_quantity(kind: int) -> Quantity:
    if kind in (codes.PRV, codes.PSV, codes.PBV):
        return Quantity.PRESSURE
    return Quantity.FLOW if kind == codes.FCV else Quantity.NONE


def _in_words(order: float, kind: int, names: Names) -> str:
    if order < 0:
        return "closed" if order == _SHUT else "open"
    if kind == PUMP:
        return "running" if order == 1 else f"at speed {order:.4g}"
    return f"set to {names.show(order, setting_quantity(kind))}"


def foreign_orders(theirs: Run, ours: Run, system: System, names: Names) -> list[Finding]:
    """Find orders that this model cannot have given, however its tanks' levels had drifted."""
    their_orders, our_orders = orders(system, theirs), orders(system, ours)
    expected = our_orders[[ours.row_at(time) for time in theirs.times]]
    differs, possible = ~_same(their_orders, expected), possible_orders(system)
    controls, findings = system.controls, []
    is_level = controls.trigger >= codes.ABOVE
    on_junction = is_level & (controls.node < system.nodes.junction_count)
    unforeseen = {*controls.link[on_junction].tolist(), *system.rules.link.tolist()}
    unforeseen |= set(
        (system.branches.first_pump + np.flatnonzero(system.pumps.pattern)).tolist()
    ) & set(controls.link.tolist())
    on_tank = set(controls.link[is_level].tolist()) - unforeseen
    for k in np.flatnonzero(differs.any(0)).tolist():
        for row in np.flatnonzero(differs[:, k]).tolist():
            time, order = int(theirs.times[row]), their_orders[row, k]
            if k in on_tank and time > 0:
                is_foreseen = _controls_allow(system, theirs, their_orders, row, k)
            else:
                is_foreseen = k in unforeseen and (time > 0 or k in controls.link[on_junction])
            if not (is_foreseen and _same(np.array(possible[k]), order).any()):
                there, here = (
                    _in_words(it, system.branches.kind[k], names)
                    for it in (order, expected[row, k])
                )
                text = f"{{}} is {there} at {clock(time)}, not {here}"
                findings.append(names.of_link(k, text, -time))
                break
    return findings


def _controls_allow(fresh: System, run: Run, given: Floats, row: int, k: int) -> bool:
    """Could our controls leave a link as the run has it, at about the run's own tank levels?"""
    system, first = fresh.copy(), fresh.nodes.first_tank
    branches, link = system.branches, np.array([k])
    before = row - 1 if run.has_every_period else row
    system.clock.time = run.times[row]
    second = 2 * np.abs(run.demand[max(row - 1, 0) : row + 1, first:]).max(0)
    for sign in -1, 0, 1:
        for tank, head in enumerate(run.head[row, first:] + sign * 1e-3):
            system.tanks.volume[tank] = volume_at(system, tank, head) + sign * second[tank]
        branches.state[k], branches.setting[k] = run.state[before, k], run.settings[before, k]
        apply_timed_and_level_controls(system)
        if _same(
            _orders_of(system, link, branches.state[link], branches.setting[link]), given[row, k]
        ):
            return True
    return False


@dataclass(frozen=True)
class Parting:
    time: int
    finding: Finding


def first_parting(
    theirs: Run, ours: Run, system: System, events: pd.DataFrame, names: Names
) -> Parting | None:
    """Find the first link to switch at another time, by how much, and what set it off in ours."""
    times = np.union1d(theirs.times, ours.times) if theirs.has_every_period else theirs.times
    times = times[times <= min(theirs.times[-1], ours.times[-1])]
    their_rows, our_rows = ([run.row_at(time) for time in times] for run in (theirs, ours))
    there = np.where(theirs.state <= CLOSED, _SHUT, orders(system, theirs))[their_rows]
    here = np.where(ours.state <= CLOSED, _SHUT, orders(system, ours))[our_rows]
    differs = ~_same(there, here)
    # A link that carries nothing either way makes no difference, whatever it is called.
    carried = np.fmax(np.abs(theirs.flow[their_rows]), np.abs(ours.flow[our_rows]))
    matters = differs & (carried > system.tolerances.state_flow)
    if not matters.any():
        return None
    row = int(matters.any(1).argmax())
    is_ordered = ~_same(
        orders(system, theirs)[their_rows[row]], orders(system, ours)[our_rows[row]]
    )
    k = int((matters[row] * (1 + is_ordered)).argmax())
    time, kind = int(times[row]), system.branches.kind[k]
    our_word, their_word = (_in_words(it[row, k], kind, names) for it in (here, there))
    text = f"{{}} is {our_word} in inpnet and {their_word} in the reference"
    rejoined = times[row:][~differs[row:, k]]
    if theirs.has_every_period and row and len(rejoined):
        text += f" for {rejoined[0] - time:,} s from {clock(time)}"
    else:
        text += f" at {clock(time)}"
    own = events[events["link"] == ours.link_ids[k]]
    if len(own):
        event = own.iloc[int((own["time"] - time).abs().argmin())]
        text += f" (inpnet switches it at {clock(event['time'])}; {event['cause']})"
    return Parting(time, names.of_link(k, text))
