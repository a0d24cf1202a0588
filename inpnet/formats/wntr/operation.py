"""From wntr's controls and rules to simple controls and rules that act alike.

A wntr control can test anything, has a priority, and yields to a later one of the same priority.
A simple control tests a time, a level or a pressure, and yields to any later one. So controls are
put in order of priority, and those that test something else become rules.
"""

from collections import defaultdict
from itertools import islice
from typing import NamedTuple

from inpnet.errors import name_some
from inpnet.formats.wntr.conditions import (
    MOST_PREMISES,
    TESTS,
    Condition,
    Group,
    InexpressibleError,
    flatten,
    premises_of,
)
from inpnet.formats.wntr.controls import CLOCKS, HEIGHTS, TRIGGERS, ControlReader
from inpnet.formats.wntr.entries import Entry
from inpnet.formats.wntr.leaks import Switches, read_switches
from inpnet.formats.wntr.records import Record
from inpnet.formats.wntr.scales import Scales
from inpnet.model.options import Times
from inpnet.units import DAY

# In a rule, it is the strict operators that accept equality, except of times.
_AS_IN_A_RULE = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_USUAL_PRIORITY = 3.0


class _Control(NamedTuple):
    label: str
    place: str
    condition: Condition
    actions: list[Record]
    priority: float


def read_controls(
    layout: Entry, records: Record, scales: Scales, warnings: list[str]
) -> dict[str, Switches]:
    """Add the controls and rules to the records, and return those that switch leaks, by node."""
    reader, controls = ControlReader(records, scales), []
    switches, taken = read_switches(layout, reader)
    for at, entry in enumerate(layout.children("controls", "control"), 1):
        if at in taken:
            continue
        is_rule = entry.keyword("type", ("SIMPLE", "RULE")) == "RULE"
        label = "_".join(entry.text("name", "").split()) or str(at)
        try:
            then = [reader.action(text) for text in entry.texts("then_actions")]
            condition = reader.condition(entry.text("condition"))
            if is_rule:
                otherwise = [reader.action(text) for text in entry.texts("else_actions")]
                parts = flatten(condition, then, otherwise)
                records["rules"] += _rules(label, parts, entry.number("priority", 0.0))
            else:
                priority = entry.number("priority", _USUAL_PRIORITY)
                controls.append(_Control(label, entry.place, condition, then, priority))
        except InexpressibleError as cause:
            warnings.append(f"{entry.place} is left out: {cause}.")
    controls.sort(key=lambda control: control.priority)
    _Converter(reader, controls, warnings).convert()
    return switches


def _rules(label: str, parts: list[Record], priority: float) -> list[Record]:
    labels = [label, *(f"{label}~{at + 1}" for at in range(1, len(parts)))]
    return [
        {"label": name, **part, "priority": priority, "enabled": True, "comment": ""}
        for name, part in zip(labels, parts, strict=True)
    ]


