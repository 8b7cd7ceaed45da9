"""Measure an evaluated mesh with nothing but its own vertices and faces."""

import numpy as np

from tests.addon.harness import edge_attribute, evaluated, evaluated_points, values

TOLERANCE = 1e-5


def size(points):
    return np.ptp(points, axis=0).max()


def spans(obj, points=None):
    """Return the length of every side and diagonal of every panel, as shown or between other `points`."""
    corners = (evaluated_points(obj) if points is None else points)[_faces(obj)]
    return np.concatenate([np.linalg.norm(corners - np.roll(corners, k, axis=1), axis=2) for k in (1, 2)])


def dihedral_angles(obj):
    """Return each edge's fold angle from the normals of its two faces: valleys positive, 0 on the border."""
    mesh, points = evaluated(obj).data, evaluated_points(obj)
    most = values(mesh.polygons, "loop_total", dtype=np.int32).max()
    faces = _faces(obj, corners=most)
    corners = points[faces] - points[faces[:, :1]]
    normals = np.cross(corners[:, :-1], corners[:, 1:]).sum(axis=1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    edges = values(mesh.edges, "vertices", 2, np.int32)
    face_edges = _faces(obj, "edge_index", most)
    beside = np.zeros((len(edges), 2, 3))
    beside[face_edges, (edges[face_edges, 0] != faces).astype(int)] = normals[:, None]
    along = points[edges[:, 1]] - points[edges[:, 0]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    left, right = beside[:, 0], beside[:, 1]
    angles = np.arctan2((np.cross(right, left) * along).sum(axis=1), (left * right).sum(axis=1))
    return np.where(beside.any(axis=2).all(axis=1), angles, 0.0)


def assert_tags_match(obj):
    measured, stored = dihedral_angles(obj), edge_attribute(obj, "fold_angle")
    mountain, valley = edge_attribute(obj, "mountain", bool), edge_attribute(obj, "valley", bool)
    # Normals from float32 vertices are this good, and cannot tell 180 degrees from -180.
    clear = (np.abs(measured) > 2e-3) & (np.abs(measured) < np.pi - 2e-3)
    assert np.abs(np.sin((measured - stored) / 2)).max() < 1e-3
    assert np.array_equal(mountain[clear], measured[clear] < 0)
    assert np.array_equal(valley[clear], measured[clear] > 0)
    assert not (mountain | valley)[np.abs(stored) < 1e-6].any()


def assert_shows(obj, expected):
    points = evaluated_points(obj)
    assert points.shape == expected.shape
    assert np.abs(points - expected).max() <= TOLERANCE * size(expected)


def _faces(obj, name="vertex_index", corners=4):
    """Return so many `corners` for each face. One that has fewer repeats its last."""
    mesh = evaluated(obj).data
    start, total = (
        values(mesh.polygons, key, dtype=np.int32)[:, None] for key in ("loop_start", "loop_total")
    )
    return values(mesh.loops, name, dtype=np.int32)[start + np.minimum(np.arange(corners), total - 1)]
