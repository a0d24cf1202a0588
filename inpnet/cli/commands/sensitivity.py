"""`inpnet sensitivity` and `inpnet sensors`."""

from typing import Annotated

import typer

from inpnet.cli.options import Json, Model, option, repeated, split_items, time_option
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

_GROUPS = "all, each, tag, {}zone, or a table headed id,group."


@reads_model
def sensitivity(
    model: Model,
    junction: Annotated[str, typer.Argument(metavar="JUNCTION", help="The junction's ID.")],
    time: Annotated[
        int | None, time_option("--time", "Ask at this time, not when the pressure is lowest.")
    ] = None,
    top: Annotated[int, option("--top", "N", "List this many of each kind.", min=1)] = 5,
    reading: Reading = NO_FLAGS,
    json: Json = False,
) -> None:
    """Find the pipes, demands and valves that most affect a junction's pressure."""
    with watching("Differentiating"):
        from inpnet.calibration.influences import find_influences
        from inpnet.cli.views.sensitivity import show_influences

        network = reading.read(model)
        found = find_influences(network, junction, time, top)
    show_influences(network, junction, found, json)


@reads_model
def sensors(
    model: Model,
    count: Annotated[int, typer.Argument(metavar="N", help="How many loggers to place.", min=1)],
    roughness: Annotated[
        str | None,
        option("--roughness", "GROUPS", f"Group the pipes by {_GROUPS.format('diameter, ')}"),
    ] = None,
    demand: Annotated[
        str | None, option("--demand", "GROUPS", f"Group the demands by {_GROUPS.format('')}")
    ] = None,
    candidates: Annotated[
        list[str] | None, repeated("--candidate", "IDS", "Choose only among these junctions.")
    ] = None,
    existing: Annotated[
        list[str] | None, repeated("--existing", "IDS", "Junctions or tanks measured already.")
    ] = None,
    sigma: Annotated[
        float | None,
        option("--sigma", "P", "A reading's error, in the file's units. 0.1 m if not given."),
    ] = None,
    reading: Reading = NO_FLAGS,
    json: Json = False,
) -> None:
    """Choose where pressure loggers would best determine roughness or demand."""
    with watching("Placing loggers"):
        from inpnet.calibration.placement import SIGMA, place_sensors
        from inpnet.cli.views.sensitivity import show_sensors

        network = reading.read(model)
        chosen = place_sensors(
            network,
            count,
            roughness=roughness,
            demand=demand,
            candidates=split_items("\n".join(candidates)) if candidates else None,
            existing=split_items("\n".join(existing or [])),
            sigma=SIGMA if sigma is None else sigma * network.units.factor(Quantity.PRESSURE),
        )
    show_sensors(chosen, json)
