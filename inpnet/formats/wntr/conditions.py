"""wntr's nested conditions, and the flat ones of EPANET's rules that mean the same."""

import operator
import re
from math import prod
from typing import NamedTuple

from inpnet.formats.wntr.records import Record

TESTS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OPPOSITES = {"=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_DEEPEST = 200  # changes between AND and OR, well within Python's recursion limit
MOST_PREMISES = 20_000
_READABLE = 24  # premises in one rule


class InexpressibleError(ValueError):
    """A control or rule that the other side has no words for."""


class Group(NamedTuple):
    joiner: str  # AND or OR
    parts: list["Condition"]


Condition = Group | Record


def split_clauses(text: str) -> tuple[list[str], list[str]]:
    """Return the clauses, with their spare blanks, and the AND or OR between each two."""
    clauses, joiners, start = [], [], 0
    for found in re.finditer(r"\s(AND|OR)(?=\s)", text, re.IGNORECASE):
        if len(text[start : found.start()].split()) > 1:  # or the word is an element's ID
            clauses.append(text[start : found.start()])
            joiners.append(found[1].upper())
            start = found.end() + 1
    return [*clauses, text[start:]], joiners


def nest(clauses: list[str], joiners: list[str], parts: list[Condition]) -> Condition:
    """Group the parts that the clauses stand for.

    wntr writes a blank where a bracket would go, on each side of every pair. Text without
    such blanks is read as EPANET reads it.
    """
    opens = [len(text) - len(text.lstrip(" ")) for text in clauses]
    closes = [len(text) - len(text.rstrip(" ")) for text in clauses]
    if sum(opens) == sum(closes) == len(joiners):
        operands: list[tuple[Condition, int]] = []
        waiting: list[str] = []
        for joiner, part, count in zip(["", *joiners], parts, closes, strict=True):
            operands.append((part, 0))
            waiting += [joiner] * bool(joiner)
            for _ in range(min(count, len(waiting))):
                operands[-2:] = [_paired(waiting.pop(), operands[-2:])]
        if not waiting:
            return operands[0][0]
    return as_in_epanet(joiners, parts)


def as_in_epanet(joiners: list[str], parts: list[Condition]) -> Condition:
    """Group the parts so that OR binds tighter than AND."""
    choices: list[Group] = []
    for joiner, part in zip(["AND", *joiners], parts, strict=True):
        choices += [Group("OR", [])] * (joiner == "AND")
        choices[-1].parts.append(part)
    return Group("AND", list(choices))


def _paired(joiner: str, operands: list[tuple[Condition, int]]) -> tuple[Group, int]:
    """Join two conditions, each given with its depth. A run of one joiner makes one group."""
    group, deepest = Group(joiner, []), 0
    for part, depth in operands:
        if isinstance(part, Group) and part.joiner == joiner:
            group.parts.extend(part.parts)
            deepest = max(deepest, depth)
        else:
            group.parts.append(part)
            deepest = max(deepest, depth + 1)
    if deepest > _DEEPEST:
        raise InexpressibleError("its condition is nested too deeply")
    return group, deepest


def flatten(condition: Condition, then: list[Record], otherwise: list[Record]) -> list[Record]:
    """Return the premises and actions of one rule or several, which together mean the same.

    A rule is an AND of ORs. Any condition can be multiplied out to that, but one with many
    alternatives is far shorter as a rule for each, and one more for when none of them holds.
    """
    as_one, as_several = _size(condition, "AND")[1], _size(condition, "OR")[1]
    if min(as_one, as_several) > MOST_PREMISES:
        raise InexpressibleError(f"as rules, it would take over {MOST_PREMISES:,} clauses")
    if as_one <= max(_READABLE, 2 * as_several):
        return [_rule(_multiplied(condition, "AND"), then, otherwise)]
    cases = _multiplied(condition, "OR")
    rules = [_rule([[premise] for premise in case], then, []) for case in cases]
    if otherwise:
        denials = [[it | {"relation": _OPPOSITES[it["relation"]]} for it in case] for case in cases]
        rules.append(_rule(denials, otherwise, []))
    return rules


def _multiplied(condition: Condition, outer: str) -> list[list[Record]]:
    """Return lists that are joined by `outer`, of premises that are joined by the other word."""
    if not isinstance(condition, Group):
        return [[condition]]
    parts = [_multiplied(part, outer) for part in condition.parts]
    if condition.joiner == outer:
        return [premises for part in parts for premises in part]
    lists: list[list[Record]] = [[]]
    for part in parts:
        lists = [left + right for left in lists for right in part]
    return lists


def _size(condition: Condition, outer: str) -> tuple[int, int]:
    """Count the lists and the premises that `_multiplied` would return."""
    if not isinstance(condition, Group):
        return 1, 1
    sizes = [_size(part, outer) for part in condition.parts]
    if condition.joiner == outer:
        return sum(lists for lists, _ in sizes), sum(premises for _, premises in sizes)
    total = prod(lists for lists, _ in sizes)
    return total, sum(premises * (total // lists) for lists, premises in sizes)


def _rule(choices: list[list[Record]], then: list[Record], otherwise: list[Record]) -> Record:
    premises = [
        {"joiner": "OR" if at else "AND", **premise}
        for choice in choices
        for at, premise in enumerate(choice)
    ]
    premises[0]["joiner"] = "IF"
    # Copies, because a PCV's settings are later restored in place.
    actions = {"then": [*map(dict, then)], "otherwise": [*map(dict, otherwise)]}
    return {"premises": premises, **actions}


def premises_of(condition: Condition) -> list[Record]:
    if isinstance(condition, Group):
        return [premise for part in condition.parts for premise in premises_of(part)]
    return [condition]
