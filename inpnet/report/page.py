"""Fills the page's template, and writes the file."""

import os
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from inpnet import __version__
from inpnet.calibration.misfit import Bands
from inpnet.comparison.compare import Comparison
from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats.files import write_bytes
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.result_schema import STATUS_NAMES
from inpnet.model.schema import LINK_TABLES, NODE_TABLES
from inpnet.model.validation.context import CheckContext
from inpnet.plot.classes import pressure_classes
from inpnet.report import payload
from inpnet.report.layers import Canvas, Section, tables_of
from inpnet.report.measurements import measurements_section
from inpnet.report.studies import sections_of
from inpnet.report.tables import all_tables
from inpnet.report.times import moment, thin, time_of_day
from inpnet.results.export import mass_unit, quality_is_all_zero
from inpnet.results.results import Results
from inpnet.results.summary import (
    Summary,
    convergence_of,
    mass_balance_rows,
    summarise,
    water_balance_rows,
)
from inpnet.simulation.run import simulate
from inpnet.units import DAY, Quantity, clock

_SCRIPTS = (
    "text.js",
    "data.js",
    "scales.js",
    "legend.js",
    "map.js",
    "charts.js",
    "tables.js",
    "layers.js",
    "measurements.js",
    "print.js",
    "main.js",
)
_STYLES = "page.css", "layers.css", "print.css"


def write_report(
    network: Network,
    path: str | os.PathLike[str],
    results: Results | None = None,
    *,
    title: str | None = None,
    min_pressure: float | None = None,
    comparison: Comparison | None = None,
    fire_flow: pd.DataFrame | None = None,
    criticality: pd.DataFrame | None = None,
    segments: pd.DataFrame | None = None,
    residuals: pd.DataFrame | None = None,
    bands: Bands | None = None,
) -> None:
    """Write a simulation as one web page, with a map, charts and tables, that opens offline.

    Its numbers are in the units of the model's file.

    Parameters
    ----------
    network : Network
        The model.
    path : str or os.PathLike
        The file to write or replace. Its name ends in .html or .htm.
    results : Results, optional
        A run of this network that kept every node, link and quantity. It may come from
        `inpnet.read_results`. By default, the network is simulated.
    title : str, optional
        The page's heading. By default, the first line of the model's title.
    min_pressure : float, optional
        What customers need [m]. Junctions below it stand out on the map, and the headline counts
        those with a demand. By default it is 15 m, or 20 psi in a file that uses psi.
    comparison : Comparison, optional
        What `inpnet.compare` returned for two models, of which the network is one. Like each of
        the next three, it adds a section with maps and tables, and layers to the main map.
    fire_flow : DataFrame, optional
        The table from `inpnet.studies.fire_flow`, or some of its rows.
    criticality : DataFrame, optional
        The table from `inpnet.studies.criticality`. If it closed segments, give `segments` too.
    segments : DataFrame, optional
        The table from `inpnet.studies.segments`.
    residuals : DataFrame, optional
        The table from `inpnet.calibration.residuals`. It adds each sensor's errors, with charts.
    bands : list or dict, optional
        Sizes of error to count those readings within, as for `inpnet.calibration.errors`.

    Raises
    ------
    InpnetError
        If the name has another suffix, the results are partial, they or a study are of another
        model, the network cannot be simulated, or the `report` extra is not installed.
    """
    require_network(network)
    if not isinstance(path, str | os.PathLike):
        raise InpnetError(f"Expected the path of a file, not {type(path).__name__}.")
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InpnetError(f"A report cannot be saved as {path}. End the name in .html.")
    if min_pressure is not None:
        min_pressure = require_number(min_pressure, "min_pressure", "m", at_least=0)
    require_libraries()
    results = simulate(network) if results is None else results
    _check_match(network, results)
    sections = sections_of(results, comparison, fire_flow, criticality, segments)
    if residuals is not None:
        canvas = Canvas({"node": results.head.columns, "link": results.flow.columns}, results.units)
        sections.append(measurements_section(canvas, residuals, bands))
    page = _render(network, results, title, min_pressure, sections)
    write_bytes(path, page.encode("utf-8", "replace"))


