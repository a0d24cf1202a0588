"""`inpnet report`."""

from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.commands.run import simulate
from inpnet.cli.commands.study import (
    Hydrants,
    RequiredFlow,
    RequiredFlows,
    Time,
    check_required,
    required_in_si,
)
from inpnet.cli.guard import check_output
from inpnet.cli.measurements import Bands, Dates, Measured, MeasurementFiles, Start, bands_in_si
from inpnet.cli.options import (
    Duration,
    Model,
    Quality,
    bad_usage,
    check_quality,
    option,
    output_option,
    repeated,
    time_option,
)
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.comparison.compare import Comparison
    from inpnet.model.network import Network

Output = Annotated[
    Path | None,
    output_option(
        "FILE", "The page to write. Default: the model's name with .html, in the current folder."
    ),
]
Title = Annotated[
    str | None, option("--title", "TEXT", "The page's heading. Default: the model's title.")
]
MinPressure = Annotated[
    float | None,
    option("--min-pressure", "P", "What customers need, in file units. Default: 15 m, 20 psi."),
]
Stored = Annotated[
    Path | None, option("--results", "FILE", "Show this .out file's results, and do not simulate.")
]
Before = Annotated[
    Path | None, option("--before", "MODEL", "Show what has changed since this earlier model.")
]
FireFlow = Annotated[bool, typer.Option("--fire-flow", help="Add the fire flow of each hydrant.")]
Criticality = Annotated[
    bool, typer.Option("--criticality", help="Add the harm of closing each link, or each segment.")
]
Outage = Annotated[int | None, time_option("--outage", "How long each closure lasts.")]
Segments = Annotated[bool, typer.Option("--segments", help="Add the valve segments.")]
Valves = Annotated[
    Path | None,
    option("--valves", "FILE", "Isolation valves for --segments. Default: the model's."),
]
Measurements = Annotated[
    list[str] | None,
    repeated("--measurements", "DATA", "Add the errors against these, as in `inpnet calibrate`."),
]


@reads_model
def report(
    model: Model,
    output: Output = None,
    duration: Duration = None,
    quality: Quality = None,
    title: Title = None,
    stored: Stored = None,
    min_pressure: MinPressure = None,
    before: Before = None,
    fire_flow: FireFlow = False,
    hydrants: Hydrants = None,
    required_flow: RequiredFlow = None,
    required_flows: RequiredFlows = None,
    criticality: Criticality = False,
    outage: Outage = None,
    time: Time = None,
    segments: Segments = False,
    valves: Valves = None,
    measurements: Measurements = None,
    quantity: Measured = None,
    start: Start = None,
    dates: Dates = None,
    bands: Bands = None,
    reading: Reading = NO_FLAGS,
) -> None:
    """Simulate a model and write one web page with a map, charts and tables.

    The page opens offline, and its numbers are in the units of the model's file.
    """
    output = output or Path(f"{model.stem}.html")
    check_output(
        output,
        "--output",
        ".html",
        ".htm",
        model=model,
        results=stored,
        before=before,
        valves=valves,
        required_flows=required_flows,
    )
    files = MeasurementFiles(measurements or [], quantity, start, dates)
    files.check_beside(output, bands, quality)
    of_a_run = {
        "--duration": duration,
        "--quality": quality,
        "--measurements": measurements or None,
    }
    for flag, value in of_a_run.items():
        if stored and value is not None:
            raise bad_usage("it cannot go with --results, which are of a finished run.", flag)
    if min_pressure is not None and not 0 <= min_pressure < inf:
        raise bad_usage("it must be a number of at least 0.", "--min-pressure")
    asked = _Studies(
        fire_flow,
        hydrants or None,
        required_flow,
        required_flows,
        criticality,
        outage,
        time,
        segments,
        valves,
    )
    asked.check(min_pressure)
    from inpnet.report.page import require_libraries, write_report
    from inpnet.results.from_out import read_results

    require_libraries()
    of_model = files.for_model(model, reading)
    network, earlier = of_model.read_both(model, before) if before else (of_model.read(model), None)
    if quality is not None:
        check_quality(quality, network)
    if stored:
        results = read_results(stored, network)
    else:
        results = simulate(network, quality, duration=duration)
    untitled = not network.title.strip()
    title = title or (model.name if untitled else None)
    if min_pressure is not None:
        min_pressure *= results.units.factor(Quantity.PRESSURE)
    if duration is not None:
        network.times.duration = duration  # so that the peak is that of the run shown
    added = asked.run(network, min_pressure)
    if measurements:
        from inpnet.calibration.misfit import residuals

        added["bands"] = bands_in_si(bands, network)
        added["residuals"] = residuals(network, files.read(network, reading))
    if before and earlier is not None:
        comparison = _compare(earlier, network, duration, min_pressure)
        added["comparison"] = replace(comparison, first=before.name, second=model.name)
    write_report(network, output, results, title=title, min_pressure=min_pressure, **added)
    if not stored and (count := len(results.warnings)):
        terminal.warn(f"the run has {terminal.counted(count, 'warning')}; see the report.")
    terminal.notify(f"Saved the report as {output} ({output.stat().st_size / 1e6:.1f} MB).")


def _compare(
    before: "Network", after: "Network", duration: int | None, min_pressure: float | None
) -> "Comparison":
    from inpnet.comparison.compare import compare

    with watching("Comparing") as progress:
        return compare(
            before, after, duration=duration, min_pressure=min_pressure, progress=progress
        )


@dataclass(frozen=True)
class _Studies:
    """The studies that the flags ask for."""

    fire_flow: bool
    hydrants: list[str] | None
    required_flow: float | None
    required_flows: Path | None
    criticality: bool
    outage: int | None
    time: Any
    segments: bool
    valves: Path | None

    def check(self, min_pressure: float | None) -> None:
        """Refuse a flag that would otherwise be ignored, or lacks another."""
        for flag, given, is_met, needed in (
            ("--fire-flow", self.fire_flow or None, min_pressure is not None, "--min-pressure"),
            ("--criticality", self.criticality or None, min_pressure is not None, "--min-pressure"),
            ("--required-flow", self.required_flow, self.fire_flow, "--fire-flow"),
            ("--required-flows", self.required_flows, self.fire_flow, "--fire-flow"),
            ("--hydrant", self.hydrants, self.fire_flow, "--fire-flow"),
            ("--outage", self.outage, self.criticality, "--criticality"),
            (
                "--time",
                self.time,
                self.fire_flow or self.criticality,
                "--fire-flow or --criticality",
            ),
            ("--valves", self.valves, self.segments, "--segments"),
        ):
            if given is not None and not is_met:
                raise bad_usage(f"it needs {needed}.", flag)
        check_required(self.required_flow, self.required_flows)

    def run(self, network: "Network", min_pressure: float | None) -> dict[str, Any]:
        """Return each study's table, as arguments of `write_report`. The minimum is in metres."""
        from inpnet import studies

        segments = studies.segments(network, self.valves) if self.segments else None
        tables = {"segments": segments}
        shared: dict[str, Any] = {"min_pressure": min_pressure, "time": self.time or 0}
        if self.fire_flow:
            flow = required_in_si(self.required_flow, self.required_flows, network.units)
            with watching("Testing hydrants") as progress:
                tables["fire_flow"] = studies.fire_flow(
                    network, **shared, hydrants=self.hydrants, required_flow=flow, progress=progress
                )
        if self.criticality:
            with watching("Closing") as progress:
                tables["criticality"] = studies.criticality(
                    network, **shared, segments=segments, duration=self.outage, progress=progress
                )
        return tables
