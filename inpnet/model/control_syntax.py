"""Controls and rules to and from their .inp text, which is in the network's file units."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault, InpnetError, ModelError
from inpnet.model.arguments import did_you_mean
from inpnet.model.controls import Action, Control, Premise, Rule
from inpnet.model.numerals import (
    BadWordError,
    epanet_refuses_time,
    format_converted,
    format_number,
    format_truncated,
    is_number,
    parse_number,
    to_si,
    truncated_seconds,
)
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, VALVE_SETTING, Table
from inpnet.units import DAY, Quantity, Units

_WORD = re.compile(r'"([^"]*)"?|([^ \t\r]+)')
# Each maps the start of a word to its meaning.
_SUBJECTS = {
    **dict.fromkeys(("NODE", "JUNC", "RESER", "TANK"), "NODE"),
    **dict.fromkeys(("LINK", "PIPE", "PUMP", "VALVE"), "LINK"),
    "SYSTEM": "SYSTEM",
}
_RELATIONS = {word: word for word in ("<>", "<=", ">=", "=", "<", ">")}
_RELATIONS |= {"IS": "=", "NOT": "<>", "BELOW": "<", "ABOVE": ">"}
_STATUSES = ("OPEN", "CLOSED", "ACTIVE")
_ATTRIBUTES = {
    "NODE": ("DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE", "FILLTIME", "DRAINTIME"),
    "LINK": ("FLOW", "STATUS", "SETTING"),
    "SYSTEM": ("DEMAND", "TIME", "CLOCKTIME"),
}
_QUANTITIES = {
    "DEMAND": Quantity.FLOW,
    "FLOW": Quantity.FLOW,
    "HEAD": Quantity.LENGTH,
    "LEVEL": Quantity.LENGTH,
    "PRESSURE": Quantity.PRESSURE,
    "FILLTIME": Quantity.HOURS,
    "DRAINTIME": Quantity.HOURS,
}
# The clauses that may come after each part of a rule.
_FOLLOWERS = {
    "RULE": ("IF",),
    "IF": ("AND", "OR", "THEN"),
    "THEN": ("AND", "ELSE", "PRIORITY", "DISABLED"),
    "ELSE": ("AND", "PRIORITY", "DISABLED"),
    "PRIORITY": ("DISABLED",),
    "DISABLED": (),
}
_CLAUSES = {word[:4]: word for word in (*_FOLLOWERS, "AND", "OR")}


class NetworkLike(Protocol):
    """What control text needs of a network: its units, and its node and link tables by name."""

    @property
    def units(self) -> Units: ...

    def _peek(self, name: str) -> Any: ...


def match_keyword(word: str, choices: Sequence[str] | dict[str, str], what: str) -> str:
    """Return the keyword that a word begins with, in any case, as EPANET matches them."""
    upper = word.upper()
    for stem in choices:
        if upper.startswith(stem):
            return choices[stem] if isinstance(choices, dict) else stem
    meanings = choices.values() if isinstance(choices, dict) else choices
    fix = f"Use one of {', '.join(dict.fromkeys(meanings))}."
    raise BadWordError(f'"{word}" is not {what}.', fix, word)


class _Elements:
    """The tables of all nodes or of all links."""

    def __init__(self, network: NetworkLike, noun: str, tables: Sequence[Table]) -> None:
        self.noun = noun
        self.frames = {table.noun: network._peek(table.name) for table in reversed(tables)}
        self._nouns: dict[str, str] = {}
        self._columns: dict[tuple[str, str], NDArray[Any]] = {}

    @cached_property
    def ids(self) -> set[str]:
        return {name for frame in self.frames.values() for name in frame.index.tolist()}

    def cell(self, noun: str, name: str, column: str) -> object:
        frame = self.frames[noun]
        if (noun, column) not in self._columns:
            self._columns[noun, column] = np.asarray(frame[column])
        return self._columns[noun, column][frame.index.get_loc(name)]

    def noun_of(self, name: str) -> str:
        if name in self._nouns:
            return self._nouns[name]
        for noun, frame in self.frames.items():
            if name in frame.index:
                self._nouns[name] = noun
                return noun
        near = did_you_mean(name, self.ids)
        fix = f'Did you mean "{near}"?' if near else f"Add the {self.noun}, or remove this line."
        raise BadWordError(f'"{name}" is not a {self.noun}.', fix, name)


class Scope:
    """The elements that control text may name, and the units of the numbers that go with them."""

    def __init__(self, network: NetworkLike) -> None:
        self.units = network.units
        self._nodes = _Elements(network, "node", NODE_TABLES)
        self._links = _Elements(network, "link", LINK_TABLES)

    def node_noun(self, node: str) -> str:
        return self._nodes.noun_of(node)

    def link_noun(self, link: str) -> str:
        return self._links.noun_of(link)

    def link_kind(self, link: str) -> str:
        """Return a valve's kind, "CV" for a check valve, and otherwise "PIPE" or "PUMP"."""
        noun = self.link_noun(link)
        if noun == "valve":
            return str(self._links.cell(noun, link, "kind"))
        is_check_valve = noun == "pipe" and self._links.cell(noun, link, "status") == "CV"
        return "CV" if is_check_valve else noun.upper()

    def setting_factor(self, link: str) -> float:
        return self.units.factor(VALVE_SETTING.quantity_for(self.link_kind(link)))

    def threshold_factor(self, node: str) -> float:
        is_junction = self.node_noun(node) == "junction"
        return self.units.factor(Quantity.PRESSURE if is_junction else Quantity.LENGTH)

    def premise_factor(self, attribute: str, element: str) -> float:
        if attribute == "SETTING":
            return self.setting_factor(element)
        return self.units.factor(_QUANTITIES.get(attribute, Quantity.NONE))


