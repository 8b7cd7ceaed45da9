"""Graphs given as lists of links."""

import numpy as np

from .arrays import Ints


def connected_components(count: int, links: Ints) -> Ints:
    """Number, from 0, the groups into which `links`, shape (2, m), join `count` things."""
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(links.shape[1]), tuple(links.astype(np.int32))), shape=(count, count))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)
