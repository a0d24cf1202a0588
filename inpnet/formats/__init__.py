"""Reading and writing models, in the format that a file's suffix names.

A format is a module with `read(name, options) -> Outcome` and `write(network, name, options)`,
which returns notices for the user.
"""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inpnet.errors import Fault, InpnetError, InpnetWarning, ModelError
from inpnet.units import FLOW_UNITS, PRESSURE_UNITS

if TYPE_CHECKING:
    from collections.abc import Collection

    from inpnet.model.network import Network

__all__ = ["read", "write"]

VERSIONS = "2.0", "2.2", "2.3"


@dataclass(frozen=True)
class Outcome:
    """What a reader made of a file."""

    network: Network
    faults: list[Fault]  # of what could not go into the network
    loose_ends: list[Fault]  # links whose start or end is not a node, which validation finds too
    notices: list[str]


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    units: str | None = None  # a key of FLOW_UNITS, for values whose headers give no unit
    crs: str | None = None


@dataclass(frozen=True)
class WriteOptions:
    """A format is handed a valid network that is already in the units asked for."""

    version: str | None = None  # one of VERSIONS
    drop: bool = False
    crs: str | None = None
    results: Any = None  # Results or a Solution, which belong to a higher layer
    time: float | None = None  # s


@dataclass(frozen=True)
class Format:
    noun: str
    reader: str  # modules of this package, loaded on first use
    writer: str
    read_options: tuple[str, ...] = ()
    write_options: tuple[str, ...] = ()


_INP = Format("an .inp file", "inp.reader", "inp.writer", ("encoding",), ("version", "drop"))
_JSON = Format("a JSON file", "wntr", "wntr", ("encoding",))
_GIS = Format("a GIS file", "gis", "gis", ("encoding", "units", "crs"), ("crs", "results", "time"))
_WORKBOOK = Format("a workbook", "tables", "tables", ("units",))
_CSV = Format("CSV tables", "tables", "tables", ("encoding", "units"))
_FORMATS = {
    ".inp": _INP,
    ".txt": _INP,
    ".json": _JSON,
    ".geojson": _GIS,
    ".gpkg": _GIS,
    ".shp": _GIS,
    ".xlsx": _WORKBOOK,
    ".csv": _CSV,
}


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    units: str | None = None,
    crs: str | None = None,
) -> Network:
    """Read a model. The text's encoding is detected unless one is given.

    `units` is a flow unit, such as "LPS", for tables whose headers give none. `crs` is the
    coordinate system wanted for a GIS file's coordinates.

    Raises a ModelError that lists every line that cannot be read. Values are not checked until
    the network is solved or written, so a faulty model can be opened and repaired.
    """
    outcome = _read(path, ReadOptions(encoding, _choice(units, FLOW_UNITS, "a flow unit"), crs))
    if faults := outcome.faults + outcome.loose_ends:
        raise ModelError(sorted(faults, key=lambda fault: fault.line))
    _warn(outcome.notices)
    return outcome.network


def read_leniently(
    path: str | os.PathLike[str], *, encoding: str | None = None
) -> tuple[Network, list[Fault]]:
    """Read as much of a model as can be read, and list the faults that validation cannot see.

    Bad values are replaced by harmless ones, so the network is fit only for finding more faults.
    """
    outcome = _read(path, ReadOptions(encoding))
    _warn(outcome.notices)
    return outcome.network, outcome.faults


def write(
    network: Network,
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    version: str | None = None,
    pressure_units: str | None = None,
    drop: bool = False,
    crs: str | None = None,
    results: Any = None,
    time: float | None = None,
) -> None:
    """Write a model, in its own units or in the flow `units` given, such as "LPS" or "GPM".

    The pressure unit follows the flow unit unless `pressure_units` is given. An .inp file can be
    written for EPANET `version` "2.0", "2.2" or "2.3"; what that version cannot express is an
    error unless `drop` is true. A GIS file takes the `crs` of the model's coordinates, and may
    hold `results` at one `time` [s].

    A network that was read from an .inp file keeps that file's text, but for the lines that
    were edited. The file is replaced only once the new one is whole.
    """
    from inpnet.model.change_units import in_units
    from inpnet.model.network import Network
    from inpnet.model.validation import validate

    if not isinstance(network, Network):
        raise InpnetError(f"write needs a Network and then a path, not {type(network).__name__}.")
    name = _name(path)
    kind = format_to_write(name)
    version = _choice(version, VERSIONS, "a version of EPANET")
    options = WriteOptions(version, drop, crs, results, time)
    _refuse_unused(options, kind.write_options, f"writing {kind.noun}")
    units = _choice(units, FLOW_UNITS, "a flow unit")
    pressure_units = _choice(pressure_units, PRESSURE_UNITS, "a pressure unit")
    validate(network, solvable=False)
    network, changes = in_units(network, units, pressure_units)
    notices = import_module(f"{__name__}.{kind.writer}").write(network, name, options)
    _warn([f"{name}: {change}" for change in changes] + notices)


def format_to_read(name: str) -> Format:
    """Take any unknown suffix for .inp, whose reader says what else a file seems to be."""
    return _FORMATS.get(Path(name).suffix.lower(), _CSV if Path(name).is_dir() else _INP)


def format_to_write(name: str) -> Format:
    suffix = Path(name).suffix.lower()
    if suffix in _FORMATS:
        return _FORMATS[suffix]
    if not suffix or Path(name).is_dir():
        return _CSV
    suffixes = [suffix for suffix, kind in _FORMATS.items() if kind is not _CSV]
    raise InpnetError(
        f"{name} cannot be written: its name must end in {', '.join(suffixes)}, "
        "or have no suffix for a folder of CSV tables."
    )


def _read(path: str | os.PathLike[str], options: ReadOptions) -> Outcome:
    name = _name(path)
    kind = format_to_read(name)
    _refuse_unused(options, kind.read_options, f"reading {kind.noun}")
    return import_module(f"{__name__}.{kind.reader}").read(name, options)


def _refuse_unused(options: ReadOptions | WriteOptions, used: Collection[str], task: str) -> None:
    for option in fields(options):
        if option.name not in used and getattr(options, option.name) is not option.default:
            raise InpnetError(f'"{option.name}" has no effect on {task}. Leave it out.')


def _choice(given: object, choices: Collection[str], noun: str) -> str | None:
    if given is not None and str(given).upper() not in choices:
        raise InpnetError(f'"{given}" is not {noun}. Use one of {", ".join(choices)}.')
    return None if given is None else str(given).upper()


def _name(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InpnetError(f"Expected the path of a file, not {type(path).__name__}.")
    return os.fspath(path)


def _warn(notices: list[str]) -> None:
    for notice in notices:
        warnings.warn(notice, InpnetWarning, stacklevel=3)
