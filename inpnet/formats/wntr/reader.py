"""From wntr's layout to records."""

from collections.abc import Iterable, Iterator, Mapping

from inpnet.formats.extremes import SCALING_OPTIONS, scaling_flaw
from inpnet.formats.wntr.entries import Entry, LayoutError
from inpnet.formats.wntr.fields import (
    COLUMNS,
    CURVE_TYPES,
    LINK_TYPES,
    NODE_TYPES,
    OPTIONS,
    TIMES,
    Field,
)
from inpnet.formats.wntr.leaks import leaks_of
from inpnet.formats.wntr.operation import read_controls
from inpnet.formats.wntr.records import Record, blank_row, to_records
from inpnet.formats.wntr.remainder import left_behind, read_text_sections
from inpnet.formats.wntr.scales import Scales, scales_for, setting_scale, strength_scale
from inpnet.model.network import Network
from inpnet.model.options import Options, Times, option_columns
from inpnet.model.schema import TABLES, Column, Flag, Keyword, Number

_CURVE_KINDS = {theirs: ours for ours, theirs in CURVE_TYPES.items()}
_CURVE_USES = (
    ("pumps", "curve", "PUMP"),
    ("pumps", "efficiency_curve", "EFFICIENCY"),
    ("tanks", "volume_curve", "VOLUME"),
    ("valves", "curve", "HEADLOSS"),
)
# EPANET takes a value this small to be in the file's own units, rather than relative.
_LARGEST_ABSOLUTE = {"viscosity": 1e-3, "diffusivity": 1e-4}


def from_layout(layout: Entry, warnings: list[str]) -> Record:
    records = to_records(Network())
    scales = _read_options(layout.child("options"), records)
    for id, entry in _named(layout, "patterns", "pattern"):
        records["patterns"][id] = {"multipliers": entry.numbers("multipliers"), "comment": ""}
    for id, entry in _named(layout, "nodes", "node"):
        _read_node(entry, id, records, scales)
    for id, entry in _named(layout, "links", "link"):
        _read_link(entry, id, records, scales)
    _read_curves(layout, records)
    _read_sources(layout, records, scales, warnings)
    switches = read_controls(layout, records, scales, warnings)
    for id, entry in _named(layout, "nodes", "node"):
        if leaks := leaks_of(entry, switches.get(id, [])):
            records["leaks"][id] = leaks
    read_text_sections(layout.child("options"), records)
    warnings += left_behind(layout)
    return records


def _named(layout: Entry, key: str, noun: str) -> Iterator[tuple[str, Entry]]:
    seen = set()
    for entry in layout.children(key, noun):
        if (id := entry.text("name")) in seen:
            raise LayoutError(f'there are two {key} named "{id}". Rename or remove one.')
        seen.add(id)
        yield id, entry


def _fill(
    row: Record,
    entry: Entry,
    fields: Iterable[Field],
    columns: Mapping[str, Column],
    scales: Scales,
) -> Record:
    """Take each field that the entry gives, and insist on those that have no default."""
    for theirs, ours, scale in fields:
        column = columns[ours]
        if entry.get(theirs) is None and (row[ours] is not None or column.default is not None):
            continue
        if isinstance(column, Number):
            number = entry.number(theirs) / scales[scale]
            row[ours] = round(number) if type(row[ours]) is int else number
        elif isinstance(column, Keyword):
            row[ours] = entry.keyword(theirs, column.choices)
        else:
            row[ours] = entry.flag(theirs) if isinstance(column, Flag) else entry.text(theirs)
    return row


def _row(table: str, entry: Entry, scales: Scales) -> Record:
    return _fill(blank_row(table), entry, COLUMNS[table], TABLES[table].columns, scales)


def _read_options(groups: Entry, records: Record) -> Scales:
    options, columns, unscaled = records["options"], option_columns(Options), {"": 1.0}
    time = groups.child("time")
    if str(time.get("report_timestep")).upper() == "ALL":
        every_step = {"report_timestep": time.get("hydraulic_timestep")}
        time = Entry(time.values | every_step, time.place)
    _fill(records["times"], time, TIMES, option_columns(Times), unscaled)
    options["flow_units"] = "GPM"  # wntr's default
    for name, fields in OPTIONS.items():  # the scales depend on these
        _fill(options, groups.child(name), (f for f in fields if not f.scale), columns, unscaled)
    hydraulic = groups.child("hydraulic")
    so_far = Options(flow_units=options["flow_units"])
    for key in SCALING_OPTIONS:
        setattr(so_far, key, options[key])
        if flaw := scaling_flaw(so_far, key):
            raise LayoutError(f'"{key}" of {hydraulic.place} is {options[key]:g}, but {flaw}.')
    kilopascals = hydraulic.text("inpfile_pressure_units", "").upper() == "KPA"
    options["pressure_units"] = "KPA" if kilopascals else ""
    scales = scales_for(options, kilopascals=kilopascals)
    for name, fields in OPTIONS.items():
        _fill(options, groups.child(name), (f for f in fields if f.scale), columns, scales)
    for key, largest in _LARGEST_ABSOLUTE.items():
        if (given := options[key] * scales[key]) <= largest:
            options[key] = given / scales["file length"] ** 2
    return scales


