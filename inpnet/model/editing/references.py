"""Where a network names its nodes, links, patterns and curves, as the schema declares it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from inpnet.errors import InpnetError
from inpnet.model.arguments import hint_for
from inpnet.model.drafts import KEY, Draft
from inpnet.model.network import Network
from inpnet.model.options import Options, option_columns
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Table
from inpnet.model.validation.ids import id_flaw

SPACES = "nodes", "links", "patterns", "curves"  # an ID is unique within its space
HOMES = {"nodes": NODE_TABLES, "links": LINK_TABLES}


class Referrer(NamedTuple):
    table: Table
    column: str
    is_required: bool  # the row means nothing without what it names


def _space(target: str) -> str:
    """Return the space of what a column refers to: "nodes" for "junctions", say."""
    return next((s for s, tables in HOMES.items() if TABLES.get(target) in tables), target)


@cache
def referrers(space: str) -> list[Referrer]:
    """List the columns that hold IDs of a space, and the indexes that do, as that of sources."""
    found = [Referrer(t, KEY, True) for t in TABLES.values() if _space(f"{t.index}s") == space]
    return found + [
        Referrer(table, column.name, column.default is None)
        for table in TABLES.values()
        for column in table
        if _space(getattr(column, "to", "")) == space
    ]


@cache
def referring_options(space: str) -> list[str]:
    columns = option_columns(Options)
    return [name for name, column in columns.items() if getattr(column, "to", "") == space]


def definitions(network: Network, space: str, id: str) -> Iterator[tuple[Draft, int]]:
    """Yield the row of a node or link. A faulty model may have several."""
    for table in HOMES.get(space, ()):
        draft = network._draft(table.name)
        yield from ((draft, row) for row in draft.find(KEY, id))


def exists(network: Network, space: str, id: str) -> bool:
    return any(definitions(network, space, id)) if space in HOMES else id in getattr(network, space)


def all_ids(network: Network, space: str) -> list[str]:
    if space not in HOMES:
        return list(getattr(network, space))
    return [id for table in HOMES[space] for id in getattr(network, table.name).index.tolist()]


def require_known(network: Network, space: str, id: object) -> None:
    noun = space.removesuffix("s")
    if not isinstance(id, str):
        raise InpnetError(f"There is no {noun} {id!r} (IDs are text).")
    if not exists(network, space, id):
        hint = hint_for([id], all_ids(network, space))
        raise InpnetError(f'There is no {noun} "{id}".{hint}')


def require_usable(space: str, id: object) -> None:
    if flaw := id_flaw(id):
        raise InpnetError(f"The new {space.removesuffix('s')} {id!r} {flaw[0]}")


def require_free(network: Network, space: str, id: str) -> None:
    if exists(network, space, id):
        raise InpnetError(f'There is already a {space.removesuffix("s")} "{id}".')
