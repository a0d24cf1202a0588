"""What `inpnet run` prints, as text and as JSON, in the file's units."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.options import bad_usage
from inpnet.cli.terminal import counted
from inpnet.cli.views.table import (
    fixed,
    for_json,
    json_row,
    records,
    show_columns,
    show_heading,
    show_table,
    unit_labels,
    with_ids,
)
from inpnet.model.arguments import did_you_mean
from inpnet.model.arrays import Columns
from inpnet.model.result_schema import RESULTS, USUAL_RESULTS, in_file_units, result_names
from inpnet.results.export import (
    energy_in_file_units,
    events_in_file_units,
    mass_unit,
    quality_is_all_zero,
)
from inpnet.results.summary import (
    Convergence,
    Summary,
    convergence_of,
    mass_balance_rows,
    summarise,
    water_balance_rows,
)
from inpnet.units import DAY, Quantity, Units, clock

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.model.options import Times
    from inpnet.results.results import Results

_WARNINGS_OF_A_KIND = 3
_UNITS = Quantity.FLOW, Quantity.PRESSURE, Quantity.LENGTH, Quantity.VELOCITY, Quantity.VOLUME
_ENERGY_HEADINGS = {
    "usage": "use [%]",
    "efficiency": "efficiency [%]",
    "kwh": "kWh",
    "kwh_per_m3": "kWh/m³",
    "kwh_per_mgal": "kWh/Mgal",
    "mean_kw": "mean kW",
    "peak_kw": "peak kW",
    "cost": "cost",
}


def document(network: Network, results: Results) -> dict[str, Any]:
    summary, units = summarise(network, results), results.units
    volumes, _ = in_file_units("volume", results.water_balance, units)
    tables = {
        "lowest_pressures": with_ids(summary.lowest_pressures),
        "highest_pressures": with_ids(summary.highest_pressures),
        "highest_velocities": with_ids(summary.highest_velocities),
        "tanks": with_ids(summary.tanks / units.factor(Quantity.LENGTH)),
        "energy": energy_in_file_units(results.energy, units),
        "events": events_in_file_units(results),
        "warnings": results.warnings,
    }
    return {
        "title": network.title,
        "units": unit_labels(units, *_UNITS) | _quality_labels(results),
        "duration": _duration(results),
        **({} if results.datum is None else {"datum": results.datum}),
        "convergence": records(pd.DataFrame([asdict(convergence_of(results.periods))]), units)[0],
        "water_balance": json_row(volumes),
        **{name: records(table, units) for name, table in tables.items()},
        "demand_charge": for_json(results.demand_charge),
        "quality": _quality_document(summary, results),
    }


def show(network: Network, results: Results, name: str) -> None:
    summary, units, duration = summarise(network, results), results.units, _duration(results)
    title = network.title.strip().partition("\n")[0].expandtabs()
    terminal.say(f"{name}: {title}" if title else name, style="bold")
    size = counted(results.head.shape[1], "node"), counted(results.flow.shape[1], "link")
    span = f"{clock(duration)} simulated" if duration else "a single period"
    terminal.say(f"{', '.join(size)}, {span}")
    _show_convergence(convergence_of(results.periods), units)
    _show_balance(results.water_balance, units, duration)
    for heading, noun, table in (
        ("Lowest pressures", "junction", summary.lowest_pressures),
        ("Highest pressures", "junction", summary.highest_pressures),
        ("Highest velocities", "pipe", summary.highest_velocities),
    ):
        table = table if duration else table.drop(columns="time")
        show_table(heading, with_ids(table, noun), units)
    _show_tanks(summary.tanks, units)
    _show_energy(results, duration)
    _show_quality(summary, results, duration)
    show_heading("Warnings" if len(results.warnings) else "No warnings.")
    for message in _warning_lines(results.warnings):
        terminal.say(f"  {message}", style="yellow")


def warn(results: Results) -> None:
    for message in _warning_lines(results.warnings):
        terminal.warn(message)


def _warning_lines(warnings: pd.DataFrame) -> list[str]:
    """Return the first few messages of each kind, and a count of the rest."""
    lines: list[str] = []
    for kind, rows in warnings.groupby("kind", sort=False):
        lines += rows["message"].iloc[:_WARNINGS_OF_A_KIND].tolist()
        if (more := len(rows) - _WARNINGS_OF_A_KIND) > 0:
            lines.append(f"... and {more:,} more ({kind}); --json and --output list them all.")
    return lines


def _duration(results: Results) -> int:
    return int(results.periods.index[-1])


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
    show_columns([list(residuals), values], [False, False])


def _show_balance(balance: pd.Series[float], units: Units, duration: int) -> None:
    balance, unit = in_file_units("volume", balance, units)
    _, labels, volumes = zip(*water_balance_rows(balance), strict=True)
    span = "" if duration else " over one hour"
    show_heading(f"Water balance{span} [{unit}]")
    show_columns([labels, fixed(volumes, 1)], [False, True])


def _show_tanks(tanks: pd.DataFrame, units: Units) -> None:
    if tanks.empty:
        return
    levels = tanks / units.factor(Quantity.LENGTH)
    headings = "start", "lowest", "highest", "end", "empty at", "full at"
    columns = [
        [heading, *(f"{level:z.2f}" for level in levels[name])]
        for heading, name in zip(headings, levels, strict=True)
    ]
    show_heading(f"Tank levels [{units.label(Quantity.LENGTH)}]")
    show_columns([["tank", *tanks.index], *columns], [False, *[True] * len(columns)])


def _show_energy(results: Results, duration: int) -> None:
    """Costs are left out if the model has no prices."""
    energy = energy_in_file_units(results.energy, results.units)
    if energy.empty:
        return
    cost, charge = energy["cost"].sum(), results.demand_charge
    names = [name for name in _ENERGY_HEADINGS if name in energy and (cost or name != "cost")]
    columns = [
        [_ENERGY_HEADINGS[name], *fixed(energy[name].tolist(), 2 if name == "cost" else 1)]
        for name in names
    ]
    show_heading("Pump energy" if duration else "Pump energy over one hour")
    show_columns([["pump", *energy["pump"]], *columns], [False, *[True] * len(columns)])
    if charge or (cost and len(energy) > 1):
        totals = {"energy": cost, "demand charge": charge, "total": cost + charge}
        show_heading("Cost of pumping")
        show_columns([list(totals), fixed(list(totals.values()))], [False, True])


def _quality_labels(results: Results) -> dict[str, str]:
    unit = results.quality_unit
    return {"quality": unit, "mass": mass_unit(unit)} if unit else {}


def _quality_document(summary: Summary, results: Results) -> dict[str, Any] | None:
    if results.mass_balance is None:
        return None
    extremes = {
        name: records(with_ids(table), results.units) for name, table in _extremes(summary).items()
    }
    balance = json_row(results.mass_balance)
    return {"name": results.quality_name, **extremes, "mass_balance": balance}


def _show_quality(summary: Summary, results: Results, duration: int) -> None:
    """A single period has only its initial values, which are not worth showing."""
    if results.mass_balance is None or not duration:
        return
    name, unit = results.quality_name, results.quality_unit
    if quality_is_all_zero(results):
        show_heading("Water quality")
        terminal.say(f"  {name} is 0 {unit} everywhere, throughout the run.")
        return
    span = " in the last 24 hours" if duration > DAY else ""
    for extreme, table in _extremes(summary).items():
        rows = with_ids(table, "junction")
        show_table(f"{name}: {extreme}{span}", rows, results.units, unit)
    _, labels, masses = zip(*mass_balance_rows(results.mass_balance, unit), strict=True)
    show_heading(f"{name}: mass balance [{mass_unit(unit)}]")
    show_columns([labels, fixed(masses, 0)], [False, True])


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
        return {f"{noun}s": records(table, results.units) for noun, table in tables}

    def show(self, results: Results) -> None:
        units, unit = results.units, results.quality_unit
        for noun, table in self._tables(results).items():
            if self.time is not None:
                table = table.drop(columns="time").rename(columns={"id": noun})
                show_table(f"{noun.title()}s at {clock(self.time)}", table, units, unit)
                continue
            for name, rows in table.groupby("id", sort=False):
                show_table(f'{noun.title()} "{name}"', rows.drop(columns="id"), units, unit)
        if self.time is None:
            events = events_in_file_units(results)
            show_table("Events", events[events["link"].isin(self.links)], units)

    def _tables(self, results: Results) -> dict[str, pd.DataFrame]:
        """Return, for nodes and for links, a row for each chosen element at each chosen time."""
        everything = self.time is not None and not self.nodes and not self.links
        times = slice(self.time, self.time)
        tables = {}
        for noun, ids in ("node", self.nodes), ("link", self.links):
            if ids or everything:
                series = {
                    name: table.loc[times, ids or slice(None)]
                    for name in result_names(noun)
                    if (ids or name in USUAL_RESULTS)
                    and (table := getattr(results, name)) is not None
                }
                # A junction has no level, and a pump has no length.
                series = {
                    RESULTS[name].column: table
                    for name, table in series.items()
                    if name in USUAL_RESULTS or table.notna().to_numpy().any()
                }
                first = next(iter(series.values()))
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
