"""The summary of a run, as text and as JSON, in the file's units."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.analysis.summary import Convergence, summarise, water_balance_rows
from inpnet.cli import energy_listing, listing, quality_listing, terminal
from inpnet.cli.terminal import counted
from inpnet.formats.results import typed_energy, typed_events
from inpnet.units import Quantity, Units, clock

if TYPE_CHECKING:
    from inpnet.analysis.results import Results
    from inpnet.model.network import Network

_WARNINGS_OF_A_KIND = 3
_UNITS = Quantity.FLOW, Quantity.PRESSURE, Quantity.LENGTH, Quantity.VELOCITY, Quantity.VOLUME


def document(network: Network, results: Results) -> dict[str, Any]:
    summary, units = summarise(network, results), results.units
    convergence = asdict(summary.convergence)
    convergence["continuity_residual"] /= units.factor(Quantity.FLOW)
    convergence["headloss_residual"] /= units.factor(Quantity.LENGTH)
    volumes = summary.water_balance / units.factor(Quantity.VOLUME)
    tables = {
        "lowest_pressures": _with_ids(summary.lowest_pressures, "id"),
        "highest_pressures": _with_ids(summary.highest_pressures, "id"),
        "highest_velocities": _with_ids(summary.highest_velocities, "id"),
        "tanks": _with_ids(summary.tanks / units.factor(Quantity.LENGTH), "id"),
        "energy": typed_energy(results.energy, units),
        "events": typed_events(results.events, network),
        "warnings": results.warnings,
    }
    return {
        "title": network.title,
        "units": listing.unit_labels(units, *_UNITS) | quality_listing.unit_labels(results),
        "duration": _duration(results),
        "convergence": {name: listing.for_json(value) for name, value in convergence.items()},
        "water_balance": {name: listing.for_json(value) for name, value in volumes.items()},
        **{name: listing.records(table, units) for name, table in tables.items()},
        "demand_charge": listing.for_json(results.demand_charge),
        "quality": quality_listing.document(summary, results),
    }


def show(network: Network, results: Results, name: str) -> None:
    summary, units, duration = summarise(network, results), results.units, _duration(results)
    title = network.title.strip().partition("\n")[0].expandtabs()
    terminal.say(f"{name}: {title}" if title else name, style="bold")
    size = counted(results.head.shape[1], "node"), counted(results.flow.shape[1], "link")
    span = f"{clock(duration)} simulated" if duration else "a single period"
    terminal.say(f"{', '.join(size)}, {span}")
    _show_convergence(summary.convergence, units)
    _show_balance(summary.water_balance, units, duration)
    for heading, noun, table in (
        ("Lowest pressures", "junction", summary.lowest_pressures),
        ("Highest pressures", "junction", summary.highest_pressures),
        ("Highest velocities", "pipe", summary.highest_velocities),
    ):
        table = table if duration else table.drop(columns="time")
        listing.show_table(heading, _with_ids(table, noun), units)
    _show_tanks(summary.tanks, units)
    energy_listing.show(results, duration)
    quality_listing.show(summary, results, duration)
    listing.show_heading("Warnings" if len(results.warnings) else "No warnings.")
    for message in warning_lines(results.warnings):
        terminal.say(f"  {message}", style="yellow")


def warning_lines(warnings: pd.DataFrame) -> list[str]:
    """Return the first few messages of each kind, and a count of the rest."""
    lines: list[str] = []
    for kind, rows in warnings.groupby("kind", sort=False):
        lines += rows["message"].iloc[:_WARNINGS_OF_A_KIND].tolist()
        if (more := len(rows) - _WARNINGS_OF_A_KIND) > 0:
            lines.append(f"... and {more:,} more ({kind}); --json and --output list them all.")
    return lines


def _duration(results: Results) -> int:
    return int(results.periods.index[-1])


def _with_ids(table: pd.DataFrame, noun: str) -> pd.DataFrame:
    return table.rename_axis(noun).reset_index()


def _show_convergence(convergence: Convergence, units: Units) -> None:
    periods = counted(convergence.periods, "period")
    effort = counted(convergence.iterations, "iteration")
    if convergence.periods > 1:
        effort += f" (at most {convergence.most_iterations} in one)"
    if convergence.unconverged:
        verdict = f"NOT CONVERGED in {convergence.unconverged:,} of {periods}, after {effort}"
        terminal.say(f"\n{verdict}", style="bold red")
    else:
        terminal.say(f"\nConverged: {periods}, {effort}", style="bold")
    residuals = {
        "largest continuity error": (convergence.continuity_residual, Quantity.FLOW),
        "largest head-loss error": (convergence.headloss_residual, Quantity.LENGTH),
    }
    values = [f"{v / units.factor(q):.2g} {units.label(q)}" for v, q in residuals.values()]
    listing.show_columns([list(residuals), values], [False, False])


def _show_balance(balance: pd.Series[float], units: Units, duration: int) -> None:
    _, labels, volumes = zip(*water_balance_rows(balance), strict=True)
    typed = [volume / units.factor(Quantity.VOLUME) for volume in volumes]
    span = "" if duration else " over one hour"
    listing.show_heading(f"Water balance{span} [{units.label(Quantity.VOLUME)}]")
    listing.show_columns([labels, listing.fixed(typed, 1)], [False, True])


def _show_tanks(tanks: pd.DataFrame, units: Units) -> None:
    if tanks.empty:
        return
    levels = tanks / units.factor(Quantity.LENGTH)
    headings = "start", "lowest", "highest", "end", "empty at", "full at"
    columns = [
        [heading, *(f"{level:z.2f}" for level in levels[name])]
        for heading, name in zip(headings, levels, strict=True)
    ]
    listing.show_heading(f"Tank levels [{units.label(Quantity.LENGTH)}]")
    listing.show_columns([["tank", *tanks.index], *columns], [False, *[True] * len(columns)])
