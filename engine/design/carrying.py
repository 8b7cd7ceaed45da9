"""Carry values on a sheet's vertices, edges, faces or corners over an edit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from .matching import Match


@dataclass(frozen=True, eq=False)
class Carrier:
    """The new elements `targets`, (n,), each a mean of the old `sources` by `weights`, both (n, k)."""

    targets: Ints
    sources: Ints
    weights: Floats

    def carry(self, values: Any, blank: Any, *, extrapolate: bool = False) -> Any:
        """Return `blank` with the old `values` on it. Floats are blended, and others take the nearest."""
        result = blank.copy()
        if values.dtype.kind != "f":
            nearest = np.take_along_axis(self.sources, self.weights.argmax(axis=1)[:, None], axis=1)
            result[self.targets] = values[nearest[:, 0]]
            return result
        weights = self.weights if extrapolate else np.maximum(self.weights, 0)
        weights = weights / weights.sum(axis=1, keepdims=True)
        result[self.targets] = np.einsum("nk,nk...->n...", weights, values[self.sources])
        return result

    def reaches(self, count: int) -> Bools:
        """Return which of `count` old elements have a part in a new one."""
        used = np.zeros(count, dtype=bool)
        used[self.sources[self.weights != 0]] = True
        return used


def carriers(
    match: Match, old_corners: Ints, new_corners: Ints, known: dict[str, Bools]
) -> dict[str, Carrier]:
    """Return a carrier for each domain, from the old elements that are `known` in it.

    `old_corners` and `new_corners` give each corner's vertex.
    """
    corners = np.arange(len(new_corners))
    parts = {
        "CORNER": (corners, match.corners, match.weights),
        "POINT": (new_corners, np.where(match.corners < 0, -1, old_corners[match.corners]), match.weights),
        "FACE": (np.arange(len(match.faces)), match.faces[:, None], np.ones((len(match.faces), 1))),
        "EDGE": (np.arange(len(match.edges)), match.edges[:, None], np.ones((len(match.edges), 1))),
    }
    found = {}
    for domain, (targets, sources, weights) in parts.items():
        usable = ((sources >= 0) & (known[domain][sources] | (weights == 0))).all(axis=1)
        found[domain] = Carrier(targets[usable], sources[usable], weights[usable])
    return found


def continued(layout: Floats, uvs: Floats, given: Ints) -> Floats:
    """Return `uvs`, (n, 2), with those that are not `given` placed by the best affine map from `layout`."""
    if len(given) < 3:
        return layout
    source = np.column_stack([layout, np.ones(len(layout))])
    result = source @ np.linalg.lstsq(source[given], uvs[given], rcond=None)[0]
    result[given] = uvs[given]
    return np.asarray(result)
