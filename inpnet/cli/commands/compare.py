"""`inpnet compare`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.guard import check_output
from inpnet.cli.options import Duration, Json, bad_usage, option, output_option
from inpnet.cli.progress import showing, watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.errors import InpnetError, InpnetWarning
from inpnet.extras import require
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.cli.views.compare_folder import Row
    from inpnet.comparison.compare import Comparison
    from inpnet.model.network import Network

_REFERENCES = "epanet-2.2", "epanet-2.3", "wntr"
_PICTURES = ".png", ".svg", ".pdf"
# The arguments that the command takes in the file's units.
_MEASURES = {
    "head_tolerance": Quantity.LENGTH,
    "flow_tolerance": Quantity.FLOW,
    "min_pressure": Quantity.PRESSURE,
}
_ONLY_FOR_CHECKS = "reference", "accept_drift", "time_limit"
_ONLY_FOR_CHANGES = "min_pressure", "output", "crs"

Subject = Annotated[
    Path,
    typer.Argument(metavar="MODEL", help="A model, or a folder of .inp files.", readable=False),
]
Other = Annotated[
    Path | None,
    typer.Argument(metavar="[OTHER]", help="The model after a change.", readable=False),
]
Reference = Annotated[
    str | None,
    option(
        "--reference",
        "NAME",
        "epanet-2.2 (through wntr; the default), epanet-2.3, wntr (its own solver), "
        "or an .out file of EPANET's results.",
    ),
]
Methods = Annotated[
    bool, typer.Option("--methods", help="Solve time 0 by all seven of inpnet's methods instead.")
]
AcceptDrift = Annotated[
    bool, typer.Option("--accept-drift", help="Pass if only switching times have moved.")
]
TimeLimit = Annotated[
    float | None,
    option("--time-limit", "SECONDS", "For each run of the reference. Default: 600.", min=0),
]
MinPressure = Annotated[
    float | None,
    option("--min-pressure", "P", "Two models: what customers need, in the file's units."),
]
Output = Annotated[
    Path | None,
    output_option(
        "PATH", "Two models: save the effects as .xlsx, .json, .gpkg, .geojson, .shp or a folder."
    ),
]
Crs = Annotated[
    str | None, option("--crs", "CRS", "For GIS output: the coordinate system, such as EPSG:27700.")
]
Plot = Annotated[
    Path | None, option("--plot", "FILE", "Draw the differences over time, as .png, .svg or .pdf.")
]


def _tolerance(flag: str, meaning: str) -> Any:
    return option(flag, "X", meaning, min=0)


HeadTolerance = Annotated[
    float | None,
    _tolerance(
        "--head-tolerance", "For heads and pressures, in the file's ft or m. Default: 1 cm."
    ),
]
RelativeHeadTolerance = Annotated[
    float | None,
    _tolerance(
        "--relative-head-tolerance", "A share of each pressure, if that is more. Default: 0.0001."
    ),
]
FlowTolerance = Annotated[
    float | None, _tolerance("--flow-tolerance", "In the file's flow unit. Default: 0.1 L/s.")
]
RelativeFlowTolerance = Annotated[
    float | None,
    _tolerance("--relative-flow-tolerance", "A share of each flow to add to that. Default: 0.001."),
]


@reads_model
def compare(
    model: Subject,
    other: Other = None,
    reference: Reference = None,
    methods: Methods = False,
    duration: Duration = None,
    head_tolerance: HeadTolerance = None,
    relative_head_tolerance: RelativeHeadTolerance = None,
    flow_tolerance: FlowTolerance = None,
    relative_flow_tolerance: RelativeFlowTolerance = None,
    accept_drift: AcceptDrift = False,
    time_limit: TimeLimit = None,
    min_pressure: MinPressure = None,
    output: Output = None,
    crs: Crs = None,
    plot: Plot = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Cross-check a model against EPANET or wntr, or show the effect of changing it.

    The exit status is 1 if the results differ by more than the tolerances.
    """
    arguments = _given(
        reference=reference,
        duration=duration,
        head_tolerance=head_tolerance,
        relative_head_tolerance=relative_head_tolerance,
        flow_tolerance=flow_tolerance,
        relative_flow_tolerance=relative_flow_tolerance,
        accept_drift=accept_drift or None,
        time_limit=time_limit,
        min_pressure=min_pressure,
    )
    _check_usage(arguments | _given(other=other, output=output, crs=crs, plot=plot), methods)
    if files := _models_in(model):
        if other or methods or plot or _results_file(reference):
            raise bad_usage("a folder of models can only be checked against a program.", "MODEL")
        raise typer.Exit(not _check_folder(files, reading, arguments, as_json))
    if methods:
        raise typer.Exit(not _compare_methods(model, reading.read(model), as_json))

    from inpnet.cli.views.compare import save_plot, show_comparison

    _check_outputs(output, plot, [model, *filter(None, [other])], _results_file(reference))
    network, second = reading.read_both(model, other) if other else (reading.read(model), None)
    comparison = _compare(network, second, arguments, "Comparing")
    if other:  # not every format keeps its path
        comparison = replace(comparison, first=str(model), second=str(other))
    show_comparison(comparison, as_json)
    if output and comparison.effects:
        comparison.effects.save(output, crs=crs)
        terminal.notify(f"Saved {output}.")
    if plot:
        save_plot(comparison, plot)
        terminal.notify(f"Saved {plot}.")
    raise typer.Exit(not comparison.passed)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _results_file(reference: str | None) -> Path | None:
    return None if reference is None or reference in _REFERENCES else Path(reference)