class _Converter:
    """Adds wntr's controls, given in order of priority, to the records."""

    def __init__(self, reader: ControlReader, controls: list[_Control], warnings: list[str]):
        self.reader, self.controls, self.warnings = reader, controls, warnings
        self.records = records = reader.records
        self.times = Times(**records["times"])
        self.priority = max((rule["priority"] for rule in records["rules"]), default=0.0)
        actions = [action for control in controls for action in control.actions]
        actions += [it for rule in records["rules"] for it in rule["then"] + rule["otherwise"]]
        self.adjusted = {it["link"] for it in actions if not isinstance(it["value"], str)}
        # By link, the conditions on time alone of the stronger controls that became rules.
        self.spells: dict[str, list[Condition]] = defaultdict(list)

    def convert(self) -> None:
        simple: list[Record] = []
        demoted: list[tuple[_Control, list[Record]]] = []
        for control in reversed(self.controls):
            try:
                actions = [self._resolved(action) for action in control.actions]
                tests = self._simple_tests(control.condition)
                if is_rule := not tests:
                    demoted.append((control, flatten(self._for_rule(control), actions, [])))
                    tests = self._onsets(control.condition)
            except InexpressibleError as cause:
                self.warnings.append(f"{control.place} is left out: {cause}.")
                continue
            simple += [
                {"action": dict(action), **test, "enabled": True, "comment": ""}
                for test in reversed(tests)
                for action in reversed(actions)
                if not self._is_overruled(test, action["link"])
            ]
            for action in actions if is_rule and _is_timed(control.condition) else ():
                self.spells[action["link"]].append(control.condition)
        self.records["controls"] += reversed(simple)
        for rank, (control, parts) in enumerate(reversed(demoted), 1):
            self.records["rules"] += _rules(control.label, parts, self.priority + rank)
        if late := [it.label for it, _ in reversed(demoted) if not _is_timed(it.condition)]:
            self.warnings.append(
                f"the controls {name_some(late)} become rules, so they act up to one rule step "
                "later than in wntr, and not at time 0."
            )

    def _resolved(self, action: Record) -> Record:
        """Make a valve active by giving it its setting, which is EPANET's only way."""
        if action["value"] != "ACTIVE":
            return action
        valve = self.records["valves"].get(action["link"])
        if not valve or valve["kind"] == "GPV":
            return action | {"value": "OPEN"}
        if action["link"] in self.adjusted:
            raise InexpressibleError("it makes a valve ACTIVE whose setting changes")
        return action | {"value": valve["setting"]}

    def _simple_tests(self, condition: Condition) -> list[Record]:
        """Return the tests of simple controls that together mean the condition, if any do."""
        if isinstance(condition, Group):
            if condition.joiner == "AND" and len(condition.parts) > 1:
                return []
            parts = [self._simple_tests(part) for part in condition.parts]
            return [test for part in parts for test in part] if all(parts) else []
        node, attribute, relation, value = (
            condition[key] for key in ("id", "attribute", "relation", "value")
        )
        if attribute in CLOCKS and relation == "=":
            return [{"trigger": attribute, "value": value, "node": ""}]
        is_height = attribute in HEIGHTS and relation in TRIGGERS
        if is_height and node not in self.records["reservoirs"]:
            value -= self.reader.datum(node) if attribute == "HEAD" else 0
            return [{"trigger": TRIGGERS[relation], "value": value, "node": node}]
        return []

    def _onsets(self, condition: Condition) -> list[Record]:
        """Return the times at which a condition on time starts to hold, but no rule is tested."""
        if not _is_timed(condition):
            return []
        times, moments = self.times, {0}
        for premise in premises_of(condition):
            if premise["attribute"] == "TIME":
                moments.add(premise["value"])
            else:
                first = (premise["value"] - times.start_clocktime) % DAY
                moments.update(islice(range(first, times.duration + 1, DAY), MOST_PREMISES))
        step = max(times.in_effect().rule_step, 1)
        return [
            {"trigger": "TIME", "value": at, "node": ""}
            for at in sorted(moments)
            if (at % step or not at) and self._holds(condition, at)
        ]

    def _is_overruled(self, test: Record, link: str) -> bool:
        spells = self.spells[link] if test["trigger"] == "TIME" else []
        return any(self._holds(spell, test["value"]) for spell in spells)

    def _holds(self, condition: Condition, time: int) -> bool:
        if isinstance(condition, Group):
            combine = all if condition.joiner == "AND" else any
            return combine(self._holds(part, time) for part in condition.parts)
        if condition["attribute"] == "CLOCKTIME":
            time = (time + self.times.start_clocktime) % DAY
        return bool(TESTS[condition["relation"]](time, condition["value"]))

    def _for_rule(self, control: _Control) -> Condition:
        """Reword the condition in place, for a rule's view of equality and of flow."""
        for premise in premises_of(control.condition):
            attribute, relation = premise["attribute"], premise["relation"]
            if attribute == "FLOW" and not self._is_one_way(premise["id"]):
                if not premise["value"] and relation in TRIGGERS:
                    raise InexpressibleError("a rule cannot test the direction of a flow")
                if premise["value"] < 0:
                    premise["value"], relation = (
                        -premise["value"],
                        _MIRRORED.get(relation, relation),
                    )
                self.warnings.append(
                    f'{control.place} will test the size of the flow in "{premise["id"]}", '
                    "whichever way it runs. In wntr, a flow has a sign."
                )
            if attribute not in CLOCKS:
                premise["relation"] = _AS_IN_A_RULE.get(relation, relation)
            elif attribute == "CLOCKTIME":  # wntr counts the very second as after, not before
                premise["relation"] = {">": ">=", "<=": "<"}.get(relation, relation)
        return control.condition

    def _is_one_way(self, link: str) -> bool:
        pipe, valve = (self.records[table].get(link) for table in ("pipes", "valves"))
        if valve:
            return valve["kind"] in ("PRV", "PSV")
        return not pipe or pipe["status"] == "CV"


def _is_timed(condition: Condition) -> bool:
    return all(premise["attribute"] in CLOCKS for premise in premises_of(condition))
