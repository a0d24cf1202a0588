"""Controls and rules in wntr's words, such as "TANK T1 LEVEL ABOVE 5.5", with SI values."""

import re
from math import isfinite

from inpnet.formats.wntr.conditions import (
    MOST_PREMISES,
    Condition,
    Group,
    InexpressibleError,
    as_in_epanet,
    flatten,
    nest,
    split_clauses,
)
from inpnet.formats.wntr.fields import LINK_TYPES, NODE_TYPES
from inpnet.formats.wntr.records import Record
from inpnet.formats.wntr.scales import Scales, setting_scale
from inpnet.units import DAY, HOUR

_RELATIONS = {"IS": "=", "NOT": "<>", "ABOVE": ">", "BELOW": "<"}
_RELATION_WORDS = {symbol: word for word, symbol in _RELATIONS.items()}
TRIGGERS = {">": "ABOVE", ">=": "ABOVE", "<": "BELOW", "<=": "BELOW"}
_STATUSES = {"OPEN": "OPEN", "OPENED": "OPEN", "CLOSED": "CLOSED", "ACTIVE": "ACTIVE"}
CLOCKS = "TIME", "CLOCKTIME"
HEIGHTS = "LEVEL", "PRESSURE", "HEAD"
_ATTRIBUTES = {
    "NODE": ("DEMAND", "HEAD", "LEVEL", "PRESSURE"),
    "LINK": ("FLOW", "STATUS", "SETTING"),
    "SYSTEM": CLOCKS,
}
_TABLES = {"NODE": NODE_TYPES, "LINK": LINK_TYPES}
_SUBJECTS = {
    word.upper(): subject
    for subject, tables in _TABLES.items()
    for word in (subject, *tables.values())
}


class _Scope:
    def __init__(self, records: Record, scales: Scales) -> None:
        self.records, self.scales = records, scales

    def noun(self, subject: str, id: str) -> str:
        for table, noun in _TABLES[subject].items():
            if id in self.records[table]:
                return noun.upper()
        raise InexpressibleError(f'"{id}" is not a {subject.lower()}')

    def datum(self, node: str) -> float:
        row = self.records[f"{self.noun('NODE', node).lower()}s"][node]
        return row.get("elevation", row.get("head"))

    def scale(self, attribute: str, id: str) -> float:
        if attribute == "SETTING":
            return setting_scale(self.records["valves"].get(id), self.scales)
        return self.scales["pressure"] if attribute == "PRESSURE" else 1.0


class ControlWriter(_Scope):
    def control(self, control: Record) -> Record:
        trigger, node, value = control["trigger"], control["node"], control["value"]
        if trigger in CLOCKS:
            condition = f"SYSTEM {trigger} IS {_clock(value)}"
        elif (noun := self.noun("NODE", node)) == "RESERVOIR":
            raise InexpressibleError("it tests a reservoir")
        else:
            attribute = "LEVEL" if noun == "TANK" else "PRESSURE"
            condition = f"{noun} {node} {attribute} {trigger} {value * self.scale(attribute, node)}"
        action = self._action(control["action"], speed="BASE_SPEED")
        return {"type": "simple", "condition": condition, "then_actions": [action]}

    def rule(self, rule: Record) -> Record:
        premises = self._without_tank_equalities(rule["premises"])
        clauses = (f"{premise['joiner']} {self._premise(premise)}" for premise in premises)
        return {
            "type": "rule",
            "name": rule["label"],
            "condition": " ".join(clauses).partition(" ")[2],
            "then_actions": [self._action(action) for action in rule["then"]],
            "else_actions": [self._action(action) for action in rule["otherwise"]],
            "priority": int(rule["priority"]),
        }

    def _without_tank_equalities(self, premises: list[Record]) -> list[Record]:
        """wntr refuses = and <> of a tank's level. To EPANET, these pairs mean the same."""
        pairs = {"=": ("AND", "<", ">"), "<>": ("OR", "<=", ">=")}
        parts: list[Condition] = []
        for premise in premises:
            test = {key: value for key, value in premise.items() if key != "joiner"}
            is_level = test["attribute"] in HEIGHTS and test["id"] in self.records["tanks"]
            if is_level and test["relation"] in pairs:
                joiner, *relations = pairs[test["relation"]]
                parts.append(Group(joiner, [test | {"relation": it} for it in relations]))
            else:
                parts.append(test)
        if not any(isinstance(part, Group) for part in parts):
            return premises
        rule, *others = flatten(as_in_epanet([it["joiner"] for it in premises[1:]], parts), [], [])
        if others:
            raise InexpressibleError("it tests too many tank levels for equality")
        return list(rule["premises"])

    def _premise(self, premise: Record) -> str:
        subject, id, attribute, value = (
            premise[key] for key in ("subject", "id", "attribute", "value")
        )
        relation = _RELATION_WORDS.get(premise["relation"], premise["relation"])
        if attribute not in _ATTRIBUTES[subject]:
            raise InexpressibleError(f"it tests {subject} {attribute}")
        if subject == "SYSTEM":
            return f"SYSTEM {attribute} {relation} {_clock(value)}"
        noun = self.noun(subject, id)
        if attribute == "LEVEL" and noun != "TANK":
            attribute, value = "HEAD", value + self.datum(id)
        if attribute != "STATUS":
            value *= self.scale(attribute, id)
        return f"{noun} {id} {attribute} {relation} {value}"

    def _action(self, action: Record, speed: str = "SETTING") -> str:
        link, value = action["link"], action["value"]
        noun = self.noun("LINK", link)
        if noun == "PIPE" and not isinstance(value, str):
            value = "OPEN" if value else "CLOSED"
        if isinstance(value, str):
            return f"{noun} {link} STATUS IS {value}"
        attribute = speed if noun == "PUMP" else "SETTING"
        return f"{noun} {link} {attribute} IS {value * self.scale('SETTING', link)}"


