"""Where a network's isolation valves are."""

import os
from typing import NamedTuple

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.formats.tables.aliases import meaning_of
from inpnet.formats.tables.cells import same_ids
from inpnet.formats.tables.csv import load_sheet
from inpnet.formats.tables.fields import Fields
from inpnet.jit.structs import Ints
from inpnet.model.arguments import hint_for
from inpnet.model.arrays import Columns

ValveSource = str | os.PathLike[str] | pd.DataFrame
_NAMES = {
    "link": "link linkid pipe pipeid",
    "node": "node nodeid junction junctionid",
    "id": "id valve valveid name",
}
_MEANINGS = {name: field for field, names in _NAMES.items() for name in names.split()}


class IsolationValves(NamedTuple):
    """Each lies on a link, beside one of its nodes."""

    names: list[str]
    link: Ints
    side: Ints  # 0 at the link's start, 1 at its end


def link_ends(columns: Columns) -> Ints:
    """Return two rows: the numbers of the links' start nodes, and of their end nodes."""
    tables = "pipes", "pumps", "valves"
    by_table = [[columns.positions(table, side) for side in ("start", "end")] for table in tables]
    return np.hstack(by_table).astype(np.int64)


def own_valves(columns: Columns) -> IsolationValves:
    names = columns.network.valves.index
    if names.empty:
        raise InpnetError(
            "The model has no valves. Give a table of isolation valves, with the columns "
            '"link" and "node".'
        )
    link = columns.links.get_indexer(names)
    return IsolationValves(names.tolist(), link, np.zeros_like(link))


def load_valves(source: ValveSource, columns: Columns) -> tuple[IsolationValves, list[str]]:
    """Read a table of link and node, and return its warnings too. Repeated rows count once."""
    sheet, place = load_sheet(source, "The table of valves", _is_known)
    if not len(sheet):
        raise InpnetError(f'{place} has no valves. List them under "link,node".')
    fields = Fields(sheet, place, _MEANINGS, ())
    fields.require("link", "node")
    fields.raise_faults()
    link, node = _numbers(fields, "link", columns.links), _numbers(fields, "node", columns.nodes)
    fields.raise_faults()
    ends = link_ends(columns)[:, link]
    link_ids, node_ids = columns.links[link], columns.nodes[node]
    for row in np.flatnonzero((ends != node).all(axis=0)).tolist():
        start, end = columns.nodes[ends[:, row]]
        cause = f'node "{node_ids[row]}" is not an end of link "{link_ids[row]}".'
        fields.fault(row, "node", cause, f'Give "{start}" or "{end}".')
    fields.raise_faults()
    side = (ends[1] == node).astype(np.int64)
    rows = zip(fields.texts("id"), link_ids, node_ids, strict=True)
    names = np.array([name or f"{on}@{beside}" for name, on, beside in rows], object)
    kept = ~pd.Index(2 * link + side).duplicated()
    return IsolationValves(names[kept].tolist(), link[kept], side[kept]), fields.warnings(_NAMES)


def _is_known(header: str) -> bool:
    return meaning_of(header, _MEANINGS) is not None


def _numbers(fields: Fields, noun: str, ids: "pd.Index[str]") -> Ints:
    names = same_ids(fields.texts(noun), set(ids))
    numbers = ids.get_indexer(pd.Index(names, dtype=object))
    for row in np.flatnonzero(numbers < 0).tolist():
        name = names[row]
        cause = f'there is no {noun} "{name}".' if name else f"the {noun} is missing."
        fields.fault(row, noun, cause, hint_for([name], ids).strip() if name else "")
    return numbers
