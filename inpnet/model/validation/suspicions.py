"""Finds what is allowed in a model but is probably not what its author meant."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import product
from math import pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import Fault, InpnetWarning, name_some
from inpnet.model.arguments import hint_for
from inpnet.model.arrays import Columns
from inpnet.model.frames import FrozenTable
from inpnet.model.network import Network
from inpnet.model.patterns_curves import Curve
from inpnet.model.schema import NODE_TABLES, TABLES, Reference, Table
from inpnet.model.validation.context import CheckContext, advise
from inpnet.model.validation.edits import blame_edits
from inpnet.model.validation.structure import check_structure
from inpnet.units import WATER_VISCOSITY, Quantity

_REAL_DIAMETERS = 0.006, 6.0  # m
_ABSURD_DIAMETER = 30.0  # m. Links that stand for no loss are often as wide as 1000 in, or 25.4 m.
# For each formula: its name, and the widest believable range of roughness as a file gives it.
_REAL_ROUGHNESS = {
    "H-W": ("Hazen-Williams", 10.0, 200.0),
    "D-W": ("Darcy-Weisbach", 0.0, 50.0),
    "C-M": ("Chezy-Manning", 0.005, 0.06),
}
# A tank is a token if its widest pipe would fill it in a minute at 1 m/s. Wider pipes count as
# 300 mm, since models often join a tank by an outsize pipe that stands for no loss.
_TOKEN_PIPE_LENGTH, _WIDEST_TANK_PIPE = 60.0, 0.3  # m
# The first valve ends where the second starts. EPANET refuses most files that hold such a pair.
_SERIES_REFUSED = ("PRV", "PRV"), ("PSV", "PSV"), ("PRV", "FCV"), ("FCV", "PSV")


def find_suspicions(network: Network, *, just_read: bool = False) -> list[Fault]:
    """List what deserves a second look. Items that share a symptom make one finding."""
    findings = _inspect(network)
    return findings if just_read else blame_edits(network, findings, _inspect)


def _inspect(network: Network) -> list[Fault]:
    context = CheckContext(network)
    check_structure(context)
    if context.findings:  # these are faults, and leave the tables unreadable
        return []
    for check in (
        _check_diameters,
        _check_roughness,
        _check_friction,
        _check_tanks_and_pumps,
        _check_storage,
        _check_efficiency,
        _check_valves_in_series,
        _check_elevations,
        _check_unlinked_nodes,
        _check_options,
        _check_unused,
    ):
        check(context)
    return context.findings


def _report_group(
    context: CheckContext, table: str, flagged: NDArray[Any], column: str, what: str, fix: str
) -> None:
    """Report that the flagged rows have `what`, at the first of them."""
    names, noun = getattr(context.network, table).index[flagged], TABLES[table].noun
    if len(names):
        subject = f"{noun} {{}} has" if len(names) == 1 else f"{noun}s {{}} have"
        cause = f"{subject.format(name_some(names))} {what}."
        context.report(table, names[0], column, cause, fix)


def _span(context: CheckContext, values: NDArray[Any], quantity: Quantity) -> str:
    if not len(values):
        return ""
    least, most = context.show(values.min(), quantity), context.show(values.max(), quantity)
    return least if least == most else f"{least} to {most}"


def _check_diameters(context: CheckContext) -> None:
    unit = context.units.label(Quantity.PIPE_DIAMETER)
    least, most = _REAL_DIAMETERS
    diameter = context.columns("pipes", "diameter")
    for flagged, size in (
        ((diameter > 0) & (diameter < least), "small"),
        (diameter > most, "large"),
    ):
        span = _span(context, diameter[flagged], Quantity.PIPE_DIAMETER)
        what = f"a diameter of {span}, too {size} for a real main"
        fix = f"Replace any placeholder, and check the unit: this model's diameters are in {unit}."
        _report_group(context, "pipes", flagged, "diameter", what, fix)
    diameter = context.columns("valves", "diameter")
    flagged = diameter > _ABSURD_DIAMETER
    span = _span(context, diameter[flagged], Quantity.PIPE_DIAMETER)
    what = f"a diameter of {span}, too large for a real valve"
    _report_group(context, "valves", flagged, "diameter", what, fix)


def absurd_sizes(columns: Columns) -> Iterator[tuple[str, str]]:
    """Yield an ID and a warning if pipes or valves are too wide even to be dummies."""
    for table in (TABLES["pipes"], TABLES["valves"]):
        diameter = columns(table.name, "diameter")
        if (flagged := diameter > _ABSURD_DIAMETER).any():
            first, *others = getattr(columns.network, table.name).index[flagged]
            unit = columns.network.units.label(Quantity.PIPE_DIAMETER)
            more = f" Also over {_ABSURD_DIAMETER:g} m: {name_some(others)}." if others else ""
            message = (
                f'{table.noun.capitalize()} "{first}" has a diameter of {diameter[flagged][0]:g} m.'
                f"{more} Check the unit: diameters are in m in Python, and in {unit} in the file."
            )
            yield first, message


def _check_roughness(context: CheckContext) -> None:
    formula, least, most = _REAL_ROUGHNESS[context.units.headloss]
    roughness = context.columns("pipes", "roughness")
    in_file = (roughness / context.units.factor(Quantity.ROUGHNESS)).round(12)
    flagged = (in_file > 0) & ((in_file < least) | (in_file > most))
    flagged &= np.isnan(context.columns("pipes", "resistance"))
    if not flagged.any():
        return
    span = _span(context, roughness[flagged], Quantity.ROUGHNESS)
    fix = "Correct the roughness."
    for keyword in ("H-W", "C-M", "D-W"):  # the widest range last
        other, least, most = _REAL_ROUGHNESS[keyword]
        if least <= np.median(in_file[flagged]) <= most and other != formula:
            fix = f"Correct the roughness or, if it is meant for {other}, set HEADLOSS {keyword}."
            break
    what = f"a roughness of {span}, which does not fit the {formula} formula"
    _report_group(context, "pipes", flagged, "roughness", what, fix)


def _check_friction(context: CheckContext) -> None:
    options = context.network.options
    if options.friction == "COLEBROOK" and options.headloss != "D-W":
        cause = f"Colebrook-White friction has no effect on the {options.headloss} formula."
        context.report("options", "headloss", "", cause, "Set HEADLOSS D-W to use it.")


def _check_tanks_and_pumps(context: CheckContext) -> None:
    columns = context.columns
    rigid = columns("tanks", "min_level") == columns("tanks", "max_level")
    what, fix = "equal minimum and maximum levels", "Such a tank can neither fill nor drain."
    _report_group(context, "tanks", rigid, "max_level", what, fix)
    twice_rated = (columns("pumps", "curve") != "") & (columns("pumps", "power") > 0)
    what, fix = "both a head curve and a power", "Only the curve is used. Remove one of them."
    _report_group(context, "pumps", twice_rated, "power", what, fix)


def _curves_of(context: CheckContext, table: str, column: str) -> Iterator[tuple[int, Curve]]:
    """Yield each row that names a curve with points, and that curve."""
    for row, name in enumerate(context.columns(table, column)):
        curve = context.network.curves.get(name)
        if curve and len(curve.x) == len(curve.y) > 0:
            yield row, curve


def _check_storage(context: CheckContext) -> None:
    columns = context.columns
    low, high = columns("tanks", "min_level"), columns("tanks", "max_level")
    with np.errstate(over="ignore", invalid="ignore"):
        volume = pi / 4 * columns("tanks", "diameter") ** 2 * (high - low)
    swapped, is_sized = np.zeros(len(low), bool), volume > 0
    for row, curve in _curves_of(context, "tanks", "volume_curve"):
        volume[row] = np.ptp(np.interp([low[row], high[row]], curve.x, curve.y))
        is_sized[row] = curve.x[0] <= low[row] < high[row] and low[row] < curve.x[-1]
        swapped[row] = _is_swapped(context, curve, high[row])
    what = "a volume curve whose columns look swapped, with levels far above the tank's top"
    fix = "Give each point's level first, and then its volume."
    _report_group(context, "tanks", swapped, "volume_curve", what, fix)
    if context.network.times.duration:
        token = is_sized & ~swapped & (volume < _token_volumes(context))
        span = _span(context, volume[token], Quantity.VOLUME)
        what = f"room for only {span} between the minimum and maximum levels"
        fix = (
            "Such a tank fills or empties almost at once. Check its volume curve, or its "
            f"diameter, which is in {context.units.label(Quantity.LENGTH)}. "
            "For a fixed head, use a reservoir."
        )
        _report_group(context, "tanks", token, "diameter", what, fix)


def _is_swapped(context: CheckContext, curve: Curve, max_level: float) -> bool:
    """Whether, as the file's numbers, the last volume is more like the top level than x is."""
    length, volume = (context.units.factor(q) for q in (Quantity.LENGTH, Quantity.VOLUME))
    top, x, y = max_level / length, curve.x[-1] / length, curve.y[-1] / volume
    return bool(x > 2 * top > 0 and top / 2 < y < x)


