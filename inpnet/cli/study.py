"""`inpnet study`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli.arguments import Encoding, Json, Model, bad_usage, parse_time, refuse_to_overwrite
from inpnet.cli.progress import watching
from inpnet.cli.run import Duration
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.model.network import Network

study = typer.Typer(
    name="study",
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Answer questions that take many runs: fire flow, pipe closures, what-ifs.",
)


def _repeated(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} May be repeated.")


def _variation(flag: str, of: str) -> Any:
    return typer.Option(flag, metavar="CV", help=f"Coefficient of variation of {of}, such as 0.1.")


Words = list[str] | None
MinPressure = Annotated[
    float,
    typer.Option("--min-pressure", metavar="P", help="What customers need, in the file's units."),
]
MaxFlow = Annotated[
    float | None,
    typer.Option("--max-flow", metavar="Q", help="Search no higher, in the file's units."),
]
Time = Annotated[
    int | None,
    typer.Option("--time", metavar="TIME", parser=parse_time, help="Study this time, not 0:00."),
]
Hydrants = Annotated[Words, _repeated("--hydrant", "ID", "Test only this junction.")]
Customers = Annotated[
    Words, _repeated("--customer", "ID", "Protect this junction, not all those with a demand.")
]
Pipes = Annotated[Words, _repeated("--pipe", "ID", "Close only this pipe.")]
Nodes = Annotated[Words, _repeated("--node", "ID", "Report only this node.")]
Links = Annotated[Words, _repeated("--link", "ID", "Report only this link.")]
Quantities = Annotated[
    Words,
    _repeated("--quantity", "NAME", "pressure (default), head, demand, flow, velocity, headloss."),
]
Statistics = Annotated[
    Words, _repeated("--statistic", "NAME", "min, mean, max, std, or a percentile such as p5.")
]
Changes = Annotated[
    Path,
    typer.Argument(
        metavar="CHANGES",
        help="A CSV file headed scenario,element,attribute,value,factor.",
        readable=False,
    ),
]
Runs = Annotated[int, typer.Option("--runs", metavar="N", min=1, help="How many runs to make.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed the random factors.")]
OverTime = Annotated[
    str, typer.Option("--over-time", metavar="NAME", help="The statistic that sums up one run.")
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Use this many threads.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Save the whole table as this .csv file."),
]


@study.command()
def fire_flow(
    model: Model,
    min_pressure: MinPressure,
    hydrants: Hydrants = None,
    customers: Customers = None,
    time: Time = None,
    max_flow: MaxFlow = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Output = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Find the flow that each hydrant can give while customers keep their pressure."""
    network = _open(model, encoding, output)
    units = network.units
    with watching("Testing hydrants") as progress:
        from inpnet import studies
        from inpnet.cli.study_listing import fire_flow_listing

        table = studies.fire_flow(
            network,
            min_pressure=min_pressure * units.factor(Quantity.PRESSURE),
            hydrants=hydrants or None,
            customers=customers or None,
            time=time or 0,
            executor=scheduler,
            workers=workers,
            progress=progress,
            **_given(max_flow=max_flow and max_flow * units.factor(Quantity.FLOW)),
        )
    fire_flow_listing(table, units).deliver(model, output, as_json)


@study.command()
def criticality(
    model: Model,
    min_pressure: MinPressure,
    pipes: Pipes = None,
    time: Time = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Output = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Close each pipe in turn, and find who loses supply or pressure."""
    network = _open(model, encoding, output)
    with watching("Closing pipes") as progress:
        from inpnet import studies
        from inpnet.cli.study_listing import criticality_listing

        table = studies.criticality(
            network,
            min_pressure=min_pressure * network.units.factor(Quantity.PRESSURE),
            pipes=pipes or None,
            time=time or 0,
            executor=scheduler,
            workers=workers,
            progress=progress,
        )
    criticality_listing(table, network.units).deliver(model, output, as_json)


@study.command()
def scenarios(
    model: Model,
    changes: Changes,
    quantities: Quantities = None,
    statistics: Statistics = None,
    nodes: Nodes = None,
    links: Links = None,
    duration: Duration = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Output = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Run each scenario in a table of changes."""
    if output and output.exists() and changes.exists() and output.samefile(changes):
        raise bad_usage(f"that would overwrite the changes, {changes}.", "--output")
    network = _open(model, encoding, output)
    with watching("Running scenarios") as progress:
        from inpnet import studies
        from inpnet.cli.study_listing import statistics_listing

        table = studies.scenarios(
            network,
            changes,
            duration=duration,
            executor=scheduler,
            workers=workers,
            progress=progress,
            **_given(quantities=quantities, statistics=statistics, nodes=nodes, links=links),
        )
    title = "Each scenario, over its report times"
    statistics_listing(title, table, network.units).deliver(model, output, as_json)


@study.command()
def monte_carlo(
    model: Model,
    runs: Runs,
    demand_cv: Annotated[float, _variation("--demand-cv", "each junction's demand")] = 0.0,
    roughness_cv: Annotated[float, _variation("--roughness-cv", "each pipe's roughness")] = 0.0,
    seed: Seed = 0,
    quantities: Quantities = None,
    over_time: OverTime = "min",
    statistics: Statistics = None,
    nodes: Nodes = None,
    links: Links = None,
    duration: Duration = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Output = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Run the model many times, with random demands and roughness."""
    network = _open(model, encoding, output)
    with watching("Sampling") as progress:
        from inpnet import studies
        from inpnet.cli.study_listing import statistics_listing

        table = studies.monte_carlo(
            network,
            runs,
            demand_cv=demand_cv,
            roughness_cv=roughness_cv,
            seed=seed,
            over_time=over_time,
            duration=duration,
            executor=scheduler,
            workers=workers,
            progress=progress,
            **_given(quantities=quantities, statistics=statistics, nodes=nodes, links=links),
        )
    title = f"Each run's {over_time} over time, across the runs"
    statistics_listing(title, table, network.units).deliver(model, output, as_json)


def _open(model: Path, encoding: str | None, output: Path | None) -> Network:
    """Read the model, having made sure that a long study will have somewhere to go."""
    from inpnet.formats import read

    if output:
        if output.suffix.lower() != ".csv":
            raise bad_usage(f"{output} must end in .csv.", "--output")
        if not output.parent.is_dir():
            raise bad_usage(f"there is no folder {output.parent}.", "--output")
        if model.exists():
            refuse_to_overwrite(model, [output], "--output")
    return read(model, encoding=encoding)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
