"""What must be added to wntr's layout to give the whole model back.

Amendments are found by reading the layout back and comparing it with the model. Each says what
it expects to find, and lapses if it finds something else, so an edit to the layout always wins.
"""

import json
from collections.abc import Iterator
from difflib import SequenceMatcher

from inpnet.formats.wntr.fields import LINK_TYPES, NODE_TYPES
from inpnet.formats.wntr.records import Record

_BY_ID = *NODE_TYPES, *LINK_TYPES, "sources", "patterns", "curves"
_FLAT = "options", "times", "extra_demands", "leaks", "vertices"
_WHOLE = "title", "labels", "report", "backdrop", "other_options", "unknown_sections"
# An edit to one of these values makes the amendments to the others lapse too.
_TOGETHER = (
    ("x", "y"),
    ("length", "diameter", "roughness", "resistance", "exponent"),
    ("flow_units", "pressure_units"),
)


def find_amendments(true: Record, seen: Record) -> list[Record]:
    amendments = list(_compare([], {key: true[key] for key in _WHOLE}, seen))
    for part in _FLAT:
        amendments += _compare([part], true[part], seen[part])
    for part in _BY_ID:
        for id, row in true[part].items():
            amendments += _compare([part, id], row, seen[part][id])
    return amendments


def amend(records: Record, amendments: list[Record]) -> list[str]:
    """Apply those that still hold, and return the IDs that they name but the layout lacks."""
    paths = (amendment["at"] for amendment in amendments)
    gone = [path[1] for path in paths if len(path) == 2 and path[1] not in records[path[0]]]
    for amendment in amendments:
        target = records
        for key in amendment["at"]:
            target = target.get(key, {})
        if all(target.get(key) == value for key, value in amendment["if"].items()):
            target.update(amendment["set"])
    return list(dict.fromkeys(gone))


def _compare(path: list[str], true: Record, seen: Record) -> Iterator[Record]:
    differing = [key for key in true if true[key] != seen.get(key)]
    is_row = len(path) == 2 or path == ["options"]
    groups = (next((g for g in _TOGETHER if is_row and key in g), (key,)) for key in differing)
    for group in dict.fromkeys(groups):
        expected = {key: seen.get(key) for key in group if key in true}
        yield {"at": path, "if": expected, "set": {k: true[k] for k in group if k in differing}}


def pair_up(true: list[Record], seen: list[Record], shown: list[bool]) -> list[Record]:
    """Match each control or rule with its reading, or with None if the layout lacks it."""
    if true == seen:
        return []
    readings = iter(seen)
    return [
        {"if": next(readings) if is_shown else None, "set": item}
        for item, is_shown in zip(true, shown, strict=True)
    ]


def merge(found: list[Record], pairs: list[Record]) -> list[Record]:
    """Amend controls or rules that may since have been edited, added or removed."""
    shown = [at for at, pair in enumerate(pairs) if pair["if"] is not None]
    before = [json.dumps(pairs[at]["if"], sort_keys=True) for at in shown]
    after = [json.dumps(item, sort_keys=True) for item in found]
    placed = [(at, pair["set"]) for at, pair in enumerate(pairs) if pair["if"] is None]
    for _, start, end, first, last in SequenceMatcher(None, before, after, False).get_opcodes():
        if end - start == last - first:
            for at, item in zip(shown[start:end], found[first:last], strict=True):
                old, true = pairs[at]["if"], pairs[at]["set"]
                placed.append((at, {k: true[k] if v == old[k] else v for k, v in item.items()}))
        else:
            at = shown[start] if start < len(shown) else len(pairs)
            placed += [(at, item) for item in found[first:last]]
    return [item for _, item in sorted(placed, key=lambda pair: pair[0])]
