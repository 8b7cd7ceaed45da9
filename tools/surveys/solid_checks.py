"""Judge printed solids by routes that the engine does not take. The tests and the sweep share these."""

import re
import subprocess
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from manifold3d import Manifold, Mesh64
from scipy.optimize import linprog
from scipy.sparse import block_diag

from quadfold.base.arrays import Floats, dot
from quadfold.folding.poses import Pose, fold
from quadfold.printing.options import Print
from quadfold.printing.prints import PRINTS_FLAT
from quadfold.printing.working import on_bed
from quadfold.sheet.panel_mesh import PanelMesh

REPAIRS = ("degenerate_facets", "edges_fixed", "facets_removed", "facets_reversed", "backwards_edges")


def read_back(path: Path) -> Any:
    """Return the file's mesh as trimesh reads it, or raise if it is not a sound solid."""
    mesh: Any = trimesh.load(path, force="mesh")
    if not (mesh.is_watertight and mesh.is_winding_consistent and mesh.volume > 0):
        raise AssertionError(f"{path.name} is not a watertight, outward-facing solid")
    return mesh


def manifold(mesh: Any) -> Manifold:
    return Manifold(Mesh64(np.array(mesh.vertices, order="C"), np.array(mesh.faces, np.uint64, order="C")))


def holes(mesh: PanelMesh) -> int:
    """Return the number of holes in a connected sheet, by its Euler characteristic."""
    return 1 - (mesh.vertex_count - len(mesh.edges) + len(mesh.faces))


def slicer(*arguments: object) -> str:
    """Run PrusaSlicer, and return what it printed."""
    command = ["prusa-slicer", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=True).stdout


def needs_repair(paths: Sequence[Path]) -> bool:
    """Say whether PrusaSlicer finds any of the files open, or mends one as it loads it."""
    report = slicer("--info", *paths)
    return report.count("manifold = yes") < len(paths) or any(
        word in report for word in ("manifold = no", *REPAIRS)
    )


def stated(pattern: str, text: object) -> float:
    """Return the number that stands for # in `pattern`, from a note or a refusal."""
    return float(re.findall(pattern.replace("#", r"(-?[\d.]+)"), str(text))[0])


def parts_size_error(meshes: Sequence[Any], height: float, gap: float, pose: Pose, size: float) -> float:
    """Return how far the largest panel among the parts is from its true size, as a share of that.

    The parts are cut through at `height`, just above their feet. Each outline is measured by the largest
    circle in it, which the relief at its corners leaves alone.
    """
    outlines = [ring for mesh in meshes for ring in manifold(mesh).slice(height).to_polygons()]
    faces = pose.sheet.mesh.face_lists()
    if len(outlines) != len(faces):
        raise AssertionError(f"The parts hold {len(outlines)} panels of {len(faces)}")
    points = pose.points * size / np.ptp(pose.points, axis=0).max()
    sides = [[frozenset(pair) for pair in zip(face, np.roll(face, -1), strict=True)] for face in faces]
    uses = Counter(side for ring in sides for side in ring)
    true = _largest_circle(
        [
            (points[face] - frame[:3, 3]) @ frame[:3, :2]
            for face, frame in zip(faces, _frames(points, pose), strict=True)
        ],
        [np.array([gap / 2 * (uses[side] - 1) for side in ring]) for ring in sides],
    )
    return abs(_largest_circle(outlines, [np.zeros(len(ring)) for ring in outlines]) / true - 1)


def _largest_circle(polygons: Sequence[Floats], insets: Sequence[Floats]) -> float:
    """Return the largest radius that fits in one of the convex `polygons`, kept `insets` from their sides."""
    rows, limits = [], []
    for polygon, inset in zip(polygons, insets, strict=True):
        outward = (np.roll(polygon, -1, axis=0) - polygon)[:, ::-1] * (1, -1)
        lengths = np.linalg.norm(outward, axis=1)
        real = lengths > 0.01 * lengths.max()  # the direction of a shorter side is mostly rounding
        outward = outward[real] / lengths[real, None]
        rows.append(np.column_stack([outward, np.ones(len(outward))]))
        limits.append((outward * polygon[real]).sum(axis=1) - inset[real])
    found = linprog(
        np.tile([0, 0, -1], len(rows)), block_diag(rows), np.concatenate(limits), bounds=(None, None)
    )
    return float(found.x[2::3].max())


