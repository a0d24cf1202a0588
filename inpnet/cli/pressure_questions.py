"""The flags of `inpnet run` that ask where the pressure is low, and why."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.guard import check_output
from inpnet.cli.options import bad_usage, option
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.results.results import Results
    from inpnet.studies import HeadAccount

MinPressure = Annotated[
    float | None,
    option("--min-pressure", "P", "List the junctions below this, with when and for how long."),
]
Why = Annotated[
    str | None,
    option("--why", "JUNCTION", "Account for its pressure, at --time or else at its worst."),
]
Plot = Annotated[
    Path | None, option("--plot", "FILE", "With --why: draw the grade line, as .png, .svg or .pdf.")
]
Upstream = Annotated[str | None, option("--upstream", "NODE", "Show where its water comes from.")]
Downstream = Annotated[str | None, option("--downstream", "NODE", "Show where its water goes.")]
Zones = Annotated[bool, typer.Option("--zones", help="List the pressure zones.")]


@dataclass(frozen=True)
class PressureQuestions:
    """What was asked. `min_pressure` is in the file's unit."""

    min_pressure: float | None
    why: str | None
    plot: Path | None
    upstream: str | None
    downstream: str | None
    zones: bool

    @property
    def flags(self) -> dict[str, object]:
        values = {f"--{name.replace('_', '-')}": value for name, value in vars(self).items()}
        return values | {"--zones": self.zones or None}

    def __bool__(self) -> bool:
        return any(value is not None for value in self.flags.values())

    @property
    def take_time(self) -> bool:
        return self.why is not None or bool(self._traced)

    @property
    def _traced(self) -> dict[str, str]:
        nodes = {"upstream": self.upstream, "downstream": self.downstream}
        return {direction: node for direction, node in nodes.items() if node is not None}

    def check(self, network: Network, model: Path) -> None:
        """Refuse, before the run, what could not be answered after it."""
        from inpnet.extras import require
        from inpnet.model.arguments import hint_for
        from inpnet.model.arrays import Columns

        if self.min_pressure is not None and not isfinite(self.min_pressure):
            raise bad_usage(f"{self.min_pressure} is not a pressure.", "--min-pressure")
        if self.plot:
            if self.why is None:
                raise bad_usage("it draws a junction's head account. Add --why.", "--plot")
            check_output(self.plot, "--plot", ".png", ".svg", ".pdf", model=model)
            require("matplotlib", "plot")
        named = [(flag, id, "node", Columns(network).nodes) for flag, id in self._traced.items()]
        if self.why is not None:
            named.append(("why", self.why, "junction", network.junctions.index))
        for flag, name, noun, ids in named:
            if name not in ids:
                message = f'the model has no {noun} "{name}".{hint_for([name], ids)}'
                raise bad_usage(message, f"--{flag}")

    def answer(
        self, network: Network, results: Results, time: int | None, *, show: bool
    ) -> dict[str, Any]:
        """Return the answers as parts of a JSON document, and print them as text if `show`."""
        from inpnet import studies
        from inpnet.cli.views import pressure as view

        units, document = network.units, dict[str, Any]()
        needed = None
        if self.min_pressure is not None:
            needed = self.min_pressure * units.factor(Quantity.PRESSURE)
            low = studies.low_pressure(network, results, needed)
            document["low_pressure"] = view.rows_of(low, units)
            if show and self.why is None:
                view.show_low(low, needed, units, timed=len(results.head) > 1)
        if self.zones:
            zones = studies.pressure_zones(network, results)
            document["zones"] = view.zones_document(zones, units)
            if show:
                view.show_zones(zones, units)
        if self.why is not None:
            account = studies.head_account(network, results, self.why, time=time)
            document["why"], time = view.account_document(account, units), account.time
            if show:
                view.show_account(account, units, needed)
            if self.plot:
                _draw(network, results, account, needed, self.plot)
        for direction, node in self._traced.items():
            follow = studies.trace_upstream if direction == "upstream" else studies.trace_downstream
            trace = follow(network, results, node, time=time)
            document[direction] = view.trace_document(node, trace)
            if show:
                view.show_trace(direction, node, trace, network)
        return document


def _draw(
    network: Network, results: Results, account: HeadAccount, needed: float | None, path: Path
) -> None:
    from matplotlib.figure import Figure

    from inpnet.formats.files import replacing
    from inpnet.plot import grade_line

    if not account.path:
        terminal.warn(f"{path} was not written: a junction that is cut off has no grade line.")
        return
    figure = Figure((10, 5.5), layout="constrained")
    grade_line(network, results, account, min_pressure=needed, ax=figure.subplots())
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=150)
    terminal.notify(f"Saved the grade line in {path}.")