class ControlReader(_Scope):
    def condition(self, text: str) -> Condition:
        clauses, joiners = split_clauses(text)
        return nest(clauses, joiners, [self._test(clause.strip()) for clause in clauses])

    def _test(self, text: str) -> Condition:
        """Read one clause. A time that repeats follows its period, as in "% 86400.0 SYSTEM"."""
        # Neither of wntr's simulators uses the offset that "(sim_time - 60)" stands for.
        timer = re.fullmatch(r"(?:\(sim_time - \d+\) )?(?:% (\d{1,12})\.0 )?(SYSTEM TIME .*)", text)
        premise = self._clause(timer[2] if timer else text)
        period = int(timer[1] or 0) if timer else 0
        return _repeated(premise, period, self.records["times"]) if period else premise

    def action(self, text: str) -> Record:
        clause = self._clause(text)
        if clause["attribute"] not in ("STATUS", "SETTING"):
            raise InexpressibleError("an action sets a link's status or setting")
        return {"link": clause["id"], "value": clause["value"]}

    def _clause(self, text: str) -> Record:
        match text.split():
            case [first, attribute, relation, *rest] if first.upper() == "SYSTEM" and rest:
                subject, id = "SYSTEM", ""
            case [noun, id, attribute, relation, word] if noun.upper() in _SUBJECTS:
                subject, rest = _SUBJECTS[noun.upper()], [word]
                self.noun(subject, id)
            case _:
                raise InexpressibleError(f'"{text}" has no equivalent')
        attribute = attribute.upper().replace("BASE_SPEED", "SETTING")
        relation = _RELATIONS.get(relation.upper(), relation)
        if attribute not in _ATTRIBUTES[subject] or relation not in (*TRIGGERS, "=", "<>"):
            raise InexpressibleError(f'"{text}" has no equivalent')
        value = self._value(attribute, id, " ".join(rest).upper())
        test = {"attribute": attribute, "relation": relation, "value": value}
        return {"subject": subject, "id": id, **test}

    def _value(self, attribute: str, id: str, text: str) -> str | float:
        try:
            if attribute == "STATUS":
                return _STATUSES[text]
            if attribute in CLOCKS:
                return _seconds(text) % DAY if attribute == "CLOCKTIME" else _seconds(text)
            if isfinite(number := float(text)):
                return number / self.scale(attribute, id)
        except (KeyError, ValueError, OverflowError):
            pass
        raise InexpressibleError(f'"{text}" is not a {attribute.lower()}')


def _repeated(premise: Record, period: int, times: Record) -> Condition:
    """Return a test of the time since the last whole period, by the clock or for the duration."""
    relation, first, start = premise["relation"], premise["value"], times["start_clocktime"]
    if period == DAY and first < DAY and (relation in ("=", "<>") or not start):
        return premise | {"attribute": "CLOCKTIME", "value": (first + start) % DAY}
    starts = range(0, max(times["duration"], 0) + 1, period)
    if starts[MOST_PREMISES:]:
        raise InexpressibleError(f"it repeats over {MOST_PREMISES:,} times")
    if relation in ("=", "<>"):
        instants: list[Condition] = [premise | {"value": at + first} for at in starts]
        return Group("OR" if relation == "=" else "AND", instants)
    bound, offset = ("<", period) if TRIGGERS[relation] == "ABOVE" else (">=", 0)
    windows = (
        [premise | {"value": at + first}, premise | {"relation": bound, "value": at + offset}]
        for at in starts
    )
    return Group("OR", [Group("AND", list(window)) for window in windows])


def _clock(seconds: float) -> str:
    """Use a 24-hour clock, because wntr misreads 12 AM and 12 PM in rules."""
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _seconds(text: str) -> int:
    time, _, half = text.partition(" ")
    seconds = round(sum(float(part) * HOUR / 60**at for at, part in enumerate(time.split(":"))))
    return seconds % (12 * HOUR) + {"AM": 0, "PM": 12 * HOUR}[half] if half else seconds
