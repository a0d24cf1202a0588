"""Results at one time, as fields of the layers."""

from collections.abc import Iterator
from numbers import Real
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.formats.gis.layer import POINT, RESULT_PREFIX, Layer
from inpnet.formats.tables.headers import with_unit
from inpnet.model.network import Network
from inpnet.model.result_schema import RESULTS, USUAL_RESULTS, in_file_units
from inpnet.units import clock


class Attributes(dict[str, list[pd.DataFrame]]):
    """Tables by ID for each layer, with the headings, units and cells that are to be written."""


def add_results(layers: list[Layer], network: Network, results: Any, time: float | None) -> None:
    """Add a Solution, or the Results at a report time [s], in the network's file units."""
    if results is None:
        if time is not None:
            raise InpnetError('"time" chooses among results. Give the results too.')
        return
    if isinstance(results, Attributes):
        _add_tables(layers, results)
        return
    for name, values in _at(results, time):
        values, label = in_file_units(
            name, values, network.units, getattr(results, "quality_unit", "")
        )
        of_nodes = RESULTS[name].of == "node"
        field = with_unit(f"{RESULT_PREFIX}{RESULTS[name].column}", label)
        by_id = values.dropna().to_dict()
        strangers = set(values.index)
        for layer in layers:
            if layer.geometry and (layer.geometry == POINT) == of_nodes:
                layer.fields[field] = [by_id.get(id) for id in layer.fields["id"]]
                strangers -= set(layer.fields["id"])
        if strangers:
            raise InpnetError(f'The results are of another model: this has no "{min(strangers)}".')


def _add_tables(layers: list[Layer], attributes: Attributes) -> None:
    for layer in layers:
        for table in attributes.get(layer.name, []):
            for heading, cells in table.loc[layer.fields["id"]].items():
                layer.fields[f"{RESULT_PREFIX}{heading}"] = cells.tolist()


def _at(results: Any, time: float | None) -> Iterator[tuple[str, "pd.Series[Any]"]]:
    if hasattr(results, "nodes") and hasattr(results, "links"):
        _choose([results.time], time)
        yield from (*results.nodes.items(), *results.links.items())
        return
    if not hasattr(results, "demand_charge"):
        raise InpnetError("The results must be what solve or simulate returned.")
    for name in USUAL_RESULTS:
        try:
            series = getattr(results, name)
        except InpnetError:  # the run did not keep it
            continue
        if series is not None:
            yield name, series.loc[_choose(series.index.tolist(), time)]


def _choose(times: list[int], time: float | None) -> int:
    if not times or not isinstance(time, Real | None):
        raise InpnetError("Results need a report time, and `time` must be a number of seconds.")
    nearest = times[0] if time is None else min(times, key=lambda other: abs(other - time))
    if time is not None and nearest != time:
        raise InpnetError(
            f"There are no results at {time:.10g} s, which is not a report time. "
            f"The nearest are at {nearest} s ({clock(nearest)})."
        )
    return nearest
