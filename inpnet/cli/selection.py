"""The part of a run's results that --time, --node and --link ask for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from inpnet.cli import listing, terminal
from inpnet.cli.arguments import bad_usage
from inpnet.cli.overview import warning_lines
from inpnet.formats.results import LINK_SERIES, NODE_SERIES, typed_events
from inpnet.model.columns import Columns
from inpnet.model.suggest import did_you_mean
from inpnet.units import clock

if TYPE_CHECKING:
    from inpnet.analysis.results import Results
    from inpnet.model.network import Network
    from inpnet.model.options import Times


@dataclass(frozen=True)
class Selection:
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
