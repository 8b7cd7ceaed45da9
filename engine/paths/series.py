"""Turn a leg's chain of poses into Chebyshev series that are rigid between the poses too.

A series through the poses themselves would stretch. So a smooth guide of low degree is fitted to them, and
its Chebyshev-Lobatto nodes are projected onto the rigid poses, which gives an analytic path to interpolate.
A piece that still stretches is halved.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from ..base.arrays import Floats
from ..base.progress import Work
from .linkage import CLOSE, Linkage, State
from .stages import Leg

_DEGREE, _GUIDE_DEGREE, _SMOOTHED_DEGREE = 24, 7, 17
_PHASES = np.linspace(np.pi, 0, _DEGREE + 1)
_NODES = np.cos(_PHASES)
_BETWEEN = np.cos((_PHASES[1:] + _PHASES[:-1]) / 2)[[0, 2, 5, 8, 11, 12, 15, 18, 21, 23]]
_TRANSFORM = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
# Of the sheet's size: the stretch that is aimed at, and the most that is played at all.
_AIM, USABLE = 1.5e-13, 2e-7
_EXACTING_FITS, _MOST_FITS, _MOST_PIECES, _MOST_HALVINGS = 12, 60, 32, 9
_PAST_SHUT = 1e-8
# Radians: how far a series may stray from the poses of a sheet that stretches.
_STRAY = 0.04


@dataclass(frozen=True, eq=False)
class Piece:
    """Chebyshev `coefficients`, (terms, 3, V), for a `length` of a leg, and the stretch `error` in them.

    `floor` is the stretch at its nodes, which is what is left of the drawing's rounding.
    """

    length: float
    coefficients: Floats
    error: float
    floor: float = 0.0

    def is_within(self, aim: float) -> bool:
        return self.error <= max(aim, min(3 * self.floor, 2 * CLOSE))


def spacing(linkage: Linkage, poses: list[State]) -> Floats:
    """Return each pose's place along the chain: its arc length in the fold angles, scaled to radians."""
    turns = np.diff([pose.angles for pose in poses], axis=0)
    places = np.append(0.0, np.cumsum(np.linalg.norm(turns * linkage.pull_weights, axis=1) + 1e-12))
    return np.asarray(places * np.abs(turns).sum(axis=0).max() / places[-1])


def rigid_pieces(linkage: Linkage, leg: Leg) -> Work[tuple[list[Piece], bool]]:
    """Return the pieces of a leg whose poses are exact, as far as it plays, and whether that is all."""
    whole = spacing(linkage, leg.poses)
    waiting: list[tuple[Floats, list[State], int, Piece | None]] = [(whole, leg.poses, 0, None)]
    pieces: list[Piece] = []
    fits = 0
    while waiting:
        places, poses, depth, coarser = waiting.pop()
        piece = None
        if len(poses) <= _DEGREE + 1:
            # A long and winding leg settles for less.
            aim = _AIM if fits < _EXACTING_FITS and len(leg.poses) < 2 * _DEGREE else CLOSE
            piece, nodes = yield from _fitted(linkage, leg, places, poses, aim, float(places[0] / whole[-1]))
            fits += 1
            # Halving does not help against what is left of a drawing's rounding.
            stalled = coarser is not None and coarser.error / 3 < piece.error <= 2 * CLOSE
            spent = (
                depth >= _MOST_HALVINGS or len(pieces) + len(waiting) >= _MOST_PIECES or fits >= _MOST_FITS
            )
            if piece.is_within(aim) or stalled or (spent and piece.error <= USABLE):
                pieces.append(piece)
                continue
            if spent or (len(poses) < 3 and not piece.error < np.inf):
                return pieces, False
            if piece.error < 1e-6 or len(poses) < 3:
                places, poses = np.interp(_NODES, (-1, 1), places[[0, -1]]), nodes
        half = int(np.abs(places[1:-1] - places[[0, -1]].mean()).argmin()) + 1
        waiting.append((places[half:], poses[half:], depth + 1, piece))
        waiting.append((places[: half + 1], poses[: half + 1], depth + 1, piece))
    return pieces, True


