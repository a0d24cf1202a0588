"""Checks each cell of each table against its column's declaration."""

import numpy as np

from inpnet.model.frames import FrozenTable
from inpnet.model.schema import TABLES, Column, Flag, Keyword, Number, Reference, Text
from inpnet.model.validation.context import CheckContext, not_a_choice, requirement, unknown, within

_VERBS = {"start": "starts at", "end": "ends at", "junction": "is at", "node": "is at"}


def check_cells(context: CheckContext) -> None:
    for table in TABLES.values():
        if not len(source := context.network._peek(table.name)):
            continue
        for column in table:
            is_default = isinstance(source, FrozenTable) and column.name not in source.given
            if is_default and column.default is not None:
                continue
            # Notes cannot be wrong, and the map may outlive a link, as it may in EPANET.
            if isinstance(column, Text) or (table.name, column.name) == ("vertices", "link"):
                continue
            if context.columns.mistyped(table.name, column.name):
                _report_types(context, table.name, column)
            if isinstance(column, Number):
                _check_numbers(context, table.name, column)
            elif isinstance(column, Keyword):
                _check_keywords(context, table.name, column)
            elif isinstance(column, Reference):
                check_references(context, table.name, column)


def _report_types(context: CheckContext, table: str, column: Column) -> None:
    cells = getattr(context.network, table)[column.name].tolist()
    for row in context.rows(_mistyped(context, table, column)):
        if isinstance(column, Number):
            wanted, fix = "a number", "Give a plain number, in SI units."
        elif isinstance(column, Flag):
            wanted, fix = "True or False", ""
        elif isinstance(column, Keyword):
            wanted, fix = "a keyword", not_a_choice(cells[row], column)
        else:
            wanted, fix = "text", f'IDs are text: write "{cells[row]}" in quotes.'
        predicate = f"has {_words(column)} {cells[row]!r}, which is not {wanted}."
        context.report_row(table, row, column.name, predicate, fix)


def _check_numbers(context: CheckContext, table: str, column: Number) -> None:
    values = context.columns(table, column.name)
    required = column.default is None
    # The extremes settle it for a sound column. Only `minimum` and `maximum` see a NaN.
    lowest, highest = (np.minimum, np.maximum) if required else (np.fmin, np.fmax)
    least, most = float(lowest.reduce(values)), float(highest.reduce(values))
    if (within(least, column) and within(most, column)) or (not required and np.isnan(least)):
        return
    absent = np.isnan(values)
    if required:
        needed = np.isnan(context.columns(table, column.unless)) if column.unless else True
        _report_absent(context, table, column, absent & needed)
    inside = (values > column.above) & (values >= column.at_least) & (values <= column.at_most)
    for row in context.rows(~(inside & np.isfinite(values)) & ~absent):
        predicate = f"has {_words(column)} {requirement(context, values[row], column)}."
        context.report_row(table, row, column.name, predicate, _fix_for(table, column))


def _fix_for(table: str, column: Number) -> str:
    if (table, column.name) == ("pipes", "diameter"):
        return "Give its real diameter; to shut a pipe, set its status to CLOSED."
    return f"Correct the {_words(column)}."


def _check_keywords(context: CheckContext, table: str, column: Keyword) -> None:
    if context.columns.words(table, column.name).issubset(column.choices):
        return
    words = context.columns(table, column.name)
    for row in context.rows(~np.isin(words, column.choices) & ~_mistyped(context, table, column)):
        word = words[row]
        predicate = f'has the unknown {column.name} "{word}".' if word else f"has no {column.name}."
        context.report_row(table, row, column.name, predicate, not_a_choice(word, column))


def check_references(context: CheckContext, table: str, column: Reference) -> None:
    unresolved = context.columns.positions(table, column.name) < 0
    if not np.count_nonzero(unresolved):
        return
    names = context.columns(table, column.name)
    blank = context.columns.equals(table, column.name, "")
    if column.default is None:
        _report_absent(context, table, column, blank)
    for row in context.rows(unresolved & ~blank):
        what, fix = unknown(context, names[row], column.to)
        verb = _VERBS.get(column.name, f"has {_words(column)}")
        context.report_row(table, row, column.name, f"{verb} {what}.", fix)


def _report_absent(context: CheckContext, table: str, column: Column, absent: np.ndarray) -> None:
    for row in context.rows(absent & ~_mistyped(context, table, column)):
        context.report_row(
            table,
            row,
            column.name,
            f"has no {_words(column)}.",
            "Give it one. If the row is new to you, a misspelt ID in `.loc` may have added it.",
        )


def _mistyped(context: CheckContext, table: str, column: Column) -> np.ndarray:
    flagged = np.zeros(context.columns.count(table), bool)
    flagged[context.columns.mistyped(table, column.name)] = True
    return flagged


def _words(column: Column) -> str:
    return column.name.replace("_", " ")
