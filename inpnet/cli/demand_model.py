"""The flags that run a model with another demand model than its file's."""

from __future__ import annotations

from math import inf, isclose
from typing import TYPE_CHECKING, Annotated

import typer

from inpnet.cli.options import bad_usage, option
from inpnet.cli.terminal import printable
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.model.network import Network

_MODELS = "dda", "pda"


def _known_model(name: str) -> str:
    if name.lower() not in _MODELS:
        raise typer.BadParameter(f'"{printable(name)}" is unknown. Choose dda or pda.')
    return name.upper()


DemandModel = Annotated[
    str | None,
    option(
        "--demand-model",
        "NAME",
        "dda meets demands at any pressure; pda lets them fall with it.",
        parser=_known_model,
        autocompletion=lambda: _MODELS,
    ),
]
RequiredPressure = Annotated[
    float | None, option("--required-pressure", "P", "With pda: demands are met in full from here.")
]
MinimumPressure = Annotated[
    float | None, option("--minimum-pressure", "P", "With pda: nothing is delivered below this.")
]


def set_demand_model(
    network: Network, model: str | None, minimum: float | None, required: float | None
) -> None:
    """Change the network's options. Pressures are in its file's unit."""
    from inpnet.model.options import least_pressure_range

    options, units = network.options, network.units
    unset = options.minimum_pressure + least_pressure_range(units)
    has_required = options.demand_model == "PDA" or not isclose(options.required_pressure, unset)
    options.demand_model = model or options.demand_model
    for name, pressure in ("minimum", minimum), ("required", required):
        if pressure is None:
            continue
        flag = f"--{name}-pressure"
        if options.demand_model != "PDA":
            raise bad_usage("it applies to pressure-driven demands. Use --demand-model pda.", flag)
        if not 0 <= pressure < inf:
            raise bad_usage(f"{pressure:g} is not a pressure of 0 or more.", flag)
        setattr(options, f"{name}_pressure", pressure * units.factor(Quantity.PRESSURE))
    if model == "PDA" and required is None and not has_required:
        message = "the model gives no pressure at which demands are met in full."
        raise bad_usage(f"{message} Add --required-pressure.", "--demand-model")
    if (minimum, required) != (
        None,
        None,
    ) and options.required_pressure <= options.minimum_pressure:
        limits = options.required_pressure, options.minimum_pressure
        high, low = (units.show(limit, Quantity.PRESSURE) for limit in limits)
        flag = "--minimum-pressure" if required is None else "--required-pressure"
        raise bad_usage(f"the required pressure, {high}, is not above the minimum, {low}.", flag)
