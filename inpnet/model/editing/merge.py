"""Adding one network to another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import count
from typing import Any

from inpnet.errors import InpnetError, name_some
from inpnet.model.drafts import KEY
from inpnet.model.editing import references
from inpnet.model.editing.remove import listed
from inpnet.model.editing.rename import apply_renames
from inpnet.model.editing.statements import names_in
from inpnet.model.network import Network, require_network
from inpnet.model.schema import LINK_TABLES, TABLES
from inpnet.model.validation import validate

# These may differ freely: tables are in SI units, and the default pattern is made explicit.
_HARMLESS = "flow_units", "pressure_units", "default_pattern"


def merge(network: Network, other: Network, prefix: str, shared: Any) -> list[str]:
    """Add a copy of `other` to the network, and return warnings."""
    other = require_network(other).copy()
    validate(other, solvable=False)
    if not isinstance(prefix, str):
        raise InpnetError(f"prefix must be text, not {prefix!r}.")
    shared = set(listed(network, "nodes", listed(other, "nodes", shared)))
    _require_same_meaning(network, other)
    differing = list(_differing_settings(network, other))
    _name_default_pattern(network, other)
    _drop_shared(other, shared)
    _add_prefix(other, prefix, shared)
    _refuse_clashes(network, other)

    default = network.options.default_pattern
    if default in other.patterns and default not in network.patterns:
        network.options.default_pattern = ""  # or constant demands would start to follow it
    for name in TABLES:
        source, target = other._draft(name), network._draft(name)
        for row in range(source.size):
            target.append(source.get(row, KEY), source.row(row))
    network.patterns = network.patterns | other.patterns
    network.curves = network.curves | other.curves
    network.controls = network.controls + [replace(it, line=0) for it in other.controls]
    network.rules = network.rules + [
        replace(r, label=prefix + r.label, line=0) for r in other.rules
    ]
    network.report = network.report + [line for line in other.report if names_in(line)]
    message = f"The networks differ in {', '.join(differing)}. This network's values are kept."
    return [message] if differing else []


def _require_same_meaning(network: Network, other: Network) -> None:
    """Refuse settings under which the other network's numbers would mean something else."""
    for group, name, matters in (
        ("options", "headloss", other.pipes["resistance"].isna().any()),
        ("options", "emitter_exponent", other.junctions["emitter"].any()),
        ("options", "demand_multiplier", True),
        ("times", "pattern_step", other.patterns),
        ("times", "pattern_start", other.patterns),
    ):
        ours, theirs = (getattr(getattr(it, group), name) for it in (network, other))
        if matters and ours != theirs:
            raise InpnetError(
                f"{group}.{name} is {ours} in this network and {theirs} in the other, whose "
                "values would change their meaning. Convert one of the networks first."
            )


def _differing_settings(network: Network, other: Network) -> Iterator[str]:
    for group in ("options", "times"):
        ours, theirs = getattr(network, group), getattr(other, group)
        for name in (field.name for field in fields(ours) if field.name not in _HARMLESS):
            if getattr(ours, name) != getattr(theirs, name):
                yield f"{group}.{name}"


def _name_default_pattern(network: Network, other: Network) -> None:
    """Keep the other network's demands from following this one's default pattern."""
    default = other.options.default_pattern
    tables = other.junctions, other.extra_demands
    unnamed = [(it["pattern"].fillna("") == "") & (it["demand"] != 0) for it in tables]
    if default not in other.patterns:
        if network.options.default_pattern not in network.patterns or not any(map(any, unnamed)):
            return
        names = (f"Constant{number or ''}" for number in count())
        default = next(n for n in names if n not in other.patterns and n not in network.patterns)
        other.add_pattern(default, [1.0])
    for table, rows in zip(tables, unnamed, strict=True):
        table.loc[rows, "pattern"] = default


def _drop_shared(other: Network, shared: set[str]) -> None:
    """Remove the shared nodes with their demands and sources, but leave their links."""
    places = [(table, KEY) for table in references.HOMES["nodes"]]
    places += [(it.table, it.column) for it in references.referrers("nodes") if it.is_required]
    for table, column in (place for place in places if place[0] not in LINK_TABLES):
        frame = getattr(other, table.name)
        ids = frame.index if column == KEY else frame[column]
        setattr(other, table.name, frame[~ids.isin(shared)])


def _add_prefix(other: Network, prefix: str, shared: set[str]) -> None:
    if prefix:
        references.require_usable("prefix", prefix)
        spaces = {space: references.all_ids(other, space) for space in references.SPACES}
        apply_renames(other, {s: {id: prefix + id for id in ids} for s, ids in spaces.items()})
        if clashes := shared.intersection(references.all_ids(other, "nodes")):
            raise InpnetError(f"The prefix gives other nodes the IDs {name_some(sorted(clashes))}.")


def _refuse_clashes(network: Network, other: Network) -> None:
    for space in references.SPACES:
        ids = [
            id for id in references.all_ids(other, space) if references.exists(network, space, id)
        ]
        if space not in references.HOMES:  # the same pattern or curve in both is no clash
            ids = [id for id in ids if getattr(network, space)[id] != getattr(other, space)[id]]
        if ids:
            joined = ", or list the nodes where they join in shared" * (space == "nodes")
            raise InpnetError(
                f"Both networks have {space} {name_some(ids)}. Give a prefix{joined}."
            )
