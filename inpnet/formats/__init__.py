"""Reading and writing models, in the format that a file's suffix names.

A format is a module with `read(name, options) -> Outcome` and `write(network, name, options)`,
which returns warnings for the user.
"""

from __future__ import annotations

import os
from dataclasses import dataclass, fields, replace
from importlib import import_module
from math import inf
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inpnet.errors import Fault, InpnetError, ModelError, warn_caller
from inpnet.units import FLOW_UNITS, PRESSURE_UNITS

if TYPE_CHECKING:
    from collections.abc import Collection, Mapping

    from inpnet.model.network import Network

__all__ = ["read", "write"]

VERSIONS = "2.0", "2.2", "2.3"


@dataclass(frozen=True)
class Outcome:
    """What a reader made of a file."""

    network: Network
    faults: list[Fault]  # of what could not go into the network
    warnings: list[str]


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    units: str | None = None  # a key of FLOW_UNITS, for values whose headers give no unit
    crs: str | None = None
    columns: Mapping[str, str | None] | None = None  # for tables.mapping.ColumnMap
    defaults: Mapping[str, float | str] | None = None  # for tables.reader.from_sheets
    snap: float | None = None  # m
    split_lines: bool = False

    def __post_init__(self) -> None:
        snap: object = self.snap
        if snap is not None and not (isinstance(snap, Real) and 0 <= float(snap) < inf):
            raise InpnetError(f'"snap" must be a distance of 0 or more metres, not {snap!r}.')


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


_TABULAR = "units", "columns", "defaults"
_INP = Format("an .inp file", "inp.reader", "inp.writer", ("encoding",), ("version", "drop"))
_JSON = Format("a JSON file", "wntr", "wntr", ("encoding",))
_GIS = Format(
    "a GIS file",
    "gis",
    "gis",
    ("encoding", *_TABULAR, "crs", "snap", "split_lines"),
    ("crs", "results", "time"),
)
_WORKBOOK = Format("a workbook", "tables", "tables", _TABULAR)
_CSV = Format("a folder of CSV tables", "tables", "tables", ("encoding", *_TABULAR))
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
    columns: Mapping[str, str | None] | None = None,
    defaults: Mapping[str, float | str] | None = None,
    snap: float | None = None,
    split_lines: bool = False,
) -> Network:
    """Read a model from a file, in the format that its suffix names.

    Values are not checked until the network is solved or written, so a faulty model can be
    opened and repaired.

    Parameters
    ----------
    path : str or os.PathLike
        An .inp file, a .json file in wntr's layout, an .xlsx workbook, a folder of CSV tables,
        a textbook problem in one .csv file (see `from_table`), or a .geojson, .gpkg or .shp
        file. Any other suffix is read as .inp.
    encoding : str, optional
        Encoding of the text, such as "cp1250". By default it is detected.
    units : str, optional
        For tables and GIS files: a flow unit, such as "LPS" or "GPM", that sets the units of
        columns whose headers give none.
    crs : str, optional
        For GIS files: the coordinate system wanted for the coordinates, such as "EPSG:27700".
    columns : dict, optional
        For tables and GIS files: the column that a header stands for, or None to ignore it, as in
        ``{"Bore": "diameter", "Notes": None}``. A column may name its table and its unit, as in
        ``"pipes.diameter [mm]"``.
    defaults : dict, optional
        For tables and GIS files: values for empty cells and absent columns, as in
        ``{"roughness": 120, "pipes.diameter": "6 in"}``. A plain number is in the table's units.
    snap : float, optional
        For GIS files: the distance within which line ends are joined [m].
    split_lines : bool, default False
        For GIS files: whether to split a line where another ends on it.

    Returns
    -------
    Network
        The model, in SI units whatever the file's.

    Raises
    ------
    ModelError
        If lines cannot be read, or links end at undefined nodes. It lists them all.
    InpnetError
        If the file cannot be opened or holds no model, or an argument does not suit its format.

    Warns
    -----
    InpnetWarning
        Of whatever is ignored, assumed, or read otherwise than EPANET reads it.
    """
    from inpnet.model.validation import find_undefined_nodes

    name = _name(path)
    units = _choice(units, FLOW_UNITS, "a flow unit")
    options = ReadOptions(encoding, units, crs, columns, defaults, snap, bool(split_lines))
    outcome = _read(name, options)
    faults = outcome.faults
    # Only the .inp reader keeps the node of a faulty line, so that its links are not blamed too.
    if not faults or format_to_read(name) is _INP:
        faults = faults + find_undefined_nodes(outcome.network)
    if faults:
        placed = (replace(fault, file=fault.file or name) for fault in faults)
        raise ModelError(sorted(placed, key=lambda fault: fault.line))
    warn_caller(outcome.warnings)
    return outcome.network


