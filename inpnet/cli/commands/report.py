"""`inpnet report`."""

from math import inf
from pathlib import Path
from typing import Annotated

from inpnet.cli import terminal
from inpnet.cli.commands.run import simulate
from inpnet.cli.guard import check_output
from inpnet.cli.options import (
    Duration,
    Model,
    Quality,
    bad_usage,
    check_quality,
    option,
    output_option,
)
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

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


@reads_model
def report(
    model: Model,
    output: Output = None,
    duration: Duration = None,
    quality: Quality = None,
    title: Title = None,
    stored: Stored = None,
    min_pressure: MinPressure = None,
    reading: Reading = NO_FLAGS,
) -> None:
    """Simulate a model and write one web page with a map, charts and tables.

    The page opens offline, and its numbers are in the units of the model's file.
    """
    output = output or Path(f"{model.stem}.html")
    check_output(output, "--output", ".html", ".htm", model=model, results=stored)
    for flag, value in {"--duration": duration, "--quality": quality}.items():
        if stored and value is not None:
            raise bad_usage("it cannot go with --results, which are of a finished run.", flag)
    if min_pressure is not None and not 0 <= min_pressure < inf:
        raise bad_usage("it must be a number of at least 0.", "--min-pressure")
    from inpnet.report.page import require_libraries, write_report
    from inpnet.results.from_out import read_results

    require_libraries()
    network = reading.read(model)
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
    write_report(network, output, results, title=title, min_pressure=min_pressure)
    if not stored and (count := len(results.warnings)):
        terminal.warn(f"the run has {terminal.counted(count, 'warning')}; see the report.")
    terminal.notify(f"Saved the report as {output} ({output.stat().st_size / 1e6:.1f} MB).")
