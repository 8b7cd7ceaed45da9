"""Read Wavefront OBJ: vertices, faces and polylines, and texture coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .limits import MAX_LINES, MAX_PANELS, require_at_most
from .line_map import LineMap
from .pattern import UNKNOWN, Pattern


@dataclass(frozen=True, eq=False)
class ObjMesh:
    """The geometry of an OBJ file, with indices from zero."""

    points: Floats  # (N, 3)
    faces: list[list[int]]
    lines: list[tuple[int, int]]
    uvs: Floats | None = None  # (C, 2) for the corners of `faces` in order, if all have them


def parse_obj(text: str) -> ObjMesh:
    """Return all the objects of an OBJ file as one mesh."""
    require_at_most(text.count("\n"), 8 * MAX_LINES, "lines of text")
    points: list[list[float]] = []
    chains: dict[str, list[list[int]]] = {"f": [], "l": []}
    textured: list[list[str]] = []
    corners: list[tuple[str, int]] = []
    for number, words in _statements(text):
        if words[0] == "vt":
            textured.append(words[1:3])
        elif words[0] == "f" and textured:
            corners += [(word, len(textured)) for word in words[1:]]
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
    lines = [line for chain in chains["l"] for line in pairwise(chain)]
    uvs = _uvs(textured, corners) if corners and len(corners) == sum(map(len, chains["f"])) else None
    return ObjMesh(np.array(points), chains["f"], lines, uvs)


def _uvs(textured: list[list[str]], corners: list[tuple[str, int]]) -> Floats | None:
    """Return the texture coordinates of `corners`, each a `v/vt` reference with the count of those so far."""
    try:
        table = np.array([[*words, "0"][:2] for words in textured], dtype=float)
        uvs = table[[_indices([word.split("/")[1]], count, 1)[0] for word, count in corners]]
    except (ValueError, IndexError, OverflowError):
        return None
    return uvs if np.isfinite(uvs).all() else None


def read_obj(text: str, lines: LineMap) -> list[Pattern]:
    """Return the one pattern of an OBJ file, which has no tags."""
    require_at_most(text.count("\nf ") / 2, MAX_PANELS, "panels")
    mesh = parse_obj(text)
    edges = np.array(mesh.lines, dtype=np.int64).reshape(-1, 2)
    tags, angles = np.full(len(edges), UNKNOWN), np.full(len(edges), np.nan)
    notes = lines.notes(())
    if mesh.uvs is None and "\nvt " in text:
        notes.append("Left out its UVs, which some faces lack.")
    return [Pattern(mesh.points, edges, tags, angles, mesh.faces, notes=tuple(notes), uvs=mesh.uvs)]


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
