"""Send a sheet through FOLD as a stranger's file, and compare the motion that comes back."""

import json
from pathlib import Path

import numpy as np

import quadfold
from quadfold.exporting.fold_file import write_fold
from quadfold.importing.reading import import_text
from tests.engine.oracle import face_normals, rigid_distance


def anonymous_fold(sheet, angles, seed=0):
    """The FOLD text of these poses, with vertices, edges and faces shuffled and none of our keys."""
    document = json.loads(b"".join(write_fold(quadfold.fold(sheet, angle) for angle in angles)))
    random = np.random.default_rng(seed)
    vertices, edges, faces = (
        random.permutation(len(document[key]))
        for key in ("vertices_coords", "edges_vertices", "faces_vertices")
    )
    new = np.argsort(vertices)
    document["edges_vertices"] = [
        new[random.permutation(document["edges_vertices"][k])].tolist() for k in edges
    ]
    document["faces_vertices"] = [
        new[np.roll(document["faces_vertices"][k], random.integers(4))].tolist() for k in faces
    ]
    orders = {"vertices_coords": vertices, "edges_foldAngle": edges, "edges_assignment": edges}
    for frame in (document, *document.get("file_frames", ())):
        for key in [key for key in frame if "quadfold" in key or key in ("file_creator", "file_title")]:
            del frame[key]
        frame |= {key: [frame[key][k] for k in order] for key, order in orders.items()}
    return json.dumps(document)


def returned(sheet, angles, seed=0):
    return import_text(anonymous_fold(sheet, angles, seed), Path("stranger.fold")).sheet


def _panels(sheet, angle):
    """The centre and the normal of each panel, shape (R, C, 2, 3)."""
    points, faces = quadfold.fold(sheet, angle).points, sheet.topology.faces
    real = (faces >= 0)[..., None]
    panels = np.zeros((*sheet.shape, 2, 3))
    centres = (points[faces] * real).sum(axis=1) / real.sum(axis=1)
    panels[sheet.panel_mask] = np.stack([centres, face_normals(points, faces.tolist())], axis=1)
    return panels


def motion_gaps(sheet, other, poses=7):
    """Return how far the poses of `sheet` are from the motion of `other`, and how far apart their ends are.

    Both are shares of the model's size, measured between panels. The grids may differ by quarter turns.
    """
    mask = other.panel_mask
    grids = [_panels(sheet, angle) for angle in quadfold.sweep(sheet, poses)]
    size = np.ptp(grids[poses // 2][sheet.panel_mask][:, 0], axis=0).max()
    hinged = other.topology.edge_faces[other.topology.creases == other.motion.driver][0]
    ends = [_panels(other, angle)[mask] for angle in other.fold_range]

    def distance(first, second):
        points = (np.concatenate([p[:, 0], p[:, 0] + 0.1 * size * p[:, 1]]) for p in (first, second))
        return rigid_distance(*points) / size

    def gap(panels):
        first, second = panels[hinged, 1]
        angle = np.arctan2(np.linalg.norm(np.cross(first, second)), first @ second)
        sides = np.clip([angle, -angle], *other.fold_range)
        return min(distance(panels, pose) for pose in (*(_panels(other, a)[mask] for a in sides), *ends))

    found = []
    for turns in range(4):
        if np.array_equal(np.rot90(sheet.panel_mask, turns), mask):
            frames = [np.rot90(grid, turns)[mask] for grid in grids]
            apart = min(max(distance(frames[0], a), distance(frames[-1], b)) for a, b in (ends, ends[::-1]))
            found.append((max(map(gap, frames)), apart))
    return min(found, key=lambda gaps: (max(gaps[0], 1e-6), gaps[1]))
