"""What a criticality study closes in each of its cases."""

from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from inpnet.errors import InpnetError
from inpnet.hydraulics.editing import hold_link, set_link
from inpnet.hydraulics.system import CLOSED, PUMP, System
from inpnet.jit.decorators import entry, signed
from inpnet.jit.structs import Indices, Ints
from inpnet.results.elements import Elements, chosen


class Closures(NamedTuple):
    """Case i closes links[first[i]:first[i + 1]]."""

    first: Ints
    links: Indices

    def part(self, cases: Indices) -> "Closures":
        """Return some of the cases."""
        starts, counts = self.first[cases], self.first[cases + 1] - self.first[cases]
        first = np.append(0, counts.cumsum())
        places = np.arange(first[-1]) + np.repeat(starts - first[:-1], counts)
        return Closures(first, self.links[places])

    def each(self) -> list[Indices]:
        return [self.links[a:b] for a, b in pairwise(self.first)]


def of_links(
    ids: "pd.Index[Any]", wanted: Iterable[str] | None, noun: str
) -> tuple[Closures, "pd.Index[Any]"]:
    """Return a case for each link, and the cases' labels."""
    numbers = chosen(ids, wanted, noun)
    return Closures(np.arange(len(numbers) + 1), numbers), ids[numbers].rename(noun)


def of_pipes(elements: Elements, wanted: Iterable[str] | None) -> tuple[Closures, "pd.Index[Any]"]:
    ids, is_pipe = elements.link_ids, elements.kind < PUMP
    if wanted is not None:
        wanted = list(wanted) if is_list_like(wanted) else [wanted]  # type: ignore[list-item]
        if len(devices := ids[~is_pipe & ids.isin(wanted)]):
            raise InpnetError(f'"{devices[0]}" is a pump or valve. Close it with links, or --link.')
    return of_links(ids[is_pipe], wanted, "pipe")


def of_segments(elements: Elements, table: pd.DataFrame) -> tuple[Closures, "pd.Index[Any]"]:
    """Close a segment's links, and those that meet its nodes, as each of these has a shut valve."""
    if not (isinstance(table, pd.DataFrame) and {"nodes", "links"} <= set(table)):
        raise InpnetError("`segments` must be rows of the table that `studies.segments` returns.")
    case_of_node = _cases(elements.node_ids, table["nodes"], "node")
    case_of_link = _cases(elements.link_ids, table["links"], "link")
    case = np.concatenate([case_of_link, case_of_node[elements.start], case_of_node[elements.end]])
    pairs = np.array([case, np.tile(np.arange(len(case_of_link)), 3)])
    case, link = np.unique(pairs[:, case >= 0], axis=1)
    first = np.searchsorted(case, np.arange(len(table) + 1))
    return Closures(first, link.astype(np.uint32)), table.index.rename("segment")


def _cases(ids: "pd.Index[Any]", groups: "pd.Series[Any]", noun: str) -> Ints:
    """Return the row that lists each element, or -1."""
    if not all(isinstance(group, tuple | list) for group in groups):
        raise InpnetError(f"Each segment's {noun}s must be a tuple of IDs.")
    numbers, case = chosen(ids, chain.from_iterable(groups), noun), np.full(len(ids), -1)
    if (repeated := pd.Index(numbers).duplicated()).any():
        raise InpnetError(f'The {noun} "{ids[numbers[repeated][0]]}" is in two of the segments.')
    case[numbers] = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return case


@entry
def hold_closed(system: System, k: int) -> None:
    """Close a link so that no control, rule or pattern reopens it."""
    hold_link(system, k)
    set_link(system, k, signed(CLOSED), 0.0 if system.branches.kind[k] == PUMP else np.nan)
