"""Judge a motion from coordinates alone, sharing no code with the engine."""

import itertools

import numpy as np


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _closed(faces):
    """Repeat the first corner of each face until all have as many as the largest."""
    rings = [[v for v in face if v >= 0] for face in faces]
    width = max(map(len, rings))
    return np.array([ring + ring[:1] * (width - len(ring)) for ring in rings])


def face_normals(points, faces):
    """Return unit normals, (..., F, 3), of counter-clockwise faces."""
    corners = points[..., _closed(faces), :]
    spokes = corners - corners[..., :1, :]
    return _unit(np.cross(spokes, np.roll(spokes, -1, axis=-2)).sum(axis=-2))


def dihedral_angles(points, faces, edges):
    """Return each edge's fold angle, (..., E): valleys positive, zero on the border."""
    owner = {}
    for index, face in enumerate(_closed(faces).tolist()):
        for side in itertools.pairwise([*face, face[0]]):
            owner[side] = index
    edges = np.asarray(edges)
    left, right = np.array([(owner.get((u, v), -1), owner.get((v, u), -1)) for u, v in edges.tolist()]).T
    normals = face_normals(points, faces)
    a, b = normals[..., right, :], normals[..., left, :]
    axis = _unit(points[..., edges[:, 1], :] - points[..., edges[:, 0], :])
    angles = np.arctan2((np.cross(a, b) * axis).sum(-1), (a * b).sum(-1))
    return np.where((left >= 0) & (right >= 0), angles, 0.0)


def angle_gap(first, second):
    return np.abs(np.angle(np.exp(1j * (np.asarray(first) - second))))


def motion_figures(points, faces, edges, stated_angles):
    """Measure frames of `points`, (frames, V, 3), against `stated_angles`, (frames, E)."""
    points = np.asarray(points, dtype=float)
    size = np.linalg.norm(np.ptp(points, axis=1), axis=1).max()
    rings = [[v for v in face if v >= 0] for face in faces]
    stretch, warp, crossed = 0.0, 0.0, 0
    for count in set(map(len, rings)):
        alike = [ring for ring in rings if len(ring) == count]
        corners, normals = points[:, alike], face_normals(points, alike)[:, :, None]
        for shift in range(1, count // 2 + 1):
            spans = np.linalg.norm(corners - np.roll(corners, shift, axis=2), axis=-1)
            stretch = max(stretch, np.ptp(spans, axis=0).max())
        sides = np.roll(corners, -1, axis=2) - corners
        after = np.roll(sides, -1, axis=2)
        turns = np.arctan2((np.cross(sides, after) * normals).sum(-1), (sides * after).sum(-1))
        warp = max(warp, np.abs((sides * normals).sum(-1)).max())
        # A convex face turns left at every corner, and once round in all.
        crossed += int(((turns < 0).any(axis=2) | (turns.sum(axis=2) > 3 * np.pi)).any(axis=0).sum())
    angles = dihedral_angles(points, faces, edges)
    steps = angle_gap(angles[1:], angles[:-1])
    return {
        "stretch": stretch / size,
        "warp": warp / size,
        "crossed": crossed,
        "angle_error": np.degrees(angle_gap(angles, stated_angles).max()),
        "largest_step": np.degrees(steps.max(initial=0)),
        "travel": np.degrees(steps.sum(axis=0).max()),
    }


def assert_rigid_frames(points, faces, edges, stated_angles, tolerance=1e-13):
    figures = motion_figures(points, faces, edges, stated_angles)
    assert figures["stretch"] <= tolerance, figures
    assert figures["warp"] <= tolerance, figures
    assert figures["crossed"] == 0, figures
    assert figures["angle_error"] <= 1e-6, figures
    assert figures["travel"] >= 20, figures
    if len(points) >= 100:
        assert figures["largest_step"] <= 45, figures
    return figures


def assert_folds_rigidly(sheet, frames=13, tolerance=1e-13):
    """Sweep a sheet over its whole range, ends included, and judge the result."""
    from quadfold.folding.poses import fold, sweep

    poses = [fold(sheet, angle) for angle in sweep(sheet, frames)]
    return assert_rigid_frames(
        [pose.points for pose in poses],
        sheet.mesh.faces.tolist(),
        sheet.mesh.edges,
        [pose.edge_angles for pose in poses],
        tolerance,
    )


def rigid_distance(first, second):
    """Return how far two lists of points differ after the best rotation and shift."""
    a, b = (np.reshape(p, (-1, 3)) - np.reshape(p, (-1, 3)).mean(axis=0) for p in (first, second))
    u, _, v = np.linalg.svd(a.T @ b)
    turn = u @ np.diag([1, 1, np.linalg.det(u @ v)]) @ v
    return np.abs(a @ turn - b).max()
