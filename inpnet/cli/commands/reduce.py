"""`inpnet reduce`."""

from __future__ import annotations

from math import inf, nan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.guard import check_output
from inpnet.cli.options import Duration, Json, Model, bad_usage, option, repeated
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import Quantity

if TYPE_CHECKING:
    import pandas as pd

    from inpnet.model.network import Network

Target = Annotated[Path, typer.Argument(metavar="OUTPUT", help="The .inp file to write.")]
KeepNodes = Annotated[list[str] | None, repeated("--keep-node", "ID", "Keep this node.")]
KeepLinks = Annotated[list[str] | None, repeated("--keep-link", "ID", "Keep this link.")]
MaxDiameter = Annotated[
    float | None,
    option("--max-diameter", "D", "Keep wider pipes. In the file's mm or inches."),
]
Approximate = Annotated[
    bool, typer.Option("--approximate", help="Also take steps that change heads.")
]


@reads_model
def reduce(
    model: Model,
    output: Target,
    keep_nodes: KeepNodes = None,
    keep_links: KeepLinks = None,
    max_diameter: MaxDiameter = None,
    approximate: Approximate = False,
    duration: Duration = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Skeletonize a model with equivalent pipes, and measure the head error.

    Beside OUTPUT goes a CSV table of what replaced what.
    """
    from inpnet.formats import write
    from inpnet.formats.tables.csv import write_csv
    from inpnet.results.export import table_lines

    check_output(output, "OUTPUT", ".inp", model=model)
    table = output.with_suffix(".replaced.csv")
    check_output(table, "OUTPUT", model=model)
    if max_diameter is not None and not 0 < max_diameter < inf:
        raise bad_usage(f"A diameter must be above 0, not {max_diameter:g}.", "--max-diameter")
    network = reading.read(model)
    with watching("Reducing"):
        from inpnet import equivalents

        reduction = equivalents.reduce(
            network,
            keep_nodes=keep_nodes or (),
            keep_links=keep_links or (),
            max_diameter=max_diameter
            and max_diameter * network.units.factor(Quantity.PIPE_DIAMETER),
            approximate=approximate,
        )
        errors = reduction.head_error(duration=duration)
    write(reduction.network, output)
    write_csv(table, table_lines(reduction.replaced, network.units))
    terminal.notify(f"Saved {output}, and what replaced what in {table}.")
    summary = _summary(network, reduction.network, errors)
    if as_json:
        files = {"model": str(model), "output": str(output), "table": str(table)}
        terminal.say_json({**files, **summary, "replaced": reduction.replaced.to_dict("records")})
    else:
        _show(summary)


def _summary(before: Network, after: Network, errors: pd.DataFrame) -> dict[str, Any]:
    from inpnet.cli.views.compare import head_error_document
    from inpnet.cli.views.table import unit_labels

    sizes = errors.abs() / before.units.factor(Quantity.LENGTH)
    return {
        "units": unit_labels(before.units, Quantity.LENGTH),
        **{
            name: {"before": len(getattr(before, name)), "after": len(getattr(after, name))}
            for name in ("junctions", "pipes")
        },
        "head_error": head_error_document(sizes, mean=sizes.replace(inf, nan).mean().mean()),
    }


def _show(summary: dict[str, Any]) -> None:
    from inpnet.cli.views.compare import format_largest_error
    from inpnet.cli.views.table import show_facts

    error, unit = summary["head_error"], summary["units"]["length"]
    counts = {n: "{before:,} to {after:,}".format(**summary[n]) for n in ("junctions", "pipes")}
    show_facts("Reduced", counts)
    largest = format_largest_error(error, unit)
    times = terminal.counted(error["report_times"], "report time")
    facts = {"largest": largest, "mean": f"{error['mean']:.4f} {unit}"}
    show_facts(f"Head error at the kept nodes, over {times}", facts)
