"""Checks that IDs are text, unique, and such as an .inp file can hold."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Table
from inpnet.model.validation.context import CheckContext, unknown


def check_ids(context: CheckContext) -> None:
    _check_elements(context, "node", NODE_TABLES)
    _check_elements(context, "link", LINK_TABLES)
    for table, noun in (("patterns", "pattern"), ("curves", "curve")):
        for name in getattr(context.network, table):
            if flaw := id_flaw(name):
                context.report(table, name, "id", f'{noun} "{name}" {flaw[0]}', flaw[1])
    _check_sources(context)


def _check_elements(context: CheckContext, noun: str, tables: tuple[Table, ...]) -> None:
    columns, among = context.columns, f"{noun}s"
    ids = columns.id_arrays(among)
    is_plain = columns.memo.recall(("plain", among), ids, lambda: all(map(_all_plain, ids)))
    if not is_plain or "" in columns.numbers(among):
        flaws = [id_flaw(name) for name in getattr(columns, among)]
        for number in context.rows(np.array([bool(flaw) for flaw in flaws], bool)):
            context.report_row(*context.locate(number, tables), "id", *flaws[number])
    if len(columns.numbers(among)) < sum(map(len, ids)):
        for number in context.rows(getattr(columns, among).duplicated()):
            context.report_row(
                *context.locate(number, tables),
                "id",
                f"has the same ID as another {noun}.",
                "Rename or remove one of them.",
            )


def _all_plain(ids: NDArray[Any]) -> bool:
    """Rule out every bad character at once, by searching all the IDs as one text."""
    with suppress(TypeError):
        text = "".join(ids.tolist())
        return not any(mark in text for mark in ';"[\n\r\t\0')
    return False


def id_flaw(name: object) -> tuple[str, ...]:
    """Return what is wrong with an ID and its fix, or nothing."""
    if not isinstance(name, str):
        return (
            f"has an ID of type {type(name).__name__}, but IDs are text.",
            f'Use "{name}" in quotes; `table.index = table.index.map(str)` converts a whole table.',
        )
    if not name:
        return "has an empty ID.", "Give it a name."
    held = [mark for mark in ";\n\r\t\0" if mark in name]
    if name[0] in '["':
        held.append(name[0])
    if held:
        return f"has {held[0]!r} in its ID, which an .inp file cannot hold there.", "Rename it."
    return ()


def _check_sources(context: CheckContext) -> None:
    if not context.columns.count("sources"):
        return
    nodes = context.network._peek("sources").index
    for row in context.rows(context.columns.find("nodes", nodes.to_numpy(object)) < 0):
        what, fix = unknown(context, nodes[row], "nodes")
        context.report("sources", nodes[row], "node", f"a source is at {what}.", fix)
    for row in context.rows(nodes.duplicated()):
        context.report_row("sources", row, "node", "is that node's second.", "Keep only one.")
