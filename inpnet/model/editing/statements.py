"""What names nodes and links outside the tables: controls, rules and the lines of [REPORT]."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from inpnet.model.controls import Action, Control, Rule
from inpnet.model.network import Network

Name = tuple[str, str]  # a space and an ID
Translate = Callable[[str, str], str]  # from a space and an ID to the ID to use
Statement = Control | Rule | str

LISTS = "controls", "rules", "report"
_SPACES = {"NODE": "nodes", "LINK": "links"}
_REPORTED = re.compile(r"(\s*(NODE|LINK)\S*)([^;]*)(.*)", re.IGNORECASE | re.DOTALL)


def translated(statement: Statement, translate: Translate) -> Statement:
    """Return a statement with each ID in it translated."""

    def action(it: Action) -> Action:
        return replace(it, link=translate("links", it.link))

    if isinstance(statement, str):
        return _translated_line(statement, translate)
    if isinstance(statement, Control):
        node = statement.node and translate("nodes", statement.node)
        return replace(statement, action=action(statement.action), node=node)
    premises = tuple(
        replace(it, id=translate(_SPACES[it.subject], it.id)) if it.subject in _SPACES else it
        for it in statement.premises
    )
    then, otherwise = (tuple(map(action, it)) for it in (statement.then, statement.otherwise))
    return replace(statement, premises=premises, then=then, otherwise=otherwise)


def _translated_line(line: str, translate: Translate) -> str:
    """An ID that is translated to "" leaves the list, and a list of none becomes ""."""
    if not (match := _REPORTED.fullmatch(line)):
        return line
    keyword, subject, ids, comment = match.groups()
    if ids.upper().split()[-1:] in ([], ["ALL"], ["NONE"]):
        return line

    def word(found: re.Match[str]) -> str:
        id = translate(_SPACES[subject.upper()], found[2])
        return id and found[1] + id

    ids = re.sub(r"(\s+)(\S+)", word, ids)
    return keyword + ids + comment if ids.strip() else ""


def names_in(statement: Statement) -> set[Name]:
    names = set()

    def note(space: str, id: str) -> str:
        names.add((space, id))
        return id

    translated(statement, note)
    return names


class Mentions:
    """The names in each of a list's statements, so that an edit need not read them all."""

    def __init__(self, statements: list[Any]) -> None:
        self.statements = list(statements)
        self.names = [names_in(statement) for statement in statements]
        self.ever_named: set[Name] = set().union(*self.names)


def revise(
    network: Network, part: str, names: Collection[Name], change: Callable[[Any], Statement | None]
) -> None:
    """Change each statement of a list that has one of the names. None or "" deletes it."""
    statements, known = getattr(network, part), network._mentions.get(part)
    if known is None or known.statements != statements:  # users edit these lists freely
        known = network._mentions[part] = Mentions(statements)
    if known.ever_named.isdisjoint(names):
        return
    wanted, statements = set(names), list(statements)
    for at in reversed([at for at, own in enumerate(known.names) if not wanted.isdisjoint(own)]):
        if revised := change(statements[at]):
            statements[at], known.names[at] = revised, names_in(revised)
            known.ever_named |= known.names[at]
        else:
            del statements[at], known.names[at]
    known.statements = list(statements)
    setattr(network, part, statements)
