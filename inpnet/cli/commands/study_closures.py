"""`inpnet study criticality` and `inpnet study segments`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli.commands.study import MinPressure, Output, Time, Words, study, study_command
from inpnet.cli.guard import check_output
from inpnet.cli.options import Json, Model, bad_usage, option, repeated, time_option
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.cli.views.study import StudyTable
    from inpnet.model.network import Network

__all__ = ["study"]  # with these two commands added

Pipes = Annotated[Words, repeated("--pipe", "ID", "Close only this pipe.")]
Links = Annotated[Words, repeated("--link", "ID", "Close only this pipe, pump or valve.")]
Outage = Annotated[
    int | None,
    time_option("--duration", "Keep each closed this long, such as 24:00, not for one instant."),
]
Segments = Annotated[
    bool, typer.Option("--segments", help="Shut off valve segments, not single links.")
]
Valves = Annotated[
    Path | None,
    option(
        "--valves",
        "FILE",
        "Take segments from this table of isolation valves, headed link,node, not from the "
        "model's own valves.",
        readable=False,
    ),
]


@study_command("Trying closures")
def criticality(
    network: "Network",
    running: dict[str, Any],
    *,
    min_pressure: MinPressure,
    duration: Outage = None,
    pipes: Pipes = None,
    links: Links = None,
    segments: Segments = False,
    valves: Valves = None,
    time: Time = None,
) -> "StudyTable":
    """Close each link or segment in turn, and find who loses supply or pressure."""
    from inpnet import studies
    from inpnet.cli.views.closures import criticality_table

    if duration == 0:
        raise bad_usage("an outage must last some time. For an instant, omit this.", "--duration")
    if (segments or valves) and (pipes or links):
        message = "single links cannot be closed in a study of segments."
        raise bad_usage(message, "--pipe" if pipes else "--link")
    parts = studies.segments(network, valves) if segments or valves else None
    table = studies.criticality(
        network,
        min_pressure=min_pressure * network.units.factor(Quantity.PRESSURE),
        pipes=None if links else pipes or None,
        links=[*(pipes or ()), *links] if links else None,
        segments=parts,
        duration=duration,
        time=time or 0,
        **running,
    )
    if parts is not None:
        table = table.join(parts[["valves", "links"]])
    return criticality_table(table, network.units, duration)


@study.command()
@reads_model
def segments(
    model: Model,
    *,
    valves: Valves = None,
    output: Output = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """List what isolation valves can shut off, and who loses supply with each part."""
    check_output(output, "--output", ".csv", model=model, valves=valves)

    from inpnet import studies
    from inpnet.cli.views.closures import segments_table

    network = reading.read(model)
    segments_table(studies.segments(network, valves), network.units).deliver(model, output, as_json)
