"""Which nodes are joined to which, with every link taken as open."""

import numpy as np
from numpy.typing import NDArray


def components(node_count: int, start: NDArray[np.intp], end: NDArray[np.intp]) -> NDArray[np.intp]:
    """Label each node with the lowest node number in its connected part.

    Each round hooks every part onto its lowest neighbour, then flattens the trees by pointer
    jumping. A few rounds suffice, and cost less than importing scipy's graph routines.

    >>> components(5, np.array([4, 1]), np.array([1, 3])).tolist()
    [0, 1, 2, 1, 1]
    """
    label = np.arange(node_count)
    while len(start):
        np.minimum.at(label, np.maximum(start, end), np.minimum(start, end))
        while not np.array_equal(jumped := label[label], label):
            label = jumped
        start, end = label[start], label[end]
        apart = np.flatnonzero(start != end)
        start, end = start[apart], end[apart]
    return label
