"""The sums of sector angles that make a grid special, and that drawn patterns usually mean to meet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csr_matrix

from ..base.arrays import Bools, Floats, Ints
from .structure import Structure

# At a vertex: developable, flat-foldable, and balanced about its row or its column. Pairs of them
# make the isograms, the deltoids and the straight creases.
_SIGNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
_TOTALS = np.array([2 * np.pi, 0, 0, 0])


@dataclass(frozen=True, eq=False)
class Sums:
    """K equations on the sectors of V vertices: `matrix`, shape (K, 4V), gives `totals`."""

    matrix: csr_matrix
    totals: Floats

    def defects(self, sectors: Floats) -> Floats:
        return np.asarray(self.matrix @ sectors.ravel() - self.totals)

    def where(self, chosen: Bools) -> Sums:
        return Sums(self.matrix[chosen], self.totals[chosen])

    def __add__(self, other: Sums) -> Sums:
        return Sums(sparse.vstack([self.matrix, other.matrix], "csr"), np.append(self.totals, other.totals))


def vertex_defects(sectors: Floats) -> Floats:
    """Return how far vertices with `sectors`, shape (V, 4), are from each of their identities: (V, 4)."""
    return np.abs(sectors @ _SIGNS.T - _TOTALS)


def vertex_sums(chosen: Bools) -> Sums:
    """Return the identities that are `chosen`, shape (V, 4), in the order of `vertex_defects`."""
    vertex, kind = np.nonzero(chosen)
    return Sums(sparse_rows(_SIGNS[kind], 4 * vertex[:, None] + np.arange(4), chosen.size), _TOTALS[kind])


def parallel_sums(structure: Structure) -> Sums:
    """Return, for each side of each crease between inner vertices, that the creases there are parallel."""
    first, slot, second = structure.links.T
    left = np.column_stack([4 * first + slot, 4 * second + (slot + 1) % 4])
    right = np.column_stack([4 * first + (slot + 3) % 4, 4 * second + (slot + 2) % 4])
    pairs = np.concatenate([left, right])
    return Sums(sparse_rows(np.ones(pairs.shape), pairs, structure.creases.size), np.full(len(pairs), np.pi))


def sparse_rows(values: np.ndarray, columns: Ints, width: int) -> csr_matrix:
    """Return the matrix with `values` in `columns`, both of shape (rows, entries in a row)."""
    starts = columns.shape[1] * np.arange(len(columns) + 1)
    return csr_matrix((values.ravel().astype(float), columns.ravel(), starts), shape=(len(columns), width))