def largest_overlap(made: Print, pose: Pose, angles: Floats) -> float:
    """Carry the panels of a two-body working model through `angles`; return their worst overlap in mm³.

    Each panel is taken from the finished solid, with the part of the film that it stands on.
    """
    shapes = panel_shapes(made, pose)
    worst = 0.0
    for angle in angles:
        frames = _frames(made.scale * fold(pose.sheet, angle).points, pose)
        moved = [shape.transform(frames[panel, :3]) for panel, shape in shapes.items()]
        low, high = np.array([shape.bounding_box() for shape in moved]).reshape(-1, 2, 3).transpose(1, 0, 2)
        near = np.argwhere(np.triu(((low[:, None] < high) & (high[:, None] > low)).all(axis=2), 1))
        worst = max([worst, *((moved[a] ^ moved[b]).volume() for a, b in near)])
    return worst


def left_out(made: Print, pose: Pose) -> list[int]:
    """Return the panels that the notes name as left out."""
    names = {name for note in made.notes if "are left out" in note for name in re.findall(r"[\w-]+", note)}
    return [panel for panel, name in enumerate(pose.sheet.mesh.panel_names) if name in names]


def panel_shapes(made: Print, pose: Pose) -> dict[int, Manifold]:
    """Return each panel's solid in its own frame, with its foot carried through the film."""
    body, points = made.beds[0]["panels"], made.scale * pose.points
    if PRINTS_FLAT in made.notes:
        points = made.scale * on_bed(fold(pose.sheet, pose.sheet.flat_angle)).points
        points[:, 2] = body.vertices[:, 2].min() / 2
    frames = _frames(points, pose)
    surface = trimesh.Trimesh(points, pose.sheet.mesh.triangles(), process=False)
    owners = pose.sheet.mesh.face_panels[pose.sheet.mesh.fans(3)[1]]
    mesh = trimesh.Trimesh(body.vertices, body.triangles, process=False)
    shapes = {}
    for block in mesh.split(only_watertight=False, repair=False):
        # Its panel is the one that it stands squarely on, a little above.
        nearest = owners[trimesh.proximity.closest_point(surface, block.triangles_center)[2]]
        near = np.unique(nearest)
        heights = dot(block.triangles_center - frames[near, None, :3, 3], frames[near, None, :3, 2])
        under = (block.face_normals @ frames[near, :3, 2].T).T < -1 + 1e-6
        areas = (under & (heights > 0) & (nearest == near[:, None])) @ block.area_faces
        panel = int(near[areas.argmax()])
        if areas.max() == 0 or panel in shapes:
            raise AssertionError("A block does not stand on a panel of its own")
        shape = manifold(block).transform(np.linalg.inv(frames[panel])[:3])
        foot = shape.bounding_box()[2]
        shapes[panel] = shape + Manifold.extrude(shape.slice(foot + 1e-3), 2 * foot).translate((0, 0, -foot))
    return shapes


def _frames(points: Floats, pose: Pose) -> Floats:
    """Return the 4×4 matrix of each panel: at its first corner, with z along its normal."""
    mesh = pose.sheet.mesh
    first, second, third = points[mesh.faces[mesh.panel_starts[:-1], :3].T]
    normals = np.cross(second - first, third - first)
    axes = np.stack([third - first, np.cross(normals, third - first), normals], axis=2)
    frames = np.tile(np.eye(4), (len(first), 1, 1))
    frames[:, :3, :3], frames[:, :3, 3] = axes / np.linalg.norm(axes, axis=1, keepdims=True), first
    return frames
