"""Finds everything that would stop a network from being solved or written.

This runs before every solve, so a sound table costs a few array operations per column; only
faulty rows are visited in Python.
"""

from __future__ import annotations

from inpnet.errors import Fault, ModelError
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.schema import ENDS, LINK_TABLES
from inpnet.model.validation.cells import check_cells, check_references
from inpnet.model.validation.context import CheckContext
from inpnet.model.validation.controls import check_controls
from inpnet.model.validation.edits import blame_edits
from inpnet.model.validation.elements import check_elements
from inpnet.model.validation.ids import check_ids
from inpnet.model.validation.options import check_options
from inpnet.model.validation.outlets import check_outlets
from inpnet.model.validation.patterns_curves import check_series
from inpnet.model.validation.structure import check_structure
from inpnet.model.validation.supply import check_supply


def validate(network: Network, *, solvable: bool = True) -> Columns:
    """Return the network's columns, or raise one ModelError that lists all its faults."""
    context = _inspect(network, solvable)
    if context.findings:
        raise ModelError(_placed(context, solvable))
    return context.columns


def find_faults(network: Network, *, solvable: bool = True, just_read: bool = False) -> list[Fault]:
    """List a network's faults. Unless it must be `solvable`, its demands may lack a source.

    A network that was `just_read` has no edits, which saves reading its file again to find them.
    """
    context = _inspect(network, solvable)
    return context.findings if just_read else _placed(context, solvable)


def find_undefined_nodes(network: Network) -> list[Fault]:
    """List the ends of links that are not nodes, the one check that cannot wait for a solve."""
    context = CheckContext(network)
    for table in LINK_TABLES:
        for end in ENDS:
            check_references(context, table.name, end)
    return context.findings


def _placed(context: CheckContext, solvable: bool) -> list[Fault]:
    return blame_edits(context.network, context.findings, lambda n: _inspect(n, solvable).findings)


def _inspect(network: Network, solvable: bool) -> CheckContext:
    context = CheckContext(network)
    check_structure(context)
    if context.findings:  # the other checks could not even read it
        return context
    check_options(context)
    check_ids(context)
    check_cells(context)
    check_elements(context)
    check_outlets(context)
    check_series(context)
    check_controls(context)
    if solvable:
        check_supply(context)
    return context
