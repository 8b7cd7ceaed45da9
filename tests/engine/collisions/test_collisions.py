from itertools import combinations

import numpy as np
import pytest
from manifold3d import Manifold

import quadfold
from quadfold.base.errors import QuadfoldError
from quadfold.collisions.overlap import overlapping
from quadfold.collisions.panels import Panels
from quadfold.collisions.ranges import collides, colliding_panels, free_range, panel_hits
from quadfold.folding.poses import fold
from quadfold.sheet.panel_mesh import PanelMesh
from tests.engine.printing.solid_sheets import Gridless, drum, flaps, fractions, miura, posed, ragged


def pierces(polygon, other):
    """Whether a side of `polygon` goes through the inside of `other`, by solving for the point."""
    for start, end in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        for k in range(1, len(other) - 1):
            system = np.column_stack([start - end, other[k] - other[0], other[k + 1] - other[0]])
            if abs(np.linalg.det(system)) > 1e-9:
                t, u, v = np.linalg.solve(system, start - other[0])
                if min(t, 1 - t, u, v, 1 - u - v) > 1e-7:
                    return True
    return False


def slab(polygon, thickness):
    normal = np.cross(polygon[1] - polygon[0], polygon[2] - polygon[0])
    lift = normal / np.linalg.norm(normal) * thickness / 2
    return Manifold.hull_points(np.concatenate([polygon - lift, polygon + lift]))


def brute_force(points, faces, thickness=0.0):
    """Try every pair of faces: thin ones by piercing, thick ones by a boolean intersection."""
    hit = np.zeros(len(faces), dtype=bool)
    slabs = [slab(points[face], thickness) for face in faces] if thickness else []
    for a, b in combinations(range(len(faces)), 2):
        if thickness and not set(faces[a]) & set(faces[b]):
            meet = (slabs[a] ^ slabs[b]).volume() > 1e-12
        else:
            # Shrunk a little and unevenly, so that a crossing from border to border pierces too.
            one, other = (shrunk(points[faces[k]], by) for k, by in ((a, 1e-5), (b, 3e-5)))
            meet = pierces(one, other) or pierces(other, one)
        hit[[a, b]] |= meet
    return hit


def shrunk(polygon, by):
    return polygon + by * (polygon.mean(axis=0) - polygon)


def brute_force_pose(pose, thickness=0.0):
    return brute_force(pose.points, pose.sheet.topology.face_lists(), thickness)


@pytest.mark.parametrize("thickness", [0.0, 0.15])
def test_scattered_panels_agree_with_brute_force(thickness):
    random = np.random.default_rng(4)
    count = 35
    headings = np.sort(random.uniform(0, 2 * np.pi, (count, 4, 1)), axis=1)
    axes = np.linalg.qr(random.normal(size=(count, 3, 3)))[0][:, None]
    corners = (
        random.uniform(0, 3.5, (count, 1, 3))
        + np.cos(headings) * axes[..., 0]
        + np.sin(headings) * axes[..., 1]
    )
    faces = np.arange(4 * count).reshape(-1, 4)
    panels = Panels.of(fold(Gridless(PanelMesh.of(faces), lambda _: corners.reshape(-1, 3))))
    expected = brute_force(corners.reshape(-1, 3), faces.tolist(), thickness)
    assert 5 < expected.sum() < count - 5
    assert (overlapping(panels, thickness / 2, thickness / 2) == expected).all()


@pytest.mark.parametrize("thickness", [0.0, 0.3])
def test_folded_sheets_agree_with_brute_force(thickness):
    outcomes = set()
    for sheet in (drum(0.95), drum(1.2), ragged()):
        for angle in fractions(sheet, 0.1, 0.5, 0.8):
            pose = fold(sheet, angle)
            expected = brute_force_pose(pose, thickness)
            assert (colliding_panels(pose, thickness).flat[sheet.topology.panels] == expected).all()
            assert collides(pose, thickness) == expected.any()
            outcomes.add(expected.any())
    assert outcomes == {False, True}


def test_a_trimmed_sheet_agrees_with_brute_force():
    whole = fold(drum(1.2))
    pose = posed(whole.sheet).edit(pierce=0.6, omit=[[1, 1]]).pose()
    mesh = pose.sheet.mesh
    expected = np.bincount(mesh.face_panels, brute_force(pose.points, mesh.face_lists())) > 0
    assert 0 < expected.sum() < mesh.panel_count
    assert (panel_hits(pose) == expected).all()
    marks = colliding_panels(pose)
    assert marks.shape == whole.sheet.shape
    assert np.argwhere(marks).tolist() == mesh.cells[expected].tolist()


