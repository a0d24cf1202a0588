"""The pumps' energy and its cost, in a run's summary."""

from __future__ import annotations

from typing import TYPE_CHECKING

from inpnet.cli import listing
from inpnet.formats.results import typed_energy

if TYPE_CHECKING:
    from inpnet.analysis.results import Results

_HEADINGS = {
    "usage": "use [%]",
    "efficiency": "efficiency [%]",
    "kwh": "kWh",
    "kwh_per_m3": "kWh/m³",
    "kwh_per_mgal": "kWh/Mgal",
    "mean_kw": "mean kW",
    "peak_kw": "peak kW",
    "cost": "cost",
}


def show(results: Results, duration: int) -> None:
    """Costs are left out if the model has no prices."""
    energy = typed_energy(results.energy, results.units)
    if energy.empty:
        return
    cost, charge = energy["cost"].sum(), results.demand_charge
    names = [name for name in _HEADINGS if name in energy and (cost or name != "cost")]
    columns = [
        [_HEADINGS[name], *listing.fixed(energy[name].tolist(), 2 if name == "cost" else 1)]
        for name in names
    ]
    listing.show_heading("Pump energy" if duration else "Pump energy over one hour")
    listing.show_columns([["pump", *energy["pump"]], *columns], [False, *[True] * len(columns)])
    if charge or (cost and len(energy) > 1):
        totals = {"energy": cost, "demand charge": charge, "total": cost + charge}
        listing.show_heading("Cost of pumping")
        listing.show_columns([list(totals), listing.fixed(list(totals.values()))], [False, True])
