"""Read Wavefront OBJ: vertices, faces and polylines. The rest says nothing about shape."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .limits import MAX_LINES, MAX_PANELS, require_at_most
from .pattern import UNKNOWN, Pattern


@dataclass(frozen=True, eq=False)
class ObjMesh:
    """The geometry of an OBJ file, with indices from zero."""

    points: Floats  # (N, 3)
    faces: list[list[int]]
    lines: list[tuple[int, int]]


def parse_obj(text: str) -> ObjMesh:
    """Return all the objects of an OBJ file as one mesh."""
    require_at_most(text.count("\n"), 8 * MAX_LINES, "lines of text")
    points: list[list[float]] = []
    chains: dict[str, list[list[int]]] = {"f": [], "l": []}
    for number, words in _statements(text):
        try:
            if words[0] == "v":
                points.append(_position(words[1:]))
            elif words[0] in chains:
                chains[words[0]].append(_indices(words[1:], len(points), 3 if words[0] == "f" else 2))
        except ValueError:
            raise QuadfoldError(
                f"Line {number} is not valid OBJ: {' '.join(words)[:60]!r}. Export the mesh again."
            ) from None
    if not points:
        raise QuadfoldError("It has no vertices ('v' lines), so it is not an OBJ mesh.")
    highest = max((max(chain) for chain in chains["f"] + chains["l"]), default=0)
    if highest >= len(points):
        raise QuadfoldError(
            f"A face or line uses vertex {highest + 1}, but there are only {len(points)}. Export the mesh "
            "again."
        )
    return ObjMesh(np.array(points), chains["f"], [line for chain in chains["l"] for line in pairwise(chain)])


def read_obj(text: str) -> list[Pattern]:
    """Return the one pattern of an OBJ file, which has no tags."""
    require_at_most(text.count("\nf ") / 2, MAX_PANELS, "panels")
    mesh = parse_obj(text)
    lines = np.array(mesh.lines, dtype=np.int64).reshape(-1, 2)
    return [
        Pattern(mesh.points, lines, np.full(len(lines), UNKNOWN), np.full(len(lines), np.nan), mesh.faces)
    ]


def _statements(text: str) -> list[tuple[int, list[str]]]:
    """Return (line number, words) without comments; a backslash continues a line."""
    statements = []
    pending: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        code = line.partition("#")[0].rstrip()
        pending += code.removesuffix("\\").split()
        if pending and not code.endswith("\\"):
            statements.append((number, pending))
            pending = []
    return statements


def _position(words: list[str]) -> list[float]:
    # A weight or a vertex colour may follow.
    x, y, z = (float(word) for word in words[:3])
    if not math.isfinite(x + y + z):
        raise ValueError
    return [x, y, z]


def _indices(words: list[str], count: int, fewest: int) -> list[int]:
    """Resolve `v/vt/vn` references; negative ones count back from the `count` vertices read so far."""
    numbers = [int(word.partition("/")[0]) for word in words]
    indices = [number + count if number < 0 else number - 1 for number in numbers]
    if len(indices) < fewest or min(indices) < 0:
        raise ValueError
    return indices
