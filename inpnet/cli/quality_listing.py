"""Water quality in a run's summary."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from inpnet.analysis.summary import Summary, mass_balance_rows
from inpnet.cli import listing, terminal
from inpnet.formats.results import mass_unit, quality_is_all_zero
from inpnet.units import DAY

if TYPE_CHECKING:
    import pandas as pd

    from inpnet.analysis.results import Results


def unit_labels(results: Results) -> dict[str, str]:
    unit = results.quality_unit
    return {"quality": unit, "mass": mass_unit(unit)} if unit else {}


def document(summary: Summary, results: Results) -> dict[str, Any] | None:
    if results.mass_balance is None:
        return None
    extremes = {
        name: listing.records(table.rename_axis("id").reset_index(), results.units)
        for name, table in _extremes(summary).items()
    }
    balance = {term: listing.for_json(mass) for term, mass in results.mass_balance.items()}
    return {"name": results.quality_name, **extremes, "mass_balance": balance}


def show(summary: Summary, results: Results, duration: int) -> None:
    """A single period has only its initial values, which are not worth showing."""
    if results.mass_balance is None or not duration:
        return
    name, unit = results.quality_name, results.quality_unit
    if quality_is_all_zero(results):
        listing.show_heading("Water quality")
        terminal.say(f"  {name} is 0 {unit} everywhere, throughout the run.")
        return
    span = " in the last 24 hours" if duration > DAY else ""
    for extreme, table in _extremes(summary).items():
        rows = table.rename_axis("junction").reset_index()
        listing.show_table(f"{name}: {extreme}{span}", rows, results.units, unit)
    _, labels, masses = zip(*mass_balance_rows(results.mass_balance, unit), strict=True)
    listing.show_heading(f"{name}: mass balance [{mass_unit(unit)}]")
    listing.show_columns([labels, listing.fixed(masses, 0)], [False, True])


def _extremes(summary: Summary) -> dict[str, pd.DataFrame]:
    return {"lowest": summary.lowest_quality, "highest": summary.highest_quality}
