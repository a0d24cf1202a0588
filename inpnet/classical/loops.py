"""Finding a network's independent loops.

A pseudo-loop is a path from one fixed head to another. Counting all fixed heads as one node makes
it a loop like the rest.
"""

from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np
from scipy.sparse import csr_array

from inpnet.classical.problem import Problem
from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, kernel, signed
from inpnet.jit.structs import Flags, Floats, Indices, Ints, Struct, later

Route = Sequence[tuple[int, int]]  # each branch in order of travel, and +1 or −1 for its direction


class Loops(Struct):
    first: Indices  # loop i is entries first[i]:first[i + 1]
    branch: Indices
    sign: Floats
    available: Floats = later()  # by loop: the fixed head that a pseudo-loop has to spend


class _Search(Struct):
    free: Flags
    cost: Floats  # of using a branch; infinite until it is in the forest or has closed a loop
    distance: Floats  # by node, as are the rest. The last stands for all fixed heads.
    arrival: Ints
    visit: Ints
    sources: Indices  # the usable branches at any fixed head
    source_count: int = later()


def find_loops(problem: Problem, given: Sequence[Route] = ()) -> Loops:
    """Return a complete set of loops: those given that still exist, and then as many as needed."""
    loops = _shortest_loops(problem)
    usable = [route for route in given if all(problem.resistance[k] < np.inf for k, _ in route)]
    if usable:
        loops = _independent(problem, [*usable, *_routes(loops)])
    drops = loops.sign * problem.fixed_drop[loops.branch]
    loops.available = np.add.reduceat(drops, loops.first[:-1]) if len(drops) else drops
    return loops


def loop_matrix(problem: Problem, loops: Loops) -> csr_array:
    """Loop × branch: +1 or −1 where the loop runs along or against the branch."""
    columns = np.searchsorted(problem.branches, loops.branch)
    shape = len(loops.first) - 1, len(problem.branches)
    return csr_array((loops.sign.copy(), columns, loops.first.astype(int)), shape=shape)


def _routes(loops: Loops) -> list[Route]:
    entries = list(zip(loops.branch.tolist(), loops.sign.astype(int).tolist(), strict=True))
    return [entries[a:b] for a, b in zip(loops.first[:-1], loops.first[1:], strict=True)]


def _independent(problem: Problem, routes: Sequence[Route]) -> Loops:
    """Keep each route that is not a combination of those before it.

    A loop is fixed by the chords that it uses, so this is elimination on bit sets of chords.
    """
    bit = {int(k): 1 << place for place, k in enumerate(problem.forest.chords)}
    pivots: dict[int, int] = {}
    kept = [route for route in routes if adds_to(pivots, sum(bit.get(k, 0) for k, _ in route))]
    branch, sign = np.array([entry for route in kept for entry in route]).reshape(-1, 2).T
    return Loops(first=np.cumsum([0, *map(len, kept)]), branch=branch, sign=sign)


def adds_to(pivots: dict[int, int], members: int) -> bool:
    """Add a bit set to a basis, unless it is already a sum (modulo 2) of the basis."""
    while members.bit_length() in pivots:
        members ^= pivots[members.bit_length()]
    if members:
        pivots[members.bit_length()] = members
    return bool(members)


def _shortest_loops(problem: Problem) -> Loops:
    """Close each chord, least resistant first, by the least resistant way through those before it.

    So loops are short, and a resistant pipe is shared by few of them. Correcting one loop then
    hardly upsets the others, which is what Hardy Cross needs.
    """
    forest, size = problem.forest, len(problem.free) + 1
    room = 16 * len(forest.chords) + 4 * size
    while True:
        cost = problem.resistance.copy()
        cost[forest.chords] = np.inf
        search = _Search(
            free=problem.free,
            cost=cost,
            distance=np.zeros(size),
            arrival=np.zeros(size, np.int64),
            visit=np.full(size, -1),
            sources=np.zeros(len(cost), np.uint32),
        )
        first = np.zeros(len(forest.chords) + 1, np.uint32)
        loops = Loops(first=first, branch=np.empty(room, np.uint32), sign=np.empty(room))
        if _close_chords(problem.system, forest.chords, problem.resistance, search, loops):
            loops.branch, loops.sign = loops.branch[: first[-1]], loops.sign[: first[-1]]
            return loops
        room *= 4


@entry
def _close_chords(
    system: System, chords: Indices, resistance: Floats, search: _Search, loops: Loops
) -> bool:
    """Write each chord's loop. Return False if there is no room for them."""
    branches = system.branches
    for k in range(branches.count):
        if search.cost[k] < np.inf:
            _admit(system, search, k)
    count = 0
    for loop in range(len(chords)):
        if count + len(search.visit) > len(loops.branch):
            return False
        chord = signed(chords[loop])
        origin, node = _merged(search, branches.start[chord]), _merged(search, branches.end[chord])
        _search_from(system, search, origin, node, loop)
        loops.branch[count], loops.sign[count] = chord, 1.0
        count += 1
        while node != origin:
            k = search.arrival[node]
            forward = _merged(search, branches.start[k]) == node
            loops.branch[count], loops.sign[count] = k, 1.0 if forward else -1.0
            count += 1
            node = _merged(search, branches.end[k] if forward else branches.start[k])
        loops.first[loop + 1] = count
        search.cost[chord] = resistance[chord]
        _admit(system, search, chord)
    return True


@kernel
def _search_from(system: System, search: _Search, origin: int, goal: int, visit: int) -> None:
    """Dijkstra's search, which leaves in `arrival` the way back to the origin."""
    nodes, branches, fixed = system.nodes, system.branches, len(search.free)
    search.distance[origin], search.visit[origin] = 0.0, visit
    queue = [(0.0, origin)]
    while queue:
        distance, node = heappop(queue)
        if node == goal:
            return
        if distance > search.distance[node]:
            continue
        first = 0 if node == fixed else signed(nodes.first_incident[node])
        stop = search.source_count if node == fixed else signed(nodes.first_incident[node + 1])
        for place in range(first, stop):
            k = search.sources[place] if node == fixed else nodes.incident[place]
            other = _merged(search, branches.start[k]) + _merged(search, branches.end[k]) - node
            through = distance + search.cost[k]
            known = search.distance[other] if search.visit[other] == visit else np.inf
            if through < known:
                search.distance[other], search.arrival[other] = through, k
                search.visit[other] = visit
                heappush(queue, (through, other))


@kernel
def _admit(system: System, search: _Search, k: int) -> None:
    if search.free[system.branches.start[k]] != search.free[system.branches.end[k]]:
        search.sources[search.source_count] = k
        search.source_count += 1


@kernel
def _merged(search: _Search, node: int) -> int:
    return signed(node) if search.free[node] else len(search.free)
