"""Changes to a copy of a network, without which EPANET could not read its file."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import pandas as pd

from inpnet.errors import name_some
from inpnet.formats.inp.sections import LONGEST_ID
from inpnet.formats.inp.writer.epanet_check import usable_report_line
from inpnet.formats.inp.writer.lines import free_text
from inpnet.model.arrays import Columns
from inpnet.model.controls import Action, Rule
from inpnet.model.network import Network
from inpnet.model.options import least_pressure_range
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, Reference
from inpnet.units import Quantity

Renames = dict[str, str]

_NOT_IN_A_WORD = re.compile(r'[ \t\r\n\0;]|^["\[]|"')
_NOT_IN_QUOTES = str.maketrans({'"': "'", ";": ",", "\r": " ", "\n": " "})
_ROOM_BESIDE_TEXT = 90  # bytes for a label's coordinates, quotes and anchor


def adapt(original: Network, encoding: str, longest_line: int) -> tuple[Network, list[str]]:
    """Return a network that EPANET can take, and what had to be changed."""
    network, notices = original.copy(), list[str]()
    _adapt_options(network, notices)
    _adapt_ids(network, encoding, notices)
    _adapt_text(network, longest_line - _ROOM_BESIDE_TEXT, notices)
    return network, notices


def _adapt_options(network: Network, notices: list[str]) -> None:
    options, units = network.options, network.units
    least = options.minimum_pressure + least_pressure_range(units)
    if options.required_pressure <= least * (1 + 1e-12):
        if options.demand_model == "PDA" and options.required_pressure < least * (1 - 1e-9):
            shown = units.show(least, Quantity.PRESSURE)
            notices.append(f"the required pressure is raised to {shown}, the least EPANET takes.")
        options.required_pressure = least
    if options.demand_multiplier == 0:
        options.demand_multiplier = 1e-30
        notices.append("the demand multiplier is written as 1e-30, because EPANET refuses 0.")
    if options.max_check == 0:
        options.max_check = 1
        notices.append("MAXCHECK is written as 1, because EPANET refuses 0.")
    if options.quality == "CHEMICAL":
        name, unit = (
            _NOT_IN_A_WORD.sub("_", w) for w in (options.chemical_name, options.chemical_units)
        )
        name = f"_{name}" if name.upper().startswith(("NONE", "AGE", "TRACE")) else name
        if (name, unit) != (options.chemical_name, options.chemical_units):
            notices.append(f'the chemical is written as "{name}", in "{unit}".')
        options.chemical_name, options.chemical_units = name, unit


def _adapt_ids(network: Network, encoding: str, notices: list[str]) -> None:
    columns = Columns(network)
    spaces = "nodes", "links", "patterns", "curves"
    renames = {space: renames_for(getattr(columns, space).tolist(), encoding) for space in spaces}
    if any(renames.values()):
        rename(network, renames)
    for space, changed in renames.items():
        if changed:
            notices.append(
                f"EPANET takes IDs of up to {LONGEST_ID} bytes with no blank, quote or semicolon, "
                f"so the {space} {name_some(changed)} are written as {name_some(changed.values())}."
            )
    labels = [_NOT_IN_A_WORD.sub("_", rule.label) or "_" for rule in network.rules]
    if changed_labels := [
        r.label for r, new in zip(network.rules, labels, strict=True) if r.label != new
    ]:
        network.rules = [
            replace(r, label=new) for r, new in zip(network.rules, labels, strict=True)
        ]
        notices.append(f"the rule labels {name_some(changed_labels)} are written as single words.")


def renames_for(ids: list[str], encoding: str) -> Renames:
    taken, renames, suffixes = set(ids), {}, count(1)

    def clipped(name: str, suffix: str = "") -> str:
        kept = name.encode(encoding, "replace")[: LONGEST_ID - len(suffix)]
        return kept.decode(encoding, "ignore") + suffix

    for name in ids:
        is_short = len(name if name.isascii() else name.encode(encoding, "replace")) <= LONGEST_ID
        if is_short and not _NOT_IN_A_WORD.search(name):
            continue
        word = _NOT_IN_A_WORD.sub("_", name)
        new = clipped(word)
        while new in taken:
            new = clipped(word, f"~{next(suffixes)}")
        taken.add(new)
        renames[name] = new
    return renames


def rename(network: Network, renames: dict[str, Renames]) -> None:
    nodes, links, patterns = renames["nodes"], renames["links"], renames["patterns"]
    for table in TABLES.values():
        frame = getattr(network, table.name)
        if table.index:
            own = links if table in LINK_TABLES else nodes
            frame.index = pd.Index(_renamed(frame.index, own), dtype=object, name=table.index)
        for column in table:
            if isinstance(column, Reference) or column.name == "anchor":
                names = renames.get(getattr(column, "to", ""), nodes)
                frame[column.name] = pd.Series(
                    _renamed(frame[column.name], names), frame.index, object
                )

    options = network.options
    options.trace_node = nodes.get(options.trace_node, options.trace_node)
    options.default_pattern, options.price_pattern = _renamed(
        (options.default_pattern, options.price_pattern), patterns
    )
    network.patterns = {patterns.get(name, name): it for name, it in network.patterns.items()}
    network.curves = {renames["curves"].get(name, name): it for name, it in network.curves.items()}
    network.controls = [
        replace(
            it, action=_renamed_actions([it.action], links)[0], node=nodes.get(it.node, it.node)
        )
        for it in network.controls
    ]
    network.rules = [_renamed_rule(rule, nodes, links) for rule in network.rules]
    for at, text in enumerate(network.report):
        if listed := {"NODE": nodes, "LINK": links}.get(text.strip()[:4].upper()):
            network.report[at] = " ".join(_renamed(text.split(), listed))


def _renamed(names: Iterable[str], renames: Renames) -> list[str]:
    return [renames.get(name, name) for name in names]


def _renamed_actions(actions: Iterable[Action], links: Renames) -> tuple[Action, ...]:
    return tuple(replace(action, link=links.get(action.link, action.link)) for action in actions)


def _renamed_rule(rule: Rule, nodes: Renames, links: Renames) -> Rule:
    premises = tuple(
        replace(it, id=(nodes if it.subject == "NODE" else links).get(it.id, it.id))
        for it in rule.premises
    )
    then, otherwise = (_renamed_actions(actions, links) for actions in (rule.then, rule.otherwise))
    return replace(rule, premises=premises, then=then, otherwise=otherwise)


def _width(text: str, room: int) -> int:
    """Return how many characters like those of `text` are sure to fit in `room` bytes."""
    return room if text.isascii() else room // len(max(text).encode(errors="replace"))


def _report_lines(text: str, room: int) -> list[str]:
    """Spread a long list of nodes or links over several lines, which add up."""
    key, *ids = text.partition(";")[0].split() or [""]
    if len(text) <= _width(text, room) or not key.upper().startswith(("NODE", "LINK")):
        return [text]
    parts = textwrap.wrap(" ".join(ids), _width(text, room), break_on_hyphens=False)
    return [f"{key} {part}" for part in parts]


def _adapt_text(network: Network, room: int, notices: list[str]) -> None:
    quoted = [(table.name, "tag") for table in (*NODE_TABLES, *LINK_TABLES)]
    for table, column in (*quoted, ("labels", "text"), ("labels", "anchor")):
        frame = getattr(network, table)
        cleaned = {
            text: str(text).translate(_NOT_IN_QUOTES)[: _width(str(text), room)]
            for text in frame[column].dropna().unique()
        }
        if changed := {text: new for text, new in cleaned.items() if str(text) != new}:
            frame[column] = pd.Series(_renamed(frame[column], changed), frame.index, object)
            notices.append(
                f"the {column} {name_some(changed)} is written as {name_some(changed.values())}."
            )

    title = free_text(network, "TITLE")
    wrapped = (part for line in title for part in textwrap.wrap(line, _width(line, room)))
    lines = [f"- {line}" if line.startswith(("[", ";")) else line for line in wrapped]
    if len(lines) > len(title) or any(line.startswith(("[", ";")) for line in title):
        network.title = "\n".join(lines)
        notices.append('the title is wrapped, or has "- " before lines that begin with "[" or ";".')

    columns, report = Columns(network), free_text(network, "REPORT")
    network.report = [usable_report_line(line, columns.nodes, columns.links) for line in report]
    if refused := [old for old, new in zip(report, network.report, strict=True) if old != new]:
        notices.append(f"EPANET would refuse {name_some(refused)} in [REPORT], so it is cut.")
    network.report = [part for line in network.report for part in _report_lines(line, room)]
    if len(stray := network.vertices["link"][columns.positions("vertices", "link") < 0].unique()):
        notices.append(f"the vertices of {name_some(stray)} are left out: there is no such link.")