def _check_usage(given: dict[str, Any], methods: bool) -> None:
    if methods and given:
        raise bad_usage("it takes one model, and no reference, duration or tolerance.", "--methods")
    misplaced, problem = (
        (_ONLY_FOR_CHECKS, "it is for a cross-check, which takes one model.")
        if "other" in given
        else (_ONLY_FOR_CHANGES, "it needs a second model to compare with.")
    )
    for name in misplaced:
        if name in given:
            raise bad_usage(problem, f"--{name.replace('_', '-')}")
    file = _results_file(given.get("reference"))
    if file and file.suffix.lower() != ".out":
        raise bad_usage(f"choose from {', '.join(_REFERENCES)}, or an .out file.", "--reference")
    if "crs" in given:
        from inpnet.comparison.effects_export import GIS_SUFFIXES

        if given.get("output", Path()).suffix.lower() not in GIS_SUFFIXES:
            raise bad_usage("it needs an --output that is a GIS file.", "--crs")


def _check_outputs(
    output: Path | None, plot: Path | None, models: list[Path], results: Path | None
) -> None:
    from inpnet.comparison.effects_export import files_of_effects

    for model in models:
        check_output(output, "--output", writes=files_of_effects, model=model)
        check_output(plot, "--plot", *_PICTURES, model=model, reference=results)
    if plot:
        require("matplotlib", "plot")


def _compare(
    network: Network, other: Network | None, arguments: dict[str, Any], label: str
) -> Comparison:
    from inpnet.comparison.compare import compare as compare_results

    in_si = {
        name: arguments[name] * network.units.factor(quantity)
        for name, quantity in _MEASURES.items()
        if name in arguments
    }
    with showing(label) as progress:  # not `watching`, whose Ctrl-C would leave scratch files
        return compare_results(network, other, **arguments | in_si, progress=progress)


def _compare_methods(model: Path, network: Network, as_json: bool) -> bool:
    from inpnet.cli.views.compare import show_attempts

    with watching("Comparing"):
        from inpnet.comparison.methods import compare_methods

        attempts = compare_methods(network)
    show_attempts(attempts, network.units, str(model), as_json)
    return not (attempts[0].failure or any(a.agrees is False for a in attempts))


def _models_in(folder: Path) -> list[Path]:
    """List a folder's .inp files, unless it is itself a model, made of tables."""
    if not folder.is_dir():
        return []
    from inpnet.formats.tables.aliases import sheet_name

    files = sorted(folder.iterdir(), key=lambda file: file.name.casefold())
    tables = {sheet_name(f.stem) for f in files if f.suffix.lower() in (".csv", ".tsv")}
    if tables & {"pipes", "links", "junctions", "nodes"}:
        return []
    return [f for f in files if f.suffix.lower() == ".inp" and not f.name.startswith(".")]


def _check_folder(
    files: list[Path], reading: Reading, arguments: dict[str, Any], as_json: bool
) -> bool:
    from inpnet.cli.views.compare_folder import Row, show_rows
    from inpnet.comparison.references import choose_reference

    # What would fail for every model is said once.
    reading.arguments(files[0])
    choose_reference(arguments.get("reference", _REFERENCES[0]))

    def rows() -> Iterator[Row]:
        for number, file in enumerate(files, 1):
            label = f"Model {number} of {len(files)}"
            try:
                with warnings.catch_warnings(action="ignore", category=InpnetWarning):
                    row = Row.of(file, _compare(reading.read(file), None, arguments, label))
            except (InpnetError, OSError) as error:
                row = Row(file, "error", str(error))
            except Exception as error:  # not even a fault of ours may stop the rest
                row = Row(file, "error", f"inpnet failed with {error!r}.")
            yield row

    return show_rows(rows(), files, as_json)