def _token_volumes(context: CheckContext) -> NDArray[np.float64]:
    columns, first_tank = context.columns, len(context.columns.nodes) - len(context.network.tanks)
    widest = np.full(len(context.network.tanks), np.nan)
    for table, side in product(("pipes", "valves"), ("start", "end")):
        tank = columns.positions(table, side) - first_tank
        at_tank = (tank >= 0) & (tank < len(widest))
        np.fmax.at(widest, tank[at_tank], columns(table, "diameter")[at_tank])
    return pi / 4 * np.fmin(widest, _WIDEST_TANK_PIPE) ** 2 * _TOKEN_PIPE_LENGTH


def _check_efficiency(context: CheckContext) -> None:
    best = np.full(len(context.network.pumps), np.nan)
    for row, curve in _curves_of(context, "pumps", "efficiency_curve"):
        best[row] = max(curve.y)
    in_percent = "Give efficiency in percent: 75, not 0.75."
    for flagged, what, fix in (
        (best <= 0, "is nowhere above 0", "Give its efficiencies in percent, or remove the curve."),
        ((best > 0) & (best <= 1), "is nowhere above 1 %", in_percent),
    ):
        what, fix = f"an efficiency curve that {what}", f"Energy and cost will be far out. {fix}"
        _report_group(context, "pumps", flagged, "efficiency_curve", what, fix)
    if len(best) and 0 < (usual := context.network.options.pump_efficiency) <= 1:
        cause = f"the global pump efficiency is {usual:g} %."
        context.report("options", "pump_efficiency", "", cause, in_percent)


