"""`inpnet study`."""

from collections.abc import Callable
from inspect import Signature, signature
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli.guard import check_output
from inpnet.cli.options import (
    Duration,
    Json,
    Model,
    Seed,
    bad_usage,
    option,
    output_option,
    parse_time,
    repeated,
)
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity, Units

if TYPE_CHECKING:
    from inpnet.cli.views.study import StudyTable
    from inpnet.model.network import Network

study = typer.Typer(
    name="study",
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Answer questions that take many runs: fire flow, pipe closures, what-ifs.",
)


def _variation(flag: str, of: str) -> Any:
    return option(flag, "CV", f"Coefficient of variation of {of}, such as 0.1.")


def _time_or_peak(text: str) -> int | str:
    return "peak" if text.lower() == "peak" else parse_time(text)


Question = Callable[..., "StudyTable"]
Words = list[str] | None
MinPressure = Annotated[
    float, option("--min-pressure", "P", "What customers need, in the file's units.")
]
MaxFlow = Annotated[
    float | None, option("--max-flow", "Q", "Search no higher, in the file's units.")
]
Time = Annotated[
    Any,  # seconds or "peak", but Typer takes no unions
    option("--time", "TIME", 'Study this time, or "peak" demand, not 0:00.', parser=_time_or_peak),
]
RequiredFlow = Annotated[
    float | None,
    option("--required-flow", "Q", "What each hydrant must give, in the file's units."),
]
RequiredFlows = Annotated[
    Path | None,
    option(
        "--required-flows",
        "FILE",
        "Test the hydrants in this table, headed hydrant,required_flow.",
        readable=False,
    ),
]
MaxVelocity = Annotated[
    float | None, option("--max-velocity", "V", "Let no pipe run faster, in the file's units.")
]
Hydrants = Annotated[Words, repeated("--hydrant", "ID", "Test only this junction.")]
Customers = Annotated[
    Words, repeated("--customer", "ID", "Protect this junction, not all those with a demand.")
]
Nodes = Annotated[Words, repeated("--node", "ID", "Report only this node.")]
Links = Annotated[Words, repeated("--link", "ID", "Report only this link.")]
Quantities = Annotated[
    Words,
    repeated("--quantity", "NAME", "A result such as pressure (default), head, flow or velocity."),
]
Statistics = Annotated[
    Words, repeated("--statistic", "NAME", "min, mean, max, std, or a percentile such as p5.")
]
Changes = Annotated[
    Path,
    typer.Argument(
        metavar="CHANGES",
        help="A CSV file headed scenario,element,attribute,value,factor,start,end.",
        readable=False,
    ),
]
Runs = Annotated[int, option("--runs", "N", "How many runs to make.", min=1)]
OverTime = Annotated[str, option("--over-time", "NAME", "The statistic that sums up one run.")]
Workers = Annotated[int | None, option("--workers", "N", "Use this many threads.", min=1)]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on this Dask scheduler's workers.")
]
Output = Annotated[Path | None, output_option("FILE", "Save the whole table as this .csv file.")]


def study_command(activity: str) -> Callable[[Question], Question]:
    """Make a command of a question, by adding the model and the options that all studies share.

    A question takes the network, then the library's arguments on where to run, then its options.
    """

    def register(question: Question) -> Question:
        def command(
            model: Model,
            *,
            workers: Workers = None,
            scheduler: Scheduler = None,
            output: Output = None,
            reading: Reading = NO_FLAGS,
            as_json: Json = False,
            **options: Any,
        ) -> None:
            inputs: dict[str, Any] = {k: v for k, v in options.items() if isinstance(v, Path)}
            check_output(output, "--output", ".csv", model=model, **inputs)

            network = reading.read(model)
            with watching(activity) as progress:
                running = {"executor": scheduler, "workers": workers, "progress": progress}
                table = question(network, running, **options)
            table.deliver(model, output, as_json)

        # Typer reads a command's options from its signature.
        model, *shared, _ = signature(command).parameters.values()
        _, _, *own = signature(question).parameters.values()
        command.__signature__ = Signature([model, *own, *shared])  # type: ignore[attr-defined]
        study.command(question.__name__.replace("_", "-"), help=question.__doc__)(
            reads_model(command)
        )
        return question

    return register


def check_required(flow: float | None, table: Path | None) -> None:
    if flow is not None and table:
        raise bad_usage("give this or --required-flows, not both.", "--required-flow")
    _check_above_zero(flow, "--required-flow")


def required_in_si(flow: float | None, table: Path | None, units: Units) -> float | Path | None:
    """Return the `required_flow` of a fire-flow study, from whichever flag was given."""
    return flow * units.factor(Quantity.FLOW) if flow else table


def _check_above_zero(value: float | None, flag: str) -> None:
    if value is not None and not 0 < value < inf:
        raise bad_usage(f"it must be a number above 0, not {value:g}.", flag)


@study_command("Testing hydrants")
def fire_flow(
    network: "Network",
    running: dict[str, Any],
    *,
    min_pressure: MinPressure,
    hydrants: Hydrants = None,
    customers: Customers = None,
    time: Time = None,
    required_flow: RequiredFlow = None,
    required_flows: RequiredFlows = None,
    max_velocity: MaxVelocity = None,
    max_flow: MaxFlow = None,
) -> "StudyTable":
    """Find the flow that each hydrant can give while customers keep their pressure."""
    from inpnet import studies
    from inpnet.cli.views.fire_flow import fire_flow_table

    check_required(required_flow, required_flows)
    _check_above_zero(max_velocity, "--max-velocity")
    units = network.units
    table = studies.fire_flow(
        network,
        min_pressure=min_pressure * units.factor(Quantity.PRESSURE),
        hydrants=hydrants or None,
        customers=customers or None,
        time=time or 0,
        required_flow=required_in_si(required_flow, required_flows, units),
        max_velocity=max_velocity and max_velocity * units.factor(Quantity.VELOCITY),
        **_given(max_flow=max_flow and max_flow * units.factor(Quantity.FLOW)),
        **running,
    )
    return fire_flow_table(table, units, min_pressure)


@study_command("Running scenarios")
def scenarios(
    network: "Network",
    running: dict[str, Any],
    *,
    changes: Changes,
    quantities: Quantities = None,
    statistics: Statistics = None,
    nodes: Nodes = None,
    links: Links = None,
    duration: Duration = None,
) -> "StudyTable":
    """Run each scenario in a table of changes."""
    from inpnet import studies
    from inpnet.cli.views.study import statistics_table

    reported = _given(quantities=quantities, statistics=statistics, nodes=nodes, links=links)
    table = studies.scenarios(network, changes, duration=duration, **reported, **running)
    return statistics_table("Each scenario, over its report times", table, network.units)


@study_command("Sampling")
def monte_carlo(
    network: "Network",
    running: dict[str, Any],
    *,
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
) -> "StudyTable":
    """Run the model many times, with random demands and roughness."""
    from inpnet import studies
    from inpnet.cli.views.study import statistics_table

    table = studies.monte_carlo(
        network,
        runs,
        demand_cv=demand_cv,
        roughness_cv=roughness_cv,
        seed=seed,
        over_time=over_time,
        duration=duration,
        **_given(quantities=quantities, statistics=statistics, nodes=nodes, links=links),
        **running,
    )
    title = f"Each run's {over_time} over time, across the runs"
    return statistics_table(title, table, network.units)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
