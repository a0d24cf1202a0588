"""`inpnet convert`."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.guard import check_model_output, check_output
from inpnet.cli.options import (
    Json,
    MinorLosses,
    Treatment,
    bad_usage,
    option,
    time_option,
)
from inpnet.cli.progress import watching
from inpnet.cli.reading import FLAGS, NO_FLAGS, Reading, reads_model
from inpnet.errors import name_some
from inpnet.formats import VERSIONS, Format, format_to_read, format_to_write, write
from inpnet.units import FLOW_UNITS, PRESSURE_UNITS, Quantity, Units, clock

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.results.results import Results


def _one_of(flag: str, choices: Collection[str], help: str) -> Any:
    def parse(text: str) -> str:
        if text.upper() not in choices:
            shown = terminal.printable(text)
            raise typer.BadParameter(f'"{shown}" is not one of {", ".join(choices)}.')
        return text.upper()

    return option(
        flag, "NAME", f"{help}: {', '.join(choices)}.", parser=parse, autocompletion=lambda: choices
    )


Source = Annotated[
    Path, typer.Argument(metavar="IN", help="The model, or .out file, to read.", readable=False)
]
Target = Annotated[Path, typer.Argument(metavar="OUT", help="The file or folder to write.")]
FlowUnits = Annotated[str | None, _one_of("--units", FLOW_UNITS, "The flow unit")]
PressureUnits = Annotated[
    str | None, _one_of("--pressure-units", PRESSURE_UNITS, "The pressure unit")
]
Version = Annotated[str | None, _one_of("--version", VERSIONS, "The EPANET to write for")]
Drop = Annotated[bool, typer.Option("--drop", help="Drop what that version cannot express.")]
Headloss = Annotated[
    str | None, _one_of("--headloss", ("H-W", "D-W", "C-M"), "Convert roughness to this formula")
]
Crs = Annotated[
    str | None, option("--crs", "CRS", "The model's coordinate system, such as EPSG:27700.")
]
Time = Annotated[int | None, time_option("--time", "Add this time's results to a GIS file.")]


@reads_model
def convert(
    source: Source,
    target: Target,
    units: FlowUnits = None,
    pressure_units: PressureUnits = None,
    version: Version = None,
    drop: Drop = False,
    headloss: Headloss = None,
    minor_losses: MinorLosses = Treatment.EXACT,
    crs: Crs = None,
    time: Time = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Change a model's format, units, EPANET version or head-loss formula.

    The suffix chooses the format: .inp, .json, .geojson, .gpkg, .shp, .xlsx, or none for a
    folder of CSV tables. EPANET's binary results (.out) convert to .xlsx, .json, .parquet or CSV.
    """
    if source.suffix.lower() == ".out":
        for_models = {
            "version": version,
            "drop": drop,
            "headloss": headloss,
            "minor_losses": minor_losses is not Treatment.EXACT,
            "crs": crs,
            "time": time,
        }
        _refuse_for_results(for_models | vars(reading))
        _convert_results(source, target, units, pressure_units, as_json)
        return
    if target.suffix.lower() == ".out":
        raise bad_usage("an .out file holds results. Write one with `inpnet run -o`.", "OUT")
    reader, writer = format_to_read(str(source)), format_to_write(str(target))
    check_model_output(target, "OUT", model=source)
    _refuse_unused(reader, writer, version=version, crs=crs, time=time, encoding=reading.encoding)
    if drop and not version:
        raise bad_usage("it has no effect without --version.", "--drop")

    read_crs = crs if "crs" in reader.read_options else None
    read_units = units if "units" in reader.read_options else None
    network = reading.read(source, units=read_units, crs=read_crs)
    network, error = minor_losses.apply(network), None
    if headloss and headloss != network.options.headloss:
        network, error = _with_formula(network, headloss, units)
    write(
        network,
        target,
        units=units,
        pressure_units=pressure_units,
        version=version,
        drop=drop,
        crs=crs if "crs" in writer.write_options else None,
        results=None if time is None else _results_until(network, time),
        time=time,
    )
    terminal.notify(f"Saved {target}.")
    if as_json:
        terminal.say_json({"model": str(source), "output": str(target), **(error or {})})
    elif error:
        _show(error)


def _refuse_for_results(given: dict[str, object]) -> None:
    for name, value in given.items():
        if value is not None and value is not False and value != []:
            flag = FLAGS.get(name, f"--{name.replace('_', '-')}")
            raise bad_usage("it has no effect on results.", flag)


def _convert_results(
    source: Path, target: Path, units: str | None, pressure_units: str | None, as_json: bool
) -> None:
    from inpnet.results.export import files_of_results
    from inpnet.results.from_out import StoredResults, read_results

    check_output(target, "OUT", writes=files_of_results, results=source)
    results = read_results(source)
    assert isinstance(results, StoredResults)
    results.in_units(units, pressure_units).save(target)
    terminal.notify(f"Saved {target}. An .out file holds no residuals, events or balances.")
    if as_json:
        terminal.say_json({"results": str(source), "output": str(target)})


def _refuse_unused(reader: Format, writer: Format, **given: object) -> None:
    for name, value in given.items():
        if value is not None and name not in (*reader.read_options, *writer.write_options):
            raise bad_usage(f"it has no effect from {reader.noun} to {writer.noun}.", f"--{name}")


def _results_until(network: Network, time: int) -> Results:
    if time > network.times.duration:
        raise bad_usage(f"the run ends at {clock(network.times.duration)}.", "--time")
    with watching("Simulating"):
        from inpnet.simulation.run import simulate

        return simulate(network, time)


def _with_formula(
    network: Network, formula: str, flow_units: str | None
) -> tuple[Network, dict[str, Any]]:
    from inpnet.cli.views.compare import head_error_document
    from inpnet.cli.views.table import unit_labels

    with watching("Converting roughness"):
        from inpnet.equivalents import convert_headloss

        conversion = convert_headloss(network, formula)
        units = Units(flow_units or network.options.flow_units)
        sizes = conversion.head_error().abs() / units.factor(Quantity.LENGTH)
    if conversion.unmatched:
        pipes = name_some(conversion.unmatched)
        terminal.warn(f"no {formula} roughness matches pipes {pipes}, so they have the nearest.")
    return conversion.network, {
        "units": unit_labels(units, Quantity.LENGTH),
        "head_error": head_error_document(sizes, at_first_report=sizes.iloc[0].max()),
        "unmatched": conversion.unmatched,
    }


def _show(summary: dict[str, Any]) -> None:
    from inpnet.cli.views.compare import format_head_error, format_largest_error
    from inpnet.cli.views.table import show_facts

    error, unit = summary["head_error"], summary["units"]["length"]
    first = format_head_error(error["at_first_report"], unit)
    largest = format_largest_error(error, unit)
    times = terminal.counted(error["report_times"], "report time")
    show_facts(f"Head error left, over {times}", {"at first": first, "largest": largest})
