"""`inpnet design`."""

from __future__ import annotations

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from inpnet.cli import terminal
from inpnet.cli.commands import economic
from inpnet.cli.guard import check_output
from inpnet.cli.options import (
    Json,
    Model,
    Seed,
    by_id,
    option,
    output_option,
    repeated,
    split_items,
    time_option,
)
from inpnet.cli.progress import showing
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.design.result import Design
    from inpnet.model.network import Network


class _SizingByDefault(TyperGroup):
    """Reads `inpnet design MODEL ...` as `inpnet design size MODEL ...`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, *ctx.help_option_names):
            args = ["size", *args]
        return super().parse_args(ctx, args)


design = typer.Typer(
    cls=_SizingByDefault,
    name="design",
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Choose pipe diameters at least cost.\n\nWith a MODEL in place of a command, runs size.",
)


class Method(StrEnum):
    ANNEALING = "annealing"
    GENETIC = "genetic"
    SWARM = "swarm"


def _limit(flag: str, letter: str, what: str, noun: str) -> Any:
    text = f"{what}: {letter} for every {noun}, or ID={letter} for one. May be repeated."
    return option(flag, f"{letter}|ID={letter},...", text)


CatalogueFile = Annotated[
    Path,
    option(
        "--catalogue",
        "FILE",
        'A CSV file of sizes and prices, headed like "Diameter (mm),Cost ($/m)".',
        readable=False,
    ),
]
MinPressure = Annotated[list[str], _limit("--min-pressure", "P", "Least pressure", "junction")]
MaxPressure = Annotated[
    list[str] | None, _limit("--max-pressure", "P", "Greatest pressure", "junction")
]
MaxVelocity = Annotated[
    list[str] | None, _limit("--max-velocity", "V", "Greatest velocity", "pipe")
]
Pipes = Annotated[list[str] | None, repeated("--pipe", "ID,...", "Size only these pipes.")]
Times = Annotated[
    list[int] | None,
    time_option("--time", "Hold the limits only at this report time. May be repeated."),
]
Output = Annotated[Path | None, output_option("FILE", "Save the design as this .inp file.")]
TimeLimit = Annotated[float | None, option("--time-limit", "SECONDS", "Search for this long.")]
Evaluations = Annotated[int | None, option("--evaluations", "N", "Try this many designs.", min=1)]
Flows = Annotated[
    list[str] | None, option("--flows", "ID=Q,...", "Design for these flows in the pipes.")
]
Starts = Annotated[int, option("--starts", "N", "First guesses at the flows in loops.", min=1)]


@design.command()
@reads_model
def size(
    model: Model,
    catalogue: CatalogueFile,
    min_pressure: MinPressure,
    max_pressure: MaxPressure = None,
    max_velocity: MaxVelocity = None,
    pipes: Pipes = None,
    times: Times = None,
    method: Annotated[Method, typer.Option(help="How to search.")] = Method.ANNEALING,
    time_limit: TimeLimit = None,
    evaluations: Evaluations = None,
    seed: Seed = 0,
    output: Output = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Choose one catalogue size for each pipe.

    Limits are in the units of the model's file. Ctrl-C ends the search with its best design so far.
    """
    network = _read(model, catalogue, output, reading)
    from inpnet.design import size_pipes

    asked = _requirements(network, min_pressure, max_pressure, max_velocity, pipes, times)
    asked |= {"method": method.value, "time_limit": time_limit, "evaluations": evaluations}
    _deliver(_search(size_pipes, network, catalogue, seed=seed, **asked), model, output, as_json)


@design.command()
@reads_model
def split(
    model: Model,
    catalogue: CatalogueFile,
    min_pressure: MinPressure,
    max_pressure: MaxPressure = None,
    max_velocity: MaxVelocity = None,
    pipes: Pipes = None,
    times: Times = None,
    flows: Flows = None,
    starts: Starts = 20,
    seed: Seed = 0,
    output: Output = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Make each pipe of lengths of several sizes.

    Limits and flows are in the units of the model's file.
    """
    network = _read(model, catalogue, output, reading)
    from inpnet.design import size_split_pipes

    asked = _requirements(network, min_pressure, max_pressure, max_velocity, pipes, times)
    given = by_id(flows, None, network.units.factor(Quantity.FLOW), "--flows")
    asked |= {"flows": given, "starts": starts, "seed": seed}
    _deliver(_search(size_split_pipes, network, catalogue, **asked), model, output, as_json)


for command in economic.main, economic.tree, economic.pumping:
    design.command()(command)


def _read(model: Path, catalogue: Path, output: Path | None, reading: Reading) -> Network:
    """Open the model, having checked that a long search will not end with nowhere to save."""

    check_output(output, "--output", ".inp", model=model, catalogue=catalogue)
    return reading.read(model)


def _search(sizer: Callable[..., Design], *problem: Any, **asked: Any) -> Design:
    with showing("Sizing") as progress:
        return sizer(*problem, progress=lambda share, _: progress(100 * share, 100), **asked)


def _deliver(found: Design, model: Path, output: Path | None, as_json: bool) -> None:
    from inpnet.cli.views.design import design_document, show_design

    if output:
        found.write(output)
        terminal.notify(f"Saved {output}.")
    if as_json:
        files = {"model": str(model), "output": output and str(output)}
        terminal.say_json(files | design_document(found))
    else:
        show_design(found)
    if found.interrupted:
        raise typer.Exit(terminal.INTERRUPTED)


def _requirements(
    network: Network,
    min_pressure: list[str],
    max_pressure: list[str] | None,
    max_velocity: list[str] | None,
    pipes: list[str] | None,
    times: list[int] | None,
) -> dict[str, Any]:
    """Return the arguments that the sizing functions share, in SI units."""
    junctions, pressure = network.junctions.index, network.units.factor(Quantity.PRESSURE)
    velocity = network.units.factor(Quantity.VELOCITY)
    return {
        "min_pressure": by_id(min_pressure, junctions, pressure, "--min-pressure"),
        "max_pressure": by_id(max_pressure, junctions, pressure, "--max-pressure"),
        "max_velocity": by_id(max_velocity, network.pipes.index, velocity, "--max-velocity"),
        "pipes": split_items("\n".join(pipes)) if pipes else None,
        "times": times or None,
    }
