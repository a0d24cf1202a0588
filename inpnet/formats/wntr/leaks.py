"""Leaks as wntr has them: one hole at a node, which controls switch on and off."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from math import inf, isclose

from inpnet.errors import name_some
from inpnet.formats.wntr.conditions import InexpressibleError
from inpnet.formats.wntr.controls import ControlReader
from inpnet.formats.wntr.entries import Entry
from inpnet.formats.wntr.records import Record

Switches = list[tuple[float, bool]]  # each is a time, and whether the leak runs from then on

_ACTION = re.compile(r"\s*(?:JUNCTION|TANK|NODE) (\S+) LEAK_STATUS IS (TRUE|FALSE)\s*", re.I)


def holes_for_wntr(records: Record, warnings: list[str]) -> dict[str, tuple[Record, Switches]]:
    """Return, for each leaking node, the keys of its entry and its switches."""
    holes, uneven = {}, []
    for node, leaks in records["leaks"].items():
        sizes = _sizes_over_time(leaks)
        largest, coefficient = max(sizes.values()), leaks[0]["discharge_coefficient"]
        if not all(isclose(size, largest) for size in sizes.values() if size):
            uneven.append(node)
            sizes = _sizes_over_time(leaks := leaks[:1])
        area = leaks[0]["area"] if len(leaks) == 1 else largest / coefficient
        keys = {"leak": True, "leak_area": area, "leak_discharge_coeff": coefficient}
        holes[node] = keys, [(time, size > 0) for time, size in sizes.items()]
    if uneven:
        warnings.append(
            f"wntr has one size of leak for a node, so at {name_some(uneven)} it gets only the "
            "first leak."
        )
    if tanks := [node for node in holes if node in records["tanks"]]:
        warnings.append(f"WNTRSimulator 1.5 fails on a leak at a tank, as at {name_some(tanks)}.")
    return holes


def _sizes_over_time(leaks: list[Record]) -> dict[float, float]:
    """Return the sum of Cd A from each time at which a leak starts or ends."""
    spans = [
        (round(it["start_time"]), round(it["end_time"]) if it["end_time"] else inf) for it in leaks
    ]
    sizes = [leak["area"] * leak["discharge_coefficient"] for leak in leaks]
    return {
        time: sum(size for size, (a, b) in zip(sizes, spans, strict=True) if a <= time < b)
        for time in sorted({int(time) for span in spans for time in span if time < inf})
    }


def read_switches(layout: Entry, reader: ControlReader) -> tuple[dict[str, Switches], set[int]]:
    """Return the switches of each node, and the numbers of the controls that they came from."""
    switches, taken = defaultdict(list), set()
    for at, entry in enumerate(layout.children("controls", "control"), 1):
        actions = [_ACTION.fullmatch(text) for text in entry.texts("then_actions")]
        if not actions or not all(actions) or entry.items("else_actions"):
            continue
        with suppress(InexpressibleError):  # then it is reported with the other controls
            match reader.condition(entry.text("condition")):
                case {"attribute": "TIME", "relation": "=" | ">=", "value": time}:
                    taken.add(at)
                    for action in filter(None, actions):
                        switches[action[1]].append((float(time), action[2].upper() == "TRUE"))
    return switches, taken


def leaks_of(node: Entry, switches: Switches) -> list[Record]:
    """Return a leak for each spell in which a node's hole is open, or one with no start time."""
    if not (area := node.number("leak_area", 0.0)) or node.get("leak") is False:
        return []
    hole = {"area": area, "discharge_coefficient": node.number("leak_discharge_coeff", 0.75)}
    spells = [{"start_time": start, "end_time": end} for start, end in _spells(switches)]
    return [hole | spell for spell in spells or [{"start_time": None, "end_time": None}]]


def _spells(switches: Switches) -> Iterator[tuple[float, float | None]]:
    start = None
    for time, runs in sorted(dict(switches).items()):  # of two at one time, the later wins
        if runs and start is None:
            start = time
        elif not runs and start is not None:
            yield start, time
            start = None
    if start is not None:
        yield start, None


def drop_unstarted_leaks(records: Record) -> list[str]:
    """Remove the leaks that have no start time, and return a warning of them."""
    leaks = records["leaks"]
    idle = [node for node, rows in leaks.items() if rows and rows[0]["start_time"] is None]
    for node in idle:
        del leaks[node]
    cause = "no control starts them at a fixed time"
    return [f"the leaks at {name_some(idle)} are left out: {cause}."] if idle else []
