"""The page's sections on fire flow, criticality and valve segments. Each lists the worst first."""

from collections import defaultdict
from itertools import count
from math import inf
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError
from inpnet.plot.classes import BLUES, SEVERE, Classes, harm_classes, supply_classes
from inpnet.plot.style import COLOURS
from inpnet.report.before_and_after import comparison_section
from inpnet.report.layers import Canvas, Headings, Layer, Section, counted, require_table
from inpnet.results.results import Results
from inpnet.units import HOUR, Quantity, clock

_HYDRANTS: Headings = {
    "flow": ("Available flow", Quantity.FLOW),
    "pressure": ("Pressure at that flow", Quantity.PRESSURE),
    "limiting_node": ("Limited by", "node"),
    "limiting_pipe": ("Limited by pipe", "link"),
    "static_pressure": ("Static pressure", Quantity.PRESSURE),
    "required_flow": ("Required flow", Quantity.FLOW),
    "residual_pressure": ("Pressure at required", Quantity.PRESSURE),
    "verdict": ("Result", "text"),
    "note": ("Note", "text"),
    "error": ("Problem", "text"),
}
_CLOSURES: Headings = {
    "unserved_volume": ("Volume unserved", Quantity.VOLUME),
    "unserved_share": ("Share of demand", "%"),
    "time_to_impact": ("First felt after", "h"),
    "unserved": ("Peak unserved", Quantity.FLOW),
    "cut_off_count": ("Junctions cut off", "count"),
    "below_pressure_count": ("Below pressure", "count"),
    "harmed": ("Affects", "nodes"),
    "error": ("Problem", "text"),
}
_SEGMENTS: Headings = {
    "customers": ("Customers", "count"),
    "demand": ("Demand", Quantity.FLOW),
    "isolated_customers": ("Others cut off", "count"),
    "isolated_demand": ("Their demand", Quantity.FLOW),
    "links": ("Links", "links"),
    "valves": ("Valves to shut", "text"),
}


def sections_of(
    results: Results, comparison: Any, fire_flow: Any, criticality: Any, segments: Any
) -> list[Section]:
    """Return a section for each study that is not None."""
    canvas = Canvas({"node": results.head.columns, "link": results.flow.columns}, results.units)
    if segments is not None:
        require_table(segments, "segments", "nodes", *_SEGMENTS)
        for of in "node", "link":
            canvas.check(_segment_of(segments, of).index, of, "segments")
    sections = [
        None if comparison is None else comparison_section(canvas, comparison),
        None if fire_flow is None else _fire_flow(canvas, fire_flow),
        None if criticality is None else _criticality(canvas, criticality, segments),
        None if segments is None else _segments(canvas, segments),
    ]
    return [section for section in sections if section]


def _fire_flow(canvas: Canvas, table: Any) -> Section:
    table = require_table(table, "fire_flow", "flow", "limiting_node")
    canvas.check(table.index, "node", "fire_flow")
    basis, left_out = _basis(canvas, table), pd.Series(table.attrs.get("left_out", {}), dtype=float)
    table = _worst_hydrants_first(table)
    flow, unit = canvas.converted(table["flow"], Quantity.FLOW), canvas.units.label(Quantity.FLOW)
    findings = [f"{counted(len(table), 'hydrant')} tested{basis}."]
    if already_low := int(table["is_low"].sum()):
        findings.append(
            f"With no fire, pressure is already below the minimum at {already_low:,} of them, "
            "which the table lists last."
        )
    if len(others := flow[~table["is_low"]].dropna()):
        findings.append(
            f"The least available flow{' elsewhere' * bool(already_low)} is "
            f"{_figure(others.min())} {unit}, at {others.idxmin()}, "
            f"and the median is {_figure(others.median())} {unit}."
        )
    layers = [canvas.layer("node", "Available fire flow", flow, supply_classes(flow), unit)]
    if "passes" in table:
        table["verdict"] = table["passes"].map({True: "passes", False: "fails"})
        failing = int((table["verdict"] == "fails").sum())
        findings.append(f"The required flow is not available at {counted(failing, 'hydrant')}.")
        colours = {"fails": SEVERE, "passes": BLUES[0]}  # grey is for those not studied
        layers.append(canvas.word_layer("node", "Required fire flow", table["verdict"], colours))
    tables = {"Hydrants": canvas.table(table, "node", _HYDRANTS)}
    if "residual_pressure" in table:
        # Below zero, the figure is only what the equations give for an impossible flow.
        tables["Hydrants"]["residual_pressure"]["floor"] = 0
    if len(left_out):
        findings.append(
            f"The test leaves out {counted(len(left_out), 'customer')} whose pressure is below "
            "the minimum even with no fire."
        )
        low = left_out.sort_values().rename_axis("customer").to_frame("pressure")
        headings = {"pressure": ("Pressure with no fire", Quantity.PRESSURE)}
        tables["Customers left out"] = canvas.table(low, "node", headings)
    if fast := len(table.attrs.get("left_out_pipes", ())):
        findings.append(
            f"It does not protect {counted(fast, 'pipe')} at the velocity limit with no fire."
        )
    return Section("fire-flow", "Fire flow", findings + _failures(table), layers, tables)


