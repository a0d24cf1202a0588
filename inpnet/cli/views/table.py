"""Tables of SI results, shown in a file's units as aligned text or as JSON records."""

from collections.abc import Mapping, Sequence
from math import floor, isfinite, isnan, log10
from typing import Any

import pandas as pd
from rich.cells import cell_len

from inpnet.cli import terminal
from inpnet.formats.tables.headers import with_unit
from inpnet.model.result_schema import QUANTITIES, table_in_file_units
from inpnet.units import Quantity, Units, clock


def with_ids(table: pd.DataFrame, noun: str = "id") -> pd.DataFrame:
    return table.reset_index(names=noun)


def records(
    table: pd.DataFrame, units: Units, quantities: Mapping[str, Quantity] = QUANTITIES
) -> list[dict[str, Any]]:
    """Return a table's rows with numbers in file units, times in seconds and NaN as None."""
    converted, _ = table_in_file_units(table, units, quantities=quantities)
    return [json_row(row) for row in converted.to_dict("records")]


def json_row(row: Any) -> dict[str, Any]:
    return {name: for_json(value) for name, value in row.items()}


def heading_of(name: Any, labels: Mapping[str, str]) -> str:
    return with_unit(name.replace("_", " "), labels.get(name, ""))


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
    table, labels = table_in_file_units(table, units, quality_unit)
    columns = []
    for name, values in table.to_dict("list").items():
        cells = (
            fixed(values) if name in labels else map(clock if name == "time" else _plain, values)
        )
        columns.append([heading_of(name, labels), *cells])
    show_heading(title)
    show_columns(columns, [name in labels or name == "time" for name in table])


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
    """Format numbers with one count of decimals, enough for three figures of the largest.

    >>> fixed([0.0312, -1e-9, float("nan")])
    ['0.0312', '0.0000', '-']
    """
    largest = max((abs(value) for value in values if isfinite(value)), default=0)
    needed = 2 - floor(log10(largest)) if largest > 1e-6 else 0
    decimals = max(needed, least_decimals)
    return ["-" if isnan(value) else f"{value:z,.{decimals}f}" for value in values]


def _plain(value: Any) -> str:
    if isinstance(value, float):
        return "" if isnan(value) else f"{value:g}"
    return str(value)
