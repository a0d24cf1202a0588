"""`inpnet run`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.options import (
    Duration,
    Encoding,
    Json,
    MinorLosses,
    Model,
    Quality,
    Treatment,
    bad_usage,
    check_quality,
    parse_time,
    refuse_to_overwrite,
    split_items,
)
from inpnet.cli.progress import watching
from inpnet.errors import InpnetWarning
from inpnet.methods import METHODS
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.results.results import Results
    from inpnet.results.solution import Solution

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
    method: Method = "newton",
    steps: ShowSteps = False,
    save_steps: SaveSteps = None,
    simultaneous: Simultaneous = False,
    loops: Loops = None,
    first_flows: FirstFlows = None,
    first_heads: FirstHeads = None,
    minor_losses: MinorLosses = Treatment.EXACT,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Simulate a model and summarise the results.

    Numbers are in the units of the model's file.
    """
    from inpnet.cli.views import run as view
    from inpnet.cli.views.run import Excerpt
    from inpnet.formats import read

    work = Working(method, steps, save_steps, simultaneous, loops, first_flows, first_heads)
    of_whole_run = {"--time": time, "--node": nodes, "--link": links, "--duration": duration}
    work.check(model, {**of_whole_run, "--quality": quality, "--output": output})
    if output:
        _check_output(output, model)
    network = minor_losses.apply(read(model, encoding=encoding))
    if work.wanted:
        work.run(network, str(model), as_json)
        return
    selection = Excerpt(time, list(dict.fromkeys(nodes or [])), list(dict.fromkeys(links or [])))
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
        terminal.say_json({"model": str(model), **view.document(network, results), **chosen})
    elif selection:
        selection.show(network, results)
    else:
        view.show(network, results, str(model))


def simulate(network: Network, **options: Any) -> Results:
    """Simulate with a progress bar. The caller shows `results.warnings`."""
    with watching("Simulating") as progress, warnings.catch_warnings():
        from inpnet.simulation.run import simulate

        warnings.simplefilter("ignore", InpnetWarning)
        return simulate(network, progress=progress, **options)


def _check_output(output: Path, model: Path) -> None:
    """Find out before a long run, not after it, that its results have nowhere to go."""
    from inpnet.results.export import FILE_NAMES, suffix_of

    refuse_to_overwrite(model, [output, *(output / n for n in FILE_NAMES)], "--output")
    if suffix_of(output):
        if not output.parent.is_dir():
            raise bad_usage(f"The folder {output.parent} does not exist.", "--output")
        return
    for folder in (output, *output.parents):
        if folder.exists() and not folder.is_dir():
            raise bad_usage(f"{folder} is a file. Name a folder for the CSV files.", "--output")


def _check_room(output: Path, network: Network, duration: int | None) -> None:
    from inpnet.model.result_schema import LINK_SERIES, NODE_SERIES
    from inpnet.model.validation import validate
    from inpnet.results.export import check_destination

    columns, times = validate(network), network.times.in_effect(duration)
    reports = (times.duration - times.report_start) // times.report_step + 1
    shapes = dict.fromkeys(NODE_SERIES, (reports, len(columns.nodes)))
    check_destination(output, shapes | dict.fromkeys(LINK_SERIES, (reports, len(columns.links))))