@dataclass
class RuleDraft:
    """A rule that is read one clause at a time."""

    label: str
    comment: str = ""
    line: int = 0
    part: str = "RULE"
    premises: list[Premise] = field(default_factory=list)
    actions: dict[str, list[Action]] = field(default_factory=lambda: {"THEN": [], "ELSE": []})
    priority: float = 0.0

    def finish(self) -> Rule:
        then, otherwise = map(tuple, self.actions.values())
        if not then:
            fix = "A rule needs an IF line and a THEN line."
            raise BadWordError(f'rule "{self.label}" has no action.', fix, self.label)
        enabled = self.part != "DISABLED"
        parts = tuple(self.premises), then, otherwise
        return Rule(self.label, *parts, self.priority, enabled, self.comment, self.line)


class ControlParser:
    """Reads lines that are already split into words. Raises BadWordError for a bad one."""

    def __init__(self, network: NetworkLike) -> None:
        self.scope = Scope(network)
        self.epanet_would_refuse = False

    def control(self, words: Sequence[str], comment: str = "", line: int = 0) -> Control:
        enabled = not (words and words[-1].upper().startswith("DISABLED"))
        words = words if enabled else words[:-1]
        if len(words) >= 6 and words[4].upper().startswith(("TIME", "CLOCKTIME")):
            trigger, node = match_keyword(words[4], ("TIME", "CLOCKTIME"), "a trigger"), ""
            value: float = self._time(words[5:7])
            value = value % DAY if trigger == "CLOCKTIME" else value
        elif len(words) >= 8:
            trigger, node = match_keyword(words[6], ("ABOVE", "BELOW"), "a trigger"), words[5]
            value = to_si(parse_number(words[7]), self.scope.threshold_factor(node))
        else:
            fix = 'Write it like "LINK P1 CLOSED IF NODE T1 ABOVE 5" or "LINK P1 OPEN AT TIME 6".'
            raise BadWordError("the control is incomplete.", fix)
        action = self._action(words[1], words[2], _STATUSES[:2])
        return Control(action, trigger, value, node, enabled, comment, line)

    def start_rule(self, words: Sequence[str], comment: str = "", line: int = 0) -> RuleDraft:
        if len(words) < 2 or not starts_rule(words):
            raise BadWordError("a rule must begin with RULE and a label.", 'Write "RULE 1" first.')
        self.epanet_would_refuse |= len(words) > 2
        return RuleDraft("_".join(words[1:]), comment, line)

    def add_clause(self, rule: RuleDraft, words: Sequence[str]) -> None:
        clause = match_keyword(words[0], _CLAUSES, "a word that begins a rule's line")
        if clause not in _FOLLOWERS[rule.part]:
            fix = "The order is RULE, IF, AND or OR, THEN, AND, ELSE, AND, PRIORITY, DISABLED."
            raise BadWordError(f'{clause} is out of place in rule "{rule.label}".', fix, words[0])
        if clause in _FOLLOWERS:
            rule.part = clause
        if rule.part == "IF":
            rule.premises.append(self._premise(clause, words))
        elif rule.part in rule.actions:
            if len(words) != 6:
                fix = f'Write it like "{clause} PUMP P1 STATUS IS OPEN", one action to a line.'
                raise BadWordError(f"an action has 6 words, not {len(words)}.", fix)
            rule.actions[rule.part].append(self._action(words[2], words[5], _STATUSES))
        elif clause == "PRIORITY":
            rule.priority = parse_number("".join(words[1:2]), "the priority")

    def _premise(self, joiner: str, words: Sequence[str]) -> Premise:
        subject = match_keyword("".join(words[1:2]), _SUBJECTS, "something that a rule can test")
        element, rest = ("", words[2:]) if subject == "SYSTEM" else ("".join(words[2:3]), words[3:])
        if len(rest) < 3 or len(words) > 6:
            fix = f'Write it like "{joiner} TANK T1 LEVEL > 5": one to a line, with those spaces.'
            raise BadWordError("the condition has the wrong number of words.", fix)
        attribute = match_keyword(rest[0], _ATTRIBUTES[subject], f"a {subject.lower()} attribute")
        attribute = "HEAD" if attribute == "GRADE" else attribute
        relation = match_keyword(rest[1], _RELATIONS, "a comparison")
        if subject == "LINK":
            self.scope.link_noun(element)
        elif subject == "NODE":
            is_junction = self.scope.node_noun(element) == "junction"
            if is_junction and attribute.endswith("TIME"):
                raise BadWordError(f'junction "{element}" has no {attribute}.', word=rest[0])

        value: str | float
        if attribute in ("TIME", "CLOCKTIME"):
            value = self._time(rest[2:])
        elif attribute == "STATUS":
            value = match_keyword(rest[2], _STATUSES, "a status")
        else:
            value = to_si(parse_number(rest[2]), self.scope.premise_factor(attribute, element))
        return Premise(joiner, subject, element, attribute, relation, value)

    def _action(self, link: str, word: str, statuses: Sequence[str]) -> Action:
        kind = self.scope.link_kind(link)
        if kind == "CV":
            fix = "Control another link, or make this an ordinary pipe."
            raise BadWordError(f'pipe "{link}" is a check valve and cannot be set.', fix, link)
        if not is_number(word):
            return Action(link, match_keyword(word, statuses, "a number or a status"))
        if kind == "GPV":
            fix = "Use OPEN or CLOSED."
            raise BadWordError(f'valve "{link}" is a GPV, which has no setting.', fix, word)
        if float(word) < 0 and kind in ("PIPE", "PUMP"):
            raise BadWordError(f'{kind.lower()} "{link}" cannot be set below 0.', word=word)
        return Action(link, to_si(float(word), self.scope.setting_factor(link)))

    def _time(self, words: Sequence[str]) -> int:
        seconds = truncated_seconds(words)
        self.epanet_would_refuse |= epanet_refuses_time(words)
        return seconds


