"""Reading and writing models, in the format that a file's suffix names."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from inpnet.errors import Fault, InpnetError, InpnetWarning, ModelError

if TYPE_CHECKING:
    from inpnet.model.network import Network

__all__ = ["read", "write"]


@dataclass(frozen=True)
class Outcome:
    """What a reader made of a file."""

    network: Network
    faults: list[Fault]  # of what could not go into the network
    loose_ends: list[Fault]  # links whose start or end is not a node, which validation finds too
    notices: list[str]


@dataclass(frozen=True)
class _Format:
    read: Callable[[str, str | None], Outcome]
    write: Callable[[Network, str, str | None], list[str]]  # returns notices for the user


def _inp() -> _Format:
    from inpnet.formats.inp.reader import read_inp
    from inpnet.formats.inp.writer import write_inp

    return _Format(read_inp, write_inp)


# Loaded on first use, so that one format never pays for another's imports.
_FORMATS = {".inp": _inp, ".txt": _inp}


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> Network:
    """Read a model. The text's encoding is detected unless one is given.

    Raises a ModelError that lists every line that cannot be read. Values are not checked until
    the network is solved or written, so a faulty model can be opened and repaired.
    """
    outcome = _read(path, encoding)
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
    outcome = _read(path, encoding)
    _warn(outcome.notices)
    return outcome.network, outcome.faults


def write(network: Network, path: str | os.PathLike[str], *, units: str | None = None) -> None:
    """Write a model, in its own units or in the flow `units` given, such as "LPS" or "GPM".

    A network that was read from an .inp file keeps that file's text, but for the lines that
    were edited. The file is replaced only once the new one is whole.
    """
    from inpnet.model.network import Network

    if not isinstance(network, Network):
        raise InpnetError(f"write needs a Network and then a path, not {type(network).__name__}.")
    name = _name(path)
    suffix = Path(name).suffix.lower()
    if suffix not in _FORMATS:
        raise InpnetError(f"{name} cannot be written: its name must end in {_suffixes()}.")
    _warn(_FORMATS[suffix]().write(network, name, units))


def _read(path: str | os.PathLike[str], encoding: str | None) -> Outcome:
    """Take any unknown suffix for .inp, whose reader says what else a file seems to be."""
    name = _name(path)
    return _FORMATS.get(Path(name).suffix.lower(), _inp)().read(name, encoding)


def _name(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InpnetError(f"Expected the path of a file, not {type(path).__name__}.")
    return os.fspath(path)


def _suffixes() -> str:
    return " or ".join(_FORMATS)


def _warn(notices: list[str]) -> None:
    for notice in notices:
        warnings.warn(notice, InpnetWarning, stacklevel=3)
