"""`inpnet report`."""

from pathlib import Path
from typing import Annotated

from inpnet.cli import terminal
from inpnet.cli.commands.run import simulate
from inpnet.cli.guard import check_output
from inpnet.cli.options import (
    Duration,
    Model,
    Quality,
    check_quality,
    option,
    output_option,
)
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model

Output = Annotated[
    Path | None,
    output_option(
        "FILE", "The page to write. Default: the model's name with .html, in the current folder."
    ),
]
Title = Annotated[
    str | None, option("--title", "TEXT", "The page's heading. Default: the model's title.")
]


@reads_model
def report(
    model: Model,
    output: Output = None,
    duration: Duration = None,
    quality: Quality = None,
    title: Title = None,
    reading: Reading = NO_FLAGS,
) -> None:
    """Simulate a model and write one web page with a map, charts and tables.

    The page opens offline, and its numbers are in the units of the model's file.
    """
    output = output or Path(f"{model.stem}.html")
    check_output(output, "--output", ".html", ".htm", model=model)
    from inpnet.report.page import require_libraries, write_report

    require_libraries()
    network = reading.read(model)
    if quality is not None:
        check_quality(quality, network)
    results = simulate(network, quality, duration=duration)
    untitled = not network.title.strip()
    write_report(network, output, results, title=title or (model.name if untitled else None))
    if count := len(results.warnings):
        terminal.warn(f"the run has {terminal.counted(count, 'warning')}; see the report.")
    terminal.notify(f"Saved the report as {output} ({output.stat().st_size / 1e6:.1f} MB).")
