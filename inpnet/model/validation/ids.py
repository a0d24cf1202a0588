"""Checks that IDs are text, unique, and such as an .inp file can hold."""

from contextlib import suppress

import numpy as np

from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Table
from inpnet.model.validation.context import Inspection, unknown


def check_ids(inspection: Inspection) -> None:
    _check_elements(inspection, "node", NODE_TABLES)
    _check_elements(inspection, "link", LINK_TABLES)
    for table, noun in (("patterns", "pattern"), ("curves", "curve")):
        for name in getattr(inspection.network, table):
            if flaw := _flaw(name):
                inspection.report(table, name, "id", f'{noun} "{name}" {flaw[0]}', flaw[1])
    _check_sources(inspection)


def _check_elements(inspection: Inspection, noun: str, tables: tuple[Table, ...]) -> None:
    columns, among = inspection.columns, f"{noun}s"
    ids = columns.id_arrays(among)
    if not columns.memo.recall(
        ("plain", among), ids, lambda: all(_all_plain(a.tolist()) for a in ids)
    ):
        flaws = [_flaw(name) for name in getattr(columns, among)]
        for number in inspection.rows(np.array([bool(flaw) for flaw in flaws], bool)):
            inspection.report_row(*inspection.locate(number, tables), "id", *flaws[number])
    if len(columns.numbers(among)) < sum(map(len, ids)):
        for number in inspection.rows(getattr(columns, among).duplicated()):
            inspection.report_row(
                *inspection.locate(number, tables),
                "id",
                f"has the same ID as another {noun}.",
                "Rename or remove one of them.",
            )


def _all_plain(ids: list[str]) -> bool:
    """Rule out every flaw at once, by searching all the IDs as one text."""
    with suppress(TypeError):
        text = "".join(ids)
        return all(ids) and not any(mark in text for mark in ';"[\n\r\t\0')
    return False


def _flaw(name: object) -> tuple[str, ...]:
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


def _check_sources(inspection: Inspection) -> None:
    nodes = inspection.network.sources.index
    if not len(nodes):
        return
    for row in inspection.rows(inspection.columns.find("nodes", nodes.to_numpy(object)) < 0):
        what, fix = unknown(inspection, nodes[row], "nodes")
        inspection.report("sources", nodes[row], "node", f"a source is at {what}.", fix)
    for row in inspection.rows(nodes.duplicated()):
        inspection.report_row("sources", row, "node", "is that node's second.", "Keep only one.")
