"""Changes to a copy of a network, without which EPANET could not read its file."""

from __future__ import annotations

import textwrap
from dataclasses import replace

import pandas as pd

from inpnet.errors import name_some
from inpnet.formats.fallbacks import (
    NOT_IN_A_WORD,
    clamped_options,
    find_renames,
    rule_labels,
    suit_wntr_reader,
)
from inpnet.formats.inp.sections import LONGEST_ID
from inpnet.formats.inp.writer.epanet_check import usable_report_line
from inpnet.formats.inp.writer.lines import free_text
from inpnet.model.arrays import Columns
from inpnet.model.editing.rename import apply_renames
from inpnet.model.network import Network
from inpnet.model.options import least_pressure_range
from inpnet.model.schema import LINK_TABLES, NODE_TABLES
from inpnet.units import Quantity

_NOT_IN_QUOTES = str.maketrans({'"': "'", ";": ",", "\r": " ", "\n": " "})
_ROOM_BESIDE_TEXT = 90  # bytes for a label's coordinates, quotes and anchor
_CLAMP_WARNINGS = {
    "demand_multiplier": "the demand multiplier is written as 1e-30, because EPANET refuses 0.",
    "max_check": "MAXCHECK is written as 1, because EPANET refuses 0.",
}


def adapt(original: Network, encoding: str, longest_line: int) -> tuple[Network, list[str]]:
    """Return a network that EPANET can take, and what had to be changed."""
    network, warnings = original.copy(), list[str]()
    _adapt_options(network, warnings)
    warnings += suit_wntr_reader(network)
    _adapt_ids(network, encoding, warnings)
    _adapt_text(network, longest_line - _ROOM_BESIDE_TEXT, warnings)
    return network, warnings


def _adapt_options(network: Network, warnings: list[str]) -> None:
    options, units = network.options, network.units
    required = options.required_pressure
    for name, value in clamped_options(options, least_pressure_range(units)).items():
        setattr(options, name, value)
        if name in _CLAMP_WARNINGS:
            warnings.append(_CLAMP_WARNINGS[name])
        elif options.demand_model == "PDA" and required < value * (1 - 1e-9):
            shown = units.show(value, Quantity.PRESSURE)
            warnings.append(f"the required pressure is raised to {shown}, the least EPANET takes.")
    if options.quality == "CHEMICAL":
        name, unit = (
            NOT_IN_A_WORD.sub("_", w) for w in (options.chemical_name, options.chemical_units)
        )
        name = f"_{name}" if name.upper().startswith(("NONE", "AGE", "TRACE")) else name
        if (name, unit) != (options.chemical_name, options.chemical_units):
            warnings.append(f'the chemical is written as "{name}", in "{unit}".')
        options.chemical_name, options.chemical_units = name, unit


def _adapt_ids(network: Network, encoding: str, warnings: list[str]) -> None:
    renames = find_renames(network, encoding)
    if any(renames.values()):
        apply_renames(network, renames)
    for space, changed in renames.items():
        if changed:
            warnings.append(
                f"EPANET takes IDs of up to {LONGEST_ID} bytes with no blank, quote or semicolon, "
                "and wntr none in a rule that is one of a rule's own words, "
                f"so the {space} {name_some(changed)} are written as {name_some(changed.values())}."
            )
    pairs = list(zip(network.rules, rule_labels([it.label for it in network.rules]), strict=True))
    if odd := [rule.label for rule, label in pairs if rule.label != label]:
        network.rules = [replace(rule, label=label) for rule, label in pairs]
        warnings.append(
            f"the rule labels {name_some(odd)} are written as single words of their own."
        )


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


def _adapt_text(network: Network, room: int, warnings: list[str]) -> None:
    quoted = [(table.name, "tag") for table in (*NODE_TABLES, *LINK_TABLES)]
    for table, column in (*quoted, ("labels", "text"), ("labels", "anchor")):
        frame = getattr(network, table)
        cleaned = {
            text: str(text).translate(_NOT_IN_QUOTES)[: _width(str(text), room)]
            for text in frame[column].dropna().unique()
        }
        if changed := {text: new for text, new in cleaned.items() if str(text) != new}:
            frame[column] = pd.Series(
                [changed.get(t, t) for t in frame[column]], frame.index, object
            )
            warnings.append(
                f"the {column} {name_some(changed)} is written as {name_some(changed.values())}."
            )

    title = free_text(network, "TITLE")
    wrapped = (part for line in title for part in textwrap.wrap(line, _width(line, room)))
    lines = [f"- {line}" if line.startswith(("[", ";")) else line for line in wrapped]
    if len(lines) > len(title) or any(line.startswith(("[", ";")) for line in title):
        network.title = "\n".join(lines)
        warnings.append(
            'the title is wrapped, or has "- " before lines that begin with "[" or ";".'
        )

    columns, report = Columns(network), free_text(network, "REPORT")
    network.report = [usable_report_line(line, columns.nodes, columns.links) for line in report]
    if refused := [old for old, new in zip(report, network.report, strict=True) if old != new]:
        fate = f"written as {name_some(new for new in network.report if new not in report)}"
        warnings.append(f"EPANET would refuse {name_some(refused)} in [REPORT], so it is {fate}.")
    network.report = [part for line in network.report for part in _report_lines(line, room)]
    if len(stray := network.vertices["link"][columns.positions("vertices", "link") < 0].unique()):
        warnings.append(f"the vertices of {name_some(stray)} are left out: there is no such link.")