def _table(entry: Entry, key: str, types: dict[str, str]) -> str:
    tables = {name.upper(): table for table, name in types.items()}
    return tables[entry.keyword(key, tables)]


def _read_node(entry: Entry, id: str, records: Record, scales: Scales) -> None:
    table = _table(entry, "node_type", NODE_TYPES)
    row = records[table][id] = _row(table, entry, scales)
    if place := entry.numbers("coordinates"):
        if len(place) != 2:
            raise entry.wrong("coordinates", "[x, y]")
        row["x"], row["y"] = place
    if table == "junctions":
        first, *others = _demands(entry, records, scales)
        row |= first
        if others:
            records["extra_demands"][id] = others
    elif table == "tanks":
        row["mixing_fraction"] = row["mixing_fraction"] or 1.0


def _demands(junction: Entry, records: Record, scales: Scales) -> Iterator[Record]:
    """As in wntr, the list counts where there is one, and "base_demand" only where not."""
    single = {
        "base_val": junction.number("base_demand", 0.0),
        "pattern_name": junction.get("pattern_name") or junction.get("demand_pattern"),
        "category": junction.get("demand_category"),
    }
    for values in junction.items("demand_timeseries_list") or [single]:
        row = _row("extra_demands", Entry(values, f"a demand of {junction.place}"), scales)
        del row["junction"]
        # wntr names the default pattern even in a model that has none.
        is_default = row["pattern"] == records["options"]["default_pattern"]
        if is_default and row["pattern"] not in records["patterns"]:
            row["pattern"] = ""
        yield row


def _read_link(entry: Entry, id: str, records: Record, scales: Scales) -> None:
    table = _table(entry, "link_type", LINK_TYPES)
    row = records[table][id] = _row(table, entry, scales)
    status = entry.keyword("initial_status", ("OPEN", "CLOSED", "ACTIVE", "CV"), row["status"])
    row["status"] = "OPEN" if status == "ACTIVE" and table != "valves" else status
    if points := entry.points("vertices"):
        records["vertices"][id] = [{"x": x, "y": y} for x, y in points]
    if table == "pipes":
        row["status"] = "CV" if entry.flag("check_valve") else row["status"]
    elif table == "pumps":
        kind = entry.keyword("pump_type", ("HEAD", "POWER"), "HEAD" if row["curve"] else "POWER")
        row |= {"power": None} if kind == "HEAD" else {"curve": ""}
        # wntr keeps a speed from [STATUS] here, and it overrides the pump's own.
        if (speed := entry.number("initial_setting", 1.0)) != 1 and status != "CLOSED":
            row |= {"speed": speed} if speed else {"status": "CLOSED"}
    elif row["kind"] != "GPV":
        row["setting"] = entry.number("initial_setting", 0.0) / setting_scale(row, scales)
        row["curve"] = ""


def _read_curves(layout: Entry, records: Record) -> None:
    uses = {row[key]: kind for table, key, kind in _CURVE_USES for row in records[table].values()}
    for id, entry in _named(layout, "curves", "curve"):
        kind = _CURVE_KINDS.get(entry.text("curve_type", "").upper()) or uses.get(id, "GENERIC")
        points = entry.points("points")
        axes = {"x": [x for x, _ in points], "y": [y for _, y in points]}
        records["curves"][id] = {"kind": kind, **axes, "comment": ""}


def _read_sources(layout: Entry, records: Record, scales: Scales, warnings: list[str]) -> None:
    for entry in layout.children("sources", "source"):
        node, row = entry.text("node_name"), _row("sources", entry, scales)
        row["strength"] /= strength_scale(row["kind"], scales)
        if node in records["sources"]:
            warnings.append(f'node "{node}" can have one source, so only its last is kept.')
        records["sources"][node] = row
