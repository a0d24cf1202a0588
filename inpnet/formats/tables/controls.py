"""Controls and rules in cells: .inp syntax, under a header that names the units of its numbers."""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import with_unit
from inpnet.formats.tables.sheet import Sheet, sheet_of
from inpnet.model.control_syntax import (
    ControlParser,
    Scope,
    format_control,
    format_rule,
    starts_rule,
)
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError
from inpnet.units import FLOW_UNITS, PRESSURE_UNITS

_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


def logic_sheets(network: Network) -> dict[str, Sheet]:
    scope, units = Scope(network), network.units
    system = f"{units.flow} {units.pressure or units.usual_pressure}"
    controls = [(_joined(format_control(c, scope)), c.comment or None) for c in network.controls]
    clauses = [
        (_joined(words), None if place else rule.comment or None)
        for rule in network.rules
        for place, words in enumerate(format_rule(rule, scope))
    ]
    return {
        "controls": sheet_of([with_unit("control", system), "comment"], controls),
        "rules": sheet_of([with_unit("clause", system), "comment"], clauses),
    }


def read_controls(fields: Fields, network: Network) -> None:
    parser = _parser(fields, "control", network)
    for row, words, comment in _lines(fields, "control"):
        try:
            network.controls.append(parser.control(words, comment))
        except BadWordError as error:
            fields.fault(row, "control", error.cause, error.fix)


def read_rules(fields: Fields, network: Network) -> None:
    parser = _parser(fields, "clause", network)
    rules: list[list[tuple[int, list[str], str]]] = []
    for line in _lines(fields, "clause"):
        if not rules or starts_rule(line[1]):
            rules.append([])
        rules[-1].append(line)
    for (row, words, comment), *clauses in rules:
        try:
            draft = parser.start_rule(words, comment)
            for clause in clauses:
                row = clause[0]
                parser.add_clause(draft, clause[1])
            network.rules.append(draft.finish())
        except BadWordError as error:
            fields.fault(row, "clause", error.cause, error.fix)


def _joined(words: list[str]) -> str:
    quoted = ('"' + word.replace('"', '""') + '"' for word in words)
    return " ".join(
        word if re.fullmatch(r'[^\s"]+', word) else in_quotes
        for word, in_quotes in zip(words, quoted, strict=True)
    )


def _lines(fields: Fields, field: str) -> Iterator[tuple[int, list[str], str]]:
    if fields.require(field):
        comments = fields.texts("comment")
        for row, text in enumerate(fields.texts(field)):
            if words := [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(text)]:
                yield row, words, comments[row]


def _parser(fields: Fields, field: str, network: Network) -> ControlParser:
    """Go by the header's units, so that editing the options does not change what a line means."""
    view = copy(network)
    match fields.unit(field).upper().split():
        case [flow, pressure] if flow in FLOW_UNITS and pressure in PRESSURE_UNITS:
            view.options = replace(network.options, flow_units=flow, pressure_units=pressure)
        case [_, *_]:
            fix = 'Name a flow unit and a pressure unit, like "LPS METERS" or "GPM PSI".'
            fields.fault(None, field, "these units are not known.", fix)
    return ControlParser(view)
