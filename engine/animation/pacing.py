"""Few Bézier keys that move a sheet at an even pace, and ease it in and out of each stop."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from .stance import Standing, angles_at, places_of

_LOOKS, _FEWEST_LOOKS, _VERTICES_IN_ALL = 97, 17, 10_000_000
_REFINEMENTS = 3
_MOST_KEYS_A_MOVE, _KEYS_IN_ALL = 8, 24  # the moves of a long sequence share the second
# A move gets another key while its speed is off by more than this share of its top speed.
_UNEVEN = 0.16
_CHECKS = np.linspace(0, 1, 97)
_FRAMES_TO_ROUND = 8  # a move of fewer frames keeps its keys between frames
_MOST_PAUSES = 8


@dataclass(frozen=True)
class Key:
    """A key of a cubic curve. Its `slope` is in radians a frame, and each handle spans a third of a gap."""

    frame: float
    angle: float
    slope: float = 0.0


class Travel:
    """How far the fastest vertex has gone, as a rising function of the fold angle within `span`."""

    def __init__(self, standing: Standing, span: tuple[float, float]) -> None:
        self._sheet = sheet = standing.sheet
        looks = int(np.clip(_VERTICES_IN_ALL // sheet.mesh.vertex_count, _FEWEST_LOOKS, _LOOKS))
        first, last = places_of(sheet, np.array(span))
        places = np.linspace(first, last, looks)
        points = standing.watched(angles_at(sheet, places))
        for _ in range(_REFINEMENTS):
            steps = _largest_steps(points)
            long = np.flatnonzero(steps > 3 * steps.sum() / looks)
            if len(long) == 0:
                break
            middles = (places[long] + places[long + 1]) / 2
            places = np.insert(places, long + 1, middles)
            points = np.insert(points, long + 1, standing.watched(angles_at(sheet, middles)), axis=0)
        steps = _largest_steps(points)
        # A stretch in which nothing moves must still have a length, to be inverted.
        steps += 1e-6 * (steps.mean() or 1.0)
        self._places, self._distances = places, np.append(0.0, np.cumsum(steps))

    def distance(self, angles: Floats) -> Floats:
        return np.asarray(np.interp(places_of(self._sheet, angles), self._places, self._distances))

    def between(self, start: float, end: float, shares: Floats) -> Floats:
        """Return the angles at which these `shares` of the way from angle `start` to `end` are done."""
        first, last = self.distance(np.array([start, end]))
        return angles_at(
            self._sheet, np.interp(first + (last - first) * shares, self._distances, self._places)
        )


def paced_keys(standing: Standing, stops: Sequence[float], first: float, last: float) -> list[Key]:
    """Return keys from frame `first` to `last` that visit the angles `stops`, and rest at each."""
    travel = Travel(standing, (min(stops), max(stops)))
    stops = _with_pauses(stops, standing.sheet.stages)
    lengths = np.abs(np.diff(travel.distance(np.array(stops))))
    # At the others' speed a very short move would be over before it could be seen.
    gone = np.append(0.0, np.cumsum(np.maximum(lengths, 0.5 * lengths.mean())))
    frames = first + (last - first) * gone / gone[-1]
    if np.diff(frames).min() >= _FRAMES_TO_ROUND:
        frames = np.round(frames)
    keys = [Key(frame, angle) for frame, angle in zip(frames.tolist(), stops, strict=True)]
    most = int(np.clip(_KEYS_IN_ALL // (len(keys) - 1), 2, _MOST_KEYS_A_MOVE))
    return keys[:1] + [
        key for pair in itertools.pairwise(keys) for key in _move(travel, *pair, most=most)[1:]
    ]


def _with_pauses(stops: Sequence[float], stages: Sequence[float]) -> list[float]:
    """Add a stop wherever a sequence hands over to other creases, which would otherwise jolt."""
    found = [stops[0]]
    for start, end in itertools.pairwise(stops):
        margin = 0.02 * abs(end - start)
        passed = [stage for stage in stages if min(start, end) + margin < stage < max(start, end) - margin]
        found += [*sorted(passed if len(stages) <= _MOST_PAUSES else (), reverse=end < start), end]
    return found


def _move(travel: Travel, start: Key, end: Key, *, most: int) -> list[Key]:
    """Return `start` and at `most` so many more keys of one eased move, each where it helps most."""
    length = end.frame - start.frame
    wanted = np.diff(_eased(_CHECKS))
    whole = np.diff(travel.distance(np.array([start.angle, end.angle])))

    def curve(times: Floats) -> tuple[Floats, Floats, Floats]:
        angles, before, after = (
            travel.between(start.angle, end.angle, _eased(np.clip(times + step, 0, 1)))
            for step in (0.0, -0.01, 0.01)
        )
        angles[[0, -1]] = start.angle, end.angle
        secants = np.abs(np.diff(angles) / np.diff(times))
        # Fritsch and Carlson's bound keeps the curve from overshooting a key.
        limits = np.pad(3 * np.minimum(secants[:-1], secants[1:]), 1)
        return times, angles, np.clip((after - before) / 0.02, -limits, limits)

    def misses(times: Floats) -> Floats:
        speeds = np.diff(travel.distance(_hermite(*curve(times), _CHECKS))) / whole
        return np.asarray(np.abs(speeds - wanted) / wanted.max())

    choices = np.linspace(0, 1, 25)[1:-1]
    if length >= _FRAMES_TO_ROUND:
        choices = (np.round(start.frame + choices * length) - start.frame) / length
    times = np.array([0.0, 1.0])
    while len(times) <= most and misses(times).max() > _UNEVEN:
        trials = [np.union1d(times, [time]) for time in choices if 0 < time < 1 and time not in times]
        if not trials:
            break
        times = min(trials, key=lambda trial: (misses(trial) ** 4).sum())
    return [
        Key(round(float(start.frame + time * length), 6), float(angle), float(slope / length))
        for time, angle, slope in zip(*curve(times), strict=True)
    ]


def _eased(times: Floats) -> Floats:
    return np.asarray(times * times * (3 - 2 * times))


def _hermite(times: Floats, values: Floats, slopes: Floats, at: Floats) -> Floats:
    gap = np.clip(np.searchsorted(times, at) - 1, 0, len(times) - 2)
    width = np.diff(times)[gap]
    t = (at - times[gap]) / width
    bulge = width * t * (1 - t) * (slopes[gap] * (1 - t) - slopes[gap + 1] * t)
    return np.asarray(values[gap] + np.diff(values)[gap] * _eased(t) + bulge)


def _largest_steps(points: Floats) -> Floats:
    return np.asarray(np.sqrt(np.square(np.diff(points, axis=0)).sum(axis=2).max(axis=1)))