def test_trimming_makes_no_collision_that_the_whole_sheet_has_not():
    whole = quadfold.load("miura", units=(3, 3))
    ring = whole.edit(outline={"shape": "circle", "hole": 0.4}, pierce=0.5)
    thickness = whole.size / 40
    assert free_range(ring.sheet, thickness=thickness)[1] >= free_range(whole.sheet, thickness=thickness)[1]


def test_a_sheet_with_no_grid_has_one_flag_a_panel():
    sheet = flaps()
    assert colliding_panels(fold(sheet), 0.1).tolist() == [False] * 3
    # At this angle the mitres are 7.5 deep, which is more than any panel.
    assert colliding_panels(fold(sheet, 2.5), 5.0).tolist() == [True] * 3


def test_flat_and_packed_panels_only_touch():
    sheet = miura()
    assert not any(collides(fold(sheet, end)) for end in sheet.fold_range)
    assert free_range(sheet) == sheet.fold_range


@pytest.mark.parametrize(("sheet", "thickness"), [(drum(), 0.0), (drum(), 0.2), (miura(), 0.2)])
def test_the_free_range_ends_where_panels_meet(sheet, thickness):
    low, high = free_range(sheet, thickness=thickness)
    assert low <= sheet.rest_angle <= high
    assert (low, high) != sheet.fold_range
    for end, limit, beyond in zip((low, high), sheet.fold_range, (-2e-3, 2e-3), strict=True):
        if end != limit:
            assert not brute_force_pose(fold(sheet, end - beyond), thickness).any()
            assert brute_force_pose(fold(sheet, end + beyond), thickness).any()


def test_a_colliding_pose_gets_the_free_stretch_elsewhere():
    sheet = drum(1.05)
    assert collides(fold(sheet))
    low, high = free_range(sheet)
    assert not low <= sheet.rest_angle <= high
    assert not brute_force_pose(fold(sheet, (low + high) / 2)).any()
    assert free_range(drum(2.5, columns=14), thickness=3.0) is None


def test_two_thick_panels_cannot_close_like_a_book():
    sheet = miura(2, 2)
    packed = fold(sheet, max(sheet.fold_range, key=abs))
    assert colliding_panels(packed, 0.01).all()


@pytest.mark.parametrize("thickness", [-1.0, np.nan, np.inf])
def test_an_impossible_thickness_is_refused(thickness):
    with pytest.raises(QuadfoldError, match="0 or more"):
        collides(fold(miura()), thickness)


def arm_and(obstacle):
    """An arm of length 1 that swings about the y axis, past a quad that stays still."""
    radii, ys = np.array([0.5, 1, 1, 0.5]), [0, 0, 1, 1]

    def move(angle):
        return np.vstack([np.column_stack([radii * np.cos(angle), ys, radii * np.sin(angle)]), obstacle])

    return Gridless(PanelMesh.of(np.arange(8).reshape(2, 4)), move, (0.0, 3.0), 0.1)


def arm_and_post(place, reach=1.0):
    spots = [(reach + out, place + turn) for out, turn in ((-0.01, 0), (0, -0.002), (0.01, 0), (0, 0.002))]
    return arm_and([(radius * np.cos(turn), 0.5, radius * np.sin(turn)) for radius, turn in spots])


@pytest.mark.parametrize("place", np.random.default_rng(2).uniform(0.3, 2.9, 5))
def test_a_collision_that_lasts_a_quarter_of_a_degree_ends_the_free_range(place):
    assert free_range(arm_and_post(place))[1] == pytest.approx(place - 0.002, abs=4e-4)
    assert free_range(arm_and_post(place), 3.0)[0] == pytest.approx(place + 0.002, abs=4e-4)
    assert free_range(arm_and_post(place, reach=1.0101)) == (0, 3)


def test_a_corner_that_only_grazes_at_the_top_of_its_arc_is_caught():
    def under_ceiling(height):
        return arm_and([(x, y, height) for x, y in ((-2, -1), (2, -1), (2, 2), (-2, 2))])

    assert free_range(under_ceiling(np.cos(0.004)))[1] == pytest.approx(np.pi / 2 - 0.004, abs=6e-4)
    assert free_range(under_ceiling(1.00001)) == (0, 3)
