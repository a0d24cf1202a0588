"""Checks that a network is made of the right kinds of object, with the right columns."""

from collections.abc import Iterable

from inpnet.limits import MAX_ELEMENTS
from inpnet.model.arguments import did_you_mean
from inpnet.model.controls import Control, Rule
from inpnet.model.frames import FrozenTable
from inpnet.model.options import Options, Times
from inpnet.model.patterns_curves import Curve, Pattern
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Table
from inpnet.model.validation.context import CheckContext

_PARTS: dict[str, type] = {
    "title": str,
    "options": Options,
    "times": Times,
    "patterns": dict,
    "curves": dict,
    "controls": list,
    "rules": list,
    "unknown_sections": dict,
}
_MEMBERS = {"patterns": Pattern, "curves": Curve, "controls": Control, "rules": Rule}


def check_structure(context: CheckContext) -> None:
    network = context.network
    for table in TABLES.values():
        _check_columns(context, table)
    for name, kind in _PARTS.items():
        part = getattr(network, name)
        if not isinstance(part, kind):
            context.report_model(
                f"network.{name} is of type {type(part).__name__}, not {kind.__name__}."
            )
        elif name in _MEMBERS:
            _check_members(context, name)
    _check_kept_lines(context)
    if context.findings:
        return
    size = sum(context.columns.count(table.name) for table in (*NODE_TABLES, *LINK_TABLES))
    if size > MAX_ELEMENTS:
        context.report_model(
            f"the model has {size:,} nodes and links, and the limit is {MAX_ELEMENTS:,}."
        )


def _check_columns(context: CheckContext, table: Table) -> None:
    if isinstance(frame := context.network._peek(table.name), FrozenTable):
        return
    present = frame.columns.tolist()
    for name in table.columns:
        if (count := present.count(name)) > 1:
            context.report_model(
                f'network.{table.name} has {count} columns named "{name}".', "Keep one of them."
            )
        elif not count:
            guess = did_you_mean(name, [other for other in present if other not in table.columns])
            context.report_model(
                f'network.{table.name} has no column "{name}".',
                f'Rename "{guess}" to "{name}".' if guess else "Put the column back.",
            )


def _check_members(context: CheckContext, name: str) -> None:
    part, kind = getattr(context.network, name), _MEMBERS[name]
    members: Iterable[tuple[object, object]]
    members = part.items() if isinstance(part, dict) else enumerate(part)
    for key, member in members:
        if not isinstance(member, kind):
            context.report_model(
                f"network.{name}[{key!r}] is of type {type(member).__name__}, not {kind.__name__}.",
                f"Add it with network.add_{kind.__name__.lower()}().",
            )


def _check_kept_lines(context: CheckContext) -> None:
    network = context.network
    parts = {name: getattr(network, name) for name in ("report", "backdrop", "other_options")}
    if isinstance(sections := network.unknown_sections, dict):
        parts |= {f"unknown_sections[{name!r}]": lines for name, lines in sections.items()}
    for name, lines in parts.items():
        if not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
            context.report_model(
                f"network.{name} is not a list of text.", "Give it one string for each line."
            )
