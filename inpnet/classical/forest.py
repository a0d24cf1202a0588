"""A spanning forest, rooted at the fixed heads. Flows run in along it, and heads out."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from inpnet.hydraulics.system import Branches, System
from inpnet.jit.decorators import entry, formula, kernel
from inpnet.jit.structs import Flags, Floats, Indices, Struct


class Forest(Struct):
    order: Indices  # the free nodes, depth first: each is followed by all that hang from it
    stem: Indices  # by node: the branch that leads towards its root
    chords: Indices  # the other branches, least resistant first. Each closes one loop.


def least_resistant_forest(
    branches: Branches, members: Indices, resistance: Floats, free: Flags
) -> Forest:
    """Span the free nodes with the `members` of least resistance. All fixed heads count as one."""
    root = len(free)
    ranked = members[np.argsort(resistance[members], kind="stable")]
    merged = np.where(free, np.arange(root), root)
    ends = np.sort([merged[branches.start[ranked]], merged[branches.end[ranked]]], axis=0)
    _, rank = np.unique(ends[0] * (root + 1) + ends[1], return_index=True)  # the best of parallels
    rank = rank[ends[0, rank] != ends[1, rank]]
    graph = csr_array((rank + 1.0, ends[:, rank].astype(np.int32)), shape=(root + 1, root + 1))
    tree = minimum_spanning_tree(graph).tocoo()
    order, parent = depth_first_order(tree, root, directed=False)
    chosen = tree.data.astype(int) - 1
    stem = np.zeros(root + 1, np.uint32)
    stem[np.where(parent[tree.row] == tree.col, tree.row, tree.col)] = ranked[chosen]
    return Forest(order=order[1:], stem=stem, chords=np.delete(ranked, chosen))


@formula
def far_end(branches: Branches, k: int, node: int) -> int:
    return branches.start[k] if branches.end[k] == node else branches.end[k]


@entry
def meet_demands(system: System, forest: Forest, demand: Floats) -> None:
    """Keep the chords' flows, and give the forest those that continuity then requires."""
    branches, drawn = system.branches, system.nodes.inflow
    for i in range(len(demand)):
        drawn[i] = demand[i]
    for k in forest.chords:
        drawn[branches.start[k]] += branches.flow[k]
        drawn[branches.end[k]] -= branches.flow[k]
    for place in range(len(forest.order) - 1, -1, -1):
        node = forest.order[place]
        k = forest.stem[node]
        branches.flow[k] = drawn[node] if branches.end[k] == node else -drawn[node]
        drawn[far_end(branches, k, node)] += drawn[node]


@kernel
def carry_heads(system: System, forest: Forest) -> None:
    """Work each free node's head out from its root, through the losses as last evaluated."""
    branches, head = system.branches, system.nodes.head
    for node in forest.order:
        k = forest.stem[node]
        loss = branches.loss[k] if branches.end[k] == node else -branches.loss[k]
        head[node] = head[far_end(branches, k, node)] - loss
