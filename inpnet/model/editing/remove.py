"""Removing nodes and links, with all that cannot stay without them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from inpnet.model.controls import Action, Control, Rule
from inpnet.model.drafts import KEY, Draft
from inpnet.model.editing import references
from inpnet.model.editing.statements import Name, names_in, revise, translated
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES

_COLUMNS = pd.Index(["kind", "id", "reason"], dtype=object)


def remove(network: Network, nodes: Any, links: Any) -> pd.DataFrame:
    asked = {"links": listed(network, "links", links), "nodes": listed(network, "nodes", nodes)}
    removal = _Removal(network)
    for space, ids in asked.items():
        for id in ids:
            removal.remove_element(space, id, "asked for")
    revise(network, "controls", removal.gone, removal.control)
    revise(network, "rules", removal.gone, removal.rule)
    revise(network, "report", removal.gone, removal.report_line)
    rows = np.array(removal.rows, object).reshape(-1, len(_COLUMNS))
    return pd.DataFrame(rows, columns=_COLUMNS.copy(), dtype=object)


def listed(network: Network, space: str, given: Any) -> list[str]:
    """Return one ID or several as a list, or say which is unknown."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    ids = list(given) if is_several else [] if given is None else [given]
    for id in ids:
        references.require_known(network, space, id)
    return ids


class _Removal:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.gone: set[Name] = set()
        self.rows: list[tuple[str, str, str]] = []

    def remove_element(self, space: str, id: str, reason: str) -> None:
        for draft, row in list(references.definitions(self.network, space, id)):
            self._remove_row(draft, row, id, reason)
        self.gone.add((space, id))
        reason = _went_with((space, id))
        for table, column, is_required in references.referrers(space):
            draft = self.network._draft(table.name)
            for row in draft.find(column, id):
                if table in LINK_TABLES and is_required:
                    self.remove_element("links", draft.get(row, KEY), reason)
                elif is_required:
                    self._remove_row(draft, row, id, reason)
                else:
                    draft.set(row, column, "")
                    self.rows.append((f"{table.noun} {column}", id, reason))
        self._clear_options(space, id, reason)

    def _remove_row(self, draft: Draft, row: int, id: str, reason: str) -> None:
        draft.remove(row)
        self.rows.append((draft.table.noun, id, reason))

    def _clear_options(self, space: str, id: str, reason: str) -> None:
        options = self.network.options
        for name in references.referring_options(space):
            if getattr(options, name) == id:
                setattr(options, name, "")
                self.rows.append((name.replace("_", " "), id, reason))
                if name == "trace_node" and options.quality == "TRACE":
                    options.quality = "NONE"

    def control(self, control: Control) -> None:
        self.rows.append(("control", control.action.link, self._reason(control)))

    def rule(self, rule: Rule) -> Rule | None:
        """A rule can lose an action, but without a premise it would mean another thing."""

        def kept(actions: tuple[Action, ...]) -> tuple[Action, ...]:
            return tuple(it for it in actions if ("links", it.link) not in self.gone)

        rest = replace(rule, then=kept(rule.then), otherwise=kept(rule.otherwise))
        if not rest.then or names_in(rest) & self.gone:
            self.rows.append(("rule", rule.label, self._reason(rule)))
            return None
        for action in (*rule.then, *rule.otherwise):
            if (name := ("links", action.link)) in self.gone:
                self.rows.append(("rule action", rule.label, _went_with(name)))
        return rest

    def report_line(self, line: str) -> Control | Rule | str:
        for name in sorted(names_in(line) & self.gone):
            self.rows.append(("report entry", name[1], _went_with(name)))
        return translated(line, lambda space, id: "" if (space, id) in self.gone else id)

    def _reason(self, statement: Control | Rule) -> str:
        return _went_with(min(names_in(statement) & self.gone))


def _went_with(name: Name) -> str:
    return f'went with {name[0].removesuffix("s")} "{name[1]}"'
