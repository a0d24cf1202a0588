"""A whole model as one document: wntr's layout, and the rest under the key "inpnet"."""

from typing import Any

from inpnet.errors import InpnetError, name_some
from inpnet.formats import Outcome
from inpnet.formats.fallbacks import NOT_IN_A_WNTR_WORD, find_renames
from inpnet.formats.wntr.amendments import amend, find_amendments, merge, pair_up
from inpnet.formats.wntr.disputes import disputed_rules
from inpnet.formats.wntr.entries import Entry, LayoutError
from inpnet.formats.wntr.fields import EXTRA_KEY, LINK_TYPES
from inpnet.formats.wntr.leaks import Switches, drop_unstarted_leaks, holes_for_wntr, leaks_of
from inpnet.formats.wntr.reader import from_layout
from inpnet.formats.wntr.records import Record, to_network, to_records
from inpnet.formats.wntr.substitutes import restore_pcvs, substitute
from inpnet.formats.wntr.writer import to_layout
from inpnet.model.arrays import Columns
from inpnet.model.editing.rename import apply_renames
from inpnet.model.later_parts import format_version
from inpnet.model.network import Network

_VERSION = 2  # the latest. A document has the earliest that holds its model.


def to_document(
    original: Network, switches: dict[str, Switches] | None = None
) -> tuple[Record, list[str]]:
    """Return the document of a valid network, and warnings of what wntr will see differently.

    wntr cannot load a control on a leak. A caller that will add those itself gives `switches`,
    to be filled in.
    """
    renames = find_renames(original, "utf-8", NOT_IN_A_WNTR_WORD)
    network = _renamed(original, renames)
    true, records = to_records(network), to_records(network)
    pcvs, warnings = substitute(network, records)
    layout, shown = to_layout(records, warnings)
    holes = holes_for_wntr(records, warnings)
    leaking = {node["name"]: node for node in layout["nodes"] if node["name"] in holes}
    for id, node in leaking.items():
        node |= holes[id][0]
    seen = from_layout(Entry(layout, "the model"), [])
    if switches is not None:
        switches |= {id: times for id, (_, times) in holes.items()}
        seen["leaks"] = {id: leaks_of(Entry(leaking[id], id), switches[id]) or None for id in holes}
    elif holes:
        warnings.append(
            f"wntr will run without the leaks at {name_some(holes)}, because its read_json cannot "
            "load the controls that start them. Use inpnet.to_wntr."
        )
    restore_pcvs(seen, pcvs)
    extra = {
        "version": format_version(Columns(network)),
        "ids": {space: {new: old for old, new in renames[space].items()} for space in renames},
        "pcvs": pcvs,
        "amendments": find_amendments(true, seen),
        **{part: pair_up(true[part], seen[part], shown[part]) for part in shown},
    }
    warnings += [
        f"wntr knows the {space} {name_some(ids)} as {name_some(ids.values())}."
        for space, ids in renames.items()
        if ids
    ]
    if stray := [id for id in true["vertices"] if not any(id in true[t] for t in LINK_TYPES)]:
        warnings.append(
            f"the vertices of {name_some(stray)} are kept, but wntr will not see them: there is no "
            "such link. To rename a link with its route, use network.rename."
        )
    return layout | {EXTRA_KEY: extra}, warnings


def from_document(document: Any, name: str) -> Outcome:
    warnings: list[str] = []
    try:
        layout = Entry(document, "the model")
        if "nodes" not in document:
            raise LayoutError('this is not a model in wntr\'s layout: it has no "nodes".')
        records = from_layout(layout, warnings)
        # Inside wntr the key lives among the user's options, which wntr saves and loads.
        holder = layout if EXTRA_KEY in document else layout.child("options").child("user")
        if holder.get(EXTRA_KEY) is None:
            warnings += drop_unstarted_leaks(records)
            network = to_network(records)
            warnings += disputed_rules(records["rules"])
        else:
            network = _amended(records, holder.child(EXTRA_KEY), warnings)
    except LayoutError as error:
        raise InpnetError(f"{name}: {error}") from None
    return Outcome(network, [], [f"{name}: {it}" for it in warnings])


def _amended(records: Record, extra: Entry, warnings: list[str]) -> Network:
    remedy = f'Remove "{EXTRA_KEY}" to read only what wntr sees.'
    if (version := extra.number("version")) > _VERSION:
        raise LayoutError(f"this is version {version:g} of the format. Upgrade inpnet. {remedy}")
    try:
        restore_pcvs(records, extra.values["pcvs"])
        if gone := amend(records, extra.values["amendments"]):
            warnings.append(
                f"{name_some(gone)} must have been renamed or removed, so what is kept for them "
                f'under "{EXTRA_KEY}" is left out.'
            )
        for part in ("controls", "rules"):
            if pairs := extra.values[part]:
                records[part] = merge(records[part], pairs)
        warnings += drop_unstarted_leaks(records)
        return _renamed(to_network(records), extra.values["ids"])
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise LayoutError(f'what is under "{EXTRA_KEY}" is damaged. {remedy}') from None


def _renamed(network: Network, renames: dict[str, dict[str, str]]) -> Network:
    if not any(renames.values()):
        return network
    renamed = network.copy()
    apply_renames(renamed, renames)
    renamed.report = network.report  # which wntr never sees
    return renamed
