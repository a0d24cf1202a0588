"""A whole model as one document: wntr's layout, and the rest under the key "inpnet"."""

from typing import Any

from inpnet.errors import Fault, InpnetError, name_some
from inpnet.formats import Outcome
from inpnet.formats.inp.writer.sanitize import rename, renames_for
from inpnet.formats.wntr.amendments import amend, find_amendments, merge, pair_up
from inpnet.formats.wntr.entries import Entry, LayoutError
from inpnet.formats.wntr.fields import LINK_TYPES, NODE_TYPES
from inpnet.formats.wntr.reader import from_layout
from inpnet.formats.wntr.records import Record, to_network, to_records
from inpnet.formats.wntr.substitutes import restore_pcvs, substitute
from inpnet.formats.wntr.writer import to_layout
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import added_columns

EXTRA_KEY = "inpnet"
_VERSION = 1
_ID_SPACES = "nodes", "links", "patterns", "curves"


def to_document(original: Network) -> tuple[Record, list[str]]:
    """Return the document of a valid network, and notices of what wntr will see differently."""
    columns = Columns(original)
    renames = {
        space: renames_for(getattr(columns, space).tolist(), "utf-8") for space in _ID_SPACES
    }
    network = _renamed(original, renames)
    true, records = to_records(network), to_records(network)
    pcvs, notices = substitute(network, records)
    layout, shown = to_layout(records, notices)
    seen = from_layout(Entry(layout, "the model"), [])
    restore_pcvs(seen, pcvs)
    extra = {
        "version": _VERSION,
        "ids": {space: {new: old for old, new in renames[space].items()} for space in _ID_SPACES},
        "pcvs": pcvs,
        "amendments": find_amendments(true, seen),
        **{part: pair_up(true[part], seen[part], shown[part]) for part in shown},
    }
    notices += [
        f"wntr knows the {space} {name_some(ids)} as {name_some(ids.values())}."
        for space, ids in renames.items()
        if ids
    ]
    notices += [
        f"wntr's layout has no place for {name_some(names)} of network.{table}."
        for table, names in added_columns(original)
    ]
    return layout | {EXTRA_KEY: extra}, notices


def from_document(document: Any, name: str) -> Outcome:
    notices: list[str] = []
    try:
        layout = Entry(document, "the model")
        if "nodes" not in document:
            raise LayoutError('this is not a model in wntr\'s layout: it has no "nodes".')
        records = from_layout(layout, notices)
        # Inside wntr the key lives among the user's options, which wntr saves and loads.
        holder = layout if EXTRA_KEY in document else layout.child("options").child("user")
        if holder.get(EXTRA_KEY) is None:
            network = to_network(records)
        else:
            network = _amended(records, holder.child(EXTRA_KEY))
    except LayoutError as error:
        raise InpnetError(f"{name}: {error}") from None
    return Outcome(network, [], _loose_ends(records, name), [f"{name}: {it}" for it in notices])


def _amended(records: Record, extra: Entry) -> Network:
    remedy = f'Remove "{EXTRA_KEY}" to read only what wntr sees.'
    if (version := extra.number("version")) > _VERSION:
        raise LayoutError(f"this is version {version:g} of the format. Upgrade inpnet. {remedy}")
    try:
        restore_pcvs(records, extra.values["pcvs"])
        amend(records, extra.values["amendments"])
        for part in ("controls", "rules"):
            if pairs := extra.values[part]:
                records[part] = merge(records[part], pairs)
        return _renamed(to_network(records), extra.values["ids"])
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise LayoutError(f'what is under "{EXTRA_KEY}" is damaged. {remedy}') from None


def _renamed(network: Network, renames: dict[str, dict[str, str]]) -> Network:
    if not any(renames.values()):
        return network
    renamed = network.copy()
    rename(renamed, renames)
    renamed.report = network.report  # which wntr never sees
    return renamed


def _loose_ends(records: Record, name: str) -> list[Fault]:
    nodes = {id for table in NODE_TYPES for id in records[table]}
    return [
        Fault(
            f'{noun.lower()} "{id}" {end}s at "{link[end]}", which is not a node.',
            f'Add it to "nodes", or correct "{end}_node_name".',
            name,
        )
        for table, noun in LINK_TYPES.items()
        for id, link in records[table].items()
        for end in ("start", "end")
        if link[end] not in nodes
    ]