def require_libraries() -> None:
    for library in ("jinja2", "plotly"):
        require(library, "report")


def _check_match(network: Network, results: Results) -> None:
    if not isinstance(results, Results):
        raise InpnetError(f"Expected the Results of `simulate`, not {type(results).__name__}.")
    for tables, kept in ((NODE_TABLES, results.head), (LINK_TABLES, results.flow)):
        ids = [name for table in tables for name in getattr(network, table.name).index]
        if ids != kept.columns.tolist():
            raise InpnetError(
                "These results do not hold this network's nodes and links, all and in order. "
                "Simulate it again, without `nodes` or `links`, or give it to `read_results`."
            )
    if results.head.empty:
        raise InpnetError("These results hold no report time. Simulate from the start.")


def _render(
    network: Network,
    results: Results,
    title: str | None,
    min_pressure: float | None,
    sections: list[Section],
) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["clock"] = clock
    start, duration = int(network.times.start_clocktime) % DAY, results._duration
    environment.filters["moment"] = partial(moment, start=start, duration=duration)
    environment.filters["time_of_day"] = time_of_day
    summary, every_time = summarise(network, results), results.head.index
    rows, stride = thin(every_time, summary, payload.room_for_times(network, results))
    series = [s.at_rows(rows, every_time.to_numpy()) for s in payload.series_of(network, results)]
    times = every_time[rows].tolist()
    document = {
        "times": times,
        "start": start,
        "duration": duration,
        "statuses": STATUS_NAMES,
        "series": [one.described(results.units, min_pressure) for one in series],
        "tables": all_tables(network, results, summary) | tables_of(sections),
        "layers": [layer for section in sections for layer in section.layers],
        "measured": [chart for section in sections for chart in section.charts],
        **payload.geometry(network),
    }
    assets = files(__package__) / "assets"
    return environment.get_template("page.html").render(
        **_facts(network, results, summary, title),
        **_shortfall(network, results, min_pressure),
        start=start,
        sections=sections,
        times=times,
        stride=stride,
        document=payload.pack_document(document),
        values=payload.pack_series(series),
        style="\n".join((assets / name).read_text("utf-8") for name in _STYLES),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
    )


def _shortfall(network: Network, results: Results, min_pressure: float | None) -> dict[str, Any]:
    """Return the map's minimum pressure [m], and how many customers ever fall below it."""
    if min_pressure is None:
        classes = pressure_classes(results.units)
        min_pressure = classes.breaks[classes.alarms[-1]] * results.units.factor(Quantity.PRESSURE)
    customers = network.junctions.index[CheckContext(network).has_demand]
    too_low = int((results.pressure.min()[customers] < min_pressure).sum())
    return {"min_pressure": min_pressure, "too_low": too_low}


def _facts(
    network: Network, results: Results, summary: Summary, title: str | None
) -> dict[str, Any]:
    """Return what the template writes itself, so that it can be read without scripts."""
    lines = [line.strip() for line in network.title.splitlines() if line.strip()]
    heading, *description = ([title] if title else []) + lines or ["Water network"]
    tables = *NODE_TABLES, *LINK_TABLES
    duration = results._duration
    return {
        "version": __version__,
        "heading": heading,
        "description": description,
        "counts": {table.noun: len(getattr(network, table.name)) for table in tables},
        "duration": duration,
        "over_a_day": duration > DAY,
        "results": results,
        "summary": summary,
        "source": results._source,
        "convergence": None if results._source else convergence_of(results.periods),
        "water_balance_rows": water_balance_rows,
        "mass_balance_rows": mass_balance_rows,
        "units": results.units,
        "Quantity": Quantity,
        "quality_is_all_zero": quality_is_all_zero(results),
        "mass_unit": mass_unit(results.quality_unit) if results.quality_unit else "",
    }
