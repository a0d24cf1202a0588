"""Reading EPANET's binary results file (.out) into SI units."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.formats import out_layout as codes
from inpnet.formats.out_layout import EPILOG, HEADER, MAGIC, Layout
from inpnet.limits import MAX_ELEMENTS, MAX_RESULT_VALUES
from inpnet.units import FOOT, Quantity, Units

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class OutFile:
    """An .out file in SI units. Indices start at 0, and a series is report time by element."""

    title: str
    units: Units
    statistic: str  # "NONE" for a series; any other leaves one row, with unsigned flows
    times: Ints
    report_step: int
    duration: int  # that was asked for: the times of a run that halted end sooner
    warning: int  # EPANET's code for its last warning, or 0
    quality_kind: str  # one of QUALITY_CODES
    quality_name: str
    quality_unit: str
    trace_node: str

    node_ids: list[str]
    elevation: Floats
    tank_nodes: Ints  # reservoirs too
    tank_area: Floats  # 0 for a reservoir
    link_ids: list[str]
    start: Ints
    end: Ints
    kind: list[str]  # each one of LINK_CODES
    length: Floats
    diameter: Floats  # 0 for a pump

    pump_links: Ints
    energy: dict[str, Floats]  # by the names in ENERGY
    demand_charge: float
    mass_rates: Floats  # mean mass per hour: bulk, wall and tank reactions, and sources

    demand: Floats
    head: Floats
    pressure: Floats
    quality: Floats
    flow: Floats
    velocity: Floats
    headloss: Floats  # along the whole link; a running pump's is negative
    link_quality: Floats
    status: NDArray[np.int8]  # the codes of out_layout: from 0 to CLOSED, nothing flows
    setting: Floats  # roughness, speed or a valve's setting; 0 for a valve fixed open or closed
    reaction_rate: Floats  # mass/L/day
    friction_factor: Floats


class _DamageError(Exception):
    """What a file holds that no sound one does."""


def read_out(path: str | os.PathLike[str], headloss: str = "H-W") -> OutFile:
    """Read a file. It does not name its `headloss` formula, on which only roughness depends."""
    try:
        with Path(path).open("rb") as file, np.errstate(all="ignore"):
            return _convert(*_read_records(file, str(path)), headloss)
    except _DamageError as damage:
        raise InpnetError(f"{path} is damaged: {damage}. Run EPANET again.") from None
    except FileNotFoundError:
        raise InpnetError(f"{path} does not exist.") from None
    except OSError as error:
        raise InpnetError(f"{path} cannot be read: {error.strerror or error}.") from None


def _read_records(file: BinaryIO, name: str) -> tuple[Any, Any, Any, Any]:
    """Check the header's counts against the file's size, before anything is sized by them."""
    header = _read_header(file.read(HEADER.itemsize), name)
    layout = Layout(*(int(header[count]) for count in ("nodes", "tanks", "links", "pumps")))
    if not (0 <= layout.tanks <= layout.nodes > 0 and 0 <= layout.pumps <= layout.links):
        raise _DamageError("its counts of nodes, tanks, links and pumps are impossible")
    if (elements := layout.nodes + layout.links) > MAX_ELEMENTS:
        raise InpnetError(
            f"{name} claims {elements:,} nodes and links, past the limit of {MAX_ELEMENTS:,}."
        )
    size = file.seek(0, os.SEEK_END)
    file.seek(-EPILOG.itemsize, os.SEEK_END)
    epilog = np.frombuffer(file.read(EPILOG.itemsize), EPILOG)[0]
    room = size - HEADER.itemsize - layout.network.itemsize
    if epilog["magic"] != MAGIC:
        raise InpnetError(
            f"{name} is truncated: it ends after {max(room, 0) // layout.period.itemsize:,} "
            "report times, without EPANET's closing mark. Copy it again, or run EPANET again."
        )
    periods = int(epilog["periods"])
    if periods < 0 or room != periods * layout.period.itemsize + EPILOG.itemsize:
        raise _DamageError(
            f"{size:,} bytes is not the size of {periods:,} report times "
            f"of {layout.nodes:,} nodes and {layout.links:,} links"
        )
    if periods == 0:
        raise InpnetError(f"{name} holds no report time. See EPANET's report of that run.")
    if periods * elements > MAX_RESULT_VALUES:
        raise InpnetError(
            f"{name} holds {periods * elements:,} values, past the limit of {MAX_RESULT_VALUES:,}."
        )
    file.seek(HEADER.itemsize)
    network = np.fromfile(file, layout.network, 1)[0]
    return header, network, np.fromfile(file, layout.period, periods), epilog


def _read_header(data: bytes, name: str) -> Any:
    if not data:
        raise InpnetError(f"{name} is empty.")
    if not MAGIC.to_bytes(4, "little").startswith(data[:4]):
        hint = " It is text: EPANET's report is another file." if data.isascii() else ""
        raise InpnetError(f"{name} is not EPANET's binary results.{hint * (0 not in data)}")
    if len(data) < HEADER.itemsize:
        raise InpnetError(f"{name} is truncated: it ends within its header. Copy it again.")
    header = np.frombuffer(data, HEADER)[0]
    if not codes.VERSION <= header["version"] < 100_000:  # EPANET-MSX has the same mark
        raise InpnetError(
            f"{name} has the layout of version {header['version']}, "
            "not that of EPANET 2.0.12 and later."
        )
    return header


def _convert(header: Any, network: Any, periods: Any, epilog: Any, headloss: str) -> OutFile:
    flow_unit = _named(header["flow_unit"], codes.FLOW_CODES, "flow unit")
    units = Units(flow_unit, _named(header["pressure_unit"], codes.PRESSURE_CODES, "pressure unit"))
    statistic = _named(header["statistic"], codes.STATISTIC_CODES, "statistic")
    quality = _named(header["quality"], codes.QUALITY_CODES, "kind of quality")
    nodes, links = _ids(network["node_ids"], "node"), _ids(network["link_ids"], "link")
    kinds = [_named(code, codes.LINK_CODES, "kind of link") for code in network["kind"].tolist()]
    traced = nodes[int(_places(header["trace_node"], nodes))] if quality == "TRACE" else ""

    def in_si(values: Any, quantity: Quantity = Quantity.NONE) -> Floats:
        return np.asarray(values, float) * units.factor(quantity)

    elevation, length = (in_si(network[name], Quantity.LENGTH) for name in ("elevation", "length"))
    gravity = _specific_gravity(
        in_si(periods["pressure"][0], Quantity.PRESSURE),
        in_si(periods["head"][0], Quantity.LENGTH),
        0 * elevation if statistic == "RANGE" else elevation,
    )
    pressure_factor = units.factor(Quantity.PRESSURE) / gravity  # EPANET 2.2 scales metres too
    units = replace(units, headloss=headloss, specific_gravity=gravity)
    factors = codes.series_factors(kinds, length, units, pressure_factor)
    energy = {name: in_si(network["energy"][name]) for name in codes.ENERGY}
    energy["kwh_per_m3"] /= codes.pumped_volume(units)
    return OutFile(
        title="\n".join(map(decoded, header["title"])).strip(),
        units=units,
        statistic=statistic,
        times=_times(header, len(periods)),
        report_step=int(header["report_step"]),
        duration=int(header["duration"]),
        warning=int(epilog["warning"]),
        quality_kind=quality,
        quality_name=decoded(header["quality_name"]),
        quality_unit=decoded(header["quality_unit"]),
        trace_node=traced,
        node_ids=nodes,
        elevation=elevation,
        tank_nodes=_places(network["tank_nodes"], nodes),
        tank_area=in_si(network["tank_area"]) * FOOT**2,  # even in a metric file
        link_ids=links,
        start=_places(network["start"], nodes),
        end=_places(network["end"], nodes),
        kind=kinds,
        length=length,
        diameter=in_si(network["diameter"], Quantity.PIPE_DIAMETER),
        pump_links=_places(network["energy"]["link"], links),
        energy=energy,
        demand_charge=float(network["demand_charge"]),
        mass_rates=in_si(epilog["mass_rates"]),
        status=_statuses(periods["status"], statistic),
        **{name: in_si(periods[name]) * by for name, by in factors.items() if name != "status"},
    )


def _named(code: int, names: tuple[str, ...], noun: str) -> str:
    if not 0 <= code < len(names):
        raise _DamageError(f"{code} is not the code of any {noun}")
    return names[code]


def decoded(field: bytes) -> str:
    """Decode as a model's text is: EPANET copies the bytes of its input."""
    data = field.partition(b"\0")[0]
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def _ids(fields: Any, noun: str) -> list[str]:
    ids = [decoded(field) for field in fields.tolist()]
    if "" in ids or len(set(ids)) < len(ids):
        raise _DamageError(f"a {noun}'s ID is empty or repeated")
    return ids


