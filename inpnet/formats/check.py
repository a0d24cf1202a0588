"""Listing all that is wrong with a model, in memory or in a file."""

from __future__ import annotations

import os
from typing import Any

import pandas as pd

from inpnet.errors import Fault, InpnetError, ModelError
from inpnet.formats import read_leniently
from inpnet.model.network import Network
from inpnet.model.validation import find_faults
from inpnet.model.validation.suspicions import find_suspicions


def check(model: Network | str | os.PathLike[str], **reading: Any) -> pd.DataFrame:
    """List all of a model's faults, and what looks suspicious, as ``inpnet check`` does.

    Parameters
    ----------
    model : Network, str or os.PathLike
        A network, or a file in any format. A file may be too faulty for `read` to open.
    **reading : Any
        For a file: any argument of `read`, such as ``encoding``.

    Returns
    -------
    pandas.DataFrame
        A row for each finding, faults first. Its ``kind`` is "fault", which stops a solve, or
        "suspicion". It has a ``cause`` and a likely ``fix``, and the ``file``, ``line`` and
        ``section`` where they are known, or else "" or 0. A sound model has no rows.

    Raises
    ------
    InpnetError
        If the model is neither a network nor a path, or a network comes with `reading`.

    Examples
    --------
    >>> network = Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> check(network)[["kind", "cause"]].values.tolist()[-1]
    ['suspicion', 'reservoir "Lake" has no link.']
    """
    if not isinstance(model, Network | str | os.PathLike):
        raise InpnetError(f"Expected a Network or a path, not {type(model).__name__}.")
    if isinstance(model, Network) and reading:
        raise InpnetError(f'"{min(reading)}" is for reading a file, not for a Network.')
    rows = [
        (kind, it.cause, it.fix, it.file, it.line, it.section)
        for kind, findings in zip(("fault", "suspicion"), examine(model, reading), strict=True)
        for it in findings
    ]
    table = pd.DataFrame(rows, columns=["kind", "cause", "fix", "file", "line", "section"])
    return table.astype({"line": int})


def examine(
    model: Network | str | os.PathLike[str], reading: dict[str, Any]
) -> tuple[list[Fault], list[Fault]]:
    """Return a model's faults and its suspicions, each in the order of their lines."""
    if isinstance(model, Network):
        return _by_line(find_faults(model)), _by_line(find_suspicions(model))
    try:
        network, faults = read_leniently(model, **reading)
    except ModelError as error:
        return error.faults, []
    except InpnetError as error:
        return [Fault(str(error))], []
    faults = [*faults, *find_faults(network, just_read=True)]
    return _by_line(faults), _by_line(find_suspicions(network, just_read=True))


def _by_line(faults: list[Fault]) -> list[Fault]:
    return sorted(dict.fromkeys(faults), key=lambda fault: fault.line)
