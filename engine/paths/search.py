"""Find the best path that a pattern has, as rigid as it can be, or say what it would take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.errors import QuadfoldError
from ..base.progress import Work, within
from .assembly import assembled
from .creases import Creases
from .diagonals import swirled
from .exactness import exact_legs, is_promising, poses_to_snap
from .folding_path import RIGIDITIES, FoldingPath
from .forcing import EFFORTS, forced
from .free_motion import both_ways
from .linkage import CLOSE, Linkage
from .regularity import regularised
from .series import Piece, elastic_pieces, rigid_pieces
from .snapping import MOST_VERTICES, Held, snapped
from .stages import Leg, plan

# Shares of the drawn angles. A motion that reaches the first is as good as is asked for. One that reaches
# the second will do if every crease takes part, since tags alone ask for 180°, which few patterns reach.
GOOD_SHARE, _LEAST_SHARE = 0.85, 0.2
_FORCED_SHARE = 0.94  # with less, a forced model still looks bent
# A less rigid motion must reach this much more, and so must one that is forced, which stretches most.
_WORTH_GIVING, _WORTH_FORCING = 0.05, 0.15
# Radians: how far a crease may fold against its tag, and the least motion of a crease and of a sheet.
_AGAINST, _IDLE, _LEAST_TRAVEL = 0.02, 5e-3, 0.1
_BENT = 1e-9
# Past this many, another start is tried only if the first finds nothing.
_MANY_VERTICES = 200
# Of the median edge: snapping is tried this far, to learn what tolerance it would take.
_FURTHEST_SNAP = 0.1
# Of the median edge: the rounding that a drawing may have, and a move that is none.
_NOISES, _UNMOVED = (5e-3, 3e-4), 1e-12


class Found(NamedTuple):
    """A `path`, the furthest that snapping `moved` a vertex, and the midpoints, (n, 3), of `idle` creases."""

    path: FoldingPath
    moved: float
    error: float
    idle: Floats


class NoPathError(QuadfoldError):
    """A pattern with no motion of the kind allowed.

    Attributes:
        allow: The least that it needs to be allowed, if that was found to work.
        move: How far snapping would move a vertex to give it a motion, if that is past the tolerance.
        share: How much of its drawn angles the best motion that was found reaches.
        stuck: (n, 2, 3), the creases that stay flat in that motion, or fold against their tags.
    """

    allow: str | None = None
    move: float | None = None
    share = 0.0
    stuck: Floats = np.zeros((0, 2, 3))


@dataclass(frozen=True, eq=False)
class _Motion:
    """The legs from the drawn pose: `opening` to the start of the path, and `closing` to its end."""

    linkage: Linkage
    opening: list[Leg]
    closing: list[Leg]
    is_free: bool

    @property
    def legs(self) -> list[Leg]:
        return [*self.opening, *self.closing]

    @property
    def angles(self) -> Floats:
        """The fold angles of every pose, (n, H), ending with those at the end of the path."""
        return np.array(
            [self.linkage.drawn.angles, *(pose.angles for leg in self.legs for pose in leg.poses)]
        )

    @property
    def share(self) -> float:
        if self.is_free:
            return float(min(np.ptp(self.angles, axis=0).max() / (np.pi / 2), 1.0))
        return self.linkage.creases.share(self.angles[-1])

    @property
    def idle(self) -> Bools:
        creases = self.linkage.creases
        least = np.minimum(_IDLE, np.abs(creases.targets) / 10)
        return (
            (creases.senses != 0) & ((self.angles * creases.senses).max(axis=0) < least) & (not self.is_free)
        )

    @property
    def against(self) -> Bools:
        return (self.angles[-1] * self.linkage.creases.senses < -_AGAINST) & (not self.is_free)

    def will_do(self, rigidity: str) -> bool:
        angles, targets = self.angles, np.nan_to_num(self.linkage.creases.targets)
        if np.ptp(angles, axis=0).max() < min(_LEAST_TRAVEL, np.abs(targets - angles[0]).max() / 2):
            return False
        if self.is_free or rigidity == "stretching":
            return True
        return not self.against.any() and self.share >= (GOOD_SHARE if self.idle.any() else _LEAST_SHARE)


class Classes(NamedTuple):
    """Which of `RIGIDITIES` to try: `first` to `allow`, and on to `advise` to name one in a refusal."""

    allow: str = "rigid"
    advise: str = "rigid"
    first: str = "rigid"


def find_path(
    creases: Creases, classes: Classes, reach: float = 0.0, *, is_free: bool = False
) -> Work[Found]:
    """Return the most rigid path that folds `creases` well, and raise `NoPathError` if none is allowed.

    Args:
        reach: How far snapping may move a vertex.
        is_free: The drawn pose is a folded one with no angles to reach, so it moves both ways from there.
    """
    search, best = _Search(Linkage(creases), reach, is_free), None
    allow, advise, first = map(RIGIDITIES.index, classes)
    allowed = RIGIDITIES[first : allow + 1]
    for number, rigidity in enumerate(allowed):
        for variant in search.variants(rigidity):
            found = yield from within(variant.found(rigidity), 1 - 0.3**number, 1 - 0.3 ** (number + 1))
            if found and (best is None or found.path.share > best.path.share + _WORTH_GIVING):
                best = found
            if best and (is_free or (best.path.share >= GOOD_SHARE and not len(best.idle))):
                return best
    if best:
        return best
    refusal = search.refusal
    for rigidity in RIGIDITIES[allow + 1 : advise + 1]:
        for variant in search.variants(rigidity):
            if (yield from within(variant.would_fold(rigidity), 0.9, 0.99)):
                refusal.allow = rigidity
                raise refusal
    raise refusal


@dataclass(eq=False)
class _Search:
    linkage: Linkage
    reach: float
    is_free: bool
    refusal: NoPathError = field(default_factory=lambda: NoPathError("Its creases lock each other."))

    def variants(self, rigidity: str) -> Iterator[_Search]:
        """Yield this search, and then, for a small flat sheet that may bend, those with other diagonals."""
        yield self
        if rigidity == "bending" and not self._is_large and not self.linkage.drawn.points[2].any():
            for way in (1, -1):
                if (creases := swirled(self.linkage.creases, way)) is not None:
                    yield replace(self, linkage=Linkage(creases))

    def found(self, rigidity: str) -> Work[Found | None]:
        """Try from the middle of the motion, then from near either end, and return the best that will do."""
        linkage, best = self.linkage, None
        diagonals = ~linkage.creases.is_crease
        if rigidity == "bending" and not diagonals.any():
            return None
        if (
            rigidity == "rigid"
            and linkage.error(linkage.shape(*linkage.drawn), diagonals, 0 * linkage.drawn.angles) > 1e-14
        ):
            flattened = yield from self._snapped(linkage, [])
            if flattened is None:
                return None
            linkage = flattened
        shares: list[float] = []
        for middle in self._middles:
            span = (0.9, 0.9) if shares else (0.0, 0.9)
            rough = yield from within(self._planned(linkage, rigidity, middle), span[0], span[1] / 2)
            is_new = all(abs(rough.share - share) > 0.01 for share in shares)
            shares.append(rough.share)
            if is_new and (best is None or rough.share > best.path.share + 0.02):
                found = yield from within(self._played(rough, rigidity, middle), span[1] / 2, span[1])
                best = found if found and (best is None or found.path.share > best.path.share) else best
            if best and (best.path.share >= GOOD_SHARE or self.is_free or self._is_large or not is_new):
                break
        share = 0.0 if best is None else best.path.share
        if rigidity == "stretching" and share < GOOD_SHARE and not self.is_free and not self._has_steps:
            found = yield from within(self._forced(), 0.9, 1.0)
            best = found if found and found.path.share > share + _WORTH_FORCING else best
        return best

    def _forced(self) -> Work[Found | None]:
        """Return the gentlest forced motion that ends as it is drawn, or else the one that comes nearest."""
        motions = []
        for strength, drag in EFFORTS[:: 4 if self._is_large else 1]:
            leg = yield from within(forced(self.linkage, strength, drag), 0.0, 0.0)
            if leg is not None:
                motions.append(motion := _Motion(self.linkage, [], [leg], is_free=False))
                if motion.share >= _FORCED_SHARE and not motion.against.any():
                    break
        best = max(motions, key=lambda motion: motion.share - motion.against.mean(), default=None)
        return None if best is None else (yield from self._played(best, "stretching", 1.0))

    def would_fold(self, rigidity: str) -> Work[bool]:
        """Say whether a bending or stretching motion will do, from its poses alone."""
        if rigidity == "bending" and self.linkage.creases.is_crease.all():
            return False
        for middle in self._middles:
            motion = yield from self._planned(self.linkage, rigidity, middle)
            if rigidity == "bending" and motion.will_do(rigidity):
                motion, _ = yield from _projected(motion)
            if motion.will_do(rigidity):
                return True
            if self._is_large and motion.legs:
                break
        return False

    @property
    def _middles(self) -> tuple[float, ...]:
        return (0.1, 0.5) if self.is_free else (0.5, 0.2) if self._is_large else (0.5, 0.2, 0.8)

    @property
    def _has_steps(self) -> bool:
        creases = self.linkage.creases
        return len(np.unique(creases.steps[creases.senses != 0])) > 1

    @property
    def _is_large(self) -> bool:
        return len(self.linkage.creases.points) > _MANY_VERTICES

    def _planned(self, linkage: Linkage, rigidity: str, middle: float) -> Work[_Motion]:
        opened, closed = both_ways(linkage, rigidity) if self.is_free else (None, linkage.creases.targets)
        closing = yield from plan(linkage, closed, rigidity, middle, keep_senses=not self.is_free)
        opening = (
            [] if opened is None else (yield from plan(linkage, opened, rigidity, middle, keep_senses=False))
        )
        return _Motion(linkage, opening, closing, self.is_free)

    def _played(self, rough: _Motion, rigidity: str, middle: float) -> Work[Found | None]:
        if rigidity == "stretching":
            if not rough.will_do(rigidity):
                return None
            opening, closing = (
                [elastic_pieces(rough.linkage, leg.poses) for leg in legs]
                for legs in (rough.opening, rough.closing)
            )
            return self._assembled(rough, opening, closing, rigidity)
        if not rough.will_do(rigidity):
            self._note(rough)
            return None
        motion = yield from within(self._exact(rough, rigidity, middle), 0.0, 0.3)
        if not motion.will_do(rigidity):
            self._note(motion)
            return None
        opening = yield from within(_pieces(motion.linkage, motion.opening), 0.3, 0.3)
        closing = yield from within(_pieces(motion.linkage, motion.closing), 0.3, 1.0)
        if not (opening or closing):
            return None
        found = self._assembled(motion, opening, closing, rigidity)
        return found if self.is_free or found.path.share > min(motion.share - 0.02, GOOD_SHARE) else None

    def _exact(self, rough: _Motion, rigidity: str, middle: float) -> Work[_Motion]:
        """Return the motion with exact poses, on a snapped drawing if that takes it further."""
        best, is_whole = yield from _projected(rough)
        for mending in self._mendings(rough):
            if is_whole or (best.will_do(rigidity) and best.share > rough.share - 0.02):
                break
            if (linkage := (yield from mending)) is not None and is_promising(linkage, rough.legs):
                again = yield from within(self._planned(linkage, rigidity, middle), 1.0, 1.0)
                motion, is_whole = yield from _projected(again)
                best = max(best, motion, key=lambda one: (one.will_do(rigidity), one.share))
                is_whole &= motion.will_do(rigidity)
        return best

    def _mendings(self, rough: _Motion) -> Iterator[Work[Linkage | None]]:
        """Yield ways to mend a drawing that rounding has locked, the cheapest first."""
        linkage = rough.linkage
        if not linkage.drawn.points[2].any():
            for parallels_only, noise in product((False, True), _NOISES):
                yield self._regularised(linkage, min(noise * linkage.unit, self.reach), parallels_only)
        # Rounding alone seldom keeps a soft sheet from folding halfway.
        if len(linkage.creases.points) <= (MOST_VERTICES if rough.share > 0.5 else _MANY_VERTICES):
            held, free = (poses_to_snap(linkage, rough.legs, hold_still=flag) for flag in (True, False))
            yield self._snapped(linkage, held)
            if any((one.stiff != other.stiff).any() for one, other in zip(held, free, strict=True)):
                yield self._snapped(linkage, free)

    def _regularised(self, linkage: Linkage, noise: float, parallels_only: bool) -> Work[Linkage | None]:
        yield 1.0
        creases = regularised(linkage.creases, noise, parallels_only=parallels_only)
        if creases is None or not _UNMOVED * linkage.unit < self._moved(creases) <= self.reach:
            return None
        return Linkage(creases)

    def _snapped(self, linkage: Linkage, poses: list[Held]) -> Work[Linkage | None]:
        furthest = max(self.reach, _FURTHEST_SNAP * linkage.unit)
        creases, error = yield from within(snapped(linkage, poses, furthest), 1.0, 1.0)
        if not error <= 1e3 * CLOSE:
            return None
        if (moved := self._moved(creases)) > self.reach:
            if moved <= furthest:
                self.refusal.move = min(moved, self.refusal.move or np.inf)
            return None
        return Linkage(creases)

    def _moved(self, creases: Creases) -> float:
        return float(np.linalg.norm(creases.points - self.linkage.creases.points, axis=1).max())

    def _note(self, motion: _Motion) -> None:
        """Keep, for the refusal, what stops the motion that gets furthest."""
        if motion.legs and motion.share >= self.refusal.share:
            creases = self.linkage.creases
            self.refusal.share = motion.share
            self.refusal.stuck = creases.points[creases.hinges[motion.idle | motion.against, :2]]

    def _assembled(
        self, motion: _Motion, opening: list[list[Piece]], closing: list[list[Piece]], rigidity: str
    ) -> Found:
        angles, creases = motion.angles, motion.linkage.creases
        bent = ~creases.is_crease & ((np.abs(angles).max(axis=0) > _BENT) | (rigidity == "stretching"))
        shut = np.where(angles.max(axis=0) > -angles.min(axis=0), 1.0, -1.0)
        # A sheet that was allowed to bend, and does not, is rigid.
        rigidity = "rigid" if rigidity == "bending" and not bent.any() else rigidity
        path = assembled(motion.linkage, opening, closing, rigidity, bent, shut)
        return Found(
            replace(path, share=1.0) if self.is_free else path,
            self._moved(creases),
            max(piece.error for leg in (*opening, *closing) for piece in leg),
            creases.points[creases.hinges[motion.idle | motion.against, :2]].mean(axis=1),
        )


def _projected(rough: _Motion) -> Work[tuple[_Motion, bool]]:
    opening, opens = yield from exact_legs(rough.linkage, rough.opening)
    closing, closes = yield from exact_legs(rough.linkage, rough.closing)
    return replace(rough, opening=opening, closing=closing), opens and closes


def _pieces(linkage: Linkage, legs: list[Leg]) -> Work[list[list[Piece]]]:
    """Return the series of each leg, as far as the motion can be played."""
    found = []
    for number, leg in enumerate(legs):
        pieces, is_whole = yield from within(
            rigid_pieces(linkage, leg), number / len(legs), (number + 1) / len(legs)
        )
        found += [pieces] * bool(pieces)
        if not is_whole:
            break
    return found
