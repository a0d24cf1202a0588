"""Sorting pipes or junctions into groups, each of which shares one unknown factor."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.formats.tables.csv import load_sheet
from inpnet.formats.tables.sheet import cell_text, is_blank
from inpnet.jit.structs import Ints
from inpnet.model.arguments import find_ids, hint_for
from inpnet.model.network import Network
from inpnet.simulation.run import simulate_quietly
from inpnet.units import Quantity

Grouping: TypeAlias = "str | os.PathLike[str] | pd.Series[Any] | pd.DataFrame | Mapping[str, Any]"

WAYS = "all", "each", "tag", "diameter", "zone"
_ID_HEADERS = "id", "element", "pipe", "link", "junction", "node"


class Groups(NamedTuple):
    """Row `elements[i]` of the pipes' or junctions' table belongs to `names[numbers[i]]`."""

    names: list[str]
    elements: Ints
    numbers: Ints


def find_groups(network: Network, parameter: str, grouping: Grouping) -> Groups:
    """Group the junctions if the parameter is "demand", and otherwise the pipes.

    `grouping` is one of `WAYS`, a Series or mapping of ID to group, or a table with the columns id
    and group. An element that has no group, or a blank one, is left out.
    """
    noun, table = (
        ("junction", network.junctions) if parameter == "demand" else ("pipe", network.pipes)
    )
    if isinstance(grouping, str) and grouping in WAYS:
        labels = _labels_by(grouping, network, table)
    else:
        labels = _labels_given(grouping, parameter)
    labels = labels[labels.notna() & (labels != "")]
    if labels.empty:
        lacking = "tag" if isinstance(grouping, str) and grouping == "tag" else "group"
        raise InpnetError(f"No {noun} has a {lacking}, so there is no {parameter} to adjust.")
    if labels.index.has_duplicates:
        twice = labels.index[labels.index.duplicated()][0]
        raise InpnetError(f'The {noun} "{twice}" is listed twice in the {parameter} groups.')
    numbers, names = pd.factorize(
        labels, sort=labels.dtype.kind in "if" or labels.dtype == "category"
    )
    elements = find_ids(table.index, labels.index, noun)
    return Groups([_name(name) for name in names], elements.astype(int), numbers.astype(int))


def _labels_by(way: str, network: Network, table: pd.DataFrame) -> pd.Series[Any]:
    if way == "all":
        return pd.Series("all", table.index)
    if way == "each":
        return table.index.to_series()
    if way == "tag":
        return table["tag"]
    if way == "zone":
        from inpnet.studies import pressure_zones

        zones = pressure_zones(network, simulate_quietly(network)).nodes
        return table["start"].map(zones) if "start" in table else zones[table.index]
    if "diameter" not in table:
        raise InpnetError(
            "Junctions have no diameter. Group demands by tag, by zone or by a table."
        )
    sizes, numbers = np.unique(table["diameter"], return_inverse=True)
    names = pd.Index([network.units.show(size, Quantity.PIPE_DIAMETER) for size in sizes])
    return pd.Series(pd.Categorical(names[numbers], names.unique()), table.index)


def _labels_given(grouping: Grouping, parameter: str) -> pd.Series[Any]:
    if isinstance(grouping, pd.Series | Mapping):
        return pd.Series(grouping)
    if isinstance(grouping, str) and not Path(grouping).suffix and not Path(grouping).exists():
        raise InpnetError(
            f'There is no grouping "{grouping}".{hint_for([grouping], WAYS)} '
            f"Give {', '.join(WAYS)}, or a table with the columns id and group."
        )
    sheet, name = load_sheet(
        grouping,
        f"The table of {parameter} groups",
        lambda header: header.strip().lower() in (*_ID_HEADERS, "group"),
    )
    headers = [header.strip().lower() for header in sheet.headers]
    of_ids = next((headers.index(word) for word in _ID_HEADERS if word in headers), None)
    if of_ids is None or "group" not in headers:
        raise InpnetError(f"{name} needs the columns id and group.")
    pairs = [(row[of_ids], row[headers.index("group")]) for row in sheet.rows()]
    texts = [[cell_text(cell) for cell in pair] for pair in pairs if not is_blank(pair[1])]
    return pd.Series([group for _, group in texts], [element for element, _ in texts], object)


def _name(label: object) -> str:
    return f"{label:.12g}" if isinstance(label, float) else str(label)
