"""The warnings of a run, in words."""

import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from inpnet.errors import InpnetWarning, name_some
from inpnet.hydraulics import warnings as codes
from inpnet.hydraulics.recorder import WarningTally
from inpnet.jit.structs import Codes, Ints
from inpnet.results.elements import Elements
from inpnet.units import clock


class RunWarning(NamedTuple):
    kind: str
    element: str
    time: int  # when it first applied
    periods: int
    message: str


def departure(kind: str, element: str, message: str) -> RunWarning:
    """Tell of a part of the model that EPANET treats otherwise. It applies from the start."""
    return RunWarning(f"departure: {kind}", element, 0, 1, message)


class _Wording(NamedTuple):
    kind: str
    noun: str
    what: str


_OF_NODES = {
    codes.NEGATIVE_PRESSURE: _Wording(
        "negative pressure", "junction", "demand is drawn at negative pressure"
    ),
    codes.SHORT_OF_PRESSURE: _Wording(
        "demand not met", "junction", "pressure is too low to deliver the full demand"
    ),
    codes.UNSERVED: _Wording(
        "cut off", "junction", "closed links cut off the supply, so demand goes unserved"
    ),
    codes.ISOLATED: _Wording(
        "isolated", "junction", "no open link leads to a source, so there is no head"
    ),
    codes.RAN_DRY: _Wording("tank empty", "tank", "empty, so it cannot supply"),
}
_OF_LINKS = {
    codes.PUMP_LACKS_HEAD: _Wording(
        "pump cannot deliver head", "pump", "shut because it cannot deliver the head required"
    ),
    codes.PUMP_IS_DRY: _Wording(
        "pump has no supply", "pump", "shut, and no water reaches its inlet"
    ),
    codes.PUMP_RUNS_OUT: _Wording(
        "pump beyond its curve", "pump", "flow is beyond the end of its curve"
    ),
    codes.VALVE_STARVED: _Wording(
        "valve cannot deliver", "valve", "flow is below its setting though it is fully open"
    ),
    codes.VALVE_OVERRUN: _Wording(
        "valve cannot regulate",
        "valve",
        "left open beyond its setting, because fixed demands can be met no other way",
    ),
}
_WORDINGS = {wording.kind: wording for wording in (*_OF_NODES.values(), *_OF_LINKS.values())}


def warnings_of_run(
    elements: Elements,
    of_nodes: WarningTally,
    of_links: WarningTally,
    first_pump: int,
    dry_seconds: Ints,
) -> Iterator[RunWarning]:
    for tally, ids, wordings in (
        (of_nodes, elements.node_ids.to_numpy(), _OF_NODES),
        (of_links, elements.link_ids.to_numpy()[first_pump:], _OF_LINKS),
    ):
        for place in np.flatnonzero(tally.periods > 0).tolist():
            element, code = divmod(place, codes.KINDS)
            time, periods = int(tally.first_time[place]), int(tally.periods[place])
            seconds = int(dry_seconds[element]) if tally is of_nodes else 0
            if _applies(wordings[code], elements):
                yield _worded(wordings[code], ids[element], time, periods, seconds)


def warnings_of_period(
    elements: Elements, of_nodes: Codes, of_links: Codes, time: int
) -> Iterator[RunWarning]:
    for found, ids, wordings in (
        (of_nodes, elements.node_ids.to_numpy(), _OF_NODES),
        (of_links, elements.link_ids.to_numpy(), _OF_LINKS),
    ):
        for element in np.flatnonzero(found):
            if _applies(wording := wordings[found[element]], elements):
                yield _worded(wording, ids[element], time, 1)


def _applies(wording: _Wording, elements: Elements) -> bool:
    """Where heads are only relative, the sign of a pressure means nothing."""
    return elements.datum is None or wording is not _OF_NODES[codes.NEGATIVE_PRESSURE]


def unbalanced_warning(time: int, periods: int) -> RunWarning:
    message = (
        f"No balanced solution was found {_when(time, periods)}. The run went on because of "
        "UNBALANCED CONTINUE, but do not trust those periods."
    )
    return RunWarning("unbalanced", "", time, periods, message)


def warning_table(found: Iterable[RunWarning]) -> pd.DataFrame:
    rows = sorted(found, key=lambda warning: warning.time)
    return pd.DataFrame(rows, columns=RunWarning._fields).astype({"time": int, "periods": int})


def warn_of(found: Iterable[RunWarning]) -> None:
    """Raise one warning for each kind, at the caller of the public function."""
    by_kind: dict[str, list[RunWarning]] = {}
    for warning in sorted(found, key=lambda warning: warning.time):
        by_kind.setdefault(warning.kind, []).append(warning)
    for kind, (first, *others) in by_kind.items():
        message = first.message
        if others:
            noun = _WORDINGS[kind].noun + "s"[: len(others) - 1] + " " if kind in _WORDINGS else ""
            message += f" Likewise {noun}{name_some(warning.element for warning in others)}."
        warnings.warn(message, InpnetWarning, stacklevel=3)


def _worded(
    wording: _Wording, element: str, time: int, periods: int, seconds: int = 0
) -> RunWarning:
    when = f"from {clock(time)}, for {clock(seconds)} in all" if seconds else _when(time, periods)
    message = f'{wording.noun.capitalize()} "{element}": {wording.what} ({when}).'
    return RunWarning(wording.kind, element, time, periods, message)


def _when(time: int, periods: int) -> str:
    return f"at {clock(time)}" if periods == 1 else f"in {periods} periods from {clock(time)}"
