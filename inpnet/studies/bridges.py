"""The links that are the only way from the sources to some junctions."""

import numpy as np

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, signed
from inpnet.jit.structs import Flags, Indices, Ints, Struct


class Bridges(Struct):
    """The junctions beyond link k are order[first[k]:stop[k]]: none, unless it is a bridge."""

    order: Indices
    first: Ints
    stop: Ints


def find_bridges(system: System, is_usable: Flags) -> Bridges:
    """Search depth first along the usable links, with all fixed heads as one root (Tarjan)."""
    first, stop = np.zeros((2, len(is_usable)), np.int64)
    order = np.zeros(system.nodes.junction_count, np.uint32)
    bridges = Bridges(order=order, first=first, stop=stop)
    rank, reach, way_in, place = np.full((4, system.nodes.count), -1, np.int64)
    place[:] = system.nodes.first_incident[: system.nodes.count]
    _search(system, is_usable, bridges, rank, reach, way_in, place)
    return bridges


@entry
def _search(
    system: System,
    is_usable: Flags,
    bridges: Bridges,
    rank: Ints,  # by node, its place in `order`; -1 at a fixed head
    reach: Ints,  # the lowest rank next to it, or to any junction found through it
    way_in: Ints,
    place: Ints,  # how far through its links the search is
) -> None:
    nodes, branches, found = system.nodes, system.branches, 0
    for root in range(nodes.junction_count, nodes.count):
        node = root
        while node != root or place[root] < nodes.first_incident[root + 1]:
            is_done = place[node] == nodes.first_incident[node + 1]
            k = way_in[node] if is_done else signed(nodes.incident[place[node]])
            other = signed(branches.start[k]) + signed(branches.end[k]) - node
            if is_done:
                if reach[node] == rank[node]:
                    bridges.first[k], bridges.stop[k] = rank[node], found
                reach[other], node = min(reach[other], reach[node]), other
                continue
            place[node] += 1
            if k >= len(is_usable) or not is_usable[k] or k == way_in[node]:
                continue
            if other < nodes.junction_count and rank[other] < 0:
                rank[other], reach[other], way_in[other] = found, found, k
                bridges.order[found] = other
                node, found = other, found + 1
            else:
                reach[node] = min(reach[node], rank[other])
