"""Finding an input or a result by name, in the units of the model's file."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError, name_some
from inpnet.formats.tables.headers import with_unit
from inpnet.model.arguments import did_you_mean
from inpnet.model.arrays import Columns
from inpnet.model.network import Network, require_network
from inpnet.model.result_schema import RESULTS, in_file_units, result_names
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Number, NumberByKind, Table
from inpnet.model.validation import validate
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.units import Quantity, Units, clock

_TABLES = {"nodes": NODE_TABLES, "links": LINK_TABLES}
_OVER_THE_RUN = {"lowest {}": "min", "highest {}": "max", "{} range": "range"}


class Shown(NamedTuple):
    """A value for each node or link, NaN where it has none."""

    values: "pd.Series[Any]"
    title: str
    quantity: str  # the result whose classes suit the values, if any
    cut_off: tuple[str, ...] = ()  # for pressure, the nodes that have none


def checked(network: Network) -> Columns:
    return validate(require_network(network))


def heading(name: str, unit: str) -> str:
    words = name[:1].upper() + name[1:].replace("_", " ")
    return with_unit(words, unit)


def unknown(name: object, choices: Iterable[str]) -> InpnetError:
    choices = list(dict.fromkeys(choices))
    guess = did_you_mean(str(name), choices)
    hint = f'Did you mean "{guess}"?' if guess else f"Choose from {', '.join(choices)}."
    return InpnetError(f'There is no quantity "{name}". {hint}')


def history(results: Results | Solution, name: str, units: Units) -> tuple[pd.DataFrame, str]:
    """Return a result by time and ID, and its heading. A solution has one row."""
    result, table = RESULTS[name], None
    among, title, quality_unit = f"{result.of}s", result.title, ""
    if isinstance(results, Results):
        table = getattr(results, name)
        if result.is_quality:
            title, quality_unit = results.quality_name, results.quality_unit
    elif not isinstance(results, Solution):
        raise InpnetError(
            f"Expected what inpnet.simulate or inpnet.solve returns, not {type(results).__name__}."
        )
    elif result.restates:
        ids = getattr(results, among).index
        table = pd.DataFrame([getattr(results, name)], [results.time], ids)
    elif name in getattr(results, among):
        table = getattr(results, among)[name].to_frame(results.time).T
    if table is None and name == "leak":
        raise InpnetError("These results hold no leak flows: their model or file has none.")
    if table is None:
        raise InpnetError('These results have no water quality. Simulate with quality="age", say.')
    table, label = in_file_units(name, table, units, quality_unit)
    return table, heading(title, label)


def moment(table: pd.DataFrame, time: float | None) -> "pd.Series[Any]":
    """Return the row of a report time, by default the first. Its name is that time."""
    times = table.index
    if not len(times):
        raise InpnetError("These results have no report times. Check the model's report start.")
    if time is None:
        return table.iloc[0]
    if not isinstance(time, Real) or time not in times:
        raise InpnetError(
            f"There are no results at time {time!r}. "
            f"The report times, in seconds, are {name_some([str(t) for t in times])}."
        )
    return table.iloc[int(np.searchsorted(times, time))]


def when(row: "pd.Series[Any]") -> str:
    return f"at {clock(int(str(row.name)))}"


def by_element(
    columns: Columns,
    among: str,
    wanted: Any,
    results: Results | Solution | None,
    time: float | None,
) -> Shown:
    """Return what a name, or values by ID, give each of the "nodes" or "links"."""
    network, ids, quantity = columns.network, getattr(columns, among), ""
    cut_off: tuple[str, ...] = ()
    if isinstance(wanted, pd.Series | Mapping):
        values = pd.Series(wanted)
        title = "" if values.name is None else str(values.name)
    elif not isinstance(wanted, str):
        raise InpnetError(f"Colour {among} by a name or a Series, not {type(wanted).__name__}.")
    elif results is not None and wanted in result_names(among[:-1]):
        table, title = history(results, wanted, network.units)
        values = moment(table, time)
        title, quantity = f"{title} {when(values)}", wanted
        cut_off = _cut_off(wanted, values)
    elif results is not None and wanted in _summaries(among):
        if time is not None:
            raise InpnetError(f'"{wanted}" covers the whole run, so it takes no `time`.')
        name, form = _summaries(among)[wanted]
        values, title, quantity, cut_off = _over_the_run(results, name, form, network.units)
    else:
        values, title = _input(network, among, wanted)
    if len(strangers := values.dropna().index.difference(ids, sort=False)):
        names = name_some([repr(name) for name in strangers])
        raise InpnetError(f"These are not the IDs of {among} in this network: {names}.")
    if values.index.has_duplicates:
        raise InpnetError(f"Give each of the {among} one value: an ID is repeated.")
    return Shown(values.reindex(ids), title, quantity, cut_off)


def _cut_off(name: str, values: "pd.Series[Any]") -> tuple[str, ...]:
    return tuple(values.index[values.isna()]) if name == "pressure" else ()


def _summaries(among: str) -> dict[str, tuple[str, str]]:
    """Return the result and the wording behind each name such as "lowest pressure"."""
    names = [name for name in result_names(among[:-1]) if not RESULTS[name].categories]
    return {form.format(name): (name, form) for name in names for form in _OVER_THE_RUN}


def _over_the_run(results: Results | Solution, name: str, form: str, units: Units) -> Shown:
    table, title = history(results, name, units)
    table = table.abs() if name == "flow" else table
    how = _OVER_THE_RUN[form]
    if how == "range":
        return Shown(table.max() - table.min(), f"{title}, range over the run", "")
    values = table.agg(how)
    # A junction that is ever cut off has that as its lowest pressure.
    cut_off = _cut_off(name, table.min(skipna=False) if how == "min" else values)
    return Shown(values, f"{title}, {form.format('over the run')}", name, cut_off)


def _input(network: Network, among: str, name: str) -> tuple["pd.Series[Any]", str]:
    frames = {table: getattr(network, table.name) for table in _TABLES[among]}
    if not any(name in frame for frame in frames.values()):
        if name in result_names(among[:-1]) or name in _summaries(among):
            raise InpnetError(f'"{name}" is a result. Pass the results after the network.')
        if " " in name and (guess := did_you_mean(name, _summaries(among))):
            raise unknown(name, [guess])
        raise unknown(
            name, [*result_names(among[:-1]), *(str(c) for f in frames.values() for c in f)]
        )
    parts, labels = [], dict[str, None]()
    for table, frame in frames.items():
        if name in frame and len(frame):
            quantities = _quantities(table, frame, name)
            factors = [network.units.factor(quantity) for quantity in quantities]
            parts.append(frame[name] / factors if quantities else frame[name])
            labels |= dict.fromkeys(filter(None, map(network.units.label, quantities)))
    values = pd.concat(parts) if parts else pd.Series(dtype=float)
    return values, heading(name, " or ".join(labels))


def _quantities(table: Table, frame: pd.DataFrame, name: str) -> list[Quantity]:
    """Return what each row of a column measures, or nothing for text and added columns."""
    match table.columns.get(name):
        case NumberByKind() as column:
            return [column.quantity_for(kind) for kind in frame["kind"]]
        case Number(quantity=quantity):
            return [quantity] * len(frame)
    return []
