"""From records to wntr's layout. They must already hold only what wntr has (see `substitutes`)."""

from collections.abc import Iterable

from inpnet.formats.wntr.conditions import InexpressibleError
from inpnet.formats.wntr.controls import ControlWriter
from inpnet.formats.wntr.fields import (
    COLUMNS,
    CURVE_TYPES,
    LINK_TYPES,
    NODE_TYPES,
    OPTIONS,
    PRESSURE_LIMITS,
    TIMES,
    Field,
)
from inpnet.formats.wntr.records import Record
from inpnet.formats.wntr.scales import Scales, scales_for, setting_scale, strength_scale


def to_layout(records: Record, warnings: list[str]) -> tuple[Record, dict[str, list[bool]]]:
    """Return the layout, and for each control and rule whether it is there."""
    scales = scales_for(records["options"])
    controls, shown = _controls(records, scales, warnings)
    layout = {
        "version": "wntr-1.5.0",
        "comment": "A water network in wntr's layout and units, written by inpnet",
        "name": records["title"].partition("\n")[0] or None,
        "references": [],
        "options": _options(records, scales),
        "curves": [_curve(id, curve) for id, curve in records["curves"].items()],
        "patterns": [
            {"name": id, "multipliers": pattern["multipliers"]}
            for id, pattern in records["patterns"].items()
        ],
        "nodes": [_node(records, t, id, scales) for t in NODE_TYPES for id in records[t]],
        "links": [_link(records, t, id, scales) for t in LINK_TYPES for id in records[t]],
        "sources": [_source(node, row, scales) for node, row in records["sources"].items()],
        "controls": controls,
    }
    return layout, shown


def _translated(row: Record, fields: Iterable[Field], scales: Scales) -> Record:
    entry = {}
    for theirs, ours, scale in fields:
        value = None if row[ours] == "" else row[ours]
        entry[theirs] = value * scales[scale] if scale and value else value
    return entry


def _options(records: Record, scales: Scales) -> Record:
    groups = {"time": _translated(records["times"], TIMES, scales)}
    groups |= {name: _translated(records["options"], it, scales) for name, it in OPTIONS.items()}
    if groups["time"]["statistic"] == "AVERAGE":
        groups["time"]["statistic"] = "AVERAGED"
    if groups["hydraulic"]["unbalanced"] == "STOP":
        groups["hydraulic"]["unbalanced_value"] = None
    return groups


def _curve(id: str, curve: Record) -> Record:
    points = [list(point) for point in zip(curve["x"], curve["y"], strict=True)]
    return {"name": id, "curve_type": CURVE_TYPES.get(curve["kind"]), "points": points}


def _node(records: Record, table: str, id: str, scales: Scales) -> Record:
    row = records[table][id]
    node = {"name": id, "node_type": NODE_TYPES[table], **_translated(row, COLUMNS[table], scales)}
    node["coordinates"] = [row["x"] or 0.0, row["y"] or 0.0]
    if table == "junctions":
        for limit in (limit for limit in PRESSURE_LIMITS if row[limit.ours] is None):
            del node[limit.theirs]
        node["emitter_coefficient"] = node["emitter_coefficient"] or None
        node["demand_timeseries_list"] = [
            _translated(demand, COLUMNS["extra_demands"], scales)
            for demand in (row, *records["extra_demands"].get(id, ()))
        ]
    return node


def _link(records: Record, table: str, id: str, scales: Scales) -> Record:
    row = records[table][id]
    link = {"name": id, "link_type": LINK_TYPES[table], **_translated(row, COLUMNS[table], scales)}
    link["initial_status"] = "Open" if row["status"] == "CV" else row["status"].title()
    link["vertices"] = [[point["x"], point["y"]] for point in records["vertices"].get(id, ())]
    if table == "pipes":
        link["check_valve"] = row["status"] == "CV"
    elif table == "pumps":
        link["pump_type"] = "HEAD" if row["curve"] else "POWER"
        del link["power" if row["curve"] else "pump_curve_name"]
    elif row["kind"] == "GPV":
        link["initial_setting"] = row["curve"]
    else:
        link["initial_setting"] = row["setting"] * setting_scale(row, scales)
        del link["headloss_curve_name"]
    return link


def _source(node: str, row: Record, scales: Scales) -> Record:
    source = {"name": node, "node_name": node, **_translated(row, COLUMNS["sources"], scales)}
    source["strength"] *= strength_scale(row["kind"], scales)
    return source


def _controls(
    records: Record, scales: Scales, warnings: list[str]
) -> tuple[list[Record], dict[str, list[bool]]]:
    writer, entries, shown = ControlWriter(records, scales), [], {}
    for part, to_entry in (("controls", writer.control), ("rules", writer.rule)):
        shown[part] = [item["enabled"] for item in records[part]]
        for at, item in enumerate(records[part]):
            try:
                entries += [to_entry(item)] if item["enabled"] else []
            except InexpressibleError as cause:
                shown[part][at] = False
                name = f'rule "{item["label"]}"' if part == "rules" else f"control {at + 1}"
                warnings.append(f"wntr will run without {name}, because {cause}.")
    return entries, shown
