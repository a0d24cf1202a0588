"""HTML for notebooks: its parts, and the view of a network. All text is escaped here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from math import isnan
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Number, NumberByKind, Table
from inpnet.units import Quantity, Units

if TYPE_CHECKING:
    from inpnet.model.network import Network

MOST_ROWS = 12
_LONGEST_TEXT = 400
SI_NOTE = "Shown in the model's own units. The tables in Python are in SI units."


def page(title: str, *parts: str) -> str:
    """Join the parts under a title. The classes keep MathJax from reading an ID as a formula."""
    body = f"<p><strong>{_text(title)}</strong></p>{''.join(parts)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>" if text else ""


def paragraphs(texts: Sequence[str], most: int = 5) -> str:
    return "".join(map(paragraph, texts[:most])) + left_out(len(texts) - most)


def left_out(count: int) -> str:
    return paragraph(f"... and {count:,} more.") if count > 0 else ""


def grid(caption: str, columns: Iterable[tuple[str, Sequence[str], bool]]) -> str:
    """Lay out columns, each given as its heading, its cells and whether they are numbers."""
    tagged = [
        [_cell("th", heading, numeric), *(_cell("td", text, numeric) for text in cells)]
        for heading, cells, numeric in columns
    ]
    head, *rows = (f"<tr>{''.join(row)}</tr>" for row in zip(*tagged, strict=True))
    return (
        '<table style="margin:0.8em 0;border-collapse:collapse">'
        '<caption style="caption-side:top;text-align:left;font-weight:bold;white-space:nowrap">'
        f"{_text(caption)}</caption><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
    )


def frame(caption: str, table: pd.DataFrame) -> str:
    """Lay out a table's first rows, without its index or its empty columns."""
    if table.empty:
        return ""
    columns = [
        (str(name), [_value(value) for value in values], values.dtype.kind in "fiu")
        for name, values in table.head(MOST_ROWS).items()
    ]
    filled = (column for column in columns if any(column[1]))
    return grid(caption, filled) + left_out(len(table) - MOST_ROWS)


def labelled(name: str, label: str) -> str:
    return name.replace("_", " ") + (f" [{label}]" if label else "")


def network_html(network: Network) -> str:
    tables = [
        frame(
            table.name.title(), _in_file_units(table, getattr(network, table.name), network.units)
        )
        for table in (*NODE_TABLES, *LINK_TABLES)
    ]
    return page(repr(network)[1:-1], paragraph(network.title), *tables, paragraph(SI_NOTE))


def _in_file_units(table: Table, rows: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Keep the columns that say something. The rows may be unchecked, so any cell may be text."""
    shown: dict[str, object] = {table.noun: rows.index}
    for column in table:
        if column.name not in rows or column.name in ("x", "y"):
            continue
        values, label = rows[column.name], ""
        if values.eq(column.default).all():
            continue
        if isinstance(column, Number) and values.dtype.kind in "fiu":
            values, label = _converted(column, rows, units)
        shown[labelled(column.name, label)] = values.to_numpy()
    return pd.DataFrame(shown)


def _converted(column: Number, rows: pd.DataFrame, units: Units) -> tuple[pd.Series[Any], str]:
    values = rows[column.name]
    if isinstance(column, NumberByKind) and "kind" in rows:
        quantities = map(column.quantity_for, rows["kind"])
        return pd.Series(list(map(units.show, values, quantities))), ""
    if column.name == "resistance" and "exponent" in rows:
        head, flow = Quantity.LENGTH, Quantity.FLOW
        rate = units.factor(flow) ** pd.to_numeric(rows["exponent"], errors="coerce")
        return values * rate / units.factor(head), f"{units.label(head)}/({units.label(flow)})ⁿ"
    return values / units.factor(column.quantity), units.label(column.quantity)


def _value(value: object) -> str:
    if isinstance(value, float):
        return "" if isnan(value) else f"{value:z.6g}"
    return "" if value is None else str(value)


def _cell(tag: str, text: str, numeric: bool) -> str:
    style = f"text-align:{'right' if numeric else 'left'};padding:0.15em 0.6em"
    return f'<{tag} style="{style}">{_text(text)}</{tag}>'


def _text(text: str) -> str:
    short = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
    return escape(short.encode(errors="backslashreplace").decode())