def _check_valves_in_series(context: CheckContext) -> None:
    kind, start, end = (context.columns("valves", name) for name in ("kind", "start", "end"))
    for first, second in _SERIES_REFUSED:
        flagged = (kind == second) & np.isin(start, end[kind == first])
        what = f"another valve directly upstream ({first}, then {second})"
        fix = "EPANET may refuse this. Put a short pipe and a junction between the valves."
        _report_group(context, "valves", flagged, "start", what, fix)


def _check_elevations(context: CheckContext) -> None:
    """Without a pump or an inflow, no head can exceed that of the highest source."""
    columns = context.columns
    tops = columns("tanks", "elevation") + columns("tanks", "max_level")
    heads = np.concatenate([columns("reservoirs", "head"), tops])
    can_rise = (
        len(context.network.pumps)
        or (columns("reservoirs", "pattern") != "").any()
        or any((columns(table, "demand") < 0).any() for table in ("junctions", "extra_demands"))
    )
    if can_rise or not len(heads):
        return
    flagged = context.has_demand & (columns("junctions", "elevation") > heads.max())
    what = f"a demand above the highest source, {context.show(heads.max(), Quantity.LENGTH)}"
    fix = "No pump lifts water there. Check the elevations and the sources' heads."
    _report_group(context, "junctions", flagged, "elevation", what, fix)


