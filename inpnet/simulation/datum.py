"""Holding one head still in a balanced network that has no reservoir or tank.

Its flows are determined, but its heads only up to a constant. So one junction, the datum, is
solved as a reservoir, and continuity at the others leaves it with just its own flow.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from inpnet.errors import ConvergenceError, Fault, InpnetError, ModelError, name_some
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats, Indices
from inpnet.model.arguments import find_ids, require_number
from inpnet.model.arrays import Columns
from inpnet.model.givens import givens_of
from inpnet.model.validation.supply import NO_FIXED_HEAD, has_fixed_head, nodal_flows
from inpnet.results.elements import Datum, Elements

DatumChoice = str | Mapping[str, float] | None


def choose_datum(columns: Columns, choice: DatumChoice, *, allowed: bool) -> Datum | None:
    """Return the caller's datum, or the problem's own, or else the largest inflow at head 0."""
    network = columns.network
    if has_fixed_head(network):
        if choice is not None:
            raise InpnetError("A datum is for a network with no reservoir or tank. Leave it out.")
        return None
    if not allowed:
        fix = "Add one. Without it, a balanced network can only be solved or simulated."
        raise ModelError([Fault(NO_FIXED_HEAD, fix)])
    if choice is None:
        choice = givens_of(network).datum or columns.junctions[int(nodal_flows(columns).argmin())]
    heads = dict(choice) if isinstance(choice, Mapping) else {str(choice): 0.0}
    if len(heads) != 1:
        raise InpnetError('Give one datum: a junction, as "A", or with its head, as {"A": 100}.')
    node = columns.junctions[find_ids(columns.junctions, heads, "junction")[0]]
    return Datum(node, require_number(next(iter(heads.values())), "The datum's head", "m"))


def with_datum_fixed(columns: Columns, datum: Datum) -> Columns:
    """Return the columns of a copy in which the datum is a reservoir, and so the last node."""
    network = columns.network.copy()
    network.junctions = network.junctions.drop(datum.node)
    network.extra_demands = network.extra_demands[network.extra_demands["junction"] != datum.node]
    network.add_reservoir(datum.node, head=datum.head)
    return Columns(network)


def mark_datum(elements: Elements, datum: Datum, given: Columns) -> Elements:
    """Record the datum, and give it back the elevation that a reservoir lacks."""
    elevation = given("junctions", "elevation")[given.junctions.get_indexer(elements.node_ids)]
    return replace(elements, datum=datum, elevation=elevation)


def require_all_joined(system: System, elements: Elements) -> None:
    """Refuse a solution that leaves a nodal flow out, since the datum would make up for it."""
    if elements.datum is None:
        return
    lost = (system.nodes.cut_off & (system.nodes.requested != 0))[:-1]
    if lost.any():
        raise ConvergenceError(
            f"The nodal flows cannot be met: shut links cut {name_some(elements.node_ids[lost])} "
            f'off from the datum, "{elements.datum.node}". Look at the direction of each check '
            "valve and pump.",
            system.clock.time,
        )


def in_given_order(values: Floats, elements: Elements, order: Indices) -> tuple[Floats, Elements]:
    """Put a snapshot's nodes back in the order of the network's own table."""
    for block in "head", "demand", "node_warning":
        values[elements.blocks[block]] = values[elements.blocks[block]][order]
    number = np.argsort(order).astype(np.uint32)
    return values, replace(
        elements,
        node_ids=elements.node_ids[order],
        elevation=elements.elevation[order],
        start=number[elements.start],
        end=number[elements.end],
    )
