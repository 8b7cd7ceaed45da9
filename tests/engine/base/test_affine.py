import numpy as np
import pytest

from quadfold.base.affine import affine_map, evened

POINTS = np.random.default_rng(0).normal(size=(40, 3))
SHEAR = np.array([[2, 0.3, 0, 1], [0, -1, 0.5, 2], [0, 0, 0.7, 3], [0, 0, 0, 1]])


def moved(matrix, points):
    return (points @ matrix[:3, :3].T + matrix[:3, 3]).astype(np.float32).astype(float)


def test_a_map_is_found_though_some_points_have_strayed():
    target = moved(SHEAR, POINTS)
    target[:5] += np.arange(15).reshape(5, 3)
    assert affine_map(POINTS, target) == pytest.approx(SHEAR, abs=1e-6)
    assert affine_map(POINTS, POINTS[::-1]) is None


def test_a_rounded_similarity_comes_back_exact_and_mirrored():
    found = affine_map(POINTS, moved(evened(SHEAR), POINTS))[:3, :3]
    assert found.T @ found == pytest.approx(1.4 ** (2 / 3) * np.eye(3), abs=1e-6)
    assert np.linalg.cond(found) < 1 + 1e-12 and np.linalg.det(found) < 0
