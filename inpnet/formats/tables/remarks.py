"""Rows that are no elements: totals, subheadings and footnotes."""

import re
from collections.abc import Collection

from inpnet.errors import name_some
from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.sheet import cell_text, is_blank

_SUMMARY = re.compile(
    r"(?:.*\s)?(?:(?:sub-?|grand)?tota(?:l|ls|les|is|ux)|sum|suma|soma|somme|summe|gesamt\w*|Σ|∑"
    r"|average|mean|count|min|max|minimum|maximum|promedio|m[ée]dia|moyenne|mittelwert)"
    r"(?:[\s:.=(].*)?",
    re.IGNORECASE,
)


def without_remarks(fields: Fields, linked: Collection[str] = ()) -> Fields:
    """Leave out such rows, and say so. One with both its ends, or a `linked` ID, is an element."""
    kept, dropped = [], []
    ids, starts, ends = (fields.texts(field) for field in ("id", "start", "end"))
    for row, at in enumerate(fields.rows):
        if not (ids[row] in linked or (starts[row] and ends[row])):
            cells = [column[at] for column in fields.sheet.columns if not is_blank(column[at])]
            label = cell_text(cells[0]).strip() if cells else ""
            is_prose = len(cells) == 1 and (" " in label or not any(map(str.isalnum, label)))
            if is_prose or _SUMMARY.fullmatch(label[:80]):
                dropped.append(label)
                continue
        kept.append(row)
    if not dropped:
        return fields
    fields.note("", f"ignored the row {name_some(dropped)}, as a total or a remark.")
    return fields.only(kept)
