"""Checking that an .out file is of a network, and putting it in that network's order."""

from dataclasses import replace

import numpy as np

from inpnet.errors import InpnetError, name_some
from inpnet.formats import out_layout as codes
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.formats.out import Floats, Ints, OutFile, decoded
from inpnet.formats.out_writer import fitted_ids
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.validation import validate
from inpnet.units import Quantity

_FIX = "Give the model that was run, or run this one again."


def match_network(out: OutFile, network: Network, name: str) -> tuple[OutFile, list[str]]:
    """Return the file with the network's IDs, order and units, and warnings of sizes that differ.

    Raises InpnetError if the nodes, the links or their connections are not the same.
    """
    columns, refusal = validate(network), f"{name} is not of this model"
    encoding = network.origin.file.encoding if isinstance(network.origin, InpSourceMap) else "utf-8"
    nodes = _places(columns.nodes.tolist(), out.node_ids, encoding, "node", refusal)
    links = _places(columns.links.tolist(), out.link_ids, encoding, "link", refusal)
    out = replace(_reordered(out, nodes, links, columns), units=network.units)
    is_pipe, valves = np.isin(out.kind, ("CV", "PIPE")), columns("valves", "kind").tolist()
    kinds = ["PIPE"] * len(network.pipes) + ["PUMP"] * len(network.pumps) + valves
    is_moved = (out.start != columns.link_ends("start")) | (out.end != columns.link_ends("end"))
    is_junction = ~np.isin(np.arange(len(nodes)), out.tank_nodes)
    for ids, what in (
        (columns.links[is_moved], "links have other ends"),
        (columns.links[np.where(is_pipe, "PIPE", out.kind) != kinds], "links are of another kind"),
        (
            columns.nodes[is_junction != (np.arange(len(nodes)) < len(columns.junctions))],
            "nodes are of another kind",
        ),
    ):
        if len(ids):
            raise InpnetError(f"{refusal}: these {what} there: {name_some(ids)}. {_FIX}")
    sizes = (
        ("junctions", "elevation", Quantity.LENGTH, out.node_ids),
        ("pipes", "length", Quantity.LENGTH, out.link_ids),
        ("pipes", "diameter", Quantity.PIPE_DIAMETER, out.link_ids),
    )
    found = (
        _difference(out, column, columns(table, column), quantity, ids)
        for table, column, quantity, ids in sizes
    )
    return out, [
        f"The run was of another version of this model: {it}. {_FIX}" for it in found if it
    ]


def _places(ours: list[str], theirs: list[str], encoding: str, noun: str, refusal: str) -> Ints:
    """Find our IDs as `write_out` spells them, or as EPANET copies them from the model's file."""
    index = {name: place for place, name in enumerate(theirs)}
    places = [
        index[fitted]
        if fitted in index
        else index.get(decoded(name.encode(encoding, "replace")), -1)
        for name, fitted in zip(ours, fitted_ids(ours), strict=True)
    ]
    if missing := [name for name, place in zip(ours, places, strict=True) if place < 0]:
        raise InpnetError(f"{refusal}: it lacks the {noun}s {name_some(missing)}. {_FIX}")
    if extra := [theirs[place] for place in sorted(set(index.values()) - set(places))]:
        raise InpnetError(f"{refusal}: it also has the {noun}s {name_some(extra)}. {_FIX}")
    return np.array(places, np.int64)


def _reordered(out: OutFile, nodes: Ints, links: Ints, columns: Columns) -> OutFile:
    new_node, new_link = np.argsort(nodes), np.argsort(links)
    pumps = np.argsort(new_link[out.pump_links])
    arrays = {name: getattr(out, name)[..., nodes] for name in (*codes.NODE_SERIES, "elevation")}
    arrays |= {n: getattr(out, n)[..., links] for n in (*codes.LINK_SERIES, "length", "diameter")}
    traced = out.trace_node and columns.nodes[new_node[out.node_ids.index(out.trace_node)]]
    return replace(
        out,
        node_ids=columns.nodes.tolist(),
        link_ids=columns.links.tolist(),
        trace_node=traced,
        tank_nodes=new_node[out.tank_nodes],
        start=new_node[out.start[links]],
        end=new_node[out.end[links]],
        kind=[out.kind[link] for link in links],
        pump_links=new_link[out.pump_links][pumps],
        energy={name: values[pumps] for name, values in out.energy.items()},
        **arrays,
    )


def _difference(out: OutFile, column: str, ours: Floats, quantity: Quantity, ids: list[str]) -> str:
    """Describe the values that differ by more than a file's rounding, or return ""."""
    theirs = getattr(out, column)[: len(ours)]
    differing = np.flatnonzero(np.abs(theirs - ours) > 1e-4 * np.abs(ours) + 1e-5)
    if not len(differing):
        return ""
    first, more = differing[0], len(differing) - 1
    there, here = (out.units.show(values[first], quantity) for values in (theirs, ours))
    others = f", and {more:,} more differ" if more else ""
    return f'the {column} of "{ids[first]}" is {there} there and {here} in the model{others}'
