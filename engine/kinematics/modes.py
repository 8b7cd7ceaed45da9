"""List the modes of a network, by trying both branches of each vertex."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..base.arrays import Floats, wrapped
from ..base.tolerances import FLAT
from .motion import LockedError, Motion, motion_through
from .network import Network, napier_sum, napier_terms, opposite_terms

# Driver angles to search at, in an order that spreads them out. None is a round number of degrees,
# where a drawn pattern could be in a special state.
_SEARCH_ANGLES = np.radians(
    [61.3, 118.9, 29.7, 149.1, 88.3, 11.1, 168.7, 44.9, 103.7, 74.3, 133.9, 20.3, 158.3, 3.7, 176.9]
)
MAX_MODES = 256


def find_modes(
    network: Network, signs: Floats | None = None, *, tries: int = len(_SEARCH_ANGLES), limit: int = MAX_MODES
) -> list[Motion]:
    """Return up to `limit` motions, those that fold the most creases first.

    `signs`, shape (count,), asks for valleys (+1) and mountains (-1), and leaves 0 open. Without
    signs, one of each pair of mirror images is listed.
    """
    if len(network.creases) == 0:
        return []
    tagged = [] if signs is None else network.creases[signs[network.creases] != 0].tolist()
    drivers = tagged[:1] or network.creases[0, :2].tolist()
    modes: list[Motion] = []
    for crease in drivers:
        sign = 1.0 if signs is None or signs[crease] == 0 else float(signs[crease])
        for angle in sign * _SEARCH_ANGLES[:tries]:
            for state in find_states(network, crease, float(angle), signs):
                # A later driver only finds the modes in which the first stays flat.
                moves_first = crease != drivers[0] and abs(state[drivers[0]]) > FLAT
                if moves_first or len(modes) >= limit or _is_listed(state, modes):
                    continue
                with suppress(LockedError):
                    if (motion := motion_through(network, state, crease)).distance(state) < 10 * FLAT:
                        modes.append(motion)
    return sorted(modes, key=_rank)


def _is_listed(state: Floats, modes: list[Motion]) -> bool:
    return any(
        mode.distance(side) < 10 * FLAT
        for mode in modes
        for side in (state, -state)
        if mode.range[0] <= side[mode.driver] <= mode.range[1]
    )


def _rank(motion: Motion) -> tuple[int, float, tuple[bool, ...]]:
    folded = np.abs(motion.seed) > FLAT
    return -int(folded.sum()), round(motion.range[0] - motion.range[1], 6), tuple(motion.seed < 0)


def find_states(network: Network, driver: int, angle: float, signs: Floats | None = None) -> Floats:
    """Return the states, shape (n, count), that close every vertex with the driver at `angle`.

    Creases that no chain of vertices joins to the driver stay flat.
    """
    states = np.zeros((1, network.count))
    states[0, driver] = angle
    known = np.zeros(network.count, dtype=bool)
    known[driver] = True
    terms = [np.stack(opposite_terms(network.sectors, slot), axis=-1) for slot in range(4)]
    for vertex in _vertex_order(network, driver):
        creases = network.creases[vertex]
        given = known[creases]
        parent, folds = _branches(
            network.sectors[vertex], [table[vertex] for table in terms], states[:, creases], given
        )
        keep = (np.abs(wrapped(folds - states[:, creases][parent]))[:, given] < FLAT).all(axis=1)
        keep &= (np.abs(folds) < np.pi - FLAT).all(axis=1)
        for slot in (0, 1):
            if creases[slot] == creases[slot + 2]:
                keep &= np.abs(folds[:, slot] - folds[:, slot + 2]) < FLAT
        if signs is not None:
            keep &= ((folds * signs[creases] > FLAT) | (signs[creases] == 0)).all(axis=1)
        parent, folds = parent[keep][: 8 * MAX_MODES], folds[keep][: 8 * MAX_MODES]
        if len(parent) != len(states) or (parent != np.arange(len(states))).any():
            states = states[parent]
        if len(states) == 0:
            break
        states[:, creases[~given]] = folds[:, ~given]
        known[creases] = True
    return states


def _vertex_order(network: Network, driver: int) -> list[int]:
    """Order the vertices breadth first from the driver, so that loops close, and prune, early."""
    touching: dict[int, list[int]] = {}
    creases = network.creases.tolist()
    for vertex, around in enumerate(creases):
        for crease in around:
            touching.setdefault(crease, []).append(vertex)
    order = touching.get(driver, [])[:1]
    seen = set(order)
    for vertex in order:
        fresh = dict.fromkeys(v for crease in creases[vertex] for v in touching[crease] if v not in seen)
        order += fresh
        seen.update(fresh)
    return order


def _opposite(terms: Floats, fold: Floats) -> Floats:
    """Return the size of the opposite crease's fold angle, or NaN where it has none."""
    m, a, b = terms
    squares = np.stack([a + m * np.sin(fold / 2) ** 2, b + m * np.cos(fold / 2) ** 2])
    size = 2 * np.arctan2(*np.sqrt(np.maximum(squares, 0)))
    return np.where((squares > -1e-12).all(axis=0), size, np.nan)


def _branches(
    sectors: Floats, terms: list[Floats], folds: Floats, given: np.ndarray
) -> tuple[np.ndarray, Floats]:
    """Complete one vertex of each state both ways. Return each result's state and its four folds."""
    slot = int(np.argmax(np.where(given, np.abs(np.sin(folds)).min(axis=0), -1)))
    size = _opposite(terms[slot], folds[:, slot])
    parent = np.repeat(np.arange(len(folds)), 2)
    result = folds[parent]
    same_way = np.copysign(size, folds[:, slot])
    result[:, (slot + 2) % 4] = np.stack([same_way, -same_way], axis=1).ravel()
    targets = (slot + np.array([1, 3])) % 4
    beside = result[:, (targets[:, None] + np.array([1, -1])) % 4]
    gains, offsets = napier_terms(np.stack([sectors, sectors]), targets, beside)
    result[:, targets] = wrapped(offsets - napier_sum(gains, beside))
    for target, facing in (targets, targets[::-1]):
        # Carry sizes along their own lines: from vertex to vertex, rounding would grow.
        if given[facing] and not given[target]:
            carried = _opposite(terms[facing], folds[parent, facing])
            result[:, target] = np.copysign(carried, result[:, target])
    distinct = np.ones(len(parent), dtype=bool)
    distinct[1::2] = size > FLAT
    return parent[distinct], result[distinct]
