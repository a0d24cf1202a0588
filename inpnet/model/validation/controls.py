"""Checks that controls and rules name real elements, and ask of them what they can do."""

from math import isfinite
from numbers import Real
from typing import Any

from inpnet.limits import MAX_SECONDS
from inpnet.model.arguments import saturated
from inpnet.model.controls import Action, Control, Premise, Rule
from inpnet.model.validation.context import CheckContext, advise, unknown

_TRIGGERS = "TIME", "CLOCKTIME", "ABOVE", "BELOW"
_STATUSES = "OPEN", "CLOSED", "ACTIVE"
_NUMBERS = float, int, Real  # the abstract type alone is slow to test for

_Flaw = tuple[str, str, str]  # the field at fault, a predicate, a fix


def check_controls(context: CheckContext) -> None:
    network = context.network
    if not network.controls and not network.rules:
        return
    checker = _Checker(context)
    for control in network.controls:
        for flaw in (checker.simple_action(control.action), checker.trigger(control)):
            if flaw:
                context.report("controls", control, flaw[0], f"a control {flaw[1]}.", flaw[2])
    for rule in network.rules:
        for field, predicate, fix in checker.rule(rule):
            context.report("rules", rule, field, f'rule "{rule.label}" {predicate}.', fix)


def action_flaw(
    link: str, kind: str, value: Any, statuses: tuple[str, ...] = ("OPEN", "CLOSED")
) -> _Flaw | None:
    """Say why a link cannot be given a value. Its `kind` is a valve's, "CV", or else empty."""
    if kind == "CV":
        fix = "Only flow opens and shuts a check valve. Control a pipe next to it."
        return "link", f'acts on pipe "{link}", which is a check valve', fix
    if isinstance(value, str) and value in statuses:
        return None
    if not _is_finite(value):
        fix = advise(value, statuses, "use OPEN, CLOSED or a number.")
        return "value", f'sets "{link}" to {value!r}', fix
    if kind == "GPV":
        return "value", f'gives a setting to "{link}", which is a GPV', "Use OPEN or CLOSED."
    if value < 0 and not kind:
        fix = "Use OPEN, CLOSED or a speed from 0 up."
        return "value", f'sets "{link}" to {float(value):g}', fix
    return None


class _Checker:
    def __init__(self, context: CheckContext) -> None:
        self.context = context
        columns = context.columns
        self.nodes, self.links = columns.numbers("nodes"), columns.numbers("links")
        pipes, _, valves = columns.id_arrays("links")
        self.check_valves = set(pipes[columns.equals("pipes", "status", "CV")])
        self.valves = dict(zip(valves, columns("valves", "kind"), strict=True))

    def action(self, action: Action) -> _Flaw | None:
        link, value = action.link, action.value
        if link not in self.links:
            return self._unknown("link", "acts on", link, "links")
        kind = "CV" if link in self.check_valves else self.valves.get(link, "")
        return action_flaw(link, kind, value, _STATUSES)

    def simple_action(self, action: Action) -> _Flaw | None:
        if (flaw := self.action(action)) or action.value != "ACTIVE":
            return flaw
        fix = "Give the valve's setting instead."
        return "value", f'makes "{action.link}" ACTIVE, which only a rule can do', fix

    def trigger(self, control: Control) -> _Flaw | None:
        if control.trigger not in _TRIGGERS:
            fix = advise(control.trigger, _TRIGGERS, f"use one of {', '.join(_TRIGGERS)}.")
            return "trigger", f'has the unknown trigger "{control.trigger}"', fix
        if control.trigger in ("ABOVE", "BELOW") and control.node not in self.nodes:
            return self._unknown("node", "watches", control.node, "nodes")
        if not _is_finite(control.value):
            return "value", f"is triggered at {control.value!r}", "Give a finite number."
        return _time_flaw(control.trigger, control.value)

    def rule(self, rule: Rule) -> list[_Flaw]:
        if not rule.premises or not rule.then:
            return [("", "is incomplete", "A rule needs an IF clause and a THEN clause.")]
        actions = *rule.then, *rule.otherwise
        flaws = *map(self._premise, rule.premises), *map(self.action, actions)
        return list(dict.fromkeys(filter(None, flaws)))

    def _premise(self, premise: Premise) -> _Flaw | None:
        if premise.subject == "NODE" and premise.id not in self.nodes:
            return self._unknown("node", "tests", premise.id, "nodes")
        if premise.subject == "LINK" and premise.id not in self.links:
            return self._unknown("link", "tests", premise.id, "links")
        timed = premise.attribute in ("FILLTIME", "DRAINTIME")
        if timed and premise.id in self.context.columns.junctions:
            return (
                "node",
                f'tests the {premise.attribute} of junction "{premise.id}"',
                "Name a tank.",
            )
        if premise.attribute == "STATUS":
            if premise.value not in _STATUSES:
                return "value", f"tests for status {premise.value!r}", "Use OPEN, CLOSED or ACTIVE."
        elif not _is_finite(premise.value):
            return "value", f"compares {premise.attribute} with {premise.value!r}", "Give a number."
        return _time_flaw(premise.attribute, premise.value)

    def _unknown(self, field: str, verb: str, name: str, among: str) -> _Flaw:
        what, fix = unknown(self.context, name, among)
        return field, f"{verb} {what}", fix


def _time_flaw(variable: str, value: Any) -> _Flaw | None:
    if variable in ("TIME", "CLOCKTIME") and abs(value) > MAX_SECONDS:
        fix = f"Give a time of at most {MAX_SECONDS:g} s."
        return "value", f"has a {variable} of {float(value):g} s", fix
    return None


def _is_finite(value: object) -> bool:
    return isinstance(value, _NUMBERS) and isfinite(saturated(value))
