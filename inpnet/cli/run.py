"""`inpnet run`."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal, working
from inpnet.cli.arguments import Encoding, Json, Model, bad_usage, parse_time, refuse_to_overwrite
from inpnet.cli.minor_losses import MinorLosses, Treatment
from inpnet.cli.progress import watching
from inpnet.errors import InpnetError, InpnetWarning

if TYPE_CHECKING:
    from inpnet.analysis.results import Results
    from inpnet.model.network import Network

Time = Annotated[
    int | None,
    typer.Option(
        "--time",
        parser=parse_time,
        metavar="TIME",
        help="Show every node and link at this time since the start: 6, 6:30, 90min, 2d.",
    ),
]
Nodes = Annotated[
    list[str] | None,
    typer.Option("--node", metavar="ID", help="Show this node over time. May be repeated."),
]
Links = Annotated[
    list[str] | None,
    typer.Option("--link", metavar="ID", help="Show this link over time. May be repeated."),
]
Duration = Annotated[
    int | None,
    typer.Option(
        "--duration",
        parser=parse_time,
        metavar="TIME",
        help="Run this long, whatever the file says. 0 is a single period.",
    ),
]
Quality = Annotated[
    str | None,
    typer.Option(
        "--quality",
        metavar="KIND",
        help="Follow this water quality, whatever the file says: age, trace:NODE or none.",
    ),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PATH",
        help="Save all results: to .xlsx, .json, .parquet or a folder of CSV files.",
    ),
]


def run(
    model: Model,
    time: Time = None,
    nodes: Nodes = None,
    links: Links = None,
    duration: Duration = None,
    quality: Quality = None,
    output: Output = None,
    method: working.Method = "newton",
    steps: working.ShowSteps = False,
    save_steps: working.SaveSteps = None,
    simultaneous: working.Simultaneous = False,
    loops: working.Loops = None,
    first_flows: working.FirstFlows = None,
    first_heads: working.FirstHeads = None,
    minor_losses: MinorLosses = Treatment.EXACT,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Simulate a model and summarise the results.

    Numbers are in the units of the model's file.
    """
    from inpnet.cli import overview
    from inpnet.cli.selection import Selection
    from inpnet.formats import read

    work = working.Working(method, steps, save_steps, simultaneous, loops, first_flows, first_heads)
    of_whole_run = {"--time": time, "--node": nodes, "--link": links, "--duration": duration}
    work.check(model, {**of_whole_run, "--quality": quality, "--output": output})
    if output:
        _check_output(output, model)
    network = minor_losses.apply(read(model, encoding=encoding))
    if work.wanted:
        work.run(network, str(model), as_json)
        return
    selection = Selection(time, list(dict.fromkeys(nodes or [])), list(dict.fromkeys(links or [])))
    selection.check(network, duration)
    if quality is not None:
        check_quality(quality, network)
    if output:
        _check_room(output, network, duration)
    # Keeping only what will be shown lets a long run of a large model fit in memory.
    narrow = (nodes or links) and not (output or as_json)
    kept = {"nodes": selection.nodes, "links": selection.links} if narrow else {}
    results = simulate(network, duration=duration, quality=quality or True, method=method, **kept)
    if output:
        results.save(output)
        terminal.notify(f"Saved the results in {output}.")
    if as_json:
        chosen = selection.document(results)
        terminal.say_json({"model": str(model), **overview.document(network, results), **chosen})
    elif selection:
        selection.show(network, results)
    else:
        overview.show(network, results, str(model))


def simulate(network: Network, **options: Any) -> Results:
    """Simulate with a progress bar. The caller shows `results.warnings`."""
    with watching("Simulating") as progress, warnings.catch_warnings():
        from inpnet.analysis.run import simulate

        warnings.simplefilter("ignore", InpnetWarning)
        return simulate(network, progress=progress, **options)


def check_quality(quality: str, network: Network) -> None:
    from inpnet.analysis.water_quality import QualityRun
    from inpnet.model.validation import validate

    columns = validate(network)
    try:
        QualityRun.choose(columns, quality)
    except InpnetError as error:
        raise bad_usage(str(error), "--quality") from error


def _check_output(output: Path, model: Path) -> None:
    """Find out before a long run, not after it, that its results have nowhere to go."""
    from inpnet.formats.results import FILE_NAMES, suffix_of

    refuse_to_overwrite(model, [output, *(output / n for n in FILE_NAMES)], "--output")
    if suffix_of(output):
        if not output.parent.is_dir():
            raise bad_usage(f"The folder {output.parent} does not exist.", "--output")
        return
    for folder in (output, *output.parents):
        if folder.exists() and not folder.is_dir():
            raise bad_usage(f"{folder} is a file. Name a folder for the CSV files.", "--output")


def _check_room(output: Path, network: Network, duration: int | None) -> None:
    from inpnet.formats.results import LINK_SERIES, NODE_SERIES, check_destination
    from inpnet.model.validation import validate

    columns, times = validate(network), network.times.in_effect(duration)
    reports = (times.duration - times.report_start) // times.report_step + 1
    shapes = dict.fromkeys(NODE_SERIES, (reports, len(columns.nodes)))
    check_destination(output, shapes | dict.fromkeys(LINK_SERIES, (reports, len(columns.links))))
