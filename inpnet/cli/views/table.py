"""Tables of SI results, shown in a file's units as aligned text or as JSON records."""

from collections.abc import Sequence
from math import floor, isfinite, isnan, log10
from typing import Any

import pandas as pd
from rich.cells import cell_len

from inpnet.cli import terminal
from inpnet.model.result_schema import QUANTITIES
from inpnet.units import Quantity, Units, clock


def records(table: pd.DataFrame, units: Units) -> list[dict[str, Any]]:
    """Return a table's rows with numbers in the file's units, times in seconds and NaN as None."""
    columns = {str(name): map(for_json, _convert(table[name], units)) for name in table}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def for_json(value: Any) -> Any:
    """Drop the noise of unit conversion, and what JSON cannot hold."""
    if isinstance(value, float):
        return float(f"{value:.12g}") if isfinite(value) else None
    return value


def unit_labels(units: Units, *quantities: Quantity) -> dict[str, str]:
    return {quantity.name.lower(): units.label(quantity) for quantity in quantities} | {"time": "s"}


def show_table(title: str, table: pd.DataFrame, units: Units, quality_unit: str = "") -> None:
    """Print a table under a title, unless it is empty."""
    if table.empty:
        return
    columns, numeric = [], []
    for name in map(str, table):
        heading, values = name.replace("_", " "), _convert(table[name], units)
        if name in QUANTITIES:
            columns.append([f"{heading} [{units.label(QUANTITIES[name])}]", *fixed(values)])
        elif name == "quality":
            columns.append([f"{heading} [{quality_unit}]", *fixed(values)])
        else:
            columns.append([heading, *map(clock if name == "time" else _plain, values)])
        numeric.append(name in QUANTITIES or name in ("time", "quality"))
    show_heading(title)
    show_columns(columns, numeric)


def show_heading(title: str) -> None:
    terminal.say()
    terminal.say(title, style="bold")


def show_columns(columns: Sequence[Sequence[str]], numeric: Sequence[bool]) -> None:
    """Print aligned columns. Nothing is cut or wrapped, so that every row can be searched for."""
    padded = []
    for column, to_right in zip(columns, numeric, strict=True):
        cells = [terminal.printable(cell) for cell in column]
        widths = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
        widest = max(widths)
        gaps = zip(cells, (" " * (widest - width) for width in widths), strict=True)
        padded.append([gap + cell if to_right else cell + gap for cell, gap in gaps])
    terminal.say("\n".join(f"  {'  '.join(row)}".rstrip() for row in zip(*padded, strict=True)))


def show_facts(title: str, facts: dict[str, str]) -> None:
    show_heading(title)
    show_columns([list(facts), list(facts.values())], [False, False])


def fixed(values: Sequence[float], least_decimals: int = 2) -> list[str]:
    """Spell numbers with one count of decimals, enough for three figures of the largest.

    >>> fixed([0.0312, -1e-9, float("nan")])
    ['0.0312', '0.0000', '-']
    """
    largest = max((abs(value) for value in values if isfinite(value)), default=0)
    needed = 2 - floor(log10(largest)) if largest > 1e-6 else 0
    decimals = max(needed, least_decimals)
    return ["-" if isnan(value) else f"{value:z,.{decimals}f}" for value in values]


def _convert(column: "pd.Series[Any]", units: Units) -> list[Any]:
    quantity = QUANTITIES.get(str(column.name))
    return (column / units.factor(quantity) if quantity else column).tolist()


def _plain(value: Any) -> str:
    if isinstance(value, float):
        return "" if isnan(value) else f"{value:g}"
    return str(value)
