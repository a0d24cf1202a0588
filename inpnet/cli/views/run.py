"""What `inpnet run` prints, as text and as JSON, in the file's units."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.options import bad_usage
from inpnet.cli.terminal import counted
from inpnet.cli.views import table as listing
from inpnet.model.arguments import did_you_mean
from inpnet.model.arrays import Columns
from inpnet.model.result_schema import LINK_SERIES, NODE_SERIES
from inpnet.results.export import mass_unit, quality_is_all_zero, typed_energy, typed_events
from inpnet.results.summary import (
    Convergence,
    Summary,
    mass_balance_rows,
    summarise,
    water_balance_rows,
)
from inpnet.units import DAY, Quantity, Units, clock

if TYPE_CHECKING:
    import pandas as pd

    from inpnet.model.network import Network
    from inpnet.model.options import Times
    from inpnet.results.results import Results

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
        "units": listing.unit_labels(units, *_UNITS) | unit_labels(results),
        "duration": _duration(results),
        "convergence": {name: listing.for_json(value) for name, value in convergence.items()},
        "water_balance": {name: listing.for_json(value) for name, value in volumes.items()},
        **{name: listing.records(table, units) for name, table in tables.items()},
        "demand_charge": listing.for_json(results.demand_charge),
        "quality": _quality_document(summary, results),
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
    _show_energy(results, duration)
    _show_quality(summary, results, duration)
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


def _show_energy(results: Results, duration: int) -> None:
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


def unit_labels(results: Results) -> dict[str, str]:
    unit = results.quality_unit
    return {"quality": unit, "mass": mass_unit(unit)} if unit else {}


def _quality_document(summary: Summary, results: Results) -> dict[str, Any] | None:
    if results.mass_balance is None:
        return None
    extremes = {
        name: listing.records(table.rename_axis("id").reset_index(), results.units)
        for name, table in _extremes(summary).items()
    }
    balance = {term: listing.for_json(mass) for term, mass in results.mass_balance.items()}
    return {"name": results.quality_name, **extremes, "mass_balance": balance}


def _show_quality(summary: Summary, results: Results, duration: int) -> None:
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


@dataclass(frozen=True)
class Excerpt:
    """A time alone selects every element, and elements alone select every report time."""

    time: int | None
    nodes: list[str]
    links: list[str]

    def __bool__(self) -> bool:
        return self.time is not None or bool(self.nodes or self.links)

    def check(self, network: Network, duration: int | None) -> None:
        """Refuse, before the run, what its results will not hold."""
        columns = Columns(network)
        for name in self.nodes:
            _check_id(name, "node", columns.nodes, "link", columns.links)
        for name in self.links:
            _check_id(name, "link", columns.links, "node", columns.nodes)
        if self.time is not None:
            _check_time(self.time, network.times.in_effect(duration))

    def document(self, results: Results) -> dict[str, Any]:
        tables = self._tables(results).items()
        return {f"{noun}s": listing.records(table, results.units) for noun, table in tables}

    def show(self, network: Network, results: Results) -> None:
        for message in warning_lines(results.warnings):
            terminal.warn(message)
        units, unit = results.units, results.quality_unit
        for noun, table in self._tables(results).items():
            if self.time is not None:
                table = table.drop(columns="time").rename(columns={"id": noun})
                listing.show_table(f"{noun.title()}s at {clock(self.time)}", table, units, unit)
                continue
            for name, rows in table.groupby("id", sort=False):
                listing.show_table(f'{noun.title()} "{name}"', rows.drop(columns="id"), units, unit)
        if self.time is None:
            events = typed_events(results.events, network)
            listing.show_table("Events", events[events["link"].isin(self.links)], units)

    def _tables(self, results: Results) -> dict[str, pd.DataFrame]:
        """Return, for nodes and for links, a row for each chosen element at each chosen time."""
        everything = self.time is not None and not self.nodes and not self.links
        times = slice(self.time, self.time)
        tables = {}
        for noun, ids, names, quality in (
            ("node", self.nodes, NODE_SERIES, results.quality),
            ("link", self.links, LINK_SERIES, results.link_quality),
        ):
            if ids or everything:
                chosen = ids or slice(None)
                series = {name: getattr(results, name).loc[times, chosen] for name in names}
                if quality is not None:
                    series["quality"] = quality.loc[times, chosen]
                first = series[names[0]]
                rows = pd.MultiIndex.from_product(
                    [first.columns, first.index], names=["id", "time"]
                )
                values = {name: frame.to_numpy().ravel("F") for name, frame in series.items()}
                tables[noun] = pd.DataFrame(values, index=rows).reset_index()
        return tables


def _check_id(name: str, noun: str, ids: pd.Index[Any], other: str, others: pd.Index[Any]) -> None:
    if name in ids:
        return
    message = f'the model has no {noun} "{name}".'
    if name in others:
        message += f" That is a {other}: use --{other}."
    elif guess := did_you_mean(name, ids):
        message += f' Did you mean "{guess}"?'
    raise bad_usage(message, f"--{noun}")


def _check_time(time: int, times: Times) -> None:
    if time > times.duration:
        message = f"the run ends at {clock(times.duration)}. Add --duration {clock(time)}."
        raise bad_usage(message, "--time")
    reported = range(times.report_start, times.duration + 1, times.report_step)
    if time not in reported:
        before = max((time - reported.start) // reported.step, 0)
        nearest = " or ".join(map(clock, reported[before : before + 2]))
        message = f"results are kept every {clock(reported.step)}, and not at {clock(time)}."
        raise bad_usage(f"{message} Try {nearest}.", "--time")