def _fitted(
    linkage: Linkage, leg: Leg, places: Floats, poses: list[State], aim: float, done: float
) -> Work[tuple[Piece, list[State]]]:
    """Return one piece through the first and last of `poses`, and its nodes. Its error may be infinite."""
    length, goals = float(places[-1] - places[0]), leg.poses[0].angles
    at = np.interp(places, places[[0, -1]], (-1, 1))
    degree = min(_GUIDE_DEGREE, max(2 * len(poses) // 3, min(len(poses) - 1, 2)))
    best, best_nodes = Piece(length, np.zeros(0), np.inf), poses
    is_shallow = linkage.is_shallow(leg.poses[0], leg.poses[-1])
    for _ in range(3):
        guide = _guide(at, [pose.points for pose in poses], degree)
        turns = _guide(at, [pose.angles for pose in poses], degree) if is_shallow else None
        nodes, floor = [poses[0]], 0.0
        for place, points in zip(_NODES[1:-1], _summed(guide, _NODES[1:-1]), strict=True):
            guess = State(points, nodes[-1].angles)
            if turns is not None:
                guess = linkage.steered(State(points, chebyshev.chebval(place, turns)))
            node, error = linkage.projected(guess, leg.stiff, goals, aim / 70)
            yield done
            if not error <= USABLE or np.abs(node.angles).max() > np.pi + max(_PAST_SHUT, 1e3 * error):
                return best, best_nodes
            nodes.append(node)
            floor = max(floor, error)
        nodes.append(poses[-1])
        coefficients = np.tensordot(_TRANSFORM, [node.points for node in nodes], axes=1)
        error = max(
            linkage.error(linkage.shape(points, goals), leg.stiff, goals)
            for points in _summed(coefficients, _BETWEEN)
        )
        gain = error / best.error
        if gain < 1:
            best, best_nodes = Piece(length, coefficients, error, floor), nodes
        # A guide that is nearly rigid already is projected more smoothly.
        if best.is_within(aim) or error > 1e-8 or gain > 0.1:
            break
        at, poses, degree = _NODES, nodes, _SMOOTHED_DEGREE
    return best, best_nodes


def elastic_pieces(linkage: Linkage, poses: list[State], places: Floats | None = None) -> list[Piece]:
    """Return pieces that keep close to the poses of a sheet that stretches, even where it snaps through."""
    places = spacing(linkage, poses) if places is None else places
    at = np.interp(places, places[[0, -1]], (-1, 1))
    degree = min(_GUIDE_DEGREE, max(2 * len(poses) // 3, min(len(poses) - 1, 2)))
    guide = _guide(at, [pose.points for pose in poses], degree)
    middles = [State(*((a + b) / 2 for a, b in zip(*pair, strict=True))) for pair in pairwise(poses)]
    stray = max(
        np.abs(linkage.shape(points, middle.angles).state.angles - middle.angles).max()
        for points, middle in zip(_summed(guide, (at[1:] + at[:-1]) / 2), middles, strict=True)
    )
    if stray <= _STRAY or len(poses) < 6:
        return [Piece(float(places[-1] - places[0]), guide, 0.0)]
    half = len(poses) // 2
    return elastic_pieces(linkage, poses[: half + 1], places[: half + 1]) + elastic_pieces(
        linkage, poses[half:], places[half:]
    )


def _guide(at: Floats, values: list[Floats], degree: int) -> Floats:
    """Return the series of `degree` through the first and last `values` that best fits the others."""
    points = np.array(values)
    line = np.array([points[-1] + points[0], points[-1] - points[0]]) / 2
    if degree < 2:
        return line
    # T(k) − T(k − 2) is zero at both ends.
    arches = (np.eye(degree + 1) - np.eye(degree + 1, k=2))[:, 2:]
    fit = arches @ np.linalg.pinv(chebyshev.chebvander(at, degree) @ arches, rcond=1e-4)
    coefficients = np.tensordot(fit, points - _summed(line, at), axes=1)
    coefficients[:2] += line
    return coefficients


def _summed(coefficients: Floats, at: Floats) -> Floats:
    return np.tensordot(chebyshev.chebvander(at, len(coefficients) - 1), coefficients, axes=1)
