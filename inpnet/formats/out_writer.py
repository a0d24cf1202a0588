"""Writing EPANET's binary results file (.out) from SI units."""

import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from inpnet.errors import InpnetError, name_some
from inpnet.formats import out_layout as codes
from inpnet.formats.files import replacing
from inpnet.formats.out import OutFile
from inpnet.formats.out_layout import EPILOG, HEADER, ID_BYTES, MAGIC, Layout
from inpnet.units import FOOT, Quantity, Units, clock

_LONGEST_TIME = 2**31 - 1
_TITLE_LINES, _TITLE_BYTES = 3, 79
_BYTES_AT_A_TIME = 2**24


def write_out(out: OutFile, path: str | os.PathLike[str]) -> list[str]:
    """Write a series, whole or not at all, and return warnings of what the file cannot hold."""
    if max(out.duration, out.report_step) > _LONGEST_TIME:
        raise InpnetError(
            f"{path} cannot hold a time past {clock(_LONGEST_TIME)}. Save in another format."
        )
    units = _units_for_any_reader(out.units)
    layout = Layout(len(out.node_ids), len(out.tank_nodes), len(out.link_ids), len(out.pump_links))
    factors = codes.series_factors(out.kind, out.length, units, units.factor(Quantity.PRESSURE))
    step = max(_BYTES_AT_A_TIME // layout.period.itemsize, 1)
    with replacing(path) as scratch, scratch.open("wb") as file, np.errstate(all="ignore"):
        file.write(_header(out, layout, units))
        file.write(_network(out, layout, units))
        for first in range(0, len(out.times), step):
            rows = slice(first, first + step)
            periods = np.zeros(len(out.times[rows]), layout.period)
            for name, factor in factors.items():
                periods[name] = getattr(out, name)[rows] / factor
            periods["status"][out.status[rows] == codes.UNKNOWN] = np.nan
            file.write(periods.tobytes())
        file.write(np.array((out.mass_rates, len(out.times), out.warning, MAGIC), EPILOG).tobytes())
    if long := [name for name in (*out.node_ids, *out.link_ids) if not _fits(name)]:
        return [f"{path} has room for {ID_BYTES} bytes of an ID, so it shortens {name_some(long)}."]
    return []


def fitted_ids(ids: Iterable[str]) -> list[str]:
    """Shorten each ID that is too long for the file, and number it so that it stays unique.

    >>> fitted_ids(["A", "x" * 40])
    ['A', 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxx~1']
    """
    fitted = list(ids)
    taken, endings = set(fitted), (f"~{number}" for number in count(1))
    for place, name in enumerate(fitted):
        if not _fits(name):
            tries = (_cut(name, ID_BYTES - len(end)).decode() + end for end in endings)
            fitted[place] = next(short for short in tries if short not in taken)
    return fitted


def _fits(name: str) -> bool:
    return len(name.encode(errors="replace")) <= ID_BYTES


def _cut(text: str, size: int) -> bytes:
    """Encode as UTF-8, and cut between characters."""
    return text.encode(errors="replace")[:size].decode(errors="ignore").encode()


def _units_for_any_reader(units: Units) -> Units:
    """Avoid the codes that EPANET 2.3 added, on which older readers fail."""
    is_new = units.pressure in ("", "BAR", "FEET")
    return replace(
        units,
        flow="LPS" if units.flow == "CMS" else units.flow,
        pressure=units.usual_pressure if is_new else units.pressure,
    )


def _record(layout: np.dtype[np.void], fields: dict[str, Any]) -> bytes:
    record = np.zeros((), layout)
    for name, value in fields.items():
        record[name] = value
    return record.tobytes()


def _header(out: OutFile, layout: Layout, units: Units) -> bytes:
    title = [*out.title.splitlines(), *[""] * _TITLE_LINES][:_TITLE_LINES]
    fields = {
        "magic": MAGIC,
        "version": codes.VERSION,
        **vars(layout),
        "valves": sum(kind not in ("CV", "PIPE", "PUMP") for kind in out.kind),
        "quality": codes.QUALITY_CODES.index(out.quality_kind),
        "trace_node": out.node_ids.index(out.trace_node) + 1 if out.trace_node else 0,
        "flow_unit": codes.FLOW_CODES.index(units.flow),
        "pressure_unit": codes.PRESSURE_CODES.index(units.pressure),
        "statistic": codes.STATISTIC_CODES.index(out.statistic),
        "report_start": out.times[0],
        "report_step": out.report_step,
        "duration": out.duration,
        "title": [_cut(line, _TITLE_BYTES) for line in title],
        "quality_name": _cut(out.quality_name, ID_BYTES),
        "quality_unit": _cut(out.quality_unit, ID_BYTES),
    }
    return _record(HEADER, fields)


def _network(out: OutFile, layout: Layout, units: Units) -> bytes:
    energy = np.zeros(layout.pumps, layout.network["energy"].base)
    energy["link"] = out.pump_links + 1
    for name in codes.ENERGY:
        energy[name] = out.energy[name]
    energy["kwh_per_m3"] = out.energy["kwh_per_m3"] * codes.pumped_volume(units)
    fields = {
        "node_ids": [_cut(name, ID_BYTES) for name in fitted_ids(out.node_ids)],
        "link_ids": [_cut(name, ID_BYTES) for name in fitted_ids(out.link_ids)],
        "start": out.start + 1,
        "end": out.end + 1,
        "kind": [codes.LINK_CODES.index(kind) for kind in out.kind],
        "tank_nodes": out.tank_nodes + 1,
        "tank_area": out.tank_area / FOOT**2,
        "elevation": out.elevation / units.factor(Quantity.LENGTH),
        "length": out.length / units.factor(Quantity.LENGTH),
        "diameter": out.diameter / units.factor(Quantity.PIPE_DIAMETER),
        "energy": energy,
        "demand_charge": out.demand_charge,
    }
    return _record(layout.network, fields)