def _worst_hydrants_first(table: pd.DataFrame) -> pd.DataFrame:
    """Tank bases and pump suctions, which are low with no fire, would otherwise head the table."""
    is_low = table.get("static_pressure", inf) < table.attrs.get("min_pressure", -inf)
    ranked = table.assign(is_low=is_low, supply=table["flow"] / table.get("required_flow", 1))
    order = [name for name in ("is_low", "passes", "supply") if name in ranked]
    return ranked.sort_values(order, kind="stable", na_position="first").rename_axis("hydrant")


def _criticality(canvas: Canvas, table: Any, segments: pd.DataFrame | None) -> Section:
    table = require_table(table, "criticality", "unserved", "cut_off", "below_pressure")
    noun, is_outage = str(table.index.name or "link"), "unserved_volume" in table
    basis, length = _basis(canvas, table), "" if is_outage else " for one instant"
    if duration := table.attrs.get("duration"):
        length = f" for {duration / HOUR:g} h"
    if noun != "segment":
        canvas.check(table.index, "link", "criticality")
    elif segments is None or not table.index.isin(segments.index).all():
        raise InpnetError("This `criticality` closed segments. Give their table as `segments` too.")
    harm, quantity = (
        ("unserved_volume", Quantity.VOLUME) if is_outage else ("unserved", Quantity.FLOW)
    )
    table = table.assign(harmed=table["cut_off"] + table["below_pressure"]).rename_axis(noun)
    table["affected"] = table["harmed"].map(len)
    table = table.sort_values([harm, "affected"], ascending=False, kind="stable")
    unserved, unit = canvas.converted(table[harm], quantity), canvas.units.label(quantity)
    findings = [
        f"{counted(len(table), noun)} closed in turn{length}{basis}.",
        f"Junctions are cut off or fall below the minimum pressure in "
        f"{counted(int((table['affected'] > 0).sum()), 'case')}.",
    ]
    if unserved.max() > 0:
        worst = f"{noun} {unserved.idxmax()}, which leaves {_figure(unserved.max())} {unit}"
        findings.append(f"The worst is {worst} unserved.")
    layers = []
    for name, values, label in (
        ("Unserved if closed", unserved, unit),
        ("Junctions affected if closed", table["affected"].where(unserved.notna()), ""),
    ):
        on_links = values
        if noun == "segment" and segments is not None:
            on_links = _segment_of(segments, "link").map(values)
        layers.append(canvas.layer("link", name, on_links, harm_classes(values), label))
    headings = dict(_CLOSURES)
    if is_outage:
        table["unserved_share"] *= 100
        table["time_to_impact"] /= HOUR
    else:
        findings.append("For one instant, any tanks can hide the loss of a source.")
        headings["unserved"] = "Unserved", Quantity.FLOW
    tables = {"Closures": canvas.table(table, "count" if noun == "segment" else "link", headings)}
    return Section("criticality", "Criticality", findings + _failures(table), layers, tables)


def _segments(canvas: Canvas, table: pd.DataFrame) -> Section:
    out = (table["customers"] + table["isolated_customers"]).sort_values(
        ascending=False, kind="stable"
    )
    findings = [
        f"{counted(len(table), 'segment')}.",
        f"Shutting segment {out.index[0]} takes the most customers out of supply: {out.iloc[0]:,}.",
        f"The most valves to shut for one segment is {table['valves'].map(len).max()}.",
    ]
    on_links = _segment_of(table, "link").map(out)
    layers = [
        _segment_layer(canvas, table),
        canvas.layer("link", "Customers out if its segment is shut", on_links, harm_classes(out)),
    ]
    shown = (
        table.assign(valves=table["valves"].map(", ".join)).loc[out.index].rename_axis("segment")
    )
    tables = {"Segments": canvas.table(shown, "count", _SEGMENTS)}
    return Section("segments", "Valve segments", findings, layers, tables)


def _segment_layer(canvas: Canvas, table: pd.DataFrame) -> Layer:
    """Give each segment the first shade that none across its valves has."""
    beside_valve: dict[str, set[int]] = defaultdict(set)
    shades = []
    for valves in table["valves"]:
        taken = set().union(*(beside_valve[valve] for valve in valves))
        shades.append(next(shade for shade in count() if shade not in taken) % len(COLOURS))
        for valve in valves:
            beside_valve[valve].add(shades[-1])
    rows = _segment_of(table.reset_index(drop=True), "link")
    layer = canvas.layer("link", "Segment", rows, Classes((), COLOURS))
    del layer["classes"]["breaks"]
    return layer | {"words": [f"segment {name}" for name in table.index], "shades": shades}


def _segment_of(segments: pd.DataFrame, of: str) -> "pd.Series[Any]":
    members = segments[f"{of}s"].explode().dropna()
    return pd.Series(members.index, members.to_numpy())


def _basis(canvas: Canvas, table: pd.DataFrame) -> str:
    """Return the conditions of a study, as far as its table records them."""
    time, limit = table.attrs.get("time"), table.attrs.get("min_pressure")
    words = "" if time is None else f" at {clock(time)}"
    if limit is None:
        return words
    return f"{words}, with a minimum pressure of {canvas.units.show(limit, Quantity.PRESSURE)}"


def _failures(table: pd.DataFrame) -> list[str]:
    failed = int(table["error"].map(bool).sum()) if "error" in table else 0
    return [f"The table notes a problem in {counted(failed, 'row')}."] if failed else []


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