def _known_method(name: str) -> str:
    if name not in METHODS:
        message = f'"{terminal.printable(name)}" is unknown. Choose from {", ".join(METHODS)}.'
        raise typer.BadParameter(message)
    return name


Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="NAME",
        parser=_known_method,
        autocompletion=lambda: METHODS,
        help=f"One of {', '.join(METHODS)}.",
    ),
]
ShowSteps = Annotated[
    bool, typer.Option("--steps", help="Solve time 0, and show a classical method's iterations.")
]
SaveSteps = Annotated[
    Path | None,
    typer.Option("--save-steps", metavar="FILE", help="Also save them all, as .csv or .md."),
]
Simultaneous = Annotated[
    bool,
    typer.Option("--simultaneous", help="With --steps: apply Hardy Cross corrections all at once."),
]
Loops = Annotated[
    list[str] | None,
    typer.Option(
        "--loop",
        metavar="ID,ID,...",
        help="With --steps: a loop's links, in order of travel. May be repeated.",
    ),
]
FirstFlows = Annotated[
    list[str] | None,
    typer.Option("--first-flows", metavar="ID=Q,...", help="With --steps: each link's first flow."),
]
FirstHeads = Annotated[
    list[str] | None,
    typer.Option(
        "--first-heads", metavar="ID=H,...", help="With --steps: each junction's first head."
    ),
]


@dataclass(frozen=True)
class Working:
    """The options of `run` that choose a method and ask for its steps."""

    method: str
    steps: bool
    save_as: Path | None
    simultaneous: bool
    loops: list[str] | None
    first_flows: list[str] | None
    first_heads: list[str] | None

    @property
    def wanted(self) -> bool:
        return self.steps or self.save_as is not None

    def check(self, model: Path, whole_run_options: dict[str, Any]) -> None:
        """Refuse whatever option would be ignored."""
        if not self.wanted:
            hand_options = {
                "--simultaneous": self.simultaneous,
                "--loop": self.loops,
                "--first-flows": self.first_flows,
                "--first-heads": self.first_heads,
            }
            for option in filter(hand_options.get, hand_options):
                raise bad_usage("it applies to the worked period only. Add --steps.", option)
            return
        if self.method == "newton":
            raise bad_usage("choose a classical method, such as --method hardy-cross.", "--steps")
        for option, value in whole_run_options.items():
            if value is not None:
                raise bad_usage("it cannot go with --steps, which solves only time 0.", option)
        if self.save_as and self.save_as.suffix.lower() not in (".csv", ".md"):
            raise bad_usage("the name must end in .csv or .md.", "--save-steps")
        if self.save_as:
            refuse_to_overwrite(model, [self.save_as], "--save-steps")

    def run(self, network: Network, name: str, as_json: bool) -> None:
        from inpnet.cli.views import iterations

        solution = self._solve(network)
        steps = solution.steps
        assert steps is not None
        if self.save_as:
            save = steps.to_csv if self.save_as.suffix.lower() == ".csv" else steps.to_markdown
            save(self.save_as, file_units=True)
            terminal.notify(f"Saved the steps in {self.save_as}.")
        if as_json:
            document = iterations.document(solution, steps, network.units)
            terminal.say_json({"model": name, **document})
        else:
            terminal.say(f"{name} at 0:00, by {self.method}", style="bold")
            iterations.show(solution, steps, network.units)

    def _solve(self, network: Network) -> Solution:
        flow, length = map(network.units.factor, (Quantity.FLOW, Quantity.LENGTH))
        options: dict[str, Any] = {
            "loops": [split_items(loop) for loop in self.loops] if self.loops else None,
            "first_flows": _by_id(self.first_flows, flow, "--first-flows"),
            "first_heads": _by_id(self.first_heads, length, "--first-heads"),
        }
        with watching("Solving"):
            from inpnet.simulation.run import solve

            return solve(
                network, self.method, steps=True, simultaneous=self.simultaneous, **options
            )


def _by_id(texts: list[str] | None, factor: float, option: str) -> dict[str, float] | None:
    """Read items such as AB=60 into SI values."""
    if not texts:
        return None
    values = {}
    for item in (item for text in texts for item in split_items(text)):
        name, _, number = (part.strip(" ") for part in item.rpartition("="))
        try:
            value = float(number)
        except ValueError:
            value = nan
        if not name or not isfinite(value):
            raise bad_usage(f'"{item}" is not an ID and a number. Write A=60,B=4.5.', option)
        if name in values:
            raise bad_usage(f'"{name}" is given twice.', option)
        values[name] = value * factor
    return values