def read_leniently(path: str | os.PathLike[str], **options: Any) -> tuple[Network, list[Fault]]:
    """Read as much of a model as can be read, and list the faults that validation cannot see.

    Bad values are replaced by harmless ones, so the network is fit only for finding more faults.
    """
    outcome = _read(_name(path), ReadOptions(**options))
    warn_caller(outcome.warnings)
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
    """Write a model to a file, in the format that its suffix names.

    A network that was read from an .inp file keeps that file's text, but for the lines that
    were edited. The file is replaced only once the new one is whole.

    Parameters
    ----------
    network : Network
        The model, which is left unchanged.
    path : str or os.PathLike
        A name that ends in .inp, .txt, .json, .xlsx, .geojson, .gpkg or .shp, or has no suffix
        for a folder of CSV tables.
    units : str, optional
        Flow unit of the file, such as "LPS" or "GPM". By default, the network's own.
    version : {"2.0", "2.2", "2.3"}, optional
        For .inp files: the version of EPANET to write for. By default, 2.3.
    pressure_units : {"PSI", "KPA", "METERS", "BAR", "FEET"}, optional
        Pressure unit of the file. By default it follows the flow unit.
    drop : bool, default False
        Whether to drop or replace, with a warning, what that ``version`` cannot express.
    crs : str, optional
        For GIS files: the coordinate system that the model's coordinates are in. By default,
        that of the GIS file it was read from.
    results : Results or Solution, optional
        For GIS files: results to add as attributes.
    time : float, optional
        Report time of those results [s]. By default, the first.

    Raises
    ------
    ModelError
        If the network has faults. It lists them all.
    InpnetError
        If the file cannot be written, an argument does not suit its format, or the version
        cannot express the model and ``drop`` is false.

    Warns
    -----
    InpnetWarning
        Of whatever the format cannot hold, or holds in another form.

    Examples
    --------
    >>> import inpnet, pathlib, tempfile
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     inpnet.write(network, pathlib.Path(folder, "lake.inp"), units="GPM")
    ...     again = inpnet.read(pathlib.Path(folder, "lake.inp"))
    >>> again.options.flow_units, float(again.reservoirs.loc["Lake", "head"].round(9))
    ('GPM', 50.0)
    """
    from inpnet.formats.extremes import check_options, check_values
    from inpnet.model.change_units import in_units
    from inpnet.model.givens import givens_left_out
    from inpnet.model.network import require_network
    from inpnet.model.validation import validate
    from inpnet.model.validation.suspicions import columns_left_out

    require_network(network)
    name = _name(path)
    kind = format_to_write(name)
    version = _choice(version, VERSIONS, "a version of EPANET")
    options = WriteOptions(version, bool(drop), crs, results, time)
    _refuse_unused(options, kind.write_options, f"writing {kind.noun}")
    units = _choice(units, FLOW_UNITS, "a flow unit")
    pressure_units = _choice(pressure_units, PRESSURE_UNITS, "a pressure unit")
    validate(network, solvable=False)
    check_options(network.options)
    check_options(replace(network.options, flow_units=units or network.options.flow_units))
    network, changes = in_units(network, units, pressure_units)
    check_values(network)
    warnings = import_module(f"{__name__}.{kind.writer}").write(network, name, options)
    warnings += [*columns_left_out(network, kind.noun), *givens_left_out(network, kind.noun)]
    warn_caller(f"{name}: {warning}" for warning in changes + warnings)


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


def _read(name: str, options: ReadOptions) -> Outcome:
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
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InpnetError(f"{name!r} is not a name that a file can have.")
    return name
