"""Slice a file with PrusaSlicer, and read back what the printer would lay down."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from quadfold.base.arrays import Bools, Floats, dot, normalised
from quadfold.sheet.panel_mesh import PanelMesh

from .solid_checks import slicer

KEPT = Path(__file__).parents[2] / "out" / "slicing"  # where the surveys slice
LAYER, LINE = 0.2, 0.45  # mm: a layer's height and a line's width
_SETTINGS = (
    *(f"--layer-height={LAYER}", f"--first-layer-height={LAYER}", "--skirts=0"),
    *("--dont-arrange", "--bed-shape=-999x-999,999x-999,999x999,-999x999", "--max-print-height=999"),
    "--use-relative-e-distances",
    "--layer-gcode=G92 E0",
)


@dataclass(frozen=True)
class Toolpaths:
    """Every extruded line: its `ends`, (n, 2, 3), its `filament`, (n,), and whether it is `support`."""

    ends: Floats
    filament: Floats
    support: Bools

    @property
    def support_share(self) -> float:
        return float(self.filament[self.support].sum() / self.filament.sum())

    @property
    def height(self) -> float:
        return float(self.ends[..., 2].max())

    def layer(self, number: int) -> shapely.Geometry:
        """Return what the model covers of a layer, counted from 1, without its support."""
        return shapely.union_all(shapely.buffer(self._lines(number), LINE / 2, quad_segs=1))

    def cover(self, patches: Any) -> Floats:
        """Return about what share of each of the polygons `patches` the first layer covers."""
        lines = self._lines(1)
        rows, crossing = shapely.STRtree(lines).query(patches, "intersects")
        lengths = shapely.length(shapely.intersection(patches[rows], lines[crossing]))
        return np.asarray(LINE * np.bincount(rows, lengths, len(patches)) / shapely.area(patches))

    def _lines(self, number: int) -> Any:
        chosen = ~self.support & (np.abs(self.ends[:, 0, 2] - number * LAYER) < LAYER / 2)
        return shapely.linestrings(self.ends[chosen, :, :2])

    def stands(self) -> bool:
        """Say whether the model's filament has its centre of mass over its first layer."""
        own = ~self.support
        centre = np.average(self.ends[own].mean(axis=1), axis=0, weights=self.filament[own])
        return bool(self.layer(1).convex_hull.contains(shapely.Point(centre[:2])))

    def laid(self) -> Floats:
        """Return points along the middles of the model's lines, at most a line's width apart, (n, 3)."""
        lines = self.ends[~self.support] - (0, 0, LAYER / 2)
        counts = 2 + (np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1) / LINE).astype(int)
        rows = np.repeat(np.arange(len(lines)), counts)
        shares = (np.arange(len(rows)) - (counts.cumsum() - counts)[rows]) / (counts[rows] - 1)
        return np.asarray(lines[rows, 0] + shares[:, None] * (lines[rows, 1] - lines[rows, 0]))

    def bores(self, axes: Floats, reach: float) -> Floats:
        """Return the widest pin that passes along each level axis, (n, 2, 3), or 0 if no ring surrounds it.

        A ring has lines under the axis, over it and on both sides, within `reach`.
        """
        laid = self.laid()
        tree, widths = KDTree(laid), []
        for start, end in axes:
            along, half = normalised(end - start), np.linalg.norm(end - start) / 2
            near = laid[tree.query_ball_point((start + end) / 2, half + reach)] - (start + end) / 2
            x, y, z = near @ along, near @ np.cross((0, 0, 1), along), near[:, 2]
            close = (np.abs(x) < half) & (np.hypot(y, z) < reach)
            stations, y, z = (x[close] // (2 * LINE)).astype(int), y[close], z[close]
            sides = [(np.abs(u) < LINE) & (sign * v > 0) for u, v in ((y, z), (z, y)) for sign in (1, -1)]
            rings = np.isin(stations, list(set.intersection(*(set(stations[side]) for side in sides))))
            room = np.hypot((np.abs(y) - LINE / 2).clip(0), (np.abs(z) - LAYER / 2).clip(0))[rings]
            widths.append(2 * room.min() if len(room) else 0.0)
        return np.array(widths)

    def bare_creases(self, mesh: PanelMesh, points: Floats, reach: float) -> int:
        """Count the creases of a sheet at `points` with no line on the plane that halves their fold.

        A line must come within `reach` of the crease. Each panel's own lines keep further from that plane.
        """
        laid = self.laid()
        tree, bare = KDTree(laid), 0
        for edge in np.flatnonzero(mesh.hinges):
            start, end = points[mesh.edges[edge]]
            along, half = normalised(end - start), np.linalg.norm(end - start) / 2
            faces = [face[face >= 0] for face in mesh.faces[mesh.edge_faces[edge]]]
            inward = np.array([points[face].mean(axis=0) - start for face in faces])
            inward = normalised(inward - np.outer(inward @ along, along))
            near = laid[tree.query_ball_point((start + end) / 2, half + reach)] - (start + end) / 2
            abreast = (np.abs(near @ along) < half) & (dot(near, near) - (near @ along) ** 2 < reach**2)
            bare += not (np.abs(near[abreast] @ normalised(inward[0] - inward[1])) < LINE / 2).any()
        return bare


def sliced(path: Path, *settings: str) -> Toolpaths:
    """Slice `path` where it lies, dropped onto the bed, in layers of 0.2 mm.

    The result is kept beside it, and read again for the same bytes and settings.
    """
    arguments = "--export-gcode", *_SETTINGS, *settings
    digest = hashlib.sha256(path.read_bytes() + " ".join(arguments).encode()).hexdigest()
    kept, code = path.with_name(f"{digest[:24]}.npz"), path.with_suffix(".gcode")
    if not kept.exists():
        slicer(*arguments, "--output", code, path)
        np.savez_compressed(path.with_suffix(".npz"), moves=_moves(code.read_text()))
        path.with_suffix(".npz").replace(kept)
    with np.load(kept) as file:
        table = file["moves"]
    return Toolpaths(table[:, :6].reshape(-1, 2, 3), table[:, 6], table[:, 7] > 0)


def _moves(code: str) -> Floats:
    """Return a row for each extruded line: its start, its end, its filament, and 1 if it is support."""
    x = y = z = 0.0
    support, moves = False, []
    for line in code.splitlines():
        if line.startswith(";TYPE:"):
            support = "Support" in line
        elif line.startswith("G1 "):
            words = {word[0]: float(word[1:]) for word in line.partition(";")[0].split()[1:]}
            to = words.get("X", x), words.get("Y", y), words.get("Z", z)
            if words.get("E", 0) > 0 and "X" in words:
                moves.append((x, y, z, *to, words["E"], support))
            x, y, z = to
    return np.array(moves)