def parse_controls(text: str, network: NetworkLike) -> list[Control]:
    """Return the control on each line of the text, or raise a ModelError that quotes the line."""
    parser, controls = ControlParser(network), []
    for line, words, comment in _split_lines(text):
        with _blaming(line):
            controls.append(parser.control(words, comment))
    return controls


def parse_rule(text: str, network: NetworkLike) -> Rule:
    """Return the one rule in the text, or raise a ModelError that quotes the faulty line."""
    parser = ControlParser(network)
    (first, words, comment), *clauses = _split_lines(text)
    with _blaming(first):
        rule = parser.start_rule(words, comment)
        for line, words, _ in clauses:
            with _blaming(line):
                parser.add_clause(rule, words)
        return rule.finish()


def _split_lines(text: str) -> list[tuple[str, list[str], str]]:
    lines = []
    for line in str(text).split("\n"):
        head, _, comment = line.partition(";")
        if words := [quoted or plain for quoted, plain in _WORD.findall(head)]:
            lines.append((line, words, comment.strip()))
    if not lines:
        raise InpnetError("The text of a control or rule cannot be empty.")
    return lines


@contextmanager
def _blaming(line: str) -> Iterator[None]:
    try:
        yield
    except BadWordError as error:
        raise ModelError([Fault(error.cause, error.fix, text=line, token=error.word)]) from None


def starts_rule(words: Sequence[str]) -> bool:
    return words[0].upper().startswith("RULE")


def format_control(control: Control, scope: Scope) -> list[str]:
    words = ["LINK", control.action.link, _format_action(control.action, scope)]
    if control.trigger in ("TIME", "CLOCKTIME"):
        words += ["AT", control.trigger, format_truncated(control.value)]
    else:
        threshold = format_converted(control.value, scope.threshold_factor(control.node))
        words += ["IF", "NODE", control.node, control.trigger, threshold]
    return words if control.enabled else [*words, "DISABLED"]


def format_rule(rule: Rule, scope: Scope) -> list[list[str]]:
    lines = [["RULE", rule.label], *(_format_premise(premise, scope) for premise in rule.premises)]
    for opener, actions in (("THEN", rule.then), ("ELSE", rule.otherwise)):
        for place, action in enumerate(actions):
            noun = scope.link_noun(action.link).upper()
            attribute = "STATUS" if isinstance(action.value, str) else "SETTING"
            value = _format_action(action, scope)
            lines.append(["AND" if place else opener, noun, action.link, attribute, "IS", value])
    if rule.priority:
        lines.append(["PRIORITY", format_number(rule.priority)])
    return lines if rule.enabled else [*lines, ["DISABLED"]]


def _format_action(action: Action, scope: Scope) -> str:
    if isinstance(action.value, str):
        return action.value
    return format_converted(action.value, scope.setting_factor(action.link))


def _format_premise(premise: Premise, scope: Scope) -> list[str]:
    subject = ["SYSTEM"]
    if premise.subject != "SYSTEM":
        noun = scope.node_noun if premise.subject == "NODE" else scope.link_noun
        subject = [noun(premise.id).upper(), premise.id]
    if isinstance(premise.value, str):
        value = premise.value
    elif premise.attribute in ("TIME", "CLOCKTIME"):
        value = format_truncated(premise.value)
    else:
        value = format_converted(premise.value, scope.premise_factor(premise.attribute, premise.id))
    return [premise.joiner, *subject, premise.attribute, premise.relation, value]
