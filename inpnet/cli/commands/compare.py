"""`inpnet compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from inpnet.cli.options import Duration, Json, Model, bad_usage, option
from inpnet.cli.progress import announce_compiling, watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

_REFERENCES = "epanet-2.2", "epanet-2.3", "wntr"

Other = Annotated[
    Path | None,
    typer.Argument(metavar="[OTHER]", help="A second model to compare with.", readable=False),
]
Reference = Annotated[
    str | None,
    option(
        "--reference",
        "NAME",
        "epanet-2.2 (through wntr; the default), epanet-2.3, or wntr (its own solver).",
    ),
]
Methods = Annotated[
    bool, typer.Option("--methods", help="Solve time 0 by all seven of inpnet's methods instead.")
]


def _tolerance(flag: str, meaning: str) -> Any:
    return option(flag, "X", meaning, min=0)


HeadTolerance = Annotated[
    float | None,
    _tolerance(
        "--head-tolerance", "For heads and pressures, in the file's ft or m. Default: 1 cm."
    ),
]
FlowTolerance = Annotated[
    float | None, _tolerance("--flow-tolerance", "In the file's flow unit. Default: 0.1 L/s.")
]
RelativeTolerance = Annotated[
    float | None,
    _tolerance("--relative-flow-tolerance", "A share of each flow to add to that. Default: 0.001."),
]


@reads_model
def compare(
    model: Model,
    other: Other = None,
    reference: Reference = None,
    methods: Methods = False,
    duration: Duration = None,
    head_tolerance: HeadTolerance = None,
    flow_tolerance: FlowTolerance = None,
    relative_flow_tolerance: RelativeTolerance = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Cross-check a model against EPANET, wntr or another model.

    The exit status is 1 if the results differ by more than the tolerances.
    """
    given = other, reference, duration, head_tolerance, flow_tolerance, relative_flow_tolerance
    if methods and any(value is not None for value in given):
        raise bad_usage("it takes one model, and no reference, duration or tolerance.", "--methods")
    if reference is not None and other:
        raise bad_usage("give a second model or a reference, not both.", "--reference")
    if reference not in (None, *_REFERENCES):
        raise bad_usage(f"choose from {', '.join(_REFERENCES)}.", "--reference")

    network = reading.read(model)
    if methods:
        from inpnet.cli.views.compare import show_attempts

        with watching("Comparing"):
            from inpnet.comparison.methods import compare_methods

            attempts = compare_methods(network)
        show_attempts(attempts, network.units, str(model), as_json)
        raise typer.Exit(bool(attempts[0].failure or any(a.agrees is False for a in attempts)))

    from inpnet.cli.views.compare import show_comparison
    from inpnet.comparison.compare import compare as compare_results
    from inpnet.jit.decorators import on_compile

    tolerances = {
        name: value * network.units.factor(quantity)
        for name, value, quantity in (
            ("head_tolerance", head_tolerance, Quantity.LENGTH),
            ("flow_tolerance", flow_tolerance, Quantity.FLOW),
            ("relative_flow_tolerance", relative_flow_tolerance, Quantity.NONE),
        )
        if value is not None
    }
    second = Reading(reading.encoding).read(other) if other else None
    with on_compile(announce_compiling):  # not `watching`, whose Ctrl-C would leave scratch files
        comparison = compare_results(
            network, second, reference=reference, duration=duration, **tolerances
        )
    show_comparison(comparison, network, as_json, of_models=second is not None)
    raise typer.Exit(not comparison.passed)