def _check_unlinked_nodes(context: CheckContext) -> None:
    columns, network = context.columns, context.network
    ends = np.concatenate([columns.link_ends("start"), columns.link_ends("end")])
    unlinked = ~np.isin(np.arange(len(columns.nodes)), ends) & ~columns.nodes.duplicated()
    junctions = len(network.junctions)
    # A cut-off part that has a demand is a fault, and is reported as one.
    idle = (context.parts >= 0) & ~np.isin(context.parts, context.parts[context.has_demand])
    fix = "Add the link that is missing, or remove what is not needed."
    what = "no path to a reservoir or tank"
    _report_group(context, "junctions", idle & ~unlinked[:junctions], "id", what, fix)
    unlinked[:junctions] &= idle
    edges = [junctions, junctions + len(network.reservoirs)]
    for table, flagged in zip(NODE_TABLES, np.split(unlinked, edges), strict=True):
        _report_group(context, table.name, flagged, "id", "no link", fix)


def _check_options(context: CheckContext) -> None:
    options, patterns = context.network.options, context.network.patterns
    # Files name pattern 1 by default, whether or not they have one.
    if options.default_pattern not in ("", "1", *patterns):
        cause = f'the default pattern "{options.default_pattern}" does not exist.'
        fix = advise(options.default_pattern, patterns, "demands with no pattern stay constant.")
        context.report("options", "default_pattern", "", cause, fix)
    ratio = options.viscosity / WATER_VISCOSITY
    if options.headloss == "D-W" and not 0.1 < ratio < 10:
        cause = f"the viscosity is {ratio:.3g} times that of water."
        context.report("options", "viscosity", "", cause, "VISCOSITY 1 means water at 20 °C.")


def _check_unused(context: CheckContext) -> None:
    network = context.network
    used = {"curves": set(), "patterns": {network.options.default_pattern}}
    used["patterns"].add(network.options.price_pattern)
    for table, series in product(TABLES.values(), used):
        for column in table:
            if isinstance(column, Reference) and column.to == series:
                used[series].update(context.columns(table.name, column.name))
    for series, names in used.items():
        if unused := [name for name in getattr(network, series) if name not in names]:
            noun = series if len(unused) > 1 else series.removesuffix("s")
            cause = f"nothing uses {noun} {name_some(unused)}."
            fix = f"Check that no element was meant to, or remove the {noun}."
            context.report(series, unused[0], "id", cause, fix)


def _added_columns(network: Network) -> Iterator[tuple[Table, list[str]]]:
    for table in TABLES.values():
        if isinstance(network._peek(table.name), FrozenTable):
            continue
        present = getattr(network, table.name).columns
        if len(present) > len(table.columns):
            yield table, [str(name) for name in present if name not in table.columns]


def columns_left_out(network: Network, holder: str) -> Iterator[str]:
    """Word a warning for the columns that a user added, which no format holds."""
    for table, names in _added_columns(network):
        hint = hint_for(names, table.columns)
        yield f"{holder} has no place for {name_some(names)} of network.{table.name}.{hint}"


def misspelt_columns(network: Network) -> list[str]:
    """Word a warning for each added column of a valid network that resembles a real one."""
    return [
        f'Column "{name}" of network.{table.name} has no effect.{hint}'
        for table, names in _added_columns(network)
        for name in names
        if (hint := hint_for([name], table.columns))
    ]


def warn_of_misspelt_columns(network: Network) -> None:
    """Warn the caller of a public function that an edit may have gone to the wrong column."""
    for message in misspelt_columns(network):
        warnings.warn(message, InpnetWarning, stacklevel=3)
