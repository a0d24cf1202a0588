"""The tables that `compare A B` prints: the largest effects of a change."""

from math import floor, isnan, log10

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.table import show_columns, show_heading
from inpnet.comparison.effects import BELOW, CUT_OFF, MEASURES, Effects
from inpnet.comparison.effects_summary import gainers_and_losers, strongest_reversals
from inpnet.comparison.tolerances import Tolerances
from inpnet.model.result_schema import table_in_file_units
from inpnet.units import Quantity, Units, clock

_ROWS_SHOWN = 5
_LEVELS = "mean_change", "largest_change", "time", "lowest_before", "lowest_after"
_REVERSALS = "reversals", "time", "reversal_before", "reversal_after", "mean_before", "mean_after"
_HEADINGS = {
    "time": "at",
    "reversals": "report times",
    "reversal_before": "before",
    "reversal_after": "after",
    "kwh_per_day_before": "kWh before",
    "kwh_per_day_after": "kWh after",
    "kwh_per_day_change": "change",
    "cost_per_day_before": "cost before",
    "cost_per_day_after": "cost after",
}


def show_effects(effects: Effects, units: Units, tolerances: Tolerances) -> None:
    pressure, flow, tanks = (
        table_in_file_units(table, units, quantities=MEASURES[name])[0]
        for name, table in (
            ("pressure", effects.pressure),
            ("flow", strongest_reversals(effects.flow)),
            ("tanks", _largest_first(effects.tanks, "largest_change", tolerances.head)),
        )
    )
    of_pressure, of_flow, of_level = (
        f"[{units.label(quantity)}]"
        for quantity in (Quantity.PRESSURE, Quantity.FLOW, Quantity.LENGTH)
    )
    lowest = "lowest_before", "lowest_after"
    by_lowest = pressure.sort_values("lowest_after", kind="stable")
    limit = units.show(effects.min_pressure, Quantity.PRESSURE)
    for service, title in (CUT_OFF, "cut off"), (BELOW, f"below {limit}"):
        rows = by_lowest[by_lowest["service"] == service]
        _show(f"Customers newly {title}: pressure {of_pressure}", rows, *lowest)
    gainers, losers = gainers_and_losers(effects.pressure, tolerances.head)
    _show(f"Junctions that lose pressure {of_pressure}", pressure.loc[losers.index], *_LEVELS)
    _show(f"Junctions that gain pressure {of_pressure}", pressure.loc[gainers.index], *_LEVELS)
    added = by_lowest[by_lowest["presence"] == "added"]
    _show(f"New junctions: pressure {of_pressure}", added, "lowest_after")
    _show(f"Flows that reverse {of_flow}", flow, *_REVERSALS)
    links = table_in_file_units(effects.flow, units, quantities=MEASURES["flow"])[0]
    links = _largest_first(links[links["presence"] != "both"], "size_change", 0)
    _show(f"Links in one model only: flow {of_flow}", links, "mean_before", "mean_after")
    _show(f"Tank levels {of_level}", tanks, *_LEVELS, "final_before", "final_after")
    _show_energy(effects.energy)


def _largest_first(table: pd.DataFrame, column: str, least: float) -> pd.DataFrame:
    rows = table[(table[column].abs() > least) | (table["presence"] != "both")]
    return rows.sort_values(column, key=abs, ascending=False, na_position="first", kind="stable")


def _show_energy(energy: pd.DataFrame) -> None:
    columns = [name for name in _HEADINGS if name in energy]
    if not energy[["cost_per_day_before", "cost_per_day_after"]].to_numpy().any():
        columns = [name for name in columns if not name.startswith("cost")]
    least = 5e-4 * energy["kwh_per_day_before"].sum()
    _show("Pumping, per day", _largest_first(energy, "kwh_per_day_change", least), *columns)


def _show(title: str, table: pd.DataFrame, *names: str) -> None:
    if table.empty:
        return
    rows = table.head(_ROWS_SHOWN)
    ids = [id if it == "both" else f"{id} ({it})" for id, it in rows["presence"].items()]
    decimals = _decimals(rows[list(names)])
    columns = [[_HEADINGS.get(n, n.replace("_", " ")), *_cells(n, rows, decimals)] for n in names]
    show_heading(title)
    show_columns([[str(table.index.name), *map(str, ids)], *columns], [False, *[True] * len(names)])
    if hidden := len(table) - len(rows):
        terminal.say(f"  ... and {hidden:,} more")


def _cells(name: str, rows: pd.DataFrame, decimals: int) -> list[str]:
    values = rows[name].tolist()
    if name == "time":
        return ["-" if pd.isna(time) else clock(time) for time in values]
    if name == "reversals":
        return [f"{count:,}" for count in values]
    sign = "+" if name.endswith("change") else ""
    return ["-" if isnan(value) else f"{value:{sign}z,.{decimals}f}" for value in values]


def _decimals(rows: pd.DataFrame) -> int:
    """Allow two figures for the largest value of each column, within reason."""
    sizes = rows.select_dtypes(float).abs().max()
    smallest = sizes[sizes > 1e-6].min()
    return 1 if isnan(smallest) else min(max(1 - floor(log10(smallest)), 1), 3)
