"""Giving new IDs to nodes, links, patterns and curves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.model.drafts import KEY
from inpnet.model.editing import references, statements
from inpnet.model.network import Network

Renames = Mapping[str, Mapping[str, str]]  # for each space, from old IDs to new


def rename(network: Network, given: Mapping[str, Any]) -> None:
    renames = {space: _checked(network, space, ids) for space, ids in given.items()}
    default = network.options.default_pattern
    if default not in network.patterns and default in renames["patterns"].values():
        network.options.default_pattern = ""  # or constant demands would start to follow it
    apply_renames(network, renames)


def _checked(network: Network, space: str, given: Any) -> dict[str, str]:
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.Series):
        raise InpnetError(f"{space} must be a dict from old IDs to new ones, not {given!r:.60}.")
    ids: dict[Any, Any] = dict(given.items())
    for old, new in ids.items():
        references.require_known(network, space, old)
        references.require_usable(space, new)
        if new not in ids:
            references.require_free(network, space, new)
    for new, count in Counter(ids.values()).items():
        if count > 1:
            raise InpnetError(f'{count} {space} cannot all be renamed "{new}".')
    return {old: new for old, new in ids.items() if old != new}


def apply_renames(network: Network, renames: Renames) -> None:
    """Change IDs wherever the network has them, all at once and unchecked."""
    for space, ids in renames.items():
        if ids:
            _rename_in_tables(network, space, ids)
            _remember(network._ids_as_read.setdefault(space, {}), ids)
            for option in references.referring_options(space):
                old = getattr(network.options, option)
                setattr(network.options, option, ids.get(old, old))
            if space not in references.HOMES:
                series = getattr(network, space)
                setattr(network, space, {ids.get(id, id): it for id, it in series.items()})

    def change(statement: statements.Statement) -> statements.Statement:
        return statements.translated(statement, lambda s, id: renames.get(s, {}).get(id, id))

    names = [(space, id) for space, ids in renames.items() for id in ids]
    for part in statements.LISTS:
        statements.revise(network, part, names, change)


def _rename_in_tables(network: Network, space: str, ids: Mapping[str, str]) -> None:
    places = [(table, KEY) for table in references.HOMES.get(space, ())]
    for table, column in places + [(it.table, it.column) for it in references.referrers(space)]:
        draft = network._draft(table.name)
        # All are found before any is changed, so that IDs can be swapped.
        for row, new in [(row, new) for old, new in ids.items() for row in draft.find(column, old)]:
            draft.set(row, column, new)


def _remember(as_read: dict[str, str], ids: Mapping[str, str]) -> None:
    """Keep each element's first ID. Whatever takes up a vacated ID later has none."""
    as_read |= dict.fromkeys(ids, "") | {new: as_read.get(old, old) for old, new in ids.items()}


def renames_since(as_read: Network, network: Network) -> dict[str, dict[str, str]]:
    """Return the renames that give a network as it was read the IDs that it has after edits."""
    renames = {}
    for space, first_ids in network._ids_as_read.items():
        known = set(references.all_ids(as_read, space))
        ids = {first: id for id, first in first_ids.items() if first in known}
        # A removed element makes way for the one that took its ID.
        displaced = {id: f"{id};removed" for id in ids.values() if id in known and id not in ids}
        renames[space] = ids | displaced
    return renames
