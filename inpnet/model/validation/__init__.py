"""Finds everything that would stop a network from being solved or written.

This runs before every solve, so a sound table costs a few array operations per column; only
faulty rows are visited in Python.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from inpnet.errors import Fault, ModelError
from inpnet.model.arrays import Columns
from inpnet.model.validation.cells import check_cells
from inpnet.model.validation.context import Inspection
from inpnet.model.validation.controls import check_controls
from inpnet.model.validation.elements import check_elements
from inpnet.model.validation.ids import check_ids
from inpnet.model.validation.options import check_options
from inpnet.model.validation.patterns_curves import check_series
from inpnet.model.validation.structure import check_structure
from inpnet.model.validation.supply import check_supply

if TYPE_CHECKING:
    from inpnet.model.network import Network


def validate(network: Network, *, solvable: bool = True) -> Columns:
    """Return the network's columns, or raise one ModelError that lists all its faults."""
    inspection = _inspect(network, solvable)
    if inspection.findings:
        raise ModelError(inspection.findings)
    return inspection.columns


def find_faults(network: Network, *, solvable: bool = True) -> list[Fault]:
    """List a network's faults. Unless it must be `solvable`, its demands may lack a source."""
    return _inspect(network, solvable).findings


def _inspect(network: Network, solvable: bool) -> Inspection:
    inspection = Inspection(network)
    check_structure(inspection)
    if inspection.findings:  # the other checks could not even read it
        return inspection
    check_options(inspection)
    check_ids(inspection)
    check_cells(inspection)
    check_elements(inspection)
    check_series(inspection)
    check_controls(inspection)
    if solvable:
        check_supply(inspection)
    return inspection
