"""The parts of wntr's layout that have no column or option: kept as text, or left behind."""

from collections.abc import Iterator
from typing import Any

from inpnet.errors import name_some
from inpnet.formats.wntr.entries import Entry
from inpnet.formats.wntr.fields import COLUMNS, EXTRA_KEY
from inpnet.formats.wntr.records import Record

_WNTR_KEYS = {
    *(field.theirs for fields in COLUMNS.values() for field in fields),
    *("name", "node_type", "coordinates", "leak", "leak_area", "leak_discharge_coeff"),
    *("base_demand", "demand_pattern", "demand_category", "demand_timeseries_list"),
    *("link_type", "pump_type", "initial_status", "initial_setting", "check_valve", "vertices"),
    *("efficiency", "efficiency_curve", "headloss_curve"),
}
_USUAL_REPORT = {"status": "NO", "summary": "YES", "energy": "NO", "pagesize": 0}
_USUALLY_REPORTED = "demand", "head", "pressure", "quality", "flow", "velocity", "headloss"


def read_text_sections(options: Entry, records: Record) -> None:
    """Keep what differs from wntr's defaults as lines of [REPORT], [BACKDROP] and [OPTIONS]."""
    graphics, hydraulic = options.child("graphics"), options.child("hydraulic")
    records["report"] = list(_report_lines(options.child("report")))
    keys = {"DIMENSIONS": "dimensions", "UNITS": "units", "FILE": "image_filename"}
    for word, key in (keys | {"OFFSET": "offset"}).items():
        if graphics.get(key) and graphics.get(key) != "NONE":
            records["backdrop"].append(_line(word, graphics.get(key)))
    if hydraulic.get("hydraulics") and (file := hydraulic.get("hydraulics_filename")):
        records["other_options"].append(_line("HYDRAULICS", [hydraulic.get("hydraulics"), file]))
    if file := graphics.get("map_filename"):
        records["other_options"].append(_line("MAP", file))


def _report_lines(report: Entry) -> Iterator[str]:
    for key, usual in _USUAL_REPORT.items():
        if (report.get(key) or usual) != usual:
            yield _line(key, report.get(key))
    if file := report.get("report_filename"):
        yield _line("FILE", file)
    for key in ("nodes", "links"):
        if chosen := report.get(key):
            yield _line(key, "ALL" if chosen is True else chosen)
    for name, is_shown in report.child("report_params").values.items():
        if bool(is_shown) != (name in _USUALLY_REPORTED):
            yield _line(name, "YES" if is_shown else "NO")
    limits = report.child("param_opts")
    for name in limits.values:
        for word in limits.child(name).values:
            yield _line(name, [word, f"{limits.child(name).number(word):g}"])


def _line(key: str, value: Any) -> str:
    words = value if isinstance(value, list) else [value]
    return " ".join([key.upper(), *" ".join(map(str, words)).split()])


def left_behind(layout: Entry) -> Iterator[str]:
    """Name what only wntr has."""
    nodes, links, options = layout.items("nodes"), layout.items("links"), layout.child("options")
    if ids := [link["name"] for link in links if link.get("initial_quality")]:
        yield f"links {name_some(ids)} lose their own initial quality, and take a node's."
    if ids := [it["name"] for it in layout.items("patterns") if it.get("wrap") is False]:
        yield f"patterns {name_some(ids)} will repeat, though in wntr they do not."
    if options.child("time").get("pattern_interpolation"):
        yield "patterns will change in steps, though wntr interpolates them."
    for noun, elements in (("nodes", nodes), ("links", links)):
        used = {key for it in elements for key, value in it.items() if value is not None}
        if custom := sorted(used - _WNTR_KEYS):
            yield f"the custom attributes {name_some(custom)} of {noun} are left out."
    if custom := [key for key in options.child("user").values if key != EXTRA_KEY]:
        yield f"the user options {name_some(custom)} are left out."
    if layout.get("references"):
        yield "its references are left out."