def _places(numbers: Any, ids: list[str]) -> Ints:
    places = np.asarray(numbers, np.int64) - 1
    if np.any((places < 0) | (places >= len(ids))):
        raise _DamageError("it refers to a node or link that it does not hold")
    return places


def _times(header: Any, periods: int) -> Ints:
    start, step, duration = (int(header[n]) for n in ("report_start", "report_step", "duration"))
    if min(start, duration) < 0 or (periods > 1 and step <= 0):
        raise _DamageError("its report start, report step or duration is impossible")
    return start + step * np.arange(periods, dtype=np.int64)


def _statuses(values: Any, statistic: str) -> NDArray[np.int8]:
    is_unknown = np.isnan(values)
    if statistic == "NONE" and not np.isin(values[~is_unknown], range(codes.HEAD_UNMET + 1)).all():
        raise _DamageError("a link's status is not one of EPANET's codes")
    return np.where(is_unknown, codes.UNKNOWN, values).astype(np.int8)


def _specific_gravity(pressure: Floats, head: Floats, elevation: Floats) -> float:
    """Find it as the ratio of pressure to head above the ground, since the file omits it."""
    above = head - elevation
    clear = np.isfinite(pressure) & (np.abs(above) > 0.01 * np.abs(head))  # of rounding
    if not clear.any():
        return 1.0
    highest = np.argmax(np.where(clear, np.abs(above), 0))
    ratio = round(float(pressure[highest] / above[highest]), 4)
    return ratio if 0 < ratio < np.inf else 1.0
